"""The public way to write a queue: the equation of its z-transform."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from sympy import Symbol

from symq.algebra.precision import cached_property
from symq.derive.distributions.distribution import Distribution
from symq.derive.distributions.roles import Role
from symq.derive.embedded.model import EmbeddedChain
from symq.derive.embedded.statement import ChainStatement, EquationReader, read_roles
from symq.errors import InvalidModel
from symq.symbols import lam, s, z


@dataclass(frozen=True, eq=False, repr=False)
class TransformEquation(EmbeddedChain):
    """A queue, from the z-transform P(z) of the number that a departure leaves behind.

    `equation` is `Eq(P(z), ...)`, with the transform after one more departure on the right. That is linear in P(z)
    and in the unknown probabilities P(0), p(1), p(2)... It may call the functions named in `times`, which are Laplace
    transforms, and in `counts`, which are z-transforms. Each name becomes an argument that gives that distribution.
    Customers arrive in a Poisson stream of `arrival_rate`, in batches if one of the counts is `batch_size`.

    - `in_order` says that customers leave in order of arrival, and that no later arrival changes a customer's stay.
      Only then are the distributions of the times derived.
    - `service` is the transform of a customer's whole service time, if that is not simply the time named "service".
    - `slotted` counts time in slots. The times then have z-transforms, and the rate is a probability for each slot.
    - `time_average` is the z-transform of the number at a random time, in terms of P(z), if the chain is not the one
      at departures.
    - `assume` lists conditions on the parameters, `laws` gives distributions at once, and `explanation` is the sentence
      with which a derivation introduces the equation.

    This is M/G/1 in which each busy period starts with a set-up time:

    >>> from sympy import Eq, Function, symbols
    >>> from symq.symbols import lam, z
    >>> P, S, T = symbols("P S T", cls=Function)
    >>> A, B = S(lam - lam * z), z * T(lam - lam * z)
    >>> queue = TransformEquation(Eq(P(z), (P(0) * B + P(z) - P(0)) * A / z), times={"service": S, "setup": T})
    >>> queue["W"].evaluate(lam="1/2", service="erlang(2,1)", setup="erlang(2,2)")
    7/2
    """

    equation: Any
    times: Mapping[str, Any] = field(default_factory=dict, kw_only=True)
    counts: Mapping[str, Any] = field(default_factory=dict, kw_only=True)
    arrival_rate: Any = field(default=lam, kw_only=True)
    in_order: bool = field(default=False, kw_only=True)
    service: Any = field(default=None, kw_only=True)
    slotted: bool = field(default=False, kw_only=True)
    time_average: Any = field(default=None, kw_only=True)
    assume: Any = field(default=(), kw_only=True)
    laws: Any = field(default=(), kw_only=True)
    explanation: str = field(default="", kw_only=True)

    def __post_init__(self) -> None:
        roles = {role.keyword: role for role in self.roles}
        laws = dict(self.laws)
        if unknown := laws.keys() - roles.keys():
            raise InvalidModel(f"laws has {unknown.pop()}, which is in neither times nor counts; add it there", laws)
        object.__setattr__(self, "laws", tuple((keyword, roles[keyword].read(law)[0]) for keyword, law in laws.items()))
        self._refuse_reserved_names()

    @cached_property
    def written_statement(self) -> ChainStatement:
        """The user's equation and options, read into a `ChainStatement` that keeps the user's own parameters.

        `InvalidModel` is raised if they do not fit together, as when a declared distribution does not appear.
        """
        roles = read_roles(self.times, self.counts, self.slotted)
        reader = EquationReader(self.equation, roles)
        step, rate = reader.read("the equation", self.equation.rhs), reader.read("lam", self.arrival_rate)
        service = None if self.service is None else reader.read("service", self.service)
        time_average = None if self.time_average is None else reader.read("time_average", self.time_average)
        if step.has(s) or rate.has(z, s) or rate.is_positive is False:
            raise InvalidModel("the equation is in z, not s, and the arrival rate is positive; correct them", step)
        if not rate.free_symbols <= step.free_symbols:
            raise InvalidModel(
                f"the equation does not have the arrival rate {rate}; name its own as arrival_rate", rate
            )
        if service is not None and not service.has(z if self.slotted else s):
            example = "S(z)" if self.slotted else "S(s)"
            raise InvalidModel(f"service is the transform of a time, such as {example}, and not {service}", service)
        if unused := [function for function, role in roles.items() if not step.has(role.function)]:
            raise InvalidModel(f"{unused[0]} does not appear in the equation; leave it out", unused[0])
        states, conditions = tuple(sorted(reader.states)), reader.read_conditions(self.assume)
        return ChainStatement(
            step, states, tuple(roles.values()), rate, self.slotted, self.in_order, service, time_average, conditions
        )

    @property
    def _explanation(self) -> str:
        return self.explanation

    def _law_given(self, role: Role) -> Distribution | None:
        return dict(self.laws).get(role.keyword)

    def _with_law(self, role: Role, law: Distribution) -> "TransformEquation":
        return self._with(laws=(*self.laws, (role.keyword, law)))

    @property
    def _written_symbols(self) -> set[Symbol]:
        return super()._written_symbols | self.written_statement.symbols
