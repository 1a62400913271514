"""A measure that is found by solving its chain at the given numbers, because it is too large in symbols."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from flint import arb, ctx, fmpq
from sympy import Expr, Function, Symbol

from symq.algebra import numbers
from symq.core.formula import Formula
from symq.core.nodes import Node


class SolvedInNumbers(Node):
    """Its arguments are the parameters, and then the measure's own. Each measure of each chain is a subclass."""

    count: ClassVar[int]
    variables: ClassVar[tuple[Symbol, ...]]
    formula_at: ClassVar[Callable[[tuple[Expr, ...]], Formula]]

    @classmethod
    def of(
        cls, name: str, parameters: Sequence[Symbol], own: Sequence[Symbol], at: Callable[[tuple[Expr, ...]], Formula]
    ) -> Expr:
        members = {"count": len(parameters), "variables": tuple(own), "formula_at": staticmethod(at)}
        return type(f"solved_{name}", (cls,), members)(*parameters, *own)

    def evaluated(self, value: numbers.Balls) -> numbers.Number:
        given = [value(x) for x in self.args]
        exact = all(isinstance(x, fmpq) for x in given)
        if not exact and isinstance(value, numbers.Exact):
            raise numbers.NotExact
        point = tuple(numbers.to_sympy(x if isinstance(x, fmpq) else _middle(x)) for x in given)
        formula = type(self).formula_at(point[: self.count])
        own = dict(zip(self.variables, point[self.count :], strict=True))
        found = type(value)(own, formula.definitions, value.final)(formula.body)
        return found if exact else found * (1 + arb(0, arb(2) ** (-ctx.prec // 2)))  # allow for the rounding

    def written_out(self) -> Expr:
        return Function("solved")(*self.args)


def _middle(ball: arb) -> fmpq:
    mantissa, exponent = ball.mid().man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)
