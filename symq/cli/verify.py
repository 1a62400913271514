"""`symq verify`."""

import sys

import click

from symq.cli.common import json_option, print_json, split_arguments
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
    """The `--where` options, as each symbol with its meaning."""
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
@click.argument("arguments", metavar="[NAME=VALUE]...", nargs=-1)
@click.option("--measure", metavar="M", help="The measure that a bare expression is claimed to be.")
@where_option
@click.option("--assume", multiple=True, metavar="RELATION", help="A condition, as in 'n <= c'. May be repeated.")
@notation_option
@seconds_option
@json_option
def command(
    name: str,
    formula: str,
    arguments: tuple[str, ...],
    measure: str | None,
    where: tuple[str, ...],
    assume: tuple[str, ...],
    notation: str | None,
    seconds: float,
    as_json: bool,
) -> None:
    """Prove or refute a formula, given in LaTeX or plain text.

    NAME=VALUE fixes a parameter of the model, or the start of one that is followed in time, as in start=0.

    Exit status: 0 proved, agrees or approximate; 1 refuted; 2 undecided or bad input.
    """
    from symq.claims.verify.formula import verify
    from symq.library.catalog import model

    if stray := next((word for word in arguments if word.startswith("-") or not word.strip("=").count("=")), None):
        remedy = "see --help for the options" if stray.startswith("--") else "put the whole formula in quotes"
        raise InvalidParameter(f"cannot read {stray[:60]!r}; {remedy}", stray)
    _, values = split_arguments(arguments)
    queue = model(name).given(**values) if values else model(name)
    verdict = verify(
        queue, formula, measure=measure, where=meanings(where), assume=assume, notation=notation, seconds=seconds
    )
    if as_json:
        print_json(verdict.as_json())
    else:
        status = click.style(verdict.status, COLOURS[verdict.status], bold=True)
        click.echo(status + str(verdict).removeprefix(verdict.status))
    sys.exit({"refuted": 1, "undecided": 2}.get(verdict.status, 0))
