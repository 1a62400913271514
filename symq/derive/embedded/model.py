"""The formulas of a queue whose embedded chain has been solved: its means, its moments and its busy period."""

from dataclasses import dataclass
from typing import Any

from sympy import Add, Eq, Expr, Limit, Symbol, binomial
from sympy.functions.combinatorial.numbers import stirling

from symq.algebra.precision import cached_property
from symq.core.formula import Formula, Step, equation
from symq.core.sources import DISTRIBUTIONAL_LITTLE, LITTLE, RENEWAL_REWARD
from symq.derive.distributions.measures import FLOWS, MEANS, MOMENT, moment_of
from symq.derive.distributions.roles import BATCH, VACATION
from symq.derive.embedded import busy
from symq.derive.embedded.distributions import ChainDistributions
from symq.derive.embedded.moments import MomentReader, defining_moments, moment_by_derivative
from symq.derive.embedded.offers import ChainQueue
from symq.derive.method import Story, cite, conclude, define
from symq.derive.waiting.residual import RESIDUAL, residual
from symq.symbols import ES2, lam, rho, symbol, z

L, Lq, W, Wq, p0 = map(symbol, ("L", "Lq", "W", "Wq", "p0"))


@dataclass(frozen=True, eq=False, repr=False)
class EmbeddedChain(ChainQueue):
    """Derives each measure from the solved chain. Those that need whole distributions are in distributions.py."""

    def _derive(self, name: str) -> Formula:
        moment = MOMENT.fullmatch(name)
        if name in self._given_transforms:
            return self._given_transform(name)
        if name in MEANS:
            return self._mean(name)
        if name in ("p0", "W0", *FLOWS):
            return self._flow(name)
        if "busy" in name:
            return self._busy(name, int(moment[1]) if moment else 1)
        if moment:
            return self._moment(name, moment[2], int(moment[1]))
        if name.startswith("var_"):
            return self._variance(name, name.removeprefix("var_"))
        return ChainDistributions(self).formula(name)

    def _search(self, variable: str, tail: Formula) -> tuple[Expr, Expr | None]:
        """The expression that searches for a quantile of the variable, and its closed form or None."""
        return ChainDistributions(self).search(variable, tail) or super()._search(variable, tail)

    def solved(self, name: str, expr: Expr, *story: Story, **options: Any) -> Formula:
        """The formula of a measure, from an expression that holds for any distributions and the `story` of its steps.

        It adds the definitions of the boundary probabilities that are found numerically, and writes an open vacation's
        spread as a coefficient of variation.
        """
        if any(source.by_variation for source in self.inputs):
            expr = Add(*map(self._by_variation, Add.make_args(expr)))
        return self.general(name, expr, *story, where=self.solution.lines, **options)

    def _by_variation(self, term: Expr) -> Expr:
        """The term with EV2 written as EV^2 (1 + Cv^2), if that cancels EV from its denominator; else unchanged.

        The formula then also holds for vacations of mean zero.
        """
        if not (term.has(VACATION.moment(2)) and term.as_numer_denom()[1].has(VACATION.mean)):
            return term
        layout, second = self.solution.new_layout(), VACATION.mean**2 * (1 + VACATION.cv**2)
        rewritten = layout.product(layout.field.expr(layout.field(term.xreplace({VACATION.moment(2): second}))))
        return term if rewritten.as_numer_denom()[1].has(VACATION.mean) else rewritten

    @cached_property
    def _mean_service(self) -> Expr:
        """The mean of a customer's whole service time, from its transform."""
        reader = MomentReader(self.solution)
        assert self.variables.service is not None
        return reader.layout(reader.mean(self.variables.service, self.statement.time_variable))

    @cached_property
    def _service_steps(self) -> tuple[Story, ...]:
        """Where the model gives a customer's whole service time by its transform, the steps to its mean."""
        if self.statement.service is None:
            return ()
        slope = moment_by_derivative(self.variables.service, self.statement.time_variable, 1)
        text = "The model gives the transform of a customer's service time, {0}. Its mean is {1}."
        inline = (self.solution.shown(self.statement.service), self._mean_service)
        return (Step(text, inline=inline, unprinted=(equation(slope, self._mean_service),)),)

    def _flow(self, name: str) -> Formula:
        """The throughput, the residual work W0, the probability of an empty system, or the utilization."""
        rate = self.statement.throughput
        if name == "throughput":
            return self.general(name, rate, define(name, rate, "Nobody is refused, so all who arrive are admitted."))
        if name == "W0":
            return self.general(name, residual(lam, ES2), cite(name, residual(lam, ES2), RESIDUAL, RENEWAL_REWARD))
        if name == "p0":
            solution = self.solution
            text = "The probability of an empty system is the transform at 0."
            first = Step(text, basis="given", unprinted=(equation(Limit(solution.number, z, 0), p0),))
            reached = next((place for place, step in enumerate(self.chain_steps) if _states(step, p0)), None)
            if reached is not None:
                return self.solved(name, solution.empty, *self.chain_steps[: reached + 1])
            return self.solved(name, solution.empty, *self.chain_steps, first, why="Put in the transform.")
        text = "By Little's law for the server alone, the mean number in service is the rate times the mean service."
        load = rate * self._mean_service
        story = (
            *(self.chain_steps if self._service_steps else ()),
            *self._service_steps,
            cite(name, load, text, LITTLE),
        )
        body = self.solution.new_layout()(load)
        return self.solved(name, body, *story, why="" if body == load else "This is the load.")

    def _mean(self, name: str) -> Formula:
        """L from the slope of the transform, and Lq, Wq or W from that by Little's law."""
        reader, number = MomentReader(self.solution), self.variables["L"]
        field, rate = reader.field, self.statement.throughput
        # The number present is a sum of independent parts. Their means stay separate terms in the formula.
        first, *others = (reader.mean(factor, z) for factor in number.factors)
        story: list[Story] = [
            lambda: self.chain_steps,
            defining_moments("L", number.expr, z, [1], "The mean is the slope of the transform at 1."),
        ]
        why = "Expand each distribution's transform in its moments, and read off that slope."
        body = reader.total([first, *others])
        if BATCH in self.roles and self.solution.has_load:  # laid out whole, it would hide the number in service
            body = rho + reader.total([first - field(rho), *others])
        if name == "L":
            return self.solved(name, body, *story, why=why)
        story.append(conclude("L", body, why))
        if self.variables.service is None:
            story.append(cite("W", L / rate, "By Little's law, divide by the arrival rate.", LITTLE))
            body = reader.total(part / field(rate) for part in (first, *others))
            return self.solved(name, body, *story, why="Put in the mean.")
        service = self._mean_service
        in_queue = [first - field(rate * service), *others]
        if others and not self.variables.has_independent_service:  # each part then has some of the service in it
            ordinary = reader.mean(self.solution.between_departures, z)
            in_queue = [first - ordinary, others[0] + ordinary - field(rate * service)]
        text = "By Little's law for the server, take away the arrival rate times the mean service."
        story += [*self._service_steps, cite("Lq", L - rate * service, text, LITTLE)]
        body = reader.total(in_queue)
        if name != "Lq":
            story.append(conclude("Lq", body, "Put in the mean."))
            story.append(cite("Wq", Lq / rate, "By Little's law, divide by the arrival rate.", LITTLE))
            body = reader.total(part / field(rate) for part in in_queue)
        if name == "W":
            story += [conclude("Wq", body, "Put in the mean."), define("W", Wq + service, "Add the service.")]
            body = body + service
        return self.solved(name, body, *story, why="Put in the mean.")

    def _follows_time(self, variable: str) -> bool:
        """Whether a number is that of the Poisson arrivals during the corresponding time."""
        is_poisson = not self.statement.slotted and BATCH not in self.roles
        return variable.startswith("L") and is_poisson and self.variables.has(variable.replace("L", "W"))

    def _count_from_time(self, variable: str, order: int) -> tuple[Expr, Step]:
        """A moment of L or Lq in the moments of W or Wq, by the distributional Little's law, and the step for it."""
        time, rate = variable.replace("L", "W"), self.statement.rate
        terms = (stirling(order, power) * rate**power * moment_of(time, power) for power in range(1, order + 1))
        who = "left behind by a customer" if variable == "L" else "still waiting as a customer's service starts"
        text = (
            f"Those {who} are the Poisson arrivals during its {'stay' if variable == 'L' else 'wait'}. So the "
            "factorial moments of the count are the moments of that time, scaled by the rate. Stirling numbers turn "
            "them into ordinary moments."
        )
        value = Add(*terms)
        return value, cite(moment_of(variable, order).name, value, text, DISTRIBUTIONAL_LITTLE)

    def _service_moments(self, order: int) -> list[Expr]:
        """The moments of a customer's whole service time, from order 0 up to this one."""
        reader = MomentReader(self.solution)
        return list(map(reader.layout, reader.moments(self.variables.service, self.statement.time_variable, order)))

    def _moment(self, name: str, variable: str, order: int) -> Formula:
        """The formula of the moment of this order of L, Lq, W or Wq.

        A number that counts the Poisson arrivals during a time takes it from that time's moments. The stay takes it
        from those of the wait and the service. Any other is read from the series of its transform.
        """
        if order == 1:
            mean = symbol(variable)
            return self.result(name, mean, variable, define(name, mean, "The first moment is the mean."))
        if self._follows_time(variable):
            value, step = self._count_from_time(variable, order)
            return self.solved(name, value, moment_of(variable.replace("L", "W"), order).name, step)
        if variable == "W" and self.variables.has("Wq"):
            service = self._service_moments(order)
            terms = (
                binomial(order, power) * moment_of("Wq", power) * service[order - power] for power in range(order + 1)
            )
            value = Add(*terms)
            step = define(name, value, "Expand the power of the wait plus the independent service.")
            return self.solved(name, value, moment_of("Wq", order).name, step)
        transform = self.variables[variable]
        value = MomentReader(self.solution).by_recurrence(variable, transform.expr, transform.variable, order)
        why = "Clear the denominator, expand both sides, and equate powers. This gives it from lower ones."
        return self.solved(name, value, *self._to_moments(variable, order), why=why)

    def _to_moments(self, variable: str, order: int) -> list[Story]:
        """The steps from the model's equation to the variable's transform, and to its moments up to this order."""
        transform = self.variables[variable]
        text = "The moments are the coefficients in the series of the transform."
        defined = defining_moments(variable, transform.expr, transform.variable, range(1, order + 1), text)
        return [lambda: self.chain_steps, *transform.steps, defined]

    def _variance(self, name: str, variable: str) -> Formula:
        """The formula of the variance of L, Lq, W or Wq.

        A number that counts the Poisson arrivals during a time takes it from that time's variance. The stay adds those
        of the wait and the service. Any other is read from the series of its transform.
        """
        second, mean = moment_of(variable, 2), symbol(variable)
        definition = define(name, second - mean**2, "The variance is the second moment less the squared mean.")
        if self._follows_time(variable):
            time, rate = variable.replace("L", "W"), self.statement.rate
            little = cite(variable, rate * symbol(time), "Little's law gives the mean.", LITTLE)
            story = (f"var_{time}", little, self._count_from_time(variable, 2)[1], definition)
            value = mean + rate**2 * symbol(f"var_{time}")
            return self.solved(name, value, *story, why="The square of the mean completes the variance of the time.")
        if variable == "W" and self.variables.has("Wq"):
            _, service, service_second = self._service_moments(2)
            story = (
                "var_Wq",
                define("W", Wq + service, "The stay is the wait plus the service."),
                define(second.name, moment_of("Wq", 2) + 2 * Wq * service + service_second, "The two are independent."),
                definition,
            )
            return self.solved(
                name, symbol("var_Wq") + service_second - service**2, *story, why="So the variances add."
            )
        transform = self.variables[variable]
        value = MomentReader(self.solution).variance(transform.factors, transform.variable, mean)
        why = "Read both from the series." if len(transform.factors) == 1 else "Add the variances of the factors."
        return self.solved(name, value, *self._to_moments(variable, 2), definition, why=why)

    def _busy(self, name: str, order: int) -> Formula:
        """A moment or the variance of the busy period, or the mean number served in one."""
        if name == "busy_served":
            emptied = self.solution.at_zero(self.solution.embedded)
            text = "Each busy period has one departure that leaves nobody behind, and their share is {0}."
            step = Step(
                text, equation(symbol(name), 1 / emptied), inline=(emptied,), basis="cited", source=RENEWAL_REWARD
            )
            return self.solved(name, 1 / emptied, *self.chain_steps, step)
        if not self.is_plain:
            return self._busy_period(self.statement.rate)
        if name == "var_busy_period":
            mean, second = symbol("busy_period"), symbol("moment2_busy_period")
            definition = define(name, second - mean**2, "The variance is the second moment less the squared mean.")
            value = busy.with_load(busy.moment(2) - busy.moment(1) ** 2)
            return self.general(name, value, *self._transform_steps, *busy.steps(2), definition, why="Put them in.")
        if name == "moment1_busy_period":
            return self._moment(name, "busy_period", 1)
        return self.general(name, busy.with_load(busy.moment(order)), *self._transform_steps, *busy.steps(order))


def _states(step: Step, name: Symbol) -> bool:
    """Whether the step's equation has this symbol alone on its left."""
    return isinstance(step.equation, Eq) and step.equation.lhs == name
