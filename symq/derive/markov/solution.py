"""The stationary distribution of a table of rates in symbols, and the conditions under which it holds."""

import math
import operator
from collections.abc import Iterable
from functools import cache, reduce

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mpoly, fmpz_mpoly_ctx
from sympy import Add, Expr, Mul, S, Symbol

from symq.algebra.domain import Domain
from symq.algebra.field import Field
from symq.algebra.precision import cached_property
from symq.algebra.rational import Rat
from symq.core.formula import Requirement
from symq.derive.markov import elimination
from symq.derive.markov.graph import closed_classes, is_narrow
from symq.derive.markov.interpolation import Grid
from symq.derive.markov.table import RateTable
from symq.errors import InvalidModel, TooLarge

# Work is counted in nanoseconds of a typical core.
QUICK = 1e8
MAX_WORK = 2e10
QUICK_TERMS = 300  # in the sum of the weights, if formulas are to be evaluated as they stand
MAX_TERMS = 30_000  # of a formula's numerator or denominator
MAX_SYMBOLS = 60
MAX_DOUBTFUL_RATES = 50  # that are each tried at zero
SPARE = 24  # variables for what rewards and arguments bring in
MAKES_A_RATE = "it makes a rate"


def sign_condition(rate: Expr, domain: Domain, strict: bool) -> Expr:
    """That a product is positive, or not negative, without the factors that plainly are.

    >>> from symq.symbols import lam, symbol
    >>> sign_condition(lam * (1 - symbol("q")), Domain(), strict=True)
    q < 1
    """
    doubtful = Mul(*(factor for factor in rate.factor().as_ordered_factors() if not domain.positive(factor))).expand()
    subtracted = -Add(*(term for term in doubtful.as_ordered_terms() if term.could_extract_minus_sign()))
    added = doubtful + subtracted
    return subtracted < added if strict else subtracted <= added


def sign_requirements(rates: Iterable[Expr], domain: Domain, strict: bool) -> list[Requirement]:
    """That each rate is positive, or not negative, where the domain leaves that open."""
    is_known = domain.positive if strict else domain.nonnegative
    conditions = (sign_condition(rate, domain, strict) for rate in rates if not is_known(rate))
    return [Requirement(condition, MAKES_A_RATE) for condition in dict.fromkeys(conditions) if condition is not S.true]


def steady_state_requirements(table: RateTable, domain: Domain) -> list[Requirement]:
    """Each rate whose sign is open must be positive; or just not negative, if the steady state is unique without it."""
    table.recurrent  # noqa: B018 - it refuses a chain with no unique steady state
    doubtful = [rate for rate in table.rates if not domain.positive(rate)]
    found: list[Requirement] = []
    may_vanish: set[Expr] = set()
    for rate in doubtful:
        if len(doubtful) <= MAX_DOUBTFUL_RATES:
            dropped = may_vanish | {rate}
            without = [[target for target, own in row.items() if own not in dropped] for row in table.rows]
            if len(closed_classes(without)) == 1:
                may_vanish.add(rate)
        found += sign_requirements([rate], domain, strict=rate not in may_vanish)
    return list(dict.fromkeys(found))


