"""`symq.table` and `symq.solve`, which pass a question on to evaluating.py, solving/ or rows/."""

import os
from typing import Any

from symq.answers.evaluating import tabulate
from symq.answers.fractional import with_fractional_servers
from symq.answers.solving import size
from symq.core.model import Model
from symq.library import catalog


def table(
    model: "str | os.PathLike[str] | Model",
    /,
    *measures: str,
    exact: bool = False,
    digits: int | None = None,
    rows: object = None,
    fractional: object = None,
    **values: object,
) -> Any:
    """The measures at every point of the ranges among the values; all that can be given, if none is named.

    A range is text such as "1..8", "0..6:0.5" or "1,2,4", or any sequence. A measure may be an expression, as "Wq/W".
    `rows` is a CSV or xlsx file, a DataFrame or a mapping of columns, and the measures are then given for each of its
    rows. With `fractional=True`, the number of servers need not be whole.

    >>> print(table("M/M/c", "Wq", c="1..3", lam=1.5, mu=1))
    c        Wq
    1  unstable
    2  1.28571
    3  0.157895
    <BLANKLINE>
    At c = 1: M/M/c is unstable: it needs rho < 1, but rho = 1.5; lower the load or add capacity
    >>> table("M/M/1", "L", rows={"Jobs": [10, 20]}, lam="Jobs/1min", ES="2s")["L"]
    [0.5, 2.0]
    """
    queue, rows, values = _with_options(catalog.model(model), rows, fractional, values)
    if rows is None:
        return tabulate(queue, measures, values, exact, digits)
    from symq.answers.rows import evaluate_rows

    return evaluate_rows(queue, measures, values, rows, exact, digits)


def solve(
    model: "str | os.PathLike[str] | Model",
    name: str,
    /,
    *constraints: str,
    exact: bool = False,
    digits: int | None = None,
    rows: object = None,
    fractional: object = None,
    **values: object,
) -> Any:
    """The value of the parameter `name` at the edge of those that meet the constraints.

    That is the least of a resource (c, K, mu) and the most of anything else, unless the constraints all bound it from
    the other side. A constraint "max X" or "min R" asks for an optimum. `name="1..50"` confines the search, and
    a range for any other parameter gives a table of answers. `rows` and `fractional` are as in `table`.

    >>> print(solve("M/M/c", "c", "Wq <= 0.1", lam=40, ES=0.1).value)
    5
    >>> day = {"Calls": [0, 50, 100]}
    >>> solve("M/M/c", "c", "service_level >= 80%", rows=day, lam="Calls/30min", ES="3min", t="20s")["c"]
    [0, 8, 14]
    """
    queue, rows, values = _with_options(catalog.model(model), rows, fractional, values)
    if rows is None:
        return size(queue, name, constraints, values, exact, digits)
    from symq.answers.rows import solve_rows

    return solve_rows(queue, name, constraints, values, rows, exact, digits)


def _with_options(
    model: Model, rows: object, fractional: object, values: dict[str, object]
) -> tuple[Model, object, dict[str, object]]:
    """Apply the options `rows` and `fractional`, and return the model, the rows (or None) and the parameters' values.

    With `fractional`, the model is replaced by one that takes fractions of a server. If the user has a parameter or a
    variable that is named like an option, its value goes among the other values instead.
    """

    def is_users_own(name: str, value: object) -> bool:
        """Whether this keyword gives a parameter of the model, or a number that another value's formula mentions."""
        is_in_a_formula = isinstance(value, int | float) and any(name in str(other) for other in values.values())
        return value is not None and not isinstance(value, bool) and (name in model.parameters or is_in_a_formula)

    if is_users_own("rows", rows):
        values, rows = {**values, "rows": rows}, None
    if is_users_own("fractional", fractional):
        values, fractional = {**values, "fractional": fractional}, None
    return with_fractional_servers(model) if fractional else model, rows, values
