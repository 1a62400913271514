"""Means, variances and higher moments, from the series of a transform."""

from collections.abc import Iterable

from sympy import Add, Derivative, Expr, Limit, S, Symbol, exp, factorial

from symq.algebra import series
from symq.algebra.layout import length
from symq.algebra.rational import Rat
from symq.core.formula import Step, equation
from symq.derive.distributions.measures import moment_of
from symq.derive.embedded.solution import ChainSolution
from symq.symbols import s, z


def moment_by_derivative(transform: Expr, variable: Symbol, order: int) -> Expr:
    """A moment as a derivative at the origin of a Laplace transform, or of a z-transform at z = exp(-s)."""
    in_s = transform.xreplace({z: exp(-s)}) if variable == z else transform
    return (-1) ** order * Limit(Derivative(in_s, (s, order)), s, 0)


def defining_moments(name: str, transform: Expr, variable: Symbol, orders: Iterable[int], text: str) -> Step:
    """The step that says that the moments of the variable with this mean are derivatives of its transform."""
    stated = (equation(moment_of(name, order), moment_by_derivative(transform, variable, order)) for order in orders)
    return Step(text, basis="given", unprinted=tuple(stated))


class MomentReader:
    """Reads moments from transforms that have a solution's unknown functions in them."""

    def __init__(self, solution: ChainSolution) -> None:
        self.solution = solution
        self.layout = solution.new_layout()
        self.field = self.layout.field

    def moments(self, transform: Expr, variable: Symbol, order: int) -> list[Rat]:
        """The moments from order 0 up to this one."""
        terms = self.solution.moment_expansion(self.field, variable).terms(transform, order + 1)
        return [term * self.field((-1) ** power * factorial(power)) for power, term in enumerate(terms)]

    def mean(self, transform: Expr, variable: Symbol) -> Rat:
        """The first moment."""
        return self.moments(transform, variable, 1)[1]

    def total(self, parts: Iterable[Rat]) -> Expr:
        """A sum whose terms are laid out one by one, so that each keeps its meaning."""
        return Add(*map(self.layout, parts))

    def variance(self, factors: tuple[Expr, ...], variable: Symbol, name: Symbol) -> Expr:
        """The variance of a sum of independent parts, whose transforms in `variable` are the `factors`.

        Each part's variance is written in the shortest of three equal forms. If there is only one part, its mean may
        appear as the symbol `name`.
        """
        terms = []
        for factor in factors:
            _, mean, second = self.moments(factor, variable, 2)
            square, shown = mean * mean, name if len(factors) == 1 else self.layout(mean)
            forms = (
                self.layout(second - square),
                self.layout(second) - shown**2,
                self.layout(second - square * 2) + shown**2,
            )
            terms.append(min(forms, key=length))
        return Add(*terms)

    def by_recurrence(self, name: str, transform: Expr, variable: Symbol, order: int) -> Expr:
        """A moment in terms of the lower ones, by equating powers once the transform's denominator is cleared.

        For the wait in M/G/1 this is Takács's recurrence.

        `name` is that of the mean, such as Wq, from which the symbols of the lower moments are made. `variable` is s or
        z.
        """
        field = self.field
        above, below = self.solution.moment_expansion(field, variable).fraction(transform, order + 1)
        lower = [moment_of(name, power) for power in range(order)]
        earlier = [field((-1) ** power * moment / factorial(power)) for power, moment in enumerate(lower)]
        value = series.next_coefficient(above, below, earlier) * field((-1) ** order * factorial(order))
        # The value is linear in the lower moments. Split off each one's term, so that it is simplified by itself.
        terms = []
        for moment in lower[1:]:
            value, *slope = value.coefficients(field.index(moment)) or [field(0)]
            terms.append(self.layout(slope[0]) * moment if slope else S.Zero)
        return Add(self.layout(value), *terms)
