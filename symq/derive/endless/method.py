"""What each method for an endless chain gives its solver."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from sympy import Eq, Expr

from symq.algebra.field import Field
from symq.algebra.rational import Rat
from symq.core.formula import Definition, Requirement, Step
from symq.derive.markov.facts import Values
from symq.derive.markov.solver import ClosedForm
from symq.symbols import n


@dataclass(frozen=True)
class DerivedMean:
    """The `value` of a mean, the mean as it is `written` in what the `steps` have found, and those steps."""

    value: Rat
    written: Expr
    steps: Callable[[], Iterable[Step]]


class EndlessMethod:
    """A way to closed forms. `where` and `needs` hold what its results are written in, and where they hold."""

    field: Field
    where: Sequence[Definition] = ()
    needs: Sequence[Requirement] = ()
    holds_everywhere = True  # its formulas are short, and need no care at special values of the parameters
    conclusion = "Put in the results above."

    def mean(self, values: Values, tag: str) -> DerivedMean | None:
        """The mean of a value that is given for each cell, or None. `tag` tells its names from those of other means."""
        raise NotImplementedError

    def definition(self, stated: Eq, why: str) -> Step:
        """The step that gives a measure in what the method has found."""
        return Step(why, stated, basis="given")

    def distribution(self, name: str, counts: Values) -> ClosedForm | None:
        """`p_n`, a tail or `pgf` of a count that is given for each cell, or None."""
        return None

    def laid_out(self, value: Rat) -> Expr:
        """A value as a book would write it."""
        raise NotImplementedError


def powers_of_level(field: Field, expr: Expr) -> list[Rat] | None:
    """The coefficients of a polynomial in the level n, lowest first; None if the expression is not one."""
    value, place = field(expr), field.index(n)
    if value.den.degrees()[place] > 0 or any(field.items[generator].has(n) for generator in field.generators(value)):
        return None
    return value.coefficients(place)
