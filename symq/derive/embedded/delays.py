"""Inverting the transforms of M/G/1 where the service time is constant, or takes finitely many values.

Each such value is an exponential in the transform, and stands for a delay. The transform is a geometric series in those
exponentials, which inverts term by term. The terms alternate and grow large, so they are added at a raised precision.
"""

import heapq
from collections.abc import Iterator
from functools import lru_cache

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly
from sympy import Add, Expr, Mul, S, Sum, Symbol, exp, factor_terms, factorial, floor

from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.nodes import j
from symq.algebra.numbers import Balls, Exact, NotExact, Number
from symq.algebra.precision import working_precision
from symq.core.nodes import InverseLaplace, Node, bound_s
from symq.errors import NoClosedForm, TooLarge
from symq.symbols import n, s, z

MAX_WORK = 300_000  # coefficients of all the delays' polynomials
MAX_TERMS = 10_000  # of one alternating sum
EXACT_TERMS = 60  # a longer sum is not written out in powers of e

Atoms = tuple[tuple[Expr, Expr], ...]  # each value with its probability


def _as_geometric(transform: Expr) -> tuple[Expr, Expr, Expr]:
    """`first`, `ratio` and `exponent` such that the transform is first / (1 - ratio * exp(exponent)).

    The transform must have exactly one exponential, and its reciprocal must be linear in it.
    """
    (exponential,) = transform.atoms(exp)
    layout, stand_in = Layout(Field()), Symbol("exponential")
    field = layout.field
    constant, slope = field(1 / transform.xreplace({exponential: stand_in})).coefficients(field.index(stand_in))
    first, ratio = (layout.product(field.expr(part / constant)) for part in (field(1), -slope))
    return first, ratio, exponential.args[0]


def _taylor_term(exponent: Expr, variable: Symbol, point: Expr, order: Expr, weight: Expr = S.One) -> Expr:
    """weight^order times a Taylor coefficient about the point of exp(exponent), which is linear in the variable."""
    slope, value = factor_terms(weight * exponent.diff(variable)), factor_terms(exponent.subs(variable, point))
    return slope**order * exp(value) / factorial(order)


def running_total(transform: Expr) -> Expr:
    """The coefficient of z^n in a transform that is a geometric series in z times an exponential.

    >>> from symq.symbols import rho
    >>> running_total(1 / (1 - z * exp(rho * (1 - z)))).subs(n, 2).doit()
    -rho*exp(rho) + exp(2*rho)
    """
    first, ratio, exponent = _as_geometric(transform)
    # The term of the series with n - j factors of z needs j more from its exponential.
    term = (ratio / z) ** (n - j) * _taylor_term((n - j) * exponent, z, S.Zero, j)
    return first * AlternatingSum(term, (j, 0, n))


def delayed_terms(transform: Expr, time: Expr) -> Expr:
    """The inverse at `time` of a Laplace transform first / (1 - ratio * exp(-s)), such as M/D/1 has for its wait.

    `first` and `ratio` must have the same single pole. Term j of the geometric series then has a delay of j, and a pole
    of order j + 1. Its inverse is its residue there, and counts only once the delay has passed.
    """
    first, ratio, exponent = _as_geometric(transform)
    pole = (-(1 / first).subs(s, 0) / (1 / first).diff(s)).cancel()
    scale, weight = ((part * (s - pole)).factor() for part in (first, ratio))
    term = _taylor_term(j * exponent + s * time, s, pole, j, weight)
    return scale * AlternatingSum(term, (j, 0, floor(time, evaluate=False)))


class AlternatingSum(Sum):
    """A finite sum whose terms are far larger than it is. It is added at as high a precision as that takes."""

    def evaluated(self, numbers: Balls) -> Number:
        """The value of the sum. A short one is added as any other sum is.

        A long one is added twice: roughly, to find its largest term, and then with as many extra bits as cancellation
        can lose.
        """
        plain = Sum(*self.args)
        _, first, last = self.limits[-1]
        count = numbers.whole(last) + 1
        if count <= EXACT_TERMS or first != 0 or len(self.limits) > 1:
            return numbers(plain)
        if isinstance(numbers, Exact):
            raise NotExact
        if count > MAX_TERMS:
            raise TooLarge(f"this sum is added up to {MAX_TERMS:,} terms; use smaller numbers, or `lambdify`")
        with working_precision(64):
            largest = max(abs(term).upper() for term in self._terms(numbers.afresh(), count))
            # 1.45 is just above 1/log(2), and so turns the natural logarithm into bits.
            lost = max(int(float(largest.log().mid()) * 1.45), 0) if largest > 0 else 0
        with working_precision(ctx.prec + lost + 32):
            return sum(self._terms(numbers.afresh(), count), arb(0))

    def _terms(self, numbers: Balls, count: int) -> Iterator[arb]:
        """The first `count` terms of the sum, as balls.

        An exponential that is linear in the index, and 1/index!, are slow at many digits. So they are kept as a running
        product from one term to the next, and only the other factors are evaluated anew.
        """
        index = self.limits[0][0]
        running, growth, others = arb(1), arb(1), []
        has_factorial = False
        for factor in Mul.make_args(self.function):
            if isinstance(factor, exp) and not factor.args[0].diff(index).has(index):
                running *= arb(numbers(factor.args[0].subs(index, 0))).exp()
                growth *= arb(numbers(factor.args[0].diff(index))).exp()
            elif factor == 1 / factorial(index):
                has_factorial = True
            else:
                others.append(factor)
        rest = Mul(*others)
        for place in range(count):
            yield running * numbers.at(rest, index, fmpq(place))
            running = running * growth / (place + 1 if has_factorial else 1)


