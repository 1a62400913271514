"""A chain's states and rates as the user gave them: a table of transitions, or a rule."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

from sympy import Expr, S

from symq.derive.markov.graph import closed_classes
from symq.derive.rates import as_expression
from symq.errors import InvalidModel, SymqError, TooLarge

MAX_STATES = 5000
MAX_TRANSITIONS = 100_000

Move = tuple[Hashable, Hashable, Any]


def shown(state: Hashable) -> str:
    return str(state)[:40]


@contextmanager
def asking(role: str, state: Hashable) -> Iterator[None]:
    """A user's function may fail long after it was given, at a new size."""
    try:
        yield
    except SymqError:
        raise
    except Exception as error:
        problem = f"{type(error).__name__}: {error}"
        raise InvalidModel(f"{role} fails in state {shown(state)} with {problem}; correct it", state) from error


def _some(items: list[str], most: int) -> str:
    return ", ".join(items[:most]) + f", and {len(items) - most} more" * (len(items) > most)


@dataclass(frozen=True, eq=False)
class RateTable:
    """`rows[i][j]` is the rate from `states[i]` to another state, `states[j]`."""

    states: tuple[Hashable, ...]
    rows: tuple[dict[int, Expr], ...]

    @cached_property
    def rates(self) -> list[Expr]:
        return list(dict.fromkeys(rate for row in self.rows for rate in row.values()))

    def changed(self, change: Callable[[Expr], Expr]) -> "RateTable":
        """The table with each rate changed. One that becomes zero is dropped."""
        new = {rate: change(rate) for rate in self.rates}
        for source, row in zip(self.states, self.rows, strict=True):
            for j, rate in row.items():
                value = new[rate]
                if value.is_negative or value.has(
                    S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity, S.ImaginaryUnit
                ):
                    raise InvalidModel(
                        f"the rate from {shown(source)} to {shown(self.states[j])} is {str(value)[:60]}; "
                        "a rate must be finite, and zero or more",
                        rate,
                    )
        return RateTable(self.states, tuple({j: new[x] for j, x in row.items() if new[x] != 0} for row in self.rows))

    @cached_property
    def recurrent(self) -> list[int]:
        """The one closed class."""
        first, *others = classes = closed_classes(self.rows)
        if others:
            named = ["{" + _some([shown(self.states[i]) for i in part], 6) + "}" for part in classes]
            raise InvalidModel(
                f"the chain has no unique steady state, because it stays in whichever of {len(classes)} closed classes "
                f"it enters: {_some(named, 5)}; add transitions between them, or keep only one",
                [[self.states[i] for i in part] for part in classes],
            )
        return first


def _listed(table: Any) -> Iterator[Move]:
    """A mapping from pairs to rates, a mapping of mappings, or triples."""
    form = "write {(from, to): rate}, or a rule with its start"
    if isinstance(table, str | bytes) or not isinstance(table, Iterable):
        raise InvalidModel(f"{str(table)[:40]!r} is not a table of transitions; {form}", table)
    for entry in table.items() if isinstance(table, Mapping) else table:
        if isinstance(table, Mapping) and isinstance(entry[1], Mapping):
            yield from [(entry[0], entry[0], 0), *((entry[0], *pair) for pair in entry[1].items())]
            continue
        move = (*entry[0], entry[1]) if isinstance(table, Mapping) and isinstance(entry[0], tuple) else entry
        if not (isinstance(move, tuple | list) and len(move) == 3):
            raise InvalidModel(f"{str(entry)[:60]} is not a transition; {form}", entry)
        yield move[0], move[1], move[2]


def _explored(rule: Callable[[Hashable], Any], start: Hashable) -> Iterator[Move]:
    """The moves out of every state that can be reached."""
    yield start, start, 0
    pending, seen = [start], {start}
    for state in pending:
        with asking("the rule", state):
            found = rule(state)
            found = found.items() if isinstance(found, Mapping) else found if isinstance(found, Iterable) else [found]
            moves = list(islice(found, MAX_TRANSITIONS + 1))
        for move in moves:
            if not (isinstance(move, tuple | list) and len(move) == 2):
                raise InvalidModel(
                    f"in state {shown(state)} the rule gives {str(move)[:40]}; it must give pairs (next state, rate)",
                    move,
                )
            if move[1] != 0:
                yield state, move[0], move[1]  # and the reader refuses a state that cannot be kept in a set
                pending += [move[0]] * (move[0] not in seen)
                seen.add(move[0])


def read_table(rates: Any, start: Hashable, sizes: Mapping[str, int]) -> RateTable:
    """Rates between the same two states add up, and a move from a state to itself changes nothing."""
    if callable(rates) == (start is None):
        raise InvalidModel("a rule needs the state to start from, and a table needs none; give start only with a rule")
    moves = _explored(lambda state: rates(state, **sizes), start) if callable(rates) else _listed(rates)
    places: dict[Hashable, int] = {}
    rows: list[dict[int, Expr]] = []
    for count, (source, target, given) in enumerate(moves):
        for state in (source, target):
            try:
                rows += [{}] * (places.setdefault(state, len(places)) == len(rows))
            except TypeError:
                raise InvalidModel(f"{shown(state)} cannot be a state; use a number, text or a tuple", state) from None
        if len(rows) > MAX_STATES or count > MAX_TRANSITIONS:
            raise TooLarge(
                f"a chain may have at most {MAX_STATES:,} states and {MAX_TRANSITIONS:,} transitions, and this one "
                f"goes on to {shown(target)}; give it a smaller capacity, or use GeneratingFunction if it has none"
            )
        rate = as_expression(f"the rate from {shown(source)} to {shown(target)}", given)
        if rate.is_negative and source != target:
            raise InvalidModel(f"the rate from {shown(source)} to {shown(target)} is {rate}; make it positive", rate)
        if source != target:
            row, j = rows[places[source]], places[target]
            row[j] = row[j] + rate if j in row else rate
    if not rows:
        raise InvalidModel("the chain has no transitions; give at least one, as in {('up', 'down'): lam}", rates)
    return RateTable(tuple(places), tuple(rows))
