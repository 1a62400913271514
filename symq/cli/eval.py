"""`symq eval`."""

from collections.abc import Iterable, Sequence
from typing import Any

import click

from symq.cli.common import progress, split_arguments
from symq.cli.results import AnswerOptions, shared_options

EXAMPLES = """\b
Examples:
  symq eval M/M/1 W lam=20/min ES=600ms
  symq eval M/M/c Wq quantile_Wq lam=40 ES=0.1 p=90% c=5..8
  symq eval closed R X N=1..30 Z=30 D_1=1 D_2=2 --csv
  symq eval M/M/c service_level t=20s lam=Calls/15min ES=AHT*1s c=Agents --rows day.csv
"""


@click.command("eval", epilog=EXAMPLES)
@click.argument("name", metavar="MODEL")
@click.argument("arguments", metavar="[MEASURE]... NAME=VALUE...", nargs=-1)
@shared_options
def command(name: str, arguments: tuple[str, ...], **given: Any) -> None:
    """Give the values of measures.

    With none named, it gives all that the parameters allow.
    A value is 0.48, 1/3, 1e-3, 90%, 600ms, 4:24 or 20/min. A range (1..8, 0..6:0.5 or 1,2,4) gives a table.
    With --rows, a value may be a formula in the file's columns.
    """
    from symq.answers.evaluating import tabulate

    options = AnswerOptions(**given)
    measures, values = split_arguments(arguments)
    queue = options.model(name)

    def watch(items: Sequence) -> Iterable:
        return progress(items, f"Evaluating {queue.name}")

    if options.rows is None:
        options.show(tabulate(queue, measures, values, options.exact, options.digits, watch))
        return
    from symq.answers.rows import evaluate_rows

    options.deliver(evaluate_rows(queue, measures, values, options.rows_file(), options.exact, options.digits, watch))
