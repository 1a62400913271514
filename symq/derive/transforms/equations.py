"""Reading balance equations as the flows of a chain whose states are a level n and a phase.

Each equation balances one state, or one state for each n of a range. A state that has no equation does not exist.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy
from sympy import Basic, Eq, Expr, Indexed, S, Sum
from sympy.core.function import AppliedUndef

from symq.algebra.nodes import i as jump
from symq.derive.transforms.terms import (
    LevelRange,
    NamedPhase,
    at_level,
    head,
    indices,
    looks_negative,
    range_of,
    settled,
    state_text,
    terms_of,
    whole,
)
from symq.errors import InvalidModel
from symq.symbols import n

_FORM = "write the flow out of one state on the left, and the flows into it on the right"
_BY_RULE = "state the chain by a rule, as a MarkovChain"


@dataclass(frozen=True)
class Flow:
    """From each of the `sources` to each of the `targets`, at a `rate` in the `jump`, if that is one of the `jumps`.

    The flow out of a state is a jump of 0 at a negative rate. A reset has one target, and None for its jumps.
    """

    source: NamedPhase
    sources: LevelRange
    target: NamedPhase
    targets: LevelRange
    rate: Expr
    jumps: LevelRange | None


Inflow = tuple[NamedPhase, LevelRange, Expr, LevelRange]  # the source, its levels, the rate and the jumps


class BalanceEquations:
    """`levels` says which levels of each phase exist, and `flows` how the chain moves.

    `ranges` gives the values of n for which each endless equation holds. `batch` names the function that stands for the
    probability of each size of batch, and so for no state.
    """

    def __init__(self, entries: list[tuple[Eq, Basic]], batch: str | None) -> None:
        """Read the equations, each paired with its condition on n, into `levels`, `flows` and `ranges`.

        Those with a stated infinite range come first, then those of single states, and last those in n with no range,
        which take the levels that are left.
        """
        self.batch, self.entries = batch, entries
        self.levels: dict[NamedPhase, list[LevelRange]] = {}
        self.flows: list[Flow] = []
        self._absent: dict[NamedPhase, list[int]] = {}  # the levels whose probability is said to be 0
        nodes = [
            node for equation, _ in entries for node in equation.atoms(AppliedUndef, Indexed) if head(node) != batch
        ]
        self._level_places = {
            head(node): place for node in nodes for place, index in enumerate(indices(node)) if index.has(n)
        }

        ranged = [
            (equation, range_of(valid, equation))
            for equation, valid in entries
            if equation.has(n) and valid is not S.true
        ]
        singles = [equation for equation, valid in entries if not equation.has(n) and valid is not S.false]
        for equation, span in ranged:
            if span.hi is not None:
                singles += [at_level(equation, level) for level in range(span.lo, span.hi + 1)]
        self.ranges = {equation: self._read_endless(equation, span) for equation, span in ranged if span.hi is None}
        # An equation that can balance only one state comes first, so that a doubtful one takes a state that is left.
        for equation in sorted(singles, key=lambda equation: len(self._candidates(equation))):
            self._read_single(equation)
        for equation, valid in entries:
            if equation.has(n) and valid is S.true:
                self.ranges[equation] = self._read_endless(equation, None)
        if not self.ranges:
            raise InvalidModel("no equation holds for all large n, so the chain is finite; use MarkovChain")

    def state(self, node: Expr) -> tuple[NamedPhase, Expr]:
        """The phase and the level of a probability such as p(n + 1, 2)."""
        place, given = self._level_places.get(head(node), 0), indices(node)
        others = [index for own, index in enumerate(given) if own != place]
        if len(given) <= place or any(index.has(n) for index in others):
            raise InvalidModel(f"{node} must have one index that counts, always in the same place; check it", node)
        return (head(node), *map(str, others)), given[place].expand()

    def exists(self, phase: NamedPhase, level: int) -> bool:
        """Whether some equation balances this state."""
        return any(level in span for span in self.levels.get(phase, ()))

    def _net(self, equation: Eq) -> dict[Expr, Expr]:
        """The coefficient of each probability, with everything moved to the right."""
        found: dict[Expr, Expr] = {}
        for sign, side in zip((-1, 1), equation.args, strict=True):
            for rate, node in terms_of(side, equation, self.batch):
                found[node] = found.get(node, S.Zero) + sign * rate
        return {node: rate for node, rate in found.items() if rate.expand() != 0}

    def _candidates(self, equation: Eq) -> list[tuple[Expr, int]]:
        """The states that an equation may balance, the likeliest first.

        A state qualifies if its probability is alone on one side. Each is given as (its probability, sign), where the
        sign turns right side less left side into inflow less outflow.
        """
        net = self._net(equation)
        left, right = ({node for _, node in terms_of(side, equation, self.batch)} for side in equation.args)
        if left and right:
            sides = [(left, 1), (right, -1)]
        else:  # one side is 0, so part the terms by their signs
            sign = 1 if right else -1
            outflows = {node for node, rate in net.items() if looks_negative(rate) == bool(right)}
            sides = [(outflows, sign), (net.keys() - outflows, -sign)]
        alone = [(node, sign) for side, sign in sides if len(side) == 1 for node in side]
        found = [(node, sign) for node, sign in alone if node in net and not isinstance(node, Sum)]
        if not found:
            raise InvalidModel(f"cannot tell which state {equation} balances; {_FORM}", equation)
        return found

    def _add_levels(self, phase: NamedPhase, span: LevelRange, equation: Eq) -> None:
        """Record that an equation balances these levels of a phase, and refuse a state that already has one."""
        for other in self.levels.setdefault(phase, []):
            level = max(other.lo, span.lo)
            if level in other and level in span:
                raise InvalidModel(
                    f"{state_text(phase, level)} has two equations, one being {equation}; check the ranges of n"
                )
        self.levels[phase].append(span)

    def _read_single(self, equation: Eq) -> None:
        """Record the state that an equation without n balances, and each of its terms as a flow into that state.

        An equation such as p(0, 1) = 0 only records that the state does not exist.
        """
        net = self._net(equation)
        states = {}
        for node in (node for node in net if not isinstance(node, Sum)):
            phase, level = self.state(node)
            states[node] = phase, whole(level, equation)
        if len(net) == len(states) == 1 and 0 in equation.args and abs(next(iter(net.values()))) == 1:  # as p(0, 1) = 0
            ((phase, level),) = states.values()
            if self.exists(phase, level):
                raise InvalidModel(
                    f"{state_text(phase, level)} is 0, but also has a balance equation; check the ranges of n"
                )
            self._absent.setdefault(phase, []).append(level)
            return
        candidates = self._candidates(equation)
        balanced, sign = next((pair for pair in candidates if not self.exists(*states[pair[0]])), candidates[0])
        target, level = states[balanced]
        if level < 0:
            raise InvalidModel(f"{equation} balances a level below 0; count the levels from 0", equation)
        targets = LevelRange(level, level)
        self._add_levels(target, targets, equation)
        for node, rate in net.items():
            if isinstance(node, Sum):
                for phase, sources, inner in self._resets(node, equation):
                    self.flows.append(Flow(phase, sources, target, targets, sign * rate * inner, None))
            else:
                phase, source = states[node]
                rise = LevelRange(level - source, level - source)
                self.flows.append(Flow(phase, LevelRange(source, source), target, targets, sign * rate, rise))

    def _resets(self, node: Sum, equation: Eq) -> Iterator[tuple[NamedPhase, LevelRange, Expr]]:
        """The phases, levels and rates in a sum over all the levels from some level up."""
        index, lo, _ = node.limits[0]
        for rate, part in terms_of(node.function, equation, self.batch):
            phase, level = self.state(part) if not isinstance(part, Sum) else ((), S.Zero)
            if level.diff(index) != 1 or rate.has(index):
                raise InvalidModel(
                    f"the sum in {equation} must be a constant rate times p(j); otherwise {_BY_RULE}", node
                )
            yield phase, LevelRange(whole(level.xreplace({index: lo}), equation)), rate

    def _read_endless(self, stated: Eq, span: LevelRange | None) -> LevelRange:
        """Record the states and flows of an equation that holds for all large n, and return the range of n that it has.

        With None for `span`, it holds beyond the phase's other states. The low levels, at which a rate such as Min(n,
        2) has not reached its final value, are read one by one.
        """
        balanced, sign = self._candidates(stated)[0]
        target, level = self.state(balanced)
        if not level.has(n):
            raise InvalidModel(f"{stated} has n, but balances {balanced}; {_FORM}", stated)
        shift = whole(level - n, stated)
        if span is None:
            taken = [*(own.lo for own in self.levels.get(target, ())), *self._absent.get(target, ())]
            first = max(taken, default=-1) + 1 - shift
        else:
            first = max(span.lo, -shift)
        equation, last_unsettled = settled(stated, first)
        for value in range(first, last_unsettled + 1):
            self._read_single(at_level(stated, value))
        targets = LevelRange(last_unsettled + 1 + shift)
        self._add_levels(target, targets, equation)
        for node, weight in self._net(equation).items():
            node, weight = (part.xreplace({n: n - shift}) for part in (node, sign * weight))
            if isinstance(node, Sum):
                inflows = list(self._convolution(node, weight, equation))
            else:
                inflows = [self._inflow(node, weight, targets, equation)]
            for phase, sources, rate, jumps in inflows:
                if rate.has(n):
                    raise InvalidModel(
                        f"a rate in {equation} changes with n for ever, so the transform has a derivative; {_BY_RULE}",
                        equation,
                    )
                self.flows.append(Flow(phase, sources, target, targets, rate, jumps))
        return LevelRange(first)

    def _inflow(self, node: Expr, rate: Expr, targets: LevelRange, equation: Eq) -> Inflow:
        """A term of the equation of level n, as (source phase, its levels, the rate, the jumps in level).

        A term such as lam*p(n - 1) is one jump from any level. One such as g(n)*p(0) is a jump of any length from one
        level, so its rate is rewritten in the symbol `jump`.
        """
        phase, level = self.state(node)
        if level.has(n):
            rise = whole(n - level, equation)
            return phase, LevelRange(0), rate, LevelRange(rise, rise)
        source = whole(level, equation)
        return phase, LevelRange(source, source), rate.xreplace({n: jump + source}), LevelRange(targets.lo - source)

    def _convolution(self, node: Sum, weight: Expr, equation: Eq) -> Iterator[Inflow]:
        """A sum over the lower levels, such as that of g(j)*p(n - j), in the equation of level n.

        Each term is yielded as (source phase, its levels, the rate in the symbol `jump`, the jumps in level).
        """
        index, lo, hi = node.limits[0]
        if hi is S.Infinity:
            raise InvalidModel(f"{equation} lets the level fall by any amount, which is not solved; bound the sum")
        for inner, part in terms_of(node.function, equation, self.batch):
            phase, level = self.state(part) if not isinstance(part, Sum) else ((), S.Zero)
            slope = level.diff(index)
            if slope not in (1, -1):
                raise InvalidModel(f"the sum in {equation} must run over the levels, as in p(n - j); check it", node)
            lowest, highest = (level.xreplace({index: end}).expand() for end in ((lo, hi) if slope == 1 else (hi, lo)))
            position = (index + slope * (n - jump - level)).expand()  # the index at which the level is n - jump
            rate = weight * inner.xreplace({index: position})
            rate = rate.replace(lambda own: own.is_Add and own.has(n), sympy.expand)
            yield phase, LevelRange(whole(lowest, equation)), rate, LevelRange(whole(n - highest, equation))
