"""Queues in which service starts at once, whose numbers depend on the service time only through its mean.

These are Kelly's symmetric queues (Reversibility and Stochastic Networks, section 3.3).
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

from sympy import Eq, Expr, Function, IndexedBase, Product, S, Symbol

from symq.algebra.nodes import j
from symq.core.formula import Definition, Formula, Requirement, Step, equation
from symq.derive.birth_death import BirthDeath
from symq.derive.method import conclude, named
from symq.derive.service import busy
from symq.derive.service.law import WithLaw
from symq.derive.service.mg1 import COUNTS
from symq.derive.service.moments import MAX_ORDER, MEANS, MOMENT
from symq.errors import InvalidModel
from symq.symbols import ES, ES2, K, a, c, lam, mu, n, rho, t

_NUMBERS = ("p0", "P_block", *MEANS, "var_L", "std_L", *COUNTS, "pgf")
_ASSUMPTIONS = {
    "own server": "Arrivals are Poisson, and each admitted customer has a server of their own at once.",
    "sharing": "Arrivals are Poisson, and all present share the server equally. The wait is the stay less the service.",
    "preemptive": "Arrivals are Poisson, and each takes the server at once; an interrupted service later resumes.",
}
_p, _age = IndexedBase("p"), IndexedBase("x")
_INSENSITIVE = (
    Step(
        "Add to the state the service {0} that each customer has had. Try a density in which these are independent, "
        "each in proportion to the probability {1} that a service lasts so long.",
        equation(Function("f")(n, Symbol("x")), _p[n] * Product(Function("G")(_age[j]) / ES, (j, 1, n))),
        inline=(_age[j], Function("G")(_age[j])),
    ),
    Step(
        "As a customer is served, the fall in this density is exactly the rate of finishing. What is left to balance "
        "is the arrivals, who start from no service at once. That gives the cut equations of exponential service with "
        "the same mean, whatever the distribution.",
        equation(mu, 1 / ES),
    ),
)


@dataclass(frozen=True, eq=False, repr=False)
class Symmetric(WithLaw):
    """`discipline` is "own server", with `servers` c or infinite; "sharing" of one server; or "preemptive" LCFS.

    >>> Symmetric(discipline="sharing")["W"].evaluate(lam=1, ES="3/4")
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
        if self.servers == 1:
            return BirthDeath(birth=lam, death=mu)
        chain = BirthDeath(birth=lam, death=n * mu, servers=self.servers, capacity=c if self.servers == c else None)
        return chain.given(**{x.name: value for x, value in self.fixed if x == c})

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        own = super().symbols[:2] if self.law is None and self.discipline == "sharing" else super().symbols
        return (*own, c) if self.servers == c else own

    @property
    def abbreviations(self) -> tuple[Definition, ...]:
        loads = (named(x.symbol, x.expr.xreplace({mu: 1 / self.mean})) for x in self._chain.abbreviations)
        return (*loads, *self._law_abbreviations)

    @cached_property
    def relations(self) -> tuple[Eq, ...]:
        if self.servers == 1:
            return super().relations
        pairs = [(mu, 1 / ES), *([(a, rho * c), (K, c)] if self.servers == c else [])]
        return (*self._law_relations, *(equation(*pair) for pair in pairs if pair[0] not in self.symbols))

    @property
    def _stability(self) -> tuple[Requirement, ...]:
        return super()._stability if self.servers == 1 else ()

    @property
    def assumptions(self) -> tuple[str, ...]:
        lost = "An arrival who finds every server busy is lost." * (self.servers == c)
        return tuple(filter(None, (_ASSUMPTIONS[self.discipline], lost, self._about_law)))

    @cached_property
    def measures(self) -> tuple[str, ...]:
        numbers = [name for name in _NUMBERS if name in self._chain.measures]
        times = [] if self.discipline == "sharing" else ["var_W", "std_W"]
        return tuple(
            name for name in (*numbers, *times, *["W_given"] * (self.servers == 1)) if not self._obstacle(name)
        )

    def offers(self, name: str) -> bool:
        if not (found := MOMENT.fullmatch(name)) or self._obstacle(name):
            return name in self.measures
        timed = found[2] == "W" and self.discipline != "sharing" and int(found[1]) <= MAX_ORDER
        return timed or (found[2] == "L" and self._chain.offers(name))

    def _obstacle(self, name: str) -> str:
        found = MOMENT.fullmatch(name)
        order = int(found[1]) if found and found[2] == "W" else 2 if name in ("var_W", "std_W") else 1
        return self._lacks_moment(order) or super()._obstacle(name)

    def derive(self, name: str) -> Formula:
        if name in _NUMBERS or name.endswith("_L"):
            source = self._chain[name]
            body = source.body.xreplace({mu: 1 / self.mean})
            own = {x.symbol for x in self._chain.definitions}
            others = (x for x in source.where if x.symbol not in own and not self.offers(x.symbol.name))
            lines = [replace(x, expr=x.expr.xreplace({mu: 1 / self.mean})) for x in others]
            last = [conclude(name, body, "Write it in the mean service time.")] if body != source.body else []
            return self.result(name, body, *_INSENSITIVE, source, *last, where=lines, needs=source.requirements)
        return super().derive(name)

    def _derive(self, name: str) -> Formula:
        if name == "W_given":
            why = (
                "In that density, those present have each service time in proportion to its length and its frequency. "
                "Little's law for the customers who need t then gives a stay in proportion to t."
            )
            return self.result(name, self["L"].body * t / rho, "L", why=why)
        found = MOMENT.fullmatch(name)
        order = int(found[1]) if found else 2
        if self.discipline == "own server":
            return self.general(name, self.role.moment(order) if found else ES2 - ES**2, why="The stay is the service.")
        value: Expr = busy.moment(order) if found else busy.moment(2) - busy.moment(1) ** 2
        why = "A customer stays until all who came later have left: for one busy period. Expand in the moments."
        return self.general(name, busy.written(value), busy.EQUATION, why=why)
