"""Questions about a model's numbers: what `symq eval` and `symq solve` do.

A model, the names of measures or some constraints, and `name=value` arguments come in. A table of values, or the value
of a parameter that meets the constraints, goes out.

- evaluating.py is `symq eval`; read it first. tables.py prints its result.
- solving/ is `symq solve`.
- rows/ is either command with `--rows`: the same question for each row of a file or a DataFrame.

The other files serve all three. names.py knows the spellings of names, columns.py what can be asked of a model,
links.py values that are formulas in other values, and staffing.py a planner's words. fractional.py continues Erlang's
formulas to fractions of a server. floats.py turns to compiled code where exact arithmetic is slow, and display.py
writes numbers.
"""

from symq.answers.api import solve, table
from symq.answers.solving.solution import Solution
from symq.answers.tables import Table

__all__ = ["Solution", "Table", "solve", "table"]
