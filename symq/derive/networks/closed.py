"""Closed networks: a fixed number of jobs circulates among the stations, and may think between rounds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from sympy import Add, Expr, Max, Min, S, Symbol

from symq.algebra.equations import isolate
from symq.algebra.precision import cached_property
from symq.core.formula import Formula, Requirement, equation, inlined
from symq.core.sources import LITTLE, OPERATIONAL_LAWS
from symq.derive.networks import solving, steps
from symq.derive.networks.arguments import NetworkShape
from symq.derive.networks.network import D_max, D_sum, MeasureRule, Network, R_min, X_max, knee
from symq.derive.networks.nodes import Residence, countable
from symq.derive.networks.recursions import System
from symq.derive.networks.stations import by_class, class_numbers, is_list, listed, read_entry, symbol_of
from symq.symbols import N, symbol

MAX_POLYNOMIAL_WORK = 2 * 10**7  # terms times operations, past which no rational function is written out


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

    closed = True

    def _count_classes(self) -> int:
        return len(listed("population", self.population)) if is_list(self.population) else 1

    def _workload(self) -> dict[Symbol, Expr]:
        """A map from the symbols of each class's population N and think time Z to their stated values."""
        found = {}
        for role, stem in (("population", "N"), ("think", "Z")):
            for job_class, value in by_class(role, getattr(self, role), self.job_classes).items():
                name = symbol_of(stem, None, job_class)
                found[name] = read_entry(role, name, value)
        return found

    def _keywords_for(self, shape: NetworkShape) -> dict[str, Any]:
        """The constructor's arguments for a network of this shape. Several classes each get a symbol N_r and Z_r."""
        if shape.classes == 1:
            return shape.keywords()
        population, think = ([symbol_of(stem, None, r) for r in class_numbers(shape.classes)] for stem in "NZ")
        return {**shape.keywords(), "population": population, "think": think}

    def specialise(self, values: Mapping[str, object]) -> tuple[Self, dict[str, object]]:
        """The network that the arguments describe, and the arguments left as values, with think times 0 unless given.

        If there is a value for every parameter, it is a copy that skips the slow building of rational functions.
        """
        model, rest = super().specialise(values)
        if not values:
            return model, rest
        think_times = {symbol_of("Z", None, job_class).name for job_class in model.job_classes}
        rest |= {name: 0 for name in model.parameters if name in think_times and name not in rest}
        has_every_value = len(rest) >= len(model.parameters)
        return model._for_numbers if has_every_value else model, rest

    @cached_property
    def _for_numbers(self) -> Self:
        """The network without its rational functions, which are slow to build and are not needed for numbers."""
        if self._polynomial_system is None:
            return self
        twin = replace(self)
        vars(twin)["_polynomial_system"] = None
        return twin

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        found = list(self._ranges)
        if self.has_several_classes:
            for job_class in self.job_classes:
                total = Add(*(symbol_of("D", station, job_class) for station in self.stations))
                found.append(Requirement(total > 0, f"class {job_class} must visit a station"))
        return tuple(found)

    @property
    def assumptions(self) -> tuple[str, ...]:
        found = self._assumptions_about(
            "A fixed number of jobs circulates, each thinking for a time of any distribution before it starts again."
        )
        if any(value.has(N) for name, value in self._quantities.items() if name != N):
            return *found, "A demand that depends on N keeps its value at N throughout the recursion."
        return found

    @cached_property
    def system(self) -> System:
        """The network in its own symbols."""
        think_times = (symbol_of("Z", None, job_class) for job_class in self.job_classes)
        return System(
            population=tuple(symbol_of("N", None, job_class) for job_class in self.job_classes),
            think=tuple(S.Zero if self._quantities[name] == 0 else name for name in think_times),
            servers=tuple(map(self.servers_at, self.stations)),
            demands=tuple(tuple(symbol_of("D", i, r) for r in self.job_classes) for i in self.stations),
        )

    @cached_property
    def _polynomial_system(self) -> System | None:
        """The network with its known numbers put in, ready to be solved in polynomials of its demands.

        It is None if a population or a number of servers is a symbol, if every time is already a number, or if the
        polynomials would be too large.
        """
        definitions = {line.symbol: line.expr for line in self.definitions}

        def known(names: Sequence[Expr]) -> tuple[Expr, ...]:
            """Each quantity's number or symbol, or the quantity itself if it stands for a longer expression."""
            values = {name: inlined(name, definitions) for name in names}
            return tuple(values[name] if values[name].is_Rational or values[name].is_Symbol else name for name in names)

        population, think, servers, demands = self.system
        found = countable(System(known(population), known(think), known(servers), tuple(map(known, demands))))
        if found is None or all(time.is_Rational for time in found.times()):
            return None
        terms = solving.terms(found)
        is_small = terms <= solving.MAX_TERMS and terms * solving.operations(found, False) <= MAX_POLYNOMIAL_WORK
        return found if is_small else None

    def _system_rules(self) -> dict[Symbol, MeasureRule]:
        """The rule for each class's throughput, X = N / (R + Z), and for a single class the asymptotic bounds."""
        why = "By the response-time law, each of the jobs completes once in a response time and a think time."
        rules = {
            symbol_of("X", None, job_class): MeasureRule(jobs / (symbol_of("R", None, job_class) + think), why, LITTLE)
            for job_class, jobs, think in zip(self.job_classes, self.system.population, self.system.think, strict=True)
        }
        return rules if self.has_several_classes else rules | self._bounds()

    def _bounds(self) -> dict[Symbol, MeasureRule]:
        """The asymptotic bounds on the throughput and the response time, and the population at which they meet."""
        think = self.system.think[0]
        without_waiting, saturated = N / (D_sum + think), 1 / D_max
        ceilings = [without_waiting, saturated] if self.queueing_stations else [without_waiting]
        why = "No job is faster than one that never waits, and no server is busy more than all the time."
        rules = {X_max: MeasureRule(Min(*ceilings, evaluate=False), why, OPERATIONAL_LAWS)}

        # The response time falls as the throughput rises, so each ceiling on the one is a floor on the other.
        law = equation(X_max, N / (R_min + think))
        floors = [isolate(ceiling - law.rhs, R_min) for ceiling in ceilings]
        why = "Put the bound on the throughput into the response-time law."
        rules[R_min] = MeasureRule(Max(*floors, evaluate=False), why, LITTLE, solved_from=law)

        if self.queueing_stations:
            meeting = equation(without_waiting.subs(N, knee), saturated)
            why = "The knee is the population at which the two bounds on the throughput are equal."
            rules[knee] = MeasureRule(isolate(meeting.lhs - meeting.rhs, knee), why, solved_from=meeting)
        return rules

    def derive(self, name: str) -> Formula:
        return self._rational_function(name) or super().derive(name)

    def _time_at_queue(self, station: int, job_class: int) -> Formula:
        """The formula of a class's residence time at a station, as a node that solves the network when evaluated."""
        time, column = symbol_of("T", station, job_class), self.job_classes.index(job_class)
        body = Residence.of(station - 1, column, self.system)
        return self._result(
            time.name, body, lambda: steps.closed_station(self.system, station, column, equation(time, body))
        )

    @cached_property
    def _mean_values(self) -> dict[str, steps.MeanValue]:
        """The measures that the recursions give directly: each class's throughput, and its times and queues."""
        places = [(stem, None) for stem in "XR"] + [(stem, station) for station in self.stations for stem in "TQ"]
        return {
            symbol_of(stem, station, job_class).name: steps.MeanValue(stem, station, column)
            for stem, station in places
            for column, job_class in enumerate(self.job_classes)
        }

    def _rational_function(self, name: str) -> Formula | None:
        """The formula of a throughput, a time or a queue as a ratio of polynomials in the demands.

        It is None for any other measure, or if the network cannot be solved in polynomials.
        """
        wanted = self._mean_values.get(name)
        if wanted is None or self._polynomial_system is None:
            return None
        found = solving.in_polynomials(self._polynomial_system)
        whole, fewer = found.solved.whole, found.solved.fewer[wanted.column]
        queues = [row[wanted.column] for row in found.solved.queues]
        queue = sum(queues) if wanted.station is None else queues[wanted.station - 1]
        # With G(N) as `whole`, G with one job of the class fewer as `fewer`, and Q G(N) as `queue`: X = fewer/whole and
        # Q = queue/whole. A time is Q/X, by Little's law.
        above, below = {"X": (fewer, whole), "Q": (queue, whole)}.get(wanted.stem, (queue, fewer))
        result = equation(symbol(name), found.ratio(above, below))
        # A pool with a server for every job was solved as a delay, and the steps must say the same.
        pairs = zip(self.system.servers, self._polynomial_system.servers, strict=True)
        as_solved = self.system._replace(servers=tuple(S.Infinity if used is None else own for own, used in pairs))
        return self._result(name, result.rhs, lambda: steps.rational_function(as_solved, found.proved, wanted, result))
