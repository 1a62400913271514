"""What G/M/1 and G/M/c share: their parameters, and the root of the chain embedded at arrivals."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from sympy import Dummy, Eq, Expr, IndexedBase, S, Symbol

from symq.algebra import series
from symq.algebra.domain import Domain
from symq.algebra.field import Field
from symq.algebra.layout import Layout, times
from symq.algebra.precision import cached_property
from symq.core.formula import Definition, Formula, Requirement, Step, equation
from symq.core.model import Model
from symq.core.nodes import FixedPoint
from symq.core.sources import GEOMETRIC_ARRIVALS, LITTLE
from symq.derive.distributions import inversion
from symq.derive.distributions.measures import FLOWS
from symq.derive.distributions.queue import GeneralQueue
from symq.derive.distributions.roles import ARRIVALS, Role
from symq.derive.method import cite, define, named
from symq.errors import InvalidParameter
from symq.symbols import ES, ES2, Cs, a, c, lam, mu, rho, s, symbol

sigma = symbol("sigma")
found_by_arrival = IndexedBase("q")
ROOT = "root between 0 and 1 of the equation of the chain at arrivals"
_unknown = Dummy("x", dummy_index=23, nonnegative=True)


@dataclass(frozen=True, eq=False, repr=False)
class ExponentialServers(GeneralQueue):
    """Exponential servers in order of arrival. `arrivals` is the `Distribution` of the time between arrivals.

    While all the servers are busy, each further number that an arrival may find is less likely by a ratio sigma. That
    is the root in (0, 1) of sigma = A(c mu (1 - sigma)), where A is the Laplace transform of the time between arrivals.
    It is closed if the equation is at most quadratic, and is otherwise solved to any precision.
    """

    arrivals: Any = None

    @property
    def _servers(self) -> Expr:
        raise NotImplementedError

    @property
    def roles(self) -> tuple[Role, ...]:
        return (ARRIVALS,)

    def _spreads_alone(self, values: Mapping[str, object]) -> list[str]:
        """The names among the arguments, such as Ca, that give only the spread of the time between arrivals.

        The list is empty if the whole distribution is known or is among the arguments.
        """
        if self.law is not None or "arrivals" in values:
            return []
        return [name for name in ("Ca", "Ca2", "EA2", "std_A", "var_A") if name in values]

    def specialise(self, values: Mapping[str, object]) -> tuple[Model, dict[str, object]]:
        """The model that the arguments select, and those left as values. A spread alone, such as Ca, is refused."""
        if spreads := self._spreads_alone(values):
            raise InvalidParameter(
                f"{self.name} needs the whole distribution, which {spreads[0]} does not fix; give arrivals=, such as "
                f"arrivals=erlang(2,0.5), or use the approximation G/G/{self._servers}",
                spreads[0],
            )
        return super().specialise(values)

    def _may_have(self, name: str) -> bool:
        return name == "sigma" or super()._may_have(name)

    @property
    def _mean(self) -> Expr:
        """The mean time between arrivals."""
        return self.law.mean if self.law else 1 / lam

    def _arrivals_at(self, argument: Expr) -> Expr:
        """The Laplace transform of the time between arrivals."""
        return self.main.transform(argument).xreplace({} if self.law else {ARRIVALS.mean: 1 / lam})

    def with_transforms(self, expr: Expr, form: Any = None) -> Expr:
        """The expression with the arrivals' transform put in. It is always the exact one, so `form` is ignored."""
        return expr.replace(ARRIVALS.function, self._arrivals_at)

    @cached_property
    def _transform_steps(self) -> tuple[Step, ...]:
        """The step that introduces the transform of the time between arrivals. If that is open, its mean is 1/lam."""
        steps = super()._transform_steps
        return steps if self.law else tuple(replace(step, unprinted=(self._defining_transform,)) for step in steps)

    @property
    def _defining_transform(self) -> Eq:
        return equation(ARRIVALS.function(s), self._arrivals_at(s))

    @property
    def _queue_symbols(self) -> tuple[Symbol, ...]:
        return (mu, *self._servers.free_symbols)

    @property
    def _symbols(self) -> tuple[Symbol, ...]:
        """The parameters: mu, those of the arrivals (just lam if they are left open), and c. lam comes first."""
        own = self._input_symbols if self.law else (lam,)
        return (*([lam] if lam in own else []), mu, *own, *self._servers.free_symbols)

    @property
    def _loads(self) -> tuple[Definition, ...]:
        """The definitions of rho, and where they apply of the offered load a, the rate lam and the root sigma."""
        loads = [named(rho, lam / (self._servers * mu))]
        if self._servers != 1:
            loads.append(named(a, lam / mu))
        if lam not in self._symbols:
            loads.append(named(lam, 1 / self._mean))
        if self.law is None:  # the root itself may then be given
            loads.append(Definition(sigma, self._root[0], ROOT))
        return tuple(loads)

    @property
    def _input_abbreviations(self) -> tuple[Definition, ...]:
        return self.law._named if self.law else ()

    @property
    def _input_relations(self) -> tuple[Eq, ...]:
        """The equations between the arrivals' moments and spread, if formulas write those moments out."""
        return self.main.relations if self.main.is_substituted else ()

    @property
    def _equivalents(self) -> list[tuple[Symbol, Expr]]:
        """The other names that may be given as arguments, each with its value for exponential service."""
        service = [(ES, 1 / mu), (ES2, 2 / mu**2), (Cs, S.One)]
        return [(ARRIVALS.mean, self._mean), *service, (a, rho * self._servers), (c, self._servers)]

    def _requirements_for(self, exprs: list[Expr]) -> tuple[Requirement, ...]:
        return (*self._stability, *(self.law._needs if self.law else ()))

    def _obstacle(self, name: str) -> str:
        """Why the measure cannot be derived, or an empty string if it can.

        Only the throughput, the utilization and one server's p0 can do without the transform of the arrivals.
        """
        needs_transform = name not in FLOWS and not (name == "p0" and self._servers == 1)
        return (self.main.lacks_transform() if needs_transform else "") or super()._obstacle(name)

    def new_layout(self) -> Layout:
        """A `Layout`, which simplifies expressions for print, that uses rho and knows sigma < 1 and rho < 1."""
        return Layout(Field(Domain().given([sigma < 1, rho < 1]), {lam: rho * self._servers * mu}))

    @cached_property
    def _root(self) -> tuple[Expr, str]:
        """The root sigma in (0, 1) of x = A(c mu (1 - x)), and the sentence that says how it was found.

        A is the Laplace transform of the time between arrivals. x = 1 is always a root, and is divided out. If a linear
        or quadratic equation is left, sigma has a closed form. Otherwise it is a node that is solved numerically.
        """
        layout, transform = self.new_layout(), self._arrivals_at(self._servers * mu * (1 - _unknown))
        deflated = inversion.reduced(layout, (_unknown - transform) / (1 - _unknown), _unknown) if self.law else None
        coefficients = series.sides(layout.field, deflated, _unknown)[0] if deflated is not None else []
        if len(coefficients) == 2:
            return layout(-coefficients[0] / coefficients[1]), "Divide out the root at 1, and solve."
        if len(coefficients) == 3:
            middle = -coefficients[1] / coefficients[2] / 2
            root = inversion.square_root(layout, middle**2 - coefficients[0] / coefficients[2])
            scale = root.as_coeff_Mul()[0]
            body = times(scale, layout(middle / layout.field(scale)) - root / scale)
            return body, "Divide out the root at 1. The smaller root of the quadratic that is left is the one below 1."
        if self.law and self._mean == 1 / lam:
            transform = transform.subs(mu, lam / (rho * self._servers))
        why = "For a load below 1 it has one root below 1, which is found numerically."
        return FixedPoint(_unknown, _unknown - transform, S.Zero), why

    def _derive(self, name: str) -> Formula:
        """The measures that do not depend on how many servers there are: the flows, sigma, and the given transform."""
        if name in self._given_transforms:
            return self._given_transform(name)
        if name == "throughput":
            return self.result(name, lam, define(name, lam, "Nobody is refused, so all who arrive are admitted."))
        if name == "utilization":
            text = (
                "By Little's law for the servers alone, the mean number in service is the rate times the mean service."
            )
            return self.result(name, rho, cite(name, rho, text, LITTLE))
        assert name == "sigma", name
        step = Step(
            "Look at the queue just before each arrival. While every server is busy, services end in a Poisson stream, "
            "so the number that end between two arrivals has a z-transform that is {0} at another argument. Up there "
            "the chain has a geometric solution, whose ratio is a fixed point of that z-transform.",
            equation(sigma, ARRIVALS.function(self._servers * mu * (1 - sigma))),
            inline=(symbol("lst_A"),),
            basis="cited",
            source=GEOMETRIC_ARRIVALS,
        )
        return self.result(name, self._root[0], *self._transform_steps, step, why=self._root[1], label=ROOT)
