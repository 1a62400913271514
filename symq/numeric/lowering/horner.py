"""Sums over a birth-death chain by a Horner recursion in the ratio of neighbouring weights.

Let B be the probability of state k in the chain that is cut off at k, and let r = w_k / w_(k-1). Then

    B <- r B / (1 + r B),        rest <- 1 / (1 + r B),        mean <- rest * mean + f(k) B

carries B, and the mean of any f, from one state to the next. Every quantity is a probability or a mean, and every term
is positive, so nothing overflows or cancels. With r = a/k this is the textbook recursion for Erlang B.

The recursion covers the *head* of the chain. If the last piece is geometric, it is the *tail*, and is summed in closed
form. The recursion stops once B underflows, which is right only if the weights have a single crest.
"""

from dataclasses import dataclass

import sympy
from sympy import Add, And, Basic, Eq, Expr, Max, Min, S, Symbol, exp

from symq.algebra.nodes import j
from symq.algebra.precision import cached_property
from symq.derive.birth_death.nodes import birth_rate
from symq.numeric.lowering.analysis import Kernel, NoKernel
from symq.numeric.lowering.blocks import Block, factor, nested, tight
from symq.numeric.lowering.chains import Piece, Stages, SummedRegion
from symq.numeric.lowering.expressions import Handler, Writer
from symq.symbols import a, n, rho

oo = S.Infinity
UNDERFLOW = "1e-308"


class ShortKernel(Kernel):
    """A quantity that short code computes as a plain double. It may underflow to zero."""

    kind = "plain"


class HeadShare(ShortKernel):
    """`HeadShare(1)` is B, the head's probability of its last state. `HeadShare(0)` is that of the rest."""

    is_at_most_one = True


class HeadMean(ShortKernel):
    """`HeadMean(f, lo, hi, with_last)`: the sum of f(j) p_j in the head over lo <= j <= hi.

    The last state of the head is left out, unless `with_last` is 1.
    """


class TailSum(ShortKernel):
    """`TailSum(ratio, first, last, top)`: the kernel `geometric_sum`."""


class TailMean(ShortKernel):
    """`TailMean(ratio, count)`: the kernel `geometric_mean`."""


LAST_STATE, OTHER_STATES = HeadShare(1), HeadShare(0)


