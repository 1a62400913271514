"""Queues in which service starts at once, whose numbers depend on the service time only through its mean.

These are Kelly's symmetric queues (Reversibility and Stochastic Networks, section 3.3).
"""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

from sympy import Expr, S, Symbol

from symq.algebra.precision import cached_property
from symq.core.formula import Definition, Formula, Requirement, Step
from symq.core.sources import BUSY_PERIOD, INSENSITIVITY
from symq.derive.birth_death import BirthDeath
from symq.derive.distributions.measures import COUNTS, FLOWS, MAX_ORDER, MEANS, MOMENT, QUEUE_COUNTS, moment_of
from symq.derive.distributions.queue import GeneralQueue
from symq.derive.embedded import busy
from symq.derive.forms import AsInChain, NumericForm
from symq.derive.method import cite, conclude, define, named
from symq.errors import InvalidModel
from symq.symbols import ES, ES2, K, a, c, lam, mu, n, rho, symbol, t

_NUMBERS = ("p0", "P_block", *FLOWS, *MEANS, "var_L", "std_L", *COUNTS, *QUEUE_COUNTS, "pgf")
_ASSUMPTIONS = {
    "own server": "Arrivals are Poisson, and each admitted customer has a server of their own at once.",
    "sharing": "Arrivals are Poisson, and all present share the server equally. The wait is the stay less the service.",
    "preemptive": "Arrivals are Poisson, and each takes the server at once; an interrupted service later resumes.",
}
_INSENSITIVE = Step(
    "Service starts at once, and so the numbers present depend on the service time only through its mean. They are "
    "those of exponential service with the rate {0}.",
    inline=(1 / ES,),
    basis="cited",
    source=INSENSITIVITY,
)


