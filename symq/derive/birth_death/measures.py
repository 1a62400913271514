"""What each measure of a chain means, as a sum over its states. Nothing here is a closed form."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from sympy import Add, Expr, RisingFactorial, S, Symbol, binomial, exp, factorial, sqrt

from symq.algebra.nodes import Least, j
from symq.derive.birth_death.nodes import ErlangTail, Mean, Refused, Seen, SojournTail, ThinningTail, birth_rate
from symq.symbols import n, p, s, symbol, t, z

# A formula may be written over the measures that come before it here, and any other measure over all of them.
# Where the arrival rate depends on the state, the throughput is most simply found from the mean number present.
NAMED = ("p0", "P_block", "throughput", "P_wait", "Lq", "L", "Wq", "W")
NAMED_BY_STATE = ("p0", "Lq", "L", "throughput", "P_block", "P_wait", "Wq", "W")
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
    "var_L",
    "std_L",
    "var_Lq",
    "std_Lq",
    "tail_L",
    "cdf_L",
    "quantile_L",
    "pgf",
)
TIMING = (
    "var_W",
    "std_W",
    "var_Wq",
    "std_Wq",
    "tail_W",
    "cdf_W",
    "quantile_W",
    "tail_Wq",
    "cdf_Wq",
    "quantile_Wq",
    "lst_W",
    "lst_Wq",
)
IMPATIENT = ("P_abandon", "service_level", "tail_Wq", "cdf_Wq", "quantile_Wq")
MOMENT = re.compile(r"moment([1-9])_(Lq|L|Wq|W)")

L, Lq, W, Wq, P_wait, throughput = map(symbol, ("L", "Lq", "W", "Wq", "P_wait", "throughput"))
oo = S.Infinity


@dataclass(frozen=True)
class Meaning:
    """A measure's definition, the sentence that justifies it, and other ways to write it that may be shorter."""

    definition: Expr
    reason: str
    alternatives: tuple[Expr, ...] = ()


@dataclass(frozen=True)
class Service:
    """What the death rate is made of: `rate` for each busy server, and `abandonment` for each waiting customer."""

    rate: Expr
    abandonment: Expr

    def subs(self, values: Mapping[Symbol, Expr]) -> "Service":
        return Service(self.rate.xreplace(values), self.abandonment.xreplace(values))


def meaning(name: str, servers: Expr, service: Service | None) -> Meaning:
    """The measures of time need a `service`, and assume that it is in order of arrival."""
    rate = service.rate if service else S.NaN
    kind, _, variable = name.partition("_")
    if kind == "std":
        return Meaning(sqrt(symbol(f"var_{variable}")), "The standard deviation is the root of the variance.")
    if kind == "quantile":
        return Meaning(
            Least(n if variable == "L" else t, symbol(f"cdf_{variable}"), p),
            "A quantile is the least value at which the distribution function reaches its probability.",
        )
    if kind == "cdf" and variable != "L":
        return Meaning(1 - symbol(f"tail_{variable}"), "The distribution function is the complement of the tail.")
    if name in IMPATIENT and service and service.abandonment != 0:
        return _impatient(servers, service)[name]
    if name == "service_level":
        return Meaning(1 - symbol("tail_Wq"), "Nobody gives up, so this is the distribution function of the wait.")
    if moment := MOMENT.fullmatch(name):
        return _moment(int(moment[1]), moment[2], servers, rate)
    return _counting(servers)[name] if name not in TIMING else _timing(servers, rate)[name]


def _waiting(f: Expr, servers: Expr, node: type = Mean) -> Expr:
    """A sum over the states in which every server is busy."""
    return S.Zero if servers is oo else node(f, servers, oo)


