"""The values of a question in each row: what they are, which rows lack them, and in which nobody arrives."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np
from sympy import Integer, Rational

from symq.answers import staffing
from symq.answers.links import time_of
from symq.answers.rows.cells import Varying
from symq.answers.rows.formulas import Columns
from symq.answers.rows.source import InputTable
from symq.core.model import Model
from symq.core.parameters import Missing
from symq.errors import InvalidParameter, SymqError
from symq.vocabulary.values import Value, entry_of

T = TypeVar("T")

VANISHING = Rational(1, 10**40)  # an arrival rate that stands for none
SAMPLES = 20  # rows at which a question is tried, before its failure is put down to the question


@dataclass(frozen=True)
class Inputs:
    """The values for a model in each row of a table.

    `constants` are the same in every row, `varying` are numbers, and `texts` choose the model, as a start or a
    distribution does. `spare` are columns named like a measure's argument, such as t, which are used only if needed.
    `tentative` names the columns that were taken only because of their headings, and may mean something else.
    """

    model: Model
    columns: Columns
    constants: dict[str, object]
    varying: dict[str, Varying]
    texts: dict[str, Sequence[str]]
    shrinkage: Varying | None = None
    spare: dict[str, int] = field(default_factory=dict)
    tentative: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def table(self) -> InputTable:
        """The table that the values come from."""
        return self.columns.table

    @property
    def remarks(self) -> list[str]:
        """The notes, and one for each column that was taken only because of its heading."""
        taken = [
            f"Note: the column {name} gives {name}; rename it if it means something else." for name in self.tentative
        ]
        return [*self.notes, *taken]

    def at(self, row: int) -> dict[str, object]:
        """The exact values in one row."""
        numbers = {name: values.at(row) for name, values in self.varying.items()}
        return {**self.constants, **numbers, **{name: cells[row] for name, cells in self.texts.items()}}

    def key(self, row: int, names: Iterable[str] | None = None) -> tuple:
        """Something that is equal for two rows if their values are, or if those with these names are."""
        names = (*self.varying, *self.texts) if names is None else names
        return tuple(self.texts[name][row] if name in self.texts else self.varying[name].numbers[row] for name in names)

    def faults(self) -> dict[int, str]:
        """What is wrong with each row that lacks a value."""
        found: dict[int, str] = {}
        for name, cells in self.texts.items():
            found |= {row: f"{name} is empty or unreadable" for row, cell in enumerate(cells) if not cell}
        for values in reversed(self.varying.values()):
            found |= values.faults
        return found | self.table.faults

    # Rows in which nobody arrives.

    def without_arrivals(self) -> tuple[np.ndarray, np.ndarray]:
        """Two masks: the rows in which nobody arrives at all, and those in which at least one arrival rate is zero."""
        names = staffing.arrival_names(self.model, (*self.varying, *self.constants))
        nothing = np.zeros(len(self.table), bool)
        zeros = np.array([self.varying[name].numbers == 0 if name in self.varying else nothing for name in names])
        zeros = zeros if names else nothing[np.newaxis]
        zeros[:, list(self.table.faults)] = False
        return np.logical_and.reduce(zeros), np.logical_or.reduce(zeros)

    def near_zero(self, order: int = 1) -> "Inputs":
        """The inputs with a vanishing rate in place of each arrival rate of zero; a higher `order` is nearer still.

        Where nobody arrives, a table seldom has a handling time or any servers. The number `order` stands in for those,
        so that a result which depends on them is different at each order.
        """
        idle, _ = self.without_arrivals()
        arrivals, changed = staffing.arrival_names(self.model, self.varying), {}
        for name, values in self.varying.items():
            if name in arrivals:
                changed[name] = values.replaced(values.numbers == 0, VANISHING**order)
                continue
            entry = entry_of(name, self.model.letters)
            may_be_zero = entry and not entry.symbol.is_positive
            lacking = np.isnan(values.numbers) if may_be_zero else np.isnan(values.numbers) | (values.numbers == 0)
            changed[name] = values.replaced(idle & lacking, Integer(order))
        return replace(self, varying=changed)

    # Checking the question.

    def _samples(self) -> Iterator[dict[str, object]]:
        """The values of some rows to try the question on, from those with the fewest gaps and zeros."""
        flaws = np.zeros(len(self.table) or 1)
        for values in self.varying.values():
            flaws[: len(self.table)] += ~(values.numbers > 0)
        flaws[list(self.faults())] += len(self.varying) + 1
        best = np.flatnonzero(flaws == flaws.min())
        return map(self._sample, best[:: max(len(best) // SAMPLES, 1)].tolist())

    def _sample(self, row: int) -> dict[str, object]:
        """A row's values, with 1 for any that is not positive."""
        found = dict(self.constants) | {name: cells[row] for name, cells in self.texts.items() if cells}
        for name, values in self.varying.items():
            is_positive = row < len(values.numbers) and values.numbers[row] > 0
            found[name] = values.at(row) if is_positive else Value(Integer(1), values.time, values.unit)
        return found

    def posed(self, pose: Callable[[dict[str, object]], T]) -> tuple["Inputs", T]:
        """Call `pose` on the values of a typical row, so that a bad question fails once, and not in every row.

        It returns the inputs with which that worked, since a spare column may turn out to be needed and a tentative
        one to be something else, and the result of `pose`.
        """
        try:
            return self, self._first_success(pose)
        except SymqError as error:
            if isinstance(error, Missing) and (wanted := self.spare.keys() & set(error.culprit)):  # type: ignore[call-overload]
                return self.with_spare(wanted).posed(pose)
            if self.tentative:
                return self._without_tentative().posed(pose)
            raise self._with_advice(error) from None

    def _first_success(self, pose: Callable[[dict[str, object]], T]) -> T:
        """The result of `pose` for the first sample row on which it works; if none does, raise the first error.

        A missing parameter is raised at once, since no other row would have it.
        """
        errors = []
        for values in self._samples():
            try:
                return pose(values)
            except Missing:
                raise
            except SymqError as error:
                errors.append(error)
        raise errors[0]

    def _with_advice(self, error: SymqError) -> SymqError:
        """The error, with a word on columns added if a value is missing or a column lacks its unit."""
        if isinstance(error, Missing):
            return Missing(f"{error}, which may name a column; {self.columns.listing()}", error.culprit)
        if "without units are mixed" in str(error) and isinstance(error.culprit, str) and error.culprit in self.varying:
            return InvalidParameter(
                f"{error}; a column takes its unit as in ES=AHT*1s or lam=Calls/15min", error.culprit
            )
        return error

    def with_spare(self, names: Iterable[str], tentatively: bool = False) -> "Inputs":
        """The inputs with these spare columns in use."""
        added = {name: self.columns.column(self.spare[name], time_of(self.model, name)) for name in names}
        spare = {name: place for name, place in self.spare.items() if name not in added}
        tentative = (*self.tentative, *added) if tentatively else self.tentative
        return replace(self, varying=self.varying | added, spare=spare, tentative=tentative)

    def _without_tentative(self) -> "Inputs":
        """The inputs without the columns that were taken only because of their headings."""
        varying = {name: values for name, values in self.varying.items() if name not in self.tentative}
        texts = {name: cells for name, cells in self.texts.items() if name not in self.tentative}
        return replace(self, varying=varying, texts=texts, tentative=())
