"""Judging one chain, such as `L = lam W = rho/(1 - rho)`: choosing how to read it, and then deciding each link."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product

from sympy import Basic, Expr, Symbol

from symq.claims.prove import Verdict, identify
from symq.claims.prove.verdict import gravest, joined_notes
from symq.claims.verify import symbol_tables
from symq.claims.verify.deciding import decide, seems_true
from symq.claims.verify.equations import TypedEquation, key_of_side
from symq.claims.verify.meanings import FormulaSymbols
from symq.claims.verify.showing import authors_printer, reading
from symq.core.model import Model
from symq.core.nodes import At
from symq.parse.building import Builder
from symq.parse.clauses import EQUALITIES, INEQUALITIES
from symq.parse.limits import Unreadable
from symq.parse.syntax import LABEL
from symq.parse.table import argument_of, entries, is_measure
from symq.symbols import n, symbol

MAX_GUESSES = 48  # combinations of meanings tried for symbols that are not in the notation
_REMEDY = "say what is meant with where, or choose a notation"
Guess = Mapping[str, Expr]


@dataclass(frozen=True)
class _ReadChain:
    """One way to read a chain. The `builder` knows which symbols were used, and which were unknown."""

    sides: list[Expr]
    relations: list[str]
    conditions: list[Basic]
    provisos: list[list[Expr]]  # for each side
    builder: Builder

    def links(self) -> Iterator[tuple[int, str, int]]:
        """Each claim that the chain makes, as (place of the left side, relation, place of the right side).

        Each side is compared with the first of the equal sides before it, so that one slip spoils only one link. After
        a ≈, the equalities that follow are approximate too.
        """
        first, is_approximate = 0, False
        for place, relation in enumerate(self.relations, 1):
            if relation in INEQUALITIES:
                yield place - 1 if is_approximate else first, relation, place
                first, is_approximate = place, False
            else:
                is_approximate = is_approximate or relation == "≈"
                yield first, "≈" if is_approximate else "=", place


@dataclass(frozen=True)
class ChainJudge:
    """`measure` is what the user says that the chain's first side is."""

    equation: TypedEquation
    measure: str | None
    symbols: FormulaSymbols
    assume: Sequence[Basic]
    seconds: float

    @property
    def model(self) -> Model:
        """The model that the chain is about."""
        return self.symbols.model

    def verdict(self) -> Verdict:
        """The verdict under the likeliest reading, or under another usual meaning of a symbol that makes it true."""
        if not set(self.equation.clause.relations) <= {*EQUALITIES, *INEQUALITIES}:
            return self._undecided("only equations and inequalities are checked, with =, ≈, <, ≤, > or ≥")
        read = self._read({})
        choices = self.symbols.choices(read.builder.used, self._arguments_in_use(read))
        states = self._state_letters(choices)
        if states:
            read = self._read(states)
        open_choices = {key: meanings for key, meanings in choices.items() if key not in states}
        has_other_meanings = any(len(meanings) > 1 for meanings in open_choices.values())
        if has_other_meanings and not self._holds(read) and (guess := self._guess_that_holds(open_choices, states)):
            verdict = self._judged(self._read(guess))
            return replace(verdict, hints=(*verdict.hints, self._taken_as(guess, read)))
        verdict = self._judged(read)
        if verdict.status == "refuted":
            return self._doubted(verdict, read, choices, states) or verdict
        if verdict.status == "undecided" and (guess := self._guess_that_holds(choices, {}, allow_n=True)):
            return replace(verdict, hints=(f"it would hold if {self._meanings(guess, read)}",))
        return verdict

    def _undecided(self, reason: str, shown: str = "") -> Verdict:
        return Verdict("undecided", shown, reason=reason, model=self.model.name, measure=self.measure)

    # Reading.

    def _read(self, guess: Guess, other_way: bool = False) -> _ReadChain:
        """The chain's sides as expressions, under one guess at the symbols. `other_way` takes the less usual parse."""
        table = self.symbols.table(guess)
        sides, relations = list(self.equation.clause.sides), list(self.equation.clause.relations)
        exprs: list[Expr] = []
        key = key_of_side(sides[0]) if len(sides) > 1 else None
        if self.measure and key is None:  # the measure's name is put before the chain
            exprs.append(symbol(self.measure))
            if sides[0].tokens or len(sides) == 1:
                relations.insert(0, "=")
            else:
                del sides[0]
        elif self.measure and key and not any(token.kind == "NUM" and token.text != "0" for token in sides[0].tokens):
            table = replace(table, meanings={**table.meanings, **entries(key, symbol(self.measure))})
        builder = Builder(table, other_way)
        provisos: list[list[Expr]] = [[] for _ in exprs]
        for side in sides:
            with builder.provisos_apart() as own:
                exprs.append(builder.read(side))
            provisos.append(own)
        conditions = self.equation.conditions
        if any(clause.link == "otherwise" for clause in conditions):
            raise Unreadable("otherwise belongs in a definition by cases", conditions[0].sides[0].start)
        return _ReadChain(exprs, relations, [builder.condition(conditions)] if conditions else [], provisos, builder)

    def _arguments_in_use(self, read: _ReadChain) -> set[Symbol]:
        """The symbols that the assumptions name, and the arguments of the measures in the chain."""
        arguments = {argument_of(name) for side in read.sides for name in side.free_symbols}
        return {*filter(None, arguments), *(name for condition in self.assume for name in condition.free_symbols)}

    def _state_letters(self, choices: Mapping[str, tuple[Expr, ...]]) -> dict[str, Expr]:
        """The letters that stand for the state, as k does in `P_k = ...`. Such a letter is not read as a parameter."""
        found = {}
        for key in (key for key in choices if n in choices[key]):
            first = self._read({key: n}).sides[0]
            is_at_state = first.args[1].has(n) if isinstance(first, At) else argument_of(first) == n
            is_in_first = any(token.text == key for token in self.equation.clause.sides[0].tokens)
            if is_at_state and is_in_first:
                found[key] = n
        return found

    def _holds(self, read: _ReadChain) -> bool:
        """A quick test of a reading, at a few points."""
        conditions = [*self.assume, *read.conditions]
        if read.builder.unknown:
            return False
        if len(read.sides) == 1:
            return bool(identify(self.model, read.sides[0], conditions))
        return all(
            seems_true(self.model, read.sides[first], read.sides[second], conditions, relation.replace("≈", "="))
            for first, relation, second in read.links()
        )

    def _guess_that_holds(
        self, choices: Mapping[str, tuple[Expr, ...]], fixed: Guess, allow_n: bool = False
    ) -> Guess | None:
        """Search the usual meanings of the uncertain symbols for a combination under which the chain seems true.

        `choices` gives each symbol's possible meanings, and `fixed` the meanings already chosen. The result is `fixed`
        with the meanings that had to change, or None if no combination works. The letter n keeps its meaning unless
        `allow_n`. Only chains of equalities are searched, since an inequality holds under a wrong meaning too easily.
        """
        if not allow_n:
            choices = {key: meanings for key, meanings in choices.items() if key != "n"}
        if not set(self.equation.clause.relations) <= set(EQUALITIES):
            return None
        likeliest = self.symbols.table(fixed).meanings
        for meanings in islice(product(*choices.values()), MAX_GUESSES):
            changed = {
                key: meaning for key, meaning in zip(choices, meanings, strict=True) if meaning != likeliest[key]
            }
            try:
                read = self._read({**fixed, **changed}) if changed else None
            except Unreadable:
                continue
            if not read or _shares_a_meaning(read.builder, changed) or _only_gives_a_count(read):
                continue
            if self._holds(read):
                return {**fixed, **changed}
        return None

    def _meanings(self, guess: Guess, read: _ReadChain) -> str:
        """A guess in words, such as "C means P_wait", with each symbol as the author typed it."""
        typed = read.builder.used
        return " and ".join(f"{typed.get(key, key)} means {reading(self.model, [guess[key]])}" for key in guess)

    def _taken_as(self, guess: Guess, read: _ReadChain) -> str:
        return f"it was read so that {self._meanings(guess, read)}; if something else is meant, say so with where"

    def _doubted(
        self, refuted: Verdict, read: _ReadChain, choices: Mapping[str, tuple[Expr, ...]], states: Guess
    ) -> Verdict | None:
        """An undecided verdict if the refutation may rest on a misreading, or None if the refutation stands.

        There are four grounds for doubt: a letter taken for the state has another meaning that makes the chain true; a
        symbol's meaning was only guessed; the model does not itself define a symbol such as rho; or the other way to
        group an ambiguous expression makes it true. `choices` has the possible meanings of the uncertain symbols, and
        `states` the letters that were read as the state n.
        """
        if states.keys() - {"n"} and (guess := self._guess_that_holds(choices, {})):
            reason = f"it is ambiguous: wrong for a general state, but right if {self._meanings(guess, read)}"
            return self._undecided(f"{reason}; {_REMEDY}", refuted.reading)
        used = read.builder.used
        is_sure = {*self.symbols.known, *states, *filter(symbol_tables.is_firm, choices)}
        guessed = [used[key] for key in choices if key in used and key not in is_sure]
        if guessed:
            reason = f"{_not_in_notation(guessed)}, and no usual meaning makes it true; {_REMEDY}"
            return self._undecided(reason, refuted.reading)
        implied = [used[key] for key in symbol_tables.presumed(self.model) if key in used.keys() - self.symbols.stated]
        if implied:
            reason = f"the model does not define {implied[0]}, and its usual meaning does not make it true"
            return self._undecided(f"{reason}; say what is meant with where", refuted.reading)
        if read.builder.ambiguous and self._holds(other := self._read(states, other_way=True)):
            right = reading(self.model, other.sides, "=", other.conditions)
            reason = f"it is ambiguous: wrong as read, but right if it means {right}; add brackets"
            return self._undecided(reason, refuted.reading)
        return None

    # Judging.

    def _judged(self, read: _ReadChain) -> Verdict:
        """The verdict on a chain that has been read.

        A bare expression, or one that is given a name of the author's own, is judged as whichever measure it equals.
        """
        model, sides, unknown = self.model, read.sides, read.builder.unknown
        key = key_of_side(self.equation.clause.sides[0])
        only_left_is_unknown = key and [*unknown] == [key.exact] and not any(side.has(sides[0]) for side in sides[1:])
        names_its_value = len(sides) > 1 and only_left_is_unknown and set(read.relations) <= set(EQUALITIES)
        if unknown and (not names_its_value or any(_is_of_other_queue(name, model) for name in unknown)):
            return self._undecided(f"{_not_in_notation(unknown.values())}; {_REMEDY}", reading(model, sides))
        if len(sides) > 1 and not names_its_value:
            return verdict_on_all([self._decided(read, *link) for link in read.links()])
        value = sides[-1]
        measures = identify(model, value, [*self.assume, *read.conditions])
        if not measures and value.is_Symbol and is_measure(value):
            measures = [value.name]
        if not measures:
            reason = f"it is none of the measures of {model.name}; name the measure that it is meant to be"
            return self._undecided(reason, reading(model, sides))
        first = 1 if names_its_value else 0
        named = replace(
            read,
            sides=[symbol(measures[0]), *sides[first:]],
            relations=read.relations or ["="],
            provisos=[[], *read.provisos[first:]],
        )
        verdict = verdict_on_all([self._decided(named, *link) for link in named.links()])
        identities = (f"this is {name}, the {model[name].meaning}" for name in measures)
        return replace(verdict, hints=(*identities, *verdict.hints))

    def _decided(self, read: _ReadChain, first: int, relation: str, second: int) -> Verdict:
        """The verdict on the link between two sides."""
        builder, notation = read.builder, self.symbols.notation
        used = {typed: builder.table.meanings[key] for key, typed in builder.used.items()}
        left, right = read.sides[first], read.sides[second]
        verdict = decide(
            self.model,
            left,
            right,
            assume=[*self.assume, *read.conditions],
            relation=relation.replace("≈", "="),
            provisos=[*read.provisos[first], *read.provisos[second], *self.symbols.provisos_of(builder.used)],
            approximate=relation == "≈",
            seconds=self.seconds / len(read.relations),
            show=authors_printer(self.model, notation, used),
            reverse=notation.highest_priority == "last",
        )
        return replace(verdict, reading=reading(self.model, [left, right], relation, read.conditions))


