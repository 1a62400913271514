"""The chain in transforms: where each state sends its flow, and whether the level drifts down."""

from functools import cached_property

from sympy import Dummy, Expr, Indexed, S, Sum
from sympy.core.function import AppliedUndef

from symq.algebra.field import Field
from symq.algebra.nodes import i as jump
from symq.algebra.rational import Rat, coefficients
from symq.algebra.series import next_coefficient
from symq.algebra.sums import Divergent
from symq.core.formula import Requirement
from symq.derive.markov.graph import closed_classes
from symq.derive.markov.solution import StationaryWeights, sign_condition
from symq.derive.markov.table import RateTable
from symq.derive.transforms import batch
from symq.derive.transforms.equations import Equations, Flow, Phase, State, indices, named
from symq.errors import InvalidModel, TooLarge
from symq.symbols import z

MAX_PHASES = 12
MAX_BOUNDARY = 60  # states below the levels at which the equations repeat

Row = dict[Phase, Rat]  # for each phase, the sum over its levels of a rate times z^level


class Levels:
    """`law` is the batch size's transform, or None if only its moments are known."""

    def __init__(self, equations: Equations, law: Expr | None, field: Field) -> None:
        self.equations, self.law, self.field = equations, law, field
        self.z, self.place = field(z), field.index(z)
        self.transform = field(batch.TRANSFORM if law is None else law)
        self.phases = [phase for phase in equations.owned if phase[0]]
        self.endless = [x for x in self.phases if any(span.hi is None for span in equations.owned[x])]
        if len(self.endless) > MAX_PHASES:
            raise TooLarge(f"a level may have at most {MAX_PHASES} phases; give the chain a capacity, as a MarkovChain")
        self.chances: dict[int, Rat] = {}  # of each batch size, where the distribution is unknown
        self._rows: dict[State, Row] = {}

    # Series.

    def sides(self, value: Rat, point: int, order: int) -> tuple[list[Rat], list[Rat]]:
        """The numerator and denominator in powers of z - point, as far as `order` past the denominator's first."""
        field, unknown = self.field, self.field.index(batch.TRANSFORM)
        zero, variables = field.number(0), list(field.context.gens())
        variables[self.place] += point
        for length in range(order + 1, order + 2 * MAX_PHASES):
            if unknown in value.variables:
                weights = (field(batch.taylor_at_one(k)) if point else self.chance(k) for k in range(length))
                variables[unknown] = sum((x * self.z**k for k, x in enumerate(weights)), zero).num
            above, below = (coefficients(x.compose(*variables), self.place) for x in (value.num, value.den))
            first = next((k for k, x in enumerate(below) if x), length)
            if unknown not in value.variables or first + order < length:
                break
        pad = [zero.num] * (first + order + 1)
        return [Rat(x) for x in (above + pad)[: len(pad)]], [Rat(x) for x in (below + pad)[: len(pad)]]

    def poles(self, value: Rat, point: int) -> list[Rat]:
        """What must vanish if the value is to be finite at the point."""
        return self.sides(value, point, 0)[0][:-1]

    def series(self, value: Rat, point: int, order: int) -> list[Rat]:
        """The Taylor coefficients of a value that is finite at the point."""
        above, below = (side[-order - 1 :] for side in self.sides(value, point, order))
        found: list[Rat] = []
        for _ in range(order + 1):
            found.append(next_coefficient(above, below, found))
        return found

    def at_one(self, value: Rat) -> Rat:
        return self.series(value, 1, 0)[0]

    def chance(self, size: int) -> Rat:
        if size >= 1 and size not in self.chances:
            unknown = self.law is None
            self.chances[size] = self.field(Dummy("g")) if unknown else self.series(self.transform, 0, size)[-1]
        return self.chances.get(size, self.field.number(0))

    # The flows.

    def _rate(self, flow: Flow, rise: int) -> Rat:
        rate = flow.rate.xreplace({jump: S(rise)})
        sizes = {x: indices(x)[0] for x in rate.atoms(AppliedUndef, Indexed)}
        if not all(size.is_Integer for size in sizes.values()):
            raise InvalidModel(f"{flow.rate} must name a batch by its size; check it", rate)
        return self.field(rate.xreplace({x: self.field.expr(self.chance(int(size))) for x, size in sizes.items()}))

    def _onward(self, flow: Flow, first: int) -> Rat:
        """The sum of rate * z^jump over the jumps from `first` on."""
        if nodes := [x for x in flow.rate.atoms(AppliedUndef, Indexed) if x.has(jump)]:
            weight, shift = flow.rate / nodes[0], (indices(nodes[0])[0] - jump).expand()
            if not weight.has(jump, AppliedUndef, Indexed) and shift.is_Integer:
                early = sum(self.chance(k) * self.z**k for k in range(1, first + int(shift)))
                return self.field(weight) * (self.transform - early) / self.z ** int(shift)
        else:
            try:
                self.field(Sum(flow.rate, (jump, first, S.Infinity)))
                found = self.field(Sum(flow.rate * z**jump, (jump, first, S.Infinity)))
            except Divergent:
                raise InvalidModel(f"the rates {_shown(flow)} add up to infinity; make them fall faster") from None
            if not any(self.field.items[v].has(z) for v in self.field.generators(found)):
                return Rat(found.num, found.den)
        raise InvalidModel(
            f"the rates {_shown(flow)} have no rational transform; make them geometric, or a rate times the batch's "
            "probability"
        )

    def row(self, phase: Phase, level: int) -> Row:
        """The flows out of a state, which is itself charged with their total."""
        if (phase, level) not in self._rows:
            found = dict.fromkeys(self.phases, self.field.number(0))
            for flow in (x for x in self.equations.flows if x.source == phase and level in x.sources):
                first = max(flow.jumps.lo, flow.targets.lo - level)
                if flow.jumps.hi is None:
                    found[flow.target] += self._onward(flow, first) * self.z**level
                elif first in flow.jumps and level + first in flow.targets:
                    found[flow.target] += self._rate(flow, first) * self.z ** (level + first)
            self._rows[phase, level] = found
        return self._rows[phase, level]

    @cached_property
    def first(self) -> dict[Phase, int]:
        """The level of each phase from which all its states move alike; or that after its last state."""
        found = {}
        for phase in self.phases:
            levels = [span.lo + (span.hi is not None) for span in self.equations.owned[phase]]
            for flow in (x for x in self.equations.flows if x.source == phase and phase in self.endless):
                single = flow.sources.hi is not None
                levels += [flow.sources.lo + 1] if single else [flow.sources.lo, flow.targets.lo - flow.jumps.lo]
            level = max(levels)
            while phase in self.endless and self.equations.exists(phase, level - 1):
                if self.row(phase, level) != {x: flow * self.z for x, flow in self.row(phase, level - 1).items()}:
                    break
                level -= 1
            found[phase] = level
        return found

    @cached_property
    def boundary(self) -> list[State]:
        states = [(x, level) for x in self.phases for level in range(self.first[x]) if self.equations.exists(x, level)]
        if len(states) > MAX_BOUNDARY:
            raise TooLarge(f"at most {MAX_BOUNDARY} states may move unlike those above them; make the model smaller")
        return sorted(states, key=lambda state: state[1])

    @cached_property
    def typical(self) -> list[State]:
        """The boundary, and one state for all the rest of each phase."""
        return [*self.boundary, *((phase, self.first[phase]) for phase in self.endless)]

    def check_conservation(self) -> None:
        for state in self.typical:
            if excess := self.at_one(sum(self.row(*state).values(), self.field.number(0))):
                raise InvalidModel(
                    f"the equations do not conserve probability: what others receive from {named(*state)}, less what "
                    f"its own equation says it loses, is {self.field.expr(excess)} times it, and must be 0; check "
                    "their rates and ranges, and that each balances one state, not a cut",
                    state,
                )

    def rate_requirements(self) -> list[Requirement]:
        found, domain = [], self.field.domain
        for flow in self.equations.flows:
            endless = flow.jumps.hi is None
            rises = [
                x for x in range(flow.jumps.lo, flow.jumps.lo + 1 + 2 * endless) if x or flow.source != flow.target
            ]
            plain = flow.rate.xreplace(dict.fromkeys(flow.rate.atoms(AppliedUndef, Indexed), S.One))
            rates = [plain.xreplace({jump: S(rise)}) for rise in rises]
            if endless and plain == flow.rate:
                rates += [
                    x.expr
                    for x in self.field(Sum(plain, (jump, flow.jumps.lo, S.Infinity))).provisos
                    if x.kind == "positive"
                ]
            for rate in (x for x in rates if x != 0 and not domain.positive(x)):
                if (condition := sign_condition(rate, domain, strict=True)) is S.false:
                    raise InvalidModel(
                        f"{named(flow.source, 'n')} flows into {named(flow.target, 'n')} at the rate {rate}, "
                        "which is negative; check the signs"
                    )
                found.append(Requirement(condition, "it makes a rate"))
        return found

    # The drift.

    def moves(self, phase: Phase, level: int) -> tuple[Rat, Rat]:
        """The rates at which a state raises and lowers the level, counting each jump by its length."""
        total = sum(self.row(phase, level).values(), self.field.number(0))
        early = self.series(total, 0, level)[:level]
        down = sum((x * (level - k) for k, x in enumerate(early)), self.field.number(0))
        return self.series(total / self.z**level, 1, 1)[1] + down, down

    def drifts(self) -> list[tuple[Rat, Rat]]:
        """The mean rates up and down at high levels, in each set of phases that the chain stays in there."""
        field, rows = self.field, [self.row(phase, self.first[phase]) for phase in self.endless]
        links = [
            {k: field.expr(rate) for k, x in enumerate(self.endless) if x != phase and (rate := self.at_one(row[x]))}
            for phase, row in zip(self.endless, rows, strict=True)
        ]
        found = []
        for part in closed_classes(links):
            own = tuple({part.index(k): rate for k, rate in links[place].items()} for place in part)
            phases = StationaryWeights(RateTable(tuple(part), own), field.domain)
            moves = zip(*(self.moves(self.endless[k], self.first[self.endless[k]]) for k in part), strict=True)
            inner = phases.field()
            up, down = (phases.weighted(inner, enumerate(map(field.expr, x))) / phases.total(inner) for x in moves)
            found.append((field(inner.expr(up)), field(inner.expr(down))))
        return found


def _shown(flow: Flow) -> str:
    return f"{flow.rate} of a jump by {jump}".replace(str(jump), "j")
