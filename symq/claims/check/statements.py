"""The equations of a document in order, each with its place, the words around it and its setting."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from pathlib import Path

from symq.claims.check import marks, tables
from symq.claims.check.bare import with_bare_maths
from symq.claims.check.directives import Orders, directive
from symq.claims.check.marks import (
    BARE,
    CELL,
    DIRECTIVE,
    DISPLAY,
    END,
    FAULT,
    HEADING,
    MATHS,
    MINOR,
    ROW,
    Origin,
    Passage,
)
from symq.claims.check.mentions import KENDALL, mention, tidied
from symq.claims.check.settings import SENTENCE_END, Setting, Tracker
from symq.claims.check.words import concepts
from symq.claims.verify.equations import equations, key_of_side
from symq.core.model import Model
from symq.errors import SymqError, UnreadableInput
from symq.parse.clauses import EQUALITIES, Clause, Side, clauses
from symq.parse.keys import Key
from symq.parse.limits import Unreadable
from symq.parse.spellings import LINKS

_RELATED = re.compile(r"[=≈≃≅≠<>≤≥≡∈]|\\(?:approx|simeq|cong|equiv|[lg]eq?(?:slant)?|[lg]t|neq?|in|coloneqq)(?![a-z])")
_GOES_ON = re.compile(
    r"(?:\s|&|\\q?quad|\\begin\{\w+\*?\}|\\displaystyle)*(?:[=≈+]|\\approx|\\times|\\cdot\b|-(?=[ \\]))"
)
_UNFINISHED = re.compile(r"(?:[=≈+]|\\approx|\\times|\\cdot)\s*$")
_TAGGED = re.compile(r"[_^]\{((?:[^{}]|\{[^{}]*\})*/(?:[^{}]|\{[^{}]*\})*)\}")
_EVENT = re.compile(r"(?:P|\\?Pr|Prob) ?[(\[]((?:[^\W\d]+ )+[^\W\d]+) ?[)\]]")
_WORD = re.compile(r"[^\W\d_]{3,}|[\u3040-\u9fff]")
_COMMA = re.compile(r"(?<![\d,(])0,\d|\d\{,\}\d|[=≈]\s*\d+,\d{1,2}(?![\d,])")
_OF_QUEUES = {"server", "customer", "waiting", "service", "utilization", "throughput", "response", "laws", "system"}
TOPICAL = 12  # passages for which a word about queues keeps them the topic
MAX_CELLS = 2000
MAX_SENTENCE = 600
NEARBY = 8  # conditions and values remembered from earlier in a section


@dataclass(eq=False)
class Statement:
    """One chain of equalities, or one condition. It is `nameless` if only words say what its left side is.

    `line` is that of the start of the maths that it is in. `lead` and `trail` are the rest of its sentence, `label` the
    words just before it, and `prose` all the text since the statement before. `nearby` are the statements that may be
    its conditions. It is `topical` if queues were lately spoken of, and `ragged` if its end may have been missed.
    `doubt` is a reason not to refute it.
    """

    clause: Clause
    conditions: list[Clause]
    origin: Origin
    line: int
    setting: Setting
    orders: Orders
    index: int = 0
    kind: str = DISPLAY
    lead: str = ""
    label: str = ""
    trail: str = ""
    prose: str = ""
    remarks: str = ""
    nearby: list["Statement"] = field(default_factory=list)
    attached: list["Statement"] = field(default_factory=list)
    nameless: bool = False
    ragged: bool = False
    doubt: str = ""
    fault: Unreadable | None = None
    skipped: bool = False
    topical: bool = False

    @property
    def sides(self) -> tuple[Side, ...]:
        return self.clause.sides

    @cached_property
    def key(self) -> Key | None:
        return key_of_side(self.sides[0]) if self.clause.relations and not self.nameless else None

    @cached_property
    def cues(self) -> frozenset[str]:
        """The concepts in its sentence."""
        return concepts(marks.prose(f"{self.lead} {self.remarks} {self.trail}"))

    @property
    def is_chain(self) -> bool:
        return not self.fault and all(x in EQUALITIES for x in self.clause.relations)

    def line_at(self, offset: int) -> int:
        return self.origin.line(self.line + self.sides[0].source.count("\n", 0, offset))

    def lines(self, first: int = 0, last: int = -1) -> tuple[int, int]:
        """Where some of its sides begin and end."""
        return self.line_at(self.sides[first].start), self.line_at(self.sides[last].end)


def _runs(clause: Clause) -> Iterator[Clause]:
    """The parts of a chain that are joined by equalities only. A chain of inequalities is one condition."""
    if not set(clause.relations) & set(EQUALITIES):
        yield clause
        return
    start = 0
    for place, relation in enumerate((*clause.relations, "")):
        if relation not in EQUALITIES:
            if place > start:
                yield replace(clause, sides=clause.sides[start : place + 1], relations=clause.relations[start:place])
            start = place + 1


def _joined(passages: Iterable[Passage]) -> Iterator[Passage]:
    """The passages with their undelimited maths marked, and each formula that goes on in the next made one."""
    held: Passage | None = None
    for passage in passages:
        if passage.kind not in (DIRECTIVE, ROW):
            passage = replace(passage, text=with_bare_maths(passage.text))
        opening = MATHS.match(passage.text)
        if held and opening and held.origin is passage.origin and held.kind not in (HEADING, ROW, DIRECTIVE):
            gap = passage.line - held.line - held.text.count("\n")
            ended = re.search(rf"{END}[\s\d.()]*$", held.text[-30:])
            if (
                ended
                and gap < 6
                and passage.kind != ROW
                and (_GOES_ON.match(opening[2]) or _UNFINISHED.search(held.text[-30:][: ended.start()]))
            ):
                held = replace(held, text=held.text + "\n" * gap + passage.text)
                continue
        if held:
            yield held
        held = passage
    if held:
        yield held


def _merged(text: str) -> str:
    def joined(match: re.Match[str]) -> str:
        goes_on = _GOES_ON.match(text, match.end()) or _UNFINISHED.search(
            text[max(match.start() - 12, 0) : match.start()]
        )
        return f" {marks.newlines(match[0])} " if goes_on else match[0]

    return re.sub(rf"{END}\s*(?:\(?[\d.]+\)?\s*)?[\x01-\x03]", joined, text)


def _sentence_before(text: str) -> str:
    return SENTENCE_END.split(text[-MAX_SENTENCE:].rstrip(" .\n"))[-1]


class Collector:
    """Walks the passages once. `texts` holds each passage's text, with the number of the statement that comes next."""

    def __init__(self, orders: Orders, model: Model | None, folder: Path) -> None:
        self.statements: list[Statement] = []
        self.texts: list[tuple[int, str]] = []
        self.tracker, self.orders, self.folder = Tracker(model, model), orders, folder
        self.notes: list[str] = []
        self.skips: list[tuple[Origin, int, int]] = []
        self.pending, self.previous, self.doubt = "", "", ""
        self.nearby: list[Statement] = []
        self.last: list[Statement] = []  # those of the last formula, while its sentence may go on
        self.decimal_comma = False
        self.since = TOPICAL  # passages since queues were last spoken of

    def collect(self, passages: Sequence[Passage]) -> None:
        commas = sum(len(_COMMA.findall(x.text)) for x in passages)
        self.decimal_comma = 4 * commas > sum(len(re.findall(r"(?<![\d.])0\.\d", x.text)) for x in passages)
        for is_row, run in groupby(_joined(passages), lambda x: x.kind == ROW):
            for table in tables.apart(list(run)) if is_row else ():
                self._table(table)
            for passage in () if is_row else run:
                self._passage(passage)
        for origin, line, place in self.skips:
            self._skip(origin, line, self.statements[max(place - 20, 0) : place + 200])

    def _skip(self, origin: Origin, line: int, near: Sequence[Statement]) -> None:
        """Skip the formulas on a line, or else the next one."""
        near = [x for x in near if x.origin is origin and x.lines()[1] >= line]
        chosen = [x for x in near if x.lines()[0] <= line]
        if near and not chosen:
            within = origin.line(near[0].line) < line
            chosen = [x for x in near if (x.lines()[0] == near[0].lines()[0] if within else x.line == near[0].line)]
        for statement in chosen:
            statement.skipped = True

    def _table(self, rows: Sequence[Passage]) -> None:
        if sum(row.text.count(CELL) + 1 for row in rows) > MAX_CELLS:
            place = f"{rows[0].origin.file}:{rows[0].origin.line(rows[0].line)}"
            self.notes.append(f"{place}: this table was not read: it has more than {MAX_CELLS:,} cells")
            return
        tracker, nearby, previous = self.tracker, self.nearby, self.previous
        for group in tables.groups(rows):
            self.tracker, self.nearby, self.previous, self.last = tracker.aside(), list(nearby), "", []
            self.doubt = "the table does not say which queue this is" if group.unclear else ""
            if (found := mention(group.title)).named or found.described:
                self.tracker.heading(MINOR + 1, group.title)
            self.pending += f" {group.title}. "
            for passage in group.passages:
                self._passage(replace(passage, text=with_bare_maths(passage.text)), group.title)
        self.tracker, self.nearby, self.previous, self.doubt = tracker, nearby, previous, ""

    def _directive(self, passage: Passage) -> None:
        moved, _, text = passage.text.rpartition(CELL)
        line = passage.origin.line(passage.line + int(moved or 0))
        try:
            found = directive(text, self.orders, self.folder)
        except SymqError as error:
            raise UnreadableInput(f"{passage.origin.file}:{line}: {error}", text) from None
        self.orders = found.orders
        if found.model or found.automatic:
            self.tracker.order(found.model)
        if found.skip:
            self.skips.append((passage.origin, line, len(self.statements)))

    def _passage(self, passage: Passage, title: str = "") -> None:
        if passage.kind == DIRECTIVE:
            return self._directive(passage)
        text = _merged(passage.text)
        self.texts.append((len(self.statements), text))
        spoken = concepts(marks.prose(text))
        self.since = 0 if "subject" in spoken or "little" in spoken or len(spoken & _OF_QUEUES) > 1 else self.since + 1
        if passage.kind == HEADING:
            self.tracker.heading(passage.level, text)
            self.nearby, self.last, self.previous = [], [], ""
            self.orders = replace(self.orders, assume=()) if self.orders.assume else self.orders
        elif len(_WORD.findall(marks.prose(text))) > 5:
            self.tracker.opening(text)
            self.tracker.passage()
        opening = re.match(r"[\W\d]*([^\W\d]+)", marks.prose(text[:80]))
        if not (opening and LINKS.get(opening[1].lower()) in ("if", "where")):
            self.last = []
        place, line = 0, passage.line
        for match in MATHS.finditer(text):
            if _RELATED.search(match[2]) or FAULT in match[2] or match[1] == DISPLAY:
                self._between(text[place : match.start()], passage.kind)
                line += text.count("\n", place, match.start())
                self._formula(match, passage.origin, line, text[place : match.start()], title)
                place, line = match.end(), line + match[0].count("\n")
        self._between(text[place:], passage.kind)
        if _WORD.search(marks.prose(text)):
            self.previous = "" if place and (passage.kind == marks.ITEM or text.endswith(".")) else text
        elif place:
            self.previous = (
                f"{self.previous[-MAX_SENTENCE:]} ="  # it still leads up to the next formula, but does not name it
            )
        return None

    def _between(self, text: str, kind: str) -> None:
        if kind != HEADING:
            self.tracker.prose(text)
        self.pending = f"{self.pending} {text}"[-4 * MAX_SENTENCE :]
        if SENTENCE_END.search(f"{END}{text}"):
            self.last = []

    def _formula(self, match: re.Match[str], origin: Origin, line: int, before: str, title: str) -> None:
        text, source = match.string, match[2]
        lead = _sentence_before(text[max(match.start() - MAX_SENTENCE, 0) : match.start()])
        introduced = (
            len(before) == match.start()
            and not _RELATED.search(self.previous[-80:])
            and not self.previous.endswith((".", "。"))
        )
        label = self.previous if introduced and not _WORD.search(marks.prose(before)) else before
        lead = lead if len(_WORD.findall(marks.prose(lead))) > 1 else f"{_sentence_before(self.previous)} {lead}"
        after = text[match.end() : match.end() + MAX_SENTENCE]
        ended = re.search(r"\.\s*$", source) and match[1] == DISPLAY
        trail = "" if ended else SENTENCE_END.split(END + after)[0][1:]
        remarks = " ".join([title, *re.findall(r"\\(?:text[a-z]*|mbox|tag)\{([^{}]*)\}", source)])
        self.tracker.prose(remarks)
        setting = self.tracker.setting()
        if source_models := _tagged(source):
            source = _TAGGED.sub(lambda x: " " * len(x[0]) if KENDALL.search(tidied(x[1])) else x[0], source)
        elif KENDALL.search(tidied(source)):
            source_models = mention(source).named
        if source_models:
            setting = replace(
                setting, models=tuple(dict.fromkeys((*source_models, *setting.models))), local=source_models
            )
        doubt = (
            "it compares several models" if len(source_models) > 2 or len(set(_tagged(match[2]))) > 1 else self.doubt
        )
        blank = Statement(
            Clause((Side((), source, 0),), ()),
            [],
            origin,
            line,
            setting,
            self.orders,
            kind=match[1],
            lead=lead,
            trail=trail,
            remarks=remarks,
            doubt=doubt,
            skipped=self.orders.off,
            topical=self.since < TOPICAL,
        )
        found = list(self._statements(blank, source, _sentence_before(label)))
        if found and match[1] == BARE:
            found[-1].ragged = _is_ragged(after)
        self._enter(found)
        if ended:
            self.last = []

    def _statements(self, blank: Statement, source: str, label: str) -> Iterator[Statement]:
        try:
            if FAULT in source:
                raise Unreadable(source.split(FAULT)[1], source.index(FAULT))
            found = equations(clauses(source, self.decimal_comma))
        except Unreadable as error:
            yield replace(blank, fault=error)
            return
        for place, equation in enumerate(found):
            clause = equation.clause
            words = clause.words or (label if place == 0 else "")
            if not clause.relations and (len(found) > 1 or not _is_compound(clause.sides[0])):
                continue
            if not clause.relations:
                clause = Clause((replace(clause.sides[0], tokens=()), *clause.sides), ("=",))
            elif event := _EVENT.fullmatch(tidied(clause.sides[0].text)):
                words = f"probability {event[1]}:"
            elif not clause.sides[0].tokens:
                words += ":"
            nameless = not clause.sides[0].tokens or _EVENT.fullmatch(tidied(clause.sides[0].text))
            for run in _runs(clause):
                whole = run.sides[0] is clause.sides[0]
                trail = blank.trail if place == len(found) - 1 else ""
                doubt = blank.doubt or ("" if whole or clause.relations[0] != "~" else "it is a limit")
                statement = replace(blank, clause=run, conditions=equation.conditions, label=words * whole, doubt=doubt)
                statement.nameless = bool(nameless) and whole
                statement.remarks, statement.trail = f"{blank.remarks} {blank.trail}", trail
                yield statement

    def _enter(self, found: Sequence[Statement]) -> None:
        for statement in found:
            statement.index, statement.prose, self.pending = len(self.statements), self.pending, ""
            statement.nearby, statement.attached = list(self.nearby), []
            self.statements.append(statement)
            if _may_qualify(statement):
                for earlier in self.last[-NEARBY:]:
                    earlier.attached.append(statement)
                same = [x for x in self.nearby if x.sides[0].text == statement.sides[0].text]
                self.nearby = [x for x in self.nearby if x not in same][-NEARBY:] + [statement]
            self.last = [*self.last[-NEARBY:], statement]
            self.tracker.used |= statement.is_chain and not _may_qualify(statement)


