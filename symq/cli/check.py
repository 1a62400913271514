"""`symq check`."""

import sys

import click

from symq.cli import BAD_INPUT
from symq.cli.common import json_option, print_json, progress
from symq.cli.verify import COLOURS, meanings, notation_option, seconds_option, where_option
from symq.errors import TooLarge, UnreadableInput


@click.command("check")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--model", metavar="MODEL", help="The model that the formulas are about, whatever the text says.")
@notation_option
@where_option
@click.option("--skip", multiple=True, metavar="[FILE:]LINE", help="Leave out the formula there. May be repeated.")
@seconds_option
@click.option("-v", "--verbose", is_flag=True, help="List the formulas that are right, too.")
@click.option("-q", "--quiet", is_flag=True, help="List only the formulas that are wrong.")
@json_option
def command(
    files: tuple[str, ...],
    model: str | None,
    notation: str | None,
    where: tuple[str, ...],
    skip: tuple[str, ...],
    seconds: float,
    verbose: bool,
    quiet: bool,
    as_json: bool,
) -> None:
    """Find the wrong formulas in documents.

    It reads LaTeX, Markdown, notebooks, plain text and claims files.
    Exit status: 0 nothing is refuted; 1 something is; 2 a file or an option cannot be read.
    """
    from symq.claims.check import Report, check

    report, failed = Report(), False
    for file in progress(list(dict.fromkeys(files)), "Checking"):
        try:
            report += check(file, model=model, notation=notation, where=meanings(where), skip=skip, seconds=seconds)
        except (UnreadableInput, TooLarge) as error:
            if len(files) == 1 or file not in str(error):
                raise
            click.echo(f"error: {' '.join(str(error).split())}", err=True)
            failed = True
    if as_json:
        print_json(report.as_json())
    else:
        listed = ("refuted",) if quiet else tuple(COLOURS) if verbose else ("refuted", "approximate", "undecided")
        for finding in (x for x in report if x.status in listed):
            status = click.style(finding.status, COLOURS[finding.status], bold=True)
            place, text = f"{finding.place}: ", str(finding)
            text = text if verbose or finding.status == "refuted" else text.partition("\n")[0]
            click.echo(place + status + text[len(place) + len(finding.status) :])
        for line in (*report.notes, *(() if quiet else report.assumed)):
            click.echo(click.style(line, dim=True))
        click.echo(click.style(report.summary, bold=True))
    sys.exit(BAD_INPUT if failed else int(bool(report.refuted)))
