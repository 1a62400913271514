"""A model in numbers: a few fixed points, and the value of each of its quantities there.

The values of a formula at these points are its fingerprint. The points are far from every special case: they have three
or more servers, room for two or more to wait, and a service time that is not exponential where it need not be.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from sympy import Dummy, Expr, Function, Rational, S, Symbol, sqrt

from symq.algebra import numbers
from symq.algebra.precision import cached_property
from symq.claims.budget import SENSELESS
from symq.claims.check.reading.floats import FloatEvaluator, NoMeaning, NoValue, compiled, whole
from symq.claims.check.reading.solved_chains import Rate, SolvedChain
from symq.core.formula import Formula
from symq.core.model import Model
from symq.core.nodes import At
from symq.errors import SymqError
from symq.library import catalog
from symq.parse.table import argument_of
from symq.symbols import ES, ES2, EV, EV2, Ca, Cs, Cv, K, N, a, c, lam, mu, n, quantity, rho, symbol

MAX_LIBRARY_STATE = 15  # the library's formulas are too slow to be summed over all the states
MAX_LIBRARY_TIME = 40  # in mean service times; beyond it, some waiting-time distributions have very many terms
MAX_VARIED = 100  # other points at which one evaluation may solve a queue
BIRTH, DEATH, ERLANG_B, ERLANG_C = map(symbol, ("birth", "death", "erlang_B", "erlang_C"))
LINE_RATE = symbol("line_rate")  # in bits a second; it cancels from every right formula
Cs2, Ca2, EA, var_S, std_S, var_A, std_A = map(symbol, ("Cs2", "Ca2", "EA", "var_S", "std_S", "var_A", "std_A"))

# How each parameter follows from others, whatever the model.
_IDENTITIES: dict[str, tuple[Expr, ...]] = {
    "lam": (1 / EA, a * mu, rho * c * mu),
    "mu": (1 / ES, lam / a, lam / (c * rho)),
    "ES": (1 / mu,),
    "EA": (1 / lam,),
    "a": (lam * ES,),
    "rho": (a / c,),
    "Cs2": (Cs**2, ES2 / ES**2 - 1, var_S / ES**2),
    "Cs": (sqrt(Cs2),),
    "ES2": (ES**2 * (1 + Cs2),),
    "ES3": (ES**3 * (1 + Cs2) * (1 + 2 * Cs2),),  # that of a gamma distribution
    "var_S": (std_S**2, ES**2 * Cs2),
    "std_S": (sqrt(var_S),),
    "Ca2": (Ca**2, var_A * lam**2),
    "Ca": (sqrt(Ca2),),
    "var_A": (std_A**2, Ca2 / lam**2),
    "std_A": (sqrt(var_A),),
    "EV2": (EV**2 * (1 + Cv**2),),
    "EV3": (EV**3 * (1 + Cv**2) * (1 + 2 * Cv**2),),
    "Cv": (sqrt(EV2 / EV**2 - 1),),
}
# Each column is one point. `service` and `arrivals` are the stages of the Erlang distribution that stands for any.
_POINTS = {
    "rho": (0.28125, 0.59375, 0.34375, 0.53125),  # most readings fail at the first, so its series are the shortest
    "mu": (1.375, 0.8125, 2.25, 1.75),
    "c": (3, 4, 5, 3),
    "K": (7, 6, 9, 8),
    "N": (9, 11, 10, 12),
    "k": (2, 5, 3, 4),
    "service": (2, 5, 3, 4),
    "arrivals": (5, 3, 4, 2),
    "t": (0.7, 1.3, 0.45, 0.9),
    "p": (0.9, 0.95, 0.99, 0.97),
    "z": (0.3, 0.55, 0.7, 0.45),
    "s": (0.6, 1.7, 0.35, 1.1),
}


class OfMember(Function):
    """`OfMember(quantity, i)`: the quantity of class or station i."""


class Varied(Function):
    """`Varied(meaning, parameter, value)`: a meaning at another value of a parameter, as in B(c - 1, a)."""


class OfQueue(Varied):
    """`OfQueue(meaning, name)`: a meaning for another queue with the same rates, as in W_{M/M/1}."""


def busy_enough(load: float, servers: float) -> float:
    """A load for many servers at which customers wait about as often as they do at this load with a few.

    At a fixed load, waiting would become so rare that an error in its terms was lost in the rounding.
    """
    return 1 - (1 - load) / math.sqrt(max(servers / 5, 1))


def arbitrary(name: str, place: int) -> float:
    """A value between 0.2 and 0.7 that depends on a name and on the number of a point, and on nothing else."""
    seed = sum((position + 3) * ord(letter) ** 2 for position, letter in enumerate(name))
    return 0.2 + 0.5 * ((seed * 0.6180339887 + place * 0.4142135623 * (1 + seed % 7)) % 1)


@dataclass(frozen=True, eq=False)
class SampledQueue:
    """A model, with what must be fixed before it has numbers.

    `members` is the number of its classes or stations. The classes are `alike` if they have one exponential service
    time, and `reversed` if the last has the highest priority. `idle` sets a network's think time to zero. `rates` make
    it a birth-death chain with no pattern in its rates, which stands for every such chain.
    """

    model: Model
    name: str
    members: int = 0
    alike: bool = False
    reversed: bool = False
    idle: bool = False
    rates: tuple[Expr, Expr] | None = None

    @cached_property
    def parameters(self) -> frozenset[str]:
        """The names of the model's own parameters."""
        return frozenset(parameter.name for parameter in self.model.symbols)

    @cached_property
    def is_birth_death(self) -> bool:
        """Whether it has a birth rate and a death rate in each state."""
        return hasattr(self.model, "birth")

    @cached_property
    def is_network(self) -> bool:
        """Whether its members are stations."""
        return "V_1" in self.parameters

    @cached_property
    def is_approximate(self) -> bool:
        """Whether the library has only an approximation for its mean wait."""
        return "Cs" in self.parameters and self.model["Wq"].approximate

    @cached_property
    def ways(self) -> Mapping[str, list[Expr]]:
        """For each name that is no measure, the expressions that may give its value."""
        ways = defaultdict(list)
        for definition in self.model.definitions:
            ways[definition.symbol.name].append(definition.expr)
        for relation in self.model.relations:
            if relation.lhs.is_Symbol:
                ways[relation.lhs.name].append(relation.rhs)
        for name, identities in _IDENTITIES.items():
            ways[name] += identities
        return dict(ways)

    @cached_property
    def points(self) -> tuple["SamplePoint", ...]:
        """The fixed points. A queue with limited room has more: two at a load of exactly 1, and one overloaded."""
        points = [point for place in range(len(_POINTS["rho"])) if (point := self._point(place))]
        if "K" in self.parameters:
            points += [point.varied("rho", load) for point, load in zip(points, (1.0, 1.0, 1.375), strict=False)]
        return tuple(points)

    @cached_property
    def extreme_points(self) -> tuple["SamplePoint", ...]:
        """The fixed points, and each under a very light and a very heavy load. An inequality is tried at these."""
        if self.is_network and "N" in self.parameters:
            return (*self.points, *(point.varied("N", size) for point in self.points[:2] for size in (1.0, 2.0, 40.0)))
        loads = (0.02, 0.98, 3.0) if not self.members else ()
        return (*self.points, *(point.varied("rho", load) for point in self.points[:2] for load in loads))

    def _point(self, place: int) -> "SamplePoint | None":
        """The point in one column of `_POINTS`, with arbitrary values for other parameters; None if it is unstable."""
        column = {name: float(values[place]) for name, values in _POINTS.items()}
        fixed = {parameter.name: float(value) for parameter, value in self.model.fixed}
        servers = fixed.get("c", min(column["c"], fixed.get("K", 9), fixed.get("N", 9)))
        servers = servers if "c" in self.parameters else 1.0
        given = {name: column[name] for name in ("mu", "service", "arrivals", "t", "p", "z", "s")}
        given |= {name: column[name] + max(servers - 5, 0) for name in ("K", "N", "k") if name in self.parameters}
        given |= {"c": servers, "lam": busy_enough(column["rho"], servers) * servers * column["mu"]}
        for member in range(1, self.members + 1):
            mean = 1 / column["mu"] if self.alike else arbitrary(f"S{member}", place)
            given |= {f"ES_{member}": mean, f"S_{member}": mean, f"lam_{member}": arbitrary(f"L{member}", place) / 2}
            given[f"ES2_{member}"] = mean**2 * (2 if self.alike else 1 + arbitrary(f"C{member}", place))
        if self.members:
            given["classes"] = float(self.members)
        if self.members and not self.is_network:
            del given["lam"]
        if self.members and not self.alike:
            del given["mu"]
        for name in self.parameters - given.keys() - _IDENTITIES.keys():
            is_count = any(parameter.name == name and parameter.is_integer for parameter in self.model.symbols)
            given[name] = column["c"] if is_count else 3 * arbitrary(name, place)
        given |= {"Z": 0.0} if self.idle else {}
        defaults = {"Cs2": 1 / column["service"], "Ca2": 1 / column["arrivals"], "Cv": column["z"]}
        defaults[LINE_RATE.name] = 10 * column["s"]
        if self.members:
            defaults = {"Cs2": 1.0} if self.alike else {}
        for _ in range(6):  # lighten the load until the queue is stable
            point = SamplePoint(self, given | fixed, defaults, place)
            if point.is_admissible:
                return point
            given = {name: value / 2 if re.fullmatch(r"lam(_\d)?", name) else value for name, value in given.items()}
        return None

    @cache  # noqa: B019 - queues live as long as the process
    def has(self, meaning: Expr) -> bool:
        """Whether a meaning makes sense for this queue. No formula is derived to tell."""
        if meaning == c and "c" not in self.parameters:
            return False
        if meaning == K - c and self._never_waits:
            return False
        if isinstance(meaning, Varied):
            lacks_population = meaning.args[1] == N and "N" not in self.parameters  # R(N - 1) would equal R(N)
            return not lacks_population and self.has(meaning.args[0])
        members = {member: symbol(f"{member.args[0].name}_1") for member in meaning.atoms(OfMember)}
        names = {name.name for name in meaning.xreplace(members).atoms(Symbol) if not isinstance(name, Dummy)}
        return bool(self.points) and all(map(self._has_name, names))

    @property
    def _never_waits(self) -> bool:
        return getattr(self.model, "servers", 1) in (getattr(self.model, "capacity", None), S.Infinity)

    def _has_name(self, name: str) -> bool:
        """Whether a quantity is one that a formula about this queue could sensibly have in it."""
        if self.rates:
            return name in ("p0", "p_n", "L", "W", "throughput", "tail_L", "cdf_L", "birth", "death", "n")
        if name in ("Cs", "Cs2", "std_S", "var_S", "ES2") and not self.parameters & {"Cs", "ES2", "ES2_1", "k"}:
            return False  # a formula that has it is about a more general queue
        if name in ("Ca", "Ca2", "std_A", "var_A") and "Ca" not in self.parameters:
            return False
        if name in ("P_wait", "Lq", "Wq") and self._never_waits or name == "Z" and self.idle:
            return False  # it is 0, and would make formulas hold that are wrong
        if name == "P_block" and name not in self.model.measures:
            return False
        if name in (ERLANG_B.name, ERLANG_C.name):
            return "c" in self.parameters
        if name in (BIRTH.name, DEATH.name):
            return self.is_birth_death
        if name == "n" or self.model.offers(name):
            return True
        try:
            return self.points[0].value(name) is not None
        except NoValue:
            return False


