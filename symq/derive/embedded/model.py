"""The formulas of a queue whose embedded chain has been solved: its parameters, its means and its moments."""

from dataclasses import dataclass, replace
from typing import Any

from sympy import Add, Eq, Expr, Limit, S, Symbol, binomial
from sympy.functions.combinatorial.numbers import stirling

from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.precision import cached_property
from symq.core.formula import Definition, Formula, Requirement, Step, equation
from symq.core.nodes import Node
from symq.core.sources import DISTRIBUTIONAL_LITTLE, LITTLE, RENEWAL_REWARD
from symq.derive.distributions.queue import (
    COUNTS,
    FLOWS,
    MEANS,
    MOMENT,
    QUEUE_COUNTS,
    SPREADS,
    TIMES,
    TRANSFORMS,
    GeneralQueue,
    moment_of,
)
from symq.derive.distributions.roles import ARRIVALS, BATCH, SERVICE, VACATION, Role
from symq.derive.embedded import busy
from symq.derive.embedded.distributions import ChainDistributions
from symq.derive.embedded.moments import MomentReader, defining_moments, moment_by_derivative
from symq.derive.embedded.solution import ChainSolution, solve_chain
from symq.derive.embedded.statement import ChainStatement
from symq.derive.embedded.variables import ChainVariables, chain_variables
from symq.derive.forms import DepartureWeights, NumericForm
from symq.derive.method import Story, cite, conclude, define, named
from symq.derive.waiting.residual import RESIDUAL, residual
from symq.symbols import ES, ES2, a, c, lam, mu, rho, symbol, z

BUSY = ("busy_period", "var_busy_period", "std_busy_period", "busy_served")
L, Lq, W, Wq, p0 = map(symbol, ("L", "Lq", "W", "Wq", "p0"))

_NO_SERVICE = (
    "the equation does not show what part of a stay is service; give service=, the transform of a customer's whole "
    "service time"
)
_NOT_IN_ORDER = (
    "the number left behind gives the distribution of a stay only if customers leave in order of arrival, and no later "
    "arrival changes that stay (in_order)"
)


def variable_of(name: str) -> str | None:
    """The mean of the variable whose transform a measure needs, or None if it needs none."""
    if name in ("pgf", "p_n"):
        return "L"
    variable = "Wq" if name == "P_wait" else name.partition("_")[2]
    return variable if variable in MEANS else None


def moment_needed(name: str) -> int:
    """The highest moment of a distribution that a measure depends on."""
    moment = MOMENT.fullmatch(name)
    kind, _, variable = name.replace("busy_", "").rpartition("_")
    order = int(moment[1]) if moment else 2 if kind in ("var", "std") else 1
    if variable in MEANS and (moment or kind in ("", "var", "std")):
        return order + 1
    return 2 if name == "W0" else order


