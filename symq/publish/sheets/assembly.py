"""A whole sheet: the sections of its models, a legend, and the sources."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from symq.core.model import Model
from symq.errors import InvalidParameter, SymqError, UnknownName, suggestion
from symq.files.writing import write_atomically
from symq.library.catalog import model as find_model
from symq.library.catalog import models as library
from symq.printing.escaping import clean
from symq.publish.sheets.document import Block, Contents, Heading, Page, Paragraph, TermList
from symq.publish.sheets.legend import place_of
from symq.publish.sheets.options import SheetOptions
from symq.publish.sheets.rows import slug
from symq.publish.sheets.section import ModelSection, section

FORMATS = {"tex": "latex", "md": "markdown", "html": "html", "pdf": "pdf"}
TITLE = "Queueing formulas"
MAX_TITLE = 300
_MANY = 7  # models, from which a sheet opens with a table of contents
Named = str | os.PathLike[str] | Model


def format_of(path: str | os.PathLike[str], fragment: bool = False) -> str:
    """The format that a file's name asks for, as its suffix."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise SymqError(f"cannot tell the format of {path}; end its name with .tex, .md, .html or .pdf", path)
    if fragment and suffix != "tex":
        raise SymqError(f"a fragment is LaTeX, and {path} is not; end its name with .tex", path)
    return suffix


def _writer(format: str) -> ModuleType:
    if format not in FORMATS:
        raise UnknownName(f"there is no format {str(format)[:40]!r}; use {', '.join(FORMATS)}", format)
    return import_module(f"symq.publish.sheets.formats.{FORMATS[format]}")


def written_section(options: SheetOptions, formats: Sequence[str], job: tuple[Named, str]) -> ModelSection:
    """The section for one of the `jobs`, already written in these formats. A worker process can do all of this."""
    name, key = job
    part = section(find_model(name), options, key)
    part.written = {format: list(map(_writer(format).block, part.blocks)) for format in formats}
    return part


def jobs(names: Sequence[Named]) -> list[tuple[Named, str]]:
    """Each model once, by its name and with a key for its labels that no other has."""
    names_by_key: dict[str, Named] = {}
    seen: list[Model] = []
    for name in names:
        queue = find_model(name)
        if queue in seen:
            continue
        seen.append(queue)
        key = f"symq:{slug(queue.name)}"
        if key in names_by_key:
            key += f":{len(seen)}"
        names_by_key[key] = name
    return [(name, key) for key, name in names_by_key.items()]


@dataclass(frozen=True, repr=False)
class Sheet:
    """A formula sheet, which can be written in any format. In Jupyter it shows itself."""

    _title: str
    _page: Page
    _sections: Sequence[ModelSection]

    def _closing(self) -> list[Block]:
        """The legend of symbols, and the sources that are cited."""
        blocks: list[Block] = []
        used = sorted((term for part in self._sections for term in part.legend), key=lambda term: place_of(term.name))
        if terms := dict.fromkeys((term.symbol, term.meaning) for term in used):
            blocks += [Heading(1, ("Symbols",)), TermList(tuple(terms))]
        if sources := {key: source for part in self._sections for key, source in part.sources.items()}:
            blocks += [
                Heading(1, ("Sources",)),
                Paragraph(("A source is cited where symq has proved its formula equal to the one on this sheet.",)),
                TermList(tuple(((f"[{key}]",), (source,)) for key, source in sorted(sources.items())), columns=False),
            ]
        return blocks

    def _written_section(self, part: ModelSection, format: str) -> list[str]:
        return part.written.get(format) or list(map(_writer(format).block, part.blocks))

    def _blocks(self, format: str) -> list[str]:
        """The sheet's blocks, written in a format: the contents if it is long, the sections, and the closing ones."""
        write = _writer(format).block
        headings = tuple(part.blocks[0] for part in self._sections if isinstance(part.blocks[0], Heading))
        written = [write(Contents(headings))] if len(headings) >= _MANY and not self._page.dense else []
        for part in self._sections:
            written += self._written_section(part, format)
        return written + list(map(write, self._closing()))

    def render(self, format: str, *, fragment: bool = False) -> Any:
        """The sheet as "tex", "md" or "html" text, or "pdf" bytes. A `fragment` is LaTeX to `\\input`."""
        writer = _writer(format)
        if fragment:
            return writer.fragment(self._blocks(format_of(f"a sheet.{format}", fragment)))
        return writer.document(self._title, self._page, self._blocks(format))

    def save(self, path: str | os.PathLike[str], *, fragment: bool = False) -> None:
        """Write the format that the name ends with. If that fails, a file that was there is left as it was."""
        write_atomically(path, self.render(format_of(path, fragment), fragment=fragment))

    def _pictures(self, ppi: int) -> list[bytes]:
        """The pages of the PDF, as PNG."""
        pages = _writer("pdf").document(self._title, self._page, self._blocks("pdf"), format="png", ppi=ppi)
        return pages if isinstance(pages, list) else [pages]

    def _repr_html_(self) -> str:
        return _writer("html").fragment(self._title, self._page, self._blocks("html"))

    def __repr__(self) -> str:
        return f"<Sheet of {', '.join(part.name for part in self._sections)}>"


