"""`symq code`."""

from pathlib import Path

import click

from symq.cli.common import split_arguments
from symq.errors import InvalidParameter

WORKBOOK = ".xlsx"
EXAMPLES = """\b
Examples:
  symq code M/M/c P_wait Wq -o erlang.py
  symq code M/M/c/K -o mmck.c
  symq code M/M/c -o erlang.xlsx
  symq code M/G/1 W --given lam,ES,Cs
  symq code closed X R stations=5 -o network.c
"""


@click.command("code", epilog=EXAMPLES)
@click.argument("name", metavar="MODEL")
@click.argument("arguments", metavar="[MEASURE]... [NAME=VALUE]...", nargs=-1)
@click.option(
    "-o", "--output", metavar="FILE.py|.c|.js|.xlsx", help="Write this file; without it, the code is printed."
)
@click.option("--language", type=click.Choice(["python", "c", "javascript"]), help="If the file's name does not say.")
@click.option("--given", metavar="NAME,...", help="The functions' parameters, such as rho,c.")
def command(name: str, arguments: tuple[str, ...], output: str | None, language: str | None, given: str | None) -> None:
    """Write measures as stand-alone Python, C99 or JavaScript, or as a workbook.

    With none named, it writes them all.
    NAME=VALUE fixes a parameter, or chooses a distribution or the number of stations.
    """
    from symq.files.writing import write_atomically
    from symq.library.catalog import model
    from symq.numeric.export import SUFFIXES, chosen_model, export

    suffix = Path(output).suffix.lower() if output else ""
    if output and Path(output).resolve() == Path(name).resolve():
        raise InvalidParameter(f"{output} is the model's own file; name another")
    words, fixed = split_arguments(arguments)
    measures = list(dict.fromkeys(words))
    if output and suffix == WORKBOOK and not language:
        from symq.publish.workbook import workbook

        inputs = None if given is None else list(dict.fromkeys(given.replace(",", " ").split()))
        write_atomically(output, workbook(chosen_model(model(name), fixed, inputs), measures, inputs))
        click.echo(f"wrote {output}")
        return

    implied = SUFFIXES.get(suffix) if output else language or "python"
    if suffix == WORKBOOK or not (language or implied) or (implied and language not in (None, implied)):
        endings = ".py for Python, .c for C, .js for JavaScript, or .xlsx for a workbook"
        raise InvalidParameter(f"cannot tell the language from {output!r}; end the name in {endings}")
    text = export(model(name), measures, language or implied or "", given, fixed)
    if output:
        write_atomically(output, text)
        click.echo(f"wrote {output}")
    else:
        click.echo(text, nl=False)
