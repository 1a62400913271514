"""What the symbols of one typed formula mean, and how sure each meaning is.

From the surest: a meaning is `stated` by the user, or by a definition after the formula; `known` from the model or the
notation; or else guessed from what the symbol commonly means. Only a guess may be changed to make the formula true.
"""

import re
from collections.abc import Iterable, Mapping, Sequence

from sympy import Basic, Expr, Symbol

from symq.claims.verify import symbol_tables
from symq.claims.verify.equations import definition
from symq.core.model import Model
from symq.core.parameters import ARGUMENTS
from symq.errors import UnreadableInput
from symq.parse.clauses import Side, clauses
from symq.parse.keys import Key, key_of
from symq.parse.limits import Unreadable
from symq.parse.table import SymbolTable
from symq.parse.vocabulary import named_in, read_relation, read_with_provisos
from symq.printing.notations import Notation
from symq.printing.notations.fitting import fit_of
from symq.printing.notations.meanings import entries_for, meanings
from symq.symbols import symbol


class FormulaSymbols:
    """The meanings for one formula about one model. Each is held under its symbol's key."""

    def __init__(self, model: Model, notation: Notation, text: str) -> None:
        self.model = model
        self.notation = notation
        self.fit = fit_of(model)
        self.stated: dict[str, Expr] = {}  # the meanings that the user gave
        self.provisos: dict[str, list[Expr]] = {}  # for a stated meaning, the parts of its text that cancelled
        named = named_in(text)
        self.known = {**symbol_tables.fitted(model, named), **symbol_tables.table_of(notation, model)}
        self.known.pop("pn", None)  # p_n is read by its subscript, as p_0 and p_K are
        if self.fit.stems:  # the mean service time or vacation of a class, even where the model gives it as 1/mu
            self.known |= {key: name for key, name in named.items() if re.fullmatch(r"E[SV]_\d+", str(name))}
        self._drop_numbered_forms(meanings(notation.symbols))

    def table(self, guessed: Mapping[str, Expr] | None = None) -> SymbolTable:
        """The table to read with. A symbol with no other meaning gets the one `guessed`, or else its likeliest."""
        likeliest = {key: choices[0] for key, choices in symbol_tables.guesses(self.model).items()}
        for key in (*self.known, *self.stated):  # the mean of W is whatever W is said to be
            if symbol_tables.is_firm(key) or key in self.stated:
                likeliest.pop(f"E({key})", None)
        return SymbolTable({**likeliest, **self.known, **(guessed or {}), **self.stated}, self.fit.numbered)

    def sure_meaning(self, key: Key) -> Expr | None:
        """The meaning of a name, if it is stated or known."""
        return (self.stated | self.known).get(key.exact, self.known.get(key.slotted))

    def choices(self, keys: Iterable[str], arguments_in_use: set[Symbol]) -> dict[str, tuple[Expr, ...]]:
        """For each of these keys whose meaning is only a guess, what it may mean.

        The letters t, p, z and s are open too, unless the formula uses them as the arguments of measures.
        """
        free_letters = {argument.name for argument in set(ARGUMENTS) - arguments_in_use}
        free_letters -= {name.name for name in self.model.symbols}
        settled = {*self.stated, *(self.known.keys() - free_letters), *meanings(self.notation.symbols)}
        settled |= {key_of(letter).exact for _, letter in self.model.aliases}
        guesses = symbol_tables.guesses(self.model)
        return {key: guesses[key] for key in keys if key not in settled and key in guesses}

    def provisos_of(self, keys: Iterable[str]) -> list[Expr]:
        """What must have a value for the symbols with these keys to have one."""
        return [part for key in keys for part in self.provisos.get(key, ())]

    def add_parts_of(self, measure: str) -> None:
        """Let the formula use the names that symq's own formula for the measure has, such as a root r."""
        self.known = {**symbol_tables.parts_of(self.model[measure], self.notation), **self.known}

    def state(self, where: Mapping[str, str]) -> None:
        """Take the user's meanings. One may use the vocabulary, or the symbols of the others."""
        unread: dict[str, UnreadableInput] = {}
        for typed, text in where.items():
            entries_for(typed, symbol("n"))  # raises if what is typed is not a symbol
            try:
                meaning, provisos = read_with_provisos(text, self._own_symbols())
                self.stated |= entries_for(typed, self.fit.shortened(self._in_models_terms(meaning)))
                self.provisos[key_of(typed).exact] = list(map(self._in_models_terms, provisos))
            except UnreadableInput as error:
                unread[typed] = error
        try:
            are_all_defined = self.define([(key_of(typed), _only_side(where[typed])) for typed in unread])
        except Unreadable:
            are_all_defined = False
        if not are_all_defined:
            raise next(iter(unread.values()))
        self._drop_numbered_forms(self.stated)

    def assumptions(self, texts: Sequence[str]) -> list[Basic]:
        """The user's assumptions, as relations."""
        return [self._in_models_terms(read_relation(text, self._own_symbols())) for text in texts]

    def define(self, definitions: list[tuple[Key, Side]]) -> bool:
        """Enter definitions, each after those that it uses, and say whether all could be entered."""
        while definitions:
            waiting = {name for key, _ in definitions for name in (key.exact, key.slotted)}
            for key, value in definitions:
                entry, builder = definition(key, value, self.table())
                if not builder.unknown and waiting.isdisjoint(builder.used):
                    self.stated |= {name: self.fit.shortened(expr) for name, expr in entry.items()}
                    self.provisos[key.exact] = [*builder.provisos, *self.provisos_of(builder.used)]
                    definitions = [other for other in definitions if other[0] != key]
                    break
            else:
                return False
        return True

    def _own_symbols(self) -> tuple[Symbol, ...]:
        """What an option may name beyond the vocabulary: the model's own parameters, and the letters in its name."""
        return (*symbol_tables.own_symbols(self.model).values(), *(symbol(letter) for _, letter in self.model.aliases))

    def _in_models_terms(self, expr: Basic) -> Basic:
        """A letter of the model's name stands for its parameter, unless the model has another quantity so named."""
        letters = {
            symbol(letter): symbol(name)
            for name, letter in self.model.aliases
            if letter == "s" or not self.fit.has(letter)
        }
        return expr.xreplace(letters).xreplace(self.fit.implied)

    def _drop_numbered_forms(self, overriding: Mapping[str, Expr]) -> None:
        """Forget the default meanings of W_1, W_2 and the like when `overriding` gives their letter a meaning.

        If the user says that W is the wait in the queue, W_1 must be that wait for class 1, and not the vocabulary's
        W_1. The forms for any class, such as W_i, are always dropped, unless `overriding` has them.
        """
        for key, meaning in list(self.known.items()):
            stem, _, number = str(meaning).rpartition("_")
            is_overridden = number == "i" or (number.isdigit() and key.removesuffix(number) in overriding)
            if stem in self.fit.stems and key not in overriding and is_overridden:
                del self.known[key]


def _only_side(text: str) -> Side:
    """The text as one expression, not yet given a meaning. Raises `Unreadable` if it has a relation or is several."""
    found = clauses(text)
    if len(found) != 1 or found[0].relations:
        raise Unreadable("it must be one expression")
    return found[0].sides[0]
