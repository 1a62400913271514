"""M/G/1/K: one server, any service time, and room for K."""

from dataclasses import dataclass
from typing import Any, ClassVar

from sympy import Add, Eq, Expr, Function, IndexedBase, Piecewise, S, Sum, Symbol, factorial

from symq.algebra import series
from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.nodes import h
from symq.algebra.precision import cached_property
from symq.core.formula import Definition, Formula, Requirement, Step, equation
from symq.core.nodes import Coefficient, Node, bound_z
from symq.core.sources import LEVEL_CROSSING, LITTLE
from symq.derive.distributions.measures import COUNTS, FLOWS, MEANS, QUEUE_COUNTS
from symq.derive.distributions.queue import GeneralQueue
from symq.derive.distributions.roles import SERVICE
from symq.derive.embedded.delays import running_total
from symq.derive.embedded.distributions import divided_through
from symq.derive.embedded.mg1 import PLAIN
from symq.derive.embedded.statement import boundary, chain
from symq.derive.forms import DepartureWeights, NumericForm
from symq.derive.method import cite, conclude, define, solved
from symq.symbols import K, lam, n, rho, symbol, z

WRITTEN_OUT = 6  # a given capacity up to this has its sums written out

p0, P_block, throughput, L, Lq = map(symbol, ("p0", "P_block", "throughput", "L", "Lq"))
_running_total = IndexedBase("b")
_IN_SERVICE = SERVICE.function(PLAIN.arrivals)
_TOTAL = "weight of the states up to {}, where the empty system has 1"


