"""Closed networks: a fixed population that circulates among the stations, thinking between jobs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from sympy import Add, Eq, Expr, Max, Min, S, Symbol

from symq.core.formula import Formula, Requirement, Step, inlined
from symq.derive.networks import solving, steps
from symq.derive.networks.arguments import Shape
from symq.derive.networks.network import D_max, D_sum, Network, Rule
from symq.derive.networks.nodes import Residence, countable
from symq.derive.networks.recursions import System
from symq.derive.networks.stations import MAX_CLASSES, entry, is_list, listed, named
from symq.errors import InvalidModel
from symq.symbols import N, symbol

Z = symbol("Z")


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ClosedNetwork(Network):
    """`population` jobs among stations that are single servers, pools of `servers`, or delays (servers "inf").

    A station has a demand, or a service time with visits, which `routing` may give instead. A demand may hold N. For
    several classes, `population`, `think` and each station's entries are lists with an entry for each class.

    The method is mean value analysis (Reiser and Lavenberg, 1980). For a population that is a number, each result is a
    rational function of the demands, proved equal to the one from the product form.

    >>> from sympy import symbols
    >>> print(ClosedNetwork(demands=symbols("a b"), population=2)["X"].expr)
    (a + b)/(a**2 + a*b + b**2)
    """

    population: Any = N
    think: Any = 0
    _expanded: bool = field(default=True)  # false for the twin that only gives numbers

    closed = True

    @cached_property
    def classes(self) -> list[int]:
        count = len(listed("population", self.population)) if is_list(self.population) else 1
        if not 1 <= count <= MAX_CLASSES:
            raise InvalidModel(f"population has {count} classes; give from 1 to {MAX_CLASSES}", count)
        return list(range(1, count + 1)) if count > 1 else [0]

    def _workload(self) -> dict[Symbol, Expr]:
        found, count = {}, len(self.classes)
        for role, stem in (("population", "N"), ("think", "Z")):
            value = getattr(self, role)
            for r, item in zip(
                self.classes, listed(role, value, count, "class") if is_list(value) else [value] * count, strict=True
            ):
                found[named(stem, None, r)] = entry(role, named(stem, None, r), item)
        return found

    def _shaped(self, shape: Shape) -> dict[str, Any]:
        if shape.classes == 1:
            return shape.keywords()
        own = {stem: [named(stem, None, r + 1) for r in range(shape.classes)] for stem in "NZ"}
        return {**shape.keywords(), "population": own["N"], "think": own["Z"]}

    def specialise(self, values: Mapping[str, object]) -> tuple[Self, dict[str, object]]:
        """Also fills in the think times, which are 0 unless given."""
        model, rest = super().specialise(values)
        if not values:
            return model, rest
        thinking = {named("Z", None, r).name for r in model.classes}
        rest |= {name: 0 for name in model.parameters if name in thinking and name not in rest}
        return model.unexpanded if len(rest) >= len(model.parameters) else model, rest

    @cached_property
    def unexpanded(self) -> Self:
        """The network without its rational functions, which are slow to build and are not needed for numbers."""
        return replace(self, _expanded=False) if self._countable else self

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        totals = {r: Add(*(named("D", i, r) for i in self.stations)) for r in self.classes if r}
        return *self._requirements, *(Requirement(x > 0, f"class {r} must visit a station") for r, x in totals.items())

    @property
    def assumptions(self) -> tuple[str, ...]:
        varying = any(value.has(N) for x, value in self._quantities.items() if x != N)
        return (
            *self._about_size,
            "A fixed number of jobs circulates, each thinking for a time of any distribution before it starts again.",
            "Each station is a delay, shares its servers among the jobs present, or serves them in order of arrival "
            "with exponential times" + (" whose mean is the same for every class." if len(self.classes) > 1 else "."),
            *(["A demand that depends on N keeps its value at N throughout the recursion."] if varying else []),
        )

    @cached_property
    def system(self) -> System:
        """The network in its own symbols."""
        think = (named("Z", None, r) for r in self.classes)
        return System(
            tuple(named("N", None, r) for r in self.classes),
            tuple(S.Zero if self._quantities[x] == 0 else x for x in think),
            tuple(map(self.servers_at, self.stations)),
            tuple(tuple(named("D", i, r) for r in self.classes) for i in self.stations),
        )

    @cached_property
    def _countable(self) -> System | None:
        """The network with what is known put in, if its rational functions can be written out."""
        definitions = {line.symbol: line.expr for line in self.definitions}

        def plainest(row: Sequence[Expr]) -> tuple[Expr, ...]:
            values = (inlined(x, definitions) for x in row)
            return tuple(v if v.is_Rational or v.is_Symbol else x for x, v in zip(row, values, strict=True))

        jobs, think, servers = map(plainest, self.system[:3])
        found = countable(System(jobs, think, servers, tuple(map(plainest, self.system.demands))))
        if not (found and self._expanded) or all(x.is_Rational for row in (found.think, *found.demands) for x in row):
            return None
        size = solving.terms(found)
        return found if size <= solving.MAX_TERMS and size * solving.operations(found, False) <= 2 * 10**7 else None

    def _rules(self) -> dict[Symbol, Rule]:
        rules: dict[Symbol, Rule] = {}
        for r, jobs, think in zip(self.classes, *self.system[:2], strict=True):
            why = "By the response-time law, each of the jobs completes once in a response time and a think time."
            rules[named("X", None, r)] = jobs / (named("R", None, r) + think), why
        if len(self.classes) > 1:
            return rules
        think = self.system.think[0]
        light, heavy = [N / (D_sum + think), D_sum], [1 / D_max, N * D_max - think]
        bounds = [(light[k], heavy[k]) if self.queues else (light[k],) for k in range(2)]
        rules[symbol("X_max")] = (
            Min(*bounds[0], evaluate=False),
            "No job is faster than one that never waits, and no server is busy more than all the time.",
        )
        rules[symbol("R_min")] = (
            Max(*bounds[1], evaluate=False),
            "Put the bound on the throughput into the response-time law.",
        )
        if self.queues:
            rules[symbol("knee")] = (
                (D_sum + think) / D_max,
                "Set the two bounds on the throughput equal, and solve for N.",
            )
        return rules

    def derive(self, name: str) -> Formula:
        return self._rational(name) or super().derive(name)

    def _residence(self, station: int, r: int) -> Formula:
        own = named("T", station, r)
        if self.servers_at(station) is S.Infinity:
            demand = named("D", station, r)
            return self._result(own.name, demand, [Step("Nobody waits at a delay.", Eq(own, demand, evaluate=False))])
        body = Residence.of(station - 1, max(r - 1, 0), self.system)
        return self._result(own.name, body, lambda: steps.residence(self.system, own, body))

    def _rational(self, name: str) -> Formula | None:
        """A throughput, time or queue as a rational function of the demands."""
        own = symbol(name)
        places = [(i, r) for i in (None, *self.stations) for r in self.classes]
        place = next(((i, r) for i, r in places if own in (named(stem, i, r) for stem in ("TQ" if i else "XR"))), None)
        if not (place and self._countable):
            return None
        found, (i, r) = solving.in_polynomials(self._countable), place
        whole, fewer = found.solved.whole, found.solved.fewer[max(r - 1, 0)]
        queues = [row[max(r - 1, 0)] for row in found.solved.queues]
        above = fewer if name[0] == "X" else queues[i - 1] if i else sum(queues)
        body = found.ratio(above, whole if name[0] in "XQ" else fewer)

        def derivation() -> Iterator[Step]:
            yield from steps.rational(self.system, found.proved)
            yield Step("This leaves", Eq(own, body, evaluate=False))

        return self._result(name, body, derivation)
