"""What `MarkovChain` asks of each way of solving a chain."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from sympy import Add, Expr, S, Symbol

from symq.algebra.domain import Domain
from symq.algebra.numbers import Number
from symq.core.formula import Definition, Requirement, Step
from symq.derive.markov.facts import StateFacts
from symq.derive.markov.meanings import refused
from symq.derive.markov.solution import sign_condition
from symq.derive.markov.table import State, shown
from symq.errors import InvalidModel


@dataclass(frozen=True)
class ChainSetting:
    """What a solver needs to know of its model."""

    name: str
    parameters: Sequence[Symbol]  # those that are still free
    assumed: tuple[Requirement, ...]
    substitute: Callable[[Expr], Expr]  # puts the fixed values into a rate or a reward
    taken: frozenset[str]  # the user's names, which symq's own quantities must avoid
    shared: Callable[[str, Callable[[], Any]], Any]  # keeps a result for the copies that differ only in rewards

    @property
    def domain(self) -> Domain:
        """The values that the parameters are assumed to have."""
        return Domain().given(entry.relation for entry in self.assumed)


@dataclass(frozen=True)
class ClosedForm:
    """A measure in symbols, with the steps that lead to it, and any requirements besides the model's.

    `is_for_one_size` marks a form that is written out for the size shown, in a chain whose others hold for any size.
    """

    body: Expr
    steps: Callable[[], Iterable[Step]] = tuple
    where: Sequence[Definition] = ()
    needs: Sequence[Requirement] = ()
    is_for_one_size: bool = False


class SteadyStateSolver:
    """One way of solving a chain. `facts` are in the model's own symbols, with its fixed values put in."""

    is_endless = False
    how_in_numbers = "In symbols the result is too large, so solve the balance equations at the numbers given."

    def __init__(self, facts: StateFacts, setting: ChainSetting) -> None:
        self.facts, self.setting = facts.changed(setting.substitute), setting

    @property
    def summary(self) -> str:
        """A sentence that says what kind of chain this is."""
        raise NotImplementedError

    @property
    def rate_requirements(self) -> list[Requirement]:
        """What the parameters must satisfy for the rates to be rates, whether or not there is a steady state."""
        raise NotImplementedError

    @property
    def requirements(self) -> list[Requirement]:
        """What the parameters must satisfy for the formulas to give the one steady state."""
        raise NotImplementedError

    @property
    def abbreviations(self) -> tuple[Definition, ...]:
        """The quantities, such as the load, that the formulas are written in."""
        return ()

    @property
    def balance(self) -> list[Step]:
        """The balance equations, or none if they are too many to write."""
        return []

    @property
    def is_quick(self) -> bool:
        """Whether the formulas are soon found, and can be evaluated as they stand."""
        return False

    def occurs(self, role: str) -> bool:
        """Whether a fact, such as the rate of admissions, is ever other than 0 in the steady state."""
        return any(value != 0 for value in self.facts[role])

    def state_named(self, name: str) -> State | None:
        """The state whose probability has this name, as `pi_2_0` is that of (2, 0)."""
        raise NotImplementedError

    def closed_form(self, name: str) -> ClosedForm | None:
        """A measure in symbols, or None if it can only be given in numbers."""
        return None

    def combined(self, rule: Expr) -> ClosedForm | None:
        """An expression in measures, such as L/throughput, written in the parameters; None if that is not short."""
        return None

    def prefers_closed_form(self, is_exact: bool) -> bool:
        """Whether, with all parameters fixed, a closed form is the better way to an exact value, or to digits."""
        return False

    def in_balls(self, name: str, arguments: dict[Symbol, Expr]) -> Number:
        """A measure at the working precision, with all parameters fixed."""
        raise NotImplementedError

    def arrival_requirements(self) -> list[Requirement]:
        """The conditions under which, in every state, customers join no faster than the user says that they arrive.

        It raises `InvalidModel` if that can never hold. A rate that depends on the level n is not checked.
        """
        if "arrivals" not in self.facts:
            return []
        found, domain = [], self.setting.domain
        # Each rate of refusals is checked once. The lists are reversed so that it keeps the first state that has it.
        for rate, state in dict(zip(refused(self.facts)[::-1], self.facts.states[::-1], strict=True)).items():
            if domain.nonnegative(rate) or any(part.name == "n" for part in rate.free_symbols):
                continue
            condition = sign_condition(rate, domain, strict=False)
            if condition is S.false:
                raise InvalidModel(
                    f"more customers join in state {shown(state)} than arrivals says come; check it", state
                )
            found.append(Requirement(condition, "no more can join than arrive"))
        return found


def cancels_out(expr: Expr) -> bool:
    """Whether a rate is 0 although it is not written so. It is first tried at one arbitrary point."""
    if not expr.has(Add) or not expr.is_rational_function():
        return False
    point = {part: S(1009 + 2 * place) / 997 for place, part in enumerate(sorted(expr.free_symbols, key=str))}
    return bool(expr.xreplace(point) == 0 and expr.cancel() == 0)
