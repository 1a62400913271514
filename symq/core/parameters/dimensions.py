"""The power of time in the unit of a value: -1 for a rate, 0 for a count or a probability, 1 for a time."""

from typing import TYPE_CHECKING

from sympy import Expr, Max, Min, S

from symq.core.formula import Formula

if TYPE_CHECKING:
    from symq.core.model import Model


def time_power(formula: Formula) -> int | None:
    """The power of time in the unit of a formula's value, if its name or its symbols tell.

    >>> import symq
    >>> time_power(symq.model("M/M/1")["var_W"])
    2
    """
    power = formula.model.time_power_of(formula.name)
    if power is None:
        power = _power(formula.model, formula.body)
    return int(power) if power is not None and S(power).is_Integer else None


def _power(model: "Model", expr: Expr) -> Expr | None:
    """The power of time in an expression's unit: 1 for a time, -1 for a rate. None if it has no single one."""
    if expr.is_Symbol:
        return model.time_power_of(expr.name)
    powers: list[Expr] = [_power(model, part) for part in expr.args]
    if None in powers:
        return None
    if expr.is_Mul:
        return sum(powers)
    if expr.is_Pow:
        return powers[0] * expr.exp
    if expr.is_Add or isinstance(expr, Min | Max):
        # The terms must agree. A bare number is taken to have the unit of the others.
        distinct = {power for part, power in zip(expr.args, powers, strict=True) if not part.is_Number}
        return distinct.pop() if len(distinct) == 1 else None
    return None if any(powers) else 0  # any other function takes and gives pure numbers
