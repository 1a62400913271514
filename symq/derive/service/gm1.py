"""G/M/1: any times between arrivals, and one exponential server."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, ClassVar

from sympy import Dummy, Eq, Expr, Function, IndexedBase, Piecewise, S, Sum, Symbol, exp, factorial

from symq.algebra import series
from symq.algebra.domain import Domain
from symq.algebra.field import Field
from symq.algebra.layout import Layout, times
from symq.algebra.nodes import j
from symq.algebra.rational import Rat
from symq.core.formula import Definition, Formula, Requirement, Step, equation
from symq.core.model import Model
from symq.core.nodes import FixedPoint
from symq.derive.distributions import inversion
from symq.derive.distributions.roles import ARRIVALS, Role
from symq.derive.method import conclude, named
from symq.derive.service.law import WithLaw
from symq.derive.service.mg1 import COUNTS, IN_DISC, TIMES, TRANSFORMS
from symq.derive.service.moments import MAX_ORDER, MEANS, MOMENT, SPREADS
from symq.errors import InvalidParameter
from symq.symbols import ES, ES2, Cs, a, c, lam, mu, n, rho, s, symbol, z

sigma = symbol("sigma")
_ROOT = "root between 0 and 1 of the equation of the chain at arrivals"
_x = Dummy("x", dummy_index=23, nonnegative=True)
_found, _served = IndexedBase("q"), IndexedBase("b")
_CHAIN = (
    Step(
        "Look at the queue just before each arrival. The next arrival finds those there now, and the newcomer, less "
        "those served meanwhile. While the server is busy it completes j with some probability {0}.",
        equation(_found[n], Sum(_found[n - 1 + j] * _served[j], (j, 0, S.Infinity))),
        n >= 1,
        (_served[j],),
    ),
    Step(
        "A geometric distribution solves this if its ratio is a fixed point of the z-transform of that number. "
        "Completions are Poisson, so that transform is the Laplace transform of the time between arrivals.",
        equation(sigma, Function("lst_A")(mu * (1 - sigma))),
    ),
)


@cache
def _geometric() -> Expr:
    """What an arrival finds: the powers of sigma, scaled to add up to 1."""
    layout = Layout(Field(Domain().given([sigma < 1])))
    return layout(1 / layout.field(Sum(sigma**j, (j, 0, S.Infinity)))) * sigma**n


@dataclass(frozen=True, eq=False, repr=False)
class GM1(WithLaw):
    """One exponential server in order of arrival. `arrivals` is the `Distribution` of the time between arrivals.

    Arrivals find a geometric number, whose ratio sigma is the root in (0, 1) of sigma = A(mu (1 - sigma)), where A is
    that time's Laplace transform. It is closed if the equation is at most quadratic, and is otherwise solved to any
    precision. It holds for rho < 1. See Kleinrock, Queueing Systems I, chapter 6.

    >>> from symq import Distribution
    >>> GM1(Distribution.erlang(2, mean=1 / lam))["P_wait"].evaluate(lam=3, mu=8)
    1/4
    """

    arrivals: Any = None
    role: ClassVar[Role] = ARRIVALS
    _root_given: bool = False

    def specialise(self, values: Mapping[str, object]) -> tuple[Model, dict[str, object]]:
        if self.law is None and "arrivals" not in values:
            if spread := next((x for x in ("Ca", "Ca2", "EA2", "std_A", "var_A") if x in values), None):
                raise InvalidParameter(
                    f"{self.name} needs the whole distribution, which {spread} does not fix; give arrivals=, such as "
                    "arrivals=erlang(2,0.5), or use the approximation G/G/1",
                    spread,
                )
            if "sigma" in values and not self._root_given:
                return self._with(_root_given=True), dict(values)
        return super().specialise(values)

    @property
    def mean(self) -> Expr:
        return self.law.mean if self.law else 1 / lam

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        own = self._law_symbols if self.law else (lam,)
        return (*own[: lam in own], mu, *own[lam in own :])

    @property
    def abbreviations(self) -> tuple[Definition, ...]:
        rate = [] if lam in self.symbols else [named(lam, 1 / self.mean)]
        # With the distribution unknown, the root itself may be given.
        root = self.law._named if self.law else [Definition(sigma, self._root[0], _ROOT)]
        return (named(rho, lam / mu), *rate, *root)

    @cached_property
    def relations(self) -> tuple[Eq, ...]:
        pairs = [(ARRIVALS.mean, self.mean), (ES, 1 / mu), (ES2, 2 / mu**2), (Cs, S.One), (a, rho), (c, S.One)]
        spread = self._law_relations if self.law and self._substitutes else ()
        return tuple(dict.fromkeys((*(equation(*pair) for pair in pairs if pair[0] not in self.symbols), *spread)))

    def _requirements_for(self, exprs: list[Expr]) -> tuple[Requirement, ...]:
        if self.law:
            return (*self._stability, *self.law._needs)
        # By Jensen's inequality the transform is least for constant times, and so is the root.
        possible = (sigma < 1, sigma >= exp(-(1 - sigma) / rho)) if self._root_given else ()
        return (*self._stability, *(Requirement(x, "or no arrivals have this root") for x in possible))

    @property
    def assumptions(self) -> tuple[str, ...]:
        first = "The times between arrivals are independent, and one exponential server takes them in order of arrival."
        return tuple(filter(None, (first, self._about_law)))

    @cached_property
    def measures(self) -> tuple[str, ...]:
        listed = ("p0", *MEANS[:2], "sigma", "P_wait", *MEANS[2:], *SPREADS, *COUNTS, *TIMES, *TRANSFORMS)
        return tuple(name for name in listed if not self._obstacle(name))

    def offers(self, name: str) -> bool:
        found = MOMENT.fullmatch(name)
        extra = name == "lst_A" or bool(found and found[2] in self.measures and int(found[1]) <= MAX_ORDER)
        return name in self.measures or (extra and not self._obstacle(name))

    def _obstacle(self, name: str) -> str:
        if self.law and self.law.transform is None and name not in ("p0", *MEANS[:2]):
            return "it depends on the whole distribution of the time between arrivals, and only moments are known"
        return super()._obstacle(name)

    def new_layout(self) -> Layout:
        return Layout(Field(Domain().given([sigma < 1, rho < 1]), {lam: rho * mu}))

    @cached_property
    def _root(self) -> tuple[Expr, str]:
        layout, argument = self.new_layout(), mu * (1 - _x)
        gap = inversion.reduced(layout, (_x - self.transform(argument)) / (1 - _x), _x) if self.law else None
        weights = series.sides(layout.field, gap, _x)[0] if gap is not None else []
        if len(weights) == 2:
            return layout(-weights[0] / weights[1]), "Divide out the root at 1, and solve."
        if len(weights) == 3:
            middle = -weights[1] / weights[2] / 2
            root = inversion.square_root(layout, middle**2 - weights[0] / weights[2])
            scale = root.as_coeff_Mul()[0]
            body = times(scale, layout(middle / layout.field(scale)) - root / scale)
            return body, "Divide out the root at 1. The smaller root of the quadratic that is left is the one below 1."
        value = self.transform(argument)
        if self.law and self.mean == 1 / lam:
            value = value.subs(mu, lam / rho)
        why = "For a load below 1 it has one root below 1, which is found numerically."
        return FixedPoint(_x, _x - value, S.Zero), why

    def _transform(self, field: Field, variable: str) -> Rat:
        """The transform of the variable whose mean has this name."""
        found = field(Sum((_geometric() * z**n).subs(n, j), (j, 0, S.Infinity)))
        if variable in ("L", "Lq"):
            return field(1 - rho) + field(rho * z if variable == "L" else rho) * found
        stage = field(mu / (mu + s))
        return found.subs(field.index(z), stage) * (stage if variable == "W" else 1)

    def _story(self, variable: str) -> list[Step | str]:
        layout = self.new_layout()
        value = layout(self._transform(layout.field, variable))
        story: list[Step | str] = [
            "sigma",
            Step(
                "Scale the powers of the root to add up to 1. This is what an arrival finds.",
                equation(_found[n], _geometric()),
            ),
        ]
        if variable.startswith("W"):
            text = "A customer waits one exponential service for each customer found, so the transforms multiply."
            return [*story, conclude(f"lst_{variable}", value, text + " Their own is one more." * (variable == "W"))]
        cut = equation(mu * IndexedBase("p")[n], lam * _found[n - 1])
        total = "Sum these into the z-transform of the number in the {}; what they leave over is the empty system."
        return [
            *story,
            Step("Over time, the flow down from each state equals the flow up into it.", cut, n >= 1),
            Step(
                total.format("system" if variable == "L" else "queue"),
                equation(symbol("pgf") if variable == "L" else Function("Q")(z), value),
            ),
        ]

    def _moment(self, field: Field, variable: str, order: int) -> Rat:
        value = self._transform(field, variable)
        if variable.startswith("L"):  # at z = exp(-s), the z-transform is a Laplace transform
            value = value.subs(field.index(z), series.transform_series(field, lambda _: S.One, field(s), order))
        return series.expand(field, value, s, order)[order] * field((-1) ** order * factorial(order))

    def _derive(self, name: str) -> Formula:
        layout = self.new_layout()
        field, (kind, _, variable) = layout.field, name.rpartition("_")
        if name == "sigma":
            return self.result(name, self._root[0], *_CHAIN, why=self._root[1], label=_ROOT)
        if name in ("throughput", "utilization", "p0", "lst_A"):
            little = "By Little's law for the server alone, it is busy for the arrival rate times the mean service."
            body, why = {
                "throughput": (lam, "Nobody is refused, so all who arrive are admitted."),
                "utilization": (rho, little),
                "p0": (1 - rho, f"{little} Otherwise the system is empty."),
            }.get(name) or (self.transform_or_limit(s), "This is the transform of the time between arrivals, as given.")
            return self.result(name, body, why=why)
        if name == "P_wait":
            return self.result(
                name, 1 - _geometric().subs(n, 0), *self._story("W")[:2], why="All who find anyone wait."
            )
        if name in TRANSFORMS:
            story = self._story(variable := "L" if name == "pgf" else variable)
            return self.result(name, layout(self._transform(field, variable)), *story, needs=IN_DISC * (name == "pgf"))
        if name == "p_n":
            body = Piecewise((1 - rho, Eq(n, 0)), (rho * _geometric().subs(n, n - 1), True))
            return self.result(name, body, *self._story("L")[:3], why="The empty system has what is left over.")
        if kind == "tail":
            x, invert = (z, inversion.in_count) if variable == "L" else (s, inversion.in_time)
            found = invert(layout, (1 - field.expr(self._transform(field, variable))) / (1 - z if x == z else s))
            return self.result(name, found.expr, *self._story(variable), why=f"Form the tail's transform. {found.how}")
        value = self._moment(field, variable, 2 if kind == "var" else int(kind.removeprefix("moment") or 1))
        value = value - self._moment(field, variable, 1) ** 2 if kind == "var" else value
        return self.result(name, layout(value), *self._story(variable), why="Read the moments off its series.")
