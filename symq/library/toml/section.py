"""One table of a model file, which knows its place for the sake of messages."""

import keyword
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, Self

from sympy import And, Basic, Expr, S, Symbol

from symq.core.parameters import ARGUMENTS
from symq.errors import SymqError, UnreadableInput, suggestion
from symq.library.toml.expressions import Expression, plain_name
from symq.symbols import quantity, symbol
from symq.vocabulary.values import read_value

Scope = Mapping[str, Expr]
_TYPES = {str: "text in quotes", int: "a whole number", dict: "a table", list: "a list"}
_IN_EVERY_FILE = "version kind name title parameters"
_AT_THE_TOP = ("parameters", "customers", "servers", "waiting", "arrivals", "sizes", "think", "population", "assume")


@dataclass
class FileNames:
    """What the tables of one file share: its own symbols, and the names that are used.

    `units` holds the first key whose time or rate has a unit, under True, and the first that has none, under False.
    """

    path: Path
    declared: dict[str, Symbol] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)
    units: dict[bool, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class KeyFunction:
    """The value of one key, as a function of a scope that gives its `local_names`, such as the counts of a state."""

    compute: Callable[..., Any]
    local_names: tuple[str, ...] = ()
    parameters: Mapping[str, Symbol] = field(default_factory=dict)
    expression: Expression | None = None  # which a number with a unit lacks

    def __call__(self, scope: Scope) -> Any:
        return self.compute(*[scope[name] for name in self.local_names])


@dataclass(frozen=True)
class FileTable:
    """A table of a file, with its `place` in it: the keys that lead to it, as in transitions.2.to."""

    file: FileNames
    content: Mapping[str, Any]
    place: str = ""

    @classmethod
    def of_file(cls, path: Path, content: Mapping[str, Any]) -> Self:
        """The top table of a file, with the file's own parameters declared."""
        top = cls(FileNames(path), content)
        is_chain = content.get("kind") in ("chain", "birth-death")
        for given in top.get("parameters", list, []):
            name = top.name("parameters", given)
            if name == "n" or ((entry := quantity(name)) and entry.is_measure):
                raise top.error("parameters", f"{name} is the name of the state or of a measure; use another")
            # In a chain, a declared k or c is whole only if it is used as a count.
            # A name that is the file's own gets a plain symbol, without the range that the vocabulary would give it.
            is_own = not entry or entry.symbol in ARGUMENTS or (is_chain and entry.symbol.is_integer)
            top.file.declared[name] = Symbol(name) if is_own else symbol(name)
        return top

    def __contains__(self, key: str) -> bool:
        return key in self.content

    def _key(self, key: str) -> str:
        return ".".join(filter(None, (self.place, key[:40])))

    def error(self, key: str, message: str, kind: type[SymqError] = UnreadableInput) -> SymqError:
        """The error for a key, which names the file and the key's place in it."""
        return kind(": ".join(filter(None, (str(self.file.path), self._key(key), message))), key)

    @contextmanager
    def at(self, key: str, state: str = "") -> Iterator[None]:
        """Report any `SymqError` raised inside as an error of this key, with the file's path and the prefix `state`."""
        try:
            yield
        except SymqError as error:
            raise self.error(key, f"{state}{error}") from None

    def allow(self, required: str, optional: str = "") -> None:
        """Refuse a table that lacks one of the required keys, or has one that is not among these."""
        known = f"{required} {optional} {'' if self.place else _IN_EVERY_FILE}".split()
        for key in self.content:
            if key in known:
                continue
            if self.place and key in _AT_THE_TOP:  # TOML puts a key that follows a [table] into that table
                raise self.error(key, "there is no such key; move it above the first [table]")
            raise self.error(
                key, f"there is no such key; {suggestion(key, known, 'the keys here are ' + ', '.join(known))}"
            )
        if missing := [key for key in required.split() if key not in self.content]:
            raise self.error(
                missing[0], f"this key is missing; add it{'' if self.place else ' above the first [table]'}"
            )

    def get(self, key: str, kind: type, default: Any = None) -> Any:
        """The value of a key, which must be of this kind."""
        if key in self.content and type(self.content[key]) is not kind:
            raise self.error(key, f"it must be {_TYPES[kind]}, not {str(self.content[key])[:40]!r}; correct it")
        return self.content.get(key, default)

    def text(self, key: str) -> str:
        """The text of a key on one line; empty if there is none."""
        return " ".join(self.get(key, str, "").split())

    def name(self, key: str, given: object) -> str:
        """A name that the file gives under this key, in its plain spelling."""
        name = plain_name(given) if isinstance(given, str) else ""
        if not name.isidentifier() or keyword.iskeyword(name) or name.startswith("_") or len(name) > 40:
            raise self.error(key, f"{str(given)[:40]!r} cannot be a name; use letters, digits and _")
        return name

    def table(self, key: str) -> "FileTable":
        """The table under a key; empty if there is none."""
        return FileTable(self.file, self.get(key, dict, {}), self._key(key))

    def items(self, key: str) -> "FileTable":
        """A list, as a table whose keys count from 1."""
        return FileTable(self.file, {str(k): x for k, x in enumerate(self.get(key, list, []), 1)}, self._key(key))

    def tables(self, key: str) -> list["FileTable"]:
        """The list of tables under a key, which must not be empty."""
        items = self.items(key)
        if not items.content:
            raise self.error(key, "it is empty; add an entry")
        return [items.table(number) for number in items.content]

    # Expressions.

    def _parameters(self, key: str, expression: Expression, local: Collection[str]) -> dict[str, Symbol]:
        """The symbol for each name in an expression that is not local. It must be declared, or in the vocabulary."""
        found = {}
        for name in (name for name in expression.names if name not in local):
            entry = quantity(name)
            if name not in self.file.declared and (not entry or entry.is_measure or entry.symbol in ARGUMENTS):
                known = [*local, *self.file.declared, "lam", "mu", "theta"]
                remedy = suggestion(name, known, "").replace("?", ", or else ")
                raise self.error(key, f"there is no parameter {name[:40]}; {remedy}list it in parameters = [...]")
            found[name] = self.file.declared.get(name) or symbol(name)
        self.file.used |= found.keys()
        return found

    def function(self, key: str, local: Collection[str] = (), time: int = 0, truth: bool = False) -> KeyFunction:
        """The key's expression, as a function of the `local` names. With `truth` it is a condition.

        A value that is just a number may have a unit with this power of `time`.

        A name that is not local must be a parameter. A value such as "20/min" gives a constant function. Whether a
        plain rate or time has a unit is recorded, so that a mix can be refused later.
        """
        given = self.content[key]
        if isinstance(given, bool) or not isinstance(given, str | int | float):
            raise self.error(key, f"it must be a number, or an expression in quotes, not {str(given)[:40]!r}")
        try:
            with self.at(key):
                expression = Expression(str(given))
            parameters = self._parameters(key, expression, local)
        except SymqError as error:
            number = self._with_unit(key, time, error)
            return KeyFunction(lambda: number)
        local_names = tuple(dict.fromkeys(name for name in expression.names if name in local))
        read = expression.condition if truth else expression.value

        @lru_cache(maxsize=4096)
        def compute(*values: Expr) -> Any:
            scope = dict(zip(local_names, values, strict=True))
            state = ", ".join(f"{name} = {value.p}" for name, value in scope.items() if value.is_Integer)
            with self.at(key, f"at {state}, " if state else ""):
                return read({**parameters, **scope})

        if time and not expression.names and compute() != 0:
            self.file.units.setdefault(False, self._key(key))
        return KeyFunction(compute, local_names, parameters, expression)

    def _with_unit(self, key: str, time: int, unreadable: SymqError) -> Expr:
        """A value such as "20/min", in seconds. If it is no such value either, `unreadable` is raised."""
        try:
            found = read_value("x", self.content[key])
        except SymqError:
            raise unreadable from None
        if found.unit and found.time != time:
            wanted = {-1: "a rate, as in 20/min", 0: "a plain number", 1: "a time, as in 600ms"}[time]
            raise self.error(key, f"{self.content[key]!r} has the wrong unit; give {wanted}")
        if time and found.number:
            self.file.units.setdefault(bool(found.unit), self._key(key))
        return found.number

    def value(self, key: str, time: int = 0, default: Any = None, **scope: Expr) -> Any:
        """The value of a key's expression, whose local names are those of the scope."""
        return self.function(key, scope, time)(scope) if key in self else default

    def count(self, key: str, default: Any = None) -> Any:
        """The value of a key such as servers or capacity, which may be "inf"; or the default if the key is absent."""
        endless = str(self.content.get(key)).strip().lower() in ("inf", "infinity", "∞")
        return S.Infinity if endless else self.value(key, default=default)

    def relations(self, key: str, scope: Scope) -> list[Basic]:
        """The conditions that a key lists, with each chain such as 0 < q < 1 taken apart."""
        items = self.items(key)
        found = [items.function(number, scope, truth=True)(scope) for number in items.content]
        return [part for relation in found for part in And.make_args(relation)]

    def check_whole(self) -> None:
        """Check what only the whole file shows: that each parameter is used, and that units are not mixed."""
        if unused := [name for name in self.file.declared if name not in self.file.used]:
            raise self.error("parameters", f"{unused[0]} is never used; use it, or take it out")
        if len(units := self.file.units) > 1:
            raise self.error(units[False], f"it has no unit, but {units[True]} has one; give both a unit, or neither")
