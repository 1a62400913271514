"""The equations of a document in order, each with its place, the words around it and its stretch."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from symq.claims.check.context.chains import chains_in
from symq.claims.check.context.directives import Instructions
from symq.claims.check.context.mentions import KENDALL, mention, tidied, without_model_names
from symq.claims.check.context.ranges import attach_ranges
from symq.claims.check.context.sentences import ValueInWords, label_of, phrases, value_in
from symq.claims.check.context.stretches import SectionTracker, Stretch
from symq.claims.check.context.tables import table_lines
from symq.claims.check.context.units import time_unit
from symq.claims.check.context.words import CLOSE, MATHS, WORD, concepts, marked, sense, with_digits, without_maths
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
from symq.errors import SymqError, UnreadableInput
from symq.parse.clauses import EQUALITIES, Clause, Side, clauses
from symq.parse.limits import Unreadable, position
from symq.parse.table import is_measure

MAX_CELLS = 2000
MAX_SENTENCE = 600
SHORT_DOCUMENT = 200  # blocks; one that is shorter and names a queue is about queues throughout
SENTENCE_END = re.compile(r"(?<!\b[a-z])(?<!\bcf)(?<!\beq)[.!?](?:\s|$)|[。！？]")
_RELATED = re.compile(r"[=≈≃≅≒≔≜≡<>≤≥]|\\(?:approx|simeq|cong|equiv|coloneqq|triangleq|[lg]eq?)(?![a-z])")
_DECIMAL_COMMA = re.compile(r"(?<![\d,(])0,\d|\d\{,\}\d|[=≈]\s*\d+,\d{1,2}(?![\d,])")
_EXACT = re.compile("(?i)f[oó]rm|expr|equa|ecua|val|result|wert|exact|theor|teor|analy")  # in the title of a column


@dataclass(eq=False)
class Statement:
    """One chain of equalities, or one inequality. Its first side is empty if only words say what it is.

    `label` is the words just before it, `sentence` all those of its sentence, `after` those that follow it, and `prose`
    all since the statement before. `scene` changes at each case of a table and each heading but "Solution", and
    `example` at each heading of an example or exercise. It is `in_words` if it is a number in a sentence, and `fault`
    says why it cannot be read at all.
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


def _prose_in(block: object) -> list[Prose]:
    """A paragraph or a heading itself, or the cells of a table."""
    if isinstance(block, TableBlock):
        return [cell for row in block.rows for cell in row]
    return [block] if isinstance(block, Prose) else []


def _is_labelled(before: str, after: str) -> bool:
    """Whether an expression is all that follows a measure's name, as in "mean wait in the queue: ρ/(μ - λ)"."""
    if not before.rstrip().endswith((":", "：")) or not re.match(r"[.;,]?[ \t]*(?:\n|$)", after):
        return False
    label = sense(_last_sentence(before).rpartition("\n")[2])
    return bool(label and label.meanings and is_measure(label.meanings[0]))


def _converts_time(since: str, maths: Maths) -> bool:
    """Whether some maths goes on from the last, with only a unit between them: `$W = 0.2$ hours $= 12$ minutes`."""
    return len(since.split()) == 1 and bool(time_unit(since) and re.match(r"\s*(?:=|≈|\\approx)", maths.text))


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
            KENDALL.search(tidied(prose.text)) for block in document.blocks for prose in _prose_in(block)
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
        is_answer = "answer" in concepts(text)
        self.scene += level <= MINOR_HEADING and not (is_answer and len(WORD.findall(text)) < 3)
        self.example += "example" in concepts(text) and not is_answer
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
        done, first = 0, len(self.statements)
        for match, maths in zip(MATHS.finditer(text), block.maths, strict=True):
            is_claim = _RELATED.search(maths.text) or _is_labelled(text[done : match.start()], text[match.end() :])
            if is_claim or maths.fault or maths.kind == "display":
                self._words(text[done : match.start()], block, text.count("\n", 0, done))
                self._formula(maths, text[done : match.start()], text[: match.start()], text[match.end() :], block)
                done = match.end()
        self._words(text[done:], block, text.count("\n", 0, done))
        attach_ranges(self.statements[first:])
        rest = SENTENCE_END.split(CLOSE + text[done:], maxsplit=1)[-1].lstrip(CLOSE) if done else text
        if done or _has_words(text):  # the rest of a formula's own sentence does not introduce the next
            self.previous = rest if _has_words(rest) else ""

    def _words(self, text: str, block: Prose, lines_down: int) -> None:
        """Take note of the models and the values that some prose between formulas speaks of."""
        if not text.strip():
            return
        line = min(block.place.line + lines_down, block.place.end_line)
        if not isinstance(block, HeadingBlock):
            self.outline.hear(text, line)
        may_have_values = self._is_about_queues() and not isinstance(block, HeadingBlock)
        for phrase in phrases(text):
            value = value_in(without_model_names(phrase)) if may_have_values else None
            unexplained = re.sub(r"\d", "", with_digits(phrase)) if value else phrase
            self.prose = (self.prose + unexplained)[-4 * MAX_SENTENCE :]
            if value:
                down = phrase.count("\n", 0, max(phrase.find(value.number), 0))
                self._value(value, phrase, replace(block.place, line=min(line + down, block.place.end_line)))
            line += phrase.count("\n")
        self.prose += " "

    def _value(self, value: ValueInWords, phrase: str, place: Place) -> None:
        """Add a value in a sentence as an equation. With a symbol, as in "mean wait (Wq): 4", it is as good as one."""
        maths = Maths(f"{value.symbol} = {value.number}", "bare", place.file, (place.line,), place.cell)
        blank = replace(self._blank(maths), sentence=phrase.strip(" ,;."), in_words=not value.symbol)
        with suppress(Unreadable):
            for clause in clauses(maths.text, self.decimal_comma or bool(_DECIMAL_COMMA.search(maths.text)))[:1]:
                self._add(blank, clause=clause, label=value.label, after=value.after)

    def _is_about_queues(self) -> bool:
        return bool(self.is_all_about_queues or self.outline.is_about_queues or self.instructions.model)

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
            is_about_queues=self._is_about_queues(),
            skipped=self.instructions.off,
        )

    def _add(self, blank: Statement, **fields: object) -> None:
        self.statements.append(replace(blank, index=len(self.statements), prose=self.prose, **fields))  # type: ignore[arg-type]
        if not blank.in_words:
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
        words = since if since == before else re.sub(r"^[^,;\n]{0,25}[,;]", "", since)  # without the last one's unit
        symbol, label = label_of(maths.text, _last_sentence(self.previous if is_introduced else words), after)
        if since != before and _converts_time(since, maths) and self.statements:
            symbol, label = rf"{self.statements[-1].sides[-1].text} \text{{ {since.strip()}}}", ""
        maths = replace(maths, text=f"{symbol} {maths.text}") if symbol else maths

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
