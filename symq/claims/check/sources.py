"""From a file, and those that it includes, to passages."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from symq.claims.check import latex, markdown, marks, notebooks
from symq.claims.check.macros import Macros
from symq.claims.check.marks import Origin, Passage
from symq.errors import SymqError
from symq.files.reading import read_text

MAX_INCLUDE_DEPTH = 16
_INCLUDE = re.compile(
    r"\\(?:input|include|subfile|(?P<package>usepackage|RequirePackage)(?:\[[^\]]*\])?)\s*\{(?P<name>[^{}\n]{1,200})\}"
    r"|\\input[ \t]+(?P<bare>[\w./-]{1,200})"
    r"|\\(?:sub)?import\*?\{(?P<folder>[^{}\n]{0,200})\}\{(?P<file>[^{}\n]{1,200})\}"
)
_MARKDOWN = (".md", ".markdown", ".rmd", ".qmd", ".mdx", ".mkd", ".html", ".htm")
_LATEX = (".tex", ".ltx", ".latex", ".rnw")


class Source:
    """A document. `notes` say what could not be read, such as a file that it includes."""

    def __init__(self, path: Path) -> None:
        self.path, self.macros = path, Macros()
        self.notes: list[str] = []
        self.seen = {path.resolve()}

    def passages(self) -> Iterator[Passage]:
        text, suffix = marks.cleaned(read_text(self.path, "document")), self.path.suffix.lower()
        if suffix == ".ipynb":
            for source, origin in notebooks.cells(text, str(self.path)):
                yield from marks.passages(markdown.marked(marks.cleaned(source), self.macros), origin)
        elif suffix in _LATEX or (suffix not in _MARKDOWN and re.search(r"\\(documentclass|section)\b", text)):
            yield from self._latex(text, self.path, 0)
        else:
            plain = not re.search(r"(?m)^#{1,6} \S|<h[1-6]>", text)
            yield from marks.passages(markdown.marked(text, self.macros, plain), Origin(str(self.path)))

    def _latex(self, text: str, path: Path, depth: int) -> Iterator[Passage]:
        text, origin = latex.without_comments(text), Origin(str(path))
        place, line = 0, 1
        for match in (*_INCLUDE.finditer(text), None):
            part = text[place : match.start() if match else None]
            yield from marks.passages(latex.marked(self.macros.expand(part)), origin, line)
            if match:
                line, place = line + text.count("\n", place, match.end()), match.end()
                name = match["name"] or match["bare"] or os.path.join(match["folder"], match["file"])
                if match["package"]:
                    self._packages(name, path)
                else:
                    yield from self._included(name.strip(), path, line, depth)

    def _find(self, name: str, suffix: str, beside: Path) -> Path | None:
        """The file of this name within the document's folder."""
        root = self.path.parent
        for path in (folder / file for folder in (root, beside.parent) for file in (name + suffix, name)):
            try:
                if path.resolve().is_relative_to(root.resolve()) and path.is_file():
                    return Path(os.path.normpath(path))
            except (OSError, ValueError, RuntimeError):
                continue
        return None

    def _packages(self, names: str, beside: Path) -> None:
        for name in names.split(","):
            if (path := self._find(f"{name.strip()}.sty", "", beside)) and path.resolve() not in self.seen:
                self.seen.add(path.resolve())
                self.macros.expand(latex.without_comments(marks.cleaned(read_text(path, "package"))))

    def _included(self, name: str, beside: Path, line: int, depth: int) -> Iterator[Passage]:
        path, reason = self._find(name, ".tex", beside), ""
        if not path:
            reason = "it is not in the document's folder"
        elif depth >= MAX_INCLUDE_DEPTH:
            reason = f"files include each other more than {MAX_INCLUDE_DEPTH} deep"
        elif path.resolve() not in self.seen:
            self.seen.add(path.resolve())
            try:
                yield from self._latex(marks.cleaned(read_text(path, "document")), path, depth + 1)
            except SymqError as error:
                reason = str(error)
        if reason:
            self.notes.append(f"{beside}:{line}: {name} was not read: {reason}")
