"""A finite chain's states and rates, read from a table of transitions or found by following a rule."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any

from sympy import Expr, S

from symq.algebra.precision import cached_property
from symq.derive.markov.graph import closed_classes
from symq.derive.rates import as_expression
from symq.errors import InvalidModel, SymqError, TooLarge

MAX_STATES = 300_000  # that are listed one by one
MAX_TRANSITIONS = 3_000_000

State = Hashable
Transition = tuple[State, State, Any]  # from, to, and the rate as the user gave it
Rule = Callable[..., Any]  # takes a state, and the sizes as keywords
IN_TIME = "or give start=... for its behaviour in time"


class TooManyStates(TooLarge):
    """The chain has more states than were to be listed. `culprit` holds the table so far, if there is one."""

    culprit: Any


def shown(state: State) -> str:
    """A state for a message."""
    return str(state)[:40]


def state_names(states: Iterable[State]) -> list[str]:
    """A different name for the probability of each state.

    >>> state_names(["up", (2, -1), "on hold", "on-hold"])
    ['pi_up', 'pi_2_m1', 'pi_on_hold', 'pi_on_hold_2']
    """
    names: dict[str, None] = {}
    for state in states:
        parts = state if isinstance(state, tuple) else (state,)
        texts = (str(int(part) if isinstance(part, bool) else part) for part in parts)
        words = re.findall(r"[^\W_]+", " ".join(re.sub(r"^-(?=\d)", "m", text) for text in texts))
        stem = "_".join(["pi", *words])[:60]
        if not words or not stem.isidentifier():
            stem = f"pi_{len(names)}"
        name, number = stem, 1
        while name in names:
            number += 1
            name = f"{stem}_{number}"
        names[name] = None
    return list(names)


@contextmanager
def blaming(role: str, state: State) -> Iterator[None]:
    """Report a failure of a user's function as a fault of the model. It may fail long after loading, at a new size."""
    try:
        yield
    except SymqError:
        raise
    except Exception as error:
        problem = f"{type(error).__name__}: {error}"
        raise InvalidModel(f"{role} fails in state {shown(state)} with {problem}; correct it", state) from error


def check_rate(source: State, target: State, rate: Expr) -> None:
    """Refuse a rate that is negative, infinite or not real."""
    if rate.is_negative or rate.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity, S.ImaginaryUnit):
        raise InvalidModel(
            f"the rate from {shown(source)} to {shown(target)} is {str(rate)[:60]}; "
            "a rate must be finite, and zero or more",
            rate,
        )


def _abridged(items: list[str], most: int) -> str:
    listed = ", ".join(items[:most])
    return listed if len(items) <= most else f"{listed}, and {len(items) - most} more"


def no_steady_state(classes: list[list[State]]) -> InvalidModel:
    """The error for a chain that has several sets of states which it never leaves."""
    named = ["{" + _abridged([shown(state) for state in states], 6) + "}" for states in classes]
    return InvalidModel(
        f"the chain has no unique steady state, because it stays in whichever of {len(classes)} closed classes "
        f"it enters: {_abridged(named, 5)}; add transitions between them, keep only one, {IN_TIME}",
        classes,
    )


@dataclass(frozen=True, eq=False)
class RateTable:
    """`rows[i][j]` is the rate from `states[i]` to another state, `states[j]`."""

    states: tuple[State, ...]
    rows: tuple[dict[int, Expr], ...]

    @cached_property
    def rates(self) -> list[Expr]:
        """The different rates."""
        return list(dict.fromkeys(rate for row in self.rows for rate in row.values()))

    def changed(self, change: Callable[[Expr], Expr]) -> "RateTable":
        """The table with each rate changed. One that becomes zero is dropped."""
        new: dict[Expr, Expr] = {}
        for source, row in zip(self.states, self.rows, strict=True):
            for target, rate in row.items():
                if rate not in new:
                    new[rate] = change(rate)
                    check_rate(source, self.states[target], new[rate])
        vanished = {rate for rate, value in new.items() if value == 0}
        rows = ({target: new[rate] for target, rate in row.items() if rate not in vanished} for row in self.rows)
        return RateTable(self.states, tuple(rows))

    @cached_property
    def closed_classes(self) -> list[list[int]]:
        """The sets of states that the chain never leaves, by their places."""
        return closed_classes(self.rows)

    @property
    def recurrent(self) -> list[int]:
        """The places of the states that the chain keeps returning to. They must form one closed class."""
        classes = self.closed_classes
        if len(classes) > 1:
            raise no_steady_state([[self.states[place] for place in places] for places in classes])
        return classes[0]


