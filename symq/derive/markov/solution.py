"""The stationary distribution of a table of rates, and means under it."""

import operator
from collections.abc import Iterable
from functools import cache, cached_property, reduce

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mpoly, fmpz_mpoly_ctx
from sympy import Add, Expr, Symbol

from symq.algebra.domain import Domain
from symq.algebra.field import Field
from symq.algebra.rational import Rat
from symq.core.formula import Requirement
from symq.derive.markov import elimination
from symq.derive.markov.graph import closed_classes
from symq.derive.markov.interpolation import Grid
from symq.derive.markov.table import RateTable
from symq.errors import InvalidModel, TooLarge

# Work is counted in nanoseconds of a typical core.
QUICK = 1e8
MAX_WORK = 2e10
MAX_TERMS = 30_000  # of a formula's numerator or denominator
MAX_SYMBOLS = 60
SPARE = 24  # variables for what rewards and arguments bring in


def requirements(table: RateTable, domain: Domain) -> list[Requirement]:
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


class StationaryWeights:
    """The weights of the states of a table, which are in proportion to their probabilities."""

    def __init__(self, table: RateTable, domain: Domain) -> None:
        self.table, self.domain = table, domain
        self._weights: list[fmpz_mpoly] | None = None
        self._tried = 0.0

    @cached_property
    def _items(self) -> list[Expr]:
        """The symbols, and whatever else in the rates is not rational."""
        rates = [rate for i in self.table.recurrent for rate in self.table.rows[i].values()]
        field = Field(self.domain, size=MAX_SYMBOLS)
        if len(names := sorted({x.name for rate in set(rates) for x in rate.free_symbols})) > MAX_SYMBOLS:
            raise TooLarge(
                f"a chain may have at most {MAX_SYMBOLS} symbols, not {len(names)}; give most of them as numbers, "
                f"with {names[-1]}=... or .given({names[-1]}=...)",
                names,
            )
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
    def _one(self) -> fmpz_mpoly:
        return fmpz_mpoly_ctx.get(("x", max(len(self._items), 1)), "lex").constant(1)

    @cached_property
    def _cleared(self) -> tuple[list[dict[int, fmpz_mpoly]], list[fmpz_mpoly]]:
        """The rows of the closed class, each scaled to have whole coefficients, and the scales."""
        field, places = self.field(0), {i: place for place, i in enumerate(self.table.recurrent)}

        @cache
        def fraction(rate: Expr) -> list[fmpz_mpoly]:
            sides = field(rate).num, field(rate).den
            unit = reduce(fmpq.gcd, (x for side in sides for x in side.coeffs()))
            return [self._one.context().from_dict({e: (x / unit).p for e, x in side.terms()}) for side in sides]

        rows, scales = [], []
        for i in places:
            row = {places[j]: fraction(rate) for j, rate in self.table.rows[i].items()}
            scales.append(reduce(lambda x, y: x * (y / x.gcd(y)), (below for _, below in row.values()), self._one))
            rows.append({j: above * (scales[-1] / below) for j, (above, below) in row.items()})
        return rows, scales

    @cached_property
    def is_quick(self) -> bool:
        """Whether it is solved at once, and its formulas are small enough to evaluate as they stand."""
        try:
            found = self._eliminated(QUICK)
        except TooLarge:  # too many symbols
            return False
        return found is not None and len(self._scaled[1]) <= 300

    def _eliminated(self, budget: float) -> list[fmpz_mpoly] | None:
        if self._weights is None and budget > self._tried:
            try:
                self._weights = elimination.weights(self._cleared[0], self._one, budget)
            except elimination.OverBudget:
                self._tried = budget
        return self._weights

    def _solved(self) -> list[fmpz_mpoly]:
        rows = self._cleared[0]
        if found := self._eliminated(QUICK):
            return found
        if not self._items:
            return elimination.in_numbers(rows, self._one) or self._eliminated(MAX_WORK) or []
        grid = Grid(rows)
        if (cost := grid.cost(range(len(self._items)))) <= MAX_WORK:
            return self._eliminated(cost / 8) or grid.weights(self._one)
        return self._eliminated(MAX_WORK / 2) or []

    def too_large(self) -> TooLarge:
        """The error that names the symbols to give as numbers: those of highest degree, until the rest are feasible."""
        grid, states = Grid(self._cleared[0]), len(self.table.recurrent)
        kept = sorted(range(len(self._items)), key=lambda v: grid.degrees[v])
        given: list[Symbol] = []
        # The numbers that are given make the coefficients longer, so leave room.
        while kept and (not given or (grid.cost(kept) > MAX_WORK / 4 and _terms(grid, kept) > 50)):
            given += sorted(self._items[kept.pop()].free_symbols - set(given), key=str)
        if not given:
            return TooLarge(f"this chain of {states:,} states is too large to solve exactly; give it fewer states")
        names = ", ".join(sorted(map(str, given)))
        return TooLarge(
            f"this chain of {states:,} states is too large to solve in symbols; give {names} as "
            f"{'a number' if len(given) == 1 else 'numbers'}, with {given[0]}=... or .given({given[0]}=...)",
            [x.name for x in given],
        )

    @cached_property
    def _scaled(self) -> tuple[dict[int, fmpz_mpoly], fmpz_mpoly]:
        """The weight of each state of the closed class, and their sum; none if the chain is too large."""
        parts = zip(self.table.recurrent, self._solved(), self._cleared[1], strict=False)
        found = {i: weight if scale.is_one() else weight * scale for i, weight, scale in parts}
        return found, sum(found.values(), self._one * 0)

    @cached_property
    def _common(self) -> fmpz_mpoly:
        """What divides every weight, with the sign that leaves most of their sum positive."""
        weights, common = self._scaled
        common = common if self._items or len(weights) <= 100 else self._one  # large numbers gain nothing by it
        for weight in weights.values():
            common = common if common.is_one() else common.gcd(weight)
        if not weights or len(total := self._scaled[1] / common) > MAX_TERMS:
            raise self.too_large()
        return -common if 2 * sum(x < 0 for x in total.coeffs()) > len(total) else common

    def weighted(self, field: Field, rewards: Iterable[tuple[int, Expr]]) -> Rat:
        """The sum of reward times weight, over these states."""
        common, weights = self._common, self._scaled[0]
        sums: dict[Expr, fmpz_mpoly] = {}
        for i, reward in rewards:
            for term in Add.make_args(reward) if i in weights and reward != 0 else ():
                number, rest = term.as_coeff_Mul(rational=True)
                key = rest / number.q if number.q != 1 else rest
                sums[key] = sums.get(key, 0) + weights[i] * number.p
        # A field keeps a high power as a variable of its own, and a transform has one for each level.
        values = {x: field(x.base) ** int(x.exp) if x.is_Pow and x.exp.is_Integer else field(x) for x in sums}
        return sum((values[x] * _within(field, part / common) for x, part in sums.items()), field.number(0))

    def total(self, field: Field) -> Rat:
        common = self._common
        return _within(field, self._scaled[1] / common)


def _terms(grid: Grid, variables: list[int]) -> int:
    return reduce(operator.mul, (grid.degrees[v] + 1 for v in grid.axes(variables)), 1)


def _within(field: Field, polynomial: fmpz_mpoly) -> Rat:
    count = polynomial.context().nvars()
    rational = fmpq_mpoly(polynomial, fmpq_mpoly_ctx.get(("x", count), "lex"))
    return Rat(rational.project_to_context(field.context, {v: v for v in range(count)}))
