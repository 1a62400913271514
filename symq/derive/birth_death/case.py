"""One region of a chain, at one choice of its singular parameters: the field in which its sums are done."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from sympy import Add, Dummy, Eq, Expr, Integral, Mul, S, Sum, Symbol, exp, factorial

from symq.algebra.domain import Domain, is_integer_linear
from symq.algebra.field import Field
from symq.algebra.layout import Layout, length
from symq.algebra.nodes import i, j
from symq.algebra.rational import Proviso, Rat
from symq.derive.birth_death.measures import NAMED, NAMED_BY_STATE, Meaning, Service, meaning
from symq.derive.birth_death.nodes import ErlangTail, Mean, Refused, Seen, SojournTail, ThinningTail, birth_rate
from symq.derive.birth_death.regions import Region
from symq.derive.birth_death.weights import segment_weights
from symq.symbols import a, n, quantity, rho, symbol

PLAIN_TERMS = 9
p0, throughput = symbol("p0"), symbol("throughput")
u = Dummy("u", dummy_index=3, positive=True)


@dataclass(frozen=True)
class Summed:
    """A sum over states as it was posed, and what it came to."""

    posed: Expr
    value: Rat


@dataclass(frozen=True)
class Written:
    """A definition with the weights put in, and with its sums done. Both still name p0 and other measures."""

    posed: Expr
    value: Rat
    sums: tuple[Summed, ...]


class RegionCase:
    """Sums over the states of one region. `values` are the singular parameters that have been put in."""

    def __init__(
        self,
        region: Region,
        service: Service | None,
        abbreviations: Mapping[Symbol, Expr],
        telescope: bool = True,
        values: Mapping[Symbol, Expr] | None = None,
        by_state: bool = False,
    ) -> None:
        self.by_state = by_state
        self.region, self.service, self.abbreviations, self.telescope = region, service, abbreviations, telescope
        self.values = dict(values or {})
        self.field = Field(region.domain, abbreviations)
        self.layout = Layout(self.field, thorough=len(region.when) < 2 and len(region.segments) < 4)
        self.weights = segment_weights(region, self.layout)
        self._measures: dict[str, Rat] = {}
        self._branches: dict[Expr, tuple[Symbol, Expr, RegionCase] | None] = {}

    def meaning(self, name: str) -> Meaning:
        found = self._shortcut(name) or meaning(name, self.region.servers, self.service)
        put = [form.xreplace(self.values) for form in (found.definition, *found.alternatives)]
        return Meaning(put[0], found.reason, tuple(put[1:]))

    def _shortcut(self, name: str) -> Meaning | None:
        """What the measure comes to in a chain whose form spares it the general argument."""
        region, births = self.region, {segment.birth for segment in self.region.segments}
        birth = self.region.segments[0].birth
        if name == "throughput" and not self.by_state and region.top is S.Infinity:
            return Meaning(self.layout.product(birth), "Nobody is refused, so this is the arrival rate.")
        if name == "throughput" and not self.by_state and region.refused != 0:
            admitted = self.layout.product(birth) * (1 - symbol("P_block"))
            return Meaning(admitted, "All who are not refused are admitted.")
        if name == "utilization" and not self.by_state and self.service and self.service.abandonment == 0:
            busy = throughput / (region.servers * self.service.rate)
            return Meaning(busy, "Little's law, for the servers alone, gives the share of them that are busy.")
        if name == "P_block" and not self.by_state and region.refused != 0:
            reason = "Poisson arrivals see time averages, and are refused in the last state."
            return Meaning(Mean(1, region.top, region.top), reason)
        if name == "P_block" and len(births) == 1 and not birth.diff(n).has(n):
            reason = "Arrivals are refused in the last state. Their rate is linear, so its mean follows from that of n."
            return Meaning(Refused() / self.layout.product(birth.subs(n, symbol("L"))), reason)
        if region.top == region.servers and name.endswith(("_wait", "Lq", "Wq", "_W")):
            nothing = {symbol(x): S.Zero for x in ("P_wait", "Lq", "Wq", "var_Wq")}
            return Meaning(meaning(name, S.Infinity, self.service).definition.xreplace(nothing), "Nobody waits.")
        return None

    def names_for(self, name: str) -> tuple[str, ...]:
        """The measures that this one's formula may be written over."""
        order = NAMED_BY_STATE if self.by_state else NAMED
        others = tuple(x for x in order if x != "L" or "_W" not in name)
        return order[: order.index(name)] if name in order else order[:1] if name == "p_n" else others

    @cached_property
    def normalisation(self) -> list[Summed]:
        """The total weight of each segment. That they converge is known from here on."""
        sums = list(self._sums(S.One, S.Zero, S.Infinity, self.region.domain))
        provisos = {proviso for entry in sums for proviso in entry.value.provisos}
        margins = [(x, Proviso("nonzero", x) not in provisos) for kind, x in provisos if kind == "positive"]
        self.field.domain = Domain(self.field.domain.facts + tuple(sorted(margins, key=str)))
        return sums

    @cached_property
    def total(self) -> Rat:
        return sum((entry.value for entry in self.normalisation), self.field.number(0))

    def measure(self, name: str) -> Rat:
        """The value of a measure, in the parameters and generators alone."""
        if name not in self._measures:
            self._measures[name] = (
                1 / self.total if name == "p0" else self.resolved(self.written(self.meaning(name).definition).value)
            )
        return self._measures[name]

    def is_plain(self, value: Rat) -> bool:
        """Whether a measure's value is simple enough to be written out in other formulas, not named."""
        return value.size <= PLAIN_TERMS and not self.field.generators(value)

    def resolved(self, value: Rat, only_plain: bool = False) -> Rat:
        """The value with the measures in it replaced by theirs: all, or the plain ones."""
        for index in sorted(value.variables):
            item = self.field.items[index]
            if item.is_Symbol and (entry := quantity(item.name)) and entry.is_measure:
                known = self.measure(item.name)
                if not only_plain or self.is_plain(known):
                    value = value.subs(index, known)
        return value if only_plain else value.given(self.total.provisos)

    def written(self, definition: Expr, within: Domain | None = None) -> "Written":
        field, done, posed, log = self.field, {}, {}, []
        self.normalisation  # noqa: B018 - its sums come first, so that they are the generators
        for node in sorted(definition.atoms(Mean, Seen, Refused), key=str):
            if isinstance(node, Refused):
                last = self.weights[-1].subs(n, self.region.top) if self.region.refused != 0 else S.Zero
                posed[node] = self.layout.product(self.region.refused) * last * p0
                done[node] = field(posed[node])
                continue
            sums = self._node(node, within or self.region.domain)
            log += sums
            scale = p0 / throughput if isinstance(node, Seen) else p0
            posed[node] = scale * Add(*(entry.posed for entry in sums))
            done[node] = field(scale) * sum((entry.value for entry in sums), field.number(0))
        return Written(definition.xreplace(posed), self._assemble(definition, done), tuple(log))

    def _assemble(self, expr: Expr, done: dict[Expr, Rat]) -> Rat:
        if expr in done or not expr.has(Mean, Seen, Refused):
            return done[expr] if expr in done else self.field(expr)
        if expr.is_Pow:
            return self._assemble(expr.base, done) ** int(expr.exp)
        parts = [self._assemble(part, done) for part in expr.args]
        return sum(parts[1:], parts[0]) if expr.is_Add else self.field.product(parts)

    def _node(self, node: Expr, within: Domain) -> list[Summed]:
        f, lo, hi = node.args
        if isinstance(f, SojournTail):
            return self._sojourn(node, within)
        if isinstance(f, ErlangTail):
            return self._exchanged(f, lo) or list(self._sums(birth_rate[j] * f.written_out(), lo, hi, within))
        f = f.replace(lambda part: isinstance(part, ThinningTail), ThinningTail.written_out)
        return list(self._sums(birth_rate[j] * f if isinstance(node, Seen) else f, lo, hi, within))

    def _ranges(self, lo: Expr, hi: Expr, admitted: bool, within: Domain) -> Iterator[tuple[int, Expr, Expr]]:
        """The part of lo..hi in each segment. Every cut has a known place, so the domain can order them."""

        def ordered(low: Expr, high: Expr) -> bool:
            return high is S.Infinity or (low is not S.Infinity and within.nonnegative(high - low))

        for place, segment in enumerate(self.region.segments):
            end = segment.hi - int(admitted and segment is self.region.segments[-1])
            if not (ordered(end + 1, lo) or ordered(hi + 1, segment.lo)):
                yield place, lo if ordered(segment.lo, lo) else segment.lo, hi if ordered(hi, end) else end

    def _summand(self, f: Expr, place: int) -> Expr:
        birth = self.region.segments[place].birth.subs(n, j)
        return f.xreplace({birth_rate[j]: birth}) * self.weights[place].subs(n, j)

    def _sums(self, f: Expr, lo: Expr, hi: Expr, within: Domain) -> Iterator[Summed]:
        for place, start, stop in self._ranges(lo, hi, f.has(birth_rate), within):
            summand = self._summand(f, place)
            if start == stop:
                yield Summed(summand.subs(j, start), self.field(summand.subs(j, start)))
                continue
            nested = Mul(*(part for part in Mul.make_args(summand) if part.has(Sum)))
            outside, inside = self.layout.product(summand / nested).as_independent(j, as_Add=False)
            inside *= nested
            posed = Sum(inside, (j, start, stop))
            if not self.telescope or (inside.has(Sum) and not (stop - start).is_Integer):
                yield Summed(outside * posed, self.field(outside) * self.field.variable(posed))
            else:
                yield Summed(outside * posed, self.field.sums.total(summand, j, start, stop))

    def _exchanged(self, tail: ErlangTail, lo: Expr) -> list[Summed]:
        """A mixture of Erlang tails with the order of its two sums exchanged, if that closes it."""
        ranges = list(self._ranges(lo, S.Infinity, True, self.region.domain))
        if not self.telescope or len(ranges) != 1 or ranges[0][2] is not S.Infinity:
            return []
        _, rate, t = tail.args
        outside, inside = self.layout.product(self._summand(birth_rate[j], ranges[0][0])).as_independent(j)
        beyond = Sum(inside, (j, lo + i, S.Infinity))
        posed = outside * exp(-rate * t) * Sum((rate * t) ** i / factorial(i) * beyond, (i, 0, S.Infinity))
        value = self.field(posed)
        closed = not any(self.field.items[v].has(Sum) for v in self.field.generators(value))
        return [Summed(posed, value)] if closed else []

    def decay(self, value: Rat, t: Symbol) -> Rat | None:
        """r, if the value is a multiple of exp(-r t)."""
        rate = self.field.number(0)
        for part, power in value.factors()[1]:
            factor = self.field.polynomial(part)
            if isinstance(factor, exp):
                rate = rate - self.field(factor.args[0].diff(t)) * power
            elif factor.has(t):
                return None
        return None if self.field.depends(rate, t) else rate

    def _sojourn(self, node: Expr, within: Domain) -> list[Summed]:
        """Convolve the wait with the service: in closed form if the wait is exponential, else state by state."""
        field, (f, lo, hi) = self.field, node.args
        stages, servers, rate, t = f.args
        for wait in self._exchanged(ErlangTail(stages, servers * rate, t), lo):
            if (decay := self.decay(wait.value, t)) is not None:
                mass, r = field(field.expr(wait.value).subs(t, 0)), self.layout(decay)
                mixed = field(rate * exp(-r * t) - r * exp(-rate * t))
                posed = self.layout(mass) * (exp(-r * t) + Integral(r * exp(-r * u) * exp(-rate * (t - u)), (u, 0, t)))
                if decay == field(rate):
                    return [Summed(posed, mass * field((1 + rate * t) * exp(-rate * t)))]
                return [Summed(posed, mass * field.divided(mixed, field(rate) - decay))]
        sums = self._sums(birth_rate[j] * f.written_out(), lo, hi, within)
        return [Summed(entry.posed, entry.value.given(field.nonzero(field(servers - 1)))) for entry in sums]

    def equation(self, x: Symbol, value: Expr) -> Eq:
        """x = value as it is most briefly said: a = c - 1 for rho = (c - 1)/c."""
        sides = [(x, value)]
        if x == rho and a in self.abbreviations:
            sides.append((a, self.layout(self.abbreviations[a].xreplace({x: value}))))
        return Eq(*min(sides, key=lambda pair: length(pair[1])), evaluate=False)

    def branch(self, pivot: Expr) -> "tuple[Symbol, Expr, RegionCase] | None":
        """The parameter and the value at which `pivot` vanishes, and the case there; None if it never does."""
        if pivot not in self._branches:
            name, value = self._solve(pivot)
            put = {name: value}
            region = replace(self.region, domain=self.field.domain).subs(put)
            self._branches[pivot] = None
            if not region.domain.is_empty:
                short = {x: expr.xreplace(put) for x, expr in self.abbreviations.items()}
                values = {**{x: old.xreplace(put) for x, old in self.values.items()}, **put}
                service = self.service and self.service.subs(put)
                self._branches[pivot] = (
                    name,
                    value,
                    RegionCase(region, service, short, values=values, by_state=self.by_state),
                )
        return self._branches[pivot]

    def _solve(self, pivot: Expr) -> tuple[Symbol, Expr]:
        field = self.field
        preferred = ("z", "s", "rho", "a", "lam")
        for x in sorted(pivot.free_symbols - {n}, key=lambda x: (x.name not in preferred, x.name not in "zs", x.name)):
            root = field(pivot).root(field.index(x)) if not field.generators(field(pivot)) else None
            if root is None or pivot.has(n) or field.domain.sign(pivot.diff(x)) is None:
                continue
            if not x.is_integer or is_integer_linear(field.expr(root)):
                shown = self.layout(root)
                return x, self.layout.expanded(
                    root
                ) if shown.could_extract_minus_sign() and root.den.is_one() else shown
        raise Unsolvable(pivot)


class Unsolvable(Exception):
    """A singular value that cannot be written as `parameter = expression`."""