@cache
def sampled(model: Model) -> tuple[SampledQueue, ...]:
    """The ways to put a model into numbers. One with classes or stations has several, and the formulas choose."""
    if model.name in ("laws", "closed", "open"):
        stations = {f"{stem}_{station}": 1 for stem in "SV" for station in (1, 2, 3)}
        closed, opened = (catalog.model(name).specialise(stations)[0] for name in ("closed", "open"))
        networks = (SampledQueue(closed, "closed", 3), SampledQueue(closed, "closed", 3, idle=True))
        return (*networks, SampledQueue(opened, "open", 3))
    if symbol("classes") in model.symbols:
        two, three = (model.specialise({f"lam_{classes}": 1})[0] for classes in (2, 3))
        return (
            SampledQueue(two, model.name, 2),
            SampledQueue(two, model.name, 2, alike=True),
            SampledQueue(three, model.name, 3),
            SampledQueue(three, model.name, 3, reversed=True),
        )
    return (SampledQueue(model, model.name),)


@cache
def any_chain() -> SampledQueue:
    """The stand-in for a birth-death chain with any rates."""
    rates = lam * (n + 3) / (n + 2), mu * (3 * n + 4) / (2 * n + 3)
    return SampledQueue(catalog.model("M/M/1"), "birth-death", rates=rates)