@dataclass(frozen=True, eq=False, repr=False)
class SymmetricQueue(GeneralQueue):
    """Poisson arrivals, each of whom starts service at once. `service` is a `Distribution`, or None for any.

    `discipline` is "own server", with `servers` c or infinite; "sharing" of one server; or "preemptive", in which the
    latest arrival takes the one server.

    >>> SymmetricQueue(discipline="sharing")["W"].evaluate(lam=1, ES="3/4")
    3
    """

    service: Any = None
    discipline: str = "own server"
    servers: Any = 1
    listed_moments: ClassVar[int] = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        allowed = (c, S.Infinity) if self.discipline == "own server" else (1,)
        if self.discipline not in _ASSUMPTIONS or self.servers not in allowed:
            raise InvalidModel(
                'use the discipline "own server" with c or oo servers, or "sharing" or "preemptive" with 1'
            )

    @cached_property
    def _chain(self) -> BirthDeath:
        """The queue with exponential service that has the same numbers present: M/M/1, M/M/c/c or M/M/infinity."""
        if self.servers == 1:
            return BirthDeath(birth=lam, death=mu)
        chain = BirthDeath(birth=lam, death=n * mu, servers=self.servers, capacity=c if self.servers == c else None)
        return chain.given(**{name.name: value for name, value in self.fixed if name == c})

    @property
    def _queue_symbols(self) -> tuple[Symbol, ...]:
        return (lam, c) if self.servers == c else (lam,)

    @property
    def _symbols(self) -> tuple[Symbol, ...]:
        """The parameters. Processor sharing with an open distribution needs only the mean service time."""
        return (lam, ES) if self.law is None and self.discipline == "sharing" else super()._symbols

    def _in_mean(self, expr: Expr) -> Expr:
        """A result of the exponential queue, with its rate mu written as 1 over the mean service time."""
        return expr.xreplace({mu: 1 / self.main.mean})

    @property
    def _loads(self) -> tuple[Definition, ...]:
        return tuple(named(line.symbol, self._in_mean(line.expr)) for line in self._chain.abbreviations)

    @property
    def _equivalents(self) -> list[tuple[Symbol, Expr]]:
        """The other names that may be given as arguments, each with its value in the model's own parameters."""
        if self.servers == 1:
            return super()._equivalents
        return [(mu, 1 / ES), *([(a, rho * c), (K, c)] if self.servers == c else [])]

    @property
    def _stability(self) -> tuple[Requirement, ...]:
        return super()._stability if self.servers == 1 else ()

    @property
    def assumptions(self) -> tuple[str, ...]:
        lost = ["An arrival who finds every server busy is lost."] if self.servers == c else []
        return _ASSUMPTIONS[self.discipline], *lost, *self._descriptions

    @property
    def _listed(self) -> tuple[str, ...]:
        names = [name for name in _NUMBERS if name in self._chain.measures]
        if self.discipline != "sharing":
            names += ["var_W", "std_W"]
        if self.servers == 1:
            names.append("W_given")
        return *names, "busy_period"

    def _has(self, name: str) -> bool:
        """Whether this discipline has the measure. L has higher moments, and so has W unless the server is shared."""
        if not (moment := MOMENT.fullmatch(name)):
            return name in self._listed
        return (moment[2] == "W" and self.discipline != "sharing") or (moment[2] == "L" and self._chain.offers(name))

    def _obstacle(self, name: str) -> str:
        """Why the measure cannot be derived, or an empty string. A moment of the stay needs that of the service."""
        moment = MOMENT.fullmatch(name)
        order = 2 if name in ("var_W", "std_W") else 1
        if moment and moment[2] == "W":
            order = int(moment[1])
        return super()._obstacle(name) or self.main.lacks_moment(order)

    def numeric_form(self) -> NumericForm | None:
        """Say that the numbers present are best computed as in the exponential queue, or None if its mu would clash."""
        if any(name.name == mu.name for name in self._names.public.values()):
            return None  # the user's mu is not the chain's
        moments = (f"moment{order}_L" for order in range(1, MAX_ORDER + 1))
        return AsInChain(self._chain, tuple((name, name) for name in (*_NUMBERS, *moments)))

    def _derive_any(self, name: str) -> Formula:
        """The measures of the number present are those of the birth-death chain, by insensitivity."""
        if name not in _NUMBERS and not name.endswith("_L"):
            return super()._derive_any(name)
        source = self._chain[name]
        body = self._in_mean(source.body)
        own = {line.symbol for line in self._chain.definitions}
        others = (line for line in source.where if line.symbol not in own and not self.offers(line.symbol.name))
        lines = [replace(line, expr=self._in_mean(line.expr)) for line in others]
        last = [conclude(name, body, "Write it in the mean service time.")] if body != source.body else []
        return self.result(name, body, _INSENSITIVE, source, *last, where=lines, needs=source.requirements)

    def _derive(self, name: str) -> Formula:
        """The measures that the exponential queue does not give.

        They are the busy period, the mean stay W_given of a customer who needs a service of t, and the moments and the
        variance of the stay.
        """
        if name == "busy_period":
            return self._busy_period(lam)
        if name == "W_given":
            text = (
                "Those present have each service time in proportion to its length and its frequency. Little's law for "
                "the customers who need t then gives a stay in proportion to t."
            )
            step = cite(name, symbol("L") * t / rho, text, INSENSITIVITY)
            return self.result(name, self["L"].body * t / rho, "L", step, why="Put in the mean.")
        moment = MOMENT.fullmatch(name)
        order = int(moment[1]) if moment else 2
        if self.discipline == "own server":
            value = self.main.role.moment(order) if moment else ES2 - ES**2
            return self.general(name, value, define(name, value, "The stay is the service."))
        stay, value = moment_of("busy_period", order), busy.moment(order)
        if not moment:
            stay, value = stay - symbol("busy_period") ** 2, value - busy.moment(1) ** 2
        step = cite(
            name, stay, "A customer stays until all who came later have left: for one busy period.", BUSY_PERIOD
        )
        return self.general(name, busy.with_load(value), *busy.steps(order), step, why="Put in its moments.")
