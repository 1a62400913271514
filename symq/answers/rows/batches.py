"""Measures for many rows at once, in compiled code."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from sympy import Expr, Symbol
from sympy.core.relational import Relational

from symq.answers import floats
from symq.answers.columns import asked
from symq.answers.fractional import FractionalServers
from symq.answers.links import chosen, mentioned, operand, ordered_links
from symq.answers.rows.arrays import NotInArrays, in_arrays
from symq.answers.rows.inputs import Inputs
from symq.core.formula import Formula
from symq.core.parameters import plan
from symq.errors import SymqError
from symq.numeric.routes import Route
from symq.vocabulary.values import Value, read_value

BLOCK = 40_000  # rows that are worked on together, which bounds the memory that a search needs

Rows = np.ndarray  # the places of some rows in the table


class CannotBatch(Exception):
    """These rows have to be answered one at a time."""


def selected(numbers: np.ndarray, rows: Rows) -> np.ndarray:
    """The numbers of these rows. One number that has been broadcast to all rows is not copied."""
    return numbers[: len(rows)] if numbers.strides == (0,) and len(rows) <= len(numbers) else numbers.take(rows)


def blocks(inputs: Inputs, rows: Rows, sample: Mapping[str, object]) -> list[Rows]:
    """The rows in groups that each choose one model, and are no longer than `BLOCK`.

    `sample` holds values at which the question can be asked. A value that the model takes for itself, as a chain does
    its size, is not left among the arguments there.
    """
    arguments = chosen(inputs.model, sample)[1]
    links = {link.name: used for link, used in ordered_links(inputs.model, sample)}
    passed_on = {*arguments, *(name for used in links.values() for name in used)}
    read_by_model = {word for name in sample if name not in links for word in mentioned(name, sample)}
    choosers = [*inputs.texts, *(name for name in inputs.varying if name not in passed_on or name in read_by_model)]
    groups = [rows]
    if choosers:
        by_key: dict[tuple, list[int]] = {}
        for row in rows.tolist():
            by_key.setdefault(inputs.key(row, choosers), []).append(row)
        groups = [np.array(group) for group in by_key.values()]
    return [group[start : start + BLOCK] for group in groups for start in range(0, len(group), BLOCK)]


@lru_cache(maxsize=64)
def _route(formula: Formula, names: tuple[str, ...]) -> Route:
    return Route([formula], names)


class Batch:
    """Computes some measures over rows that all choose one model. `unknown` holds a trial value, if one is sought."""

    def __init__(self, inputs: Inputs, rows: Rows, measures: Sequence[str], unknown: Mapping[str, Value]) -> None:
        """Choose the model by the first of these rows, or raise `CannotBatch` if they cannot share its code.

        They cannot if a value that should be constant differs between rows, if a measure is a whole number that
        rounding could move, or if the unknown is no argument of the formulas.
        """
        self.inputs, self.unknown = inputs, next(iter(unknown), None)
        try:
            values = {**inputs.at(int(rows[0])), **unknown}
            self.queue, arguments = chosen(inputs.model, values)
            self.links = ordered_links(inputs.model, values)
            self.formulas = {measure: asked(self.queue, measure) for measure in measures}
            self.names = tuple(sorted(arguments))
            self.constants = self._constants({**values, **arguments})
            for row in self._extreme_rows(rows):  # the model must not have worked its own arguments out from the row's
                other = {**inputs.at(row), **unknown}
                if self._constants({**other, **chosen(inputs.model, other)[1]}) != self.constants:
                    raise CannotBatch
        except SymqError:
            raise CannotBatch from None
        if any(map(floats.has_steps, self.formulas.values())) or (unknown and self.unknown not in self._needed):
            raise CannotBatch

    @property
    def _needed(self) -> set[str]:
        """The names that must have values: the formulas' arguments, and the names in values such as K=2*c."""
        return {*self.names, *(name for _, used in self.links for name in used)}

    def _constants(self, values: Mapping[str, object]) -> dict[str, float]:
        """The needed values that are the same in every row and trial, as floats in seconds."""
        changing = {*self.inputs.varying, self.unknown, *(link.name for link, _ in self.links)}
        letters = self.queue.letters
        return {name: float(read_value(name, values[name], letters).number) for name in self._needed - changing}

    def _extreme_rows(self, rows: Rows) -> set[int]:
        """The rows in which each varying value is greatest."""
        return {int(rows[np.argmax(values.numbers[rows])]) for values in self.inputs.varying.values()}

    def _arguments(self, rows: Rows, trials: np.ndarray | None) -> dict[str, Any]:
        """The arrays that compiled code takes for these rows. `trials` are the values to try for the unknown."""
        known: dict[str, Any] = {name: np.asarray(number) for name, number in self.constants.items()}
        known |= {name: selected(values.numbers, rows) for name, values in self.inputs.varying.items()}
        if self.unknown:
            known[self.unknown] = trials
        for link, used in self.links:
            known[link.name] = np.asarray(in_arrays(link.in_seconds, {operand(name): known[name] for name in used}))
        return known

    def values(self, rows: Rows, trials: np.ndarray | None = None) -> dict[str, np.ndarray]:
        """Each measure in these rows, with NaN where the parameters are not admissible."""
        try:
            known = self._arguments(rows, trials)
            return {measure: self._values(formula, known, len(rows)) for measure, formula in self.formulas.items()}
        except (NotInArrays, SymqError):
            raise CannotBatch from None

    def _values(self, formula: Formula, known: dict[str, Any], count: int) -> np.ndarray:
        """One formula's value in each of `count` rows, from the arrays in `known`; NaN in inadmissible rows."""
        if isinstance(self.queue, FractionalServers):
            return self._without_compiling(formula, known, count)
        route = _route(formula, self.names)
        if route.program.lacking:
            raise CannotBatch
        return route([known[name] for name in self.names], (count,), "nan", None, lambda index: index)[0]

    def _symbols(self, formula: Formula, known: dict[str, Any]) -> tuple[dict[Symbol, Any], dict[Symbol, Expr]]:
        """The arguments under their symbols, and the definitions of all that follows from them."""
        route = plan(formula, self.names)
        return {route.given[name]: known[name] for name in self.names}, formula.definitions | route.derived

    def _without_compiling(self, formula: Formula, known: dict[str, Any], count: int) -> np.ndarray:
        """A formula's value in each of `count` rows, by NumPy and SciPy; NaN where a row is not admissible.

        This serves fractional servers, whose formulas need the incomplete gamma function, which compiled code lacks. It
        raises `CannotBatch` if more values were given than are needed, since their agreement is not checked here.
        """
        route = plan(formula, self.names)
        if route.agreements:
            raise CannotBatch
        values, definitions = self._symbols(formula, known)
        is_admissible = np.ones(count, bool)
        for parameter, numbers in values.items():
            is_admissible &= numbers > 0 if parameter.is_positive else numbers >= 0
        for requirement in route.requirements:
            is_admissible &= in_arrays(requirement.relation, values, definitions)
        found = in_arrays(formula.body, values, definitions)
        return np.where(is_admissible & np.isfinite(found), found, np.nan)

    def is_nearly_unstable(self, rows: Rows, trials: np.ndarray | None, margin: float) -> np.ndarray:
        """A mask of the rows within a relative `margin` of the limit of stability, where rounding could mislead."""
        known, near = self._arguments(rows, trials), np.zeros(len(rows), bool)
        for formula, relation in self._stability_conditions():
            values, definitions = self._symbols(formula, known)
            try:
                left, right = (in_arrays(side, values, definitions) for side in relation.args)
            except NotInArrays:
                continue
            near |= np.abs(left - right) <= margin * np.maximum(np.abs(left), np.abs(right))
        return near

    def _stability_conditions(self) -> Iterator[tuple[Formula, Relational]]:
        """Each different condition for stability, with the first formula that needs it."""
        seen: set[Relational] = set()
        for formula in self.formulas.values():
            for requirement in plan(formula, self.names).requirements:
                if requirement.stability:
                    yield from ((formula, relation) for relation in requirement.relation.atoms(Relational) - seen)
                    seen |= requirement.relation.atoms(Relational)
