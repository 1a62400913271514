"""A whole sheet: the sections of its models, a legend, and the sources."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from operator import attrgetter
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
from symq.publish.sheets.options import SheetOptions
from symq.publish.sheets.rows import slug
from symq.publish.sheets.section import ModelSection, section

FORMATS = {"tex": "latex", "md": "markdown", "html": "html", "pdf": "pdf"}
TITLE = "Queueing formulas"
MAX_TITLE = 300
_MANY = 7  # models, from which a sheet opens with a table of contents
_place = attrgetter("place")
Named = str | os.PathLike[str] | Model


def format_of(path: str | os.PathLike[str], fragment: bool = False) -> str:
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
    """The section of a model under a key, already written in these formats: all that another process can do."""
    found = section(find_model(job[0]), options, job[1])
    found.written = {format: list(map(_writer(format).block, found.blocks)) for format in formats}
    return found


def jobs(names: Sequence[Named]) -> list[tuple[Named, str]]:
    """Each model once, with a key that no other has."""
    found: dict[str, tuple[Named, Model]] = {}
    for name in names:
        queue = find_model(name)
        if all(queue is not other for _, other in found.values()):
            key = f"symq:{slug(queue.name)}"
            found[f"{key}:{len(found) + 1}" if key in found else key] = name, queue
    return [(name, key) for key, (name, _) in found.items()]


@dataclass(frozen=True, repr=False)
class Sheet:
    """A formula sheet, which can be written in any format. In Jupyter it shows itself."""

    _title: str
    _page: Page
    _sections: Sequence[ModelSection]

    def _closing(self) -> list[Block]:
        blocks: list[Block] = []
        if terms := dict.fromkeys(
            x[1:] for x in sorted((x for part in self._sections for x in part.legend), key=_place)
        ):
            blocks += [Heading(1, ("Symbols",)), TermList(tuple(terms))]
        if sources := {key: source for part in self._sections for key, source in part.sources.items()}:
            blocks += [
                Heading(1, ("Sources",)),
                Paragraph(("A source is cited where symq has proved its formula equal to the one on this sheet.",)),
                TermList(tuple(((f"[{key}]",), (source,)) for key, source in sorted(sources.items())), columns=False),
            ]
        return blocks

    def _blocks(self, format: str) -> list[str]:
        write = _writer(format).block
        headings = tuple(part.blocks[0] for part in self._sections if isinstance(part.blocks[0], Heading))
        written = [write(Contents(headings))] if len(headings) >= _MANY and not self._page.dense else []
        for part in self._sections:
            written += part.written.get(format) or map(write, part.blocks)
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


def assemble(
    names: Sequence[Named],
    options: SheetOptions,
    title: str | None = None,
    formats: Sequence[str] = (),
    each: Callable[[Callable, Sequence], Iterable[ModelSection]] = map,
) -> Sheet:
    """`each` is a `map`, which may share the models among processes."""
    title = clean(title or "") or TITLE
    if len(title) > MAX_TITLE:
        raise InvalidParameter(f"the title has {len(title)} characters; shorten it to {MAX_TITLE}", title)
    work = jobs(names or library())
    sections = list(each(partial(written_section, replace(options, alone=len(work) == 1), formats), work))
    taken = {name for part in sections for name in part.taken}
    for name in (name for name in options.measures if name not in taken):
        find_model(work[0][0])[name]  # raises the error that suggests the nearest
    for name in (name for name in options.values if name not in taken):
        known = dict.fromkeys(x for job in work for x in find_model(job[0]).parameters)
        remedy = suggestion(name, known, f"the parameters are {', '.join(known)}")
        raise InvalidParameter(f"no formula on the sheet has a parameter {name[:40]!r}; {remedy}", name)
    if (refusals := [x.refusal for x in sections if x.refusal is not None]) and all(refusals):
        raise InvalidParameter(refusals[0], options.values)
    return Sheet(
        title, options.page, [part for part in sections if not options.measures or part.taken & {*options.measures}]
    )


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
) -> Sheet:
    r"""A formula sheet of these models, or of the whole library. It is written to `output`, if that is given.

    `values` adds a worked example, and `steps` the derivations. `dense` makes a two-column cheat sheet.

    >>> "L = \\frac{\\rho}{1 - \\rho}" in sheet("M/M/1", measures=["L"]).render("md")
    True
    """
    if output is not None:
        format_of(output, fragment)
    names = [
        name for x in models for name in (x if isinstance(x, Iterable) and not isinstance(x, str | Model) else [x])
    ]
    wanted = (measures,) if isinstance(measures, str) else tuple(measures)
    found = assemble(
        names, SheetOptions(wanted, dict(values or {}), notation, variables, Page(paper, dense), steps), title
    )
    if output is not None:
        found.save(output, fragment=fragment)
    return found
