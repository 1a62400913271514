"""The queues that a stretch of text may be about."""

from collections.abc import Iterator, Sequence

from sympy import Expr, Pow, Rational, Symbol, exp

from symq.claims.check.context.stretches import Stretch
from symq.claims.check.reading.conventions import convention
from symq.claims.check.reading.equations import Equation
from symq.claims.check.reading.samples import SampledQueue, any_chain, sampled
from symq.library import catalog

# The queues that a formula is likeliest to be about when nothing says, and what it must show to be about each.
_USUAL = {
    "M/M/1": set(),
    "M/M/c": {"c"},
    "M/M/1/K": {"K"},
    "M/G/1": {"ES2"},
    "M/M/c/K": {"c", "K"},
    "M/M/c/c": {"c"},
    "M/M/inf": set(),
    "M/D/1": {"2"},
    "M/M/1/N/N": {"N"},
    "M/M/c/N/N": {"c", "N"},
    "M/G/1+vacations": {"ES2", "EV"},
    "kingman": {"Ca"},
    "poisson": {"exp", "one rate"},
    "laws": {"V_1"},
}
_WITH_EXPONENTIALS = ("M/M/1", "M/M/c", "M/M/inf")  # in the measures of the others, none stands alone


def any_queue() -> SampledQueue:
    """A queue to give sample points where the words name none and no formula needs one."""
    return sampled(catalog.model("M/M/1"))[0]


def named_queues(stretch: Stretch) -> list[SampledQueue]:
    """The queues that the words name."""
    if "chain" in stretch.cues and not stretch.named:
        return [any_chain()]
    return [queue for model in stretch.named for queue in sampled(model)]


def queues_for(stretch: Stretch) -> list[SampledQueue]:
    """The queues that the words allow, the likeliest first."""
    named = named_queues(stretch)
    likely = [queue for model in stretch.likely for queue in sampled(model) if named != [any_chain()]]
    return list(dict.fromkeys(named + likely))


def other_queues(equations: Sequence[Equation], beyond: SampledQueue | None = None) -> Iterator[SampledQueue]:
    """The usual queues among which some formulas are looked up, when the words do not say or do not fit.

    If `beyond` is given, they are only those that have a parameter which it lacks.
    """
    shown = _shown(equations)
    names = [name for name, needs in _USUAL.items() if needs <= shown]
    if "exp" in shown:
        names = [name for name in ("poisson", *_WITH_EXPONENTIALS) if name in names]
    if beyond:
        names = [name for name in names if _USUAL[name] - {"2"} - beyond.parameters]
    for name in names:  # a model is loaded only if the search gets as far as it
        yield from sampled(catalog.model(name))
    if shown & {"birth", "death"}:
        yield any_chain()


def with_limited_room(queue: SampledQueue, equations: Sequence[Equation]) -> list[SampledQueue]:
    """M/M/1/K for M/M/1, and M/M/c/K for M/M/c, if some formulas have a symbol that may be K."""
    name = {frozenset({"lam", "mu"}): "M/M/1/K", frozenset({"lam", "mu", "c"}): "M/M/c/K"}.get(queue.parameters)
    return list(sampled(catalog.model(name))) if name and "K" in _shown(equations) else []


def _shown(equations: Sequence[Equation]) -> set[str]:
    """The quantities that the symbols of some formulas may be, and whether they have "exp", "2" or only "one rate"."""
    keys = {key for equation in equations for key in equation.keys}
    shown = {part.name for key in keys for meaning in convention(key).meanings for part in meaning.atoms(Symbol)}
    if any("^2" in key or key.startswith(("Var", "Std")) for key in keys) or shown & {"Cs", "std_S", "lst_S", "W0"}:
        shown.add("ES2")
    if "P_block" in shown:
        shown.add("K")
    if any("#" in key and not convention(key).is_firm for key in keys) or keys >= {"Z", "X"}:
        shown.add("V_1")
    if keys & {"lambda", "mu"} != {"lambda", "mu"} and "rho" not in keys:
        shown.add("one rate")
    sides = [equation.side(place) for equation in equations for place in equation.symbolic]
    if any(side.has(exp) for side in sides):
        shown.add("exp")
    if any(number.q == 2 for side in sides for number in side.atoms(Rational)) or any(map(_divides_by_two, sides)):
        shown.add("2")
    return shown


def _divides_by_two(side: Expr) -> bool:
    """Whether a side has a denominator such as 2 - 2ρ."""
    return any(power.exp == -1 and power.base.is_Add and power.base.has(2) for power in side.atoms(Pow))
