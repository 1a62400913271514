"""What a queue with a transform equation takes as parameters, and which measures its equation determines."""

from dataclasses import dataclass, replace
from typing import Any

from sympy import Expr, S, Symbol

from symq.algebra.field import Field
from symq.algebra.layout import Layout
from symq.algebra.precision import cached_property
from symq.core.formula import Definition, Requirement, Step
from symq.core.nodes import Node
from symq.derive.distributions.measures import (
    COUNTS,
    FLOWS,
    MEANS,
    MOMENT,
    QUEUE_COUNTS,
    SPREADS,
    TIMES,
    TRANSFORMS,
)
from symq.derive.distributions.queue import GeneralQueue
from symq.derive.distributions.roles import ARRIVALS, BATCH, SERVICE, Role
from symq.derive.embedded.guards import has_steady_arrivals
from symq.derive.embedded.solution import ChainSolution, solve_chain
from symq.derive.embedded.statement import ChainStatement
from symq.derive.embedded.variables import ChainVariables, chain_variables
from symq.derive.forms import DepartureWeights, NumericForm
from symq.derive.method import named
from symq.symbols import ES, a, c, lam, mu, rho, symbol

BUSY = ("busy_period", "var_busy_period", "std_busy_period", "busy_served")

_NO_SERVICE = (
    "the equation does not show what part of a stay is service; give service=, the transform of a customer's whole "
    "service time"
)
_NOT_IN_ORDER = (
    "the number left behind gives the distribution of a stay only if customers leave in order of arrival, and no later "
    "arrival changes that stay (in_order)"
)


def variable_of(name: str) -> str | None:
    """The variable (L, Lq, W or Wq) whose transform a measure such as tail_W needs, or None if it needs none."""
    if name in ("pgf", "p_n"):
        return "L"
    variable = "Wq" if name == "P_wait" else name.partition("_")[2]
    return variable if variable in MEANS else None


def moment_needed(name: str) -> int:
    """The highest moment of the input distributions that a measure depends on.

    A moment of a number or a time in the queue needs one order more, as the mean wait needs ES2. A moment of the busy
    period needs only its own order.
    """
    moment = MOMENT.fullmatch(name)
    kind, _, variable = name.replace("busy_", "").rpartition("_")
    order = 2 if kind in ("var", "std") else 1
    if moment:
        order = int(moment[1])
    if variable in MEANS and (moment or kind in ("", "var", "std")):
        return order + 1
    return 2 if name == "W0" else order


@dataclass(frozen=True, eq=False, repr=False)
class ChainQueue(GeneralQueue):
    """A queue with a transform equation, which a subclass gives as `written_statement`."""

    @property
    def written_statement(self) -> ChainStatement:
        """The equation, in the user's own symbols."""
        raise NotImplementedError

    @property
    def _explanation(self) -> str:
        """The sentence with which a derivation introduces the equation, or empty for the standard one."""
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
        # A difference that is identically zero is false. `added` is 1 if the server never delays a busy period.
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
        """The parameters of the equation that keep symq's own meaning: lam if it is the arrival rate, and threshold."""
        statement = self.written_statement
        usual = [lam] if str(statement.rate) == lam.name else []
        return (*usual, *(symbol(name.name) for name in statement.symbols if name.name == "threshold"))

    def _refuse_reserved_names(self) -> None:
        """Refuse a user's symbol whose name is reserved. It also solves the equation, to refuse a faulty one."""
        self._refuse_names(self.written_statement.rate.free_symbols)
        self.variables.check()  # so that a faulty equation is refused when the model is made

    @property
    def _symbols(self) -> tuple[Symbol, ...]:
        rates = sorted(self.statement.rate.free_symbols, key=str)
        return (*rates, *self._input_symbols, *sorted(self.statement.symbols, key=str))

    @property
    def _throughput(self) -> Expr:
        """The rate at which customers arrive: the arrival rate, times the mean batch size if there are batches."""
        batches = [source.mean for source in self.inputs if source.role == BATCH]
        return self.statement.rate * (batches[0] if batches else 1)

    @property
    def _loads(self) -> tuple[Definition, ...]:
        return (named(rho, self._throughput * self.main.mean),) if self.solution.has_load else ()

    @property
    def _equivalents(self) -> list[tuple[Symbol, Expr]]:
        """The usual names that this model also accepts, such as mu, each with its value in the model's own."""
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
        """What the steady state needs: the user's assumptions, and the condition on the load."""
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
        """A `Layout`, which simplifies expressions for print, that writes rho for the load if the model has one."""
        if not self.solution.has_load:
            return Layout(Field(size=96))
        mean, rate = self.main.mean, self.statement.rate
        if mean.is_Symbol:
            return Layout(Field(abbreviations={mean: rho / self._throughput}, size=96))
        short = {rate: rho * rate / (self._throughput * mean)} if rate.is_Symbol else {}
        return Layout(Field(abbreviations=short, size=96))

    def numeric_form(self) -> NumericForm | None:
        """How to compute plain M/G/1 in floating point. It is None for other queues, or with no service transform."""
        if not (self.is_plain and self.law and self.law.transform is not None):
            return None
        return self._published(DepartureWeights(self.law.transform, lam, rho))

    # Which measures it has.

    @property
    def _listed(self) -> tuple[str, ...]:
        """The measures to list. Probabilities, tails and quantiles are listed only once every distribution is given."""
        known = (*COUNTS, *QUEUE_COUNTS, *TIMES) if all(source.law for source in self.inputs) else ()
        return ("p0", *FLOWS, "P_wait", *MEANS, "W0", *SPREADS, *TRANSFORMS, *known, *BUSY)

    def _has(self, name: str) -> bool:
        return super()._has(name) or name in (*COUNTS, *QUEUE_COUNTS, *TIMES) or bool(MOMENT.fullmatch(name))

    def _obstacle(self, name: str) -> str:
        """Why the measure cannot be given, such as a moment or a transform that is lacking. Empty if it can."""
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
        if name == "busy_period" and not (statement.at_departures or has_steady_arrivals(statement)):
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
