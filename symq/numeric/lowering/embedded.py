"""The distributions of M/G/1 and M/G/1/K, over the weights of the chain embedded at departures.

Their closed forms are series whose terms alternate. These forms hold for any service time that is a mixture of constant
and gamma times.
"""

import sympy
from sympy import Add, Eq, Expr, Piecewise, S, Symbol, exp, sqrt

from symq.algebra.nodes import i
from symq.core.nodes import Node
from symq.derive.forms import DepartureWeights
from symq.numeric.lowering.analysis import Kernel, Rounded
from symq.numeric.lowering.expressions import Handler, Writer
from symq.symbols import n, s, symbol, t

MAX_BRANCHES = 64
oo = S.Infinity


class Queued(Kernel):
    """`Queued(centre, degree, first, last)`: the sum of (j - centre)^degree x_j."""


class TurnedAway(Kernel):
    """`TurnedAway(K)`: the weight of the full state."""


class ConstantWait(Kernel):
    """`ConstantWait(late, services)`: the probability that the wait is longer than so many services, or is not."""


class DepartureSums:
    """`branches` holds the probability, the mean and the gamma shape of each kind of service time."""

    def __init__(self, form: DepartureWeights, branches: list[tuple[Expr, Expr, Expr]]) -> None:
        self.form, self.branches = form, branches

    @classmethod
    def of(cls, form: DepartureWeights) -> "DepartureSums | None":
        """The sums for the service time of `form`, or None unless that is a small mixture of gamma and constant times.

        The branches are read off its Laplace transform. A gamma time gives a term T = p (1 + mean s / shape)^-shape,
        for which -T / T' is the line 1/mean + s/shape. A constant time is the case of an infinite shape.
        """
        transform = form.transform
        if transform.has(sympy.Sum, Piecewise, Node):
            return None
        scale, terms = transform.as_independent(s, as_Add=False)
        branches = []
        for term in Add.make_args(terms)[: MAX_BRANCHES + 1]:
            slope = Add(*(_log_slope(part) for part in sympy.Mul.make_args(term)))
            line = sympy.cancel(-1 / slope) if slope != 0 else S.NaN
            if line is S.NaN or line.diff(s).has(s):
                return None
            branches.append((scale * term.subs(s, 0), 1 / line.subs(s, 0), 1 / line.diff(s) if line.has(s) else oo))
        return cls(form, branches) if len(branches) <= MAX_BRANCHES else None

    @property
    def needed(self) -> set[Symbol]:
        """The symbols that must have values."""
        parts = [self.form.rate, self.form.load, *(part for branch in self.branches for part in branch)]
        return {name for part in parts for name in part.free_symbols}

    def unbounded(self) -> dict[Symbol, Expr]:
        """An expression for each distribution of M/G/1, by the measure's symbol, in nodes that kernels compute.

        `Queued(0, 0, first, last)` sums the weights x_j over those states, and p_j = (1 - rho) x_j. The distributions
        of the wait and the stay are given only for a constant service time, that is, for M/D/1.
        """
        rho = self.form.load
        forms = {
            "p_n": (1 - rho) * Queued(0, 0, n, n),
            "tail_L": (1 - rho) * Queued(0, 0, n + 1, oo),
            "cdf_L": (1 - rho) * Queued(0, 0, 0, n),
            "tail_Lq": (1 - rho) * Queued(0, 0, n + 2, oo),
            "cdf_Lq": (1 - rho) * Queued(0, 0, 0, n + 1),
        }
        if len(self.branches) == 1 and self.branches[0][2] is oo:
            for name, served in (("Wq", 0), ("W", 1)):
                for late, kind in enumerate(("cdf", "tail")):
                    forms[f"{kind}_{name}"] = ConstantWait(late, t / self.branches[0][1] - served)
                services = t / self.branches[0][1] - served
                forms[f"pdf_{name}"] = self.form.rate * (ConstantWait(1, services - 1) - ConstantWait(1, services))
        return {symbol(name): form for name, form in forms.items()}

    def bounded(self) -> dict[Symbol, Expr]:
        """An expression for each measure of M/G/1/K, by the measure's symbol, in nodes that kernels compute.

        The states below K have the weights x_j of the chain at departures, which `Queued` sums, and state K has the
        weight `TurnedAway(K)`. Each probability is a share of their total.
        """
        K, lam = S(self.form.capacity), self.form.rate
        admitted, full = Queued(0, 0, 0, K - 1), TurnedAway(K)
        total = admitted + full
        L, Lq, throughput, var_L = map(symbol, ("L", "Lq", "throughput", "var_L"))

        def moment(centre: Expr, degree: int, first: int) -> Expr:
            """The sum of (j - centre)^degree p_j over the states from `first` to K."""
            return (Queued(centre, degree, first, K - 1) + (K - centre) ** degree * full) / total

        forms = {
            "p0": 1 / total,
            "P_block": full / total,
            "throughput": lam * admitted / total,
            "utilization": moment(S.Zero, 0, 1),
            "P_wait": Queued(0, 0, 1, K - 1) / admitted,
            "L": moment(S.Zero, 1, 1),
            "Lq": moment(S.One, 1, 1),
            "W": L / throughput,
            "Wq": Lq / throughput,
            "var_L": moment(Rounded(L), 2, 0),
            "std_L": sqrt(var_L),
            "p_n": Piecewise((Queued(0, 0, n, n) / total, n < K), (full / total, Eq(n, K)), (0, True)),
            "tail_L": Piecewise(((Queued(0, 0, n + 1, K - 1) + full) / total, n < K), (0, True)),
            "cdf_L": Piecewise((Queued(0, 0, 0, n) / total, n < K), (1, True)),
        }
        forms["busy_period"] = (Queued(0, 0, 1, K - 1) + full) / lam
        for kind in ("tail", "cdf"):
            forms[f"{kind}_Lq"] = forms[f"{kind}_L"].xreplace({n: n + 1})
        return {symbol(name): form for name, form in forms.items()}

    @property
    def handlers(self) -> dict[str, Handler]:
        """How to write each of this module's nodes as a call of a kernel."""

        def queued(w: Writer, node: Queued) -> str:
            """The code for a sum over the table of weights."""
            centre, degree, first, last = node.args
            text = f"queued_sum({self._table(w)}, {w.plain(centre)}, {degree}, {w.plain(first)}, {w.plain(last)})"
            return w.block.let("part", text)

        def full(w: Writer, node: TurnedAway) -> str:
            """The code for the weight of the state in which the system is full."""
            return w.block.let("full", f"turned_away({self._table(w)}, {w.plain(node.args[0])})")

        def wait(w: Writer, node: ConstantWait) -> str:
            """The code for the tail of the wait in M/D/1 if the node's first argument is 1, else for its cdf."""
            odds = w.block.let(
                "odds", f"constant_wait({self._table(w)}, {w.plain(self.form.load)}, {w.wide(node.args[1])})"
            )
            return f"{odds}.{'late' if node.args[0] else 'early'}"

        return {"Queued": ("scaled", queued), "TurnedAway": ("scaled", full), "ConstantWait": ("scaled", wait)}

    def _table(self, w: Writer) -> str:
        """Write the code that fills the table of the embedded chain's weights, and return the table's name.

        The kernel `departures` needs P(A > i), P(A = 0) and 1 - rho, where A is the number of arrivals during a
        service. The two probabilities are summed over the branches of the service time. The table is filled only once.
        """
        tail_terms, no_arrivals = [], "scaled(0.0)"
        argument = w.block.argument(i.name)
        for weight, mean, shape in self.branches:
            arrivals = w.plain(self.form.rate * mean)
            text = f"poisson({arrivals})" if shape is oo else f"during_gamma({w.plain(shape)}, {arrivals})"
            count, chance = w.block.let("arrivals", text), w.block.let("chance", w.plain(weight))
            tail_terms.append(f"{chance} * unscaled(stages({count}, {argument} + 1).early)".removeprefix("1.0 * "))
            own = f"times(scaled({chance}), exponential({count}.log_zero))"
            no_arrivals = w.block.let("none", own if len(tail_terms) == 1 else f"plus({no_arrivals}, {own})")
        margin = w.block.let("margin", f"shortfall({w.wide(self.form.load)})")
        given = f"lambda {argument}: {' + '.join(tail_terms)}, {no_arrivals}, {margin}"
        return w.block.let("table", given, "{name} = [0.0] * TABLE\ndepartures({text}, {name})")


def _log_slope(part: Expr) -> Expr:
    """The derivative in s of the logarithm of one factor."""
    base, power = part.as_base_exp()
    return power.diff(s) if isinstance(part, exp) else power * base.diff(s) / base