@dataclass(frozen=True, eq=False, repr=False)
class EmbeddedChain(GeneralQueue):
    """A queue with a transform equation, which a subclass gives as `written_statement`."""

    @property
    def written_statement(self) -> ChainStatement:
        """The equation, in the user's own symbols."""
        raise NotImplementedError

    @property
    def _explanation(self) -> str:
        return ""

    @cached_property
    def statement(self) -> ChainStatement:
        """The equation, in the symbols that it is solved in."""
        return self.written_statement.renamed(self._names.private)

    @cached_property
    def solution(self) -> ChainSolution:
        """The transform of the number in the system, for any distributions."""
        return solve_chain(self.statement)

    @cached_property
    def variables(self) -> ChainVariables:
        """The transforms that follow from it."""
        return chain_variables(self.solution)

    @cached_property
    def is_plain(self) -> bool:
        """Whether it is M/G/1 itself, whatever its equation looks like."""
        statement = self.statement
        if statement.roles != (SERVICE,) or statement.rate != lam or not statement.in_order or statement.service:
            return False
        only_service = not Field()(self.solution.between_departures - SERVICE.function(statement.arrivals))
        return statement.at_departures and only_service and self.solution.added == 1

    @cached_property
    def chain_steps(self) -> tuple[Step, ...]:
        """From the distributions and the equation to the transform of the number in the system."""
        return (*self._transform_steps, *map(self._with_known_nodes, self.solution.steps(self._explanation)))

    def _with_known_nodes(self, step: Step) -> Step:
        """A node cannot be evaluated with an unknown function inside it, so there the transforms are put in."""

        def put_in(stated: Any) -> Any:
            return stated.xreplace({node: self.with_transforms(node) for node in stated.atoms(Node)})

        stated = None if step.equation is None else put_in(step.equation)
        return replace(step, equation=stated, unprinted=tuple(map(put_in, step.unprinted)))

    # The parameters.

    @property
    def roles(self) -> tuple[Role, ...]:
        return self.written_statement.roles

    @property
    def _queue_symbols(self) -> tuple[Symbol, ...]:
        statement = self.written_statement
        usual = [lam] if str(statement.rate) == lam.name else []
        return (*usual, *(symbol(name.name) for name in statement.symbols if name.name == "threshold"))

    def _refuse_reserved_names(self) -> None:
        self._refuse_names(self.written_statement.rate.free_symbols)
        self.variables.solution.number  # noqa: B018 - a faulty equation is refused when the model is made

    @property
    def _symbols(self) -> tuple[Symbol, ...]:
        rates = sorted(self.statement.rate.free_symbols, key=str)
        return (*rates, *self._input_symbols, *sorted(self.statement.symbols, key=str))

    @property
    def _throughput(self) -> Expr:
        batches = [source.mean for source in self.inputs if source.role == BATCH]
        return self.statement.rate * (batches[0] if batches else 1)

    @property
    def _loads(self) -> tuple[Definition, ...]:
        return (named(rho, self._throughput * self.main.mean),) if self.solution.has_load else ()

    @property
    def _equivalents(self) -> list[tuple[Symbol, Expr]]:
        statement = self.statement
        found = [(lam, statement.rate)]
        if self.solution.has_load:
            found += [(mu, 1 / ES), (a, rho), (c, S.One)]
        elif statement.role("service"):
            found.append((mu, 1 / ES))
        if not statement.slotted and BATCH not in self.roles:
            found += [(ARRIVALS.mean, 1 / statement.rate), (ARRIVALS.cv, S.One)]
        if symbol("threshold") in self._symbols:
            found.append((symbol("N"), symbol("threshold")))
        return found

    @cached_property
    def _stability(self) -> tuple[Requirement, ...]:
        statement, stable = self.statement, self.solution.stability
        found = [Requirement(condition, "the model assumes it") for condition in statement.assume]
        if statement.slotted:
            found.append(Requirement(statement.rate < 1, "it is the probability of an arrival in a slot"))
        if stable is not None:
            means = {source.role.mean: source.mean for source in self.inputs}
            found.append(Requirement(self.with_transforms(stable.xreplace(means)), stability=True))
        return tuple(need for need in found if need.relation is not S.true)

    @property
    def assumptions(self) -> tuple[str, ...]:
        statement = self.statement
        who = "Batches" if BATCH in self.roles else "Customers"
        if statement.slotted:
            found = [
                f"Time is counted in slots. {who} arrive at the end of a slot, independently of other slots.",
                "Numbers are counted just after the end of a slot, and a stay includes each slot of its service.",
            ]
        else:
            found = [f"{who} arrive in a Poisson stream."]
        if statement.in_order:
            found.append("Customers are served in order of arrival.")
        if self.roles:
            found.append("All times and sizes are drawn independently.")
        return (*found, *filter(None, [self._explanation]), *self._descriptions)

    def new_layout(self) -> Layout:
        if not self.solution.has_load:
            return Layout(Field(size=96))
        mean, rate = self.main.mean, self.statement.rate
        if mean.is_Symbol:
            return Layout(Field(abbreviations={mean: rho / self._throughput}, size=96))
        short = {rate: rho * rate / (self._throughput * mean)} if rate.is_Symbol else {}
        return Layout(Field(abbreviations=short, size=96))

    def numeric_form(self) -> NumericForm | None:
        if not (self.is_plain and self.law and self.law.transform is not None):
            return None
        return self._published(DepartureWeights(self.law.transform, lam, rho))

    # Which measures it has.

    @property
    def _listed(self) -> tuple[str, ...]:
        known = (*COUNTS, *QUEUE_COUNTS, *TIMES) if all(source.law for source in self.inputs) else ()
        return ("p0", *FLOWS, "P_wait", *MEANS, "W0", *SPREADS, *TRANSFORMS, *known, *BUSY)

    def _has(self, name: str) -> bool:
        return super()._has(name) or name in (*COUNTS, *QUEUE_COUNTS, *TIMES) or bool(MOMENT.fullmatch(name))

    def _obstacle(self, name: str) -> str:
        if reason := super()._obstacle(name) or self._beyond_the_equation(name):
            return reason
        for source in self.inputs:
            if reason := source.lacks_moment(moment_needed(name)):
                return reason
            if name in (*TRANSFORMS, "p_n") and source.only_moments:
                return source.lacks_transform()
            if name in (*COUNTS, *QUEUE_COUNTS, *TIMES) and source.only_moments and source.lacks_moment(2):
                return source.lacks_transform()
        return ""

    def _beyond_the_equation(self, name: str) -> str:
        """Why the equation does not determine a measure, or nothing if it does."""
        statement, variables, variable = self.statement, self.variables, variable_of(name)
        if name == "W0" or name.endswith("_busy_period"):
            return "" if self.is_plain else "symq derives it only for a server who is always ready"
        if name in ("utilization", "busy_served") and not statement.at_departures:
            return "it needs the chain at the departures of one server"
        if name == "busy_period" and not (statement.at_departures or self.solution.has_steady_arrivals):
            return "the equation does not show how long the system stays empty"
        if name == "busy_period" and statement.slotted and not (statement.at_departures or statement.in_order):
            return "the equation does not show how long the system stays empty"
        if name.startswith("pdf_") and statement.slotted:
            return "a time in slots has no density"
        if variables.service is None and (name in ("Lq", "Wq", "utilization") or variable in ("Lq", "Wq")):
            return _NO_SERVICE
        if variable is None or variables.has(variable):
            return ""
        if variable.startswith("W") and not statement.in_order:
            return _NOT_IN_ORDER
        return "it needs one server whose service times do not depend on the state of the queue"

    # The formulas.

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
        return ChainDistributions(self).search(variable, tail) or super()._search(variable, tail)

    def solved(self, name: str, expr: Expr, *story: Story, **options: Any) -> Formula:
        """The formula for an expression that may have the solution's unknown probabilities in it."""
        if any(source.by_variation for source in self.inputs):
            expr = Add(*map(self._by_variation, Add.make_args(expr)))
        return self.general(name, expr, *story, where=self.solution.lines, **options)

    def _by_variation(self, term: Expr) -> Expr:
        """A term with the vacation's spread as a coefficient of variation, if its mean then leaves the denominator."""
        if not (term.has(VACATION.moment(2)) and term.as_numer_denom()[1].has(VACATION.mean)):
            return term
        layout, second = self.solution.new_layout(), VACATION.mean**2 * (1 + VACATION.cv**2)
        rewritten = layout.product(layout.field.expr(layout.field(term.xreplace({VACATION.moment(2): second}))))
        return term if rewritten.as_numer_denom()[1].has(VACATION.mean) else rewritten

    @cached_property
    def _mean_service(self) -> Expr:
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
        reader, number = MomentReader(self.solution), self.variables["L"]
        field, rate = reader.field, self.statement.throughput
        first, *others = (reader.mean(factor, z) for factor in number.factors)
        story: list[Story] = [
            *self.chain_steps,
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
        reader = MomentReader(self.solution)
        return list(map(reader.layout, reader.moments(self.variables.service, self.statement.time_variable, order)))

    def _moment(self, name: str, variable: str, order: int) -> Formula:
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
        transform = self.variables[variable]
        text = "The moments are the coefficients in the series of the transform."
        defined = defining_moments(variable, transform.expr, transform.variable, range(1, order + 1), text)
        return [*self.chain_steps, *transform.steps, defined]

    def _variance(self, name: str, variable: str) -> Formula:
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
    return isinstance(step.equation, Eq) and step.equation.lhs == name
