"""The verdict on each link of a formula. One is refuted only if no reading that the document allows makes it true."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from sympy import Basic, Expr, Max, Min, S, Sum
from sympy.core.relational import Relational

from symq.claims.check import mentions
from symq.claims.check.glossary import phrase_before
from symq.claims.check.marks import BARE, DISPLAY, prose
from symq.claims.check.meanings import MEANS, NAMELESS, adapted
from symq.claims.check.readings import Reading, has_measure, holds, is_quantity
from symq.claims.check.rereading import Rereading
from symq.claims.check.statements import Statement
from symq.claims.check.voting import Ballot
from symq.claims.check.words import concepts, is_plain
from symq.claims.prove import Verdict
from symq.claims.prove.question import measure_of
from symq.claims.verify import showing, symbol_tables
from symq.claims.verify.deciding import decide
from symq.claims.verify.formula import position
from symq.core.model import Model
from symq.parse.limits import Unreadable
from symq.printing.notations import load
from symq.printing.notations.fitting import fit_of
from symq.symbols import ES, ES2, c, lam, mu, n, rho, symbol

# A parameter that is small, large or tends to a limit. A limit in time is only the steady state.
_LIMIT = re.compile(
    r"\\(?:ll|gg)\b|[≪≫]|<<|>>|(?:rho|lambda|mu|[ρλμ]|\b[acsmkKN])\s*(?:\\to|\\(?:right|up|down)arrow|→|->)"
    r"\s*(?:[01](?![.,]?\d|\s*[-+/]\s*[\w(\\])|\+?(?:∞|\\?inf))"
)


@dataclass(frozen=True)
class Link:
    """The verdict on the sides of a statement from `first` to `last`."""

    first: int
    last: int
    verdict: Verdict


@lru_cache(maxsize=2048)
def _decided(model: Model, left: Expr, right: Expr, assume: tuple, rough: bool, seconds: float, used: tuple) -> Verdict:
    show = showing.authors_printer(model, used[0], dict(used[1:]))
    series = [sum(x.has(S.Infinity) for x in node.limits) for node in right.atoms(Sum)]
    if max(series, default=0) > 1 and any(x.symbol == rho for x in model.definitions):
        light = decide(model, left, right, assume=(*assume, 4 * rho < 1), seconds=seconds, diagnose=False)
        if light.status in ("proved", "agrees"):  # power series that are equal near 0 are equal wherever they converge
            return light
    return decide(model, left, right, assume=assume, approximate=rough, seconds=seconds, show=show, reverse=True)


class Trial(Rereading):
    """Judges the links of one statement. `worked` are the sides with values put in, and `wrong` those that fail."""

    def __init__(self, ballot: Ballot, statement: Statement, numbers: frozenset[str]) -> None:
        super().__init__(ballot, statement, numbers)
        self.worked: set[int] = set()
        self.wrong: set[int] = set()

    def links(self) -> list[Link]:
        if not self.reading.is_true:
            self.reconsider()
        reading = self.reading
        if not self._is_claim():
            return []
        found: list[Link] = []
        for place in range(len(reading.sides)):
            if place in reading.faults and not self._is_alias(place):
                found.append(self._link(place, self._unread(place)))
            elif place in reading.truth and not (reading.truth[place] is not True and self.is_worked(place)):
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
        return Link(0 if place == 1 else place, place, verdict)

    def _conditions(self) -> tuple[Basic, ...]:
        return (*self.reading.conditions, *self.assume)

    def _is_claim(self) -> bool:
        """Whether it says something of a measure, and is not a definition or about something else."""
        reading, key = self.reading, self.statement.key
        if reading.subject is None:
            return False
        if key and key.exact == "rho" and reading.sides[0] is not None:
            measured = reading.is_true and any(has_measure(reading.sides[x]) for x in reading.truth)
            return measured or self._is_misdefined()
        if not reading.is_claim and not (key and self._is_misdefined()):
            return False
        if not reading.is_true and any(x.is_true for x in self._users()):
            return False
        options = self.reader.options(key.exact if key else NAMELESS, self.statement, reading.model)
        if reading.is_true:
            trivial = all(
                reading.sides[x].count_ops() < 2 and not reading.sides[x].free_symbols - {lam, mu, ES, c, rho}
                for x in reading.links
            )
            return not trivial or not key or options.settled or key.exact not in reading.used
        if self.statement.nameless:
            return bool(reading.truth)
        if (
            key
            and any(reading.sides[x].has(reading.subject) for x in reading.truth)
            and not any(reading.truth.values())
        ):
            return False
        if not key and (False not in reading.truth.values() or not self.setting.models):
            return False
        placed = bool(self.setting.models) and reading.model.name != "laws"
        known = not key or options.settled or key.exact not in reading.used or self._is_witnessed(key.exact)
        if not self.setting.firm and not any(reading.truth.values()) and not (key and symbol_tables.is_firm(key.exact)):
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
        if reading.is_true or self.excuse or reading.truth.get(1) is not False or self.is_worked(1):
            return False
        own = reading.picked.get(key.exact, self.reader.default(key.exact, self.statement, reading.model))
        misled = self._users()
        mended = [x for x in misled if not x.is_true and self.ballot.reading(x.statement, {key.exact: own}).is_true]
        return len(mended) >= 1 + (key.exact == "rho" and c in reading.model.symbols) and not any(
            x.is_true for x in misled
        )

    def _is_alias(self, place: int) -> bool:
        """A side that is only another name, or words, or a limit that defines the measure, claims nothing."""
        side = self.reading.typed[place]
        lone = (
            isinstance(self.reading.faults[place], str) and side is not None and side.text == self.reading.faults[place]
        )
        computed = side is not None and re.search(r"\\(lim|sage|py|Sexpr)(?![a-z])", side.text)
        return (
            side is None
            or lone
            or bool(computed)
            or place < self.reading.head
            or side.is_numeric
            or all(x.kind == "TEXT" for x in side.tokens)
        )

    def _is_known(self, key: str) -> bool:
        return self.reader.options(key, self.statement, self.reading.model).settled or self._is_witnessed(key)

    def _is_witnessed(self, key: str) -> bool:
        return self.ballot.witnesses(key, self.reading, None)[0] > 0

    def _undecided(self, reason: str, shown: str = "") -> Verdict:
        subject = self.reading.subject
        measure = measure_of(subject) if subject is not None else None
        return Verdict("undecided", shown, reason=reason, model=self.reading.model.name, measure=measure)

    def _unread(self, place: int) -> Verdict:
        fault, side = self.reading.faults[place], self.reading.typed[place]
        assert side
        if isinstance(fault, Unreadable):
            return self._undecided(f"it cannot be read {position(side.source, fault.at)}: {fault}")
        return self._undecided(
            f"nothing says what {fault} mean{'' if ', ' in fault else 's'} for {self.reading.model.name}"
        )

    def _judged(self, place: int) -> Verdict:
        reading, statement = self.reading, self.statement
        left, right, model = reading.subject, reading.sides[place], reading.model
        between = statement.clause.relations[min(place, reading.head) : max(place, reading.head)]
        rough = "≈" in between or "approximately" in statement.cues | self.setting.cues
        text = showing.reading(model, [left, right], "≈" if "≈" in between else "=", self._conditions())
        if not reading.truth[place] and not rough and (self.excuse or self.setting.foreign):
            self.wrong.add(place)
            return self._undecided(
                self.excuse or f"it does not hold for {model.name}, but {self.setting.foreign}", text
            )
        spelt = {key: (typed, reading.table.meanings[key]) for key, typed in reading.used.items() if typed}
        used = tuple(
            (self.ballot.spellings(statement, model) | spelt).values() if reading.truth[place] is False else ()
        )
        used = (*spelt.values(), *used)
        notation = statement.orders.notation or load()
        verdict = _decided(model, left, right, self._conditions(), rough, self.ballot.seconds / 2, (notation, *used))
        if (
            self.setting.chain
            and verdict.status == "proved"
            and any("#" in key and key[0] in "lmr" for key in reading.used)
        ):
            verdict = self._on_other_chains(place, verdict)
        if self.assume and verdict.status in ("proved", "agrees"):
            assumed = " and ".join(showing.reading(model, [x]) for x in self.assume)
            verdict = replace(verdict, holds_when="; ".join(filter(None, (assumed, verdict.holds_when))))
        if verdict.status == "refuted":
            self.wrong.add(place)
            if reason := self.excuse or self._doubt(place, verdict):
                return self._undecided(
                    reason if self.excuse else f"it is wrong for {model.name} as read, but {reason}", text
                )
        elif verdict.status == "approximate" and not self.setting.models:
            return self._undecided("nothing near it names a model", text)
        typed, (_, equals, right_one) = reading.typed[reading.head], verdict.correction.partition(" = ")
        correction = (
            f"{typed.text}{equals}{right_one}" if equals and typed and is_quantity(left) else verdict.correction
        )
        return replace(verdict, reading=text, correction=correction)

    def _on_other_chains(self, place: int, verdict: Verdict) -> Verdict:
        """A formula for any birth-death chain must hold where the rates vary, too."""
        for model in mentions.models(["M/M/inf", "balking"]):
            first = self.reader.read(self.statement, model)
            if first.truth.get(place) is False and not any(x.truth.get(place) for x in self.reader.variations(first)):
                return decide(model, first.subject, first.sides[place], assume=first.conditions, diagnose=False)
        return replace(
            verdict, status="agrees", reason="it is proved for constant rates, and holds on chains where they vary"
        )

    def _is_of_part(self, place: int) -> bool:
        reading = self.reading
        parts = {"L": (lam * ES, symbol("Lq")), "W": (ES, symbol("Wq"))}.get(str(reading.subject), ())
        return any(holds(reading.model, adapted(reading.model, x) or x, reading.sides[place]) for x in parts)

    def _doubt(self, place: int, verdict: Verdict) -> str:
        """Why the reading that was refuted may not be what the author meant."""
        reading, statement, setting = self.reading, self.statement, self.setting
        cues = statement.cues | setting.cues
        if reason := statement.doubt or reading.doubt or setting.foreign:
            return reason
        if setting.titled and not reading.erlangs and reading.model not in (*setting.local, *setting.models[:1]):
            return "the heading names another model"
        chosen = (*reading.conditions, *reading.sides[place].atoms(Max, Min, Relational))
        if any(x.free_symbols & MEANS for x in chosen):
            return "it may be about random variables, and not their means"
        ranged = any(x.has(n) for x in (*self._conditions(), *reading.sides[place].atoms(Relational)))
        if reading.truth[place] and not ranged and verdict.counterexample and "n" in verdict.counterexample.parameters:
            return (
                f"it fails only for some states, such as n = {verdict.counterexample.parameters['n']}; give its range"
            )
        if cues & {"denied"}:
            return "the text may be showing it as a mistake"
        if self.ballot.is_choice(statement):
            return "it may be one of the answers offered to a question"
        if _LIMIT.search(f"{statement.lead} {statement.trail}"):
            return "the text may be speaking of a limit"
        if measure_of(reading.subject) in ("p_n", "p0") and re.match(r"[GDEH]\w*/", reading.model.name):
            return "it may be about the states that arrivals find"
        if "little" in cues and cues & {"server", "inqueue"} and self._is_of_part(place):
            return "Little's law may be applied to the servers or the queue alone"
        if fit_of(reading.model).stems and reading.used.keys() & {"m", "c"} and "server" in cues:
            return "a station may have several servers"
        loose = statement.key and not symbol_tables.is_firm(statement.key.exact) and reading.subject in MEANS
        if loose and "odd" in concepts(phrase_before(statement.label)):
            return "the text may mean another quantity"
        if cues & {"conditioned"}:
            return "the text may mean a conditional or scaled quantity"
        explained = any(not x.startswith("holds only") for x in verdict.hints)
        varied = (
            concepts(prose(statement.lead)) & {"supposing", "changed"} and not explained and statement.kind != DISPLAY
        )
        if varied or (
            "particular" in statement.cues
            and (not explained or measure_of(reading.subject) == "p_n" or "of M/" in str(verdict.hints))
        ):
            return "the text may be speaking of another case"
        if statement.ragged and place == len(reading.sides) - 1:
            return "it has no delimiters, and may go on"
        if (
            statement.kind == BARE
            and re.search(r"[ρ)a][nkKcN]\b", statement.sides[0].source)
            and not re.search(r"[\^*·×]", statement.sides[0].source)
        ):
            return "its exponents may have been lost"
        for key, typed in reading.used.items():
            options = self.reader.options(key, statement, reading.model)
            guessed = reading.picked.get(key) in options.guesses
            meaning = reading.table.meanings[key]
            if meaning == ES and key.startswith("E(") and reading.sides[place].has(ES2):
                continue  # its second moment is beside it
            stray = statement.key is not None and key != statement.key.exact and is_quantity(meaning)
            stray = stray and (key, meaning) != ("U", symbol("utilization"))
            needed = 2 if guessed else not (options.settled or (explained and not stray))
            if needed and self.ballot.witnesses(key, reading, None)[0] < needed:
                return f"nothing says what {typed or 'it'} means"
        introduced = re.search(r"(?i)(\b(is|by|est|es|ist|é)|:)\W*$", statement.label)
        if statement.nameless and not (introduced and is_plain(phrase_before(statement.label))):
            return "the text may mean another quantity"
        if not is_quantity(reading.subject) and not explained and not statement.key:
            return "it may be a step of some other argument"
        support = self.ballot.support(statement, reading.model)
        if (
            setting.firm
            or (setting.chain and (explained or verdict.model != reading.model.name))
            or support >= 2 + (not explained)
        ):
            return ""
        if explained and (
            reading.model in setting.local
            or (reading.model in setting.models and self.ballot.support(statement, reading.model, setting.continued))
        ):
            return ""
        return "nothing near it names that model; name it in a heading or a symq comment"
