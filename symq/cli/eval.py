"""`symq eval`."""

import click

from symq.cli.common import json_option, progress, split_arguments
from symq.errors import InvalidParameter

EXAMPLES = """\b
Examples:
  symq eval M/M/1 W lam=20/min ES=600ms
  symq eval M/M/c Wq quantile_Wq lam=40 ES=0.1 p=90% c=5..8
  symq eval closed R X N=1..30 Z=30 D_1=1 D_2=2 --csv
"""


@click.command("eval", epilog=EXAMPLES)
@click.argument("name", metavar="MODEL")
@click.argument("arguments", metavar="[MEASURE]... NAME=VALUE...", nargs=-1)
@click.option("--exact", is_flag=True, help="Give exact values, such as 3/4.")
@click.option("--digits", type=int, metavar="D", help="Give this many significant digits.")
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV.")
@json_option
def command(
    name: str, arguments: tuple[str, ...], exact: bool, digits: int | None, as_csv: bool, as_json: bool
) -> None:
    """Give the values of measures.

    With none named, it gives all that the parameters allow.
    A value is 0.48, 1/3, 1e-3, 90%, 600ms or 20/min. A range (1..8, 0..6:0.5 or 1,2,4) gives a table.
    """
    from symq.answers.tables import tabulate
    from symq.library.catalog import model

    if as_csv and as_json:
        raise InvalidParameter("--csv and --json are two formats; choose one")
    measures, values = split_arguments(arguments)
    queue = model(name)
    table = tabulate(queue, measures, values, exact, digits, lambda items: progress(items, f"Evaluating {queue.name}"))
    click.echo(table.json() if as_json else table.csv().removesuffix("\n") if as_csv else table)
