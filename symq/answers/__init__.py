"""Questions about a model's numbers: a table over ranges, and the value of a parameter that meets constraints."""

from symq.answers.results import Table
from symq.answers.solution import Solution
from symq.answers.solving import solve
from symq.answers.tables import table

__all__ = ["Solution", "Table", "solve", "table"]
