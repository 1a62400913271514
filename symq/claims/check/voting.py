"""Choosing each statement's model, and each symbol's meaning, so that as many formulas as possible hold."""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Sequence

from sympy import Expr

from symq.claims.budget import OutOfTime, budget
from symq.claims.check import mentions
from symq.claims.check.glossary import Dated
from symq.claims.check.meanings import MEANS, Meaning
from symq.claims.check.readings import Picks, Reader, Reading, changes
from symq.claims.check.statements import Statement
from symq.claims.check.words import concepts
from symq.claims.verify import symbol_tables
from symq.core.model import Model
from symq.parse.table import is_measure
from symq.symbols import c, symbol

WITNESSES = 6  # formulas on each side of one that are asked what a symbol means
ROUNDS = 2
_ERLANG_MODELS = {symbol("P_wait"): "M/M/c", symbol("P_block"): "M/M/c/c"}


class Ballot:
    """`models` holds the model of each statement. `late` are the statements that ran out of time.

    `unit_service` says that the document somewhere takes the mean service time as 1.
    """

    def __init__(self, reader: Reader, statements: Sequence[Statement], seconds: float) -> None:
        self.reader, self.seconds = reader, seconds
        self.models: dict[Statement, Model] = {}
        self.late: set[Statement] = set()
        self.segments: defaultdict[int, list[Statement]] = defaultdict(list)
        self.users: Dated[Statement] = Dated()
        self.formulas: list[Statement] = []
        for statement in statements:
            if is_symbolic(statement, self.formulas[-1] if self.formulas else None):
                self.formulas.append(statement)
        self.unit_service = any(x.key and x.key.exact in ("mu", "E(S)") and x.sides[-1].text == "1" for x in statements)
        self.symbolic = set(self.formulas)
        for statement in statements:
            self.segments[statement.setting.segment].append(statement)
        for _ in range(ROUNDS):
            self._choose_models()
            self._choose_meanings()
        self._choose_models()

    def candidates(self, statement: Statement) -> tuple[Model, ...]:
        setting = statement.setting
        return setting.models if setting.firm else tuple(dict.fromkeys((*setting.models, *mentions.usual()[:4])))

    def reading(self, statement: Statement, picks: Picks | None = None) -> Reading:
        return self.reader.read(statement, self.models[statement], picks)

    def _score(self, statement: Statement, model: Model, picks: Picks | None = None) -> float:
        if statement not in self.late:
            try:
                with budget(self.seconds):
                    reading = self.reader.read(statement, model, picks)
                    return reading.score * (1 if reading.is_claim else 0.5)
            except OutOfTime:
                self.late.add(statement)
        return 0

    def _mended(self, statement: Statement, model: Model) -> Picks | None:
        """The fewest changes of meaning that make a statement true."""
        if statement not in self.late:
            try:
                with budget(self.seconds):
                    base = self.reader.read(statement, model)
                    if not base.is_claim and not statement.key:
                        return None
                    found = (
                        base if base.is_true else next((x for x in self.reader.variations(base) if x.mends(base)), None)
                    )
                    if not found and len(base.truth) > 1:
                        found = next((x for x in self.reader.variations(base, False, 8) if x.improves(base)), None)
                    return changes(found, base) if found else None
            except OutOfTime:
                self.late.add(statement)
        return None

    def _is_open(self, statement: Statement, model: Model, other: Model) -> bool:
        """Whether a statement fails for one model in a way that another might mend."""
        if self._score(statement, model) == 1 or statement in self.late:
            return False
        reading = self.reader.read(statement, model)
        if not reading.truth:
            return bool(reading.unknown) and self.reader.knows(reading, other)
        return reading.is_claim and not reading.is_true

    def _choose_models(self) -> None:
        for statements in self.segments.values():
            formulas = [x for x in statements if x in self.symbolic]
            totals: dict[Model, float] = {}
            for model in self.candidates(statements[0]):
                best = max(totals, key=totals.__getitem__, default=None)
                if best is None or any(
                    self._score(x, model) > self._score(x, best) for x in formulas if self._is_open(x, best, model)
                ):
                    totals[model] = sum(self._score(x, model) for x in formulas)
            for statement in statements:
                setting, own = statement.setting, self.candidates(statement)
                margin = {x: 1.5 * (setting.titled and x in setting.local) + 0.5 * (x in setting.models) for x in own}
                tagged = own[0] not in self.candidates(statements[0])[:1]
                ranked = sorted(own, key=lambda x: -totals.get(x, -2) - margin[x] - 100 * (tagged and x is own[0]))
                self.models[statement] = self._readable(statement, ranked) if statement in self.symbolic else ranked[0]
        self.users = Dated()
        for statement in (x for x in self.formulas if x not in self.late):
            reading = self.reading(statement)
            for key in reading.picked.keys() & {*reading.used, *reading.unknown}:
                self.users.add(key, statement.index, statement)

    def _readable(self, statement: Statement, ranked: Sequence[Model]) -> Model:
        """The first model that has all the quantities that a statement names."""
        self._score(statement, ranked[0])  # which reads it within the time allowed
        if statement in self.late:
            return ranked[0]
        first = self.reader.read(statement, ranked[0])
        if first.erlangs and first.subject in _ERLANG_MODELS:
            own = mentions.models([_ERLANG_MODELS[first.subject]])[0]
            return next((x for x in ranked if x.title == own.title), own)
        ranked = [x for x in ranked if x is ranked[0] or x in statement.setting.local or not statement.setting.titled]
        able = (x for x in ranked if self.reader.knows(first, x) and not self.reader.read(statement, x).unknown)
        return next(able, ranked[0]) if first.unknown else ranked[0]

    def _choose_meanings(self) -> None:
        """Try each change that mends a formula, and then the commonest ones together; keep those that gain."""
        proposals: Counter[tuple[Model, tuple[tuple[str, Meaning], ...]]] = Counter()
        first: dict[tuple, Statement] = {}
        for statement in self.formulas:
            if picks := self._mended(statement, self.models[statement]):
                proposal = (self.models[statement], tuple(picks.items()))
                proposals[proposal] += 1
                first.setdefault(proposal, statement)
        for proposal, _ in proposals.most_common():
            self._try(dict(proposal[1]), proposal[0], first[proposal])
        for model in dict.fromkeys(model for model, _ in proposals):
            own = [x for x, _ in proposals.most_common() if x[0] is model]
            if len(own) > 1:
                self._try({key: pick for _, picks in reversed(own) for key, pick in picks}, model, first[own[0]])

    def _try(self, picks: Picks, model: Model, near: Statement) -> None:
        chosen = self.reader.chosen
        lasting = any(pick in MEANS and self.reader.default(key, near, model) in MEANS for key, pick in picks.items())
        for scope in (model,) if set(picks) == {"rho"} else (None,) if lasting else (None, model):
            affected = {x for key in picks for x in self.users.around(key, near.index, 5 * WITNESSES)}
            affected = {x for x in affected if scope in (None, self.models[x])}
            before, kept = sum(self._score(x, self.models[x]) for x in affected), dict(chosen)
            chosen |= {(key, model if key == "rho" else scope): pick for key, pick in picks.items()}
            if sum(self._score(x, self.models[x]) for x in affected) > before + 1e-9:
                return
            chosen.clear()
            chosen |= kept

    def witnesses(self, key: str, reading: Reading, meaning: Meaning) -> tuple[int, int]:
        """How many other formulas hold only if a symbol is not given a meaning, and how many only if it is."""
        statement = reading.statement
        against: set[tuple[Expr, ...]] = set()
        alike: set[tuple[Expr, ...]] = set()
        local = key == "rho" or not {meaning, reading.picked.get(key)} & MEANS
        for other in self.users.around(key, statement.index, WITNESSES):
            model = self.models[other]
            options = self.reader.options(key, other, model)
            if other is statement or other in self.late or (local and model.title != reading.model.title):
                continue
            if meaning is None and self.reading(other).table.meanings.get(key) != reading.table.meanings.get(key):
                continue
            if meaning is None or meaning in (*options.meanings, *options.guesses):
                gain = self._score(other, model, {key: meaning}) - self._score(other, model)
                if gain:
                    (alike if gain > 0 else against).add(tuple(self.reading(other).sides))
        return len(against), len(alike - {tuple(reading.sides)})

    def _around(self, statement: Statement) -> list[Statement]:
        place = bisect_left(self.formulas, statement.index, key=lambda x: x.index)
        return self.formulas[max(place - 3 * WITNESSES, 0) : place + 3 * WITNESSES]

    def is_choice(self, statement: Statement) -> bool:
        """Whether a statement is one of three or more answers to a question, of which one at most is right."""
        around = self._around(statement)
        if statement not in around or not statement.key:
            return False

        def follows(place: int) -> bool:
            one, other = around[place - 1 : place + 1]
            unlabelled = not re.search(r"[^\W\d]{2}", other.prose) and not other.conditions
            return one.key == other.key and one.index + 1 == other.index and one.line != other.line and unlabelled

        first = last = around.index(statement)
        while first and follows(first):
            first -= 1
        while last + 1 < len(around) and follows(last + 1):
            last += 1
        asked = "?" in around[first].prose or "denied" in concepts(around[first].prose)
        right = sum(self._score(x, self.models[x]) == 1 for x in around[first : last + 1])
        return last - first >= 2 and right < 2 and asked

    def spellings(self, statement: Statement, model: Model) -> dict[str, tuple[str, Expr]]:
        """How the true formulas near a statement write the quantities of a model, by key."""
        found: dict[str, tuple[str, Expr]] = {}
        for other in sorted(self._around(statement), key=lambda x: -abs(x.index - statement.index)):
            if self._score(other, self.models[other]) and (
                self.models[other] is model or c not in self.models[other].symbols
            ):
                reading = self.reading(other)
                meant = {key: (typed, reading.table.meanings[key]) for key, typed in reading.used.items() if typed}
                found |= {key: x for key, x in meant.items() if self.models[other] is model or is_measure(x[1])}
        return found

    def support(self, statement: Statement, model: Model, whole_run: bool = False) -> int:
        """How many other formulas of a statement's section, or of any near it, hold for a model."""
        others = [x for x in self._around(statement) if whole_run or x.setting.sections == statement.setting.sections]
        return sum(
            x is not statement and self.models[x] is model and self._score(x, model) > 0 and self.reading(x).is_claim
            for x in others
        )


def _is_about_queues(statement: Statement) -> bool:
    """Whether a model is being spoken of, or else the statement has the field's own symbols."""
    setting, key = statement.setting, statement.key
    if setting.firm or setting.chain or setting.local or (key and symbol_tables.is_firm(key.exact) and setting.models):
        return True
    greek = any(x.text in ("lambda", "mu", "rho") for side in statement.sides for x in side.tokens)
    return (bool(setting.models) or statement.topical) and (greek or statement.topical)


def is_symbolic(statement: Statement, last: Statement | None) -> bool:
    """Whether a statement is an equation about queues with names on two sides. `last` is the last that was."""
    named = sum(not x.is_numeric and bool(x.tokens) for x in statement.sides[statement.nameless :]) + statement.nameless
    listed = last and last.index + 1 == statement.index and last.setting.segment == statement.setting.segment
    if not _is_about_queues(statement) and not (listed and statement.setting.models and len(statement.prose) < 20):
        return False
    implicit = named == 1 and not statement.key and statement.sides[-1].text == "1"
    return statement.is_chain and not statement.skipped and (named > 1 or implicit or statement.sides[0].text == "1")
