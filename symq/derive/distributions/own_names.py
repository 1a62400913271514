"""Keeping the symbols in a user's distribution or equation apart from symq's own.

A user may write `lam` for the rate of one stage, or `ES` for half the mean. So a model is derived with a private copy
of each such symbol. In the finished formula the user's symbol has its name back, and a quantity of symq's that has the
same name takes a spare one: `rho = lam*ES_0`, where `ES_0 = 2*ES`.
"""

from collections.abc import Iterable
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

from sympy import Basic, Symbol

from symq.core.names import spare_name
from symq.core.nodes import MissingDistribution
from symq.symbols import quantity


def with_range(written: Symbol) -> Symbol:
    """The user's symbol with the assumptions that derivations need.

    A name in symq's vocabulary gets the vocabulary's symbol, unless that would force it to be an integer. Any other is
    made positive, unless the user has declared it non-negative.
    """
    entry = quantity(written.name)
    if entry and (written.is_integer or not entry.symbol.is_integer):
        return entry.symbol
    if written.is_nonnegative:
        return written
    return Symbol(written.name, positive=True, **({"integer": True} if written.is_integer else {}))


@dataclass(frozen=True)
class OwnNames:
    """`written` are the user's symbols, and `shared` the names of those that mean what they mean to symq."""

    written: frozenset[Symbol]
    shared: frozenset[str]

    @classmethod
    def of(cls, written: Iterable[Symbol], shared: Iterable[str]) -> "OwnNames":
        """The names of a model, from any collections of them."""
        return cls(frozenset(written), frozenset(shared))

    @property
    def public(self) -> dict[Symbol, Symbol]:
        """A map from the private copy of each user's symbol, such as `ES_own`, to the symbol that results show.

        A symbol whose name is `shared` means the same to the user and to symq, and needs no copy.
        """
        own = (with_range(symbol) for symbol in self.written if symbol.name not in self.shared)
        return {Symbol(f"{symbol.name}_own", **symbol.assumptions0): symbol for symbol in own}

    @property
    def private(self) -> dict[Symbol, Symbol]:
        """A map from each user's symbol, as written or as results show it, to the symbol used while deriving.

        That is its private copy, or for a `shared` name the symbol itself with its assumptions.
        """
        copies = {public: private for private, public in self.public.items()}
        return copies | {symbol: copies.get(with_range(symbol), with_range(symbol)) for symbol in self.written}

    @property
    def originals(self) -> dict[Symbol, Symbol]:
        """A map from each symbol to which `with_range` gave other assumptions back to the one that the user wrote."""
        return {with_range(symbol): symbol for symbol in self.written if with_range(symbol) != symbol}

    def published(self, value: Any) -> Any:
        """The value with each private copy, such as `ES_own`, renamed to the user's own symbol.

        A quantity of symq's that has the same name moves to a spare one, such as `ES_0`. Tuples and dataclasses are
        rewritten part by part, except for models, which are recognised by their `measures`.
        """
        public = self.public
        if not public:
            return value
        if isinstance(value, Basic):
            defined = (
                atom for atom in value.atoms(Symbol) if not (atom.is_Dummy or isinstance(atom, MissingDistribution))
            )
            spares = {symbol: spare_name(symbol, public.values()) for symbol in defined}
            return value.xreplace({old: new for old, new in spares.items() if old != new} | public)
        if isinstance(value, tuple):
            return tuple(map(self.published, value))
        if is_dataclass(value) and not isinstance(value, type) and not hasattr(value, "measures"):
            return replace(value, **{part.name: self.published(getattr(value, part.name)) for part in fields(value)})
        return value
