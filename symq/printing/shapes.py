"""Questions about the shape of an expression, on which its layout depends."""

import sympy
from sympy import Add, Basic, Expr, Mul, Product, S, Sum

from symq.core.nodes import Coefficient, InverseLaplace
from symq.symbols import quantity

OPERATORS = (Sum, Product, sympy.Integral)
PART_NAME = "Phi"  # the letter for a part that was taken out of a long formula
DOTS = "..."  # the name of a symbol that stands for the rest of a series
_SHORT_SUM = 4  # a sum of more operations than this counts as long


def written_out(expr: Basic) -> Basic:
    """A method's own node as ordinary mathematics. The two nodes that the printers can write are left as they are."""
    while hasattr(expr, "written_out") and not isinstance(expr, Coefficient | InverseLaplace):
        expr = expr.written_out()
    return expr


def name_of(expr: Basic) -> str:
    """The name of a symbol or function, and "" for anything else."""
    return getattr(expr, "name", "")


def is_measure(expr: Basic) -> bool:
    """Whether it is a measure, such as Lq, or the probability of a state."""
    if isinstance(expr, sympy.Indexed):
        return True
    if not expr.is_Symbol:
        return False
    entry = quantity(expr.name)
    return bool(entry and entry.is_measure) or expr.name.startswith("pi_")


def is_named_part(expr: Basic) -> bool:
    """Whether it stands for a part that was taken out of a long formula."""
    return name_of(expr).startswith(f"{PART_NAME}_")


def is_open(expr: Basic) -> bool:
    """Whether a factor written on its right would be read as part of it, as after a summation sign."""
    return isinstance(expr, (*OPERATORS, sympy.Derivative, sympy.Limit, Coefficient))


def is_negative(term: Expr) -> bool:
    """Whether a term is written with a minus sign."""
    coefficient, _ = term.as_coeff_Mul()
    return bool(coefficient < 0)


def is_long_sum(expr: Expr) -> bool:
    return expr.is_Add and size(expr) > _SHORT_SUM


def is_ratio_of_sums(above: list[Expr], below: list[Expr]) -> bool:
    """Whether the one factor above the line must stay there, because the denominator is a sum too."""
    if len(above) != 1:
        return False
    return any(factor.is_Add or is_named_part(factor) or is_open(factor) or factor.has(*OPERATORS) for factor in below)


def size(expr: Basic) -> int:
    """About the number of operations in an expression, found much faster than by sympy's `count_ops`."""
    if expr.is_Atom or isinstance(expr, sympy.Indexed):
        return 0
    parts = [part for part in expr.args if part is not S.NegativeOne]
    own_operations = len(parts) - 1 if expr.is_Add or expr.is_Mul else 1
    return own_operations + sum(map(size, parts))


def negated(expr: Expr) -> Expr:
    """The opposite of an expression, with nothing multiplied out."""
    if expr.is_Add:
        return Add(*map(negated, expr.args), evaluate=False)
    if expr.is_Number:
        return -expr
    coefficient, rest = expr.as_coeff_Mul()
    if coefficient == -1:
        return rest
    return Mul(-coefficient, *Mul.make_args(rest), evaluate=False)
