"""`symq solve`."""

import sys
from collections.abc import Iterable, Sequence
from typing import Any

import click

from symq.cli.common import progress, split_arguments
from symq.cli.results import NO_SOLUTION, AnswerOptions, shared_options
from symq.errors import InvalidParameter

EXAMPLES = """\b
Examples:
  symq solve M/M/c --for c 'quantile_Wq <= 20s' p=80% lam=300/h ES=4min
  symq solve M/M/2 --for lam 'W <= 4' 'quantile_W <= 8' p=0.9 ES=2
  symq solve closed --for N 'max X' D_1=1 D_2='0.01*N^2'
  symq solve M/M/c --for c 'service_level >= 80%' t=20s lam=Calls/15min ES=AHT*1s shrinkage=35% --rows day.csv
"""


@click.command("solve", epilog=EXAMPLES)
@click.argument("name", metavar="MODEL")
@click.argument("arguments", metavar="CONSTRAINT... NAME=VALUE...", nargs=-1)
@click.option("--for", "unknown", required=True, metavar="NAME", help="The parameter to find.")
@shared_options
def command(name: str, arguments: tuple[str, ...], unknown: str, **given: Any) -> None:
    """Find the load, servers or users that meet constraints.

    A constraint compares measures and numbers, as in 'W <= 4s' or 'P_block < 1%'; 'max X' asks for an optimum. A range
    for another parameter gives a table of answers. With --rows, a value or a bound may be a formula in the file's
    columns.
    """
    from symq.answers.solving import size
    from symq.answers.solving.constraints import is_constraint
    from symq.answers.tables import Table

    options = AnswerOptions(**given)
    constraints = list(filter(is_constraint, arguments))
    values = split_arguments(argument for argument in arguments if not is_constraint(argument))[1]
    question = options.model(name), unknown, constraints, values

    def watch(items: Sequence) -> Iterable:
        return progress(items, "Solving")

    if options.rows is not None:
        from symq.answers.rows import solve_rows

        options.deliver(solve_rows(*question, options.rows_file(), options.exact, options.digits, watch))
        return
    solution = size(*question, options.exact, options.digits, watch)
    if options.as_csv and not isinstance(solution, Table):
        raise InvalidParameter("--csv is for a table of answers; give a parameter a range, or give --rows")
    options.show(solution)
    sys.exit(0 if solution else NO_SOLUTION)
