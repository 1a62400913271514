"""The answers for a table of rows, while they are being found."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from sympy import Expr, Float

from symq.answers.display import Units
from symq.answers.evaluating import STAFF_COLUMN, Accuracy, Watch, result_column
from symq.answers.rows.cells import Varying
from symq.answers.tables import Cell, Column
from symq.core.formula import Formula
from symq.errors import InvalidParameter, SymqError, UnreadableInput

PROBLEM = "problem"

Outcome = Mapping[str, Cell]  # the answers for one row, by name


class Answers:
    """The answers so far: an array of doubles for each name, which is NaN in the rows that have none.

    `precise` has sympy's numbers too, if they were asked for. `problems` says why a row lacks an answer.
    """

    def __init__(self, count: int, names: Sequence[str], accuracy: Accuracy) -> None:
        self.accuracy = accuracy
        self.numbers = {name: np.full(count, np.nan) for name in names}
        self.precise: dict[str, dict[int, Expr]] = {name: {} for name in names}
        self.problems: dict[int, SymqError] = {}

    def mark_faults(self, faults: Mapping[int, str], is_left: np.ndarray) -> None:
        """Mark those of the rows still to be answered that have faults, and take them out of the mask."""
        errors = {fault: UnreadableInput(fault) for fault in set(faults.values())}
        for row, fault in faults.items():
            if is_left[row]:
                self.problems[row], is_left[row] = errors[fault], False

    def answer_alone(
        self, rows: list[int], key: Callable[[int], tuple], outcome: Callable[[int], Outcome], watch: Watch
    ) -> None:
        """Put in the `outcome` of each of these rows. It is found once for all rows with the same `key`.

        `outcome(row)` gives the answers by name. An error that it raises or returns is recorded as the row's problem.
        `watch` shows the progress.
        """
        alike: dict[tuple, list[int]] = {}
        for row in rows:
            alike.setdefault(key(row), []).append(row)
        for group in watch(list(alike.values())):
            try:
                found = outcome(group[0])
            except SymqError as error:
                found = {PROBLEM: error}
            for name, cell in found.items():
                if isinstance(cell, SymqError):
                    bare = type(cell)(str(cell))  # without its traceback, which would hold on to the whole search
                    self.problems |= {row: bare for row in group if row not in self.problems}
                    continue
                self.numbers[name][group] = float(cell)
                if not self.accuracy.allows_floats:
                    self.precise[name] |= dict.fromkeys(group, cell)

    def add_staff(self, servers: np.ndarray, shrinkage: Varying, is_whole: bool) -> Column:
        """Add the people to roster for these servers, and return their column."""
        with np.errstate(all="ignore"):
            staff = np.where(servers == 0, 0, servers / (1 - shrinkage.numbers))
        for row, fault in shrinkage.faults.items():
            if servers[row] > 0:
                staff[row] = np.nan
                self.problems.setdefault(row, UnreadableInput(fault))
        if is_whole:  # 13/0.65 is 20, on whichever side of it the quotient is rounded
            staff = np.ceil(staff * (1 - 1e-13))
        self.numbers[STAFF_COLUMN.name], self.precise[STAFF_COLUMN.name] = staff, {}
        return STAFF_COLUMN

    def column(self, name: str, formula: Formula, units: Units) -> Column:
        """The heading for a measure, in a unit that suits its values."""
        sizes = np.abs(self.numbers[name][np.isfinite(self.numbers[name])])
        return result_column(name, formula, units, [Float(sizes.min()), Float(sizes.max())] if len(sizes) else [])

    def check_question(self, count: int) -> None:
        """If each of so many rows fails for one reason that is not the table's, raise that: the question is wrong."""
        errors = list(self.problems.values())
        if len(errors) == count > 1 and type(errors[0]) is InvalidParameter and len(set(map(str, errors))) == 1:
            raise errors[0]
