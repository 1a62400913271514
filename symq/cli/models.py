"""`symq models`."""

import click

from symq.cli.common import json_option, print_json


@click.command("models")
@json_option
def command(as_json: bool) -> None:
    """List the models in the library."""
    from symq.library.catalog import entries

    if as_json:
        described = [{"name": entry.names[0], "also": entry.names[1:], "title": entry.title} for entry in entries()]
        print_json({"models": described})
        return
    width = max(len(entry.names[0]) for entry in entries())
    for entry in entries():
        also = f"; also {', '.join(entry.names[1:])}" if entry.names[1:] else ""
        click.echo(f"{click.style(entry.names[0].ljust(width), bold=True)}  {entry.title}{also}")
    click.echo("\nA number fixes a parameter (M/M/2/10), and a letter renames it (M/M/m/B).")
