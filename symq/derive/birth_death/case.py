"""One region of a chain, at one choice of its singular parameters: the field in which its sums are done."""

from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass, replace

from sympy import Add, Eq, Expr, Mul, S, Sum, Symbol

from symq.algebra.domain import Domain, is_integer_linear
from symq.algebra.layout import Layout, length
from symq.algebra.nodes import j
from symq.algebra.precision import cached_property
from symq.algebra.rational import Proviso, Rat
from symq.derive.birth_death.field import WeightField
from symq.derive.birth_death.measures import NAMED, NAMED_BY_STATE, Meaning, Service, meaning
from symq.derive.birth_death.nodes import Mean, OfStages, Refused, Seen, birth_rate
from symq.derive.birth_death.regions import Region
from symq.derive.birth_death.shortcuts import shortcut
from symq.derive.birth_death.weights import segment_weights
from symq.symbols import a, n, quantity, rho, s, symbol, z

PLAIN_TERMS = 9  # a measure with no more terms than this is written out in other formulas, not named
p0, throughput = symbol("p0"), symbol("throughput")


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


@dataclass(frozen=True)
class SingularCase:
    """The case in which a parameter has a value at which the usual derivation divides by zero."""

    equation: Eq
    case: "RegionCase"


class Unsolvable(Exception):
    """A singular value that cannot be written as `parameter = expression`."""


