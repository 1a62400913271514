"""`symq check`."""

import sys
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from symq.cli import BAD_INPUT
from symq.cli.common import json_option, print_json, progress
from symq.cli.verify import meanings, notation_option, seconds_option, where_option
from symq.errors import InvalidParameter, TooLarge, UnreadableInput

if TYPE_CHECKING:
    from symq.claims.check import Report
    from symq.claims.check.report.terminal import Detail

MAX_ANNOTATION_ROUNDS = 4  # a comment may let more be inferred, which is then written too
_COLOURS = {"refuted": "red", "suspect": "yellow", "passed": "green", "arithmetic": "blue", "approximate": "blue"}


@click.command("check")
@click.argument("files", metavar="FILE|FOLDER...", nargs=-1, required=True)
@click.option("--model", metavar="MODEL", help="The model that the formulas are about, whatever the text says.")
@notation_option
@where_option
@click.option("--macros", multiple=True, metavar="FILE", help="A LaTeX file that defines macros. May be repeated.")
@click.option("--skip", multiple=True, metavar="[FILE:]LINE", help="Leave out the formula there. May be repeated.")
@seconds_option
@click.option("--strict", is_flag=True, help="Fail on suspects too.")
@click.option("--annotate", is_flag=True, help="Write the inferred models and meanings into the files as comments.")
@click.option("-o", "--output", metavar="FILE.html", help="Also write a page with every formula typeset and marked.")
@click.option("--format", "form", type=click.Choice(["text", "github"]), default="text", help="How findings print.")
@click.option("-v", "--verbose", is_flag=True, help="List every equation, and what was assumed.")
@click.option("-q", "--quiet", is_flag=True, help="List only the formulas that are wrong.")
@json_option
def command(
    files: tuple[str, ...],
    model: str | None,
    notation: str | None,
    where: tuple[str, ...],
    macros: tuple[str, ...],
    skip: tuple[str, ...],
    seconds: float,
    strict: bool,
    annotate: bool,
    output: str | None,
    form: str,
    verbose: bool,
    quiet: bool,
    as_json: bool,
) -> None:
    """Find the wrong formulas in documents.

    It reads LaTeX, Markdown, MyST, notebooks, HTML, Typst, reStructuredText, Org, plain text and claims files.
    Exit status: 0 nothing is refuted; 1 something is; 2 a file or an option cannot be read.
    """
    from symq.claims.check import Report, check
    from symq.claims.check.extract import documents_in
    from symq.claims.check.report.github import github_report
    from symq.claims.check.report.terminal import terminal_report

    if as_json and form != "text":
        raise InvalidParameter(f"--json and --format {form} each say how to print; give one of them", form)
    if annotate and skip:
        raise InvalidParameter(
            "--annotate moves the lines that --skip names; write `symq: skip` comments instead", skip
        )
    paths, macro_files = documents_in(map(Path, files)), [Path(file) for file in macros]
    if output:
        _refuse_as_page(Path(output), paths)
    check_file = partial(
        check, model=model, notation=notation, where=meanings(where), skip=skip, seconds=seconds, macros=macro_files
    )
    report, failed = Report(), False
    for path in progress(paths, "Checking"):
        try:
            report += _annotated(partial(check_file, path), macro_files) if annotate else check_file(path)
        except (UnreadableInput, TooLarge) as error:
            if len(paths) == 1 or str(path) not in str(error):
                raise
            click.echo(f"error: {' '.join(str(error).split())}", err=True)
            failed = True
    if as_json:
        print_json(report.as_json())
    elif form == "github":
        click.echo(github_report(report, strict))
    else:
        click.echo(terminal_report(report, _detail(quiet, verbose), _styled, strict))
    if output:
        _write_page(report, output)
    if failed:
        sys.exit(BAD_INPUT)
    is_wrong = report.refuted or (strict and report.suspects)
    sys.exit(1 if is_wrong else 0)


def _detail(quiet: bool, verbose: bool) -> "Detail":
    """How much to print. If both flags are given, --quiet wins."""
    if quiet:
        return "quiet"
    return "verbose" if verbose else "usual"


def _styled(text: str, role: str) -> str:
    """A text in the terminal's look for an outcome, or for a source line, a note or the summary."""
    if role == "source":
        return click.style(text, "cyan")
    return click.style(text, dim=True) if role == "note" else click.style(text, _COLOURS.get(role), bold=True)


def _annotated(check_file: Callable[[], "Report"], macros: Sequence[Path]) -> "Report":
    """Annotate a document until nothing is left to write, and report on it as it then stands."""
    from symq.claims.check.report.annotating import annotate

    written: Counter[str] = Counter()
    report = check_file()
    for _ in range(MAX_ANNOTATION_ROUNDS):
        annotations = annotate(report, macros)
        if not annotations.written:
            break
        written.update(annotations.written)
        report = check_file()
    notes = [
        f"{file}: wrote {count} `symq:` {'comment' if count == 1 else 'comments'}; correct any that are wrong"
        for file, count in written.items()
    ]
    return replace(report, notes=(*report.notes, *annotations.notes, *notes))


def _refuse_as_page(output: Path, documents: Sequence[Path]) -> None:
    """Refuse a name for the page before the work is done, if it is not HTML's or is a document's own."""
    if output.suffix.lower() not in (".html", ".htm"):
        raise InvalidParameter(f"cannot write the report as {output}; name a file that ends in .html", output)
    if output.resolve() in (document.resolve() for document in documents):
        raise InvalidParameter(f"{output} is a document that is being checked; give the report another name", output)


def _write_page(report: "Report", output: str) -> None:
    from symq.claims.check.report.page import page_report
    from symq.files.writing import write_atomically

    write_atomically(output, page_report(report))
