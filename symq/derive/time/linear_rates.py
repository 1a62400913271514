"""Birth-death chains whose rates are linear in the count, such as M/M/inf.

With a birth rate of alpha + beta n and a death rate of delta n, the customers act independently. So the z-transform
of the count at time t, from a start with i present, is g^i H: g is for one customer and those that they bring in, and
H is for those who come of themselves. The backward equations then reduce to

    dg/dt = (g - 1)(beta g - delta),    dH/dt = alpha (g - 1) H,

and the first of these is linear in 1/(g - 1).
"""

from collections.abc import Sequence
from dataclasses import dataclass

from sympy import Dummy, Expr, Max, Min, Piecewise, Product, S, Sum, Symbol, binomial, exp, factorial

from symq.algebra.domain import Domain, is_integer_linear
from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.nodes import h, j
from symq.core.formula import Definition
from symq.core.names import spare_name
from symq.derive.time.dynamics import Ladder, Solved
from symq.derive.time.inversion import is_not_zero
from symq.symbols import n, t, z

MEASURES = ("p0", "p_n", "L", "var_L")

# The mean number at time t that stem from one customer at time 0, and the integral of that over time.
_left = Dummy("left", dummy_index=31, positive=True)
_stay = Dummy("stay", dummy_index=32, positive=True)


@dataclass(frozen=True)
class LinearRates:
    """A ladder whose birth rate is `outside` + `each_brings` n, and whose death rate is `each_leaves` n."""

    outside: Expr
    each_brings: Expr
    each_leaves: Expr
    domain: Domain
    parameters: Sequence[Symbol]

    @classmethod
    def of(cls, ladder: Ladder, domain: Domain, parameters: Sequence[Symbol]) -> "LinearRates | None":
        """The three rates of a chain whose birth rate is linear in n and whose death rate is a multiple of n.

        It is None for any other, or if arrivals are cut off: a finite chain must end where its birth rate falls to 0.
        """
        if not all(rate.is_polynomial(n) for rate in (ladder.birth, ladder.death)):
            return None
        slope, each_leaves = ladder.birth.diff(n), (ladder.death / n).cancel()
        if slope.has(n) or each_leaves.has(n):
            return None
        if ladder.top is S.Infinity:
            fits = slope == 0 or domain.positive(slope)
        else:
            fits = is_integer_linear(ladder.top) and ladder.birth.subs(n, ladder.top).expand() == 0
        return cls(ladder.birth.subs(n, 0), slope, each_leaves, domain, parameters) if fits else None

    def transform(self, start: Expr) -> Solved:
        """The z-transform of the count at time t."""
        return self._in_time(self._transform(start))

    def measure(self, name: str, start: Expr) -> Solved:
        """One of the `MEASURES`, from the transform."""
        transform = self._transform(start)
        if name == "p0":
            return self._in_time(transform.subs(z, 0))
        if name == "p_n":
            return self._in_time(self._coefficient(start))
        mean = transform.diff(z).subs(z, 1)
        moment = mean if name == "L" else transform.diff(z, 2).subs(z, 1) + mean - mean**2
        return self._in_time(Layout(Field())(moment.expand()))

    def _transform(self, start: Expr) -> Expr:
        """The z-transform of the count at time t, with a factor for each of `start` customers and one for arrivals.

        Time enters through two placeholders: `_left`, the mean number at t that stem from one customer at 0, and
        `_stay`, its integral. Later arrivals are Poisson if customers bring in no others, and otherwise binomial or
        negative binomial.
        """
        spread = 1 - self.each_brings * _stay * (z - 1)
        one_customer = 1 + _left * (z - 1) / spread
        if self.each_brings == 0:
            return one_customer**start * exp(self.outside * _stay * (z - 1))
        return one_customer**start * spread ** (-self.outside / self.each_brings).cancel()

    def _coefficient(self, start: Expr) -> Expr:
        """The probability of n present at time t, from `start` customers, as the coefficient of z^n in the transform.

        The transform is (A + B z)^start times a second factor, so this is a convolution. That factor's series is
        Poisson if the birth rate is constant, binomial if it falls with n, and negative binomial if it rises. `_left`
        is the mean number at t that stem from one customer, and `_stay` its integral.
        """
        brought = self.each_brings * _stay
        sources = (-self.outside / self.each_brings).cancel() - start if self.each_brings != 0 else None
        is_bounded = sources is not None and not self.domain.positive(self.each_brings)

        def second_factor(power: Expr) -> Expr:
            if sources is None:
                mean = self.outside * _stay
                return exp(-mean) * mean**power / factorial(power)
            if is_bounded:
                return binomial(sources, power) * (-brought) ** power * (1 + brought) ** (sources - power)
            rising = Product(h - 1 - sources, (h, 1, power)) / factorial(power)
            return rising * brought**power * (1 + brought) ** (sources - power)

        if start == 0:
            if is_bounded:
                return Piecewise((second_factor(n), n <= sources), (0, True), evaluate=False)
            return second_factor(n)
        first_factor = binomial(start, j) * (_left - brought) ** j * (1 + brought - _left) ** (start - j)
        return Sum(first_factor * second_factor(n - j), (j, Max(0, n - sources) if is_bounded else 0, Min(start, n)))

    def _in_time(self, expr: Expr) -> Solved:
        """The expression with its placeholders replaced: `_left` by exp(-decay t), and `_stay` by the integral of that.

        The decay is the death rate less the birth rate of one customer. If it may or may not be 0, the integral has two
        cases, and gets a name.
        """
        decay = Layout(Field())(self.each_leaves - self.each_brings)
        left = exp(-t * decay)
        if decay == 0 or self.domain.sign(decay):
            return Solved(expr.xreplace({_left: left, _stay: t if decay == 0 else (1 - left) / decay}))
        name = spare_name(Symbol("u", nonnegative=True), self.parameters)
        stay = Piecewise(((1 - left) / decay, is_not_zero(decay)), (t, True), evaluate=False)
        meaning = "mean time spent by t in the system by one customer and those that they bring in"
        return Solved(expr.xreplace({_left: left, _stay: name}), (Definition(name, stay, meaning),))
