"""Reading balance equations as the flows of a chain whose states are a level n and a phase.

Each equation balances one state, or one state for each n of a range. A state that has no equation does not exist.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import sympy
from sympy import Add, And, Basic, Eq, Expr, Indexed, Integer, Mul, S, Sum, Symbol
from sympy.core.function import AppliedUndef

from symq.algebra.nodes import i as jump
from symq.derive.rates import as_expression
from symq.errors import InvalidModel, TooLarge
from symq.symbols import n

MAX_LEVEL = 100  # that an equation may name, and the longest jump

Phase = tuple[str, ...]  # the name of the function, and its other indices
State = tuple[Phase, int]
Term = tuple[Expr, Expr]  # a coefficient, and a probability or a sum of them
_FORM = "write the flow out of one state on the left, and the flows into it on the right"


@dataclass(frozen=True)
class Span:
    """The whole numbers from `lo` to `hi`, which is None if they do not end."""

    lo: int
    hi: int | None = None

    def __contains__(self, value: int) -> bool:
        return self.lo <= value and (self.hi is None or value <= self.hi)


@dataclass(frozen=True)
class Flow:
    """From each of the `sources` to each of the `targets`, at a `rate` in the `jump`, if that is one of the `jumps`.

    The flow out of a state is a jump of 0 at a negative rate.
    """

    source: Phase
    sources: Span
    target: Phase
    targets: Span
    rate: Expr
    jumps: Span


def entries_of(equations: Any) -> tuple[tuple[Eq, Basic], ...]:
    """Each equation, in exact numbers, with its range of n."""
    listed = [equations] if isinstance(equations, Basic | str) or not hasattr(equations, "__iter__") else equations
    found = []
    for entry in listed:
        equation, valid = entry if isinstance(entry, tuple | list) and len(entry) == 2 else (entry, S.true)
        if not isinstance(equation, Eq) or not isinstance(valid, Basic | bool):
            raise InvalidModel(f"{str(entry)[:60]!r} is not an equation; write Eq(left, right) or (Eq(...), n >= 1)")
        sides = (as_expression("a balance equation", side) for side in equation.args)
        valid = S(valid).xreplace({x: n for x in S(valid).free_symbols if x.name == "n"})
        found.append((Eq(*sides, evaluate=False), valid))
    if not found:
        raise InvalidModel("there are no balance equations; give at least one Eq", equations)
    return tuple(found)


def head(node: Expr) -> str:
    return str(node.base.label) if isinstance(node, Indexed) else node.func.__name__


def indices(node: Expr) -> tuple[Expr, ...]:
    return node.indices if isinstance(node, Indexed) else node.args


def rate_symbols(equation: Eq) -> set[Symbol]:
    """The symbols outside the indices."""
    bare = (side.xreplace({x: sympy.Dummy() for x in side.atoms(AppliedUndef, Indexed)}) for side in equation.args)
    return {x for side in bare for x in side.free_symbols if not x.is_Dummy} - {n}


def _whole(value: Expr, equation: Eq) -> int:
    if not value.is_Integer:
        remedy = f"name {min(map(str, value.free_symbols))} in sizes" if value.free_symbols - {n} else "check it"
        raise InvalidModel(f"{value} in {equation} must be a whole number; {remedy}", value)
    if abs(value) > MAX_LEVEL:
        raise TooLarge(f"levels and jumps may be at most {MAX_LEVEL}, not {value}; make the model smaller", value)
    return int(value)


def _span(valid: Basic, equation: Eq) -> Span:
    lows, highs = [0], []
    for part in And.make_args(valid):
        if part is S.false:
            return Span(0, -1)
        if part is S.true:
            continue
        slope = (part.lhs - part.rhs).diff(n) if isinstance(part, sympy.Rel) and part.rel_op != "!=" else 0
        if slope not in (1, -1):
            raise InvalidModel(f"cannot read the range {valid}; write it as n >= 1, or (n >= 1) & (n <= 3)", valid)
        part = part if slope == 1 else part.reversed
        bound = _whole((n - part.lhs + part.rhs).expand(), equation)
        lows += [bound + (part.rel_op == ">")] * ("<" not in part.rel_op)
        highs += [bound - (part.rel_op == "<")] * (">" not in part.rel_op)
    return Span(max(lows), min(highs, default=None))


class Equations:
    """`owned` says which levels of each phase exist, and `flows` how the chain moves. `batch` names no probability."""

    def __init__(self, entries: list[tuple[Eq, Basic]], batch: str | None) -> None:
        self.batch, self.entries = batch, entries
        self.owned: dict[Phase, list[Span]] = {}
        self.flows: list[Flow] = []
        nodes = [x for equation, _ in entries for x in equation.atoms(AppliedUndef, Indexed) if head(x) != batch]
        self._places = {head(x): k for x in nodes for k, index in enumerate(indices(x)) if index.has(n)}
        stated = [(eq, _span(valid, eq)) for eq, valid in entries if eq.has(n) and valid is not S.true]
        singles = [eq for eq, valid in entries if not eq.has(n) and valid is not S.false]
        singles += [
            _at(eq, level) for eq, span in stated if span.hi is not None for level in range(span.lo, span.hi + 1)
        ]
        self.ranges = {eq: self._general(eq, span) for eq, span in stated if span.hi is None}
        for equation in sorted(singles, key=lambda eq: len(self._candidates(eq))):
            self._single(equation)
        self.ranges |= {eq: self._general(eq, None) for eq, valid in entries if eq.has(n) and valid is S.true}
        if not self.ranges:
            raise InvalidModel("no equation holds for all large n, so the chain is finite; use MarkovChain")

    def state(self, node: Expr) -> tuple[Phase, Expr]:
        place, given = self._places.get(head(node), 0), indices(node)
        if len(given) <= place or any(x.has(n) for k, x in enumerate(given) if k != place):
            raise InvalidModel(f"{node} must have one index that counts, always in the same place; check it", node)
        return (head(node), *(str(x) for k, x in enumerate(given) if k != place)), given[place].expand()

    def exists(self, phase: Phase, level: int) -> bool:
        return any(level in span for span in self.owned.get(phase, ()))

    def _counts(self, expr: Expr) -> bool:
        return any(head(x) != self.batch for x in expr.atoms(AppliedUndef, Indexed))

    def _terms(self, expr: Expr, equation: Eq) -> Iterator[Term]:
        inner = [x for x in Mul.make_args(expr) if self._counts(x)]
        if expr.is_Add:
            yield from (term for part in expr.args for term in self._terms(part, equation))
        elif expr.is_Mul and len(inner) == 1:
            rest = Mul(*(x for x in expr.args if x is not inner[0]))
            yield from ((rest * weight, node) for weight, node in self._terms(inner[0], equation))
        elif inner and isinstance(expr, Sum) and len(expr.limits) == 1:
            index, lo, hi = expr.limits[0]
            if (hi - lo).has(n):
                yield S.One, expr
            elif hi is S.Infinity:
                raise InvalidModel(f"{equation} lets the level fall by any amount, which is not solved; bound the sum")
            else:
                for step in range(_whole(hi - lo, equation) + 1):
                    yield from self._terms(expr.function.xreplace({index: lo + step}), equation)
        elif inner and isinstance(expr, AppliedUndef | Indexed):
            yield S.One, expr
        elif expr != 0:
            remedy = "name a batch's probabilities as batch=..." if len(inner) > 1 else "the total of 1 goes unsaid"
            raise InvalidModel(
                f"{equation} is not a balance equation: each term must be a rate times one probability; {remedy}"
            )

    def _net(self, equation: Eq) -> dict[Expr, Expr]:
        """The coefficient of each probability, with everything moved to the right."""
        found: dict[Expr, Expr] = {}
        for sign, side in zip((-1, 1), equation.args, strict=True):
            for weight, node in self._terms(side, equation):
                found[node] = found.get(node, S.Zero) + sign * weight
        return {node: weight for node, weight in found.items() if weight.expand() != 0}

    def _candidates(self, equation: Eq) -> list[tuple[Expr, int]]:
        """The states that it may balance, the likeliest first, each with the sign that makes the inflows positive."""
        net, (left, right) = (
            self._net(equation),
            ({x for _, x in self._terms(side, equation)} for side in equation.args),
        )
        if left and right:
            alone = [(min(side), sign) for side, sign in ((left, 1), (right, -1)) if len(side) == 1]
        else:
            minus = {x for x, weight in net.items() if _looks_negative(weight) == bool(right)}
            way = 1 if right else -1
            alone = [(min(side), sign) for side, sign in ((minus, way), (net.keys() - minus, -way)) if len(side) == 1]
        found = [(x, sign) for x, sign in alone if x in net and not isinstance(x, Sum)]
        if not found:
            raise InvalidModel(f"cannot tell which state {equation} balances; {_FORM}", equation)
        return found

    def _own(self, phase: Phase, span: Span, equation: Eq) -> None:
        for other in self.owned.setdefault(phase, []):
            if (level := max(other.lo, span.lo)) in other and level in span:
                raise InvalidModel(
                    f"{named(phase, level)} has two equations, one being {equation}; check the ranges of n"
                )
        self.owned[phase].append(span)

    def _single(self, equation: Eq) -> None:
        net = self._net(equation)
        states = {x: (phase, _whole(level, equation)) for x in net for phase, level in [self.state(x)]}
        if len(net) == 1 and 0 in equation.args and abs(next(iter(net.values()))) == 1:  # says that it does not exist
            if self.exists(*(state := next(iter(states.values())))):
                raise InvalidModel(f"{named(*state)} is 0, but also has a balance equation; check the ranges of n")
            return self._own(("", *state[0]), Span(state[1], state[1]), equation)
        candidates = self._candidates(equation)
        owner, sign = next((pair for pair in candidates if not self.exists(*states[pair[0]])), candidates[0])
        target, level = states[owner]
        if level < 0:
            raise InvalidModel(f"{equation} balances a level below 0; count the levels from 0", equation)
        self._own(target, Span(level, level), equation)
        for node, (phase, source) in states.items():
            rise = Span(level - source, level - source)
            self.flows.append(Flow(phase, Span(source, source), target, Span(level, level), sign * net[node], rise))
        return None

    def _general(self, equation: Eq, span: Span | None) -> Span:
        """Read an equation for all large n, and give its range; by default, all beyond the phase's other states."""
        owner, sign = self._candidates(equation)[0]
        target, level = self.state(owner)
        shift = _whole(level - n, equation) if level.has(n) else None
        if shift is None:
            raise InvalidModel(f"{equation} has n, but balances {owner}; {_FORM}", equation)
        before = [x.lo + 1 for key in (target, ("", *target)) for x in self.owned.get(key, ())]
        targets = Span(max(span.lo + shift, 0) if span else max(before, default=0))
        stated, (equation, last) = Span(targets.lo - shift), _settled(varying := equation, targets.lo - shift)
        for value in range(stated.lo, last + 1):
            self._single(_at(varying, value))
        targets = Span(last + 1 + shift)
        self._own(target, targets, equation)
        for node, weight in self._net(equation).items():
            node, weight = (x.xreplace({n: n - shift}) for x in (node, sign * weight))
            read = self._convolution if isinstance(node, Sum) else self._term
            for phase, sources, rate, jumps in read(node, weight, targets, equation):
                if rate.has(n):
                    raise InvalidModel(
                        f"a rate in {equation} changes with n for ever, so the transform has a derivative; use "
                        "BirthDeath, or give the chain a capacity and use MarkovChain",
                        equation,
                    )
                self.flows.append(Flow(phase, sources, target, targets, rate, jumps))
        return stated

    def _term(self, node: Expr, weight: Expr, targets: Span, equation: Eq) -> Iterator[tuple[Phase, Span, Expr, Span]]:
        phase, level = self.state(node)
        if level.has(n):
            rise = _whole(n - level, equation)
            yield phase, Span(0), weight, Span(rise, rise)
        else:
            source = _whole(level, equation)
            yield phase, Span(source, source), weight.xreplace({n: jump + source}), Span(targets.lo - source)

    def _convolution(self, node: Sum, weight: Expr, _: Span, equation: Eq) -> Iterator[tuple[Phase, Span, Expr, Span]]:
        index, lo, hi = node.limits[0]
        for inner, part in self._terms(node.function, equation):
            phase, level = self.state(part) if not isinstance(part, Sum) else ((), S.Zero)
            if (slope := level.diff(index)) not in (1, -1):
                raise InvalidModel(f"the sum in {equation} must run over the levels, as in p(n - j); check it", node)
            first, last = (level.xreplace({index: end}).expand() for end in (lo, hi)[:: int(slope)])
            position = (index + slope * (n - jump - level)).expand()  # where the level is n - jump
            rate = (weight * inner.xreplace({index: position})).replace(lambda x: x.is_Add and x.has(n), sympy.expand)
            yield phase, Span(_whole(first, equation)), rate, Span(_whole(n - last, equation))