class _Polynomials:
    """For each total d of service times, the sum over m of P[m services take d] y^m / m!, in order of d.

    Its derivative is the mean of the polynomials of one service fewer.
    """

    def __init__(self, atoms: tuple[tuple[fmpq, fmpq], ...]) -> None:
        """Start from the total 0, whose polynomial is 1. `atoms` are the service time's (value, probability) pairs.

        `exact` maps each total found so far to its polynomial, and `rounded` caches those by precision. `pending` is a
        heap of the totals still to do, and `work` counts coefficients against `MAX_WORK`.
        """
        self.atoms, self.exact, self.work = atoms, {fmpq(0): fmpq_poly([1])}, 0
        self.pending = sorted({length for length, _ in atoms})
        self.rounded: dict[tuple[fmpq, int], arb_poly] = {}

    def up_to(self, time: arb) -> list[tuple[fmpq, arb_poly]]:
        """Each possible sum d of service times up to `time`, with its polynomial at the working precision.

        That polynomial is the sum over m of P[m services take d] y^m / m!. Conditioning on the last service makes it
        the integral of a mean of those of smaller sums, so the sums are taken in rising order.
        """
        while self.pending[0] <= time:
            if self.work > MAX_WORK:
                raise TooLarge("too many sums of service times lie below that time; round the values of the table")
            if (total := heapq.heappop(self.pending)) not in self.exact:
                fewer = (
                    weight * self.exact[total - length] for length, weight in self.atoms if total - length in self.exact
                )
                self.exact[total] = sum(fewer, fmpq_poly()).integral()
                self.work += len(self.exact[total]) + len(self.atoms)
                for length, _ in self.atoms:
                    heapq.heappush(self.pending, total + length)
        totals = [total for total in self.exact if not total or total <= time]
        for total in (total for total in totals if (total, ctx.prec) not in self.rounded):
            self.rounded[total, ctx.prec] = arb_poly(self.exact[total].coeffs())
        return [(total, self.rounded[total, ctx.prec]) for total in totals]


_polynomials = lru_cache(maxsize=2)(_Polynomials)


class Delays(Node):
    """`Delays(time, rate, value, weight, ...)`: the inverse at `time` of 1/(s - rate + rate B(s)).

    B(s) adds up weight * exp(-s value) over the table. The series is that of `delayed_terms`, with the terms of equal
    delay joined.
    """

    @property
    def _atoms(self) -> Atoms:
        """The (value, probability) pairs of the service time, read back from the node's arguments."""
        return tuple(zip(self.args[2::2], self.args[3::2], strict=True))

    def evaluated(self, numbers: Balls) -> Number:
        """The inverse transform at `time`, at the evaluator's values. It is 0 before time 0, and 1 at it.

        Later it is the sum, over each possible total d of service times up to `time`, of exp(y) times the polynomial of
        d at -y, where y = rate * (time - d).
        """
        if (sign := numbers.sign(numbers(self.args[0]))) <= 0:
            return fmpq(sign + 1)
        if isinstance(numbers, Exact):
            raise NotExact
        atoms = tuple((numbers(length), numbers(weight)) for length, weight in self._atoms)
        if not all(isinstance(number, fmpq) for row in atoms for number in row):
            raise NoClosedForm("the values and weights of the table must be fractions here; round them")
        time, rate = numbers(self.args[0]), numbers(self.args[1])
        # The terms alternate, and reach exp(2 rate time). One whose delay is `time` itself is zero.
        # Cancellation therefore loses about 2.9 bits for each unit of rate * time, which 64 for each 20 covers.
        extra = 64 * (1 + int(float(arb(rate * time).mid())) // 20)
        with working_precision(ctx.prec + extra):
            rests = ((arb(rate * (time - total)), part) for total, part in _polynomials(atoms).up_to(arb(time).mid()))
            return sum((part(-rest) * rest.exp() for rest, part in rests), arb(0))

    def written_out(self) -> Expr:
        time, rate = self.args[:2]
        transform = Add(*(weight * exp(-bound_s * length) for length, weight in self._atoms))
        return InverseLaplace(bound_s, 1 / (bound_s - rate + rate * transform), time)
