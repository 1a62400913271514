"""`symq derive`."""

import click

from symq.cli.common import progress


@click.command("derive")
@click.argument("name", metavar="MODEL")
@click.argument("measures", metavar="[MEASURE]...", nargs=-1)
@click.option("--steps", is_flag=True, help="Show each step of the derivation.")
@click.option("--latex", is_flag=True, help="Print LaTeX.")
def command(name: str, measures: tuple[str, ...], steps: bool, latex: bool) -> None:
    """Derive the formulas of a model; all of them if no measure is named."""
    from symq.library.catalog import model
    from symq.printing.text import step_text

    queue = model(name)
    formulas = [queue[measure] for measure in progress(measures or queue.measures, f"Deriving {queue.name}")]
    for formula in formulas:
        if steps:
            click.echo("\n".join(step_text(step, queue.letters) for step in formula.steps) + "\n")
        click.echo(formula.latex() if latex else str(formula))
