"""Solving a transform equation, with the transforms of its distributions left as unknown functions.

The equation is linear: P = gain * P + rest. So P = rest / (1 - gain), in terms of a few unknown probabilities. They
are fixed by the first terms of the series of P at 0, by P(1) = 1, and, if any are left, by the roots of the
denominator in the unit disc. See Kleinrock, Queueing Systems I, chapter 5, for the case of M/G/1.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from sympy import Add, Basic, Expr, Function, FunctionClass, Limit, Poly, S, Symbol, expand, factorial, ff

from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.precision import cached_property
from symq.algebra.rational import Rat
from symq.algebra.series import Expansion, Pole, about
from symq.core.formula import Definition, Step, equation
from symq.core.nodes import Coefficient, bound_z
from symq.core.sources import LEVEL_CROSSING, PASTA, ROUCHE
from symq.derive.distributions.roles import BATCH
from symq.derive.embedded.boundary import FixedByRoots
from symq.derive.embedded.guards import check_departures, check_linear
from symq.derive.embedded.statement import ChainStatement, boundary, chain, with_factored_arguments
from symq.errors import InvalidModel, NoClosedForm
from symq.symbols import rho, symbol, z

p0, pgf = symbol("p0"), symbol("pgf")


class ChainSolution:
    """The transform of the number in the system. Its expressions hold for any distributions."""

    def __init__(self, statement: ChainStatement) -> None:
        """Check the equation P = gain * P + rest, and solve it for P and its unknown boundary probabilities.

        `_unscaled` is P with those unknowns still in it. `values` holds the ones that have a formula, and `lines`
        defines the ones that are found numerically. `_conditions` collects the steps that fix the former.
        """
        self.statement = statement
        field = Field(size=96)
        step, place = field(statement.step), field.index(chain)
        check_linear(statement, field, step)
        rest, gain = step.coefficients(place)
        self.gain, self._rest = field.expr(gain), field.expr(rest)
        if statement.at_departures:
            self._check_departures(field)
        self.layout = self.new_layout()
        self._unscaled = self.layout.field(self._rest / (1 - self.gain))
        self._conditions: list[Step] = []
        self.values, self.lines = self._solve_for_unknowns()

    # Series.

    def new_layout(self) -> Layout:
        """A layout that writes rho for the load, where there is a service time to have one."""
        service = self.statement.role("service")
        short = {service.mean: rho / self.statement.throughput} if service and self.has_load else {}
        return Layout(Field(abbreviations=short, size=96))

    def _function_term(self, function: FunctionClass, point: Expr, order: int) -> Expr:
        """The Taylor coefficient of this order, about `point`, of the transform of one of the distributions.

        About s = 0 it is a moment, and about z = 1 a factorial moment, over order! and with its sign. Elsewhere it
        stays in terms of the unknown function.
        """
        role = next(role for role in self.statement.roles if role.function == function)
        if not role.is_count and point == 0:
            return (-1) ** order * role.moment(order) / factorial(order)
        if role.is_count and point == 1:
            falling = Poly(expand(ff(z, order), func=True), z).terms()
            return Add(*(weight * role.moment(power) for (power,), weight in falling)) / factorial(order)
        if order == 0:
            return S.Zero if role.is_count and point == 0 else function(point)  # a count is at least 1
        return Coefficient(bound_z, function(point + bound_z), S(order))

    def expansion(self, field: Field, variable: Symbol, point: int) -> Expansion:
        """An `Expansion`, which gives the Taylor coefficients of expressions in z or s about this point."""
        return Expansion(field, variable, about(point), self._function_term)

    def moment_expansion(self, field: Field, variable: Symbol) -> Expansion:
        """Series in s of a Laplace transform; or of a z-transform, which becomes one at z = exp(-s)."""
        if variable != z:
            return self.expansion(field, variable, 0)
        return Expansion(field, z, lambda order: S(-1) ** order / factorial(order), self._function_term)

    # The shape of the equation.

    @property
    def between_departures(self) -> Expr:
        """The z-transform of the number who arrive between two departures, while the server is kept busy."""
        return self.gain * z

    def _check_departures(self, field: Field) -> None:
        """Refuse a chain that cannot be the one at departures, since its distribution is not the time average."""
        try:
            # If a step removes exactly one customer, gain is 1 at z = 1, and z * gain is finite and not zero at z = 0.
            in_total = self.expansion(field, z, 1).terms(self.gain, 1)[0]
            with_none = self.expansion(field, z, 0).terms(self.between_departures, 1)[0]
        except Pole:
            in_total = with_none = field(0)
        check_departures(self.statement, self.between_departures, is_one_departure=in_total == 1 and bool(with_none))

    @cached_property
    def has_ordinary_service(self) -> bool:
        """Whether each departure ends one draw of the time named service, which enters the equation in no other way."""
        service = self.statement.role("service")
        if service is None or not self.statement.at_departures:
            return False
        field, during = Field(size=96), service.function(self.statement.arrivals)
        return not any(field.expr(field(part / during)).has(service.function) for part in (self.gain, self._rest))

    @cached_property
    def has_load(self) -> bool:
        """Whether formulas use rho, the throughput times the mean of the time named service.

        They do for a chain at departures in which that time is each customer's service, at least while the server stays
        busy.
        """
        service = self.statement.role("service")
        if service is None or not self.statement.at_departures:
            return False
        during = service.function(self.statement.arrivals)
        return self.has_ordinary_service or not Field()(self.between_departures - during)

    # The unknown probabilities.

    def _equations(self) -> Iterator[tuple[Rat, tuple[Step, Step]]]:
        """The linear equations in the unknown boundary probabilities that need no roots of the denominator.

        Each unknown is a coefficient of P at z = 0, and P(1) = 1. An equation is yielded as a value that must vanish,
        with the two steps that state it and work it out.
        """
        field, states = self.layout.field, self.statement.states
        unscaled = self._product(self._unscaled)
        try:
            first_terms = self.expansion(field, z, 0).terms(self._unscaled, max(states) + 1) if states else []
            total = self.expansion(field, z, 1).terms(self._unscaled, 1)[0]
        except Pole:
            raise InvalidModel(
                "the right side is not the z-transform of a distribution: it is not 1 at z = 1, or it is infinite at "
                "z = 0; check the terms in the unknown probabilities"
            ) from None
        for state in states:
            coefficient = Coefficient(bound_z, unscaled.xreplace({z: bound_z}), S(state))
            text = f"The probability of {state} is a coefficient of the transform."
            stated = Step(text, basis="given", unprinted=(equation(coefficient, boundary(state)),))
            expanded = Step("Expand it at 0.", equation(self.layout(first_terms[state]), boundary(state)))
            yield first_terms[state] - field(boundary(state)), (stated, expanded)
        text = "The probabilities add up to 1, so the transform tends to 1 as {0} does."
        stated = Step(text, inline=(z,), basis="given", unprinted=(equation(Limit(unscaled, z, 1), S.One),))
        text = "Expand each distribution's transform in its moments, and take that limit."
        yield total - 1, (stated, Step(text, equation(self.layout(total), S.One)))

    def _solve_for_unknowns(self) -> tuple[dict[Symbol, Rat], tuple[Definition, ...]]:
        """Solve for the unknown boundary probabilities, eliminating one with each independent equation.

        The result is the value of each that is eliminated, and the definitions of those left over, which only the roots
        of the denominator fix. The steps of the equations that are used are added to `_conditions`.
        """
        field = self.layout.field
        free = [boundary(state) for state in self.statement.states]
        values: dict[Symbol, Rat] = {}
        for difference, steps in self._equations():
            for name, value in values.items():
                difference = difference.subs(field.index(name), value)
            if not difference:
                continue
            name = next((name for name in reversed(free) if field.depends(difference, name)), None)
            root = None if name is None else difference.root(field.index(name))
            if name is None or root is None or not root:
                raise InvalidModel(
                    "no distribution solves the equation: its value at z = 0 or at z = 1 is wrong; check its terms"
                )
            free.remove(name)
            values = {other: value.subs(field.index(name), root) for other, value in values.items()} | {name: root}
            self._conditions += steps
        return values, self._fixed_by_roots(free, values) if free else ()

    def _fixed_by_roots(self, free: list[Symbol], values: dict[Symbol, Rat]) -> tuple[Definition, ...]:
        """A definition for each unknown probability that only the denominator's roots fix, to be found in numbers."""
        field, transform = self.layout.field, self._unscaled
        for name, value in values.items():
            transform = transform.subs(field.index(name), value)
        above, below = (field.polynomial(side).xreplace({z: bound_z}) for side in (transform.num, transform.den))
        # The numerator is linear in the free unknowns. List its constant term, and then the coefficient of each.
        parts = [above.subs(dict.fromkeys(free, 0)), *(above.diff(name) for name in free)]
        meaning = "probability at which the numerator vanishes at each root of the denominator in the unit disc"
        return tuple(
            Definition(name, FixedByRoots(S(place), below, *parts), meaning) for place, name in enumerate(free)
        )

    def with_values(self, field: Field, expr: Expr) -> Rat:
        """The expression with the unknown probabilities put in."""
        return field(expr.xreplace({name: self.layout.field.expr(value) for name, value in self.values.items()}))

    def _product(self, value: Rat) -> Expr:
        """A rational function as an expression, laid out as a product of factors."""
        return self.layout.product(self.layout.field.expr(value))

    # The results.

    @cached_property
    def stability(self) -> Basic | None:
        """The condition for a steady state: that a long queue shrinks on average in a step.

        While the queue is long, `gain` is the z-transform of its change in a step, so the drift is the slope at 1. If
        `gain` is not 1 there, the chain is reset now and then, and the result is None: it needs no condition.
        """
        field = self.layout.field
        total, drift = self.expansion(field, z, 1).terms(self.gain, 2)
        if total != 1:
            return None
        if self.statement.at_departures:
            return self.layout(drift + 1) < 1
        # Write drift < 0 with the positive terms on the left, and the negative ones on the right.
        terms = Add.make_args(field.expr(drift).expand())
        falling = Add(*(-term for term in terms if term.could_extract_minus_sign()))
        return (Add(*terms) + falling) < falling

    @cached_property
    def embedded(self) -> Expr:
        """The z-transform of the chain."""
        return self._product(self.with_values(self.layout.field, self._rest / (1 - self.gain)))

    @property
    def behind_in_batch(self) -> Expr:
        """The z-transform of the number in a customer's own batch who are behind that customer."""
        return (1 - self.statement.batch) / (BATCH.mean * (1 - z)) if BATCH in self.statement.roles else S.One

    @property
    def _time_average(self) -> Expr:
        """The z-transform of the number at a random time, in terms of the chain's.

        Unless the model states it, it is the chain's with the departing customer's batch mates divided out.
        """
        return chain / self.behind_in_batch if self.statement.time_average is None else self.statement.time_average

    @cached_property
    def number(self) -> Expr:
        """The z-transform of the number in the system at a random time."""
        field = self.layout.field
        value = self.with_values(field, self._time_average.xreplace({chain: self.embedded}))
        try:
            is_distribution = self.expansion(field, z, 1).terms(value, 1)[0] == 1
        except Pole:
            is_distribution = False
        if not is_distribution:
            raise InvalidModel("time_average is not 1 at z = 1, so it is not a z-transform; check it")
        return self._product(value)

    @cached_property
    def empty(self) -> Expr:
        """The fraction of time that the system is empty."""
        return self.at_zero(self.number)

    def at_zero(self, transform: Expr) -> Expr:
        """A z-transform at 0, which is the probability of none."""
        try:
            return self.layout(self.expansion(self.layout.field, z, 0).terms(transform, 1)[0])
        except Pole:
            raise NoClosedForm("the transform is infinite at z = 0; check the equation", transform) from None

    @cached_property
    def always_ready(self) -> Expr | None:
        """The Pollaczek-Khinchine transform of the number present, for this queue's arrivals between departures.

        It is what `number` would be if each busy period began at once, with an ordinary service. It is None if the
        chain is not the one at departures.
        """
        if not self.statement.at_departures:
            return None
        field, arrivals = self.layout.field, self.between_departures
        load = self.expansion(field, z, 1).terms(arrivals, 2)[1]
        return self._product((1 - load) * field((1 - z) * arrivals / (arrivals - z)))

    @cached_property
    def added(self) -> Expr:
        """The z-transform of the extra customers who gather while the server is not ready, as during a vacation.

        By the decomposition property it is the transform of the number present, divided by that for a server who is
        always ready. It is 1 if there are none, or if the chain is not the one at departures.
        """
        return S.One if self.always_ready is None else self._product(self.layout.field(self.number / self.always_ready))

    @cached_property
    def _shown_names(self) -> dict[Symbol, Symbol]:
        """The renaming for printed steps, where the chain's distribution is also the time average; else empty.

        The chain's transform is then shown as pgf, and its unknown as p0 if state 0 has the only one.
        """
        if self._time_average != chain:
            return {}
        return {chain: pgf, boundary(0): p0} if self.statement.states == (0,) and not self.lines else {chain: pgf}

    def shown(self, expr: Basic) -> Basic:
        """The expression as a step prints it."""
        return with_factored_arguments(expr.xreplace(self._shown_names))

    def steps(self, explanation: str) -> tuple[Step, ...]:
        """From the equation, which the explanation introduces, to `number`."""
        statement, shown = self.statement, self.shown
        when = "each departure" if statement.at_departures else "each step of the chain"
        opening = explanation or f"The model gives the z-transform of the number present just after {when}."
        found = [Step(opening, shown(equation(chain, statement.step)), basis="given")]
        if statement.at_departures and chain in self._shown_names:
            arrivals = "arrivals in independent slots" if statement.slotted else "Poisson arrivals"
            found += [
                Step(
                    "Customers come and go one at a time, so departures leave what arrivals find.",
                    basis="cited",
                    source=LEVEL_CROSSING,
                ),
                Step(f"And {arrivals} find the time average.", basis="cited", source=PASTA),
            ]
        found.append(Step("Solve for the transform.", shown(equation(chain, self._product(self._unscaled)))))
        for step in self._conditions:
            stated = None if step.equation is None else shown(step.equation)
            found.append(replace(step, equation=stated, unprinted=tuple(map(shown, step.unprinted))))
        for line in self.lines:
            text = "The transform is finite in the unit disc, so its numerator vanishes wherever its denominator does."
            found.append(Step(text, equation(line.symbol, line.expr), basis="cited", source=ROUCHE))
        for name, value in self.values.items():
            found.append(Step("This fixes an unknown probability.", shown(equation(name, self.layout(value)))))
        if self.values:
            found.append(Step("Put it into the transform.", shown(equation(chain, self.embedded))))
        if chain not in self._shown_names:
            found += [self._averaging_step(), Step("Put in the chain's transform.", shown(equation(pgf, self.number)))]
        if self.added != 1 and self.has_ordinary_service:
            text = (
                "Divide by it. What is left is the transform of the number who have gathered while the server is not "
                "ready. So the number present is the sum of two independent numbers: the decomposition property."
            )
            ready = Function("P_0")(z)
            found += [
                Step(
                    "Name the factor that is the whole transform if the server is always ready.",
                    shown(equation(ready, self.always_ready)),
                    basis="given",
                ),
                Step(text, shown(equation(pgf, ready * self.added))),
            ]
        return tuple(found)

    def _averaging_step(self) -> Step:
        """The step from the chain's transform to that of the number at a random time, where the two differ."""
        stated = equation(pgf, self._time_average)
        if not self.statement.at_departures:
            return Step("The model gives the number at a random time in terms of the chain.", stated, basis="given")
        text = (
            "A departure leaves what a customer finds on arrival: the time average, and those of its own batch who are "
            "ahead of it. Divide by the transform of the latter."
        )
        return Step(text, stated, basis="cited", source=LEVEL_CROSSING)


solve_chain = lru_cache(maxsize=64)(ChainSolution)
