"""The verdict on each link of a formula. One is refuted only if no reading that the document allows makes it true."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from sympy import Basic, Eq, Expr, Ge, Gt, Integer, Le, Lt, Piecewise, Rational, S

from symq.checking import Verdict
from symq.checking.question import measure_of
from symq.core.model import Model
from symq.documents import mentions
from symq.documents.marks import BARE, DISPLAY, prose
from symq.documents.meanings import NAMELESS, Meaning
from symq.documents.readings import Reading, changes, holds, is_quantity
from symq.documents.statements import Statement
from symq.documents.voting import Ballot
from symq.documents.words import concepts
from symq.notations import load, tables
from symq.reading.limits import Unreadable
from symq.symbols import ES, Cs, K, N, c, lam, mu, n, rho, symbol
from symq.verifying import showing
from symq.verifying.deciding import decide
from symq.verifying.formula import position


@dataclass(frozen=True)
class Link:
    """The verdict on the sides of a statement from `first` to `last`."""

    first: int
    last: int
    verdict: Verdict


@lru_cache(maxsize=2048)
def _decided(model: Model, left: Expr, right: Expr, assume: tuple, rough: bool, seconds: float, used: tuple) -> Verdict:
    show = showing.authors_printer(model, used[0], dict(used[1:]))
    return decide(model, left, right, assume=assume, approximate=rough, seconds=seconds, show=show, reverse=True)


def shown(reading: Reading, meaning: Meaning) -> str:
    if isinstance(meaning, Statement):
        return meaning.sides[1].text
    return showing.reading(reading.model, [meaning])


class Trial:
    """Settles on a reading of one statement, and judges its links. `worked` are the sides with values put in."""

    def __init__(self, ballot: Ballot, statement: Statement, numbers: frozenset[str]) -> None:
        self.ballot, self.reader, self.statement = ballot, ballot.reader, statement
        self.setting, self.numbers = statement.setting, numbers
        self.reading = ballot.reading(statement)
        self.assume: tuple[Basic, ...] = ()
        self.excuse = ""  # why a link that fails is not refuted
        self.worked: set[int] = set()
        self.wrong: set[int] = set()

    def links(self) -> list[Link]:
        if not self.reading.is_true:
            self._reconsider()
        reading = self.reading
        if not self._is_claim():
            return []
        found: list[Link] = []
        for place in range(len(reading.sides)):
            if place in reading.faults and not self._is_alias(place):
                found.append(self._link(place, self._unread(place)))
            elif place in reading.truth and not (reading.truth[place] is not True and self._is_worked(place)):
                earlier = found[-1] if found and place - 1 in self.wrong else None
                if earlier and holds(reading.model, reading.sides[place - 1], reading.sides[place], self._conditions()):
                    found[-1] = replace(earlier, last=self._link(place, earlier.verdict).last)
                    self.wrong.add(place)
                else:
                    found.append(self._link(place, self._judged(place)))
            elif place in reading.truth:
                self.worked.add(place)
        return found

    def _link(self, place: int, verdict: Verdict) -> Link:
        own = max(place - (self.reading.typed[0] is None), 0)
        return Link(0 if place == 1 else own, own, verdict)

    def _conditions(self) -> tuple[Basic, ...]:
        return (*self.reading.conditions, *self.assume)

    def _is_claim(self) -> bool:
        """Whether it says something of a measure, and is not a definition or about something else."""
        reading, key = self.reading, self.statement.key
        if reading.subject is None:
            return False
        if key and key.exact == "rho" and reading.sides[0] is not None:
            return self._is_misdefined()
        if not reading.is_claim and not (key and self._is_misdefined()):
            return False
        if not reading.is_true and any(x.is_true for x in self._users()):
            return False
        options = self.reader.options(key.exact if key else NAMELESS, self.statement, reading.model)
        if reading.is_true:
            trivial = all(reading.sides[x].count_ops() < 2 and not reading.sides[x].free_symbols - {lam, mu, ES, c, rho} for x in reading.links)  # type: ignore[union-attr]
            return not trivial or not key or options.settled or key.exact not in reading.used
        if not self.statement.clause.relations:
            return bool(reading.truth)
        if key and any(reading.sides[x].has(reading.subject) for x in reading.truth) and not any(reading.truth.values()):  # type: ignore[union-attr]
            return False
        if not key and (not reading.truth or not self.setting.models):
            return False
        placed = bool(self.setting.models) and "laws" != reading.model.name
        known = not key or options.settled or key.exact not in reading.used or self._is_witnessed(key.exact)
        if not self.setting.firm and not any(reading.truth.values()) and not (key and tables.is_firm(key.exact)):
            known = known and all(self._is_known(x) for x in reading.used)
        return (known and (placed or not reading.faults)) or (self.setting.firm and not reading.faults)

    def _users(self) -> list[Reading]:
        """The claims that take this statement for the definition of a symbol."""
        key = self.statement.key.exact if self.statement.key else ""
        users = (x for x in self.ballot.users.around(key, self.statement.index) if x not in self.ballot.late)
        return [x for x in map(self.ballot.reading, users) if x.picked.get(key) is self.statement and x.is_claim]

    def _is_misdefined(self) -> bool:
        """Whether this defines a symbol as other than what the formulas that use it need."""
        reading, key = self.reading, self.statement.key
        assert key
        if reading.is_true or self.excuse or reading.truth.get(1) is not False or self._is_worked(1):
            return False
        own = reading.picked.get(key.exact, self.reader.default(key.exact, self.statement, reading.model))
        misled = self._users()
        mended = [x for x in misled if not x.is_true and self.ballot.reading(x.statement, {key.exact: own}).is_true]
        return len(mended) >= 1 + (key.exact == "rho" and c in reading.model.symbols) and not any(x.is_true for x in misled)

    def _is_alias(self, place: int) -> bool:
        """A side that is only another name, or words, or a limit that defines the measure, claims nothing."""
        side = self.reading.typed[place]
        lone = isinstance(self.reading.faults[place], str) and side is not None and side.text == self.reading.faults[place]
        computed = side is not None and re.search(r"\\(lim|sage|py|Sexpr)(?![a-z])", side.text)
        return side is None or lone or bool(computed) or place < self.reading.head or side.is_numeric or all(x.kind == "TEXT" for x in side.tokens)

    def _is_worked(self, place: int) -> bool:
        """Whether a side has the values of an example in it."""
        side, numeric = self.reading.typed[place], any(x.is_numeric for x in self.statement.sides)
        assert side
        tokens = [x.text for before, x in zip((side.tokens[0], *side.tokens), side.tokens, strict=False) if x.kind == "NUM" and before.kind != "SUB"]
        return any(
            ("." in x and x != "0.5") or (x not in ("0", "1", "2", "100") and (numeric or x in self.numbers)) for x in tokens
        )

    def _is_known(self, key: str) -> bool:
        return self.reader.options(key, self.statement, self.reading.model).settled or self._is_witnessed(key)

    def _is_witnessed(self, key: str) -> bool:
        return self.ballot.witnesses(key, self.reading, None)[0] > 0

    # Other readings.

    def _reconsider(self) -> None:
        base = self.reading
        if len(base.truth) > 1 and not any(x.mends(base) for x in self.reader.variations(base)):
            better = (x for x in self.reader.variations(base, False, 12) if x.improves(base) and self._margin(x, base) >= 0)
            base = self.reading = max(better, key=lambda x: x.score, default=base)
        failing = [x for x, true in base.truth.items() if true is False and not self._is_worked(x)]
        if base.truth and not failing and (any(base.truth.values()) or False in base.truth.values()):
            return
        if base.subject is not None and not base.is_claim and not self.statement.key:
            return
        if failing and self._with_conditions(base, failing):
            return
        if self._with_meanings(base) or (base.truth and not base.is_claim) or self._with_models(base) or not failing:
            return
        if base.ambiguous and (other := self.reader.fresh(self.statement, base.model, base.picked, True)).mends(base):
            right = showing.reading(base.model, [other.subject, other.sides[failing[0]]])
            self.excuse = f"it is ambiguous: wrong as read, but right if it means {right}; add brackets"
        elif special := next(((x,) for x in self._special_cases(base, failing) if self._hold(base, failing, (x,))), ()):
            self.excuse = f"it is right if {showing.reading(base.model, special)} is meant, and otherwise wrong; say so beside it"

    def _hold(self, reading: Reading, places: list[int], extra: tuple[Basic, ...]) -> bool:
        return all(holds(reading.model, reading.subject, reading.sides[x], (*reading.conditions, *extra)) for x in places)

    def _with_conditions(self, base: Reading, failing: list[int]) -> bool:
        """Try the conditions and values that the prose has stated."""
        found = []
        for other in (*self.statement.attached, *reversed(self.statement.nearby)):
            clause = other.clause
            if other.is_chain:
                value = next((x for x in other.sides[1:] if x.is_numeric), other.sides[-1])
                clause = replace(clause, sides=(other.sides[0], value), relations=("=",))
            relation = self.reader.condition(base, [[clause]])
            if relation is not None and relation is not S.true and not any(map(is_quantity, relation.free_symbols)):
                found.append(relation)
            elif relation is None and other in self.statement.attached and other.clause.is_condition:
                base.doubt = base.doubt or "its condition cannot be read"
        values = [x for x in found if isinstance(x, Eq) and x.rhs.is_number]
        tries = [*((x,) for x in found), *zip(found, found[1:], strict=False), tuple(values)]
        self.assume = next((x for x in dict.fromkeys(tries) if x and self._hold(base, failing, x)), ())
        return bool(self.assume)

    def _margin(self, other: Reading, base: Reading) -> int:
        """The evidence for another reading, this formula included, less that against it."""
        margins = [1]
        for key, meaning in changes(other, base).items():
            against, alike = self.ballot.witnesses(key, base, meaning)
            options = self.reader.options(key, self.statement, base.model)
            guessed = meaning in options.guesses and base.picked[key] is not None
            margins.append(1 + alike - against - options.against(meaning) - guessed * (1 + options.settled))
        return min(margins)

    def _with_meanings(self, base: Reading) -> bool:
        for other in self.reader.variations(base):
            if not other.mends(base):
                continue
            changed, margin = changes(other, base), self._margin(other, base)
            if margin > 0 or not base.truth:
                self.reading = other
                return True
            if margin == 0 and not self.excuse:
                meant = " and ".join(f"{other.used[key] or 'it'} means {shown(other, x)}" for key, x in changed.items())
                usual = " and ".join(f"{other.used[key] or 'it'} means {shown(base, base.picked[key])}" for key in changed)
                self.excuse = f"it is right if {meant}, and wrong if {usual}; say which in a symq comment"
        return bool(self.excuse)

    def _with_models(self, base: Reading) -> bool:
        setting, cues = self.setting, self.statement.cues
        loose = not setting.firm or bool(cues & {"supposing"}) or not base.truth
        if not base.truth and not (base.unknown and self.statement.key and self.reader.options(self.statement.key.exact, self.statement, base.model).meanings != (None,) or base.unknown and setting.local):
            return False
        letters = {x.text for side in self.statement.sides[1:] for x in side.tokens if x.kind == "NAME"}
        bounded = base.unknown or letters & {*"KNMkmnBPp", "pi"}  # or else it cannot depend on a capacity or a population
        for model in dict.fromkeys((*setting.models, *(mentions.usual() if loose else ()))):
            if not bounded and model not in setting.models and {K, N} & set(model.symbols):
                continue
            if model is base.model or not self.reader.knows(base, model):
                continue
            first = self.reader.read(self.statement, model)
            varied = self.reader.variations(first, guessing=False, most=8) if first.is_claim else ()
            allowed = (x for x in varied if all(self._is_open(key, first, y) for key, y in changes(x, first).items()))
            other = first if first.mends(base) else next((x for x in allowed if x.mends(base)), None)
            if other is None or not other.is_claim:
                continue
            if model not in setting.models and holds(model, other.subject, S.Zero):
                continue  # where nobody waits, most formulas for the wait come to 0 = 0
            if not base.truth or model in setting.local or not setting.firm or (model in setting.models and not setting.titled):
                self.reading = other
            else:
                self.excuse = f"it is right for {model.name}, and wrong for {base.model.name}; say which in a symq comment"
            return True
        return False

    def _is_open(self, key: str, reading: Reading, meaning: Meaning) -> bool:
        against = self.reader.options(key, self.statement, reading.model).against(meaning)
        return not against and not self.ballot.witnesses(key, reading, meaning)[0]

    def _special_cases(self, base: Reading, failing: list[int]) -> Iterator[Basic]:
        """What an author may have assumed in words that were not understood."""
        exprs = [base.sides[x] for x in failing if x is not None]
        named = {x for expr in exprs for x in expr.free_symbols}  # type: ignore[union-attr]
        free = set(base.model.symbols) - {x for x, _ in base.model.fixed}
        stated = [*self.statement.conditions, *(x for x in self.statement.attached if x.clause.is_condition)]
        if base.subject is not None and not stated and not any(x.has(Piecewise) for x in exprs):  # type: ignore[union-attr]
            if n in named or base.subject.has(n) or base.subject == symbol("p_n"):
                yield from [Ge(n, 1), *([Le(n, c), Lt(n, c), Ge(n, c), Gt(n, c)] if c in base.model.symbols else [])]
            elif c in base.model.symbols and re.search(r"\d", self.statement.sides[0].text):
                yield from (Ge(c, x) for x in range(2, 5) if c in free)
        if K in base.model.symbols and not named & {rho, lam, mu, ES} and not stated:
            yield Eq(rho, 1)
        literals = {x for expr in exprs for x in expr.atoms(Rational) if abs(x) != 1}  # type: ignore[union-attr]
        if not any(map(is_quantity, named)) or literals:
            yield from (Eq(x, y) for x in (c, K, N) if x in free - named for y in range(2, 7))
        if N in free and c in free and c not in named:
            yield Eq(c, N)
        if self.numbers or any(x.is_numeric for x in self.statement.sides) or "example" in self.setting.cues:
            values = {Integer(x) for y in literals for x in (abs(y.p), y.q)} | {S.One}
            yield from (Eq(x, y) for x in (lam, mu, ES) if x in free - named for y in sorted(values)[:3])
        if base.model.name[2:3] == "G" and not any(x.name.startswith(("ES2", "Cs", "var_S", "std_S")) for x in named):
            spreads = (Rational(1, 2), Rational(1, 3), Rational(1, 4), 2, *[0, 1] * ("supposing" in self.statement.cues))
            yield from (Eq(Cs**2, x) for x in spreads)

    # Verdicts.

    def _undecided(self, reason: str, shown: str = "") -> Verdict:
        subject = self.reading.subject
        measure = measure_of(subject) if subject is not None else None
        return Verdict("undecided", shown, reason=reason, model=self.reading.model.name, measure=measure)

    def _unread(self, place: int) -> Verdict:
        fault, side = self.reading.faults[place], self.reading.typed[place]
        assert side
        if isinstance(fault, Unreadable):
            return self._undecided(f"it cannot be read {position(side.source, fault.at)}: {fault}")
        return self._undecided(f"nothing says what {fault} mean{'' if ', ' in fault else 's'} for {self.reading.model.name}")

    def _judged(self, place: int) -> Verdict:
        reading, statement = self.reading, self.statement
        left, right, model = reading.subject, reading.sides[place], reading.model
        between = statement.clause.relations[min(place, reading.head) : max(place, reading.head)]
        rough = "≈" in between or "approximately" in statement.cues | self.setting.cues
        spelt = {key: (typed, reading.table.meanings[key]) for key, typed in reading.used.items() if typed}
        used = tuple((self.ballot.spellings(statement, model) | spelt).values() if reading.truth[place] is False else ())
        used = (*spelt.values(), *used)
        notation = statement.orders.notation or load()
        verdict = _decided(model, left, right, self._conditions(), rough, self.ballot.seconds / 2, (notation, *used))
        if self.setting.chain and verdict.status == "proved" and any("#" in key and key[0] in "lmr" for key in reading.used):
            verdict = self._on_other_chains(place, verdict)
        text = showing.reading(model, [left, right], "≈" if "≈" in between else "=", self._conditions())
        if self.assume and verdict.status in ("proved", "agrees"):
            assumed = " and ".join(showing.reading(model, [x]) for x in self.assume)
            verdict = replace(verdict, holds_when="; ".join(filter(None, (assumed, verdict.holds_when))))
        if verdict.status == "refuted":
            self.wrong.add(place)
            if reason := self.excuse or self._doubt(place, verdict):
                return self._undecided(reason if self.excuse else f"it is wrong for {model.name} as read, but {reason}", text)
        elif verdict.status == "approximate" and not self.setting.models:
            return self._undecided("nothing near it names a model", text)
        typed, (_, equals, right_one) = reading.typed[reading.head], verdict.correction.partition(" = ")
        correction = f"{typed.text}{equals}{right_one}" if equals and typed and is_quantity(left) else verdict.correction
        return replace(verdict, reading=text, correction=correction)

    def _on_other_chains(self, place: int, verdict: Verdict) -> Verdict:
        """A formula for any birth-death chain must hold where the rates vary, too."""
        for model in mentions.models(["M/M/inf", "balking"]):
            first = self.reader.read(self.statement, model)
            if first.truth.get(place) is False and not any(x.truth.get(place) for x in self.reader.variations(first)):
                return _decided(model, first.subject, first.sides[place], first.conditions, False, self.ballot.seconds / 2, (load(),))
        return replace(verdict, status="agrees", reason="it is proved for constant rates, and holds on chains where they vary")

    def _doubt(self, place: int, verdict: Verdict) -> str:
        """Why the reading that was refuted may not be what the author meant."""
        reading, statement, setting = self.reading, self.statement, self.setting
        cues = statement.cues | setting.cues
        if reason := statement.doubt or reading.doubt or setting.foreign:
            return reason
        if cues & {"denied"}:
            return "the text may be showing it as a mistake"
        if cues & {"conditioned"}:
            return "the text may mean a conditional or scaled quantity"
        explained = any(not x.startswith("holds only") for x in verdict.hints)
        varied = concepts(prose(statement.lead)) & {"supposing", "changed"} and not explained and statement.kind != DISPLAY
        if varied or ("particular" in statement.cues and (not explained or measure_of(reading.subject) == "p_n" or "of M/" in str(verdict.hints))):
            return "the text may be speaking of another case"
        if statement.ragged and place == len(reading.sides) - 1:
            return "it has no delimiters, and may go on"
        if statement.kind == BARE and re.search(r"[ρ)a][nkKcN]\b", statement.sides[0].source) and not re.search(r"[\^*·×]", statement.sides[0].source):
            return "its exponents may have been lost"
        for key, typed in reading.used.items():
            options = self.reader.options(key, statement, reading.model)
            guessed = reading.picked.get(key) in options.guesses
            needed = 2 if guessed else not (options.settled or explained)
            if needed and self.ballot.witnesses(key, reading, None)[0] < needed:
                return f"nothing says what {typed or 'it'} means"
        if not statement.clause.relations and not re.search(r"(?i)(\b(is|by|est|es|ist|é)|:)\W*$", statement.label):
            return "the text may mean another quantity"
        if not is_quantity(reading.subject) and not explained and not statement.key:
            return "it may be a step of some other argument"
        support = self.ballot.support(statement, reading.model)
        if setting.firm or (setting.chain and (explained or verdict.model != reading.model.name)) or support >= 2 + (not explained):
            return ""
        if explained and (reading.model in setting.local or (reading.model in setting.models and self.ballot.support(statement, reading.model, True))):
            return ""
        return "nothing near it names that model; name it in a heading or a symq comment"