def _counting(servers: Expr) -> dict[str, Meaning]:
    admitted = Mean(birth_rate[j], 0, oo)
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
        "P_wait": Meaning(_waiting(S.One, servers, Seen), "An admitted customer who finds every server busy waits."),
        "L": Meaning(Mean(j, 0, oo), "The mean number in the system weights each state by its probability."),
        "Lq": Meaning(_waiting(j - servers, servers), "The queue holds those beyond the number of servers."),
        "W": Meaning(L / throughput, "Little's law, for the admitted customers, gives the time in the system."),
        "Wq": Meaning(Lq / throughput, "Little's law, for the admitted customers, gives the wait."),
        "var_L": Meaning(Mean(j**2, 0, oo) - L**2, "The variance is the second moment less the squared mean."),
        "var_Lq": Meaning(
            _waiting((j - servers) ** 2, servers) - Lq**2, "The variance is the second moment less the squared mean."
        ),
        "tail_L": Meaning(Mean(1, n + 1, oo), "Add up the states above the given one.", (1 - Mean(1, 0, n),)),
        "cdf_L": Meaning(Mean(1, 0, n), "Add up the states as far as the given one.", (1 - Mean(1, n + 1, oo),)),
        "pgf": Meaning(
            Mean(z**j, 0, oo), "The z-transform weights each power of its argument by that state's probability."
        ),
    }


_STAGES = "A customer who finds every server busy waits for one departure more than there are customers waiting"


def _timing(servers: Expr, rate: Expr) -> dict[str, Meaning]:
    stages, joint = j - servers + 1, servers * rate

    def waits(f: Expr) -> Expr:
        return _waiting(f, servers, Seen)

    if servers == 1:
        in_system = Meaning(
            Seen(ErlangTail(j + 1, rate, t), 0, oo),
            "A customer stays for their own service and that of everyone they find, all exponential.",
        )
    else:
        in_system = Meaning(
            (1 - P_wait) * exp(-rate * t) + waits(SojournTail(stages, servers, rate, t)),
            f"{_STAGES}, and is then served; any other is served at once.",
        )
    return {
        "var_Wq": Meaning(
            waits(stages * (stages + 1) / joint**2) - Wq**2,
            f"{_STAGES}, so the wait is a mixture of Erlang distributions with this variance.",
        ),
        "var_W": Meaning(
            symbol("var_Wq") + 1 / rate**2, "The wait and the service are independent, so their variances add."
        ),
        "tail_Wq": Meaning(waits(ErlangTail(stages, joint, t)), f"{_STAGES}; departures then form a Poisson stream."),
        "tail_W": in_system,
        "lst_Wq": Meaning(
            1 - P_wait + waits((joint / (joint + s)) ** stages),
            f"{_STAGES}, and the transforms of these exponential stages multiply.",
        ),
        "lst_W": Meaning(
            symbol("lst_Wq") * rate / (rate + s),
            "The wait and the service are independent, so their transforms multiply.",
        ),
    }


def _impatient(servers: Expr, service: Service) -> dict[str, Meaning]:
    stages, joint, patience = j - servers + 1, servers * service.rate, service.abandonment
    served = joint / (joint + stages * patience)
    late = served * ThinningTail(stages, joint + patience, patience, t)
    return {
        "P_abandon": Meaning(patience * Lq / throughput, "Each waiting customer gives up at the same rate."),
        "tail_Wq": Meaning(
            exp(-patience * t) * _waiting(ThinningTail(stages, joint, patience, t), servers, Seen),
            "A customer still waits if their patience has lasted, and those ahead have not all been served or left.",
        ),
        "service_level": Meaning(
            1 - symbol("P_abandon") - _waiting(late, servers, Seen),
            "Take away those who give up, and those who are served later. A customer who is served has outlasted "
            "each stage of the wait, which adds their own rate of giving up to the rate of every stage.",
        ),
    }


def _moment(order: int, variable: str, servers: Expr, rate: Expr) -> Meaning:
    if variable.startswith("L"):
        power = Mean(j**order, 0, oo) if variable == "L" else _waiting((j - servers) ** order, servers)
        return Meaning(power, "A moment weights a power of the count by the probability of each state.")

    def wait(m: int) -> Expr:
        return _waiting(RisingFactorial(j - servers + 1, m) / (servers * rate) ** m, servers, Seen) if m else S.One

    if variable == "Wq":
        return Meaning(wait(order), f"{_STAGES}, so the wait is a mixture of Erlang distributions.")
    terms = (binomial(order, m) * wait(order - m) * factorial(m) / rate**m for m in range(order + 1))
    return Meaning(Add(*terms), "Expand the power of the wait plus the independent, exponential service.")
