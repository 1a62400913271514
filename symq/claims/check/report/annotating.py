"""Writing what was inferred into a document as `symq:` comments, without changing any other byte."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from symq.claims.check.extract import CommentBlock, Document, HeadingBlock, Prose, extract
from symq.claims.check.extract.documents import format_of
from symq.claims.check.report.findings import Inference, Report
from symq.errors import SymqError
from symq.files.reading import TextFile, decoded, read_text_file
from symq.files.writing import write_atomically

Comments = dict[int, list[str]]  # what is to be said before each line

MAX_LINES_UP = 12  # that a comment is moved, to get it out of a formula's delimiters
_SYNTAX = {"latex": "% symq: {}", "typst": "// symq: {}", "org": "# symq: {}", "rst": ".. symq: {}"}
_HTML_SYNTAX = "<!-- symq: {} -->"
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_FENCE = re.compile(r'[\s>"]*```+[^`]*$')
_OPENERS = (
    r"\$\$?|\\+\[|\\+(?:begin\{(?!document).*[}\]]|label\{[^{}]*\}|hline|toprule|centering)",  # LaTeX
    r"(?:```|:::+) ?\{?\w.*|:[\w-]+:.*",  # a fence, and its options
    r"\.\. [\w:-]+::.*|\+[-=+]+|=+(?: +=+)+",  # a directive or a table of reStructuredText
    r"(?:<(?:p|div|table|thead|tbody|tr|ul|ol|li|td|th|math|mrow)\b[^>]*> *)+|<!--",  # HTML
    r"#?table\(.*|\w+: .*,",  # a table of Typst, and its options
)
_OPENING_LINE = re.compile(rf"""[\s>"]*(?:{"|".join(_OPENERS)})(?:\\n",)?\s*""")  # in a notebook's quotes, too


@dataclass
class Annotations:
    """How many comments were written into each file, and what could not be written."""

    written: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def annotate(report: Report, macros: Sequence[Path] = ()) -> Annotations:
    """Write the report's inferences into their files. One that its file already has at that place is left out."""
    annotations = Annotations()
    for file in dict.fromkeys(inference.file for inference in report.inferences):
        inferences = [inference for inference in report.inferences if inference.file == file]
        claim_lines = [finding.line for finding in report if finding.file == file]
        try:
            if count := _AnnotatedFile(Path(file), macros).write(inferences, claim_lines):
                annotations.written[file] = count
        except SymqError as error:
            annotations.notes.append(f"{file} was not annotated: {error}")
    return annotations


def _formulas(document: Document) -> list[str]:
    """The text of each of a document's formulas without its spaces, for comparing two versions of the document."""
    return ["".join(maths.text.split()) for maths in document.maths()]


def _comment_count(document: Document) -> int:
    return sum(isinstance(block, CommentBlock) for block in document.blocks)


