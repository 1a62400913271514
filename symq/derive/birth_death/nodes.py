"""The nodes in which the measures of a chain are defined. In each, `j` is the state."""

from sympy import Expr, Function, IndexedBase, Product, S, Sum, exp, factorial

from symq.algebra.nodes import h, i, j

probability, seen = IndexedBase("p"), IndexedBase("q")
birth_rate, death_rate = IndexedBase("lam"), IndexedBase("mu")


class Mean(Function):
    """`Mean(f, lo, hi)`: the sum of f(j) p_j over the states lo <= j <= hi. f may use `birth_rate[j]`."""


class Seen(Function):
    """`Seen(f, lo, hi)`: the same under q_j, the distribution that an admitted customer finds on arrival."""


class Refused(Function):
    """`Refused()`: the rate at which arrivals are turned away."""


class ErlangTail(Function):
    """`ErlangTail(m, rate, t)`: the probability that m exponential stages outlast t."""

    def written_out(self) -> Expr:
        stages, rate, t = self.args
        return exp(-rate * t) * Sum((rate * t) ** i / factorial(i), (i, 0, stages - 1))


class ThinningTail(Function):
    """`ThinningTail(m, rate, step, t)`: the same for m stages whose rates are rate, rate + step, rate + 2 step, ..."""

    def written_out(self) -> Expr:
        """Such stages are the births of a Yule process, whose count at t is negative binomial."""
        stages, rate, step, t = self.args
        rising = Product(rate / step + h - 1, (h, 1, i))
        return exp(-rate * t) * Sum((1 - exp(-step * t)) ** i / factorial(i) * rising, (i, 0, stages - 1))


class SojournTail(Function):
    """`SojournTail(m, c, mu, t)`: the probability that m stages of rate c mu, then one of rate mu, outlast t."""

    def written_out(self) -> Expr:
        """By convolution, for c > 1."""
        stages, servers, rate, t = self.args
        waiting, slower = (ErlangTail(stages, count * rate, t).written_out() for count in (servers, servers - 1))
        return waiting + exp(-rate * t) * (servers / (servers - 1)) ** stages * (1 - slower)


def as_sums(expr: Expr, top: Expr) -> Expr:
    """A definition as it is shown in a derivation, for a chain whose last state is `top`."""

    def show(node: Expr) -> Expr:
        if isinstance(node, ErlangTail | SojournTail | ThinningTail):
            return node.written_out()
        if isinstance(node, Refused):
            return S.Zero if top is S.Infinity else birth_rate[top] * probability[top]
        f, lo, hi = node.args
        admitted = isinstance(node, Seen) or f.has(birth_rate)
        weight = seen if isinstance(node, Seen) else probability
        hi = top - int(admitted) if hi is S.Infinity else hi
        return (f * weight[j]).subs(j, lo) if lo == hi else Sum(f * weight[j], (j, lo, hi))

    return expr.replace(
        lambda node: isinstance(node, Mean | Seen | Refused | ErlangTail | SojournTail | ThinningTail), show
    )
