"""G/G/c: the relations that are exact, around an approximate wait that is an input."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sympy import And, Eq, Expr, S, Symbol, sqrt

from symq.algebra.field import Field
from symq.core.formula import Definition, Formula, Requirement, Step, equation
from symq.core.model import Model
from symq.derive.distributions.kinds import Kind, squared_variation
from symq.derive.distributions.roles import ARRIVALS, SERVICE
from symq.derive.method import Method, Story, named
from symq.derive.service import erlang
from symq.derive.service.erlang import erlang_C
from symq.derive.service.mg1 import MG1
from symq.errors import InvalidModel
from symq.symbols import ES, ES2, Ca, Cs, a, c, lam, mu, rho, symbol


@dataclass(frozen=True, eq=False, repr=False)
class Approximate(Method):
    """Any arrivals and any service, with `wait` taken as the mean wait and labelled `approximation` wherever it counts.

    `wait` is in rho, ES, Ca, Cs, c and erlang_C, and `servers` is 1 or c. The queues for which it is exact are found
    by comparing it with their derived waits.

    >>> queue = Approximate(wait=ES * rho / (1 - rho) * (Ca**2 + Cs**2) / 2, approximation="Kingman's formula")
    >>> queue["W"].approximation, queue["utilization"].approximation
    ("Kingman's formula, exact for M/G/1 and D/D/1", '')
    """

    wait: Any
    approximation: str
    servers: Any = 1
    poisson: bool = False

    def __post_init__(self) -> None:
        if self.servers not in (1, c) or not self.approximation:
            raise InvalidModel("an approximation needs a name, and servers must be 1 or the symbol c", self.servers)
        if not isinstance(self.wait, Expr) or self.wait.free_symbols - {rho, ES, Ca, Cs, c, erlang_C}:
            raise InvalidModel("write the approximate wait in rho, ES, Ca, Cs, c and erlang_C", self.wait)

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return (lam, ES, *([] if self.poisson else [Ca]), Cs, *([c] if self.servers == c else []))

    @property
    def abbreviations(self) -> tuple[Definition, ...]:
        return named(rho, lam * ES / self.servers), named(a, lam * ES)

    @cached_property
    def relations(self) -> tuple[Eq, ...]:
        pairs = [(mu, 1 / ES), (ARRIVALS.mean, 1 / lam), (a, rho * self.servers)]
        pairs += [(x, S.One) for x in (c, Ca) if x not in self.symbols]
        return (*(equation(*pair) for pair in pairs), *SERVICE.relations(), *ARRIVALS.relations())

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        return (Requirement(rho < 1, stability=True),)

    @property
    def assumptions(self) -> tuple[str, ...]:
        arrivals = "Arrivals are Poisson." if self.poisson else "The times between arrivals are independent."
        return arrivals, "Service times are independent, and customers are served in order of arrival from one queue."

    def specialise(self, values: Mapping[str, object]) -> tuple[Model, dict[str, object]]:
        rest = SERVICE.as_moments(values)
        return self, rest if self.poisson else ARRIVALS.as_moments(rest)

    def of_kinds(self, arrivals: Kind | None, service: Kind | None) -> Model | None:
        squares = {x: squared_variation(kind) for x, kind in ((Ca, arrivals), (Cs, service)) if kind}
        if None in squares.values():
            return None
        return self._with(fixed=(*self.fixed, *((x, sqrt(value)) for x, value in squares.items())))

    @property
    def measures(self) -> tuple[str, ...]:
        return (*(["p0"] if self.servers == 1 else []), "throughput", "utilization", "L", "Lq", "W", "Wq")

    def offers(self, name: str) -> bool:
        return name in self.measures or (name == "erlang_C" and self.wait.has(erlang_C))

    def why_not(self, name: str) -> str:
        return "it depends on more than the first two moments, and only the mean wait is approximated"

    def _derive(self, name: str) -> Formula:
        if name == "erlang_C":
            body = erlang.waiting_probability().expr if self.servers == c else erlang.for_one_server()
            return self.result(name, body, erlang.shared_queue()["P_wait"], why="This is Erlang's C formula.")
        if name == "Wq":
            return self._wait()
        Wq, W = symbol("Wq"), symbol("W")
        in_service = Step(
            "By Little's law for the servers alone, the mean number in service is {0}.", inline=(lam * ES,)
        )
        results: dict[str, tuple[Expr, tuple[Story, ...], str]] = {
            "throughput": (lam, (), "Nobody is refused, so all who arrive are admitted."),
            "utilization": (rho, (in_service,), "A server is busy exactly when it holds one of them."),
            "p0": (1 - rho, ("utilization",), "The system is empty when the server is idle."),
            "W": (Wq + ES, ("Wq",), "Add the customer's own service; this step is exact."),
            "Lq": (lam * Wq, ("Wq",), "Use Little's law for the queue; this step is exact."),
            "L": (lam * W, ("W",), "Use Little's law for the whole system; this step is exact."),
        }
        body, source, why = results[name]
        return self.result(name, body, *source, why=why)

    def _wait(self) -> Formula:
        body = self.wait.xreplace({c: S(self.servers), **({Ca: S.One} if self.poisson else {})})
        exact = list(self._exact_cases(body))
        names = [queue for queue, _ in exact]
        listed = " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
        first = Step(f"No exact formula is known, so take {self.approximation} as given.")
        label = f"{self.approximation}, exact for {listed}" if exact else self.approximation
        return self.result("Wq", body, first, *(step for _, step in exact), approximation=label)

    def _exact_cases(self, body: Expr) -> Iterator[tuple[str, Step]]:
        """The queues whose derived wait the approximation is proved equal to."""
        one, servers = S.One, self.servers
        alone = erlang.for_one_server() if body.has(erlang_C) else erlang_C
        single = MG1()["Wq"].body.xreplace({ES2: ES**2 * (1 + Cs**2), lam: rho / ES})
        cases = [("M/G/1", {Ca: one, c: one, erlang_C: alone}, single)]
        if servers == c:
            cases.append(("M/M/c", {Ca: one, Cs: one}, erlang.shared_wait().xreplace({mu: 1 / ES})))
        if not self.poisson:  # evenly spaced arrivals always find a server free
            cases.append((f"D/D/{servers}", {Ca: S.Zero, Cs: S.Zero}, S.Zero))
        for queue, values, wait in cases:
            if not Field()(body.xreplace(values) - wait):
                text = f"It is exact for {queue}: there its difference from the derived wait reduces to zero."
                given = [equation(x, value) for x, value in values.items() if body.has(x) and x != erlang_C]
                yield queue, Step(text, equation(symbol("Wq"), wait), And(*given))
