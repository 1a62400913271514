"""c servers, each with a queue of its own, beside the same servers sharing one."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from sympy import Add, Basic, Eq, Symbol

from symq.core.formula import Definition, Formula, Requirement, Step, equation
from symq.core.model import Model
from symq.derive.distributions.kinds import Kind
from symq.derive.method import Method, conclude, named, written_out
from symq.derive.service import erlang
from symq.symbols import ES, a, c, lam, mu, rho, symbol

_TOTALS = ("throughput", "L", "Lq", "var_L", "var_Lq")  # sums over the queues, which are independent
_SEEN = ("utilization", "P_wait", "W", "Wq", "var_W", "var_Wq", "tail_W", "tail_Wq", "quantile_W", "quantile_Wq")
_FOLLOWING = ("std_L", "std_Lq", "std_W", "std_Wq", "cdf_W", "cdf_Wq")
_SPLIT = Step(
    "Each arrival joins one of the queues at random, so they get independent Poisson streams of rate {0}. "
    "Solve one of them, writing {1} for its own rate.",
    inline=(lam / c, lam),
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
        return expr.xreplace({lam: lam / c})

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        return (*self.queue.symbols, c)

    @cached_property
    def abbreviations(self) -> tuple[Definition, ...]:
        own = [replace(x, expr=self._split(x.expr)) for x in self.queue.definitions if x.symbol != a]
        return (*own, named(a, lam * (1 / mu if mu in self.symbols else ES)))

    @cached_property
    def relations(self) -> tuple[Eq, ...]:
        return (*(x for x in self.queue.relations if not x.has(a, c)), equation(a, rho * c))

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        return self.queue.requirements

    @property
    def assumptions(self) -> tuple[str, ...]:
        return (*self.queue.assumptions, "Each arrival joins one of c such queues at random, and stays in it.")

    def specialise(self, values: Mapping[str, object]) -> tuple[Model, dict[str, object]]:
        queue, rest = self.queue.specialise(values)
        return self if queue is self.queue else self._with(queue=queue), rest

    def of_kinds(self, arrivals: Kind | None, service: Kind | None) -> Model | None:
        queue = self.queue.of_kinds(arrivals, service) if isinstance(self.queue, Method) else None
        return None if queue is None else self._with(queue=queue)

    @cached_property
    def measures(self) -> tuple[str, ...]:
        own = [name for name in self.queue.measures if name in (*_TOTALS, *_SEEN, *_FOLLOWING)]
        return (*own, "W_shared", "Wq_shared") if self.exponential else tuple(own)

    def offers(self, name: str) -> bool:
        return name in self.measures or (name in (*_SEEN, *_FOLLOWING) and self.queue.offers(name))

    def why_not(self, name: str) -> str:
        return "symq does not derive it for separate queues; ask one of them, at its share of the arrivals"

    def _derive(self, name: str) -> Formula:
        if name == "Wq_shared":
            first = Step("If the servers share one queue instead, the system is M/M/c.")
            line, why = erlang.waiting_probability(), "Write it over Erlang's C formula."
            return self.result(name, erlang.shared_wait(), first, erlang.shared_queue()["Wq"], why=why, where=[line])
        if name == "W_shared":
            return self.result(name, symbol("Wq_shared") + 1 / mu, "Wq_shared", why="Add the customer's own service.")
        one = self.queue[name]
        shares = {symbol(x): symbol(x) / c for x in _TOTALS}
        single = self._split(written_out(one, keep=self.offers)).xreplace(shares)
        lines = [replace(x, expr=self._split(x.expr)) for x in one.where if not self.queue.offers(x.symbol.name)]
        body = Add(*(c * term for term in Add.make_args(single))) if name in _TOTALS else single
        why = "Put in that rate, and add up the queues." if name in _TOTALS else "Put in that rate."
        lines = [x for x in lines if x.symbol not in {entry.symbol for entry in self.definitions}]
        return self.result(name, body, _SPLIT, one, conclude(name, body, why), where=lines, needs=one.requirements)

    def _requirements_for(self, exprs: list) -> tuple[Requirement, ...]:
        return tuple(x for x in self.requirements if x.stability)
