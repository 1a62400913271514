"""The distribution of the wait where the service time takes finitely many values, each of which is a delay."""

import heapq
from functools import lru_cache

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly
from sympy import Add, Dummy, Expr, Mul, S, Sum, exp, factorial, floor

from symq.algebra.nodes import h, i, j
from symq.algebra.numbers import Balls, Exact, NotExact, Number
from symq.core.nodes import InverseLaplace, Node, bound_s
from symq.errors import NoClosedForm, TooLarge

MAX_WORK = 300_000  # coefficients of all the delays' polynomials
_INDICES = (j, i, h, Dummy("m", dummy_index=22, integer=True, nonnegative=True))

Atoms = tuple[tuple[Expr, Expr], ...]  # each value with its probability


def delayed_exponentials(atoms: Atoms, time: Expr, rate: Expr) -> Expr:
    """The inverse at `time` of 1/(s - rate + rate B(s)), where B(s) adds up weight * exp(-s value) over the atoms.

    It is the geometric series of (-rate B(s))^m / (s - rate)^(m + 1). Each product of exponentials in B(s)^m is a
    delay, and 1/(s - rate)^(m + 1) is the transform of t^m exp(rate t) / m!. Only delays up to `time` count.
    """
    return _as_sums(atoms, time, rate) if len(atoms) == 1 else Delays(time, rate, *(x for row in atoms for x in row))


def _as_sums(atoms: Atoms, time: Expr, rate: Expr) -> Expr:
    indices = _INDICES[: len(atoms)]
    left = [
        time - Add(*(m * x for m, (x, _) in zip(indices[:place], atoms, strict=False)))
        for place in range(len(atoms) + 1)
    ]
    weights = Mul(*(weight**m / factorial(m) for m, (_, weight) in zip(indices, atoms, strict=True)))
    body = weights * (rate * -left[-1]) ** Add(*indices) * exp(rate * left[-1])
    for m, (x, _), room in reversed(list(zip(indices, atoms, left, strict=False))):
        top = (room / x).expand()
        body = Sum(body, (m, S.Zero, top if top.is_integer else floor(top, evaluate=False)))
    return body


class _Polynomials:
    """For each total d of service times, the sum over m of P[m services take d] y^m / m!, in order of d.

    Its derivative is the mean of the polynomials of one service fewer.
    """

    def __init__(self, atoms: tuple[tuple[fmpq, fmpq], ...]) -> None:
        self.atoms, self.exact, self.work = atoms, {fmpq(0): fmpq_poly([1])}, 0
        self.pending = sorted({x for x, _ in atoms})
        self.rounded: dict[tuple[fmpq, int], arb_poly] = {}

    def up_to(self, time: arb) -> list[tuple[fmpq, arb_poly]]:
        while self.pending[0] <= time:
            if self.work > MAX_WORK:
                raise TooLarge("too many sums of service times lie below that time; round the values of the table")
            if (total := heapq.heappop(self.pending)) not in self.exact:
                fewer = (weight * self.exact[total - x] for x, weight in self.atoms if total - x in self.exact)
                self.exact[total] = sum(fewer, fmpq_poly()).integral()
                self.work += len(self.exact[total]) + len(self.atoms)
                for x, _ in self.atoms:
                    heapq.heappush(self.pending, total + x)
        totals = [total for total in self.exact if not total or total <= time]
        for total in (total for total in totals if (total, ctx.prec) not in self.rounded):
            self.rounded[total, ctx.prec] = arb_poly(self.exact[total].coeffs())
        return [(total, self.rounded[total, ctx.prec]) for total in totals]


_polynomials = lru_cache(maxsize=2)(_Polynomials)


class Delays(Node):
    """`Delays(time, rate, value, weight, ...)`: `delayed_exponentials`, with the terms of equal delay joined."""

    @property
    def _atoms(self) -> Atoms:
        return tuple(zip(self.args[2::2], self.args[3::2], strict=True))

    def evaluated(self, numbers: Balls) -> Number:
        if (sign := numbers.sign(numbers(self.args[0]))) <= 0:
            return fmpq(sign + 1)
        if isinstance(numbers, Exact):
            raise NotExact
        atoms = tuple((numbers(x), numbers(weight)) for x, weight in self._atoms)
        if not all(isinstance(x, fmpq) for row in atoms for x in row):
            raise NoClosedForm("the values and weights of the table must be fractions here; round them")
        time, rate = numbers(self.args[0]), numbers(self.args[1])
        # The terms alternate, and reach exp(2 rate time). One whose delay is `time` itself is zero.
        extra = 64 * (1 + int(float(arb(rate * time).mid())) // 20)
        with ctx.workprec(ctx.prec + extra):
            rests = ((arb(rate * (time - total)), part) for total, part in _polynomials(atoms).up_to(arb(time).mid()))
            return sum((part(-rest) * rest.exp() for rest, part in rests), arb(0))

    def written_out(self) -> Expr:
        time, rate = self.args[:2]
        if len(self._atoms) <= len(_INDICES):
            return _as_sums(self._atoms, time, rate)
        transform = Add(*(weight * exp(-bound_s * x) for x, weight in self._atoms))
        return InverseLaplace(bound_s, 1 / (bound_s - rate + rate * transform), time)