def _settled(equation: Eq, first: int) -> tuple[Eq, int]:
    """The equation with each rate such as Min(n, 2) at its final value, and the last n at which one is not."""
    kinds = (sympy.Min, sympy.Max, sympy.Piecewise, sympy.KroneckerDelta, sympy.Heaviside)
    steps = [x for x in equation.atoms(*kinds) if x.has(n)]
    if not all(side.free_symbols <= {n} for x in steps for part in _sides(x) for side in part):
        raise InvalidModel(f"cannot tell at which level the rates of {equation} change; name its counts in sizes")
    final = {x: x.xreplace({n: Integer(10**9)}) for x in steps}
    final = {x: value for x, value in final.items() if value == x.xreplace({n: Integer(10**9 + 1)})}
    for gap in (x - y for step in final for part in _sides(step) for x, y in combinations(part, 2)):
        slope = gap.diff(n)
        if not slope.is_Number:
            raise InvalidModel(f"cannot tell at which level the rates of {equation} change; compare n with a number")
        _whole(sympy.ceiling(-gap.subs(n, 0) / slope) if slope else S.Zero, equation)  # within the limit
    levels = range(first, MAX_LEVEL + 2) if final else ()
    unsettled = (k for k in reversed(levels) if any(x.xreplace({n: Integer(k)}) != final[x] for x in final))
    return changed(equation, lambda side: side.xreplace(final)), _whole(S(next(unsettled, first - 1)), equation)


def _sides(step: Expr) -> list[tuple[Expr, ...]]:
    """What a rate compares in order to choose its form."""
    if isinstance(step, sympy.Piecewise):
        return [relation.args for relation in step.atoms(sympy.Rel)]
    return [(step.args[0], S.Zero) if isinstance(step, sympy.Heaviside) else step.args]


def _at(equation: Eq, level: int) -> Eq:
    return changed(equation, lambda side: side.xreplace({n: Integer(level)}))


def changed(equation: Eq, change: Callable[[Expr], Basic]) -> Eq:
    return Eq(*map(change, equation.args), evaluate=False)


def _looks_negative(weight: Expr) -> bool:
    """At small values of its symbols, as a probability has."""
    return (
        Add.make_args(weight.expand())[0].could_extract_minus_sign()
        if weight.has(AppliedUndef, Indexed)
        else bool(weight.xreplace(dict.fromkeys(weight.free_symbols, S.One / 7)).is_negative)
    )


def named(phase: Phase, level: object) -> str:
    return f"{phase[0]}({', '.join([str(level), *phase[1:]])})"
