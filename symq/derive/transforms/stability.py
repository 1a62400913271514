"""Whether the level of an endless chain drifts down, and that condition as a book would write it.

At high levels the phases form a chain of their own. In its steady state the level has a mean rate up and a mean rate
down, and their ratio is the load. There is a steady state if the load is below 1 (Neuts, Matrix-Geometric Solutions in
Stochastic Models, 1981). Where the rates change with the level n, the load is the limit of that ratio.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from sympy import Add, Dummy, Expr, S, Symbol, limit

from symq.algebra.domain import Domain
from symq.algebra.field import Field
from symq.algebra.layout import Layout, length
from symq.algebra.rational import Rat
from symq.core.formula import Definition, Requirement
from symq.derive.markov.graph import closed_classes
from symq.derive.markov.solution import StationaryWeights, sign_condition
from symq.derive.markov.table import RateTable
from symq.derive.method import named
from symq.errors import NoClosedForm, TooLarge, UnstableQueue
from symq.symbols import a, lam, mu, n, rho

_UNDECIDED_AT_ONE = "lower the load or add capacity (with rates that change with the count, a load of 1 is not decided)"


@dataclass(frozen=True)
class PhaseDrift:
    """How one phase moves at high levels: its rate to each other phase by its place, and the rates up and down."""

    switches: dict[int, Expr]
    up: Expr
    down: Expr
    resets: bool  # whether it falls to a fixed state, at a rate that does not fade as the level rises


def mean_drifts(phases: Sequence[PhaseDrift], domain: Domain, only_if_quick: bool = False) -> list[tuple[Expr, Expr]]:
    """The mean rates up and down, times a common positive factor, in each set of phases that the chain stays in.

    A set in which the chain is reset is left out, since it is stable whatever its drift. With
    `only_if_quick`, phases that take long to solve in symbols raise `TooLarge`.
    """
    found = []
    for places in closed_classes([phase.switches for phase in phases]):
        own = [phases[place] for place in places]
        if any(phase.resets for phase in own):
            continue
        rows = tuple({places.index(target): rate for target, rate in phase.switches.items()} for phase in own)
        weights = StationaryWeights(RateTable(tuple(places), rows), domain)
        if only_if_quick and not weights.is_quick:
            raise TooLarge("the phases are too many to solve in symbols")
        field = weights.field()
        up = weights.weighted(field, enumerate(phase.up for phase in own))
        down = weights.weighted(field, enumerate(phase.down for phase in own))
        found.append((field.expr(up), field.expr(down)))
    return found


def limiting_load(up: Expr, down: Expr) -> Expr:
    """The limit of up/down at high levels, as a product. It may be infinite."""
    if up == 0 or down == 0:
        return S.Zero if up == 0 else S.Infinity
    field = Field()
    ratio = field(up) / field(down)
    if any(field.items[generator].has(n) for generator in field.generators(ratio)):
        return _limit_of(up / down)
    above, below = (Rat(side).coefficients(field.index(n)) for side in (ratio.num, ratio.den))
    if len(above) != len(below):
        return S.Zero if len(above) < len(below) else S.Infinity
    return Layout(field).product(field.expr(above[-1] / below[-1]))


def _limit_of(ratio: Expr) -> Expr:
    """The limit of a ratio that is not rational in the level, such as one with a power q^n."""
    level = Dummy(positive=True)
    try:
        found = limit(ratio.xreplace({n: level}), level, S.Infinity) if ratio.free_symbols == {n} else S.NaN
    except (NotImplementedError, ValueError, TypeError):
        found = S.NaN
    if not (found.is_number and found.is_extended_nonnegative and found.is_comparable):
        raise NoClosedForm(
            f"cannot tell whether the chain is stable, because the ratio of its rates up and down, {str(ratio)[:60]}, "
            "has no limit that symq can find; give the count a bound"
        )
    return found


@dataclass(frozen=True)
class Stability:
    """The conditions for a steady state, in the `abbreviations` (rho or a, or none) that the formulas use too.

    `arrival_rate` gives lam in terms of the abbreviation, if there is one.
    """

    requirements: tuple[Requirement, ...]
    abbreviations: tuple[Definition, ...]
    arrival_rate: dict[Symbol, Expr]

    def field(self, domain: Domain, size: int) -> Field:
        """A field for stable parameters, in which lam is written by the abbreviation."""
        stable = domain.given(entry.relation for entry in self.requirements)
        return Field(stable.subs(self.arrival_rate) if self.arrival_rate else stable, self.arrival_rate, size)

    def in_the_rates(self, expr: Expr) -> Expr:
        """The expression without the abbreviation, if that is no longer. A rate of arrivals reads best so."""
        written_out = expr.xreplace({entry.symbol: entry.expr for entry in self.abbreviations})
        return min(written_out, expr, key=lambda form: form.count_ops())


def stability_of(name: str, drifts: Sequence[tuple[Expr, Expr]], taken: Collection[str], domain: Domain) -> Stability:
    """The stability of the model with this name. `taken` holds the names of the user's own symbols.

    `drifts` are pairs (mean rate up, mean rate down) at high levels, and the limit of each ratio is a load that must be
    below 1. A single load is abbreviated by rho or a where that suits. It raises `UnstableQueue` if no parameters can
    make the chain stable.
    """
    loads = [load for load in dict.fromkeys(limiting_load(up, down) for up, down in drifts) if load != 0]
    remedy = _UNDECIDED_AT_ONE if any(rate.has(n) for drift in drifts for rate in drift) else ""
    if S.Infinity in loads:
        raise UnstableQueue(
            f"{name} is unstable for all parameters: its level rises and never falls as fast; add service"
        )
    for load in loads:
        if (load < 1) is S.false:
            value = f"{float(load):.15g}" if load.is_number else load
            advice = remedy or "lower the load or add capacity"
            raise UnstableQueue(f"{name} is unstable: its load is {value}, and must be below 1; {advice}")
    abbreviation = _abbreviation(loads[0], taken) if len(loads) == 1 else None
    arrival_rate = {lam: abbreviation.symbol * lam / abbreviation.expr} if abbreviation else {}
    conditions = (_below_one(load.xreplace(arrival_rate), domain) for load in loads)
    requirements = (
        Requirement(condition, remedy, stability=True) for condition in conditions if condition is not S.true
    )
    return Stability(tuple(requirements), (abbreviation,) if abbreviation else (), arrival_rate)


def _abbreviation(load: Expr, taken: Collection[str]) -> Definition | None:
    """rho, if the load is lam times a product of other parameters; or a, if it is lam/mu times a pure number.

    It is None if the load has neither form, if the name is taken, or if the factor beside lam/mu is a ratio of rates,
    such as a share of time.
    """
    rest = load / lam
    if not load.has(lam) or rest.has(lam) or not rest.free_symbols:
        return None
    if not load.has(Add):
        return None if rho.name in taken else named(rho, load)
    factor = rest * mu
    if factor.has(mu) or not load.has(mu) or a.name in taken:
        return None
    # A ratio of rates does not change when every rate is doubled.
    doubled = factor.xreplace({part: 2 * part for part in factor.free_symbols})
    is_ratio_of_rates = (doubled - factor).cancel() == 0  # as a share of time is
    return None if is_ratio_of_rates else named(a, lam / mu)


def _below_one(load: Expr, domain: Domain) -> Expr:
    """That the load is below 1, without a fraction where the sign of its denominator is known.

    >>> from symq.symbols import symbol
    >>> q = symbol("q")
    >>> _below_one(a / (1 - q), Domain().given([q < 1]))
    a < 1 - q
    """
    above, below = load.as_numer_denom()
    sign = domain.sign(below)
    if sign is None or below.is_Number:
        return load < 1
    factored = above < below if sign > 0 else -above < -below
    cancelled = sign_condition(sign * (below - above), domain, strict=True)
    return cancelled if length(cancelled) < 0.7 * length(factored) else factored
