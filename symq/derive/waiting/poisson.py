"""Poisson streams: the count in an interval, and what merging and splitting do to it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from sympy import Dummy, Eq, Expr, Limit, Mul, S, Sum, Symbol, exp, factorial

from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.nodes import j
from symq.algebra.precision import cached_property
from symq.core.formula import Formula, Requirement, Step, equation
from symq.core.model import Model
from symq.core.nodes import Coefficient, bound_z
from symq.derive.distributions.families import chosen_count, highest, member
from symq.derive.distributions.measures import COUNTS, IN_DISC
from symq.derive.distributions.roles import ARRIVALS
from symq.derive.embedded.moments import defining_moments
from symq.derive.forms import NumericForm, PoissonCount
from symq.derive.method import Method, conclude, define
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
    """The number of Poisson arrivals in a time t.

    With `streams` above 1 they merge, at rates lam_1, lam_2... With `split`, each arrival counts with probability q.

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
        return (lam,) if self.streams == 1 else tuple(member("lam", place + 1) for place in range(self.streams))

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
        if self.streams > 1:
            found.append("The streams are independent.")
        if self.split:
            found.append("Each arrival takes this path with probability q, independently.")
        return tuple(found)

    def specialise(self, values: Mapping[str, object]) -> tuple[Model, dict[str, object]]:
        """The model that the arguments select, and those arguments. A merge grows to the highest lam_i given."""
        rates = {name: None for name in values if name.startswith("lam_")}
        count = chosen_count(rates, "the number of streams", MAX_STREAMS)
        return self._with(streams=count) if 1 < self.streams < count else self, dict(values)

    def instances(self, names: Iterable[str]) -> tuple[Model, ...]:
        """The model with as many streams as a claim names."""
        return (self.specialise({name: None for name in names if highest([name]) <= MAX_STREAMS})[0],)

    @property
    def measures(self) -> tuple[str, ...]:
        return ("throughput", "p0", "L", "var_L", "std_L", *COUNTS, "pgf", "tail_A", "cdf_A")

    def why_not(self, name: str) -> str:
        return "it is a stream of arrivals, with no server"

    def formula(self, name: str, *arguments, **options) -> Formula:  # type: ignore[no-untyped-def]
        """The formula, labelled as a measure of a stream, since names such as L usually describe a queue."""
        return super().formula(name, *arguments, **{**options, "label": _LABELS.get(name, "")})

    def numeric_form(self) -> NumericForm | None:
        return PoissonCount(self["L"].body)

    @cached_property
    def _solution(self) -> tuple[Expr, tuple[Step, ...]]:
        """The rate of the merged or split stream, and the steps to the z-transform of its count in a time t.

        That transform is the limit of a product over short intervals. It has the form exp(-rate t (1 - z)), which shows
        the rate.
        """
        short = Dummy("h", dummy_index=26, positive=True)
        counted = 1 - q + q * z if self.split else z
        in_short_time = Mul(*(1 + rate * short * (counted - 1) for rate in self._rates))
        text = "In a short time h a stream has one arrival with a probability of its rate times h, and otherwise none. "
        if self.split:
            text += "That arrival counts with probability q. "
        text += "Independent counts add, so the z-transforms of all such times multiply."
        exponent = t * in_short_time.diff(short).subs(short, 0)  # (1 + x h)^(t/h) tends to exp(x t)
        rate = Layout(Field()).product((exponent / (t * (z - 1))).cancel())
        steps = (
            define("pgf", Limit(in_short_time ** (t / short), short, 0), text),
            conclude("pgf", exp(-rate * t * (1 - z)), "Take the limit."),
        )
        return rate, steps

    def _derive(self, name: str) -> Formula:
        """A measure of the number of arrivals in a time t, from its z-transform."""
        rate, steps = self._solution
        text = "This is the transform of a Poisson stream, whose rate it shows."
        rate_steps = (*steps, define("throughput", rate, text))
        if name == "throughput":
            return self.result(name, rate, *rate_steps)
        story = list(steps if rate == lam else rate_steps)
        transform = exp(-(lam if rate == lam else throughput) * t * (1 - z))
        slope = transform.diff(z) / transform  # the same at every z, so the n-th derivative is its n-th power
        term = slope**n * transform.subs(z, 0) / factorial(n)
        if name == "pgf":
            return self.result(name, transform, *story, needs=IN_DISC)
        if name in ("L", "var_L"):
            story.append(defining_moments("L", transform, z, (1, 2), "The moments are derivatives of the transform."))
            if name == "L":
                return self.result(name, slope, *story, why="The mean is its slope at 1.")
            text = "The variance is the second moment less the squared mean."
            story.append(define(name, symbol("moment2_L") - symbol("L") ** 2, text))
            return self.result(name, transform.diff(z, 2).subs(z, 1) + slope - slope**2, *story, why="Differentiate.")

        def in_terms_of(probability: Expr) -> Expr:
            """The measure from the probability of n arrivals. p0 and tail_A are both the probability of none."""
            if name == "tail_L":
                return S.One - Sum(probability.xreplace({n: j}), (j, 0, n))
            return probability if name == "p_n" else probability.xreplace({n: S.Zero})

        text = "The probability of n arrivals is the coefficient of that power of z."
        if name == "tail_A":
            text += " The next arrival is more than t away if there is none in that time."
        stated = equation(symbol(name), in_terms_of(Coefficient(bound_z, transform.xreplace({z: bound_z}), n)))
        story.append(Step(text, basis="given", unprinted=(stated,)))
        return self.result(name, in_terms_of(term), *story, why="Expand the exponential.")
