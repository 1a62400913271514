"""Listing the files in a folder that git does not ignore, without running git."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pathspec import GitIgnoreSpec

    # The patterns of each ignore file that applies, outermost first, with the folder that they are relative to.
    Rules = list[tuple[Path, GitIgnoreSpec]]

_INSTALLED = ("node_modules", "site-packages", "__pycache__")


def unignored_files(folder: Path) -> Iterator[Path]:
    """The files in and below a folder, in the order of their names.

    Left out are those that a `.gitignore` or `.git/info/exclude` of the repository names, hidden files and folders,
    folders of installed packages, and links to folders.
    """
    real = folder.resolve()
    repository = next((above for above in (real, *real.parents) if (above / ".git").exists()), real)
    rules = _rules(repository, ".git/info/exclude")
    for above in reversed(real.parents):
        if above.is_relative_to(repository):
            rules += _rules(above, ".gitignore")
    if _is_ignored(real, True, rules):  # the folder was asked for by name, so only its own rules hold
        rules = []
    return _walk(folder, rules)


def _walk(folder: Path, rules: "Rules") -> Iterator[Path]:
    """The files under a folder, in order, without those that are hidden, installed or ignored."""
    real = folder.resolve()
    rules = rules + _rules(real, ".gitignore")
    _, folders, files = next(os.walk(folder), ("", [], []))
    for name in sorted(folders + files):
        path, is_folder = folder / name, name in folders
        if name.startswith(".") or name in _INSTALLED or _is_ignored(real / name, is_folder, rules):
            continue
        if is_folder and not path.is_symlink():
            yield from _walk(path, rules)
        elif os.path.isfile(path):
            yield path


def _rules(folder: Path, name: str) -> "Rules":
    from pathspec import GitIgnoreSpec

    try:
        lines = (folder / name).read_text("utf-8-sig", "replace").splitlines()
    except OSError:
        return []
    patterns = GitIgnoreSpec.from_lines([])
    for line in lines:
        with suppress(ValueError):  # git passes over a pattern that it cannot read, too
            patterns += GitIgnoreSpec.from_lines([line])
    return [(folder, patterns)]


def _is_ignored(path: Path, is_folder: bool, rules: "Rules") -> bool:
    """The innermost file that has a pattern for the path decides."""
    for folder, patterns in reversed(rules):
        if path != folder:
            name = path.relative_to(folder).as_posix() + ("/" if is_folder else "")
            if (verdict := patterns.check_file(name).include) is not None:
                return verdict
    return False
