"""G/M/1: any times between arrivals, and one exponential server."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sympy import Derivative, Eq, Expr, IndexedBase, Piecewise, S, Sum, exp, factorial

from symq.algebra import series
from symq.algebra.field import Field
from symq.algebra.nodes import j
from symq.algebra.precision import cached_property
from symq.algebra.rational import Rat
from symq.core.formula import Formula, Requirement, Step, equation
from symq.core.model import Model
from symq.core.nodes import Coefficient, InverseLaplace, bound_s, bound_z
from symq.core.sources import GEOMETRIC_ARRIVALS, LEVEL_CROSSING, LITTLE, RENEWAL_REWARD
from symq.derive.distributions import inversion
from symq.derive.distributions.measures import (
    COUNTS,
    FLOWS,
    IN_DISC,
    MEANS,
    MOMENT,
    QUEUE_COUNTS,
    SPREADS,
    TIMES,
    TRANSFORMS,
    moment_of,
)
from symq.derive.embedded.arrivals import ExponentialServers, found_by_arrival, sigma
from symq.derive.embedded.moments import defining_moments
from symq.derive.forms import GeometricCount, NumericForm
from symq.derive.method import Story, cite, conclude, define
from symq.symbols import lam, mu, n, rho, s, symbol, t, z

_TRANSFORM_NAMES = {"L": "pgf", "Lq": "pgf_Lq", "W": "lst_W", "Wq": "lst_Wq"}
_probability, p0 = IndexedBase("p"), symbol("p0")


@dataclass(frozen=True, eq=False, repr=False)
class GM1(ExponentialServers):
    """One exponential server in order of arrival. `arrivals` is the `Distribution` of the time between arrivals.

    Arrivals find a geometric number, whose ratio sigma is the root in (0, 1) of sigma = A(mu (1 - sigma)), where A is
    that time's Laplace transform. With `takes_root`, sigma is a parameter in place of the distribution. It holds for
    rho < 1. See Kleinrock, Queueing Systems I, chapter 6.

    >>> from symq import Distribution
    >>> GM1(Distribution.erlang(2, mean=1 / lam))["P_wait"].evaluate(lam=3, mu=8)
    1/4
    """

    takes_root: bool = field(default=False, kw_only=True)

    @property
    def _servers(self) -> Expr:
        return S.One

    def specialise(self, values: Mapping[str, object]) -> tuple[Model, dict[str, object]]:
        """The model that these arguments select, and the arguments that are left as values.

        If they give sigma and no distribution, it is this model with sigma as a parameter.
        """
        model, rest = super().specialise(values)
        if model is self and self.law is None and "sigma" in values and not self.takes_root:
            return self._with(takes_root=True), rest
        return model, rest

    def _requirements_for(self, exprs: list[Expr]) -> tuple[Requirement, ...]:
        """Stability and the distribution's conditions; and if sigma is a parameter, that it is a possible root."""
        # By Jensen's inequality the transform is least for constant times, and so is the root.
        possible = (sigma < 1, sigma >= exp(-(1 - sigma) / rho)) if self.takes_root else ()
        needs = (Requirement(relation, "or no arrivals have this root") for relation in possible)
        return (*super()._requirements_for(exprs), *needs)

    @property
    def assumptions(self) -> tuple[str, ...]:
        first = "The times between arrivals are independent, and one exponential server takes them in order of arrival."
        return first, *self._descriptions

    @property
    def _listed(self) -> tuple[str, ...]:
        distributions = (*COUNTS, *QUEUE_COUNTS, *TIMES, *TRANSFORMS)
        return "p0", *FLOWS, "sigma", "P_wait", *MEANS, *SPREADS, *distributions, "busy_period"

    def _has(self, name: str) -> bool:
        moment = MOMENT.fullmatch(name)
        return super()._has(name) or bool(moment and moment[2] in MEANS)

    def numeric_form(self) -> NumericForm | None:
        return GeometricCount()

    @cached_property
    def _first(self) -> Expr:
        """The probability that an arrival finds nobody: one over the sum of the powers of sigma."""
        layout = self.new_layout()
        return layout(1 / layout.field(Sum(sigma**j, (j, 0, S.Infinity))))

    @cached_property
    def _found_steps(self) -> tuple[Story, ...]:
        """The steps that show that an arrival finds n present with probability (1 - sigma) sigma^n."""
        first = symbol("q_0")
        return (
            "sigma",
            Step(
                "With one server, that solution holds from the empty system on. This is what an arrival finds.",
                equation(found_by_arrival[n], first * sigma**n),
                basis="cited",
                source=GEOMETRIC_ARRIVALS,
            ),
            Step(
                "The probabilities add up to 1.",
                equation(Sum(found_by_arrival[j], (j, 0, S.Infinity)), S.One),
                basis="given",
            ),
            Step("Sum the geometric series.", equation(first, self._first)),
        )

    @property
    def _average_steps(self) -> tuple[Story, ...]:
        """The steps from what arrivals find to the time-average probabilities, by level crossing."""
        text = "Over time, the flow down from each state equals the flow up into it."
        cut = Step(
            text, equation(_probability[n], rho * found_by_arrival[n - 1]), n >= 1, basis="cited", source=LEVEL_CROSSING
        )
        return "p0", *self._found_steps, cut

    def _transform(self, field: Field, variable: str) -> Rat:
        """The z-transform of L or Lq, or the Laplace transform of W or Wq, as a rational function.

        `found` is the z-transform of the geometric number that an arrival finds. Over time, the server is busy with
        probability rho, and the queue then has that distribution. A wait is one exponential service for each customer
        found.
        """
        found = field(Sum(self._first * sigma**j * z**j, (j, 0, S.Infinity)))
        if variable in ("L", "Lq"):
            return field(1 - rho) + field(rho * z if variable == "L" else rho) * found
        stage = field(mu / (mu + s))
        return found.subs(field.index(z), stage) * (stage if variable == "W" else 1)

    def _story(self, variable: str, value: Expr) -> list[Story]:
        """The steps to the transform of a variable, which has this value."""
        name = _TRANSFORM_NAMES[variable]
        if variable.startswith("W"):
            own = 1 if variable == "W" else 0
            total = Sum(found_by_arrival[j] * (mu / (mu + s)) ** (j + own), (j, 0, S.Infinity))
            text = "A customer waits one exponential service for each customer found, so the transforms multiply."
            earlier, text = self._found_steps, f"{text} Their own is one more." if own else text
        else:
            total = p0 + Sum(_probability[j] * z ** (j if variable == "L" else j - 1), (j, 1, S.Infinity))
            earlier = self._average_steps
            text = f"Form the z-transform of the number in the {'system' if variable == 'L' else 'queue'}."
        return [*earlier, define(name, total, text), conclude(name, value, "Sum the geometric series.")]

    def _moment(self, field: Field, variable: str, order: int) -> Rat:
        """The moment of this order of L, Lq, W or Wq, from the Taylor series of its transform at s = 0."""
        value = self._transform(field, variable)
        if variable.startswith("L"):  # at z = exp(-s), the z-transform is a Laplace transform
            value = value.subs(field.index(z), series.transform_series(field, lambda _: S.One, field(s), order))
        return series.expand(field, value, s, order)[order] * field((-1) ** order * factorial(order))

    def _derive(self, name: str) -> Formula:
        """The formula of a measure. Most follow from the geometric number, of ratio sigma, that an arrival finds."""
        kind, _, variable = name.rpartition("_")
        if name == "p0":
            text = "By Little's law the server is busy for the load. Otherwise nobody is there."
            return self.result(name, 1 - rho, cite(name, 1 - rho, text, LITTLE))
        if name == "P_wait":
            step = define(name, 1 - found_by_arrival[0], "All who find anyone wait.")
            return self.result(name, 1 - self._first, *self._found_steps, step, why="Put it in.")
        if name == "busy_period":
            text = (
                "Each arrival who finds nobody starts a busy period, and these fill the time that the server is busy."
            )
            step = cite(name, rho / (lam * found_by_arrival[0]), text, RENEWAL_REWARD)
            return self.result(
                name, self.new_layout()(rho / (lam * self._first)), *self._found_steps, step, why="Put it in."
            )
        if name == "p_n":
            body = Piecewise((1 - rho, Eq(n, 0)), (rho * self._first * sigma ** (n - 1), True))
            return self.result(name, body, *self._average_steps, why="Put in what an arrival finds.")
        if name in TRANSFORMS or variable in MEANS:
            return self._from_transform(name, kind, "L" if name == "pgf" else variable)
        return super()._derive(name)

    def _from_transform(self, name: str, kind: str, variable: str) -> Formula:
        """A measure of this `kind`, such as a tail or a moment, from the transform of its variable."""
        if kind == "pdf":
            tail = self[f"tail_{variable}"]
            step = define(name, -Derivative(tail.body, t), "The density is the rate at which the tail falls.")
            return self.result(name, -tail.body.diff(t), tail, step, why="Differentiate.")
        layout = self.new_layout()
        field, argument = layout.field, z if variable.startswith("L") else s
        value = layout(self._transform(field, variable))
        story = self._story(variable, value)
        if name in TRANSFORMS:
            return self.result(name, value, *story, needs=IN_DISC if name == "pgf" else ())
        if kind == "tail":
            if argument == z:
                tails = (1 - value) / (1 - z)
                found, inverse = (
                    inversion.in_count(layout, tails),
                    Coefficient(bound_z, tails.xreplace({z: bound_z}), n),
                )
            else:
                tails = (1 - value) / s
                found, inverse = (
                    inversion.in_time(layout, tails),
                    InverseLaplace(bound_s, tails.xreplace({s: bound_s}), t),
                )
            step = Step("Form the transform of the tail.", basis="given", unprinted=(equation(symbol(name), inverse),))
            return self.result(name, found.expr, *story, step, why=found.how)
        order = 2 if kind == "var" else int(kind.removeprefix("moment") or 1)
        moment = self._moment(field, variable, order)
        text = "The moments are the coefficients in the series of the transform."
        story.append(defining_moments(variable, value, argument, range(1, order + 1), text))
        if kind == "var":
            moment = moment - self._moment(field, variable, 1) ** 2
            spread = moment_of(variable, 2) - symbol(variable) ** 2
            story.append(define(name, spread, "The variance is the second moment less the squared mean."))
        elif kind == "moment1":
            story.append(define(name, symbol(variable), "The first moment is the mean."))
        return self.result(name, layout(moment), *story, why="Read it off the series.")
