"""Reading a statement with one choice of model and meanings, and searching for a choice that makes it true."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import combinations, islice, product

from sympy import Basic, Expr, Indexed, S

from symq.claims.budget import SENSELESS
from symq.claims.check.meanings import NAMELESS, Lexicon, Meaning, Options, adapted, usual
from symq.claims.check.statements import Statement
from symq.claims.verify.deciding import seems_true
from symq.claims.verify.equations import definition
from symq.core.model import Model
from symq.core.nodes import At
from symq.errors import SymqError
from symq.library.catalog import family_of
from symq.parse.building import Builder
from symq.parse.clauses import Side, clauses
from symq.parse.limits import Unreadable
from symq.parse.table import SymbolTable, is_measure
from symq.printing.notations.fitting import fit_of
from symq.symbols import a, c, n, p, rho, symbol, t

Picks = Mapping[str, Meaning]
MAX_TRIALS = 40  # choices of meanings tried for one statement and one model
MAX_SIDES = 40
_WAIT, _BLOCK = symbol("P_wait"), symbol("P_block")


@lru_cache(maxsize=4096)
def holds(model: Model, left: Expr, right: Expr, assume: tuple[Basic, ...] = ()) -> bool | None:
    try:
        return seems_true(model, left, right, assume)
    except (SymqError, *SENSELESS):
        return None


class _Meanings(Mapping[str, Expr]):
    """A symbol table that is filled as it is asked."""

    def __init__(self, reader: "Reader", statement: Statement, model: Model, picks: Picks) -> None:
        self.reader, self.statement, self.model, self.picks = reader, statement, model, picks
        self.values: dict[str, Expr | None] = {}  # type: ignore[assignment]
        self.picked: dict[str, Meaning] = {}
        self.inner: dict[str, str] = {}  # the names within definitions, as typed
        self.doubts: dict[str, str] = {}
        self.table = SymbolTable(self, fit_of(model).numbered)

    def __getitem__(self, key: str) -> Expr:
        if key not in self.values:
            self.values[key] = None  # for a definition that uses itself
            options = self.reader.options(key, self.statement, self.model)
            pick = self.picks[key] if key in self.picks else self.reader.default(key, self.statement, self.model)
            if len(options.meanings) > 1 or options.guesses or not options.settled:
                self.picked[key] = pick
            if isinstance(pick, Statement):
                self.values[key] = self._defined(key, pick, options)
            elif pick is not None:
                self.values[key] = adapted(self.model, pick)
        if (value := self.values[key]) is None:
            raise KeyError(key)
        return value

    def _defined(self, key: str, source: Statement, options: Options) -> Expr | None:
        assert source.key
        for side in (x for x in source.sides[1:] if not x.is_numeric):
            try:
                entry, builder = definition(source.key, side, self.table, slotted=key == source.key.slotted)
            except Unreadable:
                continue
            if key in entry and usual(key, self.model)[:1] in ((a,), (rho,)) and entry[key].is_integer:
                return adapted(self.model, usual(key, self.model)[0])  # a special case, such as a = c - 1
            if not builder.unknown and key in entry:
                same = (
                    x for x in usual(key, self.model) if not x.has(At, n, t, p) and len(entry[key].free_symbols) < 5
                )
                known = (value for x in same if (value := adapted(self.model, x)) is not None)
                value = next((x for x in known if holds(self.model, x, entry[key])), None)
                self.inner |= builder.used if value is None else {}
                return entry[key] if value is None else value
        self.doubts[key] = f"the definition of {source.sides[0].text} on line {source.lines()[0]} cannot be followed"
        return next((adapted(self.model, x) for x in options.meanings if isinstance(x, Expr)), None)

    def __iter__(self) -> Iterator[str]:
        return (key for key, value in self.values.items() if value is not None)

    def __len__(self) -> int:
        return sum(1 for _ in self)


@dataclass(eq=False)
class Reading:
    """`sides` holds each side's expression, or None with the reason in `faults`. The others are compared with `head`.

    The first of the `typed` sides is None if only words name it. `picked` are the meanings that were chosen
    among several, and `used` the symbols that occur, as typed.
    """

    statement: Statement
    model: Model
    table: SymbolTable
    picked: dict[str, Meaning]
    typed: list[Side | None]
    sides: list[Expr] = field(default_factory=list)
    faults: dict[int, str | Unreadable] = field(default_factory=dict)
    used: dict[str, str] = field(default_factory=dict)
    unknown: dict[str, str] = field(default_factory=dict)
    conditions: tuple[Basic, ...] = ()
    doubt: str = ""
    ambiguous: bool = False
    erlangs: bool = False  # whether it relates Erlang's two functions
    letters: dict[str, Expr] = field(default_factory=dict)

    @cached_property
    def head(self) -> int:
        """The first side that is a measure by itself, if there is one, or else the first that names any."""
        known = [(place, x) for place, x in enumerate(self.sides) if x is not None]
        ranked = (x for test in (is_quantity, has_measure) for x, expr in known if test(expr))
        return 0 if self.sides[0] is not None and self.statement.key else next(ranked, known[0][0] if known else 0)

    @property
    def subject(self) -> Expr:
        return self.sides[self.head]

    @cached_property
    def links(self) -> list[int]:
        """The sides that are claimed to equal the head whatever the parameters."""
        subject, found = self.subject, []
        for place, (side, expr) in enumerate(zip(self.typed, self.sides, strict=True)):
            if (
                subject is not None
                and expr is not None
                and place != self.head
                and side
                and not _is_balance(subject, expr)
            ):
                found += [place] if not side.is_numeric or side.text in ("0", "1") else []
        return found

    @property
    def formulas(self) -> list[int]:
        """The links that are not numbers."""
        return [x for x in self.links if not self.sides[x].is_number]

    @cached_property
    def truth(self) -> dict[int, bool | None]:
        """Whether each link seems to hold. A number that does not is left to the check of worked examples."""
        relevant = self.is_claim or (self.statement.key and not self.head and len(self.links) < 4)
        found = {x: holds(self.model, self.subject, self.sides[x], self.conditions) for x in self.links if relevant}
        return {x: true for x, true in found.items() if true or not self.sides[x].is_number}

    @property
    def is_claim(self) -> bool:
        """Whether it says something of a measure, rather than of some other named thing."""
        lettered = not self.statement.key and not self.statement.nameless and all(len(x) == 1 for x in self.used)
        if lettered and not self.statement.setting.cues & {"laws"} and not self.used.keys() & {*"LW"}:
            return False  # an identity in letters that happen to be known
        foreign = self.statement.key and self.head and not is_quantity(self.subject)
        return self.subject is not None and has_measure(self.subject) and not foreign

    @property
    def is_true(self) -> bool:
        return any(self.truth.values()) and False not in self.truth.values()

    @property
    def score(self) -> float:
        return sum(x is True for x in self.truth.values()) / max(len(self.truth), 1)

    def improves(self, other: "Reading") -> bool:
        """Whether this reading is true at some link where the other is false, and fares better on the whole."""
        wrong = (x for x, true in other.truth.items() if true is False and x in self.links)
        better = any(holds(self.model, self.subject, self.sides[x], self.conditions) for x in wrong)
        return better and self.score > other.score and len(self.truth) >= len(other.truth)

    def mends(self, other: "Reading") -> bool:
        """Whether this reading is true wherever the other is false."""
        wrong = [x for x, true in other.truth.items() if true is False]
        places = [other.head if x == self.head else x for x in wrong]
        if not all(x in self.links and holds(self.model, self.subject, self.sides[x], self.conditions) for x in places):
            return False
        return self.is_true


def has_measure(expr: Expr) -> bool:
    return any(map(is_measure, expr.free_symbols)) or any(
        is_measure(x.base.label) or x.base.name in ("W", "Wq", "L", "Lq", "U", "Q") for x in expr.atoms(Indexed)
    )


def is_quantity(expr: Expr) -> bool:
    return is_measure(expr) or (isinstance(expr, Indexed) and has_measure(expr))


def _is_balance(left: Expr, right: Expr) -> bool:
    """Whether an equation relates the probabilities of neighbouring states."""
    one, other = _states(left), _states(right)
    if not one or not other:
        return False
    steps = {x - y for x in one for y in other if x.has(n) and y.has(n)}
    return any(x.is_Integer and x != 0 for x in steps) or not is_measure(left)


def _states(expr: Expr) -> set[Expr]:
    taken = {x: x.args[1] for x in expr.atoms(At) if x.args[0].name == "p_n"}
    rest = expr.xreplace(dict.fromkeys(taken, S.One)).free_symbols
    found = {state for x, state in taken.items() if not any(y.is_Dummy for y in x.free_symbols)}
    return found | {state for name, state in (("p_n", n), ("p0", S.Zero)) if symbol(name) in rest}


class Reader:
    """Reads statements, and remembers. `chosen` holds the meanings that were voted for, by key and model."""

    def __init__(self, lexicon: Lexicon) -> None:
        self.lexicon = lexicon
        self.chosen: dict[tuple[str, Model | None], Meaning] = {}
        self._options: dict[tuple[Statement, Model], dict[str, Options]] = {}
        self._readings: dict[tuple[Statement, Model], list[Reading]] = {}

    def options(self, key: str, statement: Statement, model: Model) -> Options:
        known = self._options.setdefault((statement, model), {})
        if key not in known:
            known[key] = self.lexicon.options(key, statement, model)
        return known[key]

    def default(self, key: str, statement: Statement, model: Model) -> Meaning:
        options = self.options(key, statement, model)
        for voted in (self.chosen.get((key, model)), self.chosen.get((key, None))):
            if voted is not None and voted in (*options.meanings, *options.guesses) and not options.against(voted):
                return voted
        return options.meanings[0]

    def knows(self, reading: Reading, model: Model) -> bool:
        """Whether another model may have a meaning for each name that a reading lacks."""
        keys = (x for key in reading.unknown for x in [(key, re.sub(r"\w$", "#", key), re.sub(r"\(.*\)$", "(#)", key))])
        found = (any(self.options(x, reading.statement, model).meanings != (None,) for x in forms) for forms in keys)
        if fit_of(model).stems:
            return model in reading.statement.setting.models or any(
                x.text in "XZ" for side in reading.statement.sides for x in side.tokens if x.kind == "NAME"
            )
        return sum(not x for x in found) <= any(map(is_moment, reading.unknown))

    def read(self, statement: Statement, model: Model, picks: Picks | None = None) -> Reading:
        picks, earlier = picks or {}, self._readings.setdefault((statement, model), [])
        for reading in earlier:
            wanted = (picks[key] if key in picks else self.default(key, statement, model) for key in reading.picked)
            if all(x == y for x, y in zip(wanted, reading.picked.values(), strict=True)):
                return reading
        earlier.append(self.fresh(statement, model, picks))
        return earlier[-1]

    def fresh(self, statement: Statement, model: Model, picks: Picks, other_way: bool = False) -> Reading:
        meanings = _Meanings(self, statement, model, picks)
        builder = Builder(meanings.table, other_way)
        reading = Reading(statement, model, meanings.table, meanings.picked, list(statement.sides[:MAX_SIDES]))
        if statement.nameless:
            reading.typed[0] = None
            reading.used[NAMELESS] = ""
        for place, side in enumerate(reading.typed):
            builder.unknown, expr = {}, None
            try:
                expr = builder.read(side) if side else meanings.get(NAMELESS)
            except Unreadable as error:
                reading.faults[place] = error
            if builder.unknown:
                reading.unknown |= builder.unknown
                reading.faults[place], expr = ", ".join(list(builder.unknown.values())[:6]), None
            reading.sides.append(expr)
        if _relates_erlangs(reading):
            other, kind = (_WAIT, "C") if family_of(model) == "M/M/c/c" else (_BLOCK, "B")
            function = {other: _erlang(kind)}
            reading.sides[1:] = [x if x is None else x.xreplace(function) for x in reading.sides[1:]]
            reading.erlangs = True
        reading.ambiguous, reading.letters = builder.ambiguous, builder.letters
        conditions = [self.condition(reading, [x], builder) for x in _grouped(statement)]
        reading.conditions = (*statement.orders.assume, *(x for x in conditions if x is not None))
        reading.used |= {**meanings.inner, **builder.used}
        doubts = (meanings.doubts.get(key) or self.options(key, statement, model).doubt for key in reading.used)
        reading.doubt = "its condition cannot be read" if None in conditions else next(filter(None, doubts), "")
        reading.doubt = reading.doubt or next((x for key, x in meanings.doubts.items() if "(" in key), "")
        reading.doubt = "two terms do not settle how its series goes on" if builder.sketchy else reading.doubt
        return reading

    def condition(self, reading: Reading, groups: Sequence[Sequence], builder: Builder | None = None) -> Basic | None:
        """Clauses as a relation between the parameters, if they are one."""
        if builder is None:
            builder = Builder(reading.table)
            builder.letters = dict(reading.letters)
        builder.unknown, clauses = {}, [clause for group in groups for clause in group]
        try:
            found = builder.condition(clauses)
        except (Unreadable, TypeError):
            return None
        return None if builder.unknown or found is S.false else found

    def variations(self, reading: Reading, guessing: bool = True, most: int = MAX_TRIALS) -> Iterator[Reading]:
        """The readings that differ from one in the meanings of a symbol, then of two, and so on."""
        statement, model = reading.statement, reading.model
        others: dict[str, list[Meaning]] = {}
        for key, pick in reading.picked.items():
            options = self.options(key, statement, model)
            if key in reading.used or key in reading.unknown or (pick is None and len(options.meanings) > 1):
                guessed = guessing and (key in reading.unknown or pick in options.guesses or _is_head(key, statement))
                others[key] = [
                    x for x in (*options.meanings, *options.guesses * guessed) if x != pick and x is not None
                ]
        needed = [key for key in reading.unknown if others.get(key)]
        if not needed and len(reading.sides) - len(reading.faults) < 2 and not any(map(is_moment, reading.unknown)):
            return
        if len(reading.unknown) > 2 and len(reading.sides) - len(reading.faults) < 2:
            return
        needed = needed if len(reading.sides) - len(reading.faults) < 2 else []
        free = [key for key in others if key not in needed and others[key]]
        changes = (
            dict(zip(keys, meanings, strict=True))
            for count in range(not needed, 4)
            for some in combinations(free, count)
            for meanings in product(*(others[key] for key in (*needed, *some)))
            for keys in [(*needed, *some)]
        )

        def guesses(change: Picks) -> int:
            return sum(pick in self.options(key, statement, model).guesses for key, pick in change.items())

        for change in islice((x for x in islice(changes, 20 * MAX_TRIALS) if guesses(x) < 2), most):
            yield self.read(statement, model, {**{key: reading.picked[key] for key in others}, **change})


def _relates_erlangs(reading: Reading) -> bool:
    """Whether both waiting and blocking are named. M/M/c has only the one, and M/M/c/c only the other."""
    named = {x for side in reading.sides if side is not None for x in side.free_symbols}
    return {_WAIT, _BLOCK} <= named and family_of(reading.model) in ("M/M/c", "M/M/c/c")


def _erlang(kind: str) -> Expr:
    (side,) = clauses(f"{kind}(c, a)")[0].sides
    return Builder(SymbolTable({"c": c, "a": a})).read(side)


def is_moment(key: str) -> bool:
    return key.startswith(("E(", "Var(", "sigma", "P(", "Pr("))


def _is_head(key: str, statement: Statement) -> bool:
    return statement.key is not None and statement.key.exact == key


def _grouped(statement: Statement) -> list[list]:
    """A statement's conditions. Those joined by "or" are one."""
    groups: list[list] = []
    for clause in statement.conditions:
        if clause.link == "or" and groups:
            groups[-1].append(clause)
        else:
            groups.append([clause])
    return groups


def changes(reading: Reading, base: Reading) -> dict[str, Meaning]:
    """The meanings in which a reading differs from another."""
    return {
        key: pick for key, pick in reading.picked.items() if key in reading.used and base.picked.get(key, pick) != pick
    }
