"""Checking worked examples: their arithmetic, and their values against the model at the parameters given."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from sympy import Expr, Float, Rational, Symbol, sqrt

from symq.checking import At, Verdict
from symq.checking.question import measure_of
from symq.checking.verdict import Counterexample
from symq.core.model import Model
from symq.core.parameters import accepted, bind, isolate
from symq.documents import figures, marks
from symq.documents.figures import CLOSE, CONVERSIONS, Figure, printed
from symq.documents.formulas import Link
from symq.documents.mentions import KENDALL, tidied
from symq.documents.readings import Reading, has_measure
from symq.documents.statements import Statement
from symq.documents.voting import Ballot
from symq.documents.words import concepts
from symq.errors import SymqError
from symq.notations.fitting import fit_of
from symq.reading.limits import Unreadable
from symq.reading.table import is_measure
from symq.symbols import ES, ES2, K, N, a, c, lam, mu, quantity, rho, symbol
from symq.verifying import showing

NEARLY = 0.01  # a value this close to the model's may come from a rounded one before it
_SPREADS = {ES2 - ES**2: "var_S", sqrt(ES2 - ES**2): "std_S", symbol("Cs") ** 2: "Cs2"}
# A new value for a parameter replaces these too.
_REPLACES = {
    "lam": "rho a", "mu": "ES rho a", "ES": "mu rho a", "c": "rho", "rho": "a", "a": "rho",
    **dict.fromkeys(("ES2", "Cs", "Cs2", "var_S", "std_S"), "ES2 Cs Cs2 var_S std_S"),
}  # fmt: skip
_REFERENCE = re.compile(
    r"(?i)\b(?:eq|fig|tab|sec|ex|ej|part|chap|step|case|page|slide|prob|quest|aufg)\w*\.?\s*\(?[\d.]+\)?|\(\d+\)|\d+\.\d+\.\d+|\[\d+\]|^\s*\d+[.)]"
)


@dataclass(frozen=True)
class _Given:
    figure: Figure
    unit: float | None
    statement: Statement
    epoch: int


@dataclass
class _Miss:
    """A value that is not the model's. It is refuted only if the parameters in `unsure` are borne out by other values."""

    link: Link
    unsure: set[str]
    doubt: str
    borne_out: set[str]


