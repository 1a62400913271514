"""The queues that a stretch of text may be about."""

from collections.abc import Sequence

from sympy import Symbol, exp

from symq.claims.check.context.mentions import usual
from symq.claims.check.context.stretches import Stretch
from symq.claims.check.reading.conventions import convention
from symq.claims.check.reading.equations import Equation
from symq.claims.check.reading.samples import SampledQueue, any_chain, sampled
from symq.library import catalog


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


def other_queues(equations: Sequence[Equation]) -> list[SampledQueue]:
    """The usual queues among which some formulas are looked up, when the words do not say or do not fit.

    A queue is left out if the formulas have no symbol for one of its parameters. Only a few queues have
    measures in which an exponential stands alone, and those of the others are slow to derive.
    """
    keys = {key for equation in equations for key in equation.keys}
    shown = {part.name for key in keys for meaning in convention(key).meanings for part in meaning.atoms(Symbol)}
    if any("^2" in key or key.startswith(("Var", "Std")) for key in keys) or shown & {"Cs", "std_S", "lst_S", "W0"}:
        shown.add("ES2")
    if "P_block" in shown:
        shown.add("K")
    if any("#" in key and not convention(key).is_firm for key in keys) or keys >= {"Z", "X"}:
        shown |= {"V_1", "N"}
    queues = [queue for model in usual() for queue in sampled(model)]
    queues = [queue for queue in queues if queue.parameters & {"c", "K", "N", "Ca", "ES2", "V_1"} <= shown]
    if any(side is not None and side.has(exp) for equation in equations for side in equation.sides):
        queues = [queue for queue in queues if queue.name in ("M/M/1", "M/M/c", "M/M/inf", "poisson")]
    return [*queues, any_chain()] if shown & {"birth", "death"} else queues
