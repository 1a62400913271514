"""`check`: from documents to a report."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from symq.claims.budget import SENSELESS, OutOfTime, budget
from symq.claims.check.assumed import assumed
from symq.claims.check.directives import Orders
from symq.claims.check.examples import Examples
from symq.claims.check.formulas import Link, Trial
from symq.claims.check.glossary import Glossary
from symq.claims.check.meanings import Lexicon
from symq.claims.check.readings import Reader, Reading
from symq.claims.check.report import Finding, Report
from symq.claims.check.sources import Source
from symq.claims.check.statements import Collector, Statement
from symq.claims.check.voting import Ballot
from symq.claims.prove import Verdict
from symq.claims.prove.judging import SECONDS
from symq.claims.verify.claims import load_claims
from symq.claims.verify.formula import checked_options, position
from symq.core.model import Model
from symq.errors import InvalidParameter, SymqError
from symq.library import catalog
from symq.parse.limits import PastLimit
from symq.printing.notations import Notation, load

PathLike = str | os.PathLike[str]


def check(
    *files: PathLike | Iterable[PathLike],
    model: "PathLike | Model | None" = None,
    notation: "PathLike | Notation | None" = None,
    where: Mapping[str, str] | None = None,
    skip: Iterable[int | str] = (),
    seconds: float = SECONDS,
) -> Report:
    """Find the formulas about queues in documents, and judge each.

    A document is LaTeX, Markdown, a notebook, plain text or a claims file. `model`, `notation` and `where` say what
    would otherwise be worked out from the text. `skip` lists lines, each a number or "FILE:LINE". `seconds` is the
    processor time allowed for one formula. A file or an option that cannot be read raises; a formula never does.
    """
    orders = Orders(None if notation is None else load(notation))
    for typed, meaning in checked_options(where, (), seconds)[0].items():
        orders = orders.meaning(typed, meaning)
    queue, skipped = None if model is None else catalog.model(model), _lines(skip)
    report = Report()
    for path in _paths(files):
        is_data = path.suffix.lower() == ".toml"
        report += _claims(path, skipped, seconds) if is_data else _document(path, queue, orders, skipped, seconds)
    return report


def _paths(files: Sequence[object]) -> list[Path]:
    listed = [
        x for item in files for x in (item if isinstance(item, Iterable) and not isinstance(item, str) else [item])
    ]
    if not listed or not all(isinstance(x, str | os.PathLike) and "\0" not in str(x) for x in listed):
        raise InvalidParameter("check takes the paths of documents, as in check('notes.tex')", files)
    return list(dict.fromkeys(Path(str(x)) for x in listed))


def _lines(skip: Iterable[int | str]) -> set[tuple[str, int]]:
    found = set()
    for item in [skip] if isinstance(skip, int | str) else skip:
        if not (match := re.fullmatch(r"(?:(.+):)?([0-9]{1,9})", str(item))):
            raise InvalidParameter(f"cannot skip {str(item)[:40]!r}; write LINE or FILE:LINE, as in notes.tex:12", item)
        found.add((Path(match[1]).name if match[1] else "", int(match[2])))
    return found


def _is_skipped(skipped: set[tuple[str, int]], file: str, first: int, last: int) -> bool:
    return any(name in ("", Path(file).name) and first <= line <= last for name, line in skipped)


def _claims(path: Path, skipped: set[tuple[str, int]], seconds: float) -> Report:
    findings, notes, claims = [], [], load_claims(path)
    for claim in (x for x in claims if not _is_skipped(skipped, str(path), x.line, x.line)):
        try:
            verdict = claim.verify(seconds=seconds)
        except SymqError as error:
            verdict = Verdict("undecided", reason=str(error), model=claim.model, measure=claim.measure)
        last = claim.line + claim.formula.count("\n")
        findings.append(Finding(**vars(verdict), file=str(path), line=claim.line, end_line=last, formula=claim.formula))
        if claim.expected and claim.expected != verdict.status:
            notes.append(f"{path}:{claim.line}: {claim.id} is {verdict.status}, but the file expects {claim.expected}")
    return Report(tuple(findings), notes=tuple(notes), skipped=len(claims) - len(findings))


def _document(path: Path, model: Model | None, orders: Orders, skipped: set[tuple[str, int]], seconds: float) -> Report:
    source, collector = Source(path), Collector(orders, model, path.parent)
    collector.collect(list(source.passages()))
    statements = collector.statements
    for statement in statements if skipped else ():
        statement.skipped |= _is_skipped(skipped, statement.origin.file, *statement.lines())
    reader = Reader(Lexicon(Glossary(statements, collector.texts)))
    ballot = Ballot(reader, statements, seconds)
    examples = Examples(ballot)
    links: defaultdict[Statement, list[Link]] = defaultdict(list)
    readings: list[Reading] = []
    for statement in statements:
        examples.enter(statement)
        if not statement.skipped:
            links[statement] += _links(statement, ballot, examples, readings)
    for statement, link in examples.settled():
        links[statement].append(link)
    findings = tuple(finding for statement in statements for finding in _findings(statement, links[statement]))
    count = sum(x.skipped and x.is_chain for x in statements)
    return Report(findings, tuple(assumed(str(path), readings)), (*source.notes, *collector.notes), count)


def _links(statement: Statement, ballot: Ballot, examples: Examples, readings: list[Reading]) -> list[Link]:
    def unread(reason: str) -> list[Link]:
        return [Link(0, len(statement.sides) - 1, Verdict("undecided", reason=reason))]

    if statement.fault:
        return unread(f"it cannot be read {position(statement.sides[0].source, statement.fault.at)}: {statement.fault}")
    if not statement.is_chain:
        return []
    try:
        if statement in ballot.late:
            raise OutOfTime
        with budget(2 * ballot.seconds):
            trial = Trial(ballot, statement, examples.numbers)
            zero = statement.sides[-1].text in ("0", "1") and statement.setting.models and trial.reading.is_true
            found = trial.links() if statement in ballot.symbolic or zero else []
            readings += [trial.reading] * any(x.verdict.status != "undecided" for x in found)
            found += examples.check(trial.reading, trial.worked, trial.wrong)
    except (SymqError, *SENSELESS):
        return unread("it has no value that can be worked out")
    except OutOfTime:
        return unread(f"it was not settled within {ballot.seconds:g} s")
    limit = next((x for x in trial.reading.faults.values() if isinstance(x, PastLimit)), None)
    return (
        unread(f"it cannot be read {position(statement.sides[0].source, limit.at)}: {limit}")
        if limit and not found
        else found
    )


def _findings(statement: Statement, links: Sequence[Link]) -> Iterator[Finding]:
    """One finding for each run of links that hold, and one for each line on which some do not."""
    merged: list[Link] = []
    wrong = {statement.lines(x.first, x.last)[1] for x in links if x.verdict.status == "refuted"}
    for link in sorted(links, key=lambda x: x.last):
        verdict, last = link.verdict, merged[-1] if merged else None
        if verdict.status != "refuted" and statement.lines(link.first, link.last)[0] in wrong:
            continue
        again = last and statement.lines(last.first, last.last)[1] == statement.lines(link.first, link.last)[1]
        if (
            last
            and last.verdict.status == verdict.status
            and (again or verdict.status not in ("refuted", "approximate"))
        ):
            merged[-1] = replace(last, last=link.last)
        else:
            merged.append(link)
    for link in merged:
        line, end_line = statement.lines(link.first, link.last)
        sides, relations = statement.sides, statement.clause.relations
        places = sorted({0, *range(link.first, link.last + 1)})
        text = "".join(f" {relations[x - 1]} {sides[x].text}" if x else sides[0].text for x in places)
        origin, formula = (
            statement.origin,
            text.strip(" =") or " ".join(sides[0].source[:400].replace("\x12", " ").split()),
        )
        yield Finding(
            **vars(link.verdict), file=origin.file, cell=origin.cell, line=line, end_line=end_line, formula=formula
        )
