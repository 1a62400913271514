"""G/M/c: any times between arrivals, and c exponential servers that share one queue.

The numbers below c that an arrival may find have binomial moments U_r, which satisfy a recurrence of the first order
(Takács, Introduction to the Theory of Queues, 1962). Solving it gives the probability of waiting, and all else follows.
"""

from dataclasses import dataclass

from sympy import Derivative, Dummy, Eq, Expr, IndexedBase, Min, Piecewise, Product, S, Sum, Symbol, binomial, exp

from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.nodes import h, i, j
from symq.algebra.numbers import Balls, Number
from symq.algebra.precision import cached_property
from symq.core.formula import Formula, Step, equation
from symq.core.nodes import At, Coefficient, InverseLaplace, Node, bound_s, bound_z
from symq.core.sources import BINOMIAL_MOMENTS, GEOMETRIC_ARRIVALS, LEVEL_CROSSING, LITTLE, RENEWAL_REWARD
from symq.derive.distributions import inversion
from symq.derive.distributions.measures import COUNTS, FLOWS, MEANS, QUEUE_COUNTS, TIMES, moment_of
from symq.derive.embedded.arrivals import ExponentialServers, found_by_arrival, sigma
from symq.derive.embedded.moments import defining_moments
from symq.derive.method import Story, cite, conclude, define, solved
from symq.symbols import a, c, lam, mu, n, rho, s, symbol, t

P_wait, Wq, W, p0, lst_Wq = map(symbol, ("P_wait", "Wq", "W", "p0", "lst_Wq"))
_moment = IndexedBase("U")
_state = Dummy("m", dummy_index=22, integer=True, nonnegative=True)
_SPREADS = ("var_W", "std_W", "var_Wq", "std_Wq")


class QuotientOrLimit(Node):
    """`QuotientOrLimit(above, below, limit)`: the quotient, or its limit where both sides vanish."""

    def __new__(cls, above: Expr, below: Expr, limit: Expr) -> Expr:
        if below.is_Rational:
            return limit if below == 0 else above / below
        return super().__new__(cls, above, below, limit)

    def in_cases(self) -> Expr:
        """The same as a `Piecewise`, which cannot stand inside nested sums: sympy would lift it out of them."""
        above, below, limit = self.args
        return Piecewise((limit, Eq(below, 0, evaluate=False)), (above / below, True))

    def evaluated(self, numbers: Balls) -> Number:
        above, below, limit = self.args
        return numbers(limit if numbers.sign(numbers(below)) == 0 else above / below)

    def written_out(self) -> Expr:
        return self.args[0] / self.args[1]


