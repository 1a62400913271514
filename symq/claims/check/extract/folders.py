"""Finding the documents in folders."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from symq.claims.check.extract.documents import FORMATS
from symq.claims.check.extract.latex_files import included_files
from symq.errors import UnreadableInput
from symq.files.ignoring import unignored_files
from symq.files.reading import read_text

REPORT_MARK = '<meta name="generator" content="symq check">'  # in the head of a page that reports on documents
_SUFFIXES = (*FORMATS, ".txt")


def documents_in(paths: Iterable[Path]) -> list[Path]:
    """The paths, with each folder replaced by the documents in and below it, each once.

    In a folder, what git ignores is left out, and so are symq's reports and LaTeX files that others include.
    """
    found: list[Path] = []
    for path in paths:
        documents = list(_in_folder(path)) if os.path.isdir(path) else [path]
        if not documents:
            raise UnreadableInput(f"there is no document in {path}; name a file, or a folder that has some", path)
        found += documents
    return list(dict.fromkeys(found))


def _in_folder(folder: Path) -> Iterator[Path]:
    """The documents in and below a folder, without those that git ignores, symq's reports, and included LaTeX files."""
    files = unignored_files(folder)
    documents = [path for path in files if path.suffix.lower() in _SUFFIXES and not _is_report(path)]
    includes = {
        path.resolve(): included_files(path, lambda file: read_text(file, "document"))
        for path in documents
        if FORMATS.get(path.suffix.lower()) == "latex"
    }
    # Files that include each other in a circle are not parts of any one of them.
    parts = {part for main, files in includes.items() for part in files if main not in includes.get(part, ())}
    return (path for path in documents if path.resolve() not in parts)


def _is_report(path: Path) -> bool:
    """Whether the file is a page that `symq check` wrote, which has a mark near its start."""
    try:
        with path.open("rb") as file:
            return REPORT_MARK.encode() in file.read(500)
    except OSError:
        return False
