"""c servers, each with a queue of its own, beside the same servers sharing one."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from sympy import Add, Basic, Eq, Symbol

from symq.algebra.precision import cached_property
from symq.core.formula import Definition, Formula, Requirement, Step, equation
from symq.core.model import Model
from symq.core.sources import POISSON_SPLITTING
from symq.derive.distributions.letters import KendallLetter
from symq.derive.forms import AsInChain, NumericForm
from symq.derive.method import Method, define, named, written_out
from symq.derive.waiting import erlang
from symq.symbols import ES, a, c, lam, mu, rho, symbol

_TOTALS = ("throughput", "L", "Lq", "var_L", "var_Lq")  # sums over the queues, which are independent
_SEEN = (
    "utilization",
    "P_wait",
    "W",
    "Wq",
    "var_W",
    "var_Wq",
    "tail_W",
    "tail_Wq",
    "quantile_W",
    "quantile_Wq",
    "pdf_W",
    "pdf_Wq",
)
_FOLLOWING = ("std_L", "std_Lq", "std_W", "std_Wq", "cdf_W", "cdf_Wq")
_own_rate = symbol("lam_1")
_SPLIT = Step(
    "Each arrival joins one of the queues at random, so they get independent Poisson streams. Solve the first of them.",
    equation(_own_rate, lam / c),
    basis="cited",
    source=POISSON_SPLITTING,
)
_OF_FIRST_QUEUE = {lam: _own_rate, a: rho, **{symbol(name): symbol(f"{name}_1") for name in _TOTALS}}


def _of_first_queue(step: Step) -> Step:
    """A step of the single queue, with its rate and its numbers marked as those of the first queue."""

    def marked(part: Basic | None) -> Any:
        return None if part is None else part.xreplace(_OF_FIRST_QUEUE)

    return replace(
        step,
        equation=marked(step.equation),
        condition=marked(step.condition),
        case=marked(step.case),
        inline=tuple(map(marked, step.inline)),
        unprinted=tuple(map(marked, step.unprinted)),
    )


@dataclass(frozen=True, eq=False, repr=False)
class SeparateQueues(Method):
    """c copies of the single-server `queue`, which split a Poisson stream of rate lam evenly and at random.

    Numbers are totals over the copies. With `exponential` service, `W_shared` and `Wq_shared` are those of M/M/c.

    >>> from symq import MG1
    >>> SeparateQueues(MG1())["Wq"].evaluate(lam=2, c=4, ES=1, Cs=0)
    1/2
    """

    queue: Model
    exponential: bool = False

    @staticmethod
    def _split(expr: Basic) -> Basic:
        """An expression of the single queue, at its share lam/c of the arrivals."""
        return expr.xreplace({lam: lam / c})

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return (*self.queue.symbols, c)

    @cached_property
    def abbreviations(self) -> tuple[Definition, ...]:
        """The single queue's definitions at its share of the arrivals, but with a as the offered load of all c."""
        own = [replace(line, expr=self._split(line.expr)) for line in self.queue.definitions if line.symbol != a]
        return (*own, named(a, lam * (1 / mu if mu in self.symbols else ES)))

    @cached_property
    def relations(self) -> tuple[Eq, ...]:
        return (*(relation for relation in self.queue.relations if not relation.has(a, c)), equation(a, rho * c))

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        return self.queue.requirements

    @property
    def assumptions(self) -> tuple[str, ...]:
        return (*self.queue.assumptions, "Each arrival joins one of c such queues at random, and stays in it.")

    def specialise(self, values: Mapping[str, object]) -> tuple[Model, dict[str, object]]:
        queue, rest = self.queue.specialise(values)
        return self if queue is self.queue else self._with(queue=queue), rest

    def of_kinds(self, arrivals: KendallLetter | None, service: KendallLetter | None) -> Model | None:
        queue = self.queue.of_kinds(arrivals, service) if isinstance(self.queue, Method) else None
        return None if queue is None else self._with(queue=queue)

    @cached_property
    def measures(self) -> tuple[str, ...]:
        own = [name for name in self.queue.measures if name in (*_TOTALS, *_SEEN, *_FOLLOWING)]
        return (*own, "W_shared", "Wq_shared") if self.exponential else tuple(own)

    def offers(self, name: str) -> bool:
        return name in self.measures or (name in (*_SEEN, *_FOLLOWING, "lst_S") and self.queue.offers(name))

    def why_not(self, name: str) -> str:
        return "symq does not derive it for separate queues; ask one of them, at its share of the arrivals"

    def numeric_form(self) -> NumericForm | None:
        """Say that erlang_C, which the shared queue's wait uses, is best computed as P_wait of the M/M/c chain."""
        return AsInChain(erlang.shared_queue(), (("erlang_C", "P_wait"),))

    def stand_in(self, parameter: Symbol) -> Basic | None:
        return self.queue.stand_in(parameter)

    def _derive(self, name: str) -> Formula:
        """A measure from that of one of the c queues, which has its share of the arrivals. Totals add them up."""
        if name == "Wq_shared":
            text = "If the servers share one queue instead, the system is M/M/c, and this is its derived wait."
            wait = erlang.shared_wait()
            return self.result(name, wait, define(name, wait, text), where=[erlang.waiting_probability()])
        if name == "W_shared":
            stay = symbol("Wq_shared") + 1 / mu
            return self.result(name, stay, "Wq_shared", define(name, stay, "Add the customer's own service."))
        one = self.queue[name]
        shares = {symbol(total): symbol(total) / c for total in _TOTALS}
        body = self._split(written_out(one, keep=self.offers)).xreplace(shares)
        story = [_SPLIT, *map(_of_first_queue, one.steps)]
        if name in _TOTALS:
            body = Add(*(c * term for term in Add.make_args(body)))
            for total in (each for each in _TOTALS if each == name or body.has(symbol(each))):
                story.append(define(total, c * symbol(f"{total}_1"), "Add up the queues, which are independent."))
        defined = {line.symbol for line in self.definitions}
        own = (line for line in one.where if not self.queue.offers(line.symbol.name) and line.symbol not in defined)
        lines = [replace(line, expr=self._split(line.expr)) for line in own]
        options: dict[str, Any] = {"where": lines, "needs": one.requirements, "approximation": one.approximation}
        return self.result(name, body, *story, why="Put in the rate of one queue.", **options)

    def _requirements_for(self, exprs: list) -> tuple[Requirement, ...]:
        """Only stability. Each result takes its other requirements from the single queue's formula."""
        return tuple(need for need in self.requirements if need.stability)