def checked_title(title: str | None) -> str:
    """The title as one line, or the usual one."""
    title = clean(title or "") or TITLE
    if len(title) > MAX_TITLE:
        raise InvalidParameter(f"the title has {len(title)} characters; shorten it to {MAX_TITLE}", title)
    return title


def assemble(
    names: Sequence[Named],
    options: SheetOptions,
    title: str | None = None,
    formats: Sequence[str] = (),
    each: Callable[[Callable, Sequence], Iterable[ModelSection]] = map,
) -> Sheet:
    """The sheet of these models, with its sections already written in `formats`.

    `each` is a `map`, which may share the models among processes.
    """
    title = checked_title(title)
    work = jobs(names or library())
    sections = list(each(partial(written_section, replace(options, alone=len(work) == 1), formats), work))
    refuse_what_was_unused(options, [name for name, _ in work], sections)
    if options.measures:
        sections = [part for part in sections if part.taken & set(options.measures)]
    return Sheet(title, options.page, sections)


def refuse_what_was_unused(options: SheetOptions, names: Sequence[Named], sections: Sequence[ModelSection]) -> None:
    """Raise an error for a measure or a value that no model had a use for, or if the values suit no model."""
    taken = {name for part in sections for name in part.taken}
    for measure in options.measures:
        if measure not in taken:
            find_model(names[0])[measure]  # raises the error that suggests the nearest
    for name in options.values:
        if name not in taken:
            known = dict.fromkeys(parameter for model in map(find_model, names) for parameter in model.parameters)
            remedy = suggestion(name, known, f"the parameters are {', '.join(known)}")
            raise InvalidParameter(f"no formula on the sheet has a parameter {name[:40]!r}; {remedy}", name)
    refusals = [part.refusal for part in sections if part.refusal is not None]
    if refusals and all(refusals):
        raise InvalidParameter(refusals[0], options.values)


def sheet(
    *models: Named | Iterable[Named],
    output: str | os.PathLike[str] | None = None,
    measures: Iterable[str] = (),
    values: Mapping[str, object] | None = None,
    steps: bool = False,
    title: str | None = None,
    notation: Any = None,
    variables: str | None = None,
    paper: str = "a4",
    dense: bool = False,
    fragment: bool = False,
    code: bool = False,
    live: bool = False,
) -> Sheet:
    r"""A formula sheet of these models, or of the whole library. It is written to `output`, if that is given.

    `values` adds a worked example, and `steps` the derivations. `dense` makes a two-column cheat sheet. `code` prints
    the function that computes each formula. `live` makes a web page that calculates, and starts at the `values`.

    >>> "L = \\frac{\\rho}{1 - \\rho}" in sheet("M/M/1", measures=["L"]).render("md")
    True
    """
    if output is not None:
        format_of(output, fragment)
    names: list[Named] = []
    for given in models:
        names += given if isinstance(given, Iterable) and not isinstance(given, str | Model) else [given]
    wanted = (measures,) if isinstance(measures, str) else tuple(measures)
    options = SheetOptions(wanted, dict(values or {}), notation, variables, Page(paper, dense), steps, code)
    if live:
        from symq.publish.live.page import assemble_live

        assembled: Sheet = assemble_live(names, options, title)
    else:
        assembled = assemble(names, options, title)
    if output is not None:
        assembled.save(output, fragment=fragment)
    return assembled