def _is_compound(side: Side) -> bool:
    return any(x.kind in ("ADD", "DIV", "FRAC", "POW", "OVER") for x in side.tokens) and not side.is_numeric


def _may_qualify(statement: Statement) -> bool:
    """Whether a statement is short enough to be a condition on others, as `ρ = 1`, `λ = cμ` and `n ≤ c` are."""
    if statement.fault or not statement.clause.relations:
        return False
    first, last = statement.sides[0], statement.sides[-1]
    measured = bool(first.tokens) and first.tokens[0].text in ("L", "W", "P", "p", "pi")
    short = len(statement.sides) == 2 and len(last.tokens) < 12
    return statement.clause.is_condition or (not measured and 0 < len(first.tokens) < 9 and (short or last.is_numeric))


def _is_ragged(after: str) -> bool:
    """Whether what follows undelimited maths may be more of it: a word for an operation, or the foot of a fraction."""
    word = re.match(r"[ \t]*([^\s.,;:(]*)", after)[1].lower()  # type: ignore[index]
    below = re.match(r"\s*\n\s*([^\n=≈]+)(?:\n|$)", after)
    operation = re.match(r"times|divid|over|plus|minus|mult|squared|fois|por|mal|entre|sur|[-+*/×·^]", word)
    return bool(operation or (below and not _WORD.search(below[1]) and not re.fullmatch(r"[\d.()\s]{3,}", below[1])))


def _tagged(source: str) -> tuple[Model, ...]:
    """The models that are named in a script, as in `W_{M/G/1}`."""
    return tuple(model for match in _TAGGED.finditer(source) for model in mention(match[1]).named)
