"""The `symq` command. Each subcommand is the `command` of one module here, imported only when it is used."""

import gc
import sys
from importlib import import_module
from importlib.util import find_spec

import click

from symq import __version__
from symq.errors import SymqError, suggestion

COMMANDS = ("models", "derive", "eval", "solve", "verify", "check", "sheet", "plot", "code", "build")
BAD_INPUT = 2


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for name in COMMANDS if find_spec(f"{__name__}.{name}")]

    def get_command(self, ctx: click.Context, name: str) -> click.Command:
        if name not in self.list_commands(ctx):
            raise SymqError(f"there is no command {name!r}; {suggestion(name, COMMANDS, 'see `symq --help`')}")
        return import_module(f"{__name__}.{name}").command

    def main(self, *args, **options):  # type: ignore[no-untyped-def]
        try:
            return super().main(*args, **options)
        except SymqError as error:
            click.echo(f"error: {' '.join(str(error).split())}", err=True)
            sys.exit(BAD_INPUT)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="symq")
def symq() -> None:
    """Derive the formulas of queueing theory, check printed ones, and compile them.

    Exit status: 0 fine; 1 something is refuted or has no solution; 2 bad input.
    """


def main() -> None:
    gc.set_threshold(200_000)  # sympy makes a great many objects as it loads, and none is garbage
    sys.set_int_max_str_digits(0)  # exact results can be long; the algebra has its own limit
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    symq(prog_name="symq")
