"""Questions about a model's numbers: a table over ranges, and the value of a parameter that meets constraints."""

from symq.sizing.results import Table
from symq.sizing.solution import Solution
from symq.sizing.solving import solve
from symq.sizing.tables import table

__all__ = ["Solution", "Table", "solve", "table"]
