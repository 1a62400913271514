"""The transforms of the number waiting and of the times, from the transform of the number in the system."""

from dataclasses import dataclass
from functools import lru_cache

from sympy import Dummy, Expr, Function, Mul, S, Subs, Symbol

from symq.algebra.precision import cached_property
from symq.core.formula import Step, equation
from symq.core.sources import DISTRIBUTIONAL_LITTLE, LEVEL_CROSSING
from symq.derive.distributions.roles import BATCH
from symq.derive.embedded.guards import check_in_order
from symq.derive.embedded.solution import ChainSolution, pgf
from symq.derive.embedded.statement import boundary, with_plain_arguments
from symq.errors import InvalidModel
from symq.symbols import rho, symbol, z


@dataclass(frozen=True)
class VariableTransform:
    """The transform in `variable` of a number or a time, which is called `name`.

    `factors` are the transforms of independent parts, and `steps` lead to it from the number in the system.
    """

    name: Symbol
    variable: Symbol
    expr: Expr
    factors: tuple[Expr, ...]
    steps: tuple[Step, ...] = ()


class ChainVariables:
    """The four variables whose means are L, Lq, W and Wq, as far as the statement determines them."""

    def __init__(self, solution: ChainSolution) -> None:
        self.solution, self.statement = solution, solution.statement

    def check(self) -> None:
        """Raise `InvalidModel` if the solution is no distribution, or cannot be that of a queue served in order."""
        number, service = self.solution.number, self.statement.role("service")
        if service:
            number = number.xreplace({rho: self.statement.throughput * service.mean})
        if self.statement.in_order:
            check_in_order(self.statement, None if self.solution.lines else number)

    def _simplified(self, expr: Expr) -> Expr:
        """The expression in lowest terms, as a product of factors."""
        layout = self.solution.new_layout()
        return layout.product(layout.field.expr(layout.field(with_plain_arguments(expr))))

    def _transform(self, name: str, variable: Symbol, parts: list[Expr], text: str, *steps: Step) -> VariableTransform:
        """The `VariableTransform` called `name` that is the product of `parts`, the transforms of independent terms.

        Its derivation is `steps`, and then a step with the sentence `text` that states the product.
        """
        whole = self._simplified(Mul(*parts))
        factors = tuple(factor for factor in map(self._simplified, parts) if factor != 1)
        return VariableTransform(
            symbol(name), variable, whole, factors, (*steps, Step(text, equation(symbol(name), whole)))
        )

    @cached_property
    def service(self) -> Expr | None:
        """The transform of a customer's service time, if it is known."""
        statement = self.statement
        if statement.service is not None:
            field = self.solution.layout.field
            return field.expr(self.solution.with_values(field, statement.service))
        role = statement.role("service")
        return role.function(statement.time_variable) if role and self.solution.has_ordinary_service else None

    @property
    def has_independent_service(self) -> bool:
        """Whether a service time is independent of the wait. It is not, if it depends on the state of the system."""
        stated = self.statement.service
        return self.service is not None and not (
            stated is not None and stated.has(*map(boundary, self.statement.states))
        )

    def has(self, variable: str) -> bool:
        """Whether the equation determines the transform of the variable: L, Lq, W or Wq.

        The times need service in order of arrival. Taking the service out of a stay or a number needs it to be
        independent.
        """
        statement = self.statement
        if variable == "Lq":
            return self.has_independent_service and (statement.at_departures or statement.in_order)
        if variable == "Wq":
            return statement.in_order and self.has_independent_service
        if variable == "W":
            return statement.in_order and (BATCH not in statement.roles or self.has_independent_service)
        return variable == "L"

    def __getitem__(self, variable: str) -> VariableTransform:
        """The transform of L, Lq, W or Wq, which is derived when it is first asked for."""
        return getattr(self, {"L": "_number", "Lq": "_queue", "W": "_stay", "Wq": "_wait"}[variable])

    @property
    def _parts(self) -> list[Expr]:
        """The independent factors of the z-transform of the number present.

        They are that for a server who is always ready, and that of the customers who gather while it is not, if any do.
        """
        solution = self.solution
        return [solution.number] if solution.added == 1 else [solution.always_ready, solution.added]

    @cached_property
    def _number(self) -> VariableTransform:
        return VariableTransform(pgf, z, self.solution.number, tuple(self._parts))

    @property
    def _in_service(self) -> Expr:
        """The z-transform of the number who arrive during a service."""
        assert self.service is not None
        return with_plain_arguments(self.service.xreplace({self.statement.time_variable: self.statement.arrivals}))

    @cached_property
    def _queue(self) -> VariableTransform:
        """The z-transform of the number waiting: that of the number present, over that of the arrivals in a service."""
        first, *others = self._parts
        text = (
            "A departure leaves those who were waiting when its service began, and those who arrived during it. The "
            "beginnings of services leave in the queue what arrivals find there."
        )
        step = Step(text, equation(symbol("pgf_Lq"), pgf / self._in_service), basis="cited", source=LEVEL_CROSSING)
        return self._transform("pgf_Lq", z, [first / self._in_service, *others], "Put in the transform.", step)

    # The times.

    def _name(self, variable: str) -> str:
        """The name of the transform of W or Wq: a z-transform in slotted time, and otherwise a Laplace transform."""
        return f"pgf_{variable}" if self.statement.slotted else f"lst_{variable}"

    def _batch_at(self, argument: Expr) -> Expr:
        """Solve argument = rate (1 - X) for X, the z-transform of a batch, which is z for single arrivals.

        In slotted time the equation is argument = 1 - rate (1 - X). This is the change of variable that turns the
        transform of the arrivals during a time into the transform of that time.
        """
        statement = self.statement
        return 1 - (1 - argument if statement.slotted else argument) / statement.rate

    def _in_time(self, transform: Expr) -> Expr:
        """The transform of a time, from the z-transform of the number who arrive during it."""
        argument = Dummy(positive=True)
        found = self._simplified(transform.xreplace({self.statement.batch: self._batch_at(argument)}))
        if found.has(z):
            raise InvalidModel(
                "the equation does not give the times of customers who come in batches; leave out in_order"
            )
        return found.xreplace({argument: self.statement.time_variable})

    @cached_property
    def _stay(self) -> VariableTransform:
        """The transform of the time in the system.

        For single arrivals it follows from the number present, by the distributional Little's law. With batches it is
        that of the wait times that of the service.
        """
        name, variable = self._name("W"), self.statement.time_variable
        if BATCH in self.statement.roles:
            wait = self._wait
            added = Step(
                "The stay is the wait plus an independent service.",
                equation(symbol(name), wait.name * self.service),
                basis="given",
            )
            return self._transform(name, variable, [*wait.factors, self.service], "Multiply.", *wait.steps, added)
        step = Step(
            "In order of arrival, a departure leaves behind exactly those who arrived during its own stay.",
            equation(pgf, Function(name)(self.statement.arrivals)),
            basis="cited",
            source=DISTRIBUTIONAL_LITTLE,
            unprinted=(equation(symbol(name), _at(self.solution.number, self._batch_at(variable))),),
        )
        text = f"Call that argument {variable}, and write the transform in terms of it."
        return self._transform(name, variable, [self._in_time(part) for part in self._parts], text, step)

    @cached_property
    def _wait(self) -> VariableTransform:
        """The transform of the wait. For single arrivals it is that of the stay, divided by that of the service."""
        if BATCH in self.statement.roles:
            return self._wait_in_batch
        name, stay = self._name("Wq"), self._stay
        first, *others = stay.factors
        text = "The stay is the wait plus an independent service, so their transforms multiply."
        step = Step(text, equation(symbol(name), stay.name / self.service), basis="given")
        return self._transform(name, stay.variable, [first / self.service, *others], "Divide.", *stay.steps, step)

    @property
    def _wait_in_batch(self) -> VariableTransform:
        """The transform of the wait, where customers arrive in batches.

        A customer waits until its batch reaches the server, and then for those of the batch who are ahead of it. The
        first time has the factors `of_batch`, which follow from the number present. The second has the transform
        `ahead`.
        """
        solution, statement, during = self.solution, self.statement, self._in_service
        assert self.service is not None
        name, variable = self._name("Wq"), statement.time_variable
        # Over the places in a batch: the arrivals during the services up to one's own, and those of the batch behind.
        own_batch = during * (BATCH.function(during) - statement.batch) / (BATCH.mean * (during - z))
        first, *others = self._parts
        # This factor turns the number present into the number who arrive while a batch waits for the server.
        to_batch = solution.behind_in_batch / own_batch
        of_batch = [self._in_time(first * to_batch), *map(self._in_time, others)]
        ahead = (1 - BATCH.function(self.service)) / (BATCH.mean * (1 - self.service))
        batch_wait = Function("F")(statement.arrivals)
        at_arrivals = self._simplified(Mul(*of_batch).xreplace({variable: statement.arrivals}))
        steps = (
            Step(
                "Let F be the transform of the time until a batch reaches the server. A departure leaves those who "
                "arrived during that time and during the services of its batch so far, and the rest of its batch.",
                equation(batch_wait, pgf * to_batch),
                basis="cited",
                source=DISTRIBUTIONAL_LITTLE,
            ),
            Step(
                "Put in the transform. What is left depends on z only through the argument of F.",
                equation(pgf * to_batch, at_arrivals),
            ),
            Step(
                "A customer waits for that time, and then for the services of those ahead of it in its batch.",
                equation(symbol(name), Mul(*of_batch) * ahead),
                basis="given",
            ),
        )
        return self._transform(name, variable, [*of_batch, ahead], "Multiply.", *steps)


def _at(transform: Expr, point: Expr) -> Expr:
    """The z-transform at a point, not yet worked out."""
    argument = Dummy("z", dummy_index=24, real=True)
    return Subs(transform.xreplace({z: argument}), argument, point) if transform.has(z) else S(transform)


chain_variables = lru_cache(maxsize=64)(ChainVariables)
