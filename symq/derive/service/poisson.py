"""Poisson streams: the count in an interval, and what merging and splitting do to it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from sympy import Eq, Expr, Function, Integral, Mul, S, Sum, Symbol, exp, factorial, log

from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.nodes import j
from symq.core.formula import Formula, Requirement, Step, equation
from symq.core.model import Model
from symq.derive.distributions.families import chosen_count, highest, member
from symq.derive.distributions.roles import ARRIVALS
from symq.derive.method import Method, conclude
from symq.derive.service.mg1 import COUNTS, IN_DISC
from symq.errors import InvalidModel
from symq.symbols import lam, n, symbol, t, z

MAX_STREAMS = 32
q, throughput, pgf = map(symbol, ("q", "throughput", "pgf"))
_LABELS = {
    "throughput": "rate of the stream",
    "p0": "probability of no arrival in a time t",
    "p_n": "probability of n arrivals in a time t",
    "L": "mean number of arrivals in a time t",
    "var_L": "variance of the number of arrivals in a time t",
    "std_L": "standard deviation of the number of arrivals in a time t",
    "tail_L": "probability of more than n arrivals in a time t",
    "cdf_L": "probability of at most n arrivals in a time t",
    "quantile_L": "p-quantile of the number of arrivals in a time t",
    "pgf": "z-transform of the number of arrivals in a time t",
}


@dataclass(frozen=True, eq=False, repr=False)
class PoissonStream(Method):
    """The arrivals in a time t. With `streams` above 1 they merge, at rates lam_1, lam_2...; with `split`, each arrival
    is counted with probability q.

    >>> PoissonStream(streams=2, split=True)["L"].evaluate(lam_1=1, lam_2=3, q="1/4", t=5)
    5
    """

    streams: int = 1
    split: bool = False

    def __post_init__(self) -> None:
        if self.streams not in range(1, MAX_STREAMS + 1):
            raise InvalidModel(f"the number of streams must be from 1 to {MAX_STREAMS}", self.streams)

    @property
    def _rates(self) -> tuple[Symbol, ...]:
        return (lam,) if self.streams == 1 else tuple(member("lam", x + 1) for x in range(self.streams))

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return (*self._rates, q) if self.split else self._rates

    @property
    def relations(self) -> tuple[Eq, ...]:
        return (equation(ARRIVALS.mean, 1 / lam),) if self.streams == 1 else ()

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        return (Requirement(q <= 1, "q is a probability"),) if self.split else ()

    @property
    def assumptions(self) -> tuple[str, ...]:
        found = ["In a short time an arrival has a chance in proportion to that time, whatever happened before."]
        found += ["The streams are independent."] * (self.streams > 1)
        return (*found, *["Each arrival takes this path with probability q, independently."] * self.split)

    def specialise(self, values: Mapping[str, object]) -> tuple[Model, dict[str, object]]:
        count = chosen_count({x: None for x in values if x.startswith("lam_")}, "the number of streams", MAX_STREAMS)
        return self._with(streams=count) if 1 < self.streams < count else self, dict(values)

    def instances(self, names: Iterable[str]) -> tuple[Model, ...]:
        """The model with as many streams as a claim names."""
        return (self.specialise({x: None for x in names if highest([x]) <= MAX_STREAMS})[0],)

    @property
    def measures(self) -> tuple[str, ...]:
        return ("throughput", "p0", "L", "var_L", "std_L", *COUNTS, "pgf", "tail_A", "cdf_A")

    def why_not(self, name: str) -> str:
        return "it is a stream of arrivals, with no server"

    def formula(self, name: str, *arguments, **options) -> Formula:  # type: ignore[no-untyped-def]
        return super().formula(name, *arguments, **{**options, "label": _LABELS.get(name, "")})

    @cached_property
    def _solution(self) -> tuple[Expr, tuple[Step, ...]]:
        """The rate of the stream, read from the transform of its count."""
        G, growth = Function("G"), -lam * (1 - z)
        single = exp(Integral(growth, t).doit())
        steps = [
            Step(
                "Let G(t) be the z-transform of the count. In a short time h the count rises by one with a "
                "probability of the rate times h, so to first order in h:",
                equation(G(t + Symbol("h")), G(t) * (1 + growth * Symbol("h"))),
            ),
            Step("Let h tend to 0, and solve the differential equation, from G(0) = 1.", equation(G(t), single)),
        ]
        total = Mul(*(single.subs(lam, rate) for rate in self._rates))
        if self.streams > 1:
            steps.append(Step("Independent counts add, so their transforms multiply.", equation(G(t), total)))
        if self.split:
            total = total.subs(z, 1 - q + q * z)
            steps.append(Step("Each arrival counts with probability q, so put {0} for z.", inline=(1 - q + q * z,)))
        rate = Layout(Field()).product(log(total).expand(force=True) / log(single.subs(lam, 1)).expand(force=True))
        if rate != lam:
            steps.append(conclude("throughput", rate, "This is again the transform of a Poisson stream, of this rate."))
        return rate, tuple(steps)

    def _derive(self, name: str) -> Formula:
        total, steps = self._solution
        if name == "throughput":
            return self.result(name, total, *steps, why="Its rate is as given." if total == lam else "")
        mean = (lam if total == lam else throughput) * t
        transform = exp(-mean * (1 - z))
        slope = transform.diff(z) / transform  # the same at every z, so the n-th derivative is its n-th power
        term = slope**n * transform.subs(z, 0) / factorial(n)
        second = transform.diff(z, 2).subs(z, 1)
        body, why = {
            "pgf": (transform, "This is the transform of the count."),
            "p0": (term.subs(n, 0), "Put z = 0."),
            "p_n": (term, "The probability of n is the coefficient of that power of z."),
            "L": (slope, "The mean is the slope of the transform at 1."),
            "var_L": (second + slope - slope**2, "The variance follows from the first two derivatives at 1."),
            "tail_L": (S.One - Sum(term.subs(n, j), (j, 0, n)), "Take away the coefficients up to that power of z."),
            "tail_A": (term.subs(n, 0), "The next arrival is more than t away if there is none in that time."),
        }[name]
        return self.result(name, body, *steps, why=why, needs=IN_DISC if name == "pgf" else ())