class _AnnotatedFile:
    """A file's lines, each with its own line end, decoded so that encoding them again gives the same bytes."""

    def __init__(self, path: Path, macros: Sequence[Path]) -> None:
        self.path, self.macros = path, macros
        self.file: TextFile = read_text_file(path, "document")
        self.format = format_of(path, self.file.text)
        self.document = extract(path, macros)
        self.blocks = [block for block in self.document.blocks if block.place.file == str(path)]
        # Latin-1 maps each byte to a character and back, and finds the line ends of any encoding that extends ASCII.
        is_wide = self.file.encoding.startswith(("utf-16", "utf-32"))
        self.codec = self.file.encoding if is_wide else "latin-1"
        try:
            stored = self.file.data.decode(self.codec, "surrogatepass")
        except UnicodeError:
            raise SymqError("it is damaged; save it again as UTF-8", path) from None
        self.byte_order_mark = "".join(re.findall("^(?:\ufeff|\xef\xbb\xbf)", stored))
        self.lines: list[str] = _LINE.findall(stored.removeprefix(self.byte_order_mark))
        self.newline = next(iter(re.findall(r"\r\n|\r|\n", stored[:100_000])), "\n")

    def write(self, inferences: Iterable[Inference], claim_lines: Sequence[int]) -> int:
        """Add the comments and save the file. Give the number that were new.

        `claim_lines` are the lines of the file's checked formulas. A comment that would change how a formula is read is
        moved up. If that does not help, an error is raised and the file is left as it was.
        """
        comments: Comments = {}
        for inference in inferences:
            line, comment = self._line_for(inference.line, claim_lines), " ".join(inference.comment.split())
            if comment not in (*comments.get(line, ()), *self._said_between(line, inference.line, claim_lines)):
                comments.setdefault(line, []).append(comment)
        if not comments:
            return 0
        if not self._changes_nothing_else(comments):
            moved: Comments = {}
            for line, texts in comments.items():
                moved.setdefault(self._safe_line(line, texts, claim_lines), []).extend(texts)
            comments = moved
            if not self._changes_nothing_else(comments):
                raise SymqError("the comments would change its formulas; write them by hand", self.path)
        write_atomically(self.path, self._bytes_with(comments))
        return sum(map(len, comments.values()))

    def _bytes_with(self, comments: Comments) -> bytes:
        """The bytes that the file would have with these comments added. Nothing is written."""
        lines = list(self.lines)
        for line, texts in comments.items():
            lines[line - 1] = self._with_comments(line, texts)
        return (self.byte_order_mark + "".join(lines)).encode(self.codec, "surrogatepass")

    def _changes_nothing_else(self, comments: Comments) -> bool:
        """Whether the document has the same formulas with these comments, and each of them is read as a comment."""
        annotated = extract(self.path, self.macros, unsaved={self.path: decoded(self._bytes_with(comments))})
        new_comments = _comment_count(annotated) - _comment_count(self.document)
        return _formulas(annotated) == _formulas(self.document) and new_comments == sum(map(len, comments.values()))

    def _safe_line(self, line: int, texts: list[str], claim_lines: Sequence[int]) -> int:
        """The nearest line, at or above this one but below the last claim, where comments change nothing else."""
        limit = max(0, line - MAX_LINES_UP, *(claim for claim in claim_lines if claim < line))
        for candidate in range(line, limit, -1):
            if self._changes_nothing_else({candidate: texts}):
                return candidate
        raise SymqError(f"a comment near line {line} would change a formula; write it by hand", self.path)

    def _line_for(self, line: int, claim_lines: Sequence[int]) -> int:
        """The line before which a comment goes that is to hold from `line` on.

        That is where the paragraph or table begins, unless an earlier claim of the paragraph would come under it too.
        Then it is `line` itself, except in reStructuredText, which has no comments within a paragraph. A place inside
        a formula, a fenced block or the markup that opens one is moved up to its start, so that nothing is split.
        """
        content = (block for block in self.blocks if not isinstance(block, CommentBlock | HeadingBlock))
        block = next((block for block in content if block.place.end_line >= line), None)
        if not block:
            return min(line, len(self.lines))
        start = block.place.line
        if isinstance(block, Prose) and self.format != "rst" and any(start <= claim < line for claim in claim_lines):
            start = line
        for maths in reversed(list(self.document.maths())):
            if maths.file == str(self.path) and maths.lines[0] < start <= maths.lines[-1]:
                start = maths.lines[0]
        return self._start_of_markup(self._start_of_fence(start))

    def _start_of_fence(self, line: int) -> int:
        """The line itself, or if it is in a block of Markdown that is shown as typed, the line of the block's fence."""
        fences = [number for number, text in enumerate(self.lines[: line - 1], 1) if _FENCE.match(text)]
        is_open = len(fences) % 2 == 1 and self.format in ("markdown", "notebook")
        return fences[-1] if is_open and "{" not in self.lines[fences[-1] - 1] else line

    def _start_of_markup(self, line: int) -> int:
        """The line itself, or the first of the lines above it that only open its formula, table or directive."""
        occupied = {block.place.end_line for block in self.blocks if not isinstance(block, CommentBlock)}
        after_maths = {maths.lines[-1] + 1 for maths in self.document.maths() if maths.kind == "display"}
        first = line
        for number in range(line - 1, 0, -1):
            text = self.lines[number - 1]
            closes_maths = number in after_maths and "$" in text
            if number in occupied or closes_maths or (text.strip() and not _OPENING_LINE.fullmatch(text[:500])):
                break
            if text.strip():
                first = number
        return first

    def _said_between(self, line: int, last: int, claim_lines: Sequence[int]) -> list[str]:
        """What the comments say that stand between the last claim or heading before `line`, and the line `last`."""
        last_claim = max((claim for claim in claim_lines if claim < line), default=0)
        said: list[str] = []
        for block in self.blocks:
            if block.place.line > max(line, last):
                break
            if isinstance(block, CommentBlock):
                said += map(str.strip, block.text.split(";"))
            elif block.place.end_line < line and (isinstance(block, HeadingBlock) or block.place.line <= last_claim):
                said = []
        return said

    def _with_comments(self, line: int, texts: list[str]) -> str:
        """A stored line with comments put before it, in the syntax of its format."""
        stored = self.lines[line - 1]
        indent = stored[: len(stored) - len(stored.lstrip(" \t"))]
        comments = [_SYNTAX.get(self.format, _HTML_SYNTAX).format(text) for text in texts]
        if self.format == "notebook":
            if not re.fullmatch(r'\s*"(?:[^"\\]|\\.)*",?\s*', stored):
                raise SymqError("its cells are not stored line by line; save it with Jupyter first", self.path)
            comments = [json.dumps(f"{comment}\n", ensure_ascii=False) + "," for comment in comments]
        elif self.format == "rst" or (self.format == "markdown" and self._follows_gap(line)):
            comments.append("")  # or what follows would be taken for more of the comment
        elif self.format == "markdown" and self._can_end_in_comment(line):
            content = stored.rstrip(" \t\r\n")  # a line of its own would cut the paragraph or the list in two
            return f"{content} {self._as_stored(' '.join(comments))}{stored[len(content) :]}"
        added = [indent + self._as_stored(comment) if comment else "" for comment in comments]
        return self.newline.join([*added, stored])

    def _follows_gap(self, line: int) -> bool:
        """Whether this line, counted from 1, is the first of the file or comes after a blank one."""
        return line == 1 or not self.lines[line - 2].strip()

    def _can_end_in_comment(self, line: int) -> bool:
        """Whether a line is one of prose, and ends outside maths."""
        is_in_maths = any(maths.lines[0] <= line < maths.lines[-1] for maths in self.document.maths())
        is_markup = re.search(r"^\s*(\||```|:::|\\begin)|(\$\$|\\\[|\\)\s*$", self.lines[line - 1])
        return not is_in_maths and not is_markup

    def _as_stored(self, text: str) -> str:
        """New text in the file's own encoding, decoded as its lines are."""
        try:
            return text.encode(self.file.encoding).decode(self.codec)
        except UnicodeError:
            raise SymqError(f"{self.file.encoding} cannot hold {text!r}; save it as UTF-8", self.path) from None
