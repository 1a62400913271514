"""`verify`: from a typed formula to a verdict."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice, product

from sympy import Basic, Expr, Indexed

from symq.claims.budget import SENSELESS, OutOfTime, budget
from symq.claims.prove import Verdict, identify
from symq.claims.prove.judging import SECONDS
from symq.claims.prove.question import measure_of
from symq.claims.prove.verdict import GRAVITY
from symq.claims.verify import symbol_tables
from symq.claims.verify.deciding import decide, seems_true
from symq.claims.verify.equations import TypedEquation, definition, equations, key_of_side, restates
from symq.claims.verify.showing import authors_printer, reading
from symq.core.model import Model
from symq.errors import InvalidParameter, SymqError, UnreadableInput
from symq.library import catalog
from symq.parse.building import Builder
from symq.parse.clauses import EQUALITIES, Side, clauses
from symq.parse.keys import Key, key_of
from symq.parse.limits import Unreadable
from symq.parse.table import SymbolTable, entries, is_measure
from symq.parse.vocabulary import named_in, read_expression, read_relation
from symq.printing.notations import Notation, load
from symq.printing.notations.fitting import fit_of
from symq.symbols import symbol

MAX_GUESSES = 48  # combinations of meanings tried for symbols that are not in the notation
MAX_LINKS = 40
GRACE = 5.0  # seconds beyond those allowed, for deriving the measures that a formula names


def verify(
    model: "str | os.PathLike[str] | Model",
    formula: str,
    *,
    measure: str | None = None,
    where: Mapping[str, str] | None = None,
    assume: Iterable[str] | str = (),
    notation: "str | os.PathLike[str] | Notation | None" = None,
    seconds: float = SECONDS,
) -> Verdict:
    r"""Whether a formula, in LaTeX or plain text, is right for a model.

    `measure` is what a bare expression is claimed to be; without it, the verdict says which measure it is. `where`
    gives the meanings of symbols in the vocabulary, over those of the `notation`. `assume` limits the claim.
    `seconds` is the processor time allowed. Any text gets a verdict; only a bad model or bad options raise.

    >>> verify("M/M/c", r"L_q = C\frac{\rho}{1-\rho}", where={"C": "P_wait"}).status
    'proved'
    >>> print(verify("M/M/1", "Wq = 1/(mu - lambda)").counterexample)
    at lam = 1, mu = 2 it gives 1, but the true value is 1/2 (0.5)
    """
    if not isinstance(formula, str):
        raise InvalidParameter(f"a formula is text, not {type(formula).__name__}; put it in quotes", formula)
    where, assume = checked_options(where, assume, seconds)
    queue = catalog.model(model)
    if measure is not None:
        queue[measure]
    claim = _Claim(queue, load(notation), formula, measure, seconds)
    claim.declare(where, assume)
    try:
        with budget(seconds + GRACE):
            return claim.verdict()
    except OutOfTime:
        return claim.undecided(f"it was not settled within {seconds:g} s")
    except Unreadable as error:
        return claim.undecided(f"it cannot be read {position(formula, error.at)}: {error}")
    except (SymqError, *SENSELESS) as error:
        return claim.undecided(str(error) if isinstance(error, SymqError) else "it has no value that can be worked out")


def checked_options(where: object, assume: object, seconds: object) -> tuple[dict[str, str], list[str]]:
    if not isinstance(seconds, int | float) or not seconds > 0:
        raise InvalidParameter(f"seconds must be a positive number, not {seconds!r}", seconds)
    if not isinstance(where, Mapping | None) or not all(isinstance(typed, str) for typed in where or ()):
        raise InvalidParameter('where maps symbols to their meanings, as in {"C": "P_wait"}', where)
    if not isinstance(assume, Iterable | None):
        assume = [assume]
    listed = [assume] if isinstance(assume, str) else list(assume or ())
    return {typed: str(meaning) for typed, meaning in (where or {}).items()}, list(map(str, listed))


def position(text: str, at: int) -> str:
    near = " ".join(text[at : at + 16].split())
    return f"at character {at + 1}" + (f" ({near})" if near else "")


@dataclass
class _Reading:
    sides: list[Expr]
    conditions: list[Basic]
    builder: Builder


class _Claim:
    def __init__(self, model: Model, notation: Notation, text: str, measure: str | None, seconds: float) -> None:
        self.model, self.notation, self.text, self.measure, self.seconds = model, notation, text, measure, seconds
        self.fit = fit_of(model)
        self.known = {**symbol_tables.fitted(model, named_in(text)), **symbol_tables.table_of(notation, model)}
        self.known.pop("pn", None)
        self.known |= {
            key: x for key, x in named_in(text).items() if re.fullmatch(r"E[SV]_\d+", str(x)) and self.fit.stems
        }
        self._drop_numbered(symbol_tables.meanings(notation.symbols))
        self.stated: dict[str, Expr] = {}
        self.assume: list[Basic] = []

    def declare(self, where: Mapping[str, str], assume: Sequence[str]) -> None:
        aliases = {symbol(letter): symbol(name) for name, letter in self.model.aliases}
        others = tuple({x.name: x for x in self.model.symbols if not named_in(x.name)}.values())
        pending = {}
        for typed, text in where.items():
            symbol_tables.entries_for(typed, symbol("n"))
            try:
                meaning = read_expression(text, (*others, *aliases)).xreplace(self._renamed(aliases))
                self.stated |= symbol_tables.entries_for(typed, self.fit.shortened(meaning.xreplace(self.fit.implied)))
            except UnreadableInput as error:
                pending[typed] = text, error
        try:
            stuck = self._define([(key_of(typed), _only_side(text)) for typed, (text, _) in pending.items()])
        except Unreadable:
            stuck = True
        self._drop_numbered(self.stated)
        if stuck:
            raise next(iter(pending.values()))[1]
        for text in assume:
            relation = read_relation(text, (*others, *aliases)).xreplace(self._renamed(aliases))
            self.assume.append(relation.xreplace(self.fit.implied))

    def _drop_numbered(self, own: Mapping[str, Expr]) -> None:
        """If W is the wait in the queue, then W_1 is that of class 1, whatever it is in the vocabulary."""
        for key, meaning in list(self.known.items()):
            stem, _, number = str(meaning).rpartition("_")
            shadowed = number == "i" or (number.isdigit() and key.removesuffix(number) in own)
            if stem in self.fit.stems and key not in own and shadowed:
                del self.known[key]

    def _renamed(self, aliases: Mapping[Expr, Expr]) -> dict[Expr, Expr]:
        """In options, the model's own letters serve too, unless they are the vocabulary's for something that it has."""
        return {letter: name for letter, name in aliases.items() if letter.name == "s" or not self.fit.has(letter.name)}

    def table(self, guessed: Mapping[str, Expr] | None = None) -> SymbolTable:
        likeliest = {key: choices[0] for key, choices in symbol_tables.guesses(self.model).items()}
        for key in (*self.known, *self.stated):  # the mean of W is whatever W is said to be
            if symbol_tables.is_firm(key) or key in self.stated:
                likeliest.pop(f"E({key})", None)
        return SymbolTable({**likeliest, **self.known, **(guessed or {}), **self.stated}, self.fit.numbered)

    def _define(self, definitions: list[tuple[Key, Side]]) -> bool:
        """Enter definitions, each after those that it uses. True if some are left over."""
        while definitions:
            waiting = {name for key, _ in definitions for name in (key.exact, key.slotted)}
            for key, value in definitions:
                entry, builder = definition(key, value, self.table())
                if not builder.unknown and waiting.isdisjoint(builder.used):
                    self.stated |= {name: self.fit.shortened(expr) for name, expr in entry.items()}
                    definitions = [other for other in definitions if other[0] != key]
                    break
            else:
                return True
        return False

    def undecided(self, reason: str, shown: str = "") -> Verdict:
        return Verdict("undecided", shown, reason=reason, model=self.model.name, measure=self.measure)

    def verdict(self) -> Verdict:
        found = equations(clauses(self.text))
        first = next((place for place, x in enumerate(found) if x.clause.relations), 0)
        if first and all(x.kind == "NAME" for equation in found[:first] for x in equation.clause.sides[0].tokens):
            found = found[first:]  # a label
        if not found:
            return self.undecided("there is no formula")
        self._name_parts(found[0].clause.sides[0])
        claims, definitions = found[:1], []
        for equation in found[1:]:
            clause = equation.clause
            if not clause.is_equation:
                raise Unreadable("a second expression follows the formula", clause.sides[0].start)
            key = key_of_side(clause.sides[0])
            meaning = key and (self.stated | self.known).get(key.exact, self.known.get(key.slotted))
            if key and len(clause.sides) == 2 and not (meaning and is_measure(meaning)):
                if meaning in self.model.symbols or key.exact in self.stated:
                    claims[-1].conditions.append(clause)
                elif not (meaning and restates(clause.sides[1], meaning, self.table())):
                    definitions.append((key, clause.sides[1]))
            else:
                claims.append(equation)
        if self._define(definitions):
            return self.undecided("a definition after the formula uses a symbol that is unknown, or uses itself")
        if sum(len(x.clause.sides) for x in claims) > MAX_LINKS:
            return self.undecided(f"a formula may have at most {MAX_LINKS} sides")
        verdicts = [
            self._equation(x, self.measure if x.clause.sides[0].text == claims[0].clause.sides[0].text else None)
            for x in claims
        ]
        return _gravest(verdicts)

    def _name_parts(self, first: Side) -> None:
        """The quantities that symq names in its own formula for the measure can be named in the claim too."""
        name = self.measure
        if not name and key_of_side(first):
            with suppress(Unreadable):
                meaning = Builder(self.table()).read(first)
                name = f"{meaning.base.name}_i" if isinstance(meaning, Indexed) else measure_of(meaning)
        if name and self.model.offers(name):
            self.known = {**symbol_tables.parts_of(self.model[name], self.notation), **self.known}

    def _read(
        self, equation: TypedEquation, measure: str | None, table: SymbolTable, other_way: bool = False
    ) -> _Reading:
        sides, head = list(equation.clause.sides), []
        if measure:
            key = key_of_side(sides[0]) if len(sides) > 1 else None
            if key and not any(x.kind == "NUM" and x.text != "0" for x in sides[0].tokens):
                table = replace(table, meanings={**table.meanings, **entries(key, symbol(measure))})
            elif key is None:
                head, sides = [symbol(measure)], [side for side in sides if side.tokens or len(sides) == 1]
        builder = Builder(table, other_way)
        exprs = [*head, *map(builder.read, sides)]
        stated = [clause for clause in equation.conditions if clause.link != "otherwise"]
        if len(stated) < len(equation.conditions):
            raise Unreadable("otherwise belongs in a definition by cases", equation.conditions[0].sides[0].start)
        return _Reading(exprs, [builder.condition(stated)] if stated else [], builder)

    def _holds(self, read: _Reading) -> bool:
        conditions = [*self.assume, *read.conditions]
        if read.builder.unknown:
            return False
        if len(read.sides) == 1:
            return bool(identify(self.model, read.sides[0], conditions))
        return all(seems_true(self.model, read.sides[0], side, conditions) for side in read.sides[1:])

    def _equation(self, equation: TypedEquation, measure: str | None) -> Verdict:
        if not set(equation.clause.relations) <= set(EQUALITIES):
            return self.undecided("only equations are checked, with = or ≈")
        read = self._read(equation, measure, self.table())
        settled = (
            self.stated.keys() | (self.known.keys() - {*"ntpzs"}) | {key_of(x).exact for _, x in self.model.aliases}
        )
        settled |= symbol_tables.meanings(self.notation.symbols).keys()
        open_keys = {
            key: choices
            for key in read.builder.used
            if key not in settled and (choices := symbol_tables.guesses(self.model).get(key))
        }
        if any(len(choices) > 1 for choices in open_keys.values()) and not self._holds(read):
            for meanings in islice(product(*open_keys.values()), MAX_GUESSES):
                try:
                    other = self._read(equation, measure, self.table(dict(zip(open_keys, meanings, strict=True))))
                except Unreadable:
                    continue
                if self._holds(other):
                    return self._judged(equation, other)
        verdict = self._judged(equation, read)
        if verdict.status != "refuted":
            return verdict
        doubtful = [
            read.builder.used[key] for key in open_keys if not symbol_tables.is_firm(key) and key not in self.known
        ]
        if doubtful:
            return self.undecided(
                f"{_unknown(doubtful)}, and no usual meaning makes it true; {_REMEDY}", verdict.reading
            )
        if read.builder.ambiguous and self._holds(other := self._read(equation, measure, self.table(), other_way=True)):
            right = reading(self.model, other.sides, "=", other.conditions)
            return self.undecided(
                f"it is ambiguous: wrong as read, but right if it means {right}; add brackets", verdict.reading
            )
        return verdict

    def _judged(self, equation: TypedEquation, read: _Reading) -> Verdict:
        model, sides, builder = self.model, read.sides, read.builder
        conditions = [*self.assume, *read.conditions]
        relations = ["="] * (len(sides) - len(equation.clause.sides)) + list(equation.clause.relations)
        key = key_of_side(equation.clause.sides[0])
        nameless = (
            len(sides) > 1 and key and [*builder.unknown] == [key.exact] and not any(x.has(sides[0]) for x in sides[1:])
        )
        if builder.unknown and not nameless:
            return self.undecided(f"{_unknown(builder.unknown.values())}; {_REMEDY}", reading(model, sides))
        hints: list[str] = []
        if len(sides) == 1 or nameless:
            names = identify(model, sides[-1], conditions) or (
                [sides[-1].name] if sides[-1].is_Symbol and is_measure(sides[-1]) else []
            )
            if not names:
                remedy = "name the measure that it is meant to be"
                return self.undecided(f"it is none of the measures of {model.name}; {remedy}", reading(model, sides))
            sides, relations = [symbol(names[0]), *sides[bool(nameless) :]], relations or ["="]
            hints = [f"this is {name}, the {model[name].meaning}" for name in names]
        used = {typed: builder.table.meanings[key] for key, typed in builder.used.items()}
        show = authors_printer(model, self.notation, used)
        verdicts = []
        for place, side in enumerate(sides[1:]):
            sign = "≈" if "≈" in relations[: place + 1] else "="
            seconds = self.seconds / (len(sides) - 1)
            found = decide(
                model,
                sides[0],
                side,
                assume=conditions,
                approximate=sign == "≈",
                seconds=seconds,
                show=show,
                reverse=self.notation.highest_priority == "last",
            )
            shown = reading(model, [sides[0], side], sign, read.conditions)
            verdicts.append(replace(found, reading=shown, hints=(*hints, *found.hints)))
        return _gravest(verdicts)


_REMEDY = "say what is meant with where, or choose a notation"


def _unknown(names: Iterable[str]) -> str:
    names = list(names)[:6]
    return f"{', '.join(names)} {'is' if len(names) == 1 else 'are'} not in the notation"


def _only_side(text: str) -> Side:
    found = clauses(text)
    if len(found) != 1 or found[0].relations:
        raise Unreadable("it must be one expression")
    return found[0].sides[0]


def _gravest(verdicts: Sequence[Verdict]) -> Verdict:
    """The verdict on several links: that of the first which fares worst. If all hold, it shows them all."""
    worst = min(verdicts, key=lambda verdict: GRAVITY.index(verdict.status))
    if worst.status not in ("proved", "agrees"):
        return worst
    notes = dict.fromkeys(verdict.holds_when for verdict in verdicts if verdict.holds_when)
    return replace(worst, reading="; ".join(x.reading for x in verdicts), holds_when="; ".join(notes))
