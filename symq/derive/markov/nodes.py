"""A measure that is found by solving its chain at the given numbers, because it has no formula that can be printed."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from flint import arb, ctx, fmpq
from sympy import Expr, Function, Symbol

from symq.algebra import numbers
from symq.core.nodes import Node

Point = tuple[Expr, ...]
# Takes the parameters' values, those of the measure's own arguments, and an evaluator whose manner it is to follow.
Solve = Callable[[Point, dict[Symbol, Expr], numbers.Balls], numbers.Number]


class SolvedInNumbers(Node):
    """Its arguments are the parameters, and then the measure's own. Each measure of each chain is a subclass."""

    parameter_count: ClassVar[int]
    own_arguments: ClassVar[tuple[Symbol, ...]]
    solve: ClassVar[Solve]

    @classmethod
    def of(cls, name: str, parameters: Sequence[Symbol], own: Sequence[Symbol], solve: Solve) -> Expr:
        """The node for one measure, as a function of the parameters and of its `own` arguments (such as n).

        A new subclass holds `solve`, because sympy rebuilds a node from its class and its arguments alone.
        """
        members = {"parameter_count": len(parameters), "own_arguments": tuple(own), "solve": staticmethod(solve)}
        return type(f"solved_{name}", (cls,), members)(*parameters, *own)

    @property
    def is_number(self) -> bool:
        """Never, or sympy would solve the chain whenever it sorts or prints an expression."""
        return False

    def _eval_evalf(self, prec: int) -> Expr | None:
        """The value for sympy's `evalf`, at `prec` bits (0.3 digits each, plus 3); None while it has symbols."""
        return None if self.free_symbols else numbers.approximate(self, {}, digits=prec * 3 // 10 + 3)

    def evaluated(self, evaluator: numbers.Balls) -> numbers.Number:
        """The value. A parameter that is a ball is taken at its middle, and the result is widened to allow for that.

        The widening is a relative error of half the working precision. It is an allowance, not a proven bound.
        """
        given = [evaluator(argument) for argument in self.args]
        is_exact = all(isinstance(value, fmpq) for value in given)
        if not is_exact and isinstance(evaluator, numbers.Exact):
            raise numbers.NotExact
        values = tuple(numbers.to_sympy(value if isinstance(value, fmpq) else middle(value)) for value in given)
        own = dict(zip(self.own_arguments, values[self.parameter_count :], strict=True))
        found = type(self).solve(values[: self.parameter_count], own, evaluator)
        return found if is_exact else found * (1 + arb(0, arb(2) ** (-ctx.prec // 2)))

    def written_out(self) -> Expr:
        """The form for print."""
        return Function("solved")(*self.args)


def middle(ball: arb) -> fmpq:
    """The middle of a ball, exactly."""
    mantissa, exponent = ball.mid().man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)