@dataclass(frozen=True, eq=False, repr=False)
class GMc(ExponentialServers):
    """c exponential servers in order of arrival. `arrivals` is the `Distribution` of the time between arrivals.

    A customer who has to wait does so for an exponential time of rate c mu (1 - sigma). It holds for rho < 1.

    >>> from symq import Distribution
    >>> GMc(Distribution.exponential(1 / lam))["P_wait"].evaluate(lam=1, mu=1, c=2)
    1/3
    """

    @property
    def _servers(self) -> Expr:
        return c

    @property
    def assumptions(self) -> tuple[str, ...]:
        first = "The times between arrivals are independent, and c exponential servers take them in order of arrival."
        return first, *self._descriptions

    @property
    def _listed(self) -> tuple[str, ...]:
        distributions = (*COUNTS, *QUEUE_COUNTS, *TIMES, "lst_W", "lst_Wq")
        return "p0", *FLOWS, "sigma", "P_wait", *MEANS, *_SPREADS, *distributions, "busy_period"

    # The binomial moments.

    def _survival(self, count: Expr) -> Expr:
        """The probability that so many services all outlast a time between arrivals."""
        return self._arrivals_at(count * mu)

    def _inflow(self, order: Expr) -> Expr:
        """The coefficient of (1 - sigma) P_wait in Takács's recurrence for the binomial moment of this order.

        It accounts for the arrivals who find every server busy. With A the transform of the time between arrivals and r
        the order, it is C(c, r) (c (1 - A(r mu)) - r) / (c (1 - sigma) - r). That is 0/0 where c (1 - sigma) = r, and
        the quotient then tends to 1 + c mu A'(r mu).
        """
        shifted = self._arrivals_at(order * mu + bound_z)
        slope = Coefficient(bound_z, shifted, S.One) if shifted.has(Node) else shifted.diff(bound_z).subs(bound_z, 0)
        above, below = c * (1 - self._survival(order)) - order, c * (1 - sigma) - order
        return binomial(c, order) * QuotientOrLimit(above, below, 1 + c * mu * slope)

    @staticmethod
    def _recurrence(this: Expr, before: Expr, survival: Expr, inflow: Expr) -> Expr:
        """The right side of Takács's equation for a binomial moment U_r of the number that an arrival finds.

        `this` is U_r and `before` is U_(r-1). `survival` is the probability that r services all outlast a time between
        arrivals, and `inflow` is the coefficient for the arrivals who wait.
        """
        return survival * (this + before) - (1 - sigma) * P_wait * inflow

    @cached_property
    def _ratio_and_forcing(self) -> tuple[Expr, Expr]:
        """The pair (ratio, forcing), in j, for which U_j = ratio * U_(j-1) - (1 - sigma) * P_wait * forcing.

        This is Takács's recurrence solved for U_j, the j-th binomial moment of the number that an arrival finds.
        """
        layout = Layout(Field())
        this, before, survival, inflow = (Symbol(name, positive=True) for name in ("this", "before", "gamma", "inflow"))
        value = solved(layout.field, this - self._recurrence(this, before, survival, inflow), this)
        rest, ratio = value.coefficients(layout.field.index(before))
        forcing = -rest / layout.field((1 - sigma) * P_wait)
        known = {survival: self._survival(j), inflow: self._inflow(j)}
        return layout(ratio).xreplace(known), layout(forcing).xreplace(known)

    def _relative_moment(self, order: Expr) -> Expr:
        """U_order / P_wait, where U_r is the mean of C(n, r) over the arrivals who find n < c present.

        Divided by the product of its ratios, the recurrence for U_r telescopes down from U_c = 0.
        """
        ratio, forcing = self._ratio_and_forcing
        return (1 - sigma) * Sum(forcing * Product(1 / ratio.xreplace({j: i}), (i, order + 1, j)), (j, order + 1, c))

    def _waiting(self) -> Formula:
        """The formula of P_wait, from U_0 + P_wait = 1. The binomial moment U_0 is the chance of a free server."""
        recurrence = self._recurrence(_moment[h], _moment[h - 1], self._survival(h), self._inflow(h))
        story = (
            "sigma",
            Step(
                "Let {0} be the mean of {1} over the arrivals who find n < c present. Each of h services outlasts the "
                "time to the next arrival or does not, which ties each of these moments to the one before.",
                equation(_moment[h], recurrence),
                (h >= 1) & (h <= c),
                inline=(_moment[h], binomial(n, h)),
                basis="cited",
                source=BINOMIAL_MOMENTS,
            ),
            Step("No such arrival finds as many as c.", equation(0, _moment[c]), basis="given"),
            Step(
                "Divided by the product of its ratios, the recurrence telescopes.",
                equation(_moment[h], P_wait * self._relative_moment(h)),
                h <= c,
            ),
            Step(
                "An arrival either finds a server free, or waits.", equation(_moment[0] + P_wait, S.One), basis="given"
            ),
        )
        return self.result("P_wait", 1 / (1 + self._relative_moment(S.Zero)), *story, why="Solve for the probability.")

    def _over_moments(self, weight: Expr, first: Expr = S.Zero) -> Expr:
        """The sum of weight * U_h for h from `first` to c - 1, where `weight` is an expression in h.

        U_h is the h-th binomial moment of the number found by the arrivals who find a server free.
        """
        return P_wait * Sum(weight * self._relative_moment(h), (h, first, c - 1))

    def _found(self, count: Expr) -> Expr:
        """The probability that an arrival finds this number, if it is below c: the inverse of the binomial moments."""
        return self._over_moments((-1) ** (h - count) * binomial(h, count), count)

    # The measures.

    def _derive(self, name: str) -> Formula:
        if name == "P_wait":
            return self._waiting()
        if name in ("L", "Lq"):
            time = name.replace("L", "W")
            return self.result(
                name, lam * symbol(time), time, cite(name, lam * symbol(time), "Use Little's law.", LITTLE)
            )
        if name in ("p0", "p_n", "tail_L", "tail_Lq", "busy_period"):
            return self._of_numbers(name)
        kind, _, variable = name.rpartition("_")
        return self._of_times(name, kind, variable) if variable in ("W", "Wq") else super()._derive(name)

    def _of_numbers(self, name: str) -> Formula:
        """The measures of the number present over time, from what arrivals find, by level crossing."""
        crossing = "Over time, the flow down from each state equals the flow up into it."
        if name == "tail_Lq":
            body = rho * P_wait * sigma**n
            return self.result(name, body, "P_wait", cite(name, body, f"{crossing} Add these up.", LEVEL_CROSSING))
        if name == "p0":
            body = 1 - rho * P_wait - a * self._over_moments((-1) ** h / (h + 1))
            text = f"{crossing} The empty system has what the other states leave over."
            return self.result(name, body, "P_wait", cite(name, body, text, LEVEL_CROSSING))
        if name == "busy_period":
            body = (1 - p0) / (lam * self._found(S.Zero))
            text = "Each arrival who finds nobody starts a busy period, and these fill the time that anyone is there."
            return self.result(name, body, "p0", cite(name, body, text, RENEWAL_REWARD))
        if name == "tail_L":
            body = 1 - Sum(At(symbol("p_n"), _state), (_state, 0, n))
            body = Piecewise((body, n < c), (rho * P_wait * sigma ** (n - c), True))
            return self.result(name, body, "p_n", define(name, body, "Add up the probabilities."))
        found = Piecewise((self._found(n - 1), n <= c), ((1 - sigma) * P_wait * sigma ** (n - 1 - c), True))
        body = Piecewise((p0, Eq(n, 0)), (a * found / Min(n, c), True))
        text = f"{crossing} So it is in proportion to {{0}}, the probability that an arrival finds one fewer."
        step = Step(
            text, equation(symbol(name), body), inline=(found_by_arrival[n - 1],), basis="cited", source=LEVEL_CROSSING
        )
        return self.result(name, body, "p0", step)

    def _transform_story(self, variable: str, value: Expr) -> list[Story]:
        """The steps to the Laplace transform of W or Wq, which end by stating that it is `value`."""
        stage = c * mu / (c * mu + s)
        total = 1 - P_wait + P_wait * Sum((1 - sigma) * sigma**j * stage ** (j + 1), (j, 0, S.Infinity))
        text = "An arrival who waits finds a geometric number in the queue, and waits for one more departure than that."
        story: list[Story] = ["P_wait", cite("lst_Wq", total, text, GEOMETRIC_ARRIVALS)]
        if variable == "W":
            story.append(define("lst_W", lst_Wq * mu / (mu + s), "The stay is the wait plus an independent service."))
        return [*story, conclude(f"lst_{variable}", value, "Sum the geometric series.")]

    def _of_times(self, name: str, kind: str, variable: str) -> Formula:
        """The measures of the wait or the stay, from its transform. One who waits does so for an exponential time.

        `variable` is W or Wq, and `kind` is lst, tail, pdf, var, or empty for the mean.
        """
        layout = self.new_layout()
        field = layout.field
        # One who waits sits through a geometric number of departures, each exponential with rate c mu.
        in_line = field(Sum((1 - sigma) * sigma**j * symbol("z") ** (j + 1), (j, 0, S.Infinity)))
        delay = layout(in_line.subs(field.index(symbol("z")), field(c * mu / (c * mu + s))))
        value = (1 - P_wait + P_wait * delay) * (mu / (mu + s) if variable == "W" else 1)
        story = self._transform_story(variable, value)
        if kind == "lst":
            return self.result(name, value, *story)
        if kind in ("tail", "pdf"):
            return self._inverted(name, kind, variable, value, story)
        order = 2 if kind == "var" else 1
        text = "The moments are the coefficients in the series of the transform."
        story.append(defining_moments(variable, value, s, range(1, order + 1), text))
        # The variances of the wait and of the service add, as do their means.
        parts = [1 - P_wait + P_wait * delay, *([mu / (mu + s)] if variable == "W" else [])]
        means = [-part.diff(s).subs(s, 0) for part in parts]
        if kind == "var":
            spread = moment_of(variable, 2) - symbol(variable) ** 2
            story.append(define(name, spread, "The variance is the second moment less the squared mean."))
            means = [part.diff(s, 2).subs(s, 0) - mean**2 for part, mean in zip(parts, means, strict=True)]
        return self.result(name, sum(map(layout, means), S.Zero), *story, why="Read it off the series.")

    def _inverted(self, name: str, kind: str, variable: str, transform: Expr, story: list[Story]) -> Formula:
        """The formula of the tail or the density (`kind`) of W or Wq, from its Laplace transform.

        The wait has one pole, and inverts in closed form. The stay has two, which may coincide, so it is left to the
        node that takes residues of any order. `story` holds the steps to the transform.
        """
        tails = (1 - transform) / s
        tail = InverseLaplace(bound_s, tails.xreplace({s: bound_s}), t)
        closed = inversion.in_time(self.new_layout(), tails).expr if variable == "Wq" else tail
        if kind == "tail":
            step = Step("Form the transform of the tail.", basis="given", unprinted=(equation(symbol(name), tail),))
            return self.result(name, closed, *story, step, why="Invert it.")
        body = closed.diff(t) * -1 if closed.has(exp) else InverseLaplace(bound_s, transform.xreplace({s: bound_s}), t)
        text = "The density is the rate at which the tail falls."
        step = Step(text, basis="given", unprinted=(equation(symbol(name), -Derivative(tail, t)),))
        return self.result(name, body, *story, step, why="Invert the transform.")
