"""The operational laws (Denning and Buzen, 1978), solved for whatever follows from what is given."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from sympy import Add, Eq, Expr, Ge, Gt, Le, S, Symbol, count_ops

from symq.algebra.equations import isolate
from symq.algebra.precision import cached_property
from symq.core.formula import Definition, Formula, Requirement, Step, equation, used_definitions
from symq.core.model import Model
from symq.core.parameters import Missing
from symq.core.sources import LITTLE, OPERATIONAL_LAWS
from symq.derive.networks.arguments import checked_count
from symq.derive.networks.stations import MAX_STATIONS, meaning, symbol_of
from symq.errors import InvalidParameter, TooLarge, UnknownName, suggestion
from symq.symbols import lam, quantity, symbol

X, R, Z, L, T_obs, C_0 = map(symbol, ("X", "R", "Z", "L", "T_obs", "C_0"))
N = Symbol("N", positive=True)  # a measured population is a mean, and need not be whole
_OF_STATION = re.compile(r"[VSDBCXRTQUc]_([1-9]\d{0,8})", re.ASCII)
_IMPOSSIBLE = (
    "; no system has all these values at once. If you changed one to make a prediction, the measured ones would "
    "change with it: use the model closed, with every station's demand"
)


class OperationalLaw(NamedTuple):
    name: str
    left: Expr
    right: Expr

    @property
    def symbols(self) -> set[Symbol]:
        return self.left.free_symbols | self.right.free_symbols


def _station_laws(i: int, servers: Expr) -> list[OperationalLaw]:
    visits, service, demand, flow, visit, time, queue, busy, work, done = (symbol_of(stem, i) for stem in "VSDXRTQUBC")
    return [
        OperationalLaw("the utilization law", busy, service * flow / servers),
        OperationalLaw("the forced-flow law", flow, visits * X),
        OperationalLaw("the definition of demand", demand, visits * service),
        OperationalLaw("the demand law", busy, demand * X / servers),
        OperationalLaw("Little's law", queue, flow * visit),
        OperationalLaw("the definition of residence time", time, visits * visit),
        OperationalLaw("Little's law", queue, X * time),
        OperationalLaw("the definition of utilization", busy, work / (servers * T_obs)),
        OperationalLaw("the definition of throughput", flow, done / T_obs),
        OperationalLaw("the definition of service time", service, work / done),
        OperationalLaw("the definition of the visit ratio", visits, done / C_0),
        OperationalLaw("the definition of demand", demand, work / C_0),
    ]


_SYSTEM_LAWS = [
    OperationalLaw("the response-time law", R, N / X - Z),
    OperationalLaw("Little's law", L, X * R),
    OperationalLaw("Little's law", N, L + X * Z),
    OperationalLaw("flow balance", X, lam),
    OperationalLaw("the definition of throughput", X, C_0 / T_obs),
]


def _steps(unknown: Symbol, value: Expr, law: OperationalLaw | None) -> Iterator[Step]:
    """How one quantity follows from a law."""
    if law is None:
        yield Step("No think time is given, so take it to be zero.", equation(unknown, value), basis="given")
        return
    stated = equation(law.left, law.right)
    if law.name.startswith("the definition"):
        yield Step(f"By {law.name},", stated, basis="given")
    else:
        yield Step(f"By {law.name},", stated, basis="cited", source=LITTLE if law.name == LITTLE else OPERATIONAL_LAWS)
    if unknown != law.left:
        yield Step("Solve for {0}.", equation(unknown, value), inline=(unknown,))


def _stations(names: "tuple[str, ...]") -> list[int]:
    found = sorted({int(match[1]) for name in names if (match := _OF_STATION.fullmatch(name))})
    if len(found) > MAX_STATIONS:
        raise TooLarge(f"a network may have at most {MAX_STATIONS} stations, not {len(found)}; merge some")
    return found


def _symbol(name: str) -> Symbol:
    return N if name == "N" else symbol(name)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class OperationalLaws(Model):
    """The utilization, forced-flow, demand, response-time and Little's laws. The arguments say what is `known`.

    >>> OperationalLaws()["R"].evaluate(U_1=0.8, S_1=0.005, V_1=10, N=1000, Z=60)
    5/2
    """

    known: tuple[str, ...] = ("X", "N", "Z", "V_1", "S_1", "R_1")
    _chosen: bool = False
    _whole: int = 0  # the number of stations, if the arguments say that there are no others

    @cached_property
    def symbols(self) -> tuple[Symbol, ...]:
        return tuple(map(_symbol, self.known))

    @cached_property
    def _laws(self) -> list[OperationalLaw]:
        every = range(1, self._whole + 1)
        servers = {i: symbol_of("c", i) if f"c_{i}" in self.known else S.One for i in every or _stations(self.known)}
        sums = [
            OperationalLaw("the general response-time law", R, Add(*(symbol_of("T", i) for i in every))),
            OperationalLaw("the count of jobs at the stations", L, Add(*(symbol_of("Q", i) for i in every))),
        ]
        own = (law for i, count in servers.items() for law in _station_laws(i, count))
        return [*own, *_SYSTEM_LAWS, *(sums if every else ())]

    @cached_property
    def _found(self) -> dict[Symbol, tuple[Expr, OperationalLaw | None]]:
        """Each quantity that follows, in order, with the law that gave it. Z is 0 if nothing else fixes it."""
        found: dict[Symbol, tuple[Expr, OperationalLaw | None]] = {}
        known, depth = set(self.symbols), dict.fromkeys(self.symbols, 0)
        while True:
            # With Z taken as 0, the law N = L + X Z says nothing about X.
            usable = [law for law in self._laws if law.left != N or found.get(Z, (0, True))[1]]
            ready = {law: sum(depth.get(x, 0) for x in law.symbols) for law in usable if len(law.symbols - known) == 1}
            if ready:
                law = min(ready, key=ready.__getitem__)  # the shortest argument
                (x,) = law.symbols - known
                depth[x] = ready[law] + 1
                root = law.right if x == law.left else isolate(law.left - law.right, x)
                found[x] = min((root.expand(), root), key=count_ops), law  # type: ignore[union-attr]
            elif Z not in known and not {N, L} <= known:
                found[x := Z] = S.Zero, None
            else:
                return found
            known.add(x)

    @cached_property
    def abbreviations(self) -> tuple[Definition, ...]:
        return tuple(Definition(x, expr, meaning(x)) for x, (expr, _) in self._found.items())

    @cached_property
    def relations(self) -> tuple[Eq, ...]:
        """The laws that were not needed, which must hold too."""
        used, known = [law for _, law in self._found.values()], {*self.symbols, *self._found}
        return tuple(Eq(*law[1:], evaluate=False) for law in self._laws if law not in used and law.symbols <= known)

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        known, stations = {*self.symbols, *self._found}, _stations(self.known)
        limits = [
            (Gt, x, S.Zero, f"by {law.name}, {x} = {self._found[x][0]}")
            for x in (R, X, L)
            if (law := self._found.get(x, (0, None))[1])
            and self._found[x][0].has(Add)
            and not self._found[x][0].is_positive
        ]
        limits += (
            [(Ge, Z, S.Zero, "a job's cycle is no shorter than its response")]
            if self._found.get(Z, (0, None))[1]
            else []
        )
        for i in stations:
            limits += [(Le, symbol_of("U", i), S.One, "no server is busy more than all the time")]
            limits += [(Ge, symbol_of("R", i), symbol_of("S", i), "a visit is no shorter than its service")]
            limits += [(Ge, symbol_of("T", i), symbol_of("D", i), "a job stays no less than its demand")] * (
                symbol_of("S", i) not in known or symbol_of("R", i) not in known
            )
        times = [next((x for x in (symbol_of("T", i), symbol_of("D", i)) if x in known), S.Zero) for i in stations]
        limits += [(Ge, R, Add(*times), "a response includes the time at every station")] * any(times)
        queues = [x for i in stations if (x := symbol_of("Q", i)) in known and X not in known]
        limits += [(Ge, L if L in known else N, Add(*queues), "the stations hold only the jobs there are")] * bool(
            queues
        )
        return tuple(
            Requirement(kind(left, right, evaluate=False), why + _IMPOSSIBLE)
            for kind, left, right, why in limits
            if left.free_symbols | right.free_symbols <= known
        )

    @property
    def assumptions(self) -> tuple[str, ...]:
        return ("As many jobs leave each station as arrive at it. Nothing is assumed about distributions.",)

    @cached_property
    def measures(self) -> tuple[str, ...]:
        found = [
            x.name
            for x, (_, law) in self._found.items()
            if law and (x != lam or X not in self.symbols and not self._chosen)
        ]
        return tuple(found)

    def offers(self, name: str) -> bool:
        return bool(self._found.get(_symbol(name), (0, None))[1])

    def specialise(self, values: Mapping[str, object]) -> tuple[Self, dict[str, object]]:
        values = dict(values)
        whole = checked_count("stations", values.pop("stations"), MAX_STATIONS) if "stations" in values else self._whole
        known = (*(x.name for x, _ in self.fixed if x.name not in values), *values)
        if whole and (beyond := [i for i in _stations(known) if i > whole]):
            raise InvalidParameter(f"stations = {whole}, but station {beyond[0]} has values; count them all", whole)
        if not values or (self._chosen and set(known) == set(self.known) and whole == self._whole):
            return self, values
        if (known, whole) not in self._variants:
            model = replace(self, known=known, _chosen=True, _whole=whole)
            names = sorted(
                {x.name for law in (*model._laws, *_station_laws(1, symbol_of("c", 1))) for x in law.symbols}
            )
            for name in (name for name in known if name not in names):
                remedy = suggestion(name, names, f"it takes {', '.join(names)}")
                raise InvalidParameter(f"{self.name} has no parameter {name[:40]!r}; {remedy}", name)
            self._variants[known, whole] = model
        return self._variants[known, whole], values

    @cached_property
    def _variants(self) -> dict[tuple, Self]:
        return {}

    def synonyms(self, given: set[str]) -> dict[str, str]:
        """A station with no number is station 1; and with no visits either, it is the whole system."""
        whole = {"throughput": "X", "X_0": "X", "W": "R", "Q": "L", "T": "T_obs", "utilization": "U_1"}
        alone = {"S": "D_1", "ES": "D_1", "C": "C_0"} if given.isdisjoint(("V", "V_1", "S_1")) else {"S": "S_1"}
        return whole | {stem: f"{stem}_1" for stem in "UVDB"} | alone

    def given(self, /, **values: object) -> Self:
        model, rest = self.specialise(values)
        return Model.given(model, **rest)

    def _mentioning(self, name: str) -> list[OperationalLaw]:
        laws = [*(law for i in _stations((name,)) for law in _station_laws(i, S.One)), *self._laws]
        return [law for law in laws if any(x.name == name for x in law.symbols)]

    def __getitem__(self, name: str) -> Formula:
        """Until the arguments say what is known, any quantity can be asked for."""
        if isinstance(name, str) and self._chosen and name in self.known:
            return self.formula(name, _symbol(name), [Step("It is given.", basis="given")])
        if isinstance(name, str) and not self._chosen and not self.offers(name) and (laws := self._mentioning(name)):
            others = sorted(x.name for x in laws[0].symbols if x.name != name)
            return self.specialise(dict.fromkeys(others))[0][name]
        return super().__getitem__(name)

    def _unknown(self, name: str) -> UnknownName:
        known = {*self.symbols, *(self._found if name != "Z" else ())}
        lacking = [sorted(x.name for x in law.symbols - known if x.name != name) for law in self._mentioning(name)]
        if not (lacking := [names for names in lacking if names]):
            entry = quantity(name)
            if entry and entry.is_measure:
                bound = name in ("X_max", "R_min", "knee", "bottleneck", "D_max", "D_sum")
                return UnknownName(
                    f"no operational law gives {name}; use {'closed or open' if bound else 'a queue'}", name
                )
            return super()._unknown(name)
        fewest = dict.fromkeys(" and ".join(names) for names in lacking if len(names) == min(map(len, lacking)))
        ways, count = list(fewest)[:4], max(_stations(self.known), default=0)
        if 0 < count <= MAX_STATIONS and not self._whole and replace(self, _whole=count).offers(name):
            ways.append(f"stations={count} if there are no others")
        raise Missing(
            f"{name} does not follow from {', '.join(self.known)}; add {', or '.join(ways)}",
            min(lacking, key=len),
        )

    def derive(self, name: str) -> Formula:
        own, lines = _symbol(name), {line.symbol: line for line in self.abbreviations}

        used = {line.symbol for line in used_definitions([own], lines.get)}
        *first, last = dict.fromkeys(law.name for x, (_, law) in self._found.items() if x in used and law)
        label = f"{lines[own].meaning}; by {' and '.join(filter(None, (', '.join(first), last)))}"
        label += ", with Z = 0" * (Z in used and not self._found[Z][1])

        def derivation() -> Iterator[Step]:
            for x, (expr, law) in self._found.items():
                if x in used:
                    yield from _steps(x, expr, law)

        return self.formula(name, self._found[own][0], derivation, label=label if self._chosen else "")