class HornerRegion:
    """Stands in for a `SummedRegion`, and gives its sums over the nodes above. It raises `NoKernel` where it cannot.

    `monomials` gives symbols in terms of the inputs, so that a ratio can be recognised as `a` or `rho`.
    """

    def __init__(self, chain: SummedRegion, monomials: dict[Symbol, Expr]) -> None:
        """Divide the chain into a geometric tail, if it ends in one, and the head before it, which a loop will sum."""
        self.chain, self.region, self.monomials = chain, chain.region, monomials
        pieces = chain.pieces
        self.tail = pieces[-1] if pieces and pieces[-1].is_geometric else None
        self.head = pieces[:-1] if self.tail else pieces
        self.end = self.head[-1].last if self.head else S.Zero  # the last state of the head
        if not pieces or (self.head and not chain.has_one_crest) or not all(map(_suits_a_loop, self.head)):
            raise NoKernel("a chain with no Horner form")

    def named(self, constant: Expr, *names: Symbol) -> Expr:
        """The first of the names that stands for the constant, or else the constant."""
        value = constant.xreplace(self.monomials)
        return next((name for name in names if name.xreplace(self.monomials) == value), constant)

    @cached_property
    def ratio(self) -> Expr:
        """The constant ratio of neighbouring weights in the geometric tail, named rho or a if it is one of them."""
        assert self.tail
        return self.named(self.tail.up, rho, a)

    @property
    def head_takes_last_state(self) -> bool:
        """Whether the state that the head and the tail share is counted with the head, where either would do."""
        return bool(self.head)

    def birth(self, piece: Piece) -> Expr:
        """The birth rate in the states that the piece's steps leave."""
        segments = self.region.segments
        own = (segments[place] for place, other in self.chain.own.items() if other is piece)
        segment = next(own, None) or next(segment for segment in segments if segment.hi == piece.first)
        return segment.birth.subs(n, j)

    def total(self, f: Expr, lo: Expr, hi: Expr) -> Expr:
        """The sum of f(j) w_j over lo <= j <= hi, up to a factor that is the same for every sum.

        Here w_j is the unnormalised probability of state j. The sum has a part from the head of the chain, which a
        recursion gives, and a part from its geometric tail, which has a closed form.
        """
        top, in_order = self.region.top, self.chain.in_order
        if f.has(birth_rate) and top is not oo:  # nobody is admitted in the last state
            hi = top - 1 if in_order(top - 1, hi) else Min(hi, top - 1)
        births = {segment.birth.subs(n, j) for segment in self.region.segments}
        if len(births) == 1:
            f = f.xreplace({birth_rate[j]: births.pop()})
        constant, f = f.as_independent(j, as_Add=False)
        # The head's last state is counted with the head, unless leaving it out of the sum would take a further test.
        in_head = not f.has(birth_rate) and (hi is oo or hi not in (self.end - 1, top - 1))
        if not self.tail:
            return constant * self.head_sum(f, lo, hi, in_head)
        in_head = in_head and self.head_takes_last_state and not in_order(self.end, lo)
        head = self.head_sum(f, lo, hi, in_head) if self.head else S.Zero
        tail = self.tail_sum(f.xreplace({birth_rate[j]: self.birth(self.tail)}), lo, hi, int(in_head))
        return constant * self.combined(head, tail)

    def combined(self, head: Expr, tail: Expr) -> Expr:
        """A sum over the whole chain, from its part in the head and its part in the geometric tail.

        The tail's part is relative to the head's last state, so it is multiplied by that state's probability. It has
        also been scaled, by 1 - ratio if the tail is endless and else by one over its largest weight, so the head's
        part is scaled alike.
        """
        if not self.head:
            return tail
        if self.region.top is oo:
            return head * (1 - self.ratio) + LAST_STATE * tail
        return head * TailSum(self.ratio, 0, 0, self.region.top - self.end) + LAST_STATE * tail

    def handlers(self, nodes: set[Expr]) -> dict[str, Handler]:
        """How to write these nodes."""
        return HornerWriter(self, nodes).handlers

    def head_sum(self, f: Expr, lo: Expr, hi: Expr, with_last: bool) -> Expr:
        """The sum of f(j) p_j over the states from `lo` to `hi` in the head, before any geometric tail.

        The p_j add up to 1 over the head. Its last state counts only if `with_last`. Where the sum needs only the
        probability of that state, or of all the others, no further running mean is asked of the recursion.
        """
        in_order = self.chain.in_order
        last = self.end if with_last else self.end - 1
        if last is not oo and in_order(last + 1, lo):
            return S.Zero
        if f.has(Kernel):
            raise NoKernel("a term with no Horner form")
        if lo == last == self.end and in_order(last, hi):
            return f.subs(j, last) * LAST_STATE
        if f == 1 and lo == 0 and in_order(last, hi):
            return S.One if with_last else OTHER_STATES
        return HeadMean(f, lo, oo if in_order(last, hi) else hi, int(with_last))

    def tail_sum(self, f: Expr, lo: Expr, hi: Expr, start: int) -> Expr:
        """The sum of f(j) w_j / w_end over the states from `lo` to `hi` in the geometric tail, in closed form.

        The tail's states are end + i for i >= `start`, with the weights ratio^i. The sum is multiplied by 1 - ratio if
        the tail is endless, and else divided by its largest weight. `f` must be linear and not negative, or the
        probability of a wait; anything else raises `NoKernel`.
        """
        ratio, top = self.ratio, self.region.top
        first = self.chain.extreme(Max, lo - self.end, S(start))
        last = self.chain.extreme(Min, hi, top) - self.end
        if last is not oo and self.chain.in_order(last + 1, first):
            return S.Zero
        is_endless = last is oo and first.is_Number
        if isinstance(f, Stages) and is_endless:
            return ratio**first * self._wait(f, self.end + first)
        value, slope = f.subs(j, self.end + first), f.diff(j)
        domain = self.chain.domain
        if f.has(Kernel) or slope.has(j) or not (domain.nonnegative(value) and domain.nonnegative(slope)):
            raise NoKernel("a term with no Horner form")
        # Under endless geometric weights, the mean distance from the first state is ratio / (1 - ratio).
        if is_endless:
            return ratio**first * (value + slope * ratio / (1 - ratio))
        if top is oo:
            weight = TailSum(ratio, first, last, 0) * (1 - ratio)
            if slope != 0 and last is oo:
                return weight * (value + slope * ratio / (1 - ratio))
        else:
            weight = TailSum(ratio, first, last, top - self.end)
        return weight * (value + slope * TailMean(ratio, last - first + 1) if first != last else value)

    def _wait(self, stages: Stages, first: Expr) -> Expr:
        """The probability that a wait outlasts its time, or does not, for one who finds state `first` or later.

        In an endless geometric tail the number of exponential stages to wait for is geometric, so the wait is
        exponential, with the rate `rate * (1 - ratio)`. It raises `NoKernel` unless the stages all have one rate, and
        the state `first` needs exactly one.
        """
        late, needed, rate, step, leak, time = stages.args
        if step != 0 or leak != 0 or needed.subs(j, first) != 1:
            raise NoKernel("a wait with no Horner form")
        still_waiting = exp(-rate * (1 - self.ratio) * time)
        return still_waiting if late else 1 - still_waiting


