"""`symq code`."""

from pathlib import Path

import click

from symq.cli.common import split_arguments
from symq.errors import InvalidParameter

SUFFIXES = {".py": "python", ".c": "c"}
EXAMPLES = """\b
Examples:
  symq code M/M/c P_wait Wq -o erlang.py
  symq code M/M/c/K -o mmck.c
  symq code M/G/1 W --given lam,ES,Cs
  symq code closed X R stations=5 -o network.c
"""


@click.command("code", epilog=EXAMPLES)
@click.argument("name", metavar="MODEL")
@click.argument("arguments", metavar="[MEASURE]... [NAME=VALUE]...", nargs=-1)
@click.option("-o", "--output", metavar="FILE.py|.c", help="Write this file; without it, the code is printed.")
@click.option("--language", type=click.Choice(list(SUFFIXES.values())), help="If the file's name does not say.")
@click.option("--given", metavar="NAME,...", help="The functions' parameters, such as rho,c.")
def command(name: str, arguments: tuple[str, ...], output: str | None, language: str | None, given: str | None) -> None:
    """Write measures as stand-alone Python or C99.

    With none named, it writes them all.
    NAME=VALUE fixes a parameter, or chooses a distribution or the number of stations.
    """
    from symq.files.writing import write_atomically
    from symq.library.catalog import model
    from symq.numeric.export import export

    implied = SUFFIXES.get(Path(output).suffix.lower()) if output else "python"
    if not (language or implied) or (output and implied and language not in (None, implied)):
        raise InvalidParameter(f"cannot tell the language from {output!r}; end the name in .py for Python, or .c for C")
    if output and Path(output).resolve() == Path(name).resolve():
        raise InvalidParameter(f"{output} is the model's own file; name another")
    measures, fixed = split_arguments(arguments)
    text = export(model(name), list(dict.fromkeys(measures)), language or implied or "", given, fixed)
    if output:
        write_atomically(output, text)
        click.echo(f"wrote {output}")
    else:
        click.echo(text, nl=False)
