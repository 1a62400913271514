"""What each measure of a chain means, as a sum over its states. Nothing here is a closed form.

To add a measure to every birth-death model, name it in `symq.vocabulary.queues`, list it in `COUNTING` or `TIMING`, and
define it in `_counting` or `_timing`. It is then derived, printed and compiled like the others.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from sympy import Add, Expr, RisingFactorial, S, Symbol, binomial, exp, factorial, sqrt

from symq.algebra.nodes import Least, j
from symq.core import sources
from symq.derive.birth_death.nodes import (
    ErlangTail,
    Mean,
    Refused,
    Seen,
    SojournTail,
    StagesDensity,
    ThinningTail,
    birth_rate,
)
from symq.symbols import n, p, s, symbol, t, z

# A formula may be written over the measures that come before it here, and any other measure over all of them.
# Where the arrival rate depends on the state, the throughput is most simply found from the mean number present.
NAMED = ("p0", "P_block", "throughput", "P_wait", "Lq", "L", "Wq", "W")
NAMED_BY_STATE = ("p0", "Lq", "L", "throughput", "P_block", "P_wait", "Wq", "W")

# The measures of every chain.
COUNTING = (
    "p0",
    "p_n",
    "P_block",
    "throughput",
    "utilization",
    "P_wait",
    "L",
    "Lq",
    "W",
    "Wq",
    "busy_period",
    "var_L",
    "std_L",
    "var_Lq",
    "std_Lq",
    "tail_L",
    "cdf_L",
    "quantile_L",
    "tail_Lq",
    "cdf_Lq",
    "pgf",
)
# The further measures of a chain whose death rate is that of its busy servers.
TIMING = (
    "var_W",
    "std_W",
    "var_Wq",
    "std_Wq",
    "tail_W",
    "cdf_W",
    "pdf_W",
    "quantile_W",
    "tail_Wq",
    "cdf_Wq",
    "pdf_Wq",
    "quantile_Wq",
    "lst_W",
    "lst_Wq",
)
# Those that take their place if waiting customers also give up.
IMPATIENT = ("P_abandon", "service_level", "tail_Wq", "cdf_Wq", "pdf_Wq", "quantile_Wq")
MAX_MOMENT = 9
MOMENT = re.compile(rf"moment([1-{MAX_MOMENT}])_(Lq|L|Wq|W)")

L, Lq, W, Wq, P_wait, throughput = map(symbol, ("L", "Lq", "W", "Wq", "P_wait", "throughput"))
oo = S.Infinity

_STAGES = "A customer who finds every server busy waits for one departure more than there are customers waiting"
_VARIANCE = "The variance is the second moment less the squared mean."


@dataclass(frozen=True)
class Meaning:
    """A measure's definition, the sentence that justifies it, and other ways to write it that may be shorter.

    `source` names the theorem that it rests on, if it is more than a definition. `general` is the measure's usual
    meaning, if this one follows from that in a chain of special form.
    """

    definition: Expr
    reason: str
    alternatives: tuple[Expr, ...] = ()
    source: str = ""
    general: "Meaning | None" = None


@dataclass(frozen=True)
class Service:
    """What the death rate is made of: `rate` for each busy server, and `abandonment` for each waiting customer."""

    rate: Expr
    abandonment: Expr

    def subs(self, values: Mapping[Symbol, Expr]) -> "Service":
        """The same with values put in for some parameters."""
        return Service(self.rate.xreplace(values), self.abandonment.xreplace(values))


def meaning(name: str, servers: Expr, service: Service | None) -> Meaning:
    """The definition of a measure. The measures of time need a `service`, and assume that it is in order of arrival."""
    rate = service.rate if service else S.NaN
    kind, _, variable = name.partition("_")
    if kind == "std":
        return Meaning(sqrt(symbol(f"var_{variable}")), "The standard deviation is the root of the variance.")
    if kind == "quantile":
        return Meaning(
            Least(n if variable == "L" else t, symbol(f"cdf_{variable}"), p),
            "A quantile is the least value at which the distribution function reaches its probability.",
        )
    if name in ("cdf_W", "cdf_Wq"):
        return Meaning(1 - symbol(f"tail_{variable}"), "The distribution function is the complement of the tail.")
    if name in IMPATIENT and service and service.abandonment != 0:
        return _impatient(servers, service)[name]
    if name == "service_level":
        return Meaning(1 - symbol("tail_Wq"), "Nobody gives up, so this is the distribution function of the wait.")
    if moment := MOMENT.fullmatch(name):
        return _moment(int(moment[1]), moment[2], servers, rate)
    return _timing(servers, rate)[name] if name in TIMING else _counting(servers)[name]


def _when_all_busy(factor: Expr, servers: Expr, node: type = Mean) -> Expr:
    """The sum of `factor` times the probability of state j, over j >= servers. It is 0 with infinitely many servers.

    `node` chooses the probabilities: `Mean` for those at a random time, and `Seen` for those that an admitted customer
    finds.
    """
    return S.Zero if servers is oo else node(factor, servers, oo)


@lru_cache(maxsize=64)
def _counting(servers: Expr) -> dict[str, Meaning]:
    """The measures that follow from the probabilities of the states and the birth rate."""
    admitted = Mean(birth_rate[j], 0, oo)
    queue_longer = S.Zero if servers is oo else Mean(1, n + servers + 1, oo)
    queue_no_longer = S.One if servers is oo else Mean(1, 0, n + servers)
    return {
        "p0": Meaning(Mean(1, 0, 0), "The system is empty in state 0."),
        "p_n": Meaning(Mean(1, n, n), "The probability of a state follows from that of the empty one."),
        "P_block": Meaning(
            Refused() / (Refused() + admitted),
            "Arrivals are refused in the last state, and only there.",
            (Refused() / (Refused() + throughput),),
        ),
        "P_abandon": Meaning(S.Zero, "Every admitted customer stays until served."),
        "throughput": Meaning(admitted, "Customers are admitted at the birth rate of the state that they find."),
        "utilization": Meaning((L - Lq) / servers, "Those who are present and not waiting are in service."),
        "P_wait": Meaning(
            _when_all_busy(S.One, servers, Seen), "An admitted customer who finds every server busy waits."
        ),
        "L": Meaning(Mean(j, 0, oo), "The mean number in the system weights each state by its probability."),
        "Lq": Meaning(_when_all_busy(j - servers, servers), "The queue holds those beyond the number of servers."),
        "W": Meaning(
            L / throughput,
            "Little's law, for the admitted customers, gives the time in the system.",
            source=sources.LITTLE,
        ),
        "Wq": Meaning(
            Lq / throughput, "Little's law, for the admitted customers, gives the wait.", source=sources.LITTLE
        ),
        "busy_period": Meaning(
            Mean(1, 1, oo) / Mean(birth_rate[j], 0, 0),
            "Divide the share of time that somebody is present by the rate at which busy periods begin.",
            source=sources.RENEWAL_REWARD,
        ),
        "var_L": Meaning(Mean(j**2, 0, oo) - L**2, _VARIANCE),
        "var_Lq": Meaning(_when_all_busy((j - servers) ** 2, servers) - Lq**2, _VARIANCE),
        "tail_L": Meaning(Mean(1, n + 1, oo), "Add up the states above the given one.", (1 - Mean(1, 0, n),)),
        "cdf_L": Meaning(Mean(1, 0, n), "Add up the states as far as the given one.", (1 - Mean(1, n + 1, oo),)),
        "tail_Lq": Meaning(queue_longer, "Add up the states in which more than the given number wait."),
        "cdf_Lq": Meaning(queue_no_longer, "Add up the states in which at most the given number wait."),
        "pgf": Meaning(
            Mean(z**j, 0, oo), "The z-transform weights each power of its argument by that state's probability."
        ),
    }


@lru_cache(maxsize=64)
def _timing(servers: Expr, rate: Expr) -> dict[str, Meaning]:
    """The distributions of the times, where each busy server works at `rate` and nobody gives up."""
    stages = j - servers + 1  # the departures that a customer who finds state j waits for
    joint_rate = servers * rate

    def over_waiting(factor: Expr) -> Expr:
        return _when_all_busy(factor, servers, Seen)

    if servers == 1:
        own_and_others = "A customer stays for their own service and that of everyone they find, all exponential."
        tail_in_system = Meaning(Seen(ErlangTail(j + 1, rate, t), 0, oo), own_and_others)
        density_in_system = Meaning(Seen(StagesDensity(j + 1, rate, 0, t), 0, oo), own_and_others)
    else:
        tail_in_system = Meaning(
            (1 - P_wait) * exp(-rate * t) + over_waiting(SojournTail(stages, servers, rate, t)),
            f"{_STAGES}, and is then served; any other is served at once.",
        )
        density_in_system = Meaning(
            rate * (symbol("tail_W") - symbol("tail_Wq")),
            "A customer who is present and no longer waiting is in service, and leaves at the rate of one server.",
        )
    return {
        "var_Wq": Meaning(
            over_waiting(stages * (stages + 1) / joint_rate**2) - Wq**2,
            f"{_STAGES}, so the wait is a mixture of Erlang distributions with this variance.",
        ),
        "var_W": Meaning(
            symbol("var_Wq") + 1 / rate**2, "The wait and the service are independent, so their variances add."
        ),
        "tail_Wq": Meaning(
            over_waiting(ErlangTail(stages, joint_rate, t)), f"{_STAGES}; departures then form a Poisson stream."
        ),
        "pdf_Wq": Meaning(
            over_waiting(StagesDensity(stages, joint_rate, 0, t)),
            f"{_STAGES}, so beside its mass at zero the wait is a mixture of Erlang densities.",
        ),
        "tail_W": tail_in_system,
        "pdf_W": density_in_system,
        "lst_Wq": Meaning(
            1 - P_wait + over_waiting((joint_rate / (joint_rate + s)) ** stages),
            f"{_STAGES}, and the transforms of these exponential stages multiply.",
        ),
        "lst_W": Meaning(
            symbol("lst_Wq") * rate / (rate + s),
            "The wait and the service are independent, so their transforms multiply.",
        ),
    }


def _impatient(servers: Expr, service: Service) -> dict[str, Meaning]:
    """The measures of the wait, where each waiting customer gives up at a rate of their own."""
    stages = j - servers + 1
    joint_rate, giving_up = servers * service.rate, service.abandonment
    still_patient = exp(-giving_up * t)
    ahead_remain = ThinningTail(stages, joint_rate, giving_up, t)
    ahead_end = StagesDensity(stages, joint_rate, giving_up, t)
    ever_served = joint_rate / (joint_rate + stages * giving_up)
    served_late = ever_served * ThinningTail(stages, joint_rate + giving_up, giving_up, t)
    return {
        "P_abandon": Meaning(giving_up * Lq / throughput, "Each waiting customer gives up at the same rate."),
        "tail_Wq": Meaning(
            still_patient * _when_all_busy(ahead_remain, servers, Seen),
            "A customer still waits if their patience has lasted, and those ahead have not all been served or left.",
        ),
        "pdf_Wq": Meaning(
            giving_up * symbol("tail_Wq") + still_patient * _when_all_busy(ahead_end, servers, Seen),
            "A wait ends when the customer gives up, or when their turn comes while they are still patient.",
        ),
        "service_level": Meaning(
            1 - symbol("P_abandon") - _when_all_busy(served_late, servers, Seen),
            "Take away those who give up, and those who are served later. A customer who is served has outlasted "
            "each stage of the wait, which adds their own rate of giving up to the rate of every stage.",
        ),
    }


def _moment(order: int, variable: str, servers: Expr, rate: Expr) -> Meaning:
    """A raw moment of L, Lq, W or Wq.

    A customer who finds state j waits for j - servers + 1 exponential stages of rate servers * rate, and the moments of
    that Erlang time are rising factorials. `rate` is the service rate of one server.
    """
    if variable.startswith("L"):
        power = Mean(j**order, 0, oo) if variable == "L" else _when_all_busy((j - servers) ** order, servers)
        return Meaning(power, "A moment weights a power of the count by the probability of each state.")

    def moment_of_wait(power: int) -> Expr:
        if power == 0:
            return S.One
        return _when_all_busy(RisingFactorial(j - servers + 1, power) / (servers * rate) ** power, servers, Seen)

    if variable == "Wq":
        return Meaning(moment_of_wait(order), f"{_STAGES}, so the wait is a mixture of Erlang distributions.")
    terms = (
        binomial(order, power) * moment_of_wait(order - power) * factorial(power) / rate**power
        for power in range(order + 1)
    )
    return Meaning(Add(*terms), "Expand the power of the wait plus the independent, exponential service.")