class SamplePoint:
    """A queue at `given` values. Other parameters follow from those, or else take their `defaults`."""

    def __init__(
        self, queue: SampledQueue, given: Mapping[str, float], defaults: Mapping[str, float], place: int = 0
    ) -> None:
        self.queue, self.given, self.defaults, self.place = queue, given, defaults, place
        self._known: dict[tuple[str, float | None], float] = {}
        self._sought: set[str] = set()
        self._varied: dict[tuple[str, float], SamplePoint] = {}

    def varied(self, name: str, value: float) -> "SamplePoint":
        """The point with one parameter changed. A load is changed through the arrival rate."""
        if (name, value) not in self._varied:
            changes = {name: value}
            if name in ("a", "rho"):
                changes = {"lam": value * self.value("mu") * (self.value("c") if name == "rho" else 1)}
            self._varied[name, value] = SamplePoint(self.queue, {**self.given, **changes}, self.defaults, self.place)
        return self._varied[name, value]

    def in_unit(self, length: float) -> "SamplePoint":
        """The same queue, with time measured in a unit of this length."""
        powers = {name: entry.time if (entry := quantity(name)) else 0 for name in self.given}
        given = {name: value / length ** powers[name] for name, value in self.given.items()}
        return SamplePoint(self.queue, given, self.defaults, self.place)

    @cache  # noqa: B019 - few points are asked for another queue's
    def of_queue(self, name: str) -> "SamplePoint":
        """The point of another of the library's queues at the same parameters."""
        try:
            queue = sampled(catalog.model(name))[0]
        except SymqError:
            raise NoValue from None
        given = {**self.given, **{parameter.name: float(value) for parameter, value in queue.model.fixed}}
        if "c" not in queue.parameters and given.get("c") != 1:
            raise NoValue  # one server in place of several may or may not be as fast as them all
        return SamplePoint(queue, given, self.defaults, self.place)

    @cached_property
    def is_admissible(self) -> bool:
        """Whether the queue is stable: its chain has a steady state, or none of its model's requirements fails."""
        if self.queue.is_birth_death:
            return self.chain is not None
        for requirement in self.queue.model.requirements:
            try:
                if not VocabularyEvaluator(self)(requirement.relation):
                    return False
            except NoValue:
                continue
        return True

    def value(self, name: str, argument: float | None = None) -> float:
        """A parameter or a measure. `argument` is the measure's own, such as the n of p_n."""
        if name in self.given:
            return self.given[name]
        if (name, argument) not in self._known:
            is_measure = self.queue.model.offers(name) or name in ("birth", "death", "erlang_B", "erlang_C")
            self._known[name, argument] = self._measure(name, argument) if is_measure else self._parameter(name)
        return self._known[name, argument]

    def _parameter(self, name: str) -> float:
        """A parameter that is not given, by the first way that does not lead back to it."""
        if name in self._sought:
            raise NoMeaning(name)
        self._sought.add(name)
        try:
            for way in self._ways(name):
                try:
                    return VocabularyEvaluator(self)(way)
                except NoValue:
                    continue
        finally:
            self._sought.remove(name)
        if name not in self.defaults:
            raise NoMeaning(name)
        return self.defaults[name]

    def _ways(self, name: str) -> Iterator[Expr]:
        """The expressions that may give a parameter. One class's follow as those of a single queue do."""
        yield from self.queue.ways.get(name, ())
        stem, _, member = name.rpartition("_")
        for way in _IDENTITIES.get(stem, ()) if member.isdigit() and self.queue.members else ():
            yield way.xreplace({part: symbol(f"{part.name}_{member}") for part in way.free_symbols - {c}})

    def _measure(self, name: str, argument: float | None) -> float:
        """A measure: from the chain in numbers if that gives it, and otherwise from the library."""
        if name in ("erlang_B", "erlang_C"):
            return _erlang(name, whole(self.value("c")), self.value("a"))
        if not self.is_admissible:
            raise NoValue
        if self.chain and (value := self.chain.measure(name, argument)) is not None:
            return value
        if self.queue.is_network and self.given.get("N") == 0:
            return 0.0
        return self._from_library(name, argument)

    def _from_library(self, name: str, argument: float | None) -> float:
        """The value of the formula that the library derives."""
        if argument is not None and name in ("p_n", "tail_L", "cdf_L") and argument > MAX_LIBRARY_STATE:
            raise NoValue
        if argument is not None and name.endswith(("_W", "_Wq")) and argument * self.value("mu") > MAX_LIBRARY_TIME:
            raise NoValue
        try:
            formula, entry = self.queue.model[name], quantity(name)
            if formula.approximate and not self.queue.is_approximate:
                raise NoValue  # a formula is not to be judged by an estimate
            values = {}
            for part in _leaves(formula):
                is_argument = argument is not None and entry is not None and part.name == entry.argument
                values[part] = Rational(repr(argument if is_argument else self.value(part.name)))
            return float(numbers.approximate(formula.body, values, formula.definitions, 17))
        except (SymqError, *SENSELESS):
            raise NoValue from None

    @cached_property
    def chain(self) -> SolvedChain | None:
        """The steady state, if the queue is a birth-death chain that has one."""
        model: Any = self.queue.model
        if not self.queue.is_birth_death:
            return None
        numbers = VocabularyEvaluator(self)
        try:
            last = math.inf if model.capacity is None else whole(numbers(model.capacity))
            birth, death = map(self._rate, self.queue.rates or (model.birth, model.death))
            return SolvedChain(birth, death, last, compiled(model.servers)(numbers))
        except (NoValue, *SENSELESS):
            return None

    def _rate(self, rate: Expr) -> Rate:
        """A birth or death rate as a function of the state."""
        if not rate.has(n):
            constant = VocabularyEvaluator(self)(rate)
            return lambda _: constant
        numbers, function = VocabularyEvaluator(self), compiled(rate)

        def rate_in(state: int) -> float:
            numbers.index = float(state)
            return function(numbers)

        return rate_in

    def indices(self) -> range:
        """The states, classes or stations at which a formula with a free index is tried."""
        if self.queue.members:
            return range(1, self.queue.members + 1)
        servers = int(self.given.get("c", 1))
        last = self.chain.last if self.chain else self.given.get("K", math.inf)
        return range(max(servers - 8, 0), int(min(last, servers + (3 if last == math.inf else 12))) + 1)


