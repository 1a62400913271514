"""What `symq eval` and `symq solve` share: their options, and how they print or save a result."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from symq.cli.common import json_option
from symq.errors import InvalidParameter

if TYPE_CHECKING:
    from symq.answers.rows import AnsweredRows, RowsFile
    from symq.core.model import Model

NO_SOLUTION, BAD_ROWS = 1, 2

_OPTIONS = (
    click.option("--rows", metavar="FILE", help="Answer for each row of this CSV or xlsx file."),
    click.option("-o", "--output", metavar="FILE.csv|.xlsx", help="With --rows, write the answers to this file."),
    click.option(
        "--decimal",
        type=click.Choice(["point", "comma"]),
        help="The decimal mark of the rows, if the file cannot tell.",
    ),
    click.option("--fractional", is_flag=True, help="Allow fractions of a server in Erlang's formulas."),
    click.option("--exact", is_flag=True, help="Give exact values, such as 3/4, where there are any."),
    click.option("--digits", type=int, metavar="D", help="Give this many significant digits."),
    click.option("--csv", "as_csv", is_flag=True, help="Print a table as CSV."),
    json_option,
)


def shared_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options that make up `AnswerOptions`."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


@dataclass(frozen=True)
class AnswerOptions:
    """The options of one run. They are checked against each other before any work is done."""

    rows: str | None
    output: str | None
    decimal: str | None
    fractional: bool
    exact: bool
    digits: int | None
    as_csv: bool
    as_json: bool

    def __post_init__(self) -> None:
        if self.as_csv and self.as_json:
            raise InvalidParameter("--csv and --json are two formats; choose one")
        if self.rows is None and (self.output or self.decimal):
            raise InvalidParameter("-o and --decimal go with --rows FILE; to save another table, use --csv > FILE")
        if self.output:
            from symq.answers.rows import check_output

            check_output(Path(self.output), self.rows_file().path)

    def model(self, name: str) -> "Model":
        """The model of that name, with fractional servers if they were asked for."""
        from symq.answers.fractional import with_fractional_servers
        from symq.library.catalog import model

        return with_fractional_servers(model(name)) if self.fractional else model(name)

    def rows_file(self) -> "RowsFile":
        """The file that --rows names."""
        from symq.answers.rows import RowsFile

        return RowsFile.named(self.rows or "", {"point": ".", "comma": ",", None: None}[self.decimal])

    def show(self, result: Any) -> None:
        """Print a table or a solution. Remarks that have no place in JSON or CSV go to standard error."""
        if not (self.as_json or self.as_csv):
            click.echo(str(result))
            return
        click.echo(result.json() if self.as_json else result.csv().removesuffix("\n"))
        for remark in result.remarks:
            click.echo(remark, err=True)

    def deliver(self, result: "AnsweredRows") -> None:
        """Print or save the answers to rows, and exit with the status that says whether any row has none."""
        if self.output:
            result.save(self.output)
        if self.as_json or self.as_csv or not self.output:
            self.show(result)
        else:
            click.echo(f"wrote {self.output}")
            for remark in result.remarks:
                click.echo(remark, err=True)
        if result.problems:
            sys.exit(BAD_ROWS if result.has_bad_input else NO_SOLUTION)