def _listed(table: Any) -> Iterator[Transition]:
    """The transitions of a mapping from pairs to rates, of a mapping of mappings, or of a list of triples."""
    form = "write {(from, to): rate}, or a rule with its start"
    if isinstance(table, str | bytes) or not isinstance(table, Iterable):
        raise InvalidModel(f"{str(table)[:40]!r} is not a table of transitions; {form}", table)
    is_mapping = isinstance(table, Mapping)
    for entry in table.items() if isinstance(table, Mapping) else table:
        if is_mapping and isinstance(entry[1], Mapping):
            source, row = entry
            yield source, source, 0  # so that a state with no way out is listed too
            yield from ((source, target, rate) for target, rate in row.items())
            continue
        triple = (*entry[0], entry[1]) if is_mapping and isinstance(entry[0], tuple) else entry
        if not (isinstance(triple, tuple | list) and len(triple) == 3):
            raise InvalidModel(f"{str(entry)[:60]} is not a transition; {form}", entry)
        yield triple[0], triple[1], triple[2]


def moves_by_rule(rule: Rule, state: State, sizes: Mapping[str, Any]) -> list[tuple[State, Any]]:
    """The pairs (next state, rate) that a rule gives for a state, without those whose rate is 0."""
    with blaming("the rule", state):
        given = rule(state, **sizes)
        if isinstance(given, Mapping):
            given = given.items()
        moves = list(islice(given, MAX_STATES + 1)) if isinstance(given, Iterable) else [given]
    for move in moves:
        if not (isinstance(move, tuple | list) and len(move) == 2):
            raise InvalidModel(
                f"in state {shown(state)} the rule gives {str(move)[:40]}; it must give pairs (next state, rate)", move
            )
    return [(target, rate) for target, rate in moves if not _is_zero(rate)]


def _is_zero(rate: Any) -> bool:
    return isinstance(rate, int | float | Expr) and rate == 0


def _reached(rule: Rule, start: State, sizes: Mapping[str, int]) -> Iterator[Transition]:
    """The transitions out of every state that can be reached from the start, nearest first."""
    yield start, start, 0
    pending, seen = [start], {start}
    for state in pending:
        for target, rate in moves_by_rule(rule, state, sizes):
            yield state, target, rate  # the reader refuses a target that cannot be kept in a set
            if target not in seen:
                seen.add(target)
                pending.append(target)


def as_rate(source: State, target: State, given: Any) -> Expr:
    """A rate that a user gave, as an exact expression."""
    rate = as_expression(f"the rate from {shown(source)} to {shown(target)}", given)
    if rate.is_negative and source != target:
        raise InvalidModel(f"the rate from {shown(source)} to {shown(target)} is {rate}; make it positive", rate)
    return rate


def read_table(rates: Any, start: State, sizes: Mapping[str, int], most: int = MAX_STATES) -> RateTable:
    """The table of a chain of at most `most` states.

    Rates between the same two states add up, and a move from a state to itself changes nothing.
    """
    if callable(rates) == (start is None):
        raise InvalidModel("a rule needs the state to start from, and a table needs none; give start only with a rule")
    places: dict[State, int] = {}
    rows: list[dict[int, Expr]] = []
    exact: dict[Any, Expr] = {}  # a large chain has few different rates, so each is read once

    def place_of(state: State) -> int:
        try:
            place = places.setdefault(state, len(places))
        except TypeError:
            raise InvalidModel(f"{shown(state)} cannot be a state; use a number, text or a tuple", state) from None
        if place == len(rows):
            rows.append({})
        return place

    for count, (source, target, given) in enumerate(
        _reached(rates, start, sizes) if callable(rates) else _listed(rates)
    ):
        row, place = rows[place_of(source)], place_of(target)
        if len(rows) > most or count > MAX_TRANSITIONS:
            raise TooManyStates(
                f"a chain that is listed state by state may have at most {MAX_STATES:,} states and "
                f"{MAX_TRANSITIONS:,} transitions, and this one goes on to {shown(target)}",
                RateTable(tuple(places), tuple(rows)),
            )
        if source == target:
            as_rate(source, target, given)
            continue
        if not isinstance(given, int | float | Expr):
            given = as_rate(source, target, given)
        if given not in exact:
            exact[given] = as_rate(source, target, given)
        row[place] = row[place] + exact[given] if place in row else exact[given]
    if not rows:
        raise InvalidModel("the chain has no transitions; give at least one, as in {('up', 'down'): lam}", rates)
    return RateTable(tuple(places), tuple(rows))
