"""Gathering a LaTeX document from its files: those that it includes, and those that define its macros."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from symq.claims.check.extract.assembling import StoredLine
from symq.claims.check.extract.macros import Macros
from symq.claims.check.extract.pieces import TextPiece, comment_pieces
from symq.errors import SymqError
from symq.files.reading import MAX_BYTES

MAX_INCLUDE_DEPTH = 16
MAX_FOLDERS_UP = 2  # in which a main file is looked for
MAX_CANDIDATES = 200  # for the main file, in each folder

_VERBATIM = (
    "[Vv]erbatim|lstlisting|minted|comment|alltt|tikzpicture|picture|pspicture|algorithmic|filecontents|"
    "thebibliography|sage[a-z]+|py(?:code|block|console|verbatim|thon)|Sinput|Soutput"
)
_HIDDEN = re.compile(
    rf"\\begin\{{(?P<name>(?:{_VERBATIM})\*?)\}}(?s:.*?)(?:\\end\{{(?P=name)\}}|\Z)"
    r"|\\(?:verb\*?|lstinline)(?P<fence>[^\sA-Za-z{\[]).{0,500}?(?P=fence)|\\(?:url|href|lstinline)\{[^{}\n]*\}"
    r"|\\iffalse\b(?s:.*?)(?:\\fi\b|\\else\b|\Z)|^<<.*>>=(?s:.*?)(?:^@|\Z)|\\end\{document\}(?s:.*)"
    r"|(?P<escaped>\\.)|%(?P<comment>.*)",
    re.MULTILINE,
)
_INCLUDE = re.compile(
    r"\\(?:input|include|subfile|(?P<package>usepackage|RequirePackage|documentclass)(?:\[[^\]]*\])?)"
    r"\s*\{(?P<name>[^{}\n]{1,200})\}|\\input[ \t]+(?P<bare>[\w./-]{1,200})"
    r"|\\(?:sub)?import\*?\{(?P<folder>[^{}\n]{0,200})\}\{(?P<file>[^{}\n]{1,200})\}"
)
_INCLUDING = re.compile(rb"\\(?:input|include|subfile|(?:sub)?import)\b")
_ROOT = re.compile(r"(?im)^%+ ?! ?TEX root ?= *(.{1,200}?\.(?:tex|ltx))\s*$|\\documentclass\[(.{1,200}?)\]\{subfiles\}")


def _without_comments(text: str) -> tuple[str, list[TextPiece]]:
    """The text without comments and verbatim parts, and its `symq:` comments.

    A comment leaves its `%` behind, since a line that has only a comment does not end the paragraph.
    """
    comments: list[TextPiece] = []

    def replacement(hidden: re.Match[str]) -> str:
        """What stays of one match: an escaped sign, the newlines of a hidden part, or a comment's `%`.

        A `symq:` comment is also collected.
        """
        if hidden["comment"] is None:
            return hidden["escaped"] or "\n" * hidden[0].count("\n")
        if "symq" in hidden[0].lower():
            comments.extend(comment_pieces(hidden["comment"], text.count("\n", 0, hidden.start())))
        return "%"

    return _HIDDEN.sub(replacement, text), comments


def _included_name(include: re.Match[str]) -> str:
    """The file that a command such as `input` or `import` names, with its folder if that is given apart."""
    return (include["name"] or include["bare"] or os.path.join(include["folder"], include["file"])).strip()


class LatexFiles:
    """One text made of a file and those that it includes, with its macros written out.

    `stored` says where each of its lines came from, and `remarks` are its `symq:` comments and notes. Only files within
    the folder `root` are included, and `seen` are those that have been.
    """

    def __init__(self, root: Path, macros: Macros, read: Callable[[Path], str]) -> None:
        self.root, self.macros, self.read = root, macros, read
        self.parts: list[str] = []
        self.stored: list[StoredLine] = []
        self.remarks: list[TextPiece] = []
        self.seen: set[Path] = set()

    def add(self, path: Path, depth: int = 0, until: Path | None = None) -> bool:
        """Append a file's text, with its macros written out and its included files in their places.

        `depth` counts the includes that led here. Reading stops where the file `until` would be included, and the
        result says whether that happened.
        """
        self.seen.add(path.resolve())
        text, comments = _without_comments(self.read(path))
        done = line = 0
        for include in (*_INCLUDE.finditer(text), None):
            part = text[done : include.start() if include else None]
            last_line = line + part.count("\n")
            while comments and comments[0].line <= last_line:
                comment = comments.pop(0)
                self.remarks.append(TextPiece("comment", len(self.stored) + max(comment.line - line, 0), comment.text))
            # Two newlines follow each part, so that no paragraph runs from one file into another.
            self.parts.append(self.macros.expand(part) + "\n\n")
            self.stored += [StoredLine(str(path), number + 1) for number in (*range(line, last_line + 1), last_line)]
            if include:
                done, line = include.end(), last_line + include[0].count("\n")
                if include["package"]:
                    self._take_packages(include["name"], path, depth)
                elif self._include(_included_name(include), path, depth, until):
                    return True
        return False

    def find(self, name: str, suffix: str, beside: Path) -> Path | None:
        """The file that the file `beside` means by this name, if it lies within the root."""
        for path in (folder / file for folder in (self.root, beside.parent) for file in (name + suffix, name)):
            try:
                if path.resolve().is_relative_to(self.root.resolve()) and path.is_file():
                    return Path(os.path.normpath(path))
            except (OSError, ValueError, RuntimeError):
                continue
        return None

    def _take_packages(self, names: str, beside: Path, depth: int) -> None:
        """Take in the macros of the author's own packages and classes."""
        for file in (name.strip() + suffix for name in names.split(",") for suffix in (".sty", ".cls")):
            path = self.find(file, "", beside)
            if path and path.resolve() not in self.seen and depth < MAX_INCLUDE_DEPTH:
                package = LatexFiles(self.root, self.macros, self.read)
                package.seen = self.seen
                package.add(path, depth + 1)

    def _include(self, name: str, beside: Path, depth: int, until: Path | None) -> bool:
        """Add an included file, or note why it was not read. True once the file `until` has been reached."""
        path, reason = self.find(name, ".tex", beside), ""
        if not path:
            reason = "it is not in the document's folder"
        elif until and path.resolve() == until.resolve():
            return True
        elif depth >= MAX_INCLUDE_DEPTH:
            reason = f"files include each other more than {MAX_INCLUDE_DEPTH} deep"
        elif path.resolve() not in self.seen:
            try:
                return self.add(path, depth + 1, until)
            except SymqError as error:
                reason = str(error)
        if reason and "#" not in name:  # which is a macro's parameter
            self.remarks.append(TextPiece("note", len(self.stored) - 1, f"{name} was not read: {reason}"))
        return False


