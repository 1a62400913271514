"""Building the whole library. Each model is derived once, in one process, for all the files."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from symq.errors import SymqError
from symq.files.writing import write_atomically
from symq.library import catalog
from symq.numeric import library_module, module_part
from symq.numeric.collection import ModelCode
from symq.publish.build.report import ClaimOutcome, outcome_of, report
from symq.publish.live.page import MAIN_QUEUES, LiveSection, LiveSheet, live_section
from symq.publish.sheets.assembly import FORMATS, TITLE, Named, Sheet, jobs, written_section
from symq.publish.sheets.citations import claims, claims_about
from symq.publish.sheets.document import Page
from symq.publish.sheets.options import SheetOptions
from symq.publish.sheets.section import ModelSection


@dataclass(frozen=True)
class _Part:
    """All that one model adds to the files."""

    section: ModelSection
    outcomes: list[ClaimOutcome]
    code: ModelCode
    live: LiveSection | None  # if it is one of the main queues


@dataclass(frozen=True)
class Build:
    """The files that were written, and the outcome of each claim."""

    files: list[Path]
    outcomes: list[ClaimOutcome]


def _part(job: tuple[Named, str]) -> _Part:
    model = catalog.model(job[0])
    section = written_section(SheetOptions(alone=False), list(FORMATS), job)
    live = None
    if model.name in MAIN_QUEUES:
        live = live_section(SheetOptions(alone=False), (MAIN_QUEUES.index(model.name) + 1, job))
    return _Part(section, list(map(outcome_of, claims_about(model))), module_part(model), live)


def _prepare(folder: Path) -> None:
    """Make the folder, so as to fail before the long work, not after it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        reason = "" if os.access(folder, os.W_OK) else "permission denied"
    except OSError as error:
        reason = "it is a file" if isinstance(error, FileExistsError) else (error.strerror or "it failed").lower()
    if reason:
        raise SymqError(f"cannot build in {folder}: {reason}; name a folder you can write to", folder)


def build(folder: Path, each: Callable[[Callable, Sequence], Iterable[_Part]] = map) -> Build:
    """Write the library's files into a folder. Nothing is written until all is ready.

    `each` is a `map`, which may share the models among processes.
    """
    _prepare(folder)
    parts = list(each(_part, jobs(catalog.models())))
    known = {outcome.claim: outcome for part in parts for outcome in part.outcomes}
    outcomes = [known.get(claim) or outcome_of(claim) for claim in claims()]
    sheet = Sheet(TITLE, Page(), [part.section for part in parts])
    contents = {f"formulas.{format}": sheet.render(format) for format in FORMATS}
    live = [part.live for part in parts if part.live]
    contents["calculator.html"] = LiveSheet(TITLE, Page(), [part.section for part in live], live).render()
    contents["claims.md"] = report(outcomes)
    contents["queueing.py"] = library_module(part.code for part in parts)
    for name, content in contents.items():
        write_atomically(folder / name, content)
    return Build([folder / name for name in contents], outcomes)
