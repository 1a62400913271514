"""M/D/c: the exact means, through the roots of Crommelin's equation."""

from collections.abc import Iterator
from dataclasses import dataclass

from flint import acb, arb, fmpq
from sympy import Eq, Expr, Function, IndexedBase, Max, Product, S, Sum, Symbol, binomial, exp

from symq.algebra import series
from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.nodes import j
from symq.algebra.numbers import Balls, Exact, NotExact, Number
from symq.core.formula import Definition, Formula, Requirement, Step, equation
from symq.core.nodes import Node
from symq.derive.method import Method, named, solved
from symq.derive.service.moments import MEANS
from symq.symbols import ES, ES2, Cs, a, c, lam, mu, n, rho, symbol, z

_COST = 30  # of one root, in terms of a sum
_root = IndexedBase("z")[j]
_ROOTS = "over the roots z_j of z^c = exp(-a(1 - z)) inside the unit circle"


class _OverRoots(Node):
    """`node(c, rho)`: a function of the c - 1 roots of z^c = exp(-c rho (1 - z)) inside the unit circle."""

    empty: Expr

    def __new__(cls, servers: Expr, load: Expr) -> Expr:
        return cls.empty if servers == 1 else super().__new__(cls, servers, load)

    def gaps(self, numbers: Balls) -> Iterator[acb]:
        """1 - z for each root. For each c-th root of unity w, z = w exp(-rho (1 - z)), which Lambert's W solves."""
        servers = numbers.whole(self.args[0])
        if servers > 1 and isinstance(numbers, Exact):
            raise NotExact
        numbers.spend(_COST * servers)
        for place in range(1, servers):
            load = arb(numbers(self.args[1]))
            yield 1 + (-load * (-load).exp() * acb(fmpq(2 * place, servers)).exp_pi_i()).lambertw() / load


class SumOverRoots(_OverRoots):
    empty = S.Zero

    def evaluated(self, numbers: Balls) -> Number:
        return sum(((1 / gap).real for gap in self.gaps(numbers)), fmpq(0))

    def written_out(self) -> Expr:
        return Sum(1 / (1 - _root), (j, 1, self.args[0] - 1))


class ProductOverRoots(_OverRoots):
    empty = S.One

    def evaluated(self, numbers: Balls) -> Number:
        total: Number = fmpq(1)
        for gap in self.gaps(numbers):
            total *= abs(gap)  # the roots come in conjugate pairs
        return total

    def written_out(self) -> Expr:
        return Product(1 - _root, (j, 1, self.args[0] - 1))


@dataclass(frozen=True, eq=False, repr=False)
class ConstantService(Method):
    """c servers, Poisson arrivals, and services of exactly 1/mu. It holds for rho < 1 (Crommelin, 1932).

    >>> ConstantService()["Wq"].evaluate(lam=1, mu=2, c=1)
    1/4
    """

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return lam, mu, c

    @property
    def abbreviations(self) -> tuple[Definition, ...]:
        return named(rho, lam / (c * mu)), named(a, lam / mu)

    @property
    def relations(self) -> tuple[Eq, ...]:
        return tuple(equation(*pair) for pair in ((ES, 1 / mu), (ES2, 1 / mu**2), (Cs, S.Zero), (a, rho * c)))

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        return (Requirement(rho < 1, stability=True),)

    @property
    def assumptions(self) -> tuple[str, ...]:
        return (
            "Arrivals are Poisson, every service takes the same time, and the servers share one queue.",
            "The z_j are the c - 1 roots of z^c = exp(-a(1 - z)) inside the unit circle.",
        )

    @property
    def measures(self) -> tuple[str, ...]:
        return (*MEANS[:2], "P_wait", *MEANS[2:])

    def why_not(self, name: str) -> str:
        return "symq derives only its means and the probability of waiting"

    def _derive(self, name: str) -> Formula:
        if name in ("Lq", "P_wait"):
            return self._from_roots(name)
        Lq, Wq = symbol("Lq"), symbol("Wq")
        body, source, why = {
            "throughput": (lam, (), "Nobody is refused, so all who arrive are admitted."),
            "utilization": (rho, (), "By Little's law the mean number in service is a, which the servers share."),
            "L": (Lq + a, ("Lq",), "Add the mean number in service."),
            "Wq": (Lq / lam, ("Lq",), "By Little's law, divide by the arrival rate."),
            "W": (Wq + 1 / mu, ("Wq",), "Add the customer's own service."),
        }[name]
        return self.result(name, body, *source, why=why)

    def _from_roots(self, name: str) -> Formula:
        layout = Layout(field := Field())
        u, scale, total, product = (Symbol(x, positive=True) for x in ("u", "kappa", "zeta", "Pi"))
        # In u = 1 - z, the product of the (z - z_j) / (1 - z_j) is 1 - total * u + ...
        below = series.transform_series(field, lambda m: a**m, field(u), 2) - field(
            sum(binomial(c, m).expand(func=True) * (-u) ** m for m in range(3))
        )
        at_one, slope = series.expand(field, field(scale * u * (1 - total * u)) / below, u, 1)
        fixed = solved(field, at_one - 1, scale)
        Q, count, arrived, p = Function("Q")(z), IndexedBase("Q"), IndexedBase("A"), IndexedBase("p")
        denominator = exp(-a * (1 - z)) - z**c
        factors = (1 - z) * Product((z - _root) / (1 - _root), (j, 1, c - 1))
        story = (
            Step(
                "Look at the queue at intervals of one service time. All who are in service at one look have left by "
                "the next, and a Poisson number with mean {0} has arrived.",
                equation(count[n + 1], Max(count[n] - c, 0, evaluate=False) + arrived[n + 1]),
                inline=(a,),
            ),
            Step(
                "Take z-transforms in the steady state, and solve for that of the number waiting.",
                equation(Q, Sum(p[j] * (z**j - z**c), (j, 0, c - 1)) / denominator),
            ),
            Step(
                "It is finite in the unit disc, where the denominator has c roots (Rouché's theorem), one at 1. "
                "They are the roots of the numerator too, which fixes it up to a factor.",
                equation(Q, scale * factors / denominator),
            ),
            Step("The probabilities add up to 1.", equation(scale, layout(fixed))),
        )
        if name == "P_wait":
            why = "The numerator's leading coefficient is the probability of a free server, which Poisson arrivals see."
            line = Definition(product, ProductOverRoots(c, rho), f"product {_ROOTS}")
            return self.result(name, 1 - layout(fixed) / product, *story, why=why, where=[line])
        mean = -slope.subs(field.index(scale), fixed)
        rest = layout.product(field.expr(mean - field(total)))
        why = "The mean is the slope of the transform at 1, which its series there gives."
        return self.result(
            name, total + rest, *story, why=why, where=[Definition(total, SumOverRoots(c, rho), f"sum {_ROOTS}")]
        )
