"""What each measure of a chain means, as a mean over its states or a ratio of two means. No closed form is here."""

import re
from dataclasses import dataclass

from sympy import Expr, S

from symq.algebra.layout import times
from symq.core.formula import Step, equation
from symq.core.sources import LITTLE
from symq.derive.markov.facts import StateFacts, Values
from symq.symbols import symbol

MOMENT = re.compile(r"moment([1-6])_(Lq|L)")
# The measures that come from the distribution of a count, and the fact that holds that count.
DISTRIBUTIONS = {"p_n": "customers", "tail_L": "customers", "tail_Lq": "waiting", "pgf": "customers"}
# The measures that follow from other measures.
BY_RULE = ("W", "Wq", "utilization", "var_L", "var_Lq")


# Each measure of the vocabulary in the order listed, and what the user must have said for it.
NEEDS = {
    **dict.fromkeys(("p0", "p_n"), "customers"),
    "P_block": "arrivals",
    "throughput": "customers",
    "utilization": "servers",
    "P_wait": "waiting",
    **{"L": "customers", "Lq": "waiting", "W": "customers", "Wq": "waiting"},
    **{"var_L": "customers", "std_L": "customers", "var_Lq": "waiting", "std_Lq": "waiting"},
    **dict.fromkeys(("tail_L", "cdf_L", "quantile_L"), "customers"),
    **dict.fromkeys(("tail_Lq", "cdf_Lq"), "waiting"),
    **dict.fromkeys(("pgf", "busy_period"), "customers"),
}
UNSAID = {
    "customers": "it does not say how many are present in each state (give customers)",
    "waiting": "it does not say how many wait in each state (give servers or waiting)",
    "servers": "it does not say how many servers there are (give servers)",
    "arrivals": "it does not say at what rate customers try to join (give arrivals)",
}


@dataclass(frozen=True)
class MeanOfFacts:
    """A measure is the mean of `above`, divided by the mean of `below` if that is given. `why` says so in words."""

    above: Values
    below: Values | None
    why: str


def meaning_of(name: str, facts: StateFacts) -> MeanOfFacts:
    """A measure or reward as the stationary mean of a value of each state, or as a ratio of two such means.

    It is not for distributions (`DISTRIBUTIONS`) or for measures that follow from others (`BY_RULE`). A name that no
    earlier branch takes is L, Lq or one of their moments.
    """
    if f"reward {name}" in facts:
        return MeanOfFacts(facts[f"reward {name}"], None, "Weight the reward of each state by its probability.")
    if name == "p0":
        return MeanOfFacts(facts["empty"], None, "Add up the states in which nobody is present.")
    if name == "throughput":
        return MeanOfFacts(
            facts["admitted"], None, "Add up the flows that raise the number present, each times its rise."
        )
    if name == "P_wait":
        why = "Divide the rate at which newcomers join the queue by that at which they join."
        return _ratio(facts["queued"], facts["admitted"], why)
    if name == "P_block":
        return _ratio(refused(facts), facts["arrivals"], "Divide the rate of refusals by the rate of all arrivals.")
    if name == "busy_period":
        why = "Divide the share of time that somebody is present by the rate at which busy periods begin."
        return MeanOfFacts([1 - empty for empty in facts["empty"]], facts["starting"], why)
    moment = MOMENT.fullmatch(name)
    order = int(moment[1]) if moment else 1
    role, word = ("waiting", "waiting") if name.endswith("Lq") else ("customers", "present")
    weighted = f"that power of the number {word}" if moment else f"the number {word}"
    return MeanOfFacts(
        [count**order for count in facts[role]], None, f"Weight {weighted} in each state by its probability."
    )


def refused(facts: StateFacts) -> list[Expr]:
    """The rate at which arrivals are turned away in each state."""
    pairs = list(zip(facts["arrivals"], facts["admitted"], strict=True))
    differences = {(arriving, admitted): (arriving - admitted).expand() for arriving, admitted in set(pairs)}
    return [differences[pair] for pair in pairs]


def _ratio(above: Values, below: Values, why: str) -> MeanOfFacts:
    """A ratio of means, which is a plain mean if the divisor is the same in every state."""
    if len(set(below)) > 1 or any(part.name == "n" for part in below[0].free_symbols):
        return MeanOfFacts(above, below, why)
    shares = {value: (value / below[0]).cancel() for value in set(above)}
    return MeanOfFacts([shares[value] for value in above], None, why)


def rule_for(name: str, servers: Expr) -> tuple[Expr, Step]:
    """One of the measures `BY_RULE` in terms of others, and the step that says so."""
    present, waiting, throughput = map(symbol, ("L", "Lq", "throughput"))
    if name in ("W", "Wq"):
        count, what = (present, "time in the system") if name == "W" else (waiting, "wait")
        why = f"Little's law, for the admitted customers, gives the {what}."
        return count / throughput, Step(why, equation(symbol(name), count / throughput), basis="cited", source=LITTLE)
    if name == "utilization":
        rule, why = times(S.One / servers, present - waiting), "Those who are present and not waiting are in service."
    else:
        mean = name.removeprefix("var_")
        rule = symbol(f"moment2_{mean}") - symbol(mean) ** 2
        why = "The variance is the second moment less the squared mean."
    return rule, Step(why, equation(symbol(name), rule), basis="given")