@dataclass(frozen=True, eq=False, repr=False)
class MG1K(GeneralQueue):
    """One server with Poisson arrivals, and room for K. `service` is a `Distribution`, or None for any.

    Below K - 1, the chain embedded at departures has the equations of M/G/1, and so its weights. Any load is stable.

    >>> MG1K()["P_block"].evaluate(lam=1, K=2, service="erlang(2,1)")
    4/13
    """

    service: Any = None
    listed_moments: ClassVar[int] = 1

    @property
    def _queue_symbols(self) -> tuple[Symbol, ...]:
        return lam, K

    @property
    def _stability(self) -> tuple[Requirement, ...]:
        return ()

    @property
    def assumptions(self) -> tuple[str, ...]:
        first = "Arrivals are Poisson, and are refused while K are present. One server gives independent services."
        return first, *self._descriptions

    @property
    def _listed(self) -> tuple[str, ...]:
        return "p0", "P_block", *FLOWS, "P_wait", *MEANS, "var_L", "std_L", *COUNTS, *QUEUE_COUNTS, "busy_period"

    def _obstacle(self, name: str) -> str:
        """Why the measure cannot be derived, or an empty string. Every measure needs the service time's transform."""
        return self.main.lacks_transform() or super()._obstacle(name)

    def numeric_form(self) -> NumericForm | None:
        """How to compute the measures in floating point, or None if the service time's transform is not known."""
        if self.law is None or self.law.transform is None:
            return None
        return self._published(DepartureWeights(self.law.transform, lam, rho, K))

    @cached_property
    def _room(self) -> Expr:
        """The capacity: its number if it is fixed and small enough for sums to be written out, and otherwise K."""
        given = dict(self.fixed).get(K, K)
        return given if given.is_Integer and given <= WRITTEN_OUT else K

    @cached_property
    def _weights(self) -> Expr:
        """The z-transform of the weights: the equation of M/G/1, solved with a weight of 1 for the empty system.

        A weight is the unnormalised probability that a departure leaves that number behind.
        """
        layout = Layout(Field())
        weights = solved(layout.field, chain - PLAIN.step.xreplace({boundary(0): S.One}), chain)
        return layout.product(layout.field.expr(weights))

    def _in_service(self, variable: Symbol) -> Expr:
        """The z-transform, in `variable`, of the number who arrive during one service.

        The arrival rate is written as rho over the mean service where that lets the mean cancel.
        """
        rate = rho / self.main.mean if self.main.is_substituted else lam
        return self.main.transform(rate * (1 - variable))

    @cached_property
    def _totals(self) -> Expr:
        """The z-transform of the running totals of the weights, for this service time."""
        totals = self._weights / (1 - z)
        return (divided_through(totals, _IN_SERVICE) if self.law else totals).xreplace(
            {_IN_SERVICE: self._in_service(z)}
        )

    @property
    def _is_constant(self) -> bool:
        """Whether the service time is a constant, as in M/D/1/K."""
        return bool(self.law and len(self.law._atoms) == 1)

    def _coefficient(self, state: Expr) -> Expr:
        """The total weight of the states 0 to `state`, as a coefficient of the z-transform of those totals.

        A state's weight is its probability at departures, relative to that of the empty system.
        """
        return Coefficient(bound_z, self._totals.xreplace({z: bound_z}), state)

    def _total(self, state: Expr) -> Expr:
        """The total weight of the states 0 to `state`, where the empty system has 1.

        It is an explicit sum for a constant service time, and otherwise a coefficient of a z-transform.
        """
        return running_total(self._totals).xreplace({n: state}) if self._is_constant else self._coefficient(state)

    @staticmethod
    def _name(state: Expr) -> Expr:
        """The symbol for the total weight of the states 0 to `state`: b_2 for 2, b for K - 1, and just 1 for 0."""
        if state == 0:
            return S.One
        return Symbol(f"b_{state}" if state.is_Integer else "b", positive=True)

    @cached_property
    def _lines(self) -> tuple[Definition, ...]:
        """The definitions of the b that formulas use: the total unnormalised probability of the states up to one.

        For a symbolic or large capacity there is only the last, up to K - 1. For a small one there is one for each
        state: in closed form for a constant service, and otherwise from those before it and the probabilities alpha_i
        of i arrivals in a service.
        """
        room = self._room
        if room == K:
            return (Definition(self._name(K - 1), self._total(K - 1), _TOTAL.format("K - 1")),)
        states = [S(state) for state in range(1, room)]
        if self._is_constant:
            return tuple(
                Definition(self._name(state), self._total(state).doit(), _TOTAL.format(state)) for state in states
            )
        layout = Layout(field := Field())
        chances = [Symbol(f"alpha_{count}", positive=True) for count in range(room)]
        in_service = Add(*(chance * z**count for count, chance in enumerate(chances)))
        above, below = series.sides(field, field(self._weights.xreplace({_IN_SERVICE: in_service}) / (1 - z)), z)
        lines = []
        for state in states:
            earlier = [field(self._name(S(lower))) for lower in range(state)]
            total = layout(series.next_coefficient(above, below, earlier))
            lines.append(Definition(self._name(state), total, _TOTAL.format(state)))
        for count, chance in enumerate(chances):
            lines.append(Definition(chance, self._chance(count), f"probability of {count} arrivals in a service"))
        return tuple(lines)

    def _chance(self, count: int) -> Expr:
        """The probability of `count` arrivals during one service, as a Taylor coefficient of their z-transform."""
        arrivals = self._in_service(bound_z)
        if arrivals.has(Node) or self.main.has_branches:
            return Coefficient(bound_z, arrivals, S(count)) if count else arrivals.xreplace({bound_z: 0})
        value = arrivals.diff(bound_z, count).subs(bound_z, 0) / factorial(count)
        return self.new_layout()(value) if self.main.is_substituted else value

    def _over_states(self, weight: Expr) -> Expr:
        """The sum over the states h below K of `weight`, an expression in h, times P[at most h present] / p0."""
        if self._room == K:
            return Sum(weight * self._coefficient(h), (h, 0, K - 1))
        return Add(*(weight.subs(h, state) * self._name(S(state)) for state in range(self._room)))

    def _empty(self) -> Formula:
        """The formula of p0. It solves 1 - p0 = rho (1 - P_block), where 1 - P_block is p0 times the weight below K."""
        field, last, weights = Field(), self._room - 1, Function("X")(z)
        body = Layout(field)(solved(field, 1 - p0 - rho * p0 * self._name(last), p0))
        story = (
            *self._transform_steps,
            Step(
                "Look at the queue just after each departure, which leaves at most K - 1 behind. Below that, the "
                "equations are those of M/G/1, at any load. Give the empty system a weight of 1, and let {0} be the "
                "z-transform of the weights.",
                equation(weights, PLAIN.step.xreplace({boundary(0): S.One, chain: weights})),
                inline=(weights,),
                basis="given",
            ),
            Step("Solve for it.", equation(weights, self._weights)),
            Step(
                "Let {0} be the weight of the states up to n. It is a coefficient of {1}.",
                inline=(_running_total[n], weights / (1 - z)),
                basis="given",
                unprinted=(equation(_running_total[n], self._coefficient(n)),),
            ),
            Step(
                "Admitted arrivals find what departures leave, and all arrivals find the time average.",
                equation(1 - P_block, p0 * _running_total[last]),
                basis="cited",
                source=LEVEL_CROSSING,
            ),
            Step(
                "The server is busy for the admitted load.",
                equation(1 - p0, rho * (1 - P_block)),
                basis="cited",
                source=LITTLE,
            ),
        )
        return self.result("p0", body, *story, why="Solve these two equations.", where=self._lines)

    def _derive(self, name: str) -> Formula:
        """The formula of a measure. Most follow from p0 and the unnormalised probabilities of the states below K."""
        if name in self._given_transforms:
            return self._given_transform(name)
        if name == "p0":
            return self._empty()
        if name == "tail_Lq":
            return self._tail_of_queue()
        if name == "busy_period":
            return self._busy_period(lam)
        if name in ("p_n", "tail_L"):
            return self._probabilities(name)
        room = self._room
        # This is 1 - P_block: p0 times the total weight of the states below K.
        admitted = p0 * self._name(room - 1)
        if name == "var_L":
            second = room**2 - p0 * self._over_states(2 * h + 1)
            first = define("moment2_L", second, "The second moment adds up the tails, weighted by the odd numbers.")
            last = define(name, symbol("moment2_L") - L**2, "Take away the squared mean.")
            return self.result(name, second - L**2, "L", first, last, where=self._lines)
        little = "Use Little's law, for the admitted customers."
        body, source, make_step, text = {
            "P_block": (1 - admitted, "p0", conclude, "The full state has what the others leave over."),
            "throughput": (lam * admitted, "p0", define, "Arrivals are admitted in every state but the full one."),
            "utilization": (1 - p0, "p0", define, "The server is busy whenever anyone is present."),
            "P_wait": (1 - p0 / admitted, "p0", define, "An admitted customer waits unless the system is empty."),
            "L": (room - p0 * self._over_states(S.One), "p0", define, "The mean is the sum of the tail probabilities."),
            "Lq": (L - (1 - p0), "L", define, "Take away the mean number in service."),
            "W": (L / throughput, "L", None, little),
            "Wq": (Lq / throughput, "Lq", None, little),
        }[name]
        story = (make_step(name, body, text),) if make_step else ("throughput", cite(name, body, text, LITTLE))
        return self.result(name, body, source, *story, where=self._lines)

    def _probabilities(self, name: str) -> Formula:
        """The formula of `p_n` or `tail_L`. Below K, P[at most n present] is p0 times the total weight up to n."""
        room = self._room

        def written(total: Any) -> Expr:
            """The measure by cases in n, where `total(state)` gives the weight of the states up to that one."""
            if name == "tail_L":
                return Piecewise((1 - p0 * total(n), n < room), (0, True))
            return Piecewise((p0 * (total(n) - total(n - 1)), n < room), (P_block, Eq(n, room)), (0, True))

        text = "Below K, the probability of at most n is that of the empty system times a running total."
        stated = Step(text, basis="given", unprinted=(equation(symbol(name), written(self._coefficient)),))
        why = "Take the difference of two totals." if name == "p_n" else "The tail is the complement."
        # If only the empty system lies below K, the totals need nothing of the service time.
        body = written((lambda state: S.One if state == n else S.Zero) if room == 1 else self._total)
        return self.result(name, body, "P_block", stated, why=why, where=self._lines)
