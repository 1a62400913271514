"""A quick first try for a queue whose states begin with Poisson weights, as those of Erlang A, B and C do.

It uses the forms of horner.py, but sums the head in vector lanes, and not by the recursion. All
of it is in plain doubles. Where they will not do, the value is NaN, and the program goes on to its general form.
"""

import sympy
from sympy import Expr, S, Symbol

from symq.algebra.nodes import j
from symq.numeric.lowering.analysis import Kernel, NoKernel
from symq.numeric.lowering.chains import Stages, SummedRegion
from symq.numeric.lowering.expressions import Handler, Writer
from symq.numeric.lowering.horner import LAST_STATE, OTHER_STATES, HornerRegion, ShortKernel

oo = S.Infinity


class EarlierWeights(ShortKernel):
    """`EarlierWeights(a, last)`: the kernel `poisson_head`."""


class EndlessSum(ShortKernel):
    """`EndlessSum(arrivals, rate, step, degree)`: the total or the moment of the kernel `endless_sums`."""


class StillWaiting(ShortKernel):
    """`StillWaiting(arrivals, rate, step, t)`: the kernel `still_waiting`."""


class DoneWaiting(ShortKernel):
    """`DoneWaiting(total, late, events)`: the kernel `done_waiting`."""


class PoissonRegion(HornerRegion):
    """A chain with the weights a^j / j!, and after them nothing, or a tail that is geometric or like Erlang A's."""

    def __init__(self, chain: SummedRegion, monomials: dict[Symbol, Expr]) -> None:
        """Take the first piece as the head, with the `load` a, and any second as the tail; or raise `NoKernel`."""
        super().__init__(chain, monomials)
        first, *later = chain.pieces
        self.load = first.up * (j + 1)
        if self.load.has(j) or first.last is oo or len(later) > 1 or any(piece.last is not oo for piece in later):
            raise NoKernel("a chain that does not begin with Poisson weights")
        self.head, self.tail, self.end = [first], later[0] if later else None, first.last

    @property
    def head_takes_last_state(self) -> bool:
        """An endless tail that is not geometric is summed from the head's last state, so that one sum serves all."""
        return self.tail is not None and self.tail.is_geometric

    def combined(self, head: Expr, tail: Expr) -> Expr:
        """A sum over the whole chain. A geometric tail's part comes multiplied by 1 - ratio, so the head's is too."""
        assert self.tail
        return (head * (1 - self.ratio) if self.tail.is_geometric else head) + tail

    def head_sum(self, f: Expr, lo: Expr, hi: Expr, with_last: bool) -> Expr:
        """The sum of f(j) w_j from `lo` to `hi` among the states with Poisson weights, relative to the last of those.

        That last state counts only if `with_last`. Every sum is written in `EarlierWeights`, the total weight of the
        states before it; one that cannot be raises `NoKernel`.
        """
        earlier = EarlierWeights(self.load.xreplace(self.monomials), self.end)
        if f == j and lo == 0 and with_last and self.chain.in_order(self.end, hi):
            return self.load * earlier  # j w_j is a w_(j-1)
        shares = super().head_sum(f, lo, hi, with_last)
        if not shares.atoms(Kernel) <= {LAST_STATE, OTHER_STATES}:
            raise NoKernel("a sum over a part of the head")
        return earlier + 1 if shares == 1 else shares.xreplace({LAST_STATE: S.One, OTHER_STATES: earlier})

    def tail_sum(self, f: Expr, lo: Expr, hi: Expr, start: int) -> Expr:
        """The sum of f(j) w_j over the whole endless tail, relative to the last state with a Poisson weight.

        A geometric tail is summed as in the base class. In a tail like Erlang A's, f must be linear and not negative,
        or the probability of a wait. Any other f, or a range that covers only part of the tail, raises `NoKernel`.
        """
        assert self.tail
        if self.chain.in_order(hi + 1, self.end + start):
            return S.Zero
        if hi is not oo or not self.chain.in_order(lo, self.end + start):
            raise NoKernel("a sum over a part of the tail")
        if self.tail.is_geometric:
            return super().tail_sum(f, lo, hi, start)
        up = self.tail.up
        if f.has(Stages):
            (stages,) = f.atoms(Stages)
            return _waiting(up, self.end, f / stages, stages)
        value, slope = f.subs(j, self.end), f.diff(j)
        if f.has(Kernel) or slope.has(j) or not all(map(self.chain.domain.nonnegative, (value, slope))):
            raise NoKernel("a term that is not linear")
        total, moment = _endless(up, self.end, 0), _endless(up, self.end, 1)
        return value * total + slope * moment

    def handlers(self, nodes: set[Expr]) -> dict[str, Handler]:
        """For each of this module's nodes, the kind of number that it gives and the function that writes its code."""
        return {
            "EarlierWeights": ("plain", lambda writer, node: _call(writer, "poisson_head", node)),
            "EndlessSum": ("plain", _endless_sum),
            "StillWaiting": ("plain", lambda writer, node: _call(writer, "still_waiting", node)),
            "DoneWaiting": ("plain", lambda writer, node: _call(writer, "done_waiting", node)),
        }


def _endless(up: Expr, first: Expr, degree: int) -> Expr:
    """The sum of (j - first)^degree w_j / w_first, where the ratio `up` is a constant over a linear function."""
    arrivals, departures = up.as_numer_denom()
    if arrivals.has(j) or departures.diff(j).has(j):
        raise NoKernel("a tail of another shape")
    return EndlessSum(arrivals, departures.subs(j, first - 1).expand(), departures.diff(j), degree)


def _waiting(up: Expr, first: Expr, share: Expr, stages: Stages) -> Expr:
    """The sum of share(j) P(j) w_j / w_first over j >= first, where P(j) is the probability that `stages` stands for.

    That is the chance that the wait from state j outlasts t, or that it does not. `up` is w_(j+1) / w_j. As in Erlang
    A, the ratio of neighbouring terms must be a constant over the rate of the next stage; otherwise it raises
    `NoKernel`.
    """
    late, needed, rate, step, leak, t = stages.args
    if share.has(Kernel) or leak != 0 or step == 0 or needed.subs(j, first) != 1:
        raise NoKernel("a wait with no closed form")
    arrivals = sympy.cancel(up * share.subs(j, j + 1) / share * (rate + step * needed))
    if arrivals.has(j):
        raise NoKernel("a wait with no closed form")
    waiting = StillWaiting(arrivals, rate, step, t)
    total = EndlessSum(arrivals, rate, step, 0)
    return share.subs(j, first) * (waiting if late else DoneWaiting(total, waiting, (arrivals + rate) * t))


def _endless_sum(writer: Writer, node: EndlessSum) -> str:
    """The code for the total (degree 0) or the first moment (degree 1) of a tail's weights. One call gives both."""
    *rates, degree = node.args
    sums = writer.block.let("sums", f"endless_sums({', '.join(map(writer.plain, rates))})")
    return f"{sums}.{'moment' if degree else 'total'}"


def _call(writer: Writer, kernel: str, node: Expr) -> str:
    """A variable that holds the result of the named kernel, called with the node's arguments as doubles."""
    return writer.block.let("part", f"{kernel}({', '.join(map(writer.plain, node.args))})")
