"""`symq sheet`."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import click

from symq.cli.common import json_option, print_json, progress, split_arguments
from symq.cli.derive import notation_option, variables_option


def each_model(work: Callable[[Any], Any], jobs: Sequence[Any]) -> Iterator[Any]:
    """`map` on every core, with a progress bar."""
    from symq.publish.sheets.workers import each

    results = each(work, jobs)
    first = next(results)  # the workers are started before the bar's thread is, since a fork must not copy a thread
    yield first
    yield from (result for _, result in zip(progress(jobs[1:], "Deriving"), results, strict=True))


@click.command("sheet")
@click.argument("arguments", metavar="[MODEL]... [NAME=VALUE]...", nargs=-1)
@click.option("-o", "--output", required=True, metavar="FILE", help="A .tex, .md, .html or .pdf file.")
@click.option("-m", "--measures", multiple=True, metavar="NAME,...", help="Only these measures.")
@click.option("--steps", is_flag=True, help="Show each derivation in full.")
@click.option("--title", help="The title at the top.")
@click.option("--paper", default="a4", metavar="a4|letter|a5|legal", help="The paper size; a4 by default.")
@click.option("--dense", is_flag=True, help="A cheat sheet: two columns of small type, and the main measures.")
@click.option("--fragment", is_flag=True, help="LaTeX to \\input, with no preamble.")
@click.option("--code", is_flag=True, help="Print beside each formula the function that `symq code` writes for it.")
@click.option("--live", is_flag=True, help="A web page that calculates as you type; NAME=VALUE is where it starts.")
@notation_option
@variables_option
@json_option
def command(arguments: tuple[str, ...], output: str, fragment: bool, live: bool, as_json: bool, **choices: Any) -> None:
    """Write a formula sheet of these models, or of the whole library.

    With NAME=VALUE, each model gets a worked example.
    """
    from symq.publish.sheets.assembly import assemble, format_of
    from symq.publish.sheets.document import Page
    from symq.publish.sheets.options import SheetOptions

    names, values = split_arguments(arguments)
    format = format_of(output, fragment)
    measures = tuple(name for names in choices["measures"] for name in names.replace(",", " ").split())
    page = Page(choices["paper"].lower(), choices["dense"])
    options = SheetOptions(
        measures, values, choices["notation"], choices["variables"], page, choices["steps"], choices["code"]
    )
    if live:
        from symq.publish.live.page import assemble_live, refuse_unless_html

        refuse_unless_html(format)
        assemble_live(names, options, choices["title"], each_model).save(output)
    else:
        assemble(names, options, choices["title"], [format], each_model).save(output, fragment=fragment)
    if as_json:
        print_json({"files": [output]})
    else:
        click.echo(f"wrote {output}")
