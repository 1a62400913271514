"""`symq build`."""

import sys
from pathlib import Path

import click

from symq.cli.common import json_option, print_json
from symq.cli.sheet import each_model


@click.command("build")
@click.argument("folder", default="generated", metavar="[FOLDER]")
@json_option
def command(folder: str, as_json: bool) -> None:
    """Write the library as sheets, a report of claims, and code.

    FOLDER is generated/ by default. The exit status is 1 if a claim does not get the verdict that it expects.
    """
    from symq.publish.build.library import build
    from symq.publish.build.report import tally

    built = build(Path(folder), each_model)
    surprises = [outcome for outcome in built.outcomes if not outcome.is_expected]
    if as_json:
        unexpected = [outcome.claim.id for outcome in surprises]
        print_json({"files": list(map(str, built.files)), "unexpected": unexpected})
    else:
        click.echo("\n".join([*(f"wrote {path}" for path in built.files), tally(built.outcomes)]))
    for outcome in surprises:
        click.echo(f"{outcome.claim.id} is {outcome.status}, but should be {outcome.claim.expected}", err=True)
    sys.exit(1 if surprises else 0)
