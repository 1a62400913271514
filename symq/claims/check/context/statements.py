"""The equations of a document in order, each with its place, the words around it and its stretch."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from symq.claims.check.context.chains import chains_in
from symq.claims.check.context.directives import Instructions
from symq.claims.check.context.mentions import KENDALL, mention, tidied, without_model_names
from symq.claims.check.context.stretches import SectionTracker, Stretch
from symq.claims.check.context.tables import table_lines
from symq.claims.check.context.words import CLOSE, MATHS, WORD, concepts, marked, sense, without_maths
from symq.claims.check.extract.blocks import (
    MINOR_HEADING,
    CommentBlock,
    Document,
    HeadingBlock,
    Maths,
    Place,
    Prose,
    TableBlock,
)
from symq.claims.verify.formula import position
from symq.errors import SymqError, UnreadableInput
from symq.parse.clauses import EQUALITIES, Clause, Side, clauses
from symq.parse.limits import Unreadable

MAX_CELLS = 2000
MAX_SENTENCE = 600
SHORT_DOCUMENT = 200  # blocks; one that is shorter and names a queue is about queues throughout
SENTENCE_END = re.compile(r"(?<!\b[a-z])(?<!\bcf)(?<!\beq)[.!?](?:\s|$)|[。！？]")
_RELATED = re.compile(r"[=≈≃≅≒≔≜≡<>≤≥]|\\(?:approx|simeq|cong|equiv|coloneqq|triangleq|[lg]eq?)(?![a-z])")
_DECIMAL_COMMA = re.compile(r"(?<![\d,(])0,\d|\d\{,\}\d|[=≈]\s*\d+,\d{1,2}(?![\d,])")
_NUMBER = re.compile(r"(?<![\w/.,$€£-])\d+(?:[.,]\d+)?(?:\s?\\?%)?(?![\w/]|[.,]\d)")
_EXACT = re.compile("(?i)f[oó]rm|expr|equa|ecua|val|result|wert|exact|theor|teor|analy")  # in the title of a column
_PHRASE_END = re.compile(r"[;,，]\s|[.!?](?:\s|$)|。|\s(?:and|et|und|y)\s")


@dataclass(eq=False)
class Statement:
    """One chain of equalities, or one inequality. Its first side is empty if only words say what it is.

    `label` is the words just before it, `sentence` all those of its sentence, `after` those that follow it, and `prose`
    all since the statement before. `scene` changes at each heading and each case of a table, and `example` at each
    heading of an example or exercise. It is `in_words` if it is a number in a sentence, and
    `fault` says why it cannot be read at all.
    """

    maths: Maths
    clause: Clause
    conditions: list[Clause]
    stretch: Stretch
    instructions: Instructions
    index: int = 0
    label: str = ""
    sentence: str = ""
    after: str = ""
    prose: str = ""
    scene: int = 0
    example: int = 0
    is_about_queues: bool = False
    is_item: bool = False
    is_case_unclear: bool = False  # it is in a row or column of a table whose title symq cannot follow
    in_words: bool = False
    skipped: bool = False
    fault: str = ""

    @property
    def sides(self) -> tuple[Side, ...]:
        """What stands between its relations."""
        return self.clause.sides

    @property
    def is_chain(self) -> bool:
        """Whether all its relations are equalities."""
        return all(relation in EQUALITIES for relation in self.clause.relations)

    def place(self, first: int = 0, last: int = -1) -> Place:
        """Where some of its sides stand."""
        return self.maths.place(self.sides[first].start, self.sides[last].end if not self.fault else None)


def _last_sentence(text: str) -> str:
    return SENTENCE_END.split(text[-MAX_SENTENCE:].rstrip(" .\n"))[-1]


def _has_words(text: str) -> bool:
    return bool(WORD.search(without_maths(text)))


class StatementCollector:
    """Walks a document's blocks once. `texts` holds each block's marked text, after the index of the next statement."""

    def __init__(self, document: Document, instructions: Instructions) -> None:
        self.statements: list[Statement] = []
        self.texts: list[tuple[int, str, int]] = []
        self.notes: list[str] = []
        self.document, self.instructions, self.flagged = document, instructions, instructions.model
        self.outline = SectionTracker()
        self.model_line = 0  # of the comment that set the model
        self.scene = self.example = 0
        self.prose = ""  # since the last statement
        self.previous = ""  # the last block with words, unless a formula has used them up
        self.is_case_unclear = False
        self.skips: list[tuple[Place, int]] = []
        typed = " ".join(maths.text for maths in document.maths())
        self.decimal_comma = 4 * len(_DECIMAL_COMMA.findall(typed)) > len(re.findall(r"(?<![\d.])0\.\d", typed))

        self.is_all_about_queues = len(document.blocks) < SHORT_DOCUMENT and any(
            KENDALL.search(tidied(block.text)) for block in document.blocks if isinstance(block, Prose)
        )

        for block in document.blocks:
            if isinstance(block, CommentBlock):
                self._comment(block)
            elif isinstance(block, TableBlock):
                self._table(block)
            elif isinstance(block, HeadingBlock):
                self._heading(block.level, marked(block), block.place.line)
                self._paragraph(block)
            else:
                self._paragraph(block)
        for place, index in self.skips:
            self._skip(place, index)

    def _comment(self, comment: CommentBlock) -> None:
        """Follow a `symq:` comment."""
        before, place = self.instructions, comment.place
        try:
            after = before.after_comment(comment.text, place.line, Path(self.document.file).parent)
        except SymqError as error:
            raise UnreadableInput(f"{place.file}:{place.line}: {error}", comment.text) from None
        if after.skip:
            self.skips.append((place, len(self.statements)))
        if after.model is not before.model:
            self.model_line = place.line
        if (after.model, after.notation, after.where) != (before.model, before.notation, before.where):
            self.outline.cut()
        self.instructions = replace(after, skip=False, model=after.model or self.flagged)

    def _skip(self, comment: Place, index: int) -> None:
        """Skip the formulas on a comment's line, or else the next one."""
        near = [statement for statement in self.statements[max(index - 20, 0) : index + 200] if not statement.in_words]
        near = [one for one in near if one.maths.file == comment.file and one.place().end_line >= comment.line]
        chosen = [statement for statement in near if statement.place().line <= comment.line]
        if near and not chosen:
            is_within = near[0].maths.lines[0] < comment.line
            chosen = near[:1] if is_within else [statement for statement in near if statement.maths is near[0].maths]
        for statement in chosen:
            statement.skipped = True

    def _heading(self, level: int, text: str, line: int) -> None:
        """Begin a section. If it names another model, a comment's model ends."""
        found = self.outline.enter(level, text, line)
        model = self.instructions.model
        if found.named and model not in found.named:
            model, self.model_line = self.flagged, 0
        self.instructions = replace(self.instructions, model=model, assume=())
        self.scene += level <= MINOR_HEADING
        self.example += "example" in concepts(text) and not re.search(r"(?i)solu|answer", text)
        self.previous = ""

    def _table(self, table: TableBlock) -> None:
        """Read each row or column as sentences. What its title says of the model lasts only while it is read."""
        if sum(map(len, table.rows)) > MAX_CELLS:
            self.notes.append(f"{table.place}: this table was not read: it has more than {MAX_CELLS:,} cells")
            return
        sections, earlier = list(self.outline.sections), self.outline.earlier
        for case in table_lines(table):
            line = case.sentences[0].place.line if case.sentences else table.place.line
            if case.title:
                self.outline.enter(MINOR_HEADING + 2, case.title, line)
                self.scene += 1
            self.is_case_unclear = bool(case.title) and not (mention(case.title).named or _EXACT.search(case.title))
            for sentence in case.sentences:
                self.previous = ""
                self.prose += f" {case.title}. "
                self._paragraph(sentence, in_table=True)
            if self.outline.sections != sections:
                self.outline.sections, self.outline.earlier = list(sections), earlier
                self.outline.cut()
        self.is_case_unclear = False

    def _paragraph(self, block: Prose, in_table: bool = False) -> None:
        """Read a block's words and formulas in order."""
        text, line = marked(block), block.place.line
        self.texts.append((len(self.statements), text, line))
        self.outline.note_topic(text)
        is_heading = isinstance(block, HeadingBlock)
        opening = without_maths(text).partition(":")[0]
        if not is_heading and not in_table and len(opening.split()) < 6 and mention(opening).named:
            self._heading(MINOR_HEADING + 2, opening, line)  # as in "M/D/1 queue:"
        done = 0
        for match, maths in zip(MATHS.finditer(text), block.maths, strict=True):
            if _RELATED.search(maths.text) or maths.fault or maths.kind == "display":
                self._words(text[done : match.start()], block, text.count("\n", 0, done))
                self._formula(maths, text[done : match.start()], text[: match.start()], text[match.end() :], block)
                done = match.end()
        self._words(text[done:], block, text.count("\n", 0, done))
        if done and not _has_words(text[done:]):
            self.previous = ""
        elif _has_words(text):
            self.previous = text[done:]

    def _words(self, text: str, block: Prose, lines_down: int) -> None:
        """Take note of the models and the values that some prose between formulas speaks of."""
        if not text.strip():
            return
        line = min(block.place.line + lines_down, block.place.end_line)
        self.prose = f"{self.prose} {text}"[-4 * MAX_SENTENCE :]
        if isinstance(block, HeadingBlock):
            return
        self.outline.hear(text, line)
        if self.outline.is_about_queues and re.search(r"\d", text):
            for phrase in _PHRASE_END.split(without_model_names(text)):
                down = text.count("\n", 0, max(text.find(phrase.strip()[-12:]), 0))
                self._value_in_words(phrase, replace(block.place, line=min(line + down, block.place.end_line)))

    def _value_in_words(self, phrase: str, place: Place) -> None:
        """A phrase with one number, such as "calls arrive at 20 per hour", as an equation."""
        phrase = MATHS.sub(lambda maths: maths[1] if _NUMBER.fullmatch(maths[1].strip()) else " ", phrase)
        numbers = list(_NUMBER.finditer(phrase))
        if len(numbers) != 1:
            return
        number, after = numbers[0], phrase[numbers[0].end() :]
        label = phrase[: number.start()] + after
        if "server" in concepts(" ".join(after.split()[:2])) and number[0].isdigit() and "rate" not in concepts(after):
            label = "number of servers"
        elif concepts(label) >= {"arrival", "all"} and "rate" not in concepts(label):  # one arrives every 5 minutes
            label = "time between arrivals"
        if (found := sense(label)) and found.meanings:
            maths = Maths(f"= {number[0]}", "bare", place.file, (place.line,), place.cell)
            clause = clauses(maths.text, self.decimal_comma)[0]
            self._add(self._blank(maths), clause=clause, label=label, sentence=phrase, after=after, in_words=True)

    def _blank(self, maths: Maths) -> Statement:
        """A statement with what is in force here, but with no equation yet."""
        return Statement(
            maths,
            Clause((Side((), maths.text, 0),), ()),
            [],
            self.outline.stretch(self.instructions.model, self.model_line),
            self.instructions,
            scene=self.scene,
            is_case_unclear=self.is_case_unclear,
            example=self.example,
            is_about_queues=bool(self.is_all_about_queues or self.outline.is_about_queues or self.instructions.model),
            skipped=self.instructions.off,
        )

    def _add(self, blank: Statement, **fields: object) -> None:
        self.statements.append(replace(blank, index=len(self.statements), prose=self.prose, **fields))  # type: ignore[arg-type]
        if not fields.get("in_words"):
            self.prose = ""

    def _formula(self, maths: Maths, since: str, before: str, after: str, block: Prose) -> None:
        """Add the statements of a piece of maths. `since` is the part of `before` that follows the last formula."""
        is_on_own_line = since != before and "\n" in since and maths.kind != "display"
        lead = _last_sentence(since.partition("\n")[2] if is_on_own_line else before)
        if len(WORD.findall(without_maths(lead))) < 2:
            lead = f"{_last_sentence(self.previous)} {lead}"
        has_ended = maths.kind == "display" and maths.text.rstrip().endswith(".")
        trail = "" if has_ended else SENTENCE_END.split(CLOSE + after[:MAX_SENTENCE])[0][1:]
        trail = re.split("\n[^\n]*\x01[^\x04]*=", trail)[0]  # a line with an equation of its own
        is_question = after[len(trail) :].startswith(("?", "？"))
        remarks = " ".join(re.findall(r"\\(?:text[a-z]*|mbox|tag)\{([^{}]*)\}", maths.text))
        is_introduced = since == before and not _has_words(before)
        label = _last_sentence(self.previous if is_introduced else since)

        following = re.split("\x01[^\x04]*[=≈]", trail)
        self.outline.hear(
            f"{remarks} \x01{maths.text}\x04 {following[0] if len(following) == 1 else ''}", maths.lines[0]
        )
        blank = replace(
            self._blank(maths),
            sentence=f"{lead} {remarks} {trail}{'?' if is_question else ''}",
            is_item=getattr(block, "is_item", False),
        )
        try:
            found = [] if maths.fault else list(chains_in(maths, self.decimal_comma))
        except Unreadable as error:
            self._add(blank, fault=f"it cannot be read {position(maths.text, error.at)}: {error}")
            return
        if maths.fault:
            self._add(blank, fault=f"it cannot be read: {maths.fault}")
        for place, (chain, conditions) in enumerate(found):
            words = chain.words or (label if place == 0 or chain.sides[0] is found[0][0].sides[0] else "")
            ending = after[:80] if place == len(found) - 1 else ""
            self._add(blank, clause=chain, conditions=conditions, label=words, after=ending)
