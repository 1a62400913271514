"""The stationary distribution of a table of rates, and means under it."""

import operator
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property, reduce

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Expr, Symbol

from symq.algebra.domain import Domain
from symq.algebra.field import Field
from symq.algebra.rational import Rat
from symq.core.formula import Requirement
from symq.derive.markov import elimination
from symq.derive.markov.graph import closed_classes
from symq.derive.markov.interpolation import Grid
from symq.derive.markov.table import Table
from symq.errors import InvalidModel, TooLarge

# Work is counted in nanoseconds of a typical core.
QUICK = 1e8
MAX_WORK = 2e10
MAX_TERMS = 30_000  # of a formula's numerator or denominator
MAX_SYMBOLS = 60
SPARE = 24  # variables for what rewards and arguments bring in


def requirements(table: Table, domain: Domain) -> list[Requirement]:
    """Each rate whose sign is open must be positive; or just not negative, if the steady state is unique without it."""
    found, dropped = [], set()
    doubtful = [rate for rate in table.rates if not domain.positive(rate)]
    for rate in doubtful:
        without = ([j for j, x in row.items() if x != rate and x not in dropped] for row in table.rows)
        if len(doubtful) <= 50 and len(closed_classes(list(without))) == 1:
            dropped.add(rate)
        if rate not in dropped or not domain.nonnegative(rate):
            found.append(Requirement(sign_condition(rate, domain, strict=rate not in dropped), "it makes a rate"))
    return list(dict.fromkeys(found))


def sign_condition(rate: Expr, domain: Domain, strict: bool) -> Expr:
    """That a product is positive, as `q < 1` is for lam*(1 - q)."""
    factors = [x for x in rate.factor().as_ordered_factors() if not domain.positive(x)]
    plain = reduce(operator.mul, factors, 1 + 0 * rate).expand()
    below = -sum((x for x in plain.as_ordered_terms() if x.could_extract_minus_sign()), 0 * rate)
    return below < plain + below if strict else below <= plain + below