def _suits_a_loop(piece: Piece) -> bool:
    """Whether a piece of the chain can be summed accurately by a loop with one step for each state.

    A geometric piece must have a known length below 100, since the rounding of its ratio grows with each step. Any
    other must be finite, or have a ratio that tends to 0, so that the loop soon ends.
    """
    if piece.is_geometric:
        return bool((piece.last - piece.first).is_Number and piece.last - piece.first < 100)
    above, below = piece.up.as_numer_denom()
    return piece.last is not oo or sympy.degree(above, j) < sympy.degree(below, j)


def tidied(form: Expr) -> Expr:
    """The form with common factors cancelled, and with 1 for the sum of the head's two shares."""
    form = form.replace(lambda part: part.is_Add and part.has(ShortKernel), _with_factors_out)
    return form.xreplace({LAST_STATE + OTHER_STATES: S.One})


def _with_factors_out(total: Add) -> Expr:
    """The sum with the factors that all its terms share taken outside it: a*x + a*y as a*(x + y)."""
    factors = [set(sympy.Mul.make_args(term)) for term in total.args]
    common = sympy.Mul(*set.intersection(*factors))
    return common * Add(*(term / common for term in total.args))


@dataclass
class _RunningMean:
    """A `HeadMean` while its recursion is written. It is `started` once its variable has a value."""

    name: str
    f: Expr
    lo: Expr
    hi: Expr
    with_last: bool
    started: bool = False


