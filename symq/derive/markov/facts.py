"""What a user says of each state: how many are present, how many wait, how fast customers come, and any rewards.

From these and the rates follow a few more facts, such as the rate at which customers are admitted. Every measure is a
mean of such facts (meanings.py).
"""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sympy import Add, Eq, Expr, Max, Min, Piecewise, S, sympify
from sympy.logic.boolalg import BooleanAtom

from symq.algebra.precision import cached_property
from symq.derive.markov.table import RateTable, State, blaming, shown
from symq.derive.rates import as_expression
from symq.errors import InvalidModel

Values = Sequence[Expr]  # one for each state, or for each group of like states
Facts = dict[str, Expr]  # of one state, by role
Sizes = Mapping[str, Any]
Settle = Callable[[Expr], Expr]  # decides the comparisons in an expression, for a state that stands for many


@dataclass(frozen=True, eq=False)
class StateFacts:
    """The value of each fact in each group of like states. `states` holds one state of each group.

    The facts are "customers", "waiting", "arrivals" and "reward NAME", as far as the user gave them. With the customers
    come "empty" (1 or 0), and the rates at which customers are "admitted", are "queued" at once, and are "starting" a
    busy period.
    """

    states: Sequence[State]
    values: dict[str, list[Expr]]

    @classmethod
    def of(cls, states: Sequence[State], facts: Sequence[Facts]) -> "StateFacts":
        """Gather the facts of each state into a list for each role."""
        return cls(states, {role: [own[role] for own in facts] for role in facts[0]})

    def __getitem__(self, role: str) -> list[Expr]:
        return self.values[role]

    def __contains__(self, role: str) -> bool:
        return role in self.values

    @cached_property
    def different(self) -> set[Expr]:
        """Every value that some fact takes."""
        return {value for values in self.values.values() for value in values}

    def changed(self, change: Callable[[Expr], Expr]) -> "StateFacts":
        """The facts with each value changed."""
        new = {value: change(value) for value in self.different}
        return StateFacts(self.states, {role: [new[value] for value in own] for role, own in self.values.items()})


def _unchanged(expr: Expr) -> Expr:
    return expr


def _at_least_zero(count: Expr) -> Expr:
    if count.is_Integer:
        return count if count.p > 0 else S.Zero
    return Max(count.expand(), 0, evaluate=False)


def _smaller(one: Expr, other: Expr) -> Expr:
    if one.is_Integer and other.is_Integer:
        return one if one.p < other.p else other
    return Min(one.expand(), other.expand(), evaluate=False)


def _sizes_taken(function: Callable) -> set[str] | None:
    """The names of the sizes that a user's function requires after the state; None if it takes `**kwargs`."""
    try:
        later = list(inspect.signature(function).parameters.values())[1:]
    except (TypeError, ValueError):  # a built-in function, such as int
        return set()
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in later):
        return None
    return {parameter.name for parameter in later if parameter.default is parameter.empty}


