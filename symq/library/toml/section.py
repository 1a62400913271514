"""One table of a model file, which knows its place for the sake of messages."""

import keyword
from collections.abc import Callable, Iterable, Iterator, Mapping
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


@dataclass
class _File:
    """What the tables of one file share: its own symbols, the names used, and where times have units and have none."""

    path: Path
    declared: dict[str, Symbol] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)
    units: dict[bool, str] = field(default_factory=dict)


@dataclass(frozen=True)
class FileTable:
    file: _File
    content: Mapping[str, Any]
    place: str = ""

    @classmethod
    def of_file(cls, path: Path, content: Mapping[str, Any]) -> Self:
        top = cls(_File(path), content)
        for given in top.get("parameters", list, []):
            name = top.name("parameters", given)
            if name == "n" or ((entry := quantity(name)) and entry.is_measure):
                raise top.error("parameters", f"{name} is the name of the state or of a measure; use another")
            top.file.declared[name] = symbol(name) if entry and symbol(name) not in ARGUMENTS else Symbol(name)
        return top

    def __contains__(self, key: str) -> bool:
        return key in self.content

    def _key(self, key: str) -> str:
        return ".".join(filter(None, (self.place, key[:40])))

    def error(self, key: str, message: str, kind: type[SymqError] = UnreadableInput) -> SymqError:
        return kind(": ".join(filter(None, (str(self.file.path), self._key(key), message))), key)

    @contextmanager
    def at(self, key: str, state: str = "") -> Iterator[None]:
        """Whatever goes wrong is the fault of this key."""
        try:
            yield
        except SymqError as error:
            raise self.error(key, f"{state}{error}") from None

    def allow(self, required: str, optional: str = "") -> None:
        known = f"{required} {optional} {'' if self.place else 'version kind name title parameters'}".split()
        for key in self.content:
            if key not in known:
                above = self.place and key in (
                    "parameters",
                    "customers",
                    "servers",
                    "waiting",
                    "arrivals",
                    "sizes",
                    "think",
                    "population",
                    "assume",
                )
                remedy = (
                    "move it above the first [table]"
                    if above
                    else suggestion(key, known, f"the keys here are {', '.join(known)}")
                )
                raise self.error(key, f"there is no such key; {remedy}")
        if missing := [key for key in required.split() if key not in self.content]:
            raise self.error(missing[0], "this key is missing; add it" + " above the first [table]" * (not self.place))

    def get(self, key: str, kind: type, default: Any = None) -> Any:
        if key in self.content and type(self.content[key]) is not kind:
            raise self.error(key, f"it must be {_TYPES[kind]}, not {str(self.content[key])[:40]!r}; correct it")
        return self.content.get(key, default)

    def text(self, key: str) -> str:
        return " ".join(self.get(key, str, "").split())

    def name(self, key: str, given: object) -> str:
        name = plain_name(given) if isinstance(given, str) else ""
        if not name.isidentifier() or keyword.iskeyword(name) or name.startswith("_") or len(name) > 40:
            raise self.error(key, f"{str(given)[:40]!r} cannot be a name; use letters, digits and _")
        return name

    def table(self, key: str) -> "FileTable":
        return FileTable(self.file, self.get(key, dict, {}), self._key(key))

    def items(self, key: str) -> "FileTable":
        """A list, as a table whose keys count from 1."""
        return FileTable(self.file, {str(k): x for k, x in enumerate(self.get(key, list, []), 1)}, self._key(key))

    def tables(self, key: str) -> list["FileTable"]:
        items = self.items(key)
        if not items.content:
            raise self.error(key, "it is empty; add an entry")
        return [items.table(number) for number in items.content]

    # Expressions.

    def _symbols(self, key: str, expression: Expression, local: Iterable[str]) -> dict[str, Expr]:
        found = {}
        for name in (x for x in expression.names if x not in local):
            entry = quantity(name)
            if name not in self.file.declared and (not entry or entry.is_measure or entry.symbol in ARGUMENTS):
                known = [*local, *self.file.declared, "lam", "mu", "theta"]
                remedy = suggestion(name, known, "").replace("?", ", or else ")
                raise self.error(key, f"there is no parameter {name[:40]}; {remedy}list it in parameters = [...]")
            found[name] = self.file.declared.get(name) or symbol(name)
        self.file.used |= found.keys()
        return found

    def function(
        self, key: str, local: Iterable[str] = (), time: int = 0, truth: bool = False
    ) -> Callable[[Scope], Any]:
        """The key's expression, as a function of the `local` names. A number may have a unit of this power of time."""
        given = self.content[key]
        if isinstance(given, bool) or not isinstance(given, str | int | float):
            raise self.error(key, f"it must be a number, or an expression in quotes, not {str(given)[:40]!r}")
        try:
            with self.at(key):
                expression = Expression(str(given))
            symbols = self._symbols(key, expression, local)
        except SymqError as error:
            return self._with_unit(key, time, error)
        if time and not expression.names and self._constant(key, expression) != 0:
            self.file.units.setdefault(False, self._key(key))

        own, read = [x for x in expression.names if x in local], expression.condition if truth else expression.value

        @lru_cache(maxsize=4096)
        def value(*values: Expr) -> Any:
            scope = dict(zip(own, values, strict=True))
            state = ", ".join(f"{name} = {x.p}" for name, x in scope.items() if x.is_Integer)
            with self.at(key, f"at {state}, " * bool(state)):
                return read({**symbols, **scope})

        return lambda scope: value(*(scope[name] for name in own))

    def _constant(self, key: str, expression: Expression) -> Expr:
        with self.at(key):
            return expression.value({})

    def _with_unit(self, key: str, time: int, unreadable: SymqError) -> Callable[[Scope], Expr]:
        try:
            found = read_value("x", self.content[key])
        except SymqError:
            raise unreadable from None
        if found.unit and found.time != time:
            wanted = {-1: "a rate, as in 20/min", 0: "a plain number", 1: "a time, as in 600ms"}[time]
            raise self.error(key, f"{self.content[key]!r} has the wrong unit; give {wanted}")
        if time and found.number:
            self.file.units.setdefault(bool(found.unit), self._key(key))
        return lambda _: found.number

    def value(self, key: str, time: int = 0, default: Any = None, **scope: Expr) -> Any:
        return self.function(key, scope, time)(scope) if key in self else default

    def count(self, key: str, default: Any = None) -> Any:
        """A value that may be "inf"."""
        endless = str(self.content.get(key)).strip().lower() in ("inf", "infinity", "∞")
        return S.Infinity if endless else self.value(key, default=default)

    def relations(self, key: str, scope: Scope) -> list[Basic]:
        items = self.items(key)
        found = [items.function(number, scope, truth=True)(scope) for number in items.content]
        return [part for x in found for part in And.make_args(x)]

    def check_whole(self) -> None:
        if unused := [name for name in self.file.declared if name not in self.file.used]:
            raise self.error("parameters", f"{unused[0]} is never used; use it, or take it out")
        if len(units := self.file.units) > 1:
            raise self.error(units[False], f"it has no unit, but {units[True]} has one; give both a unit, or neither")