@dataclass
class Examples:
    """Is shown each statement in order. An epoch ends wherever the prose may have changed a parameter."""

    ballot: Ballot
    given: dict[str, _Given] = field(default_factory=dict)
    results: dict[Expr, Figure] = field(default_factory=dict)
    exact: set[str] = field(default_factory=set)
    rounded: set[str] = field(default_factory=set)
    numbers: frozenset[str] = frozenset()
    borne_out: set[str] = field(default_factory=set)
    sections: tuple[int, ...] = ()
    epoch: int = 0
    misses: list[tuple[Statement, _Miss]] = field(default_factory=list)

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
        values = {place: self._figure(reading, place) for place in numeric}
        links = [link for place in numeric if place - 1 in values and (link := self._arithmetic(reading, place, values))]
        known = [(place, figure) for place, figure in values.items() if figure]
        subject = reading.subject if not statement.sides[reading.head].is_numeric else None
        if subject is None or not known:
            return links + list(self._unchecked(reading, worked))
        sound = all(x.verdict.status != "refuted" for x in links)
        if not wrong and sound and not reading.truth.get(known[-1][0]) and (has_measure(subject) or reading.formulas):
            found = self._against_model(reading, known, bool(links))
            links += found if found or not worked else self._unchecked(reading, worked)
        if has_measure(subject):
            self.results[subject] = known[-1][1]
        else:
            self._give(reading, subject, known)
        return links

    def _unchecked(self, reading: Reading, worked: set[int]) -> Iterator[Link]:
        for place in sorted(worked)[:1] if reading.is_claim else ():
            true, claimed = (self._value(reading.model, reading.sides[x])[0] for x in (reading.head, place))
            if true and claimed and true.error(claimed) < NEARLY:
                yield Link(place, place, self._verdict(reading, "agrees", "it is right at the parameters given"))
            else:
                yield Link(place, place, self._verdict(reading, "undecided", "it has values in it that were not given"))

    def _verdict(self, reading: Reading, status: str, reason: str, /, **more: object) -> Verdict:
        subject = reading.subject
        measure = measure_of(subject) if subject is not None and not subject.is_number else None
        model = reading.model.name if reading.statement.setting.models else ""
        return Verdict(status, reason=reason, model=model, measure=measure, **more)  # type: ignore[arg-type]

    # Arithmetic.

    def _figure(self, reading: Reading, place: int, other_way: bool = False) -> Figure | None:
        statement = reading.statement
        side, rough = statement.sides[place], "≈" in statement.clause.relations[max(place - 1, 0) : place]
        if figure := printed(side, rough):
            return figure
        try:
            expr, inputs, builder = figures.with_literals(side, reading.table, self.exact, self.rounded, other_way)
        except Unreadable:
            return None
        return None if builder.unknown else figures.spread(lambda values: figures.number(expr, values), inputs)

    def _arithmetic(self, reading: Reading, place: int, values: Mapping[int, Figure | None]) -> Link | None:
        statement, left, right = reading.statement, values[place - 1], values[place]
        one, other = statement.sides[place - 1], statement.sides[place]
        rough, text = statement.clause.relations[place - 1] == "≈", f"{_plain(reading, place - 1)} = {other.text}"

        def link(status: str, reason: str, **more: object) -> Link:
            return Link(place - (place == 1), place, self._verdict(reading, status, reason, reading=text, **more))

        if not left or not right:
            fault = reading.faults.get(place if left else place - 1, "it has no value")
            return link("undecided", f"it cannot be worked out: {fault}") if reading.is_claim or "limit" in str(fault) else None
        if left.step and right.step and (place == 1 or one.unit != other.unit) and not left.meets(right):
            converted = any(left.times(x).meets(right) for x in _factors(True, True))
            return link("agrees", "it is the same in other units") if converted and place > 1 else None
        if left.meets(right):
            exact = left.error(right) < figures.SLACK or left.value == right.value
            if right.step:
                (self.exact if exact and left.is_exact else self.rounded).add(other.tokens[0].text)
            return link("proved", "the arithmetic is exact") if exact else link("agrees", "it is right to the digits shown")
        united = bool(one.unit or other.unit or re.match(r"\s*[^\W\d]", statement.trail))
        percent = bool(re.search("%|per ?cent|pour ?cent", f"{one.source} {statement.lead} {statement.trail[:12]}"))
        if any(left.times(x).meets(right) for x in _factors(united, percent)):
            return link("agrees", "it is right to the digits shown, in other units")
        error = left.error(right)
        near = error < CLOSE and (not right.step or abs(left.value - right.value) < 3 * right.step)
        if near or (rough and right.digits < 3 and error < 0.1):
            return link("approximate", f"it is {left.value:.6g}, so off by {100 * error:.2g}%, more than its rounding")
        if doubt := self._arithmetic_doubt(reading, place, left, right):
            return link("undecided", f"it comes to {left.value:.6g}, but {doubt}")
        example = Counterexample(parameters={}, claimed=_sympy(right.value), actual=_sympy(left.value))
        correction = f"{one.text} = {_like(left.value, right)}"
        return link("refuted", "the arithmetic is wrong", counterexample=example, correction=correction)

    def _arithmetic_doubt(self, reading: Reading, place: int, left: Figure, right: Figure) -> str:
        statement = reading.statement
        first = statement.sides[place].tokens[0]
        opening = printed(replace(statement.sides[place], tokens=(first,)))
        others = [self._figure(reading, x, True) for x in (place - 1, place)]
        if "denied" in statement.cues | statement.setting.cues or re.search(r"\bp?mod\b|\\equiv|≡", statement.sides[0].source):
            return "the text may not mean it as plain arithmetic"
        if not right.step and opening and opening.meets(left):
            return "the next step goes on from that"
        if any(left.times(x).meets(right) for x in _factors(True, True)):
            return "the units may differ"
        if (statement.ragged and place == len(statement.sides) - 1) or (statement.kind == marks.BARE and place == 1 and re.search(r"[\d)+*/×x-]\s*\w*\s*$", statement.lead)):
            return "it has no delimiters, and may be part of more"
        if any(x.unit for x in statement.sides[place - 1 : place + 1]) and statement.sides[place - 1].unit != statement.sides[place].unit and left.step:
            return "the units may differ"
        if re.search(r"\d[,.]\d{3}(?!\d)", statement.sides[place - 1].text) and "," in statement.sides[0].source:
            return "its commas can be read in two ways"
        return "it can be read in two ways" if others[0] and others[1] and others[0].meets(others[1]) else ""

    # Parameters.

    def _give(self, reading: Reading, subject: Expr, known: Sequence[tuple[int, Figure]]) -> None:
        statement, (place, figure) = reading.statement, known[-1]
        side = statement.sides[place]
        if not known[0][1].step and known[0][1].meets(figure):
            figure = known[0][1]
        elif figure.step and not reading.formulas and len(known) == 1 and "≈" not in statement.clause.relations:
            if not re.search(r"(33|67|66|17|83|\.\d{3})$", side.text) or "." not in side.text:
                figure = Figure.exact(figure.value)
                self.exact.add(side.tokens[0].text)
        elif figure.digits == 1 and "≈" not in statement.clause.relations and len(known) == 1:
            figure = Figure.exact(figure.value)
        subject = symbol(_SPREADS[subject]) if subject in _SPREADS else fit_of(reading.model).shortened(subject)
        if len(subject.free_symbols) != 1:
            self.epoch += 1
            return
        (x,), value = subject.free_symbols, Symbol("value")
        root = isolate(subject - value, x) if x.is_Symbol else None
        found = root is not None and figures.spread(lambda values: figures.number(root, values), {value: figure})
        entry = quantity(str(x))
        if not found or not entry or x.name in ("n", "t", "p", "z", "s"):
            return
        found = Figure.exact(round(found.value)) if x.is_integer and found.value.is_integer() else found
        if x in (rho, a) and (derived := self._value(reading.model, x, without=x.name)[0]) and derived.meets(known[-1][1]):
            self.borne_out |= {"lam", "mu", "ES"} if not reading.formulas or len(known) == 1 else set()
            return
        if x in (rho, a):
            self.given.pop("lam", None)
        if x.name not in self.given or not self.given[x.name].figure.meets(found):
            self.results, self.borne_out = {}, set()
            for name in _REPLACES.get(x.name, "").split():
                if name in self.given and (name not in ("rho", "a") or self.given[name].statement.lines()[0] < statement.lines()[0] - 3 or x.name in self.given):
                    del self.given[name]
        unit = figures.seconds(side.unit or re.split(r"[.,;\x01-\x03]", statement.trail)[0]) if entry.time else None
        self.given[x.name] = _Given(found, unit, statement, self.epoch)

    def _inputs(self, model: Model, without: str = "") -> dict[Expr, Figure]:
        """The given values that a model takes, in one unit of time, leaving out those that follow from later ones."""
        names = accepted(model[model.measures[0]]).keys() - {x.name for x, _ in model.fixed} - {without}
        given = {name: x for name, x in self.given.items() if name in names and (name != "c" or c in model.symbols)}
        if "lam" in given and given.keys() & {"mu", "ES"} and (c not in model.symbols or "c" in given or dict(model.fixed).get(c)):
            given = {name: x for name, x in given.items() if name not in ("rho", "a")}
        units = [x.unit for x in given.values() if x.unit]
        powers = {name: entry.time if (entry := quantity(name)) else 0 for name in given}
        return {symbol(name): x.figure.times((x.unit / units[0]) ** powers[name] if x.unit else 1) for name, x in given.items()}

    def _value(self, model: Model, expr: Expr | None, own: bool = False, without: str = "") -> tuple[Figure | None, set[str]]:
        """The value at the parameters given, and their names. With `own`, a measure has the value that the text gave it."""
        if expr is None or fit_of(model).stems:
            return None, set()
        stated = {x: figure for x, figure in self.results.items() if own and expr.has(x) and is_measure(x)}
        stand_ins = {x: Symbol(f"stated{place}") for place, x in enumerate(stated)}
        inputs, expr = self._inputs(model, without), expr.xreplace(stand_ins)
        found = figures.spread(lambda values: _at(model, expr, values), inputs | {stand_ins[x]: y for x, y in stated.items()})
        return found, {x.name for x in inputs}

    # Values.

    def _against_model(self, reading: Reading, known: Sequence[tuple[int, Figure]], has_arithmetic: bool) -> list[Link]:
        statement, model, subject = reading.statement, reading.model, reading.subject
        assert subject is not None
        (place, figure), claim = known[-1], has_measure(subject)
        if not claim and (reading.truth.get(reading.formulas[0]) is not True or has_arithmetic):
            return []
        target = subject if claim else reading.sides[reading.formulas[0]]
        true, names = self._value(model, target, without="" if claim or not subject.is_Symbol else subject.name)
        text = f"{showing.reading(model, [subject])} = {statement.sides[place].text}"

        def link(status: str, reason: str, **more: object) -> list[Link]:
            return [Link(place * (place > 1), place, self._verdict(reading, status, reason, reading=text, **more))]

        entry = quantity(measure_of(subject) or str(subject))
        factors = (1, *_factors(not entry or bool(entry.time), "%" in statement.trail[:4] or str(subject)[0] in "pPuA"))

        def fits(value: Figure | None) -> bool:
            return bool(value) and any(value.times(x).meets(y) for x in factors for _, y in known)  # type: ignore[union-attr]

        if fits(true):
            self.borne_out |= {*names, "model"} if figure.digits > 1 or true.error(figure) < 1e-9 else set()  # type: ignore[union-attr]
            return link("agrees", f"it is right to the digits shown, at {_described(self._inputs(model))}")
        if any(fits(self._value(model, reading.sides[x], own=True)[0]) for x in reading.formulas if x < place):
            return link("agrees", "it follows from the values before it, to the digits shown")
        is_given = not reading.formulas and not has_arithmetic and bool(statement.cues & {"wanted", "simulated"})
        if not true or is_given:
            quiet = figure.value in (0, 1) or bool(fit_of(model).stems) or has_arithmetic or is_given or not claim or not statement.setting.models or not _is_sure(self.ballot, reading)
            return [] if quiet else link("undecided", f"the parameters of {model.name} are not all given as equations before it")
        error = min(true.times(x).error(figure) for x in factors)
        if error < NEARLY or ("≈" in statement.clause.relations and figure.digits < 2 and error < 0.25):
            return link("approximate", f"it is {true.value:.6g}, so off by {100 * error:.2g}%, more than its rounding")
        if not _is_sure(self.ballot, reading):
            return []
        if "approximately" in statement.cues and (reading.formulas or reading.faults) or (entry and entry.is_measure and model[entry.name].approximate):
            return link("approximate", f"{model.name} gives {true.value:.6g}, so it is off by {100 * error:.2g}%") if error < 0.5 else []
        doubt, hints = self._other_readings(reading, fits)
        inputs = self._inputs(model)
        unsure = {x for x in names if self.given[x].epoch != self.epoch} | ({"model"} if not statement.setting.firm else set())
        timed = [self.given[x].unit for x in names if x in ("lam", "mu", "ES")]
        unsure |= names if None in timed and any(timed) else set()
        unsure |= {"model"} if not reading.formulas and not has_arithmetic and figure.digits < 3 and len(statement.lead.split()) > 8 else set()
        example = Counterexample(parameters={x.name: _sympy(y.value) for x, y in inputs.items()}, claimed=_sympy(figure.value), actual=_sympy(true.value))
        correction = f"{statement.sides[reading.head].text} = {_like(true.value, figure)}"
        (found,) = link("refuted", "it is not the value at the parameters given", counterexample=example, correction=correction, hints=hints)
        self.misses.append((statement, _Miss(found, unsure, doubt, self.borne_out)))
        return []

    def _other_readings(self, reading: Reading, fits) -> tuple[str, tuple[str, ...]]:  # type: ignore[no-untyped-def]
        """Why a value that is not the model's may yet be right, and what else it is the value of."""
        statement, model, subject = reading.statement, reading.model, reading.subject
        setting, name = statement.setting, measure_of(subject) or ""
        doubt = statement.doubt or reading.doubt or setting.foreign
        if (statement.cues | setting.cues) & {"denied", "conditioned", "simulated"}:
            doubt = doubt or "the text may not mean the exact value"
        if statement.ragged:
            doubt = doubt or "it has no delimiters, and may go on"
        for other in setting.models:
            if other is not model and fits(self._value(other, self.ballot.reader.read(statement, other).subject)[0]):
                doubt = doubt or f"it is right for {other.name}"
        for other in self.ballot.reader.variations(replace(reading, faults={}), guessing=False):
            changed = [key for key, pick in other.picked.items() if pick != reading.picked.get(key, pick)]
            weights = (
                self.ballot.reader.options(key, statement, model).against(other.picked[key])
                + 2 * self.ballot.witnesses(key, reading, other.picked[key])[0]
                for key in changed
            )
            ruled_out = any(x > 1 for x in weights)
            if not ruled_out and fits(self._value(model, other.subject)[0]):
                doubt = doubt or f"it is right if {statement.sides[0].text} means {other.subject}"
        confused = (x for x in ("L", "Lq", "W", "Wq") if name in ("L", "Lq", "W", "Wq") and x[0] == name[0] and x != name)
        return doubt, tuple(f"this is {x}, not {name}" for x in confused if fits(self._value(model, symbol(x))[0]))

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
        ballot.reader.options(key, reading.statement, reading.model).settled or reading.is_true or ballot.witnesses(key, reading, None)[0]
        for key in reading.used
    )


