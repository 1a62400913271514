"""`check`: from documents to a report."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from symq.claims.check.accounts import document_report
from symq.claims.check.context.directives import Instructions
from symq.claims.check.context.statements import StatementCollector
from symq.claims.check.extract import documents_in, extract
from symq.claims.check.report import Account, Finding, Report
from symq.claims.prove import Verdict
from symq.claims.prove.judging import SECONDS
from symq.claims.verify.options import checked_options
from symq.core.model import Model
from symq.errors import InvalidParameter, SymqError
from symq.library import catalog
from symq.printing.notations import Notation, load

PathLike = str | os.PathLike[str]
SkippedLines = set[tuple[str, int]]  # each a file's name, or "" for any file, and a line


def check(
    *files: PathLike | Iterable[PathLike],
    model: "PathLike | Model | None" = None,
    notation: "PathLike | Notation | None" = None,
    where: Mapping[str, str] | None = None,
    skip: Iterable[int | str] = (),
    seconds: float = SECONDS,
    macros: PathLike | Iterable[PathLike] = (),
) -> Report:
    """Find the formulas about queues in documents, or in folders of them, and judge each.

    `model`, `notation` and `where` say what would otherwise be worked out from the text. `skip` lists lines, each a
    number or "FILE:LINE". `seconds` is the processor time allowed for one formula. `macros` are LaTeX files that define
    commands. A file or an option that cannot be read raises; a formula never does.
    """
    instructions = Instructions(
        model=None if model is None else catalog.model(model),
        notation=None if notation is None else load(notation),
    )
    for typed, meaning in checked_options(where, (), seconds)[0].items():
        instructions = instructions.with_meaning(typed, meaning)
    skipped, macro_files = _skipped_lines(skip), _paths([macros]) if macros else []
    report = Report()
    for path in documents_in(_paths(files)):
        if path.suffix.lower() == ".toml":
            report += _check_claims_file(path, skipped, seconds)
            continue
        collected = StatementCollector(extract(path, macro_files), instructions)
        for statement in collected.statements if skipped else ():
            place = statement.place()
            statement.skipped |= _is_skipped(skipped, place.file, place.line, place.end_line)
        report += document_report(collected, seconds)
    return report


def _paths(files: Sequence[object]) -> list[Path]:
    """The paths among some arguments, each of which is one path or a list of them."""
    listed: list[object] = []
    for item in files:
        listed += item if isinstance(item, Iterable) and not isinstance(item, str) else [item]
    if not listed or not all(isinstance(path, str | os.PathLike) and "\0" not in str(path) for path in listed):
        raise InvalidParameter("check takes the paths of documents, as in check('notes.tex')", files)
    return list(dict.fromkeys(Path(str(path)) for path in listed))


def _skipped_lines(skip: Iterable[int | str]) -> SkippedLines:
    found = set()
    for item in [skip] if isinstance(skip, int | str) else skip:
        if not (match := re.fullmatch(r"(?:(.+):)?([0-9]{1,9})", str(item))):
            raise InvalidParameter(f"cannot skip {str(item)[:40]!r}; write LINE or FILE:LINE, as in notes.tex:12", item)
        found.add((match[1] or "", int(match[2])))
    return found


def _is_skipped(skipped: SkippedLines, file: str, first: int, last: int) -> bool:
    """Whether one of some lines is to be skipped. A name such as a/notes.tex stands for any path that ends so."""
    return any(first <= line <= last and (not name or _may_be_same(Path(name), Path(file))) for name, line in skipped)


def _may_be_same(named: Path, file: Path) -> bool:
    return named.resolve() == file.resolve() or file.resolve().parts[-len(named.parts) :] == named.parts


def _check_claims_file(path: Path, skipped: SkippedLines, seconds: float) -> Report:
    """A claims file states each formula's model and symbols, so its formulas go straight to `verify`."""
    from symq.claims.verify.claims import load_claims

    findings, notes, claims = [], [], load_claims(path)
    for claim in claims:
        last = claim.line + claim.formula.count("\n")
        if _is_skipped(skipped, str(path), claim.line, last):
            continue
        try:
            verdict = claim.verify(seconds=seconds)
        except SymqError as error:
            verdict = Verdict("undecided", reason=str(error), model=claim.model, measure=claim.measure)
        account: Account = "unchecked" if verdict.status == "undecided" else "claim"
        place = {"file": str(path), "line": claim.line, "end_line": last}
        findings.append(Finding(**vars(verdict), **place, formula=claim.formula, account=account))  # type: ignore[arg-type]
        if claim.expected and claim.expected != verdict.status:
            notes.append(f"{path}:{claim.line}: {claim.id} is {verdict.status}, but the file expects {claim.expected}")
    return Report(tuple(findings), notes=tuple(notes), skipped=len(claims) - len(findings))