class HornerWriter:
    """The handlers for the nodes above. The recursion is written once, for all the `nodes` that a formula uses."""

    def __init__(self, horner: HornerRegion, nodes: set[Expr]) -> None:
        self.horner, self.in_order = horner, horner.chain.in_order
        self.means = sorted((node for node in nodes if isinstance(node, HeadMean)), key=sympy.default_sort_key)
        self.rest_is_used_later = OTHER_STATES in nodes
        self.names: dict[Expr, str] = {}

    @property
    def handlers(self) -> dict[str, Handler]:
        return {
            "HeadShare": ("plain", self._of_head),
            "HeadMean": ("plain", self._of_head),
            "TailSum": ("plain", self._of_tail),
            "TailMean": ("plain", self._of_tail),
        }

    def _of_tail(self, writer: Writer, node: Expr) -> str:
        """A variable for a sum or a mean over the geometric tail, named for what it is in this chain."""
        ratio, *counts = node.args
        arguments = ", ".join([log_ratio(writer, ratio), *map(writer.term, counts)])
        if isinstance(node, TailMean):
            return writer.block.let("mean", f"geometric_mean({arguments})")
        if self.horner.head:
            hint = "head_weight" if counts[:2] == [0, 0] else "tail_weight"
        else:
            hint = "total" if counts[0] == 0 and counts[2] - counts[1] in (0, 1) else "weight"
        return writer.block.let(hint, f"geometric_sum({arguments})")

    def _of_head(self, writer: Writer, node: Expr) -> str:
        """The variable for a probability or a mean of the head. The first call writes the recursion for all."""
        if not self.names:
            self._write_recursion(writer)
        return self.names[node]

    def _write_recursion(self, writer: Writer) -> None:
        """Write the recursion over the states of the head, with one loop for each of its pieces.

        It generalises that of Erlang B. It carries B, the probability of the latest state if the chain ended there;
        `rest`, which is 1 - B; and each mean that the formula uses. Their variables are recorded in `self.names`.
        """
        block = writer.block
        share = self.names[LAST_STATE] = block.fresh("B")
        rest = self.names[OTHER_STATES] = block.fresh("rest")
        means = []
        for node in self.means:
            f, lo, hi, with_last = node.args
            self.names[node] = block.fresh(_name_for(node))
            means.append(_RunningMean(self.names[node], f, lo, hi, bool(with_last)))
        counter, inflow = block.fresh("k"), block.fresh("inflow")
        lines = [f'"{share} is the probability of state {counter} if the chain ends there."', f"{share} = 1.0"]
        if self.rest_is_used_later:
            lines.append(f"{rest} = 0.0")
        for piece in self.horner.head:
            lines += self._starts(writer, means, piece, "1.0" if piece.first == 0 else share)
            state = counter if piece.last is not oo or piece is self.horner.head[0] else block.fresh("j")
            lines += self._loop(writer, piece, [mean for mean in means if mean.started], state, inflow)
        block.add("\n".join(lines))

    def _starts(self, writer: Writer, means: list[_RunningMean], piece: Piece, share: str) -> list[str]:
        """The lines that give a first value to each running mean whose terms may begin in this piece of the chain.

        Those means are marked as started. `share` is the code for the probability of the piece's first state, if the
        chain ended there.
        """
        lines = []
        for mean in means:
            is_later = piece is not self.horner.head[-1] and self.in_order(piece.last, mean.lo)
            if not mean.started and not is_later:
                mean.started = True
                term = self._term(writer, mean, piece, piece.first, piece.first, share) if mean.with_last else ""
                lines.append(f"{mean.name} = {term or '0.0'}")
        return lines

    def _term(self, writer: Writer, mean: _RunningMean, piece: Piece, state: Expr, last: Expr, share: str) -> str:
        """The code for what one state adds to a running mean, f(state) * share; empty if that is always zero.

        `share` is the code for the state's probability. `state` is fixed, or is written in the loop's counter j and
        goes as far as `last`. The code tests that the state is within the mean's range, unless that is proved.
        """
        first = state.subs(j, piece.first + 1)
        is_too_early = last is not oo and self.in_order(last + 1, mean.lo)
        is_too_late = mean.hi is not oo and self.in_order(mean.hi + 1, first)
        if is_too_early or is_too_late:
            return ""
        tests: list[Basic] = []
        if not self.in_order(mean.lo, first):
            tests.append(sympy.Ge(state, mean.lo, evaluate=False))
        if not self.in_order(last, mean.hi):
            tests.append(sympy.Le(state, mean.hi, evaluate=False))
        if tests and mean.lo == mean.hi:
            tests = [Eq(state, mean.lo, evaluate=False)]
        value = mean.f.xreplace({birth_rate[j]: self.horner.birth(piece)}).subs(j, state)
        if value == 0:
            return ""
        with writer.within(facts=tests):
            text = _product(writer.plain(value), share)
        return f"{text} if {writer.condition(And(*tests))} else 0.0" if tests else text

    def _loop(self, writer: Writer, piece: Piece, means: list[_RunningMean], state: str, inflow: str) -> list[str]:
        """The lines of the loop over one piece of the chain, where `state` takes each value after the first.

        Each step is that of Erlang B: with inflow = birth * B, the new B is inflow / (death + inflow), and `rest`,
        which is 1 - B, is death / (death + inflow). Each running mean is multiplied by `rest`, and gains a term. The
        loop ends early once B underflows.
        """
        share, rest = self.names[LAST_STATE], self.names[OTHER_STATES]
        above, below = piece.up.subs(j, j - 1).as_numer_denom()
        (gain, above), (loss, below) = (side.as_independent(j, as_Add=False) for side in (above, below))
        load = writer.block.let("load", writer.plain(self.horner.named(gain / loss, a, rho)))
        first, last = writer.term(piece.first + 1), writer.term(piece.last)
        facts = [step.subs(j, j - 1) for step in piece.steps]
        with writer.within(Block(writer.block, True, {state}), {j: state}, facts) as inner:
            arriving, leaving = _product(load, writer.plain(above), share), writer.term(below)
            # A mean that leaves out the latest state takes the previous state's term, before B changes.
            before, after = [], []
            for mean in means:
                if mean.with_last:
                    term = self._term(writer, mean, piece, j, piece.last, share)
                    update = f"= {rest} * {mean.name} + {factor(term)}" if term else f"*= {rest}"
                else:
                    if term := self._term(writer, mean, piece, j - 1, piece.last - 1, share):
                        before.append(f"{mean.name} += {term}")
                    update = f"*= {rest}"
                after.append(f"{mean.name} {update}")
            needs_rest = bool(means) or self.rest_is_used_later
            if not needs_rest and arriving.count("*") == 1:
                step = [f"{share} = {arriving} / ({leaving} + {arriving})"]
            else:
                leaving = inner.let("outflow", leaving)
                step = [f"{inflow} = {arriving}", f"{share} = {inflow} / ({leaving} + {inflow})"]
                if needs_rest:
                    step.append(f"{rest} = {leaving} / ({leaving} + {inflow})")
        body = inner.ending("\n".join([*before, *step, *after]))
        if piece.last is oo:
            body = [f"{state} += 1", *body]
            return [f"{state} = {writer.plain(piece.first)}", f"while {share} > {UNDERFLOW}:", nested(body)]
        body += [f"if {share} < {UNDERFLOW}:", nested([f"{share} = 0.0", "break"])]
        return [f"for {state} in range({_whole(first)}, {_whole(last)} + 1):", nested(body)]