def included_files(main: Path, read: Callable[[Path], str]) -> set[Path]:
    """The files that a file includes, directly or through others, as resolved paths."""
    files = LatexFiles(main.parent, Macros(), read)
    with suppress(SymqError):
        files.add(main)
    return files.seen - {main.resolve()}


def main_file(path: Path, text: str, read: Callable[[Path], str]) -> Path | None:
    """The file whose macros hold in this one: the root that it names, or else a document nearby that includes it."""
    if root := _ROOT.search(text):
        named = Path(os.path.normpath(path.parent / (root[1] or root[2]))).with_suffix(".tex")
        if os.path.isfile(named) and named.resolve() != path.resolve():
            return named
    if r"\documentclass" in text:
        return None
    nearby = dict(_files_nearby(path))
    if not any(os.fsencode(path.stem) in data for data in nearby.values()):
        return None
    for candidate in nearby:
        try:
            is_main = r"\documentclass" in read(candidate)
        except SymqError:
            continue
        if is_main and path.resolve() in included_files(candidate, read):
            return candidate
    return None


def _files_nearby(path: Path) -> Iterator[tuple[Path, bytes]]:
    """The other LaTeX files that include something, in a file's folder and those just above, within its repository."""
    for folder in islice(path.resolve().parents, MAX_FOLDERS_UP + 1):
        for candidate in sorted(islice(folder.glob("*.tex"), MAX_CANDIDATES)):
            with suppress(OSError):
                if candidate != path.resolve() and candidate.is_file() and candidate.stat().st_size < MAX_BYTES:
                    data = candidate.read_bytes()
                    if _INCLUDING.search(data):
                        yield candidate, data
        if os.path.exists(folder / ".git"):
            break
