"""What the subcommands share: their arguments, JSON, and progress."""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

import click

from symq.errors import InvalidParameter

T = TypeVar("T")

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


def split_arguments(arguments: Iterable[str]) -> tuple[list[str], dict[str, str]]:
    """The plain words, and the `NAME=VALUE` pairs."""
    words: list[str] = []
    values: dict[str, str] = {}
    for argument in arguments:
        name, equals, value = (part.strip() for part in argument.partition("="))
        if not equals:
            words.append(name)
        elif not name or not value:
            raise InvalidParameter(
                f"cannot read {argument!r}; write NAME=VALUE with no spaces, as in lam=0.5", argument
            )
        elif name in values:
            raise InvalidParameter(f"{name} is given twice; give it once", name)
        else:
            values[name] = value
    return words, values


def print_json(content: object) -> None:
    """Print one object of strict JSON, which has no NaN or infinity."""
    click.echo(json.dumps(content, allow_nan=False))


def progress(items: Sequence[T], description: str) -> Iterator[T]:
    """The items, with a progress bar if standard error is a terminal."""
    if len(items) < 2 or not sys.stderr.isatty():
        return iter(items)
    from rich.console import Console
    from rich.progress import track

    return iter(track(items, description, console=Console(stderr=True), transient=True))
