"""M/G/1/K: one server, any service time, and room for K."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from sympy import Add, Eq, Expr, IndexedBase, Piecewise, S, Sum, Symbol, factorial

from symq.algebra import series
from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.nodes import h
from symq.core.formula import Definition, Formula, Requirement, Step, equation
from symq.core.nodes import Coefficient, bound_z
from symq.derive.method import conclude, solved
from symq.derive.service import embedded
from symq.derive.service.delays import delayed_exponentials
from symq.derive.service.law import WithLaw
from symq.derive.service.mg1 import COUNTS
from symq.derive.service.moments import MEANS
from symq.symbols import K, lam, n, rho, s, symbol, z

WRITTEN_OUT = 6  # a given capacity up to this has its sums written out

p0, P_block, throughput, L, Lq = map(symbol, ("p0", "P_block", "throughput", "L", "Lq"))
_b = IndexedBase("b")
_TOTAL = "weight of the states up to {}, where the empty system has 1"


@dataclass(frozen=True, eq=False, repr=False)
class FiniteMG1(WithLaw):
    """Below K - 1, the chain embedded at departures has the equations of M/G/1, and so its weights. Any load is stable.

    >>> FiniteMG1()["P_block"].evaluate(lam=1, K=2, service="erlang(2,1)")
    4/13
    """

    service: Any = None
    listed_moments: ClassVar[int] = 1

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return (*super().symbols, K)

    @property
    def _stability(self) -> tuple[Requirement, ...]:
        return ()

    @property
    def assumptions(self) -> tuple[str, ...]:
        first = "Arrivals are Poisson, and are refused while K are present. One server gives independent services."
        return tuple(filter(None, (first, self._about_law)))

    @cached_property
    def measures(self) -> tuple[str, ...]:
        listed = ("p0", "P_block", *MEANS[:2], "P_wait", *MEANS[2:], "var_L", "std_L", *COUNTS)
        return tuple(name for name in listed if not self._obstacle(name))

    def offers(self, name: str) -> bool:
        return name in self.measures or (name == "lst_S" and not self._obstacle(name))

    def _obstacle(self, name: str) -> str:
        if self.law and self.law.transform is None:
            return "it depends on the whole distribution of the service time, and only moments are known"
        return super()._obstacle(name)

    @cached_property
    def _room(self) -> Expr:
        given = dict(self.fixed).get(K, K)
        return given if given.is_Integer and given <= WRITTEN_OUT else K

    @cached_property
    def _totals(self) -> Expr:
        """The z-transform of the running totals b_n of the weights, over the unknown `during`."""
        return embedded.solution()["pgf"].expr / (embedded.solution()["p0"].expr * (1 - z))

    @property
    def _constant(self) -> bool:
        return bool(self.law and len(self.law._atoms) == 1)

    def _total(self, state: Expr) -> Expr:
        if self._constant and state != h:  # in a sum over the states, one series gives all the totals at once
            return delayed_exponentials(((S.One, S.One),), state, rho)
        known = {embedded.during: self.arrivals_transform(z)}
        totals = embedded.with_transform(self._totals, known) if self.law else self._totals.xreplace(known)
        return Coefficient(bound_z, totals.xreplace({z: bound_z}), state)

    def _name(self, state: Expr) -> Expr:
        return S.One if state == 0 else Symbol(f"b_{state}" if state.is_Integer else "b", positive=True)

    @cached_property
    def _lines(self) -> tuple[Definition, ...]:
        room = self._room
        if room == K:
            return (Definition(self._name(K - 1), self._total(K - 1), _TOTAL.format("K - 1")),)
        states = [S(x) for x in range(1, room)]
        if self._constant:
            return tuple(Definition(self._name(x), self._total(x).doit(), _TOTAL.format(x)) for x in states)
        layout = Layout(field := Field())
        chances = [Symbol(f"alpha_{count}", positive=True) for count in range(room)]
        expansion = field(Add(*(chance * z**count for count, chance in enumerate(chances))))
        sides = series.sides(field, field(self._totals).subs(field.index(embedded.during), expansion), z)
        totals = (series.next_coefficient(*sides, [field(self._name(S(x))) for x in range(state)]) for state in states)
        return (
            *(
                Definition(self._name(x), layout(value), _TOTAL.format(x))
                for x, value in zip(states, totals, strict=True)
            ),
            *(
                Definition(x, self._chance(m), f"probability of {m} arrivals in a service")
                for m, x in enumerate(chances)
            ),
        )

    def _chance(self, count: int) -> Expr:
        arrivals = self.arrivals_transform(bound_z)
        if self.law is None or self._has_branches:
            return Coefficient(bound_z, arrivals, S(count)) if count else arrivals.xreplace({bound_z: 0})
        value = arrivals.diff(bound_z, count).subs(bound_z, 0) / factorial(count)
        return self.new_layout()(value) if self._substitutes else value

    def _over_states(self, weight: Expr) -> Expr:
        """The sum of weight * b_h over the states below K."""
        if self._room == K:
            return Sum(weight * self._total(h), (h, 0, K - 1))
        return Add(*(weight.subs(h, x) * self._name(S(x)) for x in range(self._room)))

    def _derive(self, name: str) -> Formula:
        if name == "lst_S":
            why = "This is the transform of the service time, as given."
            return self.result(name, self.transform_or_limit(s), why=why)
        room, field = self._room, Field()
        last = self._name(room - 1)
        admitted = p0 * last
        if name == "p0":
            body = Layout(field)(solved(field, 1 - p0 - rho * admitted, p0))
            story = (
                *embedded.solution()["p0"].steps[:4],
                Step(
                    "A departure leaves at most K - 1 behind, and below that the equations are the same as with no "
                    "limit. So are the weights, whose running totals {0} have this transform, at any load.",
                    equation(Sum(_b[n] * z**n, (n, 0, S.Infinity)), embedded.shown(self._totals)),
                    inline=(_b[n],),
                ),
                Step(
                    "Admitted arrivals find what departures leave, and all arrivals find the time average.",
                    equation(1 - P_block, p0 * _b[room - 1]),
                ),
                Step("The server is busy for the admitted load.", equation(1 - p0, rho * (1 - P_block))),
            )
            return self.result(name, body, *story, why="Solve these two equations.", where=self._lines)
        if name == "var_L":
            second = room**2 - p0 * self._over_states(2 * h + 1)
            first = conclude("moment2_L", second, "The second moment adds up the tails, weighted by the odd numbers.")
            return self.result(name, second - L**2, "L", first, why="Take away the squared mean.", where=self._lines)
        step = self._total(n) - self._total(n - 1)
        body, source, why = {
            "P_block": (1 - admitted, "p0", "The full state has what the others leave over."),
            "throughput": (lam * admitted, "p0", "Arrivals are admitted in every state but the full one."),
            "utilization": (1 - p0, "p0", "The server is busy whenever anyone is present."),
            "P_wait": (1 - p0 / admitted, "p0", "An admitted customer waits unless the system is empty."),
            "L": (room - p0 * self._over_states(S.One), "p0", "The mean is the sum of the tail probabilities."),
            "Lq": (L - (1 - p0), "L", "Take away the mean number in service."),
            "W": (L / throughput, "L", "Use Little's law, for the admitted customers."),
            "Wq": (Lq / throughput, "Lq", "Use Little's law, for the admitted customers."),
            "p_n": (
                Piecewise((p0 * step, n < room), (P_block, Eq(n, room)), (0, True)),
                "P_block",
                "Below K, a state's weight is the difference of two running totals.",
            ),
            "tail_L": (Piecewise((1 - p0 * self._total(n), n < room), (0, True)), "p0", "Take away the running total."),
        }[name]
        return self.result(name, body, source, why=why, where=self._lines)