def _at(model: Model, expr: Expr, values: Mapping[Expr, float]) -> float | None:
    given = {x.name: int(y) if x in (c, K, N) and y == int(y) else f"{y:.15g}" for x, y in values.items() if quantity(x.name)}
    try:
        taken = {x: model[x.args[0].name].evaluate(17, **given, **{x.argument.name: _argument(model, x, values)}) for x in expr.atoms(At)}
        expr = expr.xreplace(taken)
        taken = {x: model[x.name].evaluate(17, **given) for x in expr.free_symbols if is_measure(x)}
        expr = expr.xreplace({**dict(model.fixed), **taken})
        if expr.free_symbols - values.keys():
            expr = expr.xreplace(bind(model["utilization" if model.offers("utilization") else "L"], given))
    except (SymqError, TypeError):
        return None
    return figures.number(expr, {x: y for x, y in values.items() if expr.has(x)})


def _argument(model: Model, node: At, values: Mapping[Expr, float]) -> Expr:
    return node.args[1].xreplace({**dict(model.fixed), **{x: _sympy(y) for x, y in values.items()}})


def _factors(units: bool, percent: bool) -> list[float]:
    sizes = [*CONVERSIONS * units, *[100] * percent]
    return [*sizes, *(1 / x for x in sizes)]


def _sympy(value: float) -> Expr:
    """A short decimal as a fraction, and any other as it is."""
    exact = Fraction(value).limit_denominator(1000)
    return Rational(exact.numerator, exact.denominator) if abs(exact - value) <= 1e-12 * abs(value) else Float(value)


def _like(value: float, figure: Figure) -> str:
    return f"{value:.{max(figure.digits, 3)}g}"


def _plain(reading: Reading, place: int) -> str:
    text = re.sub(r"\\(?:left|right|[,;! ])", "", reading.statement.sides[place].text)
    return re.sub(r"\\times|\\cdot", "*", text)


def _described(inputs: Mapping[Expr, Figure]) -> str:
    return ", ".join(f"{x} = {figure.value:.6g}" for x, figure in inputs.items())
