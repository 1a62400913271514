"""Adding up the flows of a user's balance equations for each state, and checking that they make a chain."""

from sympy import Dummy, Expr, Indexed, S, Sum
from sympy.core.function import AppliedUndef

from symq.algebra.field import Field
from symq.algebra.nodes import i as jump
from symq.algebra.precision import cached_property
from symq.algebra.rational import Rat
from symq.algebra.sums import Divergent
from symq.core.formula import Requirement
from symq.derive.markov.solution import MAKES_A_RATE, sign_condition
from symq.derive.transforms import batch
from symq.derive.transforms.equations import BalanceEquations, Flow
from symq.derive.transforms.levels import MAX_BOUNDARY, MAX_PHASES, Levels, Row
from symq.derive.transforms.stability import PhaseDrift, mean_drifts
from symq.derive.transforms.terms import NamedPhase, indices, state_text
from symq.errors import InvalidModel, TooLarge
from symq.symbols import z


class EquationLevels(Levels):
    """The chain of some balance equations. `law` is the batch size's transform, or None if that is unknown."""

    def __init__(self, equations: BalanceEquations, law: Expr | None, field: Field) -> None:
        super().__init__(field)
        self.equations, self.law = equations, law
        self.batch_transform = field(batch.TRANSFORM if law is None else law)
        self.batch_probabilities: dict[int, Rat] = {}  # of each size that has been asked for
        self._rows: dict[tuple[NamedPhase, int], Row] = {}
        self.phases = list(equations.levels)
        self.endless = [phase for phase, spans in equations.levels.items() if any(span.hi is None for span in spans)]
        if len(self.endless) > MAX_PHASES:
            raise TooLarge(f"a level may have at most {MAX_PHASES} phases; state the chain by a rule, as a MarkovChain")
        self.first = {phase: self._first_level(phase) for phase in equations.levels}
        states = ((phase, level) for phase in equations.levels for level in range(self.first[phase]))
        self.boundary = sorted((state for state in states if equations.exists(*state)), key=lambda state: state[1])
        if len(self.boundary) > MAX_BOUNDARY:
            raise TooLarge(f"at most {MAX_BOUNDARY} states may move unlike those above them; make the model smaller")

    # A batch size that is known only by its moments.

    def has_unknown_series(self, value: Rat) -> bool:
        return self.field.index(batch.TRANSFORM) in value.variables

    def expanded_at(self, value: Rat, point: int, order: int) -> tuple[list[Rat], list[Rat]]:
        """The coefficients of a value's numerator and denominator in powers of z - point, for the point 0 or 1.

        They go `order` past the denominator's first nonzero term. An unknown batch transform is replaced by its Taylor
        series, in probabilities at 0 and in moments at 1, which is lengthened until it reaches that far.
        """
        if not self.has_unknown_series(value):
            return super().expanded_at(value, point, order)
        variables = self._shifted_variables(point)
        for length in range(order + 1, order + 2 * MAX_PHASES):
            weights = (
                self.field(batch.taylor_at_one(k)) if point else self._batch_probability(k) for k in range(length)
            )
            series = sum((weight * self.z**power for power, weight in enumerate(weights)), self.zero)
            variables[self.field.index(batch.TRANSFORM)] = series.num
            above, below = self._expanded(value, variables, order)
            if len(below) <= length and below[-order - 1]:
                break
        return above, below

    def _batch_probability(self, size: int) -> Rat:
        """The probability of a batch of this size: from its transform, or a new unknown if that is not given."""
        if size < 1:
            return self.zero
        if size not in self.batch_probabilities:
            found = self.field(Dummy("g")) if self.law is None else self.series(self.batch_transform, 0, size)[-1]
            self.batch_probabilities[size] = found
        return self.batch_probabilities[size]

    # The flows.

    def _rate(self, flow: Flow, rise: int) -> Rat:
        """The rate of one jump of a flow."""
        rate = flow.rate.xreplace({jump: S(rise)})
        sizes = {node: indices(node)[0] for node in rate.atoms(AppliedUndef, Indexed)}
        if not all(size.is_Integer for size in sizes.values()):
            raise InvalidModel(f"{flow.rate} must name a batch by its size; check it", rate)
        probabilities = {node: self.field.expr(self._batch_probability(int(size))) for node, size in sizes.items()}
        return self.field(rate.xreplace(probabilities))

    def _all_jumps_from(self, flow: Flow, shortest: int) -> Rat:
        """The sum of rate * z^jump over the jumps from `shortest` on.

        The rate is either a constant times the probability of a batch, which gives the batch's transform less its first
        terms, or a sequence whose sum is rational in z. Any other raises `InvalidModel`.
        """
        described = f"{flow.rate} of a jump by {jump}".replace(str(jump), "j")
        if batches := [node for node in flow.rate.atoms(AppliedUndef, Indexed) if node.has(jump)]:
            weight, shift = flow.rate / batches[0], (indices(batches[0])[0] - jump).expand()
            if not weight.has(jump, AppliedUndef, Indexed) and shift.is_Integer:
                too_short = sum(
                    self._batch_probability(size) * self.z**size for size in range(1, shortest + int(shift))
                )
                return self.field(weight) * (self.batch_transform - too_short) / self.z ** int(shift)
        else:
            try:
                # This sum is done only to raise `Divergent` if the total rate is infinite.
                self.field(Sum(flow.rate, (jump, shortest, S.Infinity)))
                found = self.field(Sum(flow.rate * z**jump, (jump, shortest, S.Infinity)))
            except Divergent:
                raise InvalidModel(f"the rates {described} add up to infinity; make them fall faster") from None
            if not any(self.field.items[generator].has(z) for generator in self.field.generators(found)):
                return Rat(found.num, found.den)
        raise InvalidModel(
            f"the rates {described} have no rational transform; make them geometric, or a rate times the batch's "
            "probability"
        )

    def _flows_from(self, phase: NamedPhase, level: int) -> list[Flow]:
        return [flow for flow in self.equations.flows if flow.source == phase and level in flow.sources]

    def row(self, phase: NamedPhase, level: int) -> Row:
        """For each phase, the sum of rate * z^(level reached) over a state's flows. Its outflow is a negative term."""
        if (phase, level) not in self._rows:
            found = self._resets_from(phase, level)
            for flow in self._flows_from(phase, level):
                if flow.jumps is None:
                    continue
                shortest = max(flow.jumps.lo, flow.targets.lo - level)
                if flow.jumps.hi is None:
                    found[flow.target] += self._all_jumps_from(flow, shortest) * self.z**level
                elif shortest in flow.jumps and level + shortest in flow.targets:
                    found[flow.target] += self._rate(flow, shortest) * self.z ** (level + shortest)
            self._rows[phase, level] = found
        return self._rows[phase, level]

    def _resets_from(self, phase: NamedPhase, level: int) -> Row:
        """For each phase, the sum of rate * z^level over the flows from this state that are resets to a fixed level."""
        found = dict.fromkeys(self.phases, self.zero)
        for flow in self._flows_from(phase, level):
            if flow.jumps is None:
                found[flow.target] += self.field(flow.rate) * self.z**flow.targets.lo
        return found

    def resets(self, phase: NamedPhase) -> Row:
        return self._resets_from(phase, self.first[phase])

    def _first_level(self, phase: NamedPhase) -> int:
        """The level of a phase from which all its states move alike; or that after its last state.

        The second is for a phase with finitely many levels. Otherwise it starts above every level that some flow treats
        specially, and goes down while the state below has the same flows, shifted by one.
        """
        levels = [span.lo if span.hi is None else span.hi + 1 for span in self.equations.levels[phase]]
        if phase not in self.endless:
            return max(levels)
        flows = [flow for flow in self.equations.flows if flow.source == phase]
        for flow in flows:
            if flow.sources.hi is not None:
                levels.append(flow.sources.hi + 1)
            else:
                levels += [
                    flow.sources.lo,
                    flow.targets.lo + 1 if flow.jumps is None else flow.targets.lo - flow.jumps.lo,
                ]
        level, has_resets = max(levels), any(flow.jumps is None for flow in flows)
        while not has_resets and self.equations.exists(phase, level - 1):
            if self.row(phase, level) != {target: flow * self.z for target, flow in self.row(phase, level - 1).items()}:
                break
            level -= 1
        return level

    # Checks.

    def check_conservation(self) -> None:
        """Refuse equations in which what a state loses is not what the others receive from it."""
        for state in (*self.boundary, *((phase, self.first[phase]) for phase in self.endless)):
            if excess := self.at_one(sum(self.row(*state).values(), self.zero)):
                raise InvalidModel(
                    "the equations do not conserve probability: what others receive from "
                    f"{state_text(*state)}, less what its own equation says it loses, is "
                    f"{self.field.expr(excess)} times it, and must be 0; check their rates and ranges, and that each "
                    "balances one state, not a cut",
                    state,
                )

    def rate_requirements(self) -> list[Requirement]:
        """That each rate between two states is positive."""
        found, domain = [], self.field.domain
        for flow in self.equations.flows:
            for rate in self._typical_rates(flow):
                if rate == 0 or domain.positive(rate):
                    continue
                condition = sign_condition(rate, domain, strict=True)
                if condition is S.false:
                    raise InvalidModel(
                        f"{state_text(flow.source, 'n')} flows into {state_text(flow.target, 'n')} at the rate {rate}, "
                        "which is negative; check the signs"
                    )
                found.append(Requirement(condition, MAKES_A_RATE))
        return found

    def _typical_rates(self, flow: Flow) -> list[Expr]:
        """Expressions that must be positive for a flow to be valid.

        They are its rate, or the rates of its first three jumps if these have no bound, with any batch probability
        taken as 1. An infinite sum of rates adds its conditions of convergence. A state's own outflow is left out.
        """
        if flow.jumps is None:
            return [flow.rate]
        is_endless = flow.jumps.hi is None
        rises = range(flow.jumps.lo, flow.jumps.lo + (3 if is_endless else 1))
        plain = flow.rate.xreplace(dict.fromkeys(flow.rate.atoms(AppliedUndef, Indexed), S.One))
        rates = [plain.xreplace({jump: S(rise)}) for rise in rises if rise or flow.source != flow.target]
        if is_endless and plain == flow.rate:
            total = self.field(Sum(plain, (jump, flow.jumps.lo, S.Infinity)))
            rates += [proviso.expr for proviso in total.provisos if proviso.kind == "positive"]
        return rates

    # The drift.

    def up_and_down(self, phase: NamedPhase, level: int) -> tuple[Rat, Rat]:
        """The rates at which a state raises and lowers the level, counting each jump by its length."""
        flows = sum(self.row(phase, level).values(), self.zero)
        lower = self.series(flows, 0, level)[:level]
        down = sum((rate * (level - target) for target, rate in enumerate(lower)), self.zero)
        # Each term of flows / z^level is rate * z^jump, so its derivative at 1 is the sum of rate * jump.
        net_rise = self.series(flows / self.z**level, 1, 1)[1]
        return net_rise + down, down

    @cached_property
    def drifts(self) -> list[tuple[Expr, Expr]]:
        """The mean rates up and down at high levels, in each set of phases that the chain stays in there."""
        phases = []
        for phase in self.endless:
            row = self.tail_row(phase)
            switches = {place: self.at_one(row[other]) for place, other in enumerate(self.endless) if other != phase}
            up, down = map(self.field.expr, self.up_and_down(phase, self.first[phase]))
            rates = {place: self.field.expr(rate) for place, rate in switches.items() if rate}
            phases.append(PhaseDrift(rates, up, down, any(self.resets(phase).values())))
        return mean_drifts(phases, self.field.domain)
