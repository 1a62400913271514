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
    surprises = [x for x in built.findings if not x.is_expected]
    if as_json:
        print_json({"files": list(map(str, built.files)), "unexpected": [x.claim.id for x in surprises]})
    else:
        click.echo("\n".join([*(f"wrote {path}" for path in built.files), tally(built.findings)]))
    for found in surprises:
        click.echo(f"{found.claim.id} is {found.status}, but should be {found.claim.expected}", err=True)
    sys.exit(bool(surprises) * 1)
