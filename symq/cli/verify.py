"""`symq verify`."""

import sys

import click

from symq.cli.common import json_option, print_json
from symq.errors import InvalidParameter

COLOURS = {"proved": "green", "agrees": "green", "refuted": "red", "approximate": "yellow", "undecided": "yellow"}

where_option = click.option(
    "--where", multiple=True, metavar="SYMBOL=MEANING", help="What a symbol means, as in C=P_wait. May be repeated."
)
notation_option = click.option("--notation", metavar="NAME|FILE", help="The notation that the formulas are in.")
seconds_option = click.option(
    "--seconds", type=float, default=10.0, show_default=True, help="The processor time allowed for one formula."
)


def meanings(pairs: tuple[str, ...]) -> dict[str, str]:
    found = {}
    for pair in pairs:
        typed, _, meaning = (part.strip() for part in pair.rpartition("="))
        if not typed or not meaning:
            raise InvalidParameter(f"cannot read --where {pair[:60]!r}; write SYMBOL=MEANING, as in C=P_wait", pair)
        found[typed] = meaning
    return found


@click.command("verify", context_settings={"ignore_unknown_options": True})  # a formula may begin with a minus sign
@click.argument("name", metavar="MODEL")
@click.argument("formula")
@click.option("--measure", metavar="M", help="The measure that a bare expression is claimed to be.")
@where_option
@click.option("--assume", multiple=True, metavar="RELATION", help="A condition, as in 'n <= c'. May be repeated.")
@notation_option
@seconds_option
@json_option
def command(
    name: str,
    formula: str,
    measure: str | None,
    where: tuple[str, ...],
    assume: tuple[str, ...],
    notation: str | None,
    seconds: float,
    as_json: bool,
) -> None:
    """Prove or refute a formula, given in LaTeX or plain text.

    Exit status: 0 proved, agrees or approximate; 1 refuted; 2 undecided or bad input.
    """
    from symq.claims.verify.formula import verify

    verdict = verify(
        name, formula, measure=measure, where=meanings(where), assume=assume, notation=notation, seconds=seconds
    )
    if as_json:
        print_json(verdict.as_json())
    else:
        click.echo(
            click.style(verdict.status, COLOURS[verdict.status], bold=True) + str(verdict)[len(verdict.status) :]
        )
    sys.exit({"refuted": 1, "undecided": 2}.get(verdict.status, 0))
