"""The `symq` command. Each subcommand is the `command` of one module here, imported only when it is used.

Arguments come in; text or JSON, and an exit status, go out. Read derive.py first, as a typical command. common.py has
the options that commands share, and results.py prints what `eval` and `solve` find.
"""

import atexit
import gc
import sys
import traceback
from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import click

from symq import __version__
from symq.errors import SymqError, suggestion

COMMANDS = ("models", "derive", "eval", "solve", "verify", "check", "sheet", "plot", "code", "build")
BAD_INPUT = 2
OWN_FAULT = 3
TRACEBACK = "--traceback"


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for name in COMMANDS if find_spec(f"{__name__}.{name}")]

    def get_command(self, ctx: click.Context, name: str) -> click.Command:
        if name not in self.list_commands(ctx):
            raise SymqError(f"there is no command {name!r}; {suggestion(name, COMMANDS, 'see `symq --help`')}")
        return import_module(f"{__name__}.{name}").command

    def main(self, args: Sequence[str] | None = None, *others: Any, **options: Any) -> Any:
        """Run a command, and end any failure with one line. `--traceback` may stand anywhere among the arguments."""
        given = list(sys.argv[1:] if args is None else args)
        show_trace = TRACEBACK in given
        try:
            return super().main([word for word in given if word != TRACEBACK], *others, **options)
        except (click.ClickException, click.Abort):  # only a caller who turns off standalone mode gets these
            raise
        except Exception as error:
            if show_trace:
                traceback.print_exc()
            message, status = _explained(error, show_trace)
            click.echo(f"error: {' '.join(message.split())}", err=True)
            sys.exit(status)


def _explained(error: Exception, trace_shown: bool) -> tuple[str, int]:
    """The line and the exit status for an error."""
    if isinstance(error, SymqError):
        return str(error), BAD_INPUT
    if isinstance(error, MemoryError):
        return "there is not enough memory for this; use a smaller model or fewer values", BAD_INPUT
    if isinstance(error, OSError) and error.strerror:
        place = f"cannot use {error.filename}" if error.filename else "cannot read or write"
        return f"{place}: {error.strerror}", BAD_INPUT
    cause = f"{type(error).__name__}: {str(error)[:200]}".removesuffix(": ")
    remedy = "" if trace_shown else f"; add {TRACEBACK} to see where"
    return f"this is a fault in symq, not in your input ({cause}){remedy}", OWN_FAULT


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="symq")
@click.option(TRACEBACK, is_flag=True, expose_value=False, help="With an error, show where in symq it arose.")
def symq() -> None:
    """Derive the formulas of queueing theory, check printed ones, and compile them.

    Exit status: 0 fine; 1 something is refuted or has no solution; 2 bad input; 3 a fault in symq.
    """


def main() -> None:
    """The entry point of the `symq` command."""
    gc.set_threshold(200_000)  # sympy makes a great many objects as it loads, and none is garbage
    atexit.register(gc.freeze)  # or Python searches all of sympy's caches for garbage as it exits
    sys.set_int_max_str_digits(0)  # exact results can be long; the algebra has its own limit
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    symq(prog_name="symq")
