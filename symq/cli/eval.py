"""`symq eval`."""

import click

from symq.cli.common import json_option, print_json, split_arguments


@click.command("eval")
@click.argument("name", metavar="MODEL")
@click.argument("arguments", metavar="[MEASURE]... NAME=VALUE...", nargs=-1)
@click.option("--exact", is_flag=True, help="Give exact values, such as 3/4.")
@click.option("--digits", type=int, default=None, help="Give this many significant digits.")
@json_option
def command(name: str, arguments: tuple[str, ...], exact: bool, digits: int | None, as_json: bool) -> None:
    """Give the values of measures at given parameters."""
    from symq.library.catalog import model

    measures, values = split_arguments(arguments)
    queue, values = model(name).specialise(values)
    found = {x: queue[x].evaluate(digits=None if exact else digits or 17, **values) for x in measures}
    if as_json:
        print_json({"model": queue.name, "values": {x: float(value) for x, value in found.items()}})
    else:
        click.echo("\n".join(f"{x} = {value}" for x, value in found.items()))