class Solution:
    """The weights of the states of a table, which are in proportion to their probabilities."""

    def __init__(self, table: Table, domain: Domain) -> None:
        self.table, self.domain = table, domain
        self._weights: list[fmpq_mpoly] | None = None

    @cached_property
    def _items(self) -> list[Expr]:
        """The symbols, and whatever else in the rates is not rational."""
        rates = [rate for i in self.table.recurrent for rate in self.table.rows[i].values()]
        field = Field(self.domain, size=MAX_SYMBOLS)
        try:
            for expr in (*sorted({x for rate in set(rates) for x in rate.free_symbols}, key=str), *rates):
                field(expr)
        except ZeroDivisionError:
            raise InvalidModel(f"the rate {expr} divides by zero; correct it", expr) from None
        return field.items

    def field(self, spare: int = SPARE) -> Field:
        """A new field, whose first variables are those of the weights."""
        field = Field(self.domain, size=max(len(self._items) + spare, 1))
        for item in self._items:
            field.index(item)
        return field

    @cached_property
    def _cleared(self) -> tuple[list[dict[int, fmpq_mpoly]], list[fmpq_mpoly]]:
        """The rows of the closed class, each scaled to have whole coefficients, and the scales."""
        field, places = self.field(0), {i: place for place, i in enumerate(self.table.recurrent)}
        rows, scales = [], []
        for i in places:
            row = {places[j]: field(rate) for j, rate in self.table.rows[i].items()}
            scale = reduce(lambda x, y: x * (y / x.gcd(y)), (x.den for x in row.values()), field.context.constant(1))
            whole = {j: rate.num * (scale / rate.den) for j, rate in row.items()}
            content = reduce(fmpq.gcd, (x for rate in whole.values() for x in rate.coeffs()), fmpq(0)) or fmpq(1)
            rows.append({j: rate / content for j, rate in whole.items()})
            scales.append(scale / content)
        return rows, scales

    @cached_property
    def is_quick(self) -> bool:
        """Whether it is solved at once, and its formulas are small enough to evaluate as they stand."""
        try:
            found = self._eliminated(QUICK)
        except TooLarge:  # too many symbols
            return False
        return found is not None and max(map(len, found)) <= 300

    def _eliminated(self, budget: float) -> list[fmpq_mpoly] | None:
        rows, scales = self._cleared
        try:
            self._weights = self._weights or elimination.weights(rows, scales[0] ** 0, budget)
        except elimination.OverBudget:
            return None
        return self._weights

    def _solved(self) -> list[fmpq_mpoly]:
        if found := self._eliminated(QUICK):
            return found
        grid = Grid(self._cleared[0])
        cost = grid.cost(range(len(self._items)))
        found = self._eliminated(cost / 4 if cost <= MAX_WORK and self._items else MAX_WORK)
        if found is None and cost <= MAX_WORK:
            found = grid.weights(self._cleared[1][0] ** 0)
        return found or []

    def too_large(self) -> TooLarge:
        """The error that names the symbols to give as numbers: those of highest degree, until the rest are feasible."""
        grid, states = Grid(self._cleared[0]), len(self.table.recurrent)
        kept = sorted(range(len(self._items)), key=lambda v: grid.degrees[v])
        given: list[Symbol] = []
        while kept and (not given or (grid.cost(kept) > MAX_WORK / 3 and _terms(grid, kept) > 50)):
            given += sorted(self._items[kept.pop()].free_symbols - set(given), key=str)
        if not given:
            return TooLarge(f"this chain of {states:,} states is too large to solve exactly; give it fewer states")
        names = ", ".join(sorted(map(str, given)))
        return TooLarge(
            f"this chain of {states:,} states is too large to solve in {len(self._items)} symbols; give {names} as "
            f"{'a number' if len(given) == 1 else 'numbers'}, with {given[0]}=... or .given({given[0]}=...)",
            [x.name for x in given],
        )

    @cached_property
    def _scaled(self) -> tuple[list[fmpq_mpoly], fmpq_mpoly]:
        """The weights of the closed class, and their sum; none if the chain is too large."""
        found = [weight * scale for weight, scale in zip(self._solved(), self._cleared[1], strict=False)]
        return found, sum(found, self._cleared[1][0] * 0)

    @cached_property
    def _common(self) -> fmpq_mpoly:
        """What divides every weight, with the sign and the content that leave their sum plain."""
        weights, total = self._scaled
        if not weights:
            raise self.too_large()
        common = total
        for weight in weights:
            common = common if common.is_constant() else common.gcd(weight)
        if len(total := total / common) > MAX_TERMS:
            raise self.too_large()
        content = (
            reduce(fmpq.gcd, (x for weight in weights for x in (weight / common).coeffs())) if len(total) < 300 else 1
        )
        sign = -1 if 2 * sum(x < 0 for x in total.coeffs()) > len(total) else 1
        return common * content * sign

    def weighted(self, field: Field, rewards: Sequence[Expr]) -> Rat:
        """The sum over the states of reward times weight."""
        common, groups = self._common, defaultdict(list)
        for i, weight in zip(self.table.recurrent, self._scaled[0], strict=True):
            for term in rewards[i].as_ordered_terms() if rewards[i].is_Add else [rewards[i]] * (rewards[i] != 0):
                number, rest = term.as_coeff_Mul(rational=True)
                groups[rest].append(weight * fmpq(number.p, number.q))
        parts = (field(x) * _within(field.context, reduce(operator.add, group) / common) for x, group in groups.items())
        return sum(parts, field.number(0))

    def total(self, field: Field) -> Rat:
        common = self._common
        return _within(field.context, self._scaled[1] / common)


def _terms(grid: Grid, variables: list[int]) -> int:
    return reduce(operator.mul, (grid.degrees[v] + 1 for v in grid.axes(variables)), 1)


def _within(context: fmpq_mpoly_ctx, polynomial: fmpq_mpoly) -> Rat:
    return Rat(polynomial.project_to_context(context, {v: v for v in range(polynomial.context().nvars())}))
