"""What each measure of a finite chain means, as a ratio of two means. Nothing here is a closed form."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

from sympy import Add, Expr, S, Symbol
from sympy.logic.boolalg import BooleanAtom

from symq.derive.markov.table import RateTable, asking, shown
from symq.derive.rates import as_expression
from symq.errors import InvalidModel

Values = Sequence[Expr]  # one for each state


def by_state(role: str, reward: Any, states: Sequence[Hashable], complete: bool = False) -> list[Expr]:
    """A function of the state, a mapping, or one value for all. Unless `complete`, a mapping may leave out zeros."""
    value: Callable[[Hashable], Any] = reward if callable(reward) and not isinstance(reward, Expr) else lambda _: reward
    if isinstance(reward, Mapping):
        if strangers := reward.keys() - set(states):
            stranger = min(map(shown, strangers))
            raise InvalidModel(f"{role} names {stranger}, which is not a state of the chain; check it", stranger)
        if complete and (lacking := [state for state in states if state not in reward]):
            raise InvalidModel(f"{role} leaves out the state {shown(lacking[0])}; give it a value", lacking[0])
        value = lambda state: reward.get(state, 0)  # noqa: E731
    found = []
    for state in states:
        with asking(role, state):
            given = value(state)
        given = int(bool(given)) if isinstance(given, bool | BooleanAtom) else given
        found.append(as_expression(f"{role} in state {shown(state)}", given))
        if found[-1].has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity):
            raise InvalidModel(f"{role} in state {shown(state)} is {found[-1]}; make it finite", state)
    return found


def counted(role: str, values: Values, states: Sequence[Hashable], most: Values | None = None) -> None:
    for place, (state, value) in enumerate(zip(states, values, strict=True)):
        if not (value.is_Integer and value >= 0 and (most is None or value <= most[place])):
            bound = "zero or more" if most is None else f"from 0 to the {most[place]} present"
            raise InvalidModel(f"{role} in state {shown(state)} is {value}; it must be a whole number, {bound}", state)


def admitted(table: RateTable, customers: Values, waiting: Values | None = None) -> list[Expr]:
    """The rate at which customers join in each state; or, given `waiting`, at which they join the queue."""

    def joining(i: int, j: int) -> Expr:
        count = customers[j] - customers[i]
        count = count if waiting is None else min(count, waiting[j] - waiting[i])
        return max(count, S.Zero)

    return [Add(*(joining(i, j) * rate for j, rate in row.items())) for i, row in enumerate(table.rows)]


def written(rewards: Values, names: Sequence[Symbol]) -> Expr:
    """The mean in the probabilities of the states, with those of one reward together."""
    groups: dict[Expr, list[Symbol]] = {}
    for reward, name in zip(rewards, names, strict=True):
        groups.setdefault(reward, []).append(name)
    return Add(*(reward * Add(*group) for reward, group in groups.items()))
