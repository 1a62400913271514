"""Checking worked examples: their arithmetic, and their values against the model at the parameters given."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from sympy import Expr

from symq.claims.check import figures, marks, mentions
from symq.claims.check.figures import Figure
from symq.claims.check.formulas import Link
from symq.claims.check.givens import Givens
from symq.claims.check.mentions import KENDALL, tidied
from symq.claims.check.readings import Reading, has_measure
from symq.claims.check.statements import Statement
from symq.claims.check.steps import verdict_on
from symq.claims.check.voting import Ballot
from symq.claims.check.words import concepts
from symq.claims.prove.question import measure_of
from symq.claims.prove.verdict import Counterexample
from symq.claims.verify import showing
from symq.printing.notations.fitting import fit_of
from symq.symbols import ES, quantity, symbol

NEARLY = 0.01  # a value this close to the model's may come from a rounded one before it
_L, _LQ, _W, _WQ, _ADMITTED = map(symbol, ("L", "Lq", "W", "Wq", "throughput"))
# How each mean is usually worked out from another.
_LAWS = {
    _L: (_ADMITTED * _W, _LQ + _ADMITTED * ES),
    _LQ: (_ADMITTED * _WQ, _L - _ADMITTED * ES),
    _W: (_L / _ADMITTED, _WQ + ES),
    _WQ: (_LQ / _ADMITTED, _W - ES),
}
_REFERENCE = re.compile(
    r"(?i)\b(?:eq|fig|tab|sec|ex|ej|part|chap|step|case|page|slide|prob|quest|aufg)\w*\.?\s*\(?[\d.]+\)?|\(\d+\)|\d+\.\d+\.\d+|\[\d+\]|^\s*\d+[.)]"
)


@dataclass
class _Miss:
    """A value that is not the model's. It is refuted only if other values bear out the `unsure` parameters."""

    link: Link
    unsure: set[str]
    doubt: str
    borne_out: set[str]


