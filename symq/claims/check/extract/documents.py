"""From a file to a `Document`, by the reader that its name calls for."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from symq.claims.check.extract.assembling import Assembler, StoredLine
from symq.claims.check.extract.blocks import Block, Document
from symq.claims.check.extract.latex_files import LatexFiles, main_file
from symq.claims.check.extract.macros import Macros
from symq.claims.check.extract.notebooks import notebook_cells
from symq.claims.check.extract.org import markdown_of_org
from symq.claims.check.extract.pieces import TextPiece, cleaned
from symq.errors import UnreadableInput
from symq.files.reading import read_text_file

_SUFFIXES = {
    "latex": ".tex .ltx .latex .rnw",
    "markdown": ".md .markdown .rmd .qmd .mdx .mkd .myst",
    "notebook": ".ipynb",
    "html": ".html .htm .xhtml",
    "typst": ".typ",
    "rst": ".rst .rest",
    "org": ".org",
}
FORMATS = {suffix: name for name, suffixes in _SUFFIXES.items() for suffix in suffixes.split()}


def format_of(path: Path, text: str) -> str:
    """One of the values of FORMATS. A file with any other suffix is LaTeX if it looks so, and else Markdown."""
    looks_like_latex = re.search(r"\\(documentclass|section)\b", text)
    return FORMATS.get(path.suffix.lower()) or ("latex" if looks_like_latex else "markdown")


def extract(path: Path, macros: Sequence[Path] = (), unsaved: Mapping[Path, str] | None = None) -> Document:
    """The blocks of a document, and of the files that it includes.

    `macros` are LaTeX files whose definitions hold from its start. `unsaved` gives texts to read in place of files.
    """
    extraction = _Extraction(unsaved or {})
    for file in macros:
        extraction.take_macros(Path(file))
    blocks: list[Block] = []
    try:
        for pieces, stored in extraction.parts(path):
            assembler = Assembler(stored, extraction.macros.runaway)
            blocks += assembler.blocks(pieces)
            extraction.notes += assembler.notes(pieces)
    except RecursionError:
        raise UnreadableInput(
            f"{path} is nested too deeply to read; close its brackets and environments", path
        ) from None
    return Document(str(path), tuple(blocks), tuple(dict.fromkeys(extraction.notes)))


class _Extraction:
    """What is shared by the files of one document. Each reader is imported when needed, since its parser is large."""

    def __init__(self, unsaved: Mapping[Path, str]) -> None:
        self.unsaved = unsaved
        self.macros = Macros()
        self.notes: list[str] = []

    def read(self, path: Path) -> str:
        """The text of one of the document's files. If its encoding had to be guessed, a note says so."""
        if path in self.unsaved:
            return cleaned(self.unsaved[path])
        file = read_text_file(path, "document")
        if file.doubt:
            self.notes.append(f"{path}: {file.doubt}")
        return cleaned(file.text)

    def take_macros(self, path: Path, until: Path | None = None) -> None:
        """Take in the definitions of a LaTeX file, up to where it includes the file `until`."""
        LatexFiles(path.parent, self.macros, self.read).add(path, until=until)

    def parts(self, path: Path) -> Iterator[tuple[list[TextPiece], Sequence[StoredLine]]]:
        """The pieces of a document, with where their lines are stored. A notebook has one part for each cell."""
        text = self.read(path)
        kind = format_of(path, text)
        if kind == "latex":
            yield self._latex(path, text)
        elif kind == "notebook":
            for source, stored in notebook_cells(text, str(path)):
                yield list(self._pieces("cell", source)), stored
        else:
            stored = [StoredLine(str(path), line) for line in range(1, text.count("\n") + 2)]
            yield list(self._pieces(kind, text)), stored

    def _latex(self, path: Path, text: str) -> tuple[list[TextPiece], Sequence[StoredLine]]:
        """The pieces of a LaTeX file and of those that it includes, and where each of their lines is stored.

        If the file is part of a larger document, the macros that the main file defines before including it are taken
        first.
        """
        from symq.claims.check.extract.latex import read_latex

        main = main_file(path, text, lambda other: read_text_file(other, "document").text)
        if main:
            self.take_macros(main, until=path)
        is_within_main = main and path.resolve().is_relative_to(main.resolve().parent)
        files = LatexFiles(main.parent if main and is_within_main else path.parent, self.macros, self.read)
        files.add(path)
        return [*read_latex("".join(files.parts)), *files.remarks], files.stored

    def _pieces(self, kind: str, text: str) -> Iterator[TextPiece]:
        """The text as the reader for its format gives it. Each reader is imported only when it is needed."""
        if kind == "html":
            from symq.claims.check.extract.webpages import read_html

            return read_html(text, self.macros)
        if kind == "typst":
            from symq.claims.check.extract.typst import read_typst

            return read_typst(text)
        if kind == "rst":
            from symq.claims.check.extract.rst import read_rst

            return read_rst(text, self.macros)
        from symq.claims.check.extract.markdown import read_markdown

        if kind == "org":
            return read_markdown(markdown_of_org(text), self.macros)
        is_plain = kind == "markdown" and not re.search(r"(?m)^#{1,6} \S|<h[1-6]>", text)
        return read_markdown(text, self.macros, is_plain)
