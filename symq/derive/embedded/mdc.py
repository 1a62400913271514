"""M/D/c: the exact means, through the roots of Crommelin's equation."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import prod

from flint import acb, arb, fmpq
from sympy import Derivative, Eq, Expr, Function, IndexedBase, Limit, Max, Product, S, Sum, Symbol, binomial, exp

from symq.algebra import series
from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.nodes import j
from symq.algebra.numbers import Balls, Exact, NotExact, Number
from symq.core.formula import Definition, Formula, Requirement, Step, equation
from symq.core.nodes import Node
from symq.core.sources import LITTLE, PASTA, ROUCHE
from symq.derive.distributions.measures import FLOWS, MEANS
from symq.derive.forms import ConstantServiceBacklog, NumericForm
from symq.derive.method import Method, cite, define, named, solved
from symq.symbols import ES, ES2, Cs, a, c, lam, mu, n, rho, symbol, z

_COST = 30  # of one root, in terms of a sum
_root = IndexedBase("z")[j]
_ROOTS = "over the roots z_j of z^c = exp(-a(1 - z)) inside the unit circle"


class _OverRoots(Node):
    """`node(c, rho)`: a function of the c - 1 roots of z^c = exp(-c rho (1 - z)) inside the unit circle."""

    empty: Expr

    def __new__(cls, servers: Expr, *others: Expr) -> Expr:
        """With one server there are no such roots, and the node is its empty sum or product."""
        return cls.empty if servers == 1 else super().__new__(cls, servers, *others)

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
    """The sum of 1/(1 - root)."""

    empty = S.Zero

    def evaluated(self, numbers: Balls) -> Number:
        return sum(((1 / gap).real for gap in self.gaps(numbers)), fmpq(0))

    def written_out(self) -> Expr:
        return Sum(1 / (1 - _root), (j, 1, self.args[0] - 1))


class ProductOverRoots(_OverRoots):
    """The product of 1 - root."""

    empty = S.One

    def evaluated(self, numbers: Balls) -> Number:
        total: Number = fmpq(1)
        for gap in self.gaps(numbers):
            total *= abs(gap)  # the roots come in conjugate pairs
        return total

    def written_out(self) -> Expr:
        return Product(1 - _root, (j, 1, self.args[0] - 1))


class PolynomialOfRoots(_OverRoots):
    """`PolynomialOfRoots(c, rho, z)`: the polynomial in z that has these roots, and is 1 at z = 1."""

    empty = S.One

    def evaluated(self, numbers: Balls) -> Number:
        factors = [1 - (1 - arb(numbers(self.args[2]))) / gap for gap in self.gaps(numbers)]
        return prod(factors).real if factors else fmpq(1)

    def written_out(self) -> Expr:
        return Product((self.args[2] - _root) / (1 - _root), (j, 1, self.args[0] - 1))


@dataclass(frozen=True, eq=False, repr=False)
class MDc(Method):
    """c servers, Poisson arrivals, and services of exactly 1/mu. It holds for rho < 1 (Crommelin, 1932).

    >>> MDc()["Wq"].evaluate(lam=1, mu=2, c=1)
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
        return "p0", *FLOWS, "P_wait", *MEANS, "busy_period"

    def why_not(self, name: str) -> str:
        return "symq derives only its means, and the probabilities of waiting and of an empty system"

    def numeric_form(self) -> NumericForm | None:
        return ConstantServiceBacklog(c, rho)

    def _derive(self, name: str) -> Formula:
        """The formula of a measure. Lq, P_wait and p0 need the roots of Crommelin's equation, and the rest follow."""
        if name in ("Lq", "P_wait", "p0"):
            return self._from_roots(name)
        if name == "busy_period":
            return self._busy_period(lam)
        Lq, Wq = symbol("Lq"), symbol("Wq")
        in_service = "By Little's law the mean number in service is a"
        body, earlier, step = {
            "throughput": (lam, (), define(name, lam, "Nobody is refused, so all who arrive are admitted.")),
            "utilization": (rho, (), cite(name, rho, f"{in_service}, which the servers share.", LITTLE)),
            "L": (Lq + a, ("Lq",), cite(name, Lq + a, f"{in_service}. Add it.", LITTLE)),
            "Wq": (Lq / lam, ("Lq",), cite(name, Lq / lam, "By Little's law, divide by the arrival rate.", LITTLE)),
            "W": (Wq + 1 / mu, ("Wq",), define(name, Wq + 1 / mu, "Add the customer's own service.")),
        }[name]
        return self.result(name, body, *earlier, step)

    def _from_roots(self, name: str) -> Formula:
        """p0, P_wait or the mean queue, from the queue's z-transform, which its roots in the unit disc fix.

        `scale` is the constant factor of its numerator, and `total` and `product` stand for the sum of 1/(1 - z_j) and
        the product of 1 - z_j over the roots z_j. The series about z = 1 gives `scale` and the mean.
        """
        layout = Layout(field := Field())
        u, scale, total, product = (Symbol(letter, positive=True) for letter in ("u", "kappa", "zeta", "Pi"))
        # In u = 1 - z, the product of the (z - z_j) / (1 - z_j) is 1 - total * u + ...
        # The denominator exp(-a u) - (1 - u)^c is expanded as far as u^2.
        below = series.transform_series(field, lambda m: a**m, field(u), 2) - field(
            sum(binomial(c, m).expand(func=True) * (-u) ** m for m in range(3))
        )
        at_one, slope = series.expand(field, field(scale * u * (1 - total * u)) / below, u, 1)
        fixed = solved(field, at_one - 1, scale)
        Q, count, arrived, p = Function("Q")(z), IndexedBase("Q"), IndexedBase("A"), IndexedBase("p")
        denominator = exp(-a * (1 - z)) - z**c
        factors = (1 - z) * PolynomialOfRoots(c, rho, z)
        story = (
            Step(
                "Look at the queue at intervals of one service time. All who are in service at one look have left by "
                "the next, and a Poisson number with mean {0} has arrived.",
                equation(count[n + 1], Max(count[n] - c, 0, evaluate=False) + arrived[n + 1]),
                inline=(a,),
                basis="given",
            ),
            Step(
                "So the z-transform of the number waiting is {0}. It is finite in the unit disc, where the denominator "
                "has c roots, one of them at 1. They are roots of the numerator too, which fixes it up to a factor.",
                equation(Q, scale * factors / denominator),
                inline=(Sum(p[j] * (z**j - z**c), (j, 0, c - 1)) / denominator,),
                basis="cited",
                source=ROUCHE,
            ),
            Step("The probabilities add up to 1.", equation(Limit(Q, z, 1), S.One), basis="given"),
            Step("Take that limit.", equation(scale, layout(fixed))),
        )
        if name == "p0":
            step = define(name, scale * factors.subs(z, 0), "It is the constant term of the numerator.")
            return self.result(name, layout(fixed) * factors.subs(z, 0), *story, step, why="Put in the factor.")
        if name == "P_wait":
            text = (
                "The numerator's leading coefficient is the probability of a free server, which Poisson arrivals see."
            )
            line = Definition(product, ProductOverRoots(c, rho), f"product {_ROOTS}")
            step = cite(name, 1 - scale / product, text, PASTA)
            return self.result(name, 1 - layout(fixed) / product, *story, step, why="Put in the factor.", where=[line])
        mean = -slope.subs(field.index(scale), fixed)
        rest = layout.product(field.expr(mean - field(total)))
        text = "The mean is the slope of the transform at 1."
        step = Step(text, basis="given", unprinted=(equation(symbol(name), Limit(Derivative(Q, z), z, 1)),))
        line = Definition(total, SumOverRoots(c, rho), f"sum {_ROOTS}")
        return self.result(name, total + rest, *story, step, why="Read it off the series there.", where=[line])