@lru_cache(maxsize=1024)
def _leaves(formula: Formula) -> frozenset[Symbol]:
    """The parameters and arguments that a formula depends on."""
    return formula.expr.free_symbols


@lru_cache(maxsize=1024)
def _erlang(name: str, servers: int, load: float) -> float:
    """Erlang's B or C at any arguments, from the library's loss and delay systems."""
    model, measure = ("M/M/c/c", "P_block") if name == "erlang_B" else ("M/M/c", "P_wait")
    if servers < 0:
        raise NoValue
    if servers == 0:
        return 1.0
    return SamplePoint(sampled(catalog.model(model))[0], {"lam": load, "mu": 1.0, "c": servers}, {}).value(measure)


@cache
def _argument_of(name: str) -> Symbol | None:
    """`argument_of` by name, which is much the quicker to look up."""
    return argument_of(symbol(name))


class VocabularyEvaluator(FloatEvaluator):
    """Evaluates expressions in symq's vocabulary at a point. `index` is the value of the free index n."""

    def __init__(self, point: SamplePoint, index: float | None = None) -> None:
        super().__init__()
        self.point, self.index, self.varied = point, index, 0

    def symbol(self, symbol: Symbol) -> float:
        """The value of a quantity at the point."""
        name = symbol.name
        if name == "n":
            if self.index is None:
                raise NeedsIndex
            return self.index
        argument = _argument_of(name)
        return self.point.value(name, None if argument is None else self.symbol(argument))

    def function(self, node: Expr) -> float:
        """The value of a measure at an argument, of a member's quantity, or of a meaning at another point."""
        queue = self.point.queue
        if isinstance(node, At):
            return self.point.value(node.args[0].name, self(node.args[1]))
        if isinstance(node, OfMember):
            member = whole(self(node.args[1]))
            if not 1 <= member <= queue.members:
                return 0.0  # so that a sum without limits ends with the last member
            return self.point.value(f"{node.args[0].name}_{queue.members + 1 - member if queue.reversed else member}")
        if isinstance(node, Varied):
            self.varied += 1
            if self.varied > MAX_VARIED:
                raise NoValue
            here, (meaning, what, *value) = self.point, node.args
            self.point = here.varied(what.name, self(*value)) if value else here.of_queue(what.name)
            try:
                return self(meaning)
            finally:
                self.point = here
        raise NoValue


class NeedsIndex(NoValue):
    """An expression has a free index, and no value was given for it."""