class StateDescription:
    """The user's functions of the state. `given` maps each role to a function, a mapping, or one value for all."""

    def __init__(self, given: Mapping[str, Any], servers: Any) -> None:
        if (callable(servers) and not isinstance(servers, Expr)) or isinstance(servers, Mapping):
            raise InvalidModel("servers is one number; where it changes with the state, give waiting as well")
        self.given = given
        self.servers = None if servers is None else as_expression("servers", servers)
        self._keywords = {
            role: _sizes_taken(own) for role, own in given.items() if callable(own) and not isinstance(own, Expr)
        }

    def server_count(self, sizes: Sizes) -> Expr | None:
        """The number of servers at these sizes, if it was given."""
        if self.servers is None:
            return None
        count = _with_sizes(self.servers, sizes)
        is_size = all(part.name in sizes for part in count.free_symbols)
        if not is_size or (count.is_number and not (count.is_Integer and count >= 1)):
            raise InvalidModel(f"servers must be a whole number of at least 1, or a size; not {self.servers}")
        return count

    def value(self, role: str, state: State, sizes: Sizes) -> Expr:
        """What the user says of one state in one role."""
        words = f"the {role}" if role.startswith("reward") else role
        given = self.given[role]
        with blaming(words, state):
            if role in self._keywords:
                keywords = self._keywords[role]
                given = given(
                    state, **{name: size for name, size in sizes.items() if keywords is None or name in keywords}
                )
            elif isinstance(given, Mapping):
                given = self._looked_up(role, state)
        if isinstance(given, int | BooleanAtom):
            return S(int(bool(given)) if isinstance(given, bool | BooleanAtom) else given)
        if hasattr(given, "_sympy_"):  # a count that is being traced
            given = sympify(given, strict=True)
        value = _with_sizes(as_expression(f"{words} in state {shown(state)}", given), sizes)
        if value.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity):
            raise InvalidModel(f"{words} in state {shown(state)} is {value}; make it finite", state)
        return value

    def _looked_up(self, role: str, state: State) -> Any:
        """A state's entry in a mapping. Only a reward may leave out the states in which it is 0."""
        mapping = self.given[role]
        parts = state if isinstance(state, tuple) else (state,)
        if any(hasattr(part, "_sympy_") for part in parts):  # a traced count must be compared, and not hashed
            state = next((key for key in mapping if key == state), state)
        if state not in mapping and not role.startswith("reward"):
            raise InvalidModel(f"{role} leaves out the state {shown(state)}; give it a value", state)
        return mapping.get(state, 0)

    def check_mappings(self, is_state: Callable[[State], bool]) -> None:
        """Refuse a mapping that names a state which the chain does not have."""
        for role, given in self.given.items():
            unknown = [shown(state) for state in given if not is_state(state)] if isinstance(given, Mapping) else []
            if unknown:
                words = f"the {role}" if role.startswith("reward") else role
                raise InvalidModel(f"{words} names {min(unknown)}, which is not a state of the chain; check it")

    def counts(self, state: State, sizes: Sizes, settle: Settle = _unchanged) -> tuple[Expr, Expr | None]:
        """The number present in a state, and the number waiting if that can be told.

        The second is None if the user gave neither `waiting` nor `servers`. Where the state has a symbolic level,
        `settle` decides the comparisons in an expression.
        """
        present = settle(self.value("customers", state, sizes))
        check_count("customers", present, state)
        if "waiting" in self.given:
            waiting = settle(self.value("waiting", state, sizes))
            check_count("waiting", waiting, state, present)
            return present, waiting
        servers = self.server_count(sizes)
        return present, None if servers is None else settle(_at_least_zero(present - servers))

    def facts(self, state: State, moves: Iterable[tuple[State, Expr]], sizes: Sizes, settle: Settle) -> Facts:
        """One state's counts, rewards and rates of admission, by role, given its moves as pairs (next state, rate).

        Where the state has a symbolic level, `settle` decides the comparisons in an expression.
        """
        found = {role: settle(self.value(role, state, sizes)) for role in self.given}
        if "customers" in self.given:
            onward = [(self.counts(target, sizes, settle), rate) for target, rate in moves]
            found |= queue_facts(self.counts(state, sizes, settle), onward, settle)
        return found

    def facts_of_table(self, table: RateTable, sizes: Sizes) -> StateFacts:
        """The facts of every state of a finite chain."""
        self.check_mappings(set(table.states).__contains__)
        roles = [role for role in self.given if role not in ("customers", "waiting")]
        found = [{role: self.value(role, state, sizes) for role in roles} for state in table.states]
        if "customers" in self.given:
            counts = [self.counts(state, sizes) for state in table.states]
            for facts, own, row in zip(found, counts, table.rows, strict=True):
                facts |= queue_facts(own, [(counts[target], rate) for target, rate in row.items()])
        return StateFacts.of(table.states, found)


def _with_sizes(expr: Expr, sizes: Sizes) -> Expr:
    named = {part: sympify(sizes[part.name], strict=True) for part in expr.free_symbols if part.name in sizes}
    return expr.xreplace(named) if named else expr


def check_count(role: str, count: Expr, state: State, present: Expr | None = None) -> None:
    """Refuse a number of customers that is not whole, is negative, or is more than are present."""
    if count.is_Integer:
        is_valid = count.p >= 0 and not (present is not None and present.is_Integer and count.p > present.p)
    else:  # only the counts of a state that stands for many may be symbols
        parts = state if isinstance(state, tuple) else (state,)
        is_valid = (
            bool(count.free_symbols) and not count.is_negative and any(hasattr(part, "_sympy_") for part in parts)
        )
    if not is_valid:
        bound = "zero or more" if present is None else f"from 0 to the {present} present"
        raise InvalidModel(f"{role} in state {shown(state)} is {count}; it must be a whole number, {bound}", state)


Counts = tuple[Expr, Expr | None]  # the numbers present and waiting


def queue_facts(counts: Counts, moves: Iterable[tuple[Counts, Expr]], settle: Settle = _unchanged) -> Facts:
    """The facts that follow from a state's counts, and from the counts and the rate of each move out of it.

    Every rise in the number present admits that many customers. They are queued as far as the number waiting rises too.

    Counts are pairs (present, waiting or None). The result has "customers", "empty" (1 or 0), and the rates at which
    customers are "admitted" and busy periods are "starting"; and, if the number waiting is known, "waiting" and the
    rate at which newcomers are "queued". `settle` decides comparisons in a symbolic level.
    """
    present, waiting = counts
    admitted, queued, rising = [], [], []
    for (then_present, then_waiting), rate in moves:
        rise = settle(_at_least_zero(then_present - present))
        if rise == 0:
            continue
        admitted.append(rise * rate)
        rising.append(rate if rise.is_Integer else settle(Piecewise((rate, rise > 0), (0, True))))
        if waiting is not None and then_waiting is not None:
            queued.append(settle(_smaller(rise, settle(_at_least_zero(then_waiting - waiting)))) * rate)
    empty = S(int(present.p == 0)) if present.is_Integer else settle(Piecewise((1, Eq(present, 0)), (0, True)))
    found = {"customers": present, "empty": empty, "admitted": Add(*admitted), "starting": empty * Add(*rising)}
    if waiting is not None:
        found |= {"waiting": waiting, "queued": Add(*queued)}
    return found


@dataclass(frozen=True)
class StateIndicator:
    """The reward that is 1 in one state and 0 in all others."""

    state: State

    def __call__(self, other: State) -> bool:
        return bool(other == self.state)