class StationaryWeights:
    """The weights of the states of a table: polynomials in the rates, in proportion to the states' probabilities."""

    def __init__(self, table: RateTable, domain: Domain) -> None:
        self.table, self.domain = table, domain
        self._eliminated_weights: list[fmpz_mpoly] | None = None
        self._budget_tried = 0.0

    @cached_property
    def _variables(self) -> list[Expr]:
        """The symbols in the rates, and whatever else in them is not rational."""
        rates = dict.fromkeys(rate for place in self.table.recurrent for rate in self.table.rows[place].values())
        symbols = sorted({part for rate in rates for part in rate.free_symbols}, key=str)
        if len(symbols) > MAX_SYMBOLS:
            raise TooLarge(
                f"a chain may have at most {MAX_SYMBOLS} symbols, not {len(symbols)}; give most of them as numbers, "
                f"with {symbols[-1]}=... or .given({symbols[-1]}=...)",
                [part.name for part in symbols],
            )
        field = Field(self.domain, size=MAX_SYMBOLS)
        for expr in (*symbols, *rates):
            try:
                field(expr)
            except ZeroDivisionError:
                raise InvalidModel(f"the rate {expr} divides by zero; correct it", expr) from None
        return field.items

    def field(self, spare: int = SPARE) -> Field:
        """A new field, whose first variables are those of the weights."""
        field = Field(self.domain, size=max(len(self._variables) + spare, 1))
        for variable in self._variables:
            field.index(variable)
        return field

    @cached_property
    def _one(self) -> fmpz_mpoly:
        return fmpz_mpoly_ctx.get(("x", max(len(self._variables), 1)), "lex").constant(1)

    @cached_property
    def _cleared(self) -> tuple[list[dict[int, fmpz_mpoly]], list[fmpz_mpoly]]:
        """The rates among the recurrent states as integer polynomials, and the factor by which each row was scaled.

        The states are numbered afresh, and each row is multiplied by the least common multiple of its denominators.
        That divides the state's weight by the same factor, so the caller multiplies it back.
        """
        field, ring = self.field(0), self._one.context()
        new_places = {old: new for new, old in enumerate(self.table.recurrent)}

        @cache
        def fraction(rate: Expr) -> list[fmpz_mpoly]:
            sides = field(rate).num, field(rate).den
            unit = reduce(fmpq.gcd, (weight for side in sides for weight in side.coeffs()))
            return [ring.from_dict({powers: (weight / unit).p for powers, weight in side.terms()}) for side in sides]

        rows, multipliers = [], []
        for source in new_places:
            row = {new_places[target]: fraction(rate) for target, rate in self.table.rows[source].items()}
            multiplier = self._one
            for _, denominator in row.values():
                multiplier = multiplier * (denominator / multiplier.gcd(denominator))
            rows.append(
                {target: numerator * (multiplier / denominator) for target, (numerator, denominator) in row.items()}
            )
            multipliers.append(multiplier)
        return rows, multipliers

    @cached_property
    def is_quick(self) -> bool:
        """Whether it is solved at once, and its formulas are small enough to evaluate as they stand."""
        try:
            found = self._eliminated(QUICK)
        except TooLarge:  # too many symbols
            return False
        return found is not None and len(self._weights_and_sum[1]) <= QUICK_TERMS

    @cached_property
    def is_affordable_in_numbers(self) -> bool:
        """Whether a chain whose rates are all numbers is solved exactly within the limit on work."""
        rows = self._cleared[0]
        if len(rows) > elimination.MAX_DENSE and not is_narrow(rows):
            return False
        return bool(self._weights_and_sum[0])

    def _eliminated(self, budget: float) -> list[fmpz_mpoly] | None:
        """The weights by elimination, or None if that takes more work than the budget."""
        if self._eliminated_weights is None and budget > self._budget_tried:
            try:
                self._eliminated_weights = elimination.weights(self._cleared[0], self._one, budget)
            except elimination.OverBudget:
                self._budget_tried = budget
        return self._eliminated_weights

    def _solved(self) -> list[fmpz_mpoly]:
        """The stationary weights of the rows in `_cleared`, by the cheapest method; an empty list if all cost too much.

        A short try at elimination comes first. Then a chain in numbers goes to a dense solver, and one in symbols to
        interpolation on a grid. Elimination gets an eighth of the grid's estimated cost beforehand, since its own cost
        cannot be foreseen.
        """
        rows = self._cleared[0]
        if found := self._eliminated(QUICK):
            return found
        if not self._variables:
            return elimination.in_numbers(rows, self._one) or self._eliminated(MAX_WORK) or []
        grid = Grid(rows)
        cost = grid.cost(range(len(self._variables)))
        if cost <= MAX_WORK:
            return self._eliminated(cost / 8) or grid.weights(self._one)
        return self._eliminated(MAX_WORK / 2) or []

    def too_large(self) -> TooLarge:
        """The error that names the symbols to give as numbers: those of highest degree, until the rest are feasible."""
        grid, states = Grid(self._cleared[0]), len(self.table.recurrent)

        def is_feasible(variables: list[int]) -> bool:
            terms = math.prod(grid.degrees[variable] + 1 for variable in grid.axes(variables))
            # The numbers that are given make the coefficients longer, so leave room.
            return grid.cost(variables) <= MAX_WORK / 4 or terms <= 50

        kept = sorted(range(len(self._variables)), key=lambda variable: grid.degrees[variable])
        given: list[Symbol] = []
        while kept and not (given and is_feasible(kept)):
            given += sorted(self._variables[kept.pop()].free_symbols - set(given), key=str)
        if not given:
            return TooLarge(f"this chain of {states:,} states is too large to solve exactly; give it fewer states")
        names = ", ".join(sorted(map(str, given)))
        return TooLarge(
            f"this chain of {states:,} states is too large to solve in symbols; give {names} as "
            f"{'a number' if len(given) == 1 else 'numbers'}, with {given[0]}=... or .given({given[0]}=...)",
            [part.name for part in given],
        )

    @cached_property
    def _weights_and_sum(self) -> tuple[dict[int, fmpz_mpoly], fmpz_mpoly]:
        """The weight of each state of the closed class, by its place, and their sum. It is empty if too large."""
        parts = zip(self.table.recurrent, self._solved(), self._cleared[1], strict=False)
        found = {place: weight if multiplier.is_one() else weight * multiplier for place, weight, multiplier in parts}
        return found, sum(found.values(), self._one * 0)

    @cached_property
    def _common_factor(self) -> fmpz_mpoly:
        """What divides every weight, with the sign that leaves most terms of their sum positive."""
        weights, total = self._weights_and_sum
        common = total if self._variables or len(weights) <= 100 else self._one  # large numbers gain nothing by it
        for weight in weights.values():
            if not common.is_one():
                common = common.gcd(weight)
        if not weights or len(total / common) > MAX_TERMS:
            raise self.too_large()
        coefficients = (total / common).coeffs()
        negative = sum(coefficient < 0 for coefficient in coefficients)
        return -common if 2 * negative > len(coefficients) else common

    def weighted(self, field: Field, rewards: Iterable[tuple[int, Expr]]) -> Rat:
        """The sum of reward times weight, over the states at these places.

        `rewards` holds pairs (index of a state, its reward). The weights are taken without their common factor, as in
        `total`, and a transient state has none.
        """
        common, weights = self._common_factor, self._weights_and_sum[0]
        sums: dict[Expr, fmpz_mpoly] = {}  # the weights that each kind of term in the rewards multiplies
        for place, reward in rewards:
            if place not in weights or reward == 0:
                continue
            for term in Add.make_args(reward):
                number, rest = term.as_coeff_Mul(rational=True)
                kind = rest / number.q if number.q != 1 else rest
                sums[kind] = sums.get(kind, 0) + weights[place] * number.p

        def in_field(kind: Expr) -> Rat:
            # A field would keep a high power as a variable of its own, and a transform has one for each level.
            return field(kind.base) ** int(kind.exp) if kind.is_Pow and kind.exp.is_Integer else field(kind)

        terms = (in_field(kind) * _within(field, weight / common) for kind, weight in sums.items())
        return reduce(operator.add, terms, field.number(0))

    def total(self, field: Field) -> Rat:
        """The sum of all the weights."""
        common = self._common_factor
        return _within(field, self._weights_and_sum[1] / common)


def _within(field: Field, polynomial: fmpz_mpoly) -> Rat:
    """A polynomial in the weights' variables, as a value of a field that starts with those variables."""
    count = polynomial.context().nvars()
    rational = fmpq_mpoly(polynomial, fmpq_mpoly_ctx.get(("x", count), "lex"))
    return Rat(rational.project_to_context(field.context, {variable: variable for variable in range(count)}))