def _name_for(mean: HeadMean) -> str:
    """A word for what the mean counts."""
    f, lo, hi, with_last = mean.args
    if f == 1:
        return "empty" if hi == 0 else "probability"
    if f == j and lo == 0:
        return "present" if hi is oo and with_last else "busy"
    if f == j - lo:
        return "waiting"
    return "mean" if with_last else "arrivals"


def _product(*factors: str) -> str:
    """The code for the product of these pieces of code, without any factor of 1.0."""
    return " * ".join(factor(text) for text in factors if text != "1.0") or "1.0"


def _whole(text: str) -> str:
    """The code for a whole number as an `int`, which `range` needs."""
    return text if text.isdigit() else f"int({text})"


def log_ratio(writer: Writer, ratio: Expr) -> str:
    """The logarithm of a ratio of rates, from their difference, so that it is accurate close to 1 too."""
    if writer.sign(1 - ratio) > 0:
        text = f"-log1p({writer.plain((1 - ratio) / ratio)})"
    else:
        above, below = writer.in_inputs(ratio).as_numer_denom()
        surplus = writer.block.let("surplus", writer.plain(above - below))
        birth, death = (tight(writer.plain(side)) for side in (above, below))
        text = f"log1p({surplus} / {death}) if {surplus} > 0 else -log1p(-{surplus} / {birth})"
    return writer.block.let(f"log_{ratio if ratio.is_Symbol else 'ratio'}", text)
