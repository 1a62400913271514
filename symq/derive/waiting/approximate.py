"""G/G/c: the relations that are exact, around an approximate wait that is an input."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from sympy import And, Eq, Expr, Max, Piecewise, S, Symbol, exp, log, sqrt

from symq.algebra.field import Field
from symq.algebra.precision import cached_property
from symq.core.formula import Definition, Formula, Requirement, Step, equation
from symq.core.model import Model
from symq.core.nodes import bound_s
from symq.core.sources import LITTLE
from symq.derive.distributions.inversion import DensityOnLattice, QuantileOnLattice, TailOnLattice
from symq.derive.distributions.letters import KendallLetter, law_of, squared_variation
from symq.derive.distributions.measures import FLOWS, MEANS, TIMES
from symq.derive.distributions.quadrature import FittedTransform
from symq.derive.distributions.roles import ARRIVALS, SERVICE
from symq.derive.embedded.gmc import GMc
from symq.derive.embedded.mg1 import MG1
from symq.derive.forms import AsInChain, NumericForm
from symq.derive.method import Method, cite, define, named
from symq.derive.waiting import erlang
from symq.derive.waiting.erlang import erlang_C
from symq.errors import InvalidModel
from symq.symbols import ES, ES2, Ca, Cs, a, c, lam, mu, p, rho, symbol, t

Wq, W, P_wait = map(symbol, ("Wq", "W", "P_wait"))
_EXPONENTIAL_WAIT = "an exponential wait for those who wait"


@dataclass(frozen=True, eq=False, repr=False)
class ApproximateQueue(Method):
    """Any arrivals and any service, with `wait` taken as the mean wait and labelled `approximation` wherever it counts.

    `wait` is in rho, ES, Ca, Cs, c and erlang_C, and `servers` is 1 or c. The queues for which it is exact are found
    by comparing it with their derived waits. `poisson` says that arrivals are Poisson. `exponential` says that service
    is exponential, so that the exact `GMc` takes over once the distribution of the arrivals is given.

    >>> queue = ApproximateQueue(wait=ES * rho / (1 - rho) * (Ca**2 + Cs**2) / 2, approximation="Kingman's formula")
    >>> queue["W"].approximation, queue["utilization"].approximation
    ("Kingman's formula, exact for M/G/1 and D/D/1", '')
    """

    wait: Any
    approximation: str
    servers: Any = 1
    poisson: bool = False
    exponential: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        if self.servers not in (1, c) or not self.approximation:
            raise InvalidModel("an approximation needs a name, and servers must be 1 or the symbol c", self.servers)
        if not isinstance(self.wait, Expr) or self.wait.free_symbols - {rho, ES, Ca, Cs, c, erlang_C}:
            raise InvalidModel("write the approximate wait in rho, ES, Ca, Cs, c and erlang_C", self.wait)

    @property
    def _known_spreads(self) -> dict[Symbol, Expr]:
        """The coefficients of variation that are fixed at 1: Ca for Poisson arrivals, Cs for exponential service."""
        return {spread: S.One for spread, is_known in ((Ca, self.poisson), (Cs, self.exponential)) if is_known}

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        spreads = (spread for spread in (Ca, Cs) if spread not in self._known_spreads)
        return (lam, ES, *spreads, *([c] if self.servers == c else []))

    @property
    def abbreviations(self) -> tuple[Definition, ...]:
        return named(rho, lam * ES / self.servers), named(a, lam * ES)

    @cached_property
    def relations(self) -> tuple[Eq, ...]:
        pairs = [(mu, 1 / ES), (ARRIVALS.mean, 1 / lam), (a, rho * self.servers)]
        pairs += [(name, S.One) for name in (c, Ca, Cs) if name not in self.symbols]
        return (*(equation(*pair) for pair in pairs), *SERVICE.relations(), *ARRIVALS.relations())

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        return (Requirement(rho < 1, stability=True),)

    @property
    def assumptions(self) -> tuple[str, ...]:
        arrivals = "Arrivals are Poisson." if self.poisson else "The times between arrivals are independent."
        service = "exponential" if self.exponential else "independent"
        return arrivals, f"Service times are {service}, and customers are served in order of arrival from one queue."

    @cached_property
    def _exact(self) -> GMc:
        """G/M/c itself, under this model's name."""
        servers = tuple(pair for pair in self.fixed if pair[0] == c) if self.servers == c else ((c, S.One),)
        return GMc(name=self.name, title=self.title, fixed=servers, aliases=self.aliases)

    def specialise(self, values: Mapping[str, object]) -> tuple[Model, dict[str, object]]:
        """The model that these arguments select, and the arguments that are left as values.

        With exponential service and a distribution of arrivals that allows it, that is the exact G/M/c. Otherwise each
        distribution is replaced by its first two moments.
        """
        if self.exponential and "arrivals" in values and not self.poisson:
            exact, rest = self._exact.specialise(values)
            if "Wq" in exact:
                return exact, rest
        rest = SERVICE.as_moments(values)
        return self, rest if self.poisson else ARRIVALS.as_moments(rest)

    def of_kinds(self, arrivals: KendallLetter | None, service: KendallLetter | None) -> Model | None:
        """The special case that these Kendall letters name, or None if they do not determine one.

        With exponential service, a letter for the arrivals gives the exact G/M/c. Otherwise each letter fixes a
        coefficient of variation.
        """
        if arrivals and self.exponential:
            law = law_of(arrivals, 1 / lam) if arrivals[0] != "H" else None
            return self._exact._with(arrivals=law) if law else None
        squares = {spread: squared_variation(letter) for spread, letter in ((Ca, arrivals), (Cs, service)) if letter}
        if None in squares.values():
            return None
        return self._with(fixed=(*self.fixed, *((spread, sqrt(value)) for spread, value in squares.items())))

    @property
    def measures(self) -> tuple[str, ...]:
        waits = (name for name in TIMES if name.endswith("Wq"))
        return (*(["p0"] if self.servers == 1 else []), *FLOWS, "P_wait", *MEANS, *waits)

    def offers(self, name: str) -> bool:
        """Whether it has the measure. The distribution of the stay and erlang_C are offered, though not listed."""
        return name in (*self.measures, *TIMES) or (
            name == "erlang_C" and (self.servers == c or self.wait.has(erlang_C))
        )

    def why_not(self, name: str) -> str:
        if self.exponential:
            return "it depends on the whole distribution of the time between arrivals; give arrivals= first"
        return "it depends on more than the first two moments, and only the times are approximated"

    def numeric_form(self) -> NumericForm | None:
        """Say that erlang_C is best computed in floating point as P_wait of the M/M/c chain."""
        return AsInChain(erlang.shared_queue(), (("erlang_C", "P_wait"),))

    def _derive(self, name: str) -> Formula:
        """The formula of a measure. The flows are exact, and the means follow exactly from the approximate wait."""
        if name == "erlang_C":
            body = erlang.waiting_probability().expr if self.servers == c else erlang.for_one_server()
            return self.result(name, body, define(name, body, "This is Erlang's C formula, as derived for M/M/c."))
        if name == "Wq":
            return self._wait()
        if name == "P_wait":
            body = erlang_C if self.servers == c else erlang.for_one_server()
            step = define(name, body, "Take the probability of waiting to be as with exponential times.")
            story = ("erlang_C", step) if self.servers == c else (step,)
            return self.result(name, body, *story, approximation="the probability of waiting with exponential times")
        if name in TIMES:
            return self._distribution(name)
        little = "By Little's law for the servers alone, each is busy for its share of the offered load."
        body, earlier, step = {
            "throughput": (lam, (), define(name, lam, "Nobody is refused, so all who arrive are admitted.")),
            "utilization": (rho, (), cite(name, rho, little, LITTLE)),
            "p0": (1 - rho, (), cite(name, 1 - rho, f"{little} Otherwise the system is empty.", LITTLE)),
            "W": (Wq + ES, ("Wq",), define(name, Wq + ES, "Add the customer's own service; this step is exact.")),
            "Lq": (lam * Wq, ("Wq",), cite(name, lam * Wq, "Use Little's law; this step is exact.", LITTLE)),
            "L": (lam * W, ("W",), cite(name, lam * W, "Use Little's law; this step is exact.", LITTLE)),
        }[name]
        return self.result(name, body, *earlier, step)

    def _distribution(self, name: str) -> Formula:
        """The approximate tail or density of Wq or W.

        Those who wait are taken to do so for an exponential time, with the mean Wq / P_wait. If Wq is zero, nobody
        waits. The stay adds a gamma service time, and is inverted numerically.
        """
        kind, _, variable = name.partition("_")
        delay = Wq / P_wait
        if variable == "Wq":
            tail = P_wait * exp(-t / delay)
            body = Piecewise((0, Eq(Wq, 0)), (tail if kind == "tail" else -tail.diff(t), True))
            text = "Take those who wait to do so for an exponential time, with the mean that gives the mean wait."
            label = _EXPONENTIAL_WAIT
        else:
            service = FittedTransform(bound_s, ES, Cs.xreplace(self._known_spreads) ** 2)
            transform = (1 - P_wait + P_wait / (1 + bound_s * delay)) * service
            body = (TailOnLattice if kind == "tail" else DensityOnLattice)(transform, t)
            text = (
                "Take an exponential wait for those who wait, and add a gamma service time with this mean and spread."
            )
            label = f"{_EXPONENTIAL_WAIT}, and a gamma service time"
        return self.result(name, body, "Wq", "P_wait", define(name, body, text), approximation=label)

    def _search(self, variable: str, tail: Formula) -> tuple[Expr, Expr | None]:
        """The expression that searches for a quantile, and its closed form or None.

        The wait's solves P_wait exp(-t P_wait / Wq) = 1 - p. The stay's is found numerically from its transform.
        """
        if variable == "W":
            return QuantileOnLattice(tail.body.args[0], p), None
        return super()._search(variable, tail)[0], Max(0, Wq / P_wait * log(P_wait / (1 - p)), evaluate=False)

    def _wait(self) -> Formula:
        """The approximate mean wait, labelled with its name and the queues for which it is shown to be exact."""
        body = self.wait.xreplace({c: S(self.servers), **self._known_spreads})
        exact = list(self._exact_cases(body))
        *others, last = [queue for queue, _ in exact] or [""]
        listed = f"{', '.join(others)} and {last}" if others else last
        label = f"{self.approximation}, exact for {listed}" if exact else self.approximation
        first = define("Wq", body, f"No exact formula is known, so take {self.approximation} as given.")
        earlier = ["erlang_C"] if body.has(erlang_C) else []
        return self.result("Wq", body, *earlier, first, *(step for _, step in exact), approximation=label)

    def _exact_cases(self, body: Expr) -> Iterator[tuple[str, Step]]:
        """The name of each queue for which the approximate wait `body` is exact, with the step that shows it.

        M/G/1, M/M/c and D/D/c are tried where they are special cases. Their values are put in, and the difference from
        their exact wait must be identically zero.
        """
        one, servers = S.One, self.servers
        alone = erlang.for_one_server() if body.has(erlang_C) else erlang_C
        single = MG1()["Wq"].body.xreplace({ES2: ES**2 * (1 + Cs**2), lam: rho / ES}).xreplace(self._known_spreads)
        cases = [] if self.exponential and servers == c else [("M/G/1", {Ca: one, c: one, erlang_C: alone}, single)]
        if servers == c:
            cases.append(("M/M/c", {Ca: one, Cs: one}, erlang.shared_wait().xreplace({mu: 1 / ES})))
        if not self._known_spreads:  # evenly spaced arrivals always find a server free
            cases.append((f"D/D/{servers}", {Ca: S.Zero, Cs: S.Zero}, S.Zero))
        for queue, values, wait in cases:
            special = body.xreplace(values)
            if not Field()(special - wait):
                given = [equation(name, value) for name, value in values.items() if body.has(name) and name != erlang_C]
                text = f"It is exact for {queue}{', where {0}' if given else ''}: it reduces to the derived wait."
                yield queue, Step(text, equation(special, wait), inline=(And(*given),) if given else ())