def _shares_a_meaning(builder: Builder, guess: Guess) -> bool:
    """Whether a guess gives a symbol the meaning that another symbol of the formula has."""
    meanings = {key: builder.table.meanings[key] for key in builder.used}
    return any(other != key and meanings[other] == guess[key] for key in guess for other in meanings)


def _only_gives_a_count(read: _ReadChain) -> bool:
    """Whether a reading says no more than `c = 1`, as any letter can be made to."""
    return all(side.is_Atom and side.is_integer for side in read.sides)


def _is_of_other_queue(key: str, model: Model) -> bool:
    """Whether a name is labelled with a queue that is not the model, as `W^{M/D/1}` is in a claim about M/M/1."""
    label = re.search(rf"{LABEL}([\w/]+)", key)
    return label is not None and label[1] != model.name.replace("_", "")


def _not_in_notation(names: Iterable[str]) -> str:
    listed = list(names)[:6]
    return f"{', '.join(listed)} {'is' if len(listed) == 1 else 'are'} not in the notation"


def verdict_on_all(verdicts: Sequence[Verdict]) -> Verdict:
    """The verdict on several links: that of the first which fares worst. If all hold, it shows them all."""
    worst = gravest(verdicts)
    if worst.status not in ("proved", "agrees"):
        return worst
    readings = "; ".join(verdict.reading for verdict in verdicts)
    return replace(worst, reading=readings, holds_when=joined_notes(verdict.holds_when for verdict in verdicts))
