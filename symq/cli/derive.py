"""`symq derive`."""

import shutil
import sys
from typing import Any

import click

from symq.cli.common import json_option, print_json, progress, split_arguments

variables_option = click.option(
    "--variables",
    type=click.Choice(["utilizations", "rates"]),
    help="Write the formulas in loads such as rho (the default), or in rates alone.",
)
notation_option = click.option("--notation", metavar="NAME|FILE", help="Print with the letters of this notation.")


@click.command("derive")
@click.argument("name", metavar="MODEL")
@click.argument("arguments", metavar="[MEASURE]... [NAME=VALUE]...", nargs=-1)
@click.option("--steps", is_flag=True, help="Show each step of the derivation.")
@click.option("--latex", is_flag=True, help="Print LaTeX.")
@notation_option
@variables_option
@json_option
def command(
    name: str,
    arguments: tuple[str, ...],
    steps: bool,
    latex: bool,
    notation: str | None,
    variables: str | None,
    as_json: bool,
) -> None:
    """Derive the formulas of a model.

    With no measure named, it derives them all.
    NAME=VALUE fixes a parameter (c=2), or chooses the size of a model (stations=3).
    """
    from symq.library.catalog import model
    from symq.printing.listing import printable
    from symq.printing.style import Style
    from symq.printing.terminal import WIDTH, Terminal

    measures, values = split_arguments(arguments)
    queue = model(name).given(**values) if values else model(name)
    style = Style(queue, notation, variables)
    wanted = list(dict.fromkeys(measures or queue.measures))
    formulas = printable(queue, progress(wanted, f"Deriving {queue.name}"))
    if as_json:
        print_json({"model": queue.name, "formulas": {x.name: _described(style, x, steps) for x in formulas}})
    elif latex:
        from symq.printing.display import latex_lines

        click.echo("\n".join(latex_lines(style, formulas, steps)))
    else:
        width = shutil.get_terminal_size().columns if sys.stdout.isatty() else WIDTH
        lines = Terminal(style, width, lambda words: click.style(words, dim=True)).page(formulas, steps)
        title = click.style(queue.name, bold=True) + f": {queue.title}" * bool(queue.title)
        title += f"; with {', '.join(f'{x} = {value}' for x, value in values.items())}" * bool(values)
        click.echo("\n".join([title, "", *lines]).rstrip())


def _described(style: Any, formula: Any, steps: bool) -> dict[str, Any]:
    from symq.printing.listing import listing

    def both(expr: Any) -> dict[str, str] | None:
        return None if expr is None else {"text": style.text(expr), "latex": style.latex(expr)}

    listed = listing(style, [formula])
    entry = listed.entries[0]
    found = {
        "meaning": formula.meaning,
        "text": style.text(entry.body),
        "latex": style.latex(entry.body),
        "where": [{"symbol": both(x.symbol), "value": both(x.expr)} for x in (*entry.where, *listed.where)],
        "conditions": [both(x.relation) for x in listed.requirements],
        "approximation": formula.approximation or None,
    }
    if steps:
        found["steps"] = [
            {
                "text": step.text.format(*map(style.text, step.inline)) if step.inline else step.text,
                "equation": both(step.equation),
                "condition": both(step.condition),
            }
            for step in map(style.step, formula.steps)
        ]
    return found
