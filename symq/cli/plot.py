"""`symq plot`."""

import click

from symq.cli.common import json_option, print_json, progress, split_arguments
from symq.cli.derive import notation_option


@click.command("plot")
@click.argument("name", metavar="MODEL")
@click.argument("arguments", metavar="MEASURE... NAME=FROM..TO NAME=VALUE...", nargs=-1)
@click.option("-o", "--output", required=True, metavar="FILE", help="A .svg, .png or .pdf file.")
@click.option("--title", help="The title; by default, the model and its parameters.")
@click.option("--log", is_flag=True, help="A logarithmic scale for the measure.")
@notation_option
@json_option
def command(
    name: str,
    arguments: tuple[str, ...],
    output: str,
    title: str | None,
    log: bool,
    notation: str | None,
    as_json: bool,
) -> None:
    """Plot measures against a parameter.

    A list such as Cs=0,1,2 gives a curve for each value. A distribution such as p_n needs no range.
    """
    from symq.library.catalog import model
    from symq.publish.plots.drawing import draw

    measures, values = split_arguments(arguments)
    draw(model(name), measures, values, output, title, notation, log, lambda curves: progress(curves, "Computing"))
    if as_json:
        print_json({"files": [output]})
    else:
        click.echo(f"wrote {output}")