class Examples(Givens):
    """Is shown each statement in order. `numbers` are those that the section has mentioned."""

    def __init__(self, ballot: Ballot) -> None:
        super().__init__()
        self.ballot = ballot
        self.numbers: frozenset[str] = frozenset()
        self.sound: dict[Expr, float] = {}  # the stated values that are right
        self.letters: dict[str, float] = {}  # the values of letters that mean nothing for the model
        self.misses: list[tuple[Statement, _Miss]] = []

    def enter(self, statement: Statement) -> None:
        """Take note of the prose before a statement."""
        text = _REFERENCE.sub(" ", KENDALL.sub(" ", tidied(statement.prose)))
        numbers = set(re.findall(r"(?<![\w^.])\d+(?:[.,]\d+)?", text))
        if statement.setting.sections != self.sections:
            inside = statement.setting.sections[: len(self.sections)] == self.sections
            self.sections, self.numbers, self.results = statement.setting.sections, frozenset(), {}
            self.borne_out, self.epoch = set(), self.epoch + (not inside)
        known = {f"{x.figure.value:g}" for x in self.given.values()}
        if numbers - known - {"0"} or concepts(marks.prose(statement.prose)) & {"changed", "example"}:
            self.epoch, self.borne_out = self.epoch + 1, set()
        elif "supposing" in concepts(marks.prose(statement.prose)):
            self.epoch, self.borne_out = self.epoch + (len(statement.prose.split()) > 4), set()
        stated = (x.text for side in statement.sides[1:] if side.is_numeric for x in side.tokens if x.kind == "NUM")
        self.numbers = frozenset([*sorted(self.numbers)[:60], *numbers, *stated])

    def check(self, reading: Reading, worked: set[int], wrong: set[int]) -> list[Link]:
        statement = reading.statement
        numeric = [place for place, side in enumerate(statement.sides) if side.is_numeric]
        if not statement.clause.relations or not (numeric or worked):
            if reading.subject is not None and reading.subject.is_Symbol and False in reading.truth.values():
                self.given.pop(reading.subject.name, None)
            return []
        values = {place: self.steps.figure(reading, place) for place in numeric}
        links = [link for place in numeric if place - 1 in values and (link := self.steps.step(reading, place, values))]
        known = [(place, figure) for place, figure in values.items() if figure]
        subject = reading.subject if not statement.sides[reading.head].is_numeric else None
        if statement.key and known and (subject is None or subject.is_number):
            value = known[-1][1].value  # a letter that is not understood may yet be a parameter
            if self.letters.setdefault(statement.key.exact, value) != value:
                self.letters[statement.key.exact], self.epoch, self.borne_out = value, self.epoch + 1, set()
        if subject is None or not known:
            return links + list(self._unchecked(reading, worked))
        sound = all(x.verdict.status != "refuted" for x in links)
        if not wrong and sound and not reading.truth.get(known[-1][0]) and (has_measure(subject) or reading.formulas):
            found = self._against_model(reading, known, bool(links))
            links += found if found or not worked else self._unchecked(reading, worked)
        if has_measure(subject):
            figure = known[-1][1]
            if figure.digits == 1 and (true := self.value(reading.model, subject)[0]) and true.error(figure) < 1e-9:
                figure = Figure.exact(figure.value)  # so that a right 2 does not stand for all from 1 to 3
            self.results[subject], self.last_result = figure, statement.index
        else:
            self.give(reading, subject, known)
        return links

    def _unchecked(self, reading: Reading, worked: set[int]) -> Iterator[Link]:
        for place in sorted(worked)[:1] if reading.is_claim else ():
            true, claimed = (self.value(reading.model, reading.sides[x])[0] for x in (reading.head, place))
            if true and claimed and true.error(claimed) < NEARLY:
                yield Link(place, place, verdict_on(reading, "agrees", "it is right at the parameters given"))
            else:
                yield Link(place, place, verdict_on(reading, "undecided", "it has values in it that were not given"))

    def _against_model(self, reading: Reading, known: Sequence[tuple[int, Figure]], has_arithmetic: bool) -> list[Link]:
        statement, model, subject = reading.statement, self.resized(reading.model), reading.subject
        assert subject is not None
        (place, figure), claim = known[-1], has_measure(subject)
        if not claim and (reading.truth.get(reading.formulas[0]) is not True or has_arithmetic):
            return []
        target = subject if claim else reading.sides[reading.formulas[0]]
        true, names = self.value(model, target, without="" if claim or not subject.is_Symbol else subject.name)
        text = f"{showing.reading(model, [subject])} = {statement.sides[place].text}"

        def link(status: str, reason: str, **more: object) -> list[Link]:
            verdict = verdict_on(reading, status, reason, reading=text, **more)
            return [Link(place * (place > 1), place, replace(verdict, model=verdict.model and model.name))]

        entry = quantity(measure_of(subject) or str(subject))
        factors = (
            1,
            *figures.factors(not entry or bool(entry.time), "%" in statement.trail[:4] or str(subject)[0] in "pPuA"),
        )

        def fits(value: Figure | None) -> bool:
            return value is not None and any(value.times(x).meets(y) for x in factors for _, y in known)

        if true and fits(true):
            self.sound[subject] = figure.value
            self.borne_out |= {*names, "model"} if figure.digits > 1 or true.error(figure) < 1e-9 else set()
            return link("agrees", f"it is right to the digits shown, at {_described(self.inputs(model))}")
        if any(fits(self.value(model, reading.sides[x], own=True)[0]) for x in reading.formulas if x < place):
            return link("agrees", "it follows from the values before it, to the digits shown")
        for other in () if statement.setting.firm or not true or not claim else mentions.usual()[:3]:
            if fits(self.value(other, self.ballot.reader.read(statement, other).subject)[0]):
                (found,) = link("agrees", f"it is right to the digits shown, at {_described(self.inputs(other))}")
                return [replace(found, verdict=replace(found.verdict, model=other.name))]
        is_given = not reading.formulas and not has_arithmetic and bool(statement.cues & {"wanted", "simulated"})
        if not true or is_given:
            quiet = (
                figure.value in (0, 1)
                or bool(fit_of(model).stems)
                or has_arithmetic
                or is_given
                or not claim
                or not statement.setting.models
                or not _is_sure(self.ballot, reading)
            )
            return (
                []
                if quiet
                else link("undecided", f"the parameters of {model.name} are not all given as equations before it")
            )
        error = min(true.times(x).error(figure) for x in factors)
        if error < NEARLY or ("≈" in statement.clause.relations and figure.digits < 2 and error < 0.25):
            return link("approximate", f"it is {true.value:.6g}, so off by {100 * error:.2g}%, more than its rounding")
        if not _is_sure(self.ballot, reading):
            return []
        right = {x: figures.as_number(value) for x, value in self.sound.items() if x in self.results and x != subject}
        if any(
            x.has(*right) and fits(self.value(model, x.xreplace(right))[0]) for x in _LAWS.get(subject, ()) if right
        ):
            return link("approximate", f"it is {true.value:.6g}; this follows from a rounded value before it")
        if (
            "approximately" in statement.cues
            and (reading.formulas or reading.faults)
            or (entry and entry.is_measure and model[entry.name].approximate)
        ):
            return (
                link("approximate", f"{model.name} gives {true.value:.6g}, so it is off by {100 * error:.2g}%")
                if error < 0.5
                else []
            )
        doubt, hints = self._other_readings(reading, fits)
        inputs = self.inputs(model)
        if any(self.given[x].rivalled for x in names) or (
            subject in self.results and not self.results[subject].meets(figure)
        ):
            doubt = doubt or "the text may be comparing several queues"
        unsure = {x for x in names if self.given[x].epoch != self.epoch} | (
            {"model"} if not statement.setting.firm else set()
        )
        timed = [self.given[x].unit for x in names if x in ("lam", "mu", "ES")]
        unsure |= names if None in timed and any(timed) else set()
        unsure |= (
            {"model"}
            if not reading.formulas and not has_arithmetic and figure.digits < 3 and len(statement.lead.split()) > 8
            else set()
        )
        example = Counterexample(
            parameters={x.name: figures.as_number(y.value) for x, y in inputs.items()},
            claimed=figures.as_number(figure.value),
            actual=figures.as_number(true.value),
        )
        correction = f"{statement.sides[reading.head].text} = {figures.like(true.value, figure)}"
        (found,) = link(
            "refuted",
            "it is not the value at the parameters given",
            counterexample=example,
            correction=correction,
            hints=hints,
        )
        self.misses.append((statement, _Miss(found, unsure, doubt, self.borne_out)))
        return []

    def _other_readings(self, reading: Reading, fits: Callable[[Figure | None], bool]) -> tuple[str, tuple[str, ...]]:
        """Why a value that is not the model's may yet be right, and what else it is the value of."""
        statement, model, subject = reading.statement, reading.model, reading.subject
        setting, name = statement.setting, measure_of(subject) or ""
        doubt = statement.doubt or reading.doubt or setting.foreign
        if (statement.cues | setting.cues) & {"denied", "conditioned", "simulated"}:
            doubt = doubt or "the text may not mean the exact value"
        if statement.ragged:
            doubt = doubt or "it has no delimiters, and may go on"
        for rival in setting.models:
            if rival is not model and fits(self.value(rival, self.ballot.reader.read(statement, rival).subject)[0]):
                doubt = doubt or f"it is right for {rival.name}"
        for other in self.ballot.reader.variations(replace(reading, faults={}), guessing=False):
            changed = [key for key, pick in other.picked.items() if pick != reading.picked.get(key, pick)]
            weights = (
                self.ballot.reader.options(key, statement, model).against(other.picked[key])
                + 2 * self.ballot.witnesses(key, reading, other.picked[key])[0]
                for key in changed
            )
            ruled_out = any(x > 1 for x in weights)
            if not ruled_out and fits(self.value(model, other.subject)[0]):
                doubt = doubt or f"it is right if {statement.sides[0].text} means {other.subject}"
        confused = (
            x for x in ("L", "Lq", "W", "Wq") if name in ("L", "Lq", "W", "Wq") and x[0] == name[0] and x != name
        )
        return doubt, tuple(f"this is {x}, not {name}" for x in confused if fits(self.value(model, symbol(x))[0]))

    def settled(self) -> Iterator[tuple[Statement, Link]]:
        """The verdicts on the values that missed, now that those after them are known too."""
        for statement, miss in self.misses:
            verdict = miss.link.verdict
            doubt = miss.doubt or ("the text may have changed the queue" if miss.unsure - miss.borne_out else "")
            if doubt:
                reason = f"{verdict.counterexample} for {verdict.model or 'M/M/1'}; but {doubt}"
                verdict = replace(verdict, status="undecided", reason=reason, counterexample=None, correction="")
            yield statement, replace(miss.link, verdict=verdict)


def _is_sure(ballot: Ballot, reading: Reading) -> bool:
    """Whether it is known what each symbol of a statement means."""
    return all(
        ballot.reader.options(key, reading.statement, reading.model).settled
        or reading.is_true
        or ballot.witnesses(key, reading, None)[0]
        for key in reading.used
    )


def _described(inputs: Mapping[Expr, Figure]) -> str:
    return ", ".join(f"{x} = {figure.value:.6g}" for x, figure in inputs.items())
