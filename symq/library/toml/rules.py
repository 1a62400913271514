"""A chain whose state is several named counts, and whose transitions are rules: `when`, `to` and `rate`."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, Any

from sympy import Expr, Piecewise, S, Symbol, sympify

from symq.errors import InvalidModel, TooLarge
from symq.library.toml.section import FileTable, KeyFunction, Scope
from symq.symbols import symbol

if TYPE_CHECKING:
    from symq.derive.markov.large import StateArrays, StateColumn

SHOWN_SIZE = 3  # of a size that the file gives no value
MAX_COUNT = 10**18
MAX_REPEATS = 10_000  # of one transition, by `each`


def checked_rate(entry: FileTable, rate: Expr) -> Expr:
    """The rate of a transition, unless it is negative."""
    if rate.is_negative:
        raise entry.error("rate", f"it comes to {rate}, which is negative; correct it", InvalidModel)
    return rate


def _whole_numbers(table: FileTable) -> dict[str, int]:
    return {table.name(key, key): table.get(key, int) for key in table.content}


@dataclass(frozen=True)
class RuleEntry:
    """One entry of `transitions`. `each` gives the first and the last value of every name that it is repeated for."""

    table: FileTable
    when: KeyFunction | None
    changes: dict[str, KeyFunction]
    rate: KeyFunction
    each: dict[str, tuple[KeyFunction, KeyFunction]]

    @classmethod
    def read(cls, table: FileTable, counts: list[str], sizes: list[str]) -> "RuleEntry":
        """Read an entry of a chain with these counts and sizes."""
        table.allow("to rate", "when each")
        to, each, ranges = table.table("to"), table.table("each"), {}
        if not to.content:
            raise table.error("to", 'it is empty; say what changes, as in { i = "i + 1" }')
        to.allow("", " ".join(counts))
        for key in each.content:
            ends = each.items(key)
            if len(ends.content) != 2 or each.name(key, key) in (*counts, *sizes):
                raise each.error(key, 'give a new name its first and last value, as in { j = [1, "i"] }')
            ranges[each.name(key, key)] = ends.function("1", [*counts, *sizes]), ends.function("2", [*counts, *sizes])
        local = [*counts, *sizes, *ranges]
        changes = {name: to.function(name, local) for name in to.content}
        when = table.function("when", local, truth=True) if "when" in table else None
        return cls(table, when, changes, table.function("rate", local, -1), ranges)

    @property
    def shaping_parameters(self) -> set[Symbol]:
        """The parameters on which it depends where the chain moves, and not just how fast."""
        functions = [self.when, *self.changes.values(), *(end for ends in self.each.values() for end in ends)]
        return {parameter for function in functions if function for parameter in function.parameters.values()}

    def scopes(self, scope: Scope) -> Iterator[Scope]:
        """The values of the counts and sizes, extended once for each combination of the loop variables in `each`."""
        ranges = []
        for name, ends in self.each.items():
            first, last = (end(scope) for end in ends)
            if not (first.is_Integer and last.is_Integer):
                raise self.table.error(
                    f"each.{name}", f"it runs from {first} to {last}; it needs bounded whole numbers"
                )
            ranges.append(range(int(first), int(last) + 1))
        for number, values in enumerate(product(*(own[: MAX_REPEATS + 1] for own in ranges))):
            if number >= MAX_REPEATS:
                raise self.table.error("each", f"it repeats more than {MAX_REPEATS:,} times; shorten it", TooLarge)
            yield {**scope, **dict(zip(self.each, map(S, values), strict=True))} if values else scope

    def move(self, scope: Scope, state: Hashable) -> tuple[dict[str, Expr], Expr] | None:
        """The pair (new values of the counts that change, rate) of this transition; None if it does not apply.

        `scope` gives the state's counts and the sizes, and `state` is for messages. A count may be a symbol while an
        infinite chain is explored; a condition that is then undecided goes into the rate.
        """
        holds = S.true if self.when is None else self.when(scope)
        if holds is S.false:
            return None
        if holds is not S.true:
            traced = {part for value in scope.values() for part in value.free_symbols}
            if others := holds.free_symbols - traced:
                raise self.table.error("when", f"it depends on {min(map(str, others))}; give that a value in sizes")
        rate = (
            checked_rate(self.table, self.rate(scope))
            if holds is S.true
            else Piecewise((self.rate(scope), holds), (0, True))
        )
        if rate == 0:
            return None
        changed = {name: change(scope) for name, change in self.changes.items()}
        for name, count in changed.items():
            is_count = count.is_Integer and 0 <= count.p < MAX_COUNT
            if (
                not is_count
                and holds is S.true
                and not any(count.free_symbols & own.free_symbols for own in scope.values())
            ):
                problem = f"from {state} it comes to {str(count)[:40]}; it must be a whole number, 0 or more"
                raise self.table.error(f"to.{name}", f"{problem}, so check when", InvalidModel)
        return changed, rate


class FileRule:
    """The rule of a file, as `MarkovChain` takes one. `parts` names the counts of a state."""

    def __init__(self, file: FileTable) -> None:
        """Read the start, the sizes and the transitions.

        If more sizes turn up, the transitions are read again with them.
        """
        first, self.sizes = _whole_numbers(file.table("start")), _whole_numbers(file.table("sizes"))
        if not first:
            raise file.error("start", "it is empty; give each part of the state its first value, as in { i = 0 }")
        if twice := sorted(first.keys() & {*self.sizes, *file.file.declared}):
            raise file.error("start", f"{twice[0]} is in two of start, sizes and parameters; keep it in one")
        self.parts = tuple(first)
        self.start = self._state({name: S(value) for name, value in first.items()})
        self.entries = self._read(file)
        # A whole number that shapes the chain is a size, whether or not the file says so.
        shaping = {parameter for entry in self.entries for parameter in entry.shaping_parameters}
        unlisted = sorted(own.name for own in shaping if own.is_integer or own.is_positive is None)
        if unlisted:
            self.sizes |= dict.fromkeys(unlisted, SHOWN_SIZE)
            self.entries = self._read(file)
        file.file.used |= self.sizes.keys()

    def _read(self, file: FileTable) -> list[RuleEntry]:
        return [RuleEntry.read(table, list(self.parts), list(self.sizes)) for table in file.tables("transitions")]

    @property
    def size_symbols(self) -> dict[str, Symbol]:
        """The symbol of each size."""
        return {name: symbol(name) if symbol(name).is_integer else Symbol(name, integer=True) for name in self.sizes}

    def _state(self, scope: Scope) -> Hashable:
        counts = tuple(int(scope[name]) if scope[name].is_Integer else scope[name] for name in self.parts)
        return counts if len(counts) > 1 else counts[0]

    def scope(self, state: Any, sizes: Mapping[str, Any]) -> Scope:
        """The value of each count and size."""
        counts = dict(zip(self.parts, state if len(self.parts) > 1 else [state], strict=True))
        return {name: sympify(value, strict=True) for name, value in {**counts, **sizes}.items()}

    def __call__(self, state: Any, /, **sizes: Any) -> Iterator[tuple[Hashable, Expr]]:
        scope = self.scope(state, sizes)
        for entry in self.entries:
            for own in entry.scopes(scope) if entry.each else [scope]:
                if move := entry.move(own, state):
                    changed, rate = move
                    yield self._state({**scope, **changed}), rate

    def in_arrays(self, start: Hashable, sizes: Mapping[str, int]) -> "StateArrays | None":
        """The whole chain at once; or None if it has to be listed state by state."""
        from symq.library.toml.arrays import states_in_arrays

        return states_in_arrays(self, start, sizes)

    def reward(self, section: FileTable, key: str, time: int) -> "FileReward":
        """A count or a reward, which is an expression in the counts and the sizes."""
        return FileReward(self, section.function(key, [*self.parts, *self.sizes], time))


@dataclass(frozen=True)
class FileReward:
    """A function of the state and the sizes."""

    rule: FileRule
    function: KeyFunction

    def __call__(self, state: Any, /, **sizes: Any) -> Expr:
        return self.function(self.rule.scope(state, sizes))

    def in_arrays(self, states: Any, sizes: Mapping[str, int]) -> "StateColumn":
        """Its value in each state, for an array with a row of counts for each."""
        from symq.library.toml.arrays import column_of

        return column_of(self.function, dict(zip(self.rule.parts, states.T, strict=True)), sizes, len(states))
