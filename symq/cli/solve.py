"""`symq solve`."""

import sys

import click

from symq.cli.common import json_option, progress, split_arguments
from symq.errors import InvalidParameter

EXAMPLES = """\b
Examples:
  symq solve M/M/c --for c 'quantile_Wq <= 20s' p=80% lam=300/h ES=4min
  symq solve M/M/2 --for lam 'W <= 4' 'quantile_W <= 8' p=0.9 ES=2
  symq solve closed --for N 'max X' D_1=1 D_2='0.01*N^2'
"""
NO_SOLUTION = 1


@click.command("solve", epilog=EXAMPLES)
@click.argument("name", metavar="MODEL")
@click.argument("arguments", metavar="CONSTRAINT... NAME=VALUE...", nargs=-1)
@click.option("--for", "unknown", required=True, metavar="NAME", help="The parameter to find.")
@click.option("--exact", is_flag=True, help="Give the exact value, where there is one.")
@click.option("--digits", type=int, metavar="D", help="Give this many significant digits.")
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV, where a range gives a table.")
@json_option
def command(
    name: str, arguments: tuple[str, ...], unknown: str, exact: bool, digits: int | None, as_csv: bool, as_json: bool
) -> None:
    """Find the load, servers or users that meet constraints.

    A constraint compares measures and numbers, as in 'W <= 4s' or 'P_block < 1%'; 'max X' asks for an optimum. A range
    for another parameter gives a table of answers.
    """
    from symq.answers.constraints import is_constraint
    from symq.answers.results import Table
    from symq.answers.solving import size
    from symq.library.catalog import model

    values = split_arguments(x for x in arguments if not is_constraint(x))[1]
    constraints = list(filter(is_constraint, arguments))
    solution = size(model(name), unknown, constraints, values, exact, digits, lambda items: progress(items, "Solving"))
    if as_csv and (as_json or not isinstance(solution, Table)):
        raise InvalidParameter("--csv is for a table of answers; give a parameter a range, and leave out --json")
    click.echo(solution.json() if as_json else solution.csv().rstrip("\n") if as_csv else str(solution))  # type: ignore[union-attr]
    sys.exit(0 if solution else NO_SOLUTION)
