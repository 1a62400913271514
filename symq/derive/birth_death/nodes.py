"""The nodes in which the measures of a chain are defined. In each, `j` is the state."""

from sympy import Expr, Function, IndexedBase, Product, S, Sum, exp, factorial

from symq.algebra.nodes import h, i, j

probability = IndexedBase("p")  # of a state, at a random time
seen = IndexedBase("q")  # the probability that an admitted customer finds a state
birth_rate = IndexedBase("lam")


class Mean(Function):
    """`Mean(f, lo, hi)`: the sum of f(j) p_j over the states lo <= j <= hi. f may use `birth_rate[j]`."""


class Seen(Function):
    """`Seen(f, lo, hi)`: the same under q_j, the distribution that an admitted customer finds on arrival."""


class Refused(Function):
    """`Refused()`: the rate at which arrivals are turned away."""


class OfStages(Function):
    """A probability or a density of the time that several exponential stages take, one after another."""

    def written_out(self) -> Expr:
        """The same in exponentials, powers and finite sums."""
        raise NotImplementedError


class ErlangTail(OfStages):
    """`ErlangTail(m, rate, t)`: the probability that m exponential stages outlast t."""

    def written_out(self) -> Expr:
        """The stages outlast t if a Poisson stream of their rate has had fewer events by then than there are stages."""
        stages, rate, t = self.args
        return exp(-rate * t) * Sum((rate * t) ** i / factorial(i), (i, 0, stages - 1))


class ThinningTail(OfStages):
    """`ThinningTail(m, rate, step, t)`: the same for m stages whose rates are rate, rate + step, rate + 2 step, ..."""

    def written_out(self) -> Expr:
        """The probability that stages of rates rate, rate + step, rate + 2 step, ... together outlast t.

        Such stages are the births of a Yule process, whose count at t is negative binomial.
        """
        stages, rate, step, t = self.args
        rising = Product(rate / step + h - 1, (h, 1, i))
        return exp(-rate * t) * Sum((1 - exp(-step * t)) ** i / factorial(i) * rising, (i, 0, stages - 1))


class StagesDensity(OfStages):
    """`StagesDensity(m, rate, step, t)`: the density at t of the time that those m stages take. `step` may be zero."""

    def written_out(self) -> Expr:
        """The density at t of the total time of stages whose rates are rate, rate + step, rate + 2 step, ...

        It is the probability that all but the last stage are over at t, times the rate of the last.
        """
        stages, rate, step, t = self.args
        if step == 0:
            return rate * exp(-rate * t) * (rate * t) ** (stages - 1) / factorial(stages - 1)
        rates = Product(rate / step + h - 1, (h, 1, stages))
        return step * exp(-rate * t) * (1 - exp(-step * t)) ** (stages - 1) / factorial(stages - 1) * rates


class SojournTail(OfStages):
    """`SojournTail(m, c, mu, t)`: the probability that m stages of rate c mu, then one of rate mu, outlast t."""

    def written_out(self) -> Expr:
        """The probability that a wait of Erlang stages, and then one exponential service, together outlast t.

        At t the customer is either still waiting or in service. The second term is a convolution, and needs more than
        one server.
        """
        stages, servers, rate, t = self.args
        still_waiting = ErlangTail(stages, servers * rate, t).written_out()
        with_one_server_less = ErlangTail(stages, (servers - 1) * rate, t).written_out()
        in_service = exp(-rate * t) * (servers / (servers - 1)) ** stages * (1 - with_one_server_less)
        return still_waiting + in_service


def as_sums(expr: Expr, top: Expr) -> Expr:
    """A definition with its `Mean`, `Seen`, `Refused` and stage nodes written as ordinary sums, for a derivation.

    `top` is the chain's last state, or infinity. A sum over admitted customers stops one short of it, since nobody is
    admitted there.
    """

    def shown(node: Expr) -> Expr:
        if isinstance(node, OfStages):
            return node.written_out()
        if isinstance(node, Refused):
            return S.Zero if top is S.Infinity else birth_rate[top] * probability[top]
        factor, lo, hi = node.args
        if hi is S.Infinity:
            over_admissions = isinstance(node, Seen) or factor.has(birth_rate)
            hi = top - 1 if over_admissions else top
        term = factor * (seen[j] if isinstance(node, Seen) else probability[j])
        return term.subs(j, lo) if lo == hi else Sum(term, (j, lo, hi))

    return expr.replace(lambda node: isinstance(node, Mean | Seen | Refused | OfStages), shown)