class RegionCase:
    """Sums over the states of one region.

    `abbreviations` say what rho and a stand for, and `values` are the singular parameters that have been put in.
    `by_state` says that the arrival rate depends on the state. Unless `telescope`, every sum is left as it is.
    """

    def __init__(
        self,
        region: Region,
        service: Service | None,
        abbreviations: Mapping[Symbol, Expr],
        telescope: bool = True,
        values: Mapping[Symbol, Expr] | None = None,
        by_state: bool = False,
    ) -> None:
        self.region, self.service, self.abbreviations = region, service, abbreviations
        self.telescope, self.by_state = telescope, by_state
        self.values = dict(values or {})
        self.field = WeightField(region.domain, abbreviations)
        self.layout = Layout(self.field, thorough=len(region.when) < 2 and len(region.segments) < 4)
        self.weights = segment_weights(region, self.layout)
        self._measures: dict[str, Rat] = {}
        self._sums: dict[tuple[Expr, Expr, Expr], Summed] = {}
        self._singular_cases: dict[Expr, SingularCase | None] = {}

    def fork(self) -> "RegionCase":
        """A copy that knows all that has been worked out so far, and whose further work leaves this one as it is."""
        twin = copy(self)
        twin.field = self.field.copy()
        twin.layout = self.layout.for_field(twin.field)
        twin._measures, twin._sums = dict(self._measures), dict(self._sums)
        twin._singular_cases = {
            divisor: singular and replace(singular, case=singular.case.fork())
            for divisor, singular in self._singular_cases.items()
        }
        return twin

    def unsummed(self) -> "RegionCase":
        """The same case, with every sum left as it is."""
        return RegionCase(self.region, self.service, self.abbreviations, telescope=False, by_state=self.by_state)

    # The measures.

    def meaning(self, name: str) -> Meaning:
        """The definition of a measure, with this case's special parameter values put in.

        A simpler definition is used if the form of the chain allows one. Unless that cites a theorem, it keeps the
        general definition, so that the derivation can show both.
        """
        defined = meaning(name, self.region.servers, self.service)
        if special := shortcut(name, self.region, self.service, self.by_state, self.layout):
            defined = special if special.source else replace(special, general=defined)
        return replace(
            defined,
            definition=defined.definition.xreplace(self.values),
            alternatives=tuple(form.xreplace(self.values) for form in defined.alternatives),
        )

    def names_for(self, name: str) -> tuple[str, ...]:
        """The measures that this one's formula may be written over.

        The common measures stand in a fixed order, and each may use only those before it, so no two formulas refer to
        each other.
        """
        order = NAMED_BY_STATE if self.by_state else NAMED
        if name in order:
            return order[: order.index(name)]
        if name in ("p_n", "busy_period"):
            return ("p0",)
        if "_W" in name:  # a measure of time is not written over the mean count, nor the other way round
            return tuple(other for other in order if other != "L")
        if "_L" in name:
            return tuple(other for other in order if other not in ("W", "Wq"))
        return order

    @cached_property
    def normalisation(self) -> list[Summed]:
        """The total weight of each segment."""
        return list(self.sums(S.One, S.Zero, S.Infinity, self.region.domain))

    @cached_property
    def total(self) -> Rat:
        """The sum of all the weights, which is 1 / p0. From here on the field knows that it converges."""
        total = sum((entry.value for entry in self.normalisation), self.field.number(0))
        # Each margin must be positive for the sum to converge. It is paired with whether the bound is strict: it is not
        # if the value 0 is treated as a case of its own.
        margins = [
            (margin, Proviso("nonzero", margin) not in total.provisos)
            for kind, margin in total.provisos
            if kind == "positive"
        ]
        self.field.domain = Domain(self.field.domain.facts + tuple(sorted(margins, key=str)))
        return total

    def assume_stable(self) -> None:
        """Sum the weights. Their sums then become the field's first generators, and it knows that they converge."""
        self.total  # noqa: B018 - computing it is the point

    def measure(self, name: str) -> Rat:
        """The value of a measure, in the parameters and generators alone."""
        if name not in self._measures:
            if name == "p0":
                self._measures[name] = 1 / self.total
            else:
                self._measures[name] = self.resolved(self.written(self.meaning(name).definition).value)
        return self._measures[name]

    def is_plain(self, value: Rat) -> bool:
        """Whether a measure's value is simple enough to be written out in other formulas, not named."""
        return value.size <= PLAIN_TERMS and not self.field.generators(value)

    def resolved(self, value: Rat, only_plain: bool = False) -> Rat:
        """The value with each measure that it names, such as p0 or L, replaced by that measure's own value.

        With `only_plain`, only the measures with short values are replaced. Otherwise all are, and the result carries
        the conditions under which the weights were summed.
        """
        for index in sorted(value.variables):
            item = self.field.items[index]
            if item.is_Symbol and (entry := quantity(item.name)) and entry.is_measure:
                known = self.measure(item.name)
                if not only_plain or self.is_plain(known):
                    value = value.subs(index, known)
        return value if only_plain else value.given(self.total.provisos)

    # The sums.

    def written(self, definition: Expr, within: Domain | None = None) -> Written:
        """A definition with the weights put in, and its sums done. `within` may confine the measure's argument n."""
        self.assume_stable()
        field = self.field
        posed: dict[Expr, Expr] = {}
        values: dict[Expr, Rat] = {}
        all_sums: list[Summed] = []
        for node in sorted(definition.atoms(Mean, Seen, Refused), key=str):
            if isinstance(node, Refused):
                posed[node] = self._refusals()
                values[node] = field(posed[node])
                continue
            sums = self._sums_of_node(node, within or self.region.domain)
            # The sums are of weights p_j / p0. An admitted customer finds j with probability birth(j) p_j / throughput.
            scale = p0 / throughput if isinstance(node, Seen) else p0
            posed[node] = scale * Add(*(entry.posed for entry in sums))
            values[node] = field(scale) * sum((entry.value for entry in sums), field.number(0))
            all_sums += sums
        return Written(definition.xreplace(posed), self._in_field(definition, values), tuple(all_sums))

    def _refusals(self) -> Expr:
        """The rate at which arrivals are turned away: their rate in the last state, times its probability."""
        if self.region.refused == 0:
            return S.Zero
        return self.layout.product(self.region.refused) * self.weights[-1].subs(n, self.region.top) * p0

    def _in_field(self, expr: Expr, node_values: dict[Expr, Rat]) -> Rat:
        """The value of an expression, given those of the sums in it."""
        if expr in node_values:
            return node_values[expr]
        if not expr.has(Mean, Seen, Refused):
            return self.field(expr)
        if expr.is_Pow:
            return self._in_field(expr.base, node_values) ** int(expr.exp)
        parts = [self._in_field(part, node_values) for part in expr.args]
        return sum(parts[1:], parts[0]) if expr.is_Add else self.field.product(parts)

    def _sums_of_node(self, node: Expr, within: Domain) -> list[Summed]:
        """The sums of weights p_j / p0 that a node comes to, one for each segment in its range of states.

        `Mean(f, lo, hi)` is a time average, and sums f(j) times the weight. `Seen(f, lo, hi)` is an average over
        admitted customers, so each term is also multiplied by the birth rate. The caller normalises the sums.
        """
        from symq.derive.birth_death.waits import sums_over_stages

        factor, lo, hi = node.args
        if factor.has(OfStages):
            return sums_over_stages(self, factor, lo, within)
        return list(self.sums(birth_rate[j] * factor if isinstance(node, Seen) else factor, lo, hi, within))

    def ranges(self, lo: Expr, hi: Expr, admitted: bool, within: Domain) -> Iterator[tuple[int, Expr, Expr]]:
        """For each segment that meets the states lo..hi: (its index, the first state that they share, the last).

        A sum over `admitted` customers leaves out the chain's last state. `within` is what is known of the parameters,
        which is enough to put all these bounds in order.
        """

        def in_order(low: Expr, high: Expr) -> bool:
            return high is S.Infinity or (low is not S.Infinity and within.nonnegative(high - low))

        for place, segment in enumerate(self.region.segments):
            end = segment.hi - 1 if admitted and segment is self.region.segments[-1] else segment.hi
            if not (in_order(end + 1, lo) or in_order(hi + 1, segment.lo)):
                yield place, lo if in_order(segment.lo, lo) else segment.lo, hi if in_order(hi, end) else end

    def summand(self, factor: Expr, place: int) -> Expr:
        """The factor times the weight of state j, on the segment at this place."""
        birth = self.region.segments[place].birth.xreplace({n: j})
        return factor.xreplace({birth_rate[j]: birth}) * self.weights[place].xreplace({n: j})

    def sums(self, factor: Expr, lo: Expr, hi: Expr, within: Domain) -> Iterator[Summed]:
        """The sum of the factor times the weight over the states lo..hi, segment by segment."""
        for place, first, last in self.ranges(lo, hi, factor.has(birth_rate), within):
            yield self.summed(self.summand(factor, place), first, last)

    def summed(self, summand: Expr, first: Expr, last: Expr) -> Summed:
        """One sum over j: posed with its constant factor outside, and in closed form as far as it has one."""
        if (summand, first, last) not in self._sums:
            self._sums[summand, first, last] = self._newly_summed(summand, first, last)
        return self._sums[summand, first, last]

    def _newly_summed(self, summand: Expr, first: Expr, last: Expr) -> Summed:
        """The sum over j from first to last, both as it is written in the derivation and as a value of the field.

        If closed forms are not wanted (`telescope` is off), or the terms hold sums and their number is symbolic, the
        sum is not done. It then becomes a variable of the field.
        """
        field = self.field
        if first == last:
            term = summand.subs(j, first)
            return Summed(term, field(term))
        inner_sums = Mul(*(part for part in Mul.make_args(summand) if part.has(Sum)))
        constant, term = self.layout.product(summand / inner_sums).as_independent(j, as_Add=False)
        posed = Sum(term * inner_sums, (j, first, last))
        if not self.telescope or (inner_sums != 1 and not (last - first).is_Integer):
            return Summed(constant * posed, field(constant) * field.variable(posed))
        value = field.sums.total(summand, j, first, last)
        if last is S.Infinity and self.may_be_stable_at_the_limit:
            # The ratio test says nothing where the ratio tends to 1, so that value is made a singular case.
            margins = (margin for kind, margin in value.provisos if kind == "positive" and not margin.has(z, s))
            value = value.given(Proviso("nonzero", margin) for margin in margins)
        return Summed(constant * posed, value)

    @cached_property
    def may_be_stable_at_the_limit(self) -> bool:
        """Whether the weights may have a sum even where the ratio of neighbours tends to 1.

        By Raabe's test they do if that ratio is 1 - e/n + ... with e > 1.
        """
        field, segment = self.field, self.region.segments[-1]
        if segment.hi is not S.Infinity or not (segment.birth / segment.death).has(n):
            return False
        ratio = field(segment.birth) / field(segment.death.subs(n, n + 1))
        above, below = (Rat(part).coefficients(field.index(n)) for part in (ratio.num, ratio.den))
        if len(above) != len(below) or len(above) == 1:
            return False
        # The coefficients are listed lowest first, and (n^d + u n^(d-1))/(n^d + v n^(d-1)) is 1 - (v - u)/n + ...
        exponent = below[-2] / below[-1] - above[-2] / above[-1]
        return not self.region.domain.nonnegative(field.expr(1 - exponent))

    # The singular cases.

    def where_zero(self, divisor: Expr) -> SingularCase | None:
        """The case in which something that was divided by vanishes, or None if it never does."""
        if divisor not in self._singular_cases:
            self._singular_cases[divisor] = self._at(*self._root_of(divisor))
        return self._singular_cases[divisor]

    def _at(self, parameter: Symbol, value: Expr) -> SingularCase | None:
        """The case in which a parameter has this value, or None if it cannot."""
        put = {parameter: value}
        region = replace(self.region, domain=self.field.domain).subs(put)
        if region.domain.is_empty:
            return None
        case = RegionCase(
            region,
            self.service and self.service.subs(put),
            {name: expr.xreplace(put) for name, expr in self.abbreviations.items()},
            values={name: earlier.xreplace(put) for name, earlier in self.values.items()} | put,
            by_state=self.by_state,
        )
        return SingularCase(self._briefest_equation(parameter, value), case)

    def _briefest_equation(self, parameter: Symbol, value: Expr) -> Eq:
        """parameter = value as it is most briefly said: a = c - 1 for rho = (c - 1)/c."""
        sides = [(parameter, value)]
        if parameter == rho and a in self.abbreviations:
            sides.append((a, self.layout(self.abbreviations[a].xreplace({rho: value}))))
        return Eq(*min(sides, key=lambda pair: length(pair[1])), evaluate=False)

    def _root_of(self, divisor: Expr) -> tuple[Symbol, Expr]:
        """A parameter in which the divisor is linear, and the value at which it makes the divisor zero.

        The parameter's coefficient must have a known sign, and a whole parameter must get a whole value. It raises
        `Unsolvable` if there is no such parameter.
        """
        field = self.field
        if divisor.has(n) or field.generators(field(divisor)):
            raise Unsolvable(divisor)
        for parameter in sorted(divisor.free_symbols, key=_preference):
            root = field(divisor).root(field.index(parameter))
            if root is None or field.domain.sign(divisor.diff(parameter)) is None:
                continue
            if not parameter.is_integer or is_integer_linear(field.expr(root)):
                value = self.layout(root)
                if value.could_extract_minus_sign() and root.den.is_one():
                    value = self.layout.expanded(root)
                return parameter, value
        raise Unsolvable(divisor)


def _preference(parameter: Symbol) -> tuple[bool, bool, str]:
    """A sort key for the parameter that a special case is solved for: z or s first, then a load or the arrival rate."""
    return parameter not in (z, s), parameter.name not in ("rho", "a", "lam"), parameter.name
