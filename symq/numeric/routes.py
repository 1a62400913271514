"""Computing measures from one set of parameter names: in machine code, and in ball arithmetic where that gives up."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
from flint import arb
from sympy import Expr, Rational, Symbol

from symq.algebra import numbers
from symq.algebra.precision import working_precision
from symq.core.formula import Formula
from symq.core.parameters import bind
from symq.errors import InvalidParameter, NoClosedForm, SymqError
from symq.numeric import arrays, native
from symq.numeric.lowering.program import lower
from symq.numeric.targets import syntax

PRECISIONS = (128, 512, 2048, 8192, 32768)  # bits
_SLICE = 2**16

Index = tuple[int, ...]
Locate = Callable[[Index], Index]  # from an index of the arrays at hand to one of the caller's arrays


def in_balls(formula: Formula, values: Mapping[Symbol, Expr]) -> float:
    """The printed formula's value as the nearest double, by ball arithmetic at whatever precision that takes."""
    for bits in PRECISIONS:
        with working_precision(bits):
            try:
                value = arb(numbers.Balls(values, formula.definitions, final=bits >= 2048)(formula.body))
            except numbers.Imprecise:
                continue
            # A double has 53 bits, and anything below 2^-1076 rounds to zero.
            if value.rel_accuracy_bits() >= 56:
                return float(value)
            if abs(value) < arb(2) ** -1076:
                return 0.0
    raise NoClosedForm(f"{formula.name} cannot be found here, because its terms cancel; try smaller numbers")


def _bound(formula: Formula, point: Mapping[str, float]) -> dict[Symbol, Expr]:
    """The exact value of each of the formula's symbols at a point that is given in doubles.

    Each double is taken at its exact binary value. If the point is then not admissible, each is taken as the decimal
    that it prints as, so that 0.1 is 1/10.
    """
    try:
        return bind(formula, {name: Rational(value) for name, value in point.items()})
    except InvalidParameter:
        return bind(formula, point)


def _marked(output: np.ndarray, test: np.ufunc) -> Iterator[Index]:
    """The indices at which the test holds. It is taken a slice at a time, so as to need little memory."""
    flat = output.reshape(-1)
    for start in range(0, flat.size, _SLICE):
        for place in np.flatnonzero(test(flat[start : start + _SLICE])):
            yield tuple(map(int, np.unravel_index(start + place, output.shape)))


def with_index(error: SymqError, index: Index) -> SymqError:
    """The same error, saying where in an array it arose."""
    place = index[0] if len(index) == 1 else index
    return type(error)(f"at index {place}, {error}", error.culprit) if index else error


class Route:
    """Some formulas of one model, compiled for the parameters with these names."""

    def __init__(self, formulas: Sequence[Formula], names: Sequence[str]) -> None:
        self.formulas, self.names = formulas, names
        self.program = lower(formulas, names)
        self._code = native.load(self.program.source, len(formulas))
        self._in_lanes = syntax.is_arithmetic(self.program.source)
        self.builtin = self._code.builtin(names)

    def __call__(
        self, inputs: Sequence[np.ndarray], shape: Index, invalid: str, threads: int | None, locate: Locate
    ) -> list[np.ndarray]:
        """An array of this shape for each formula. The inputs are in the order of `names`.

        `invalid` is "raise" or "nan", and says what an inadmissible point does. `locate` turns an index of these arrays
        into one of the user's, for an error message.
        """
        outputs = [np.empty(shape) for _ in self.formulas]
        if arrays.run(self._code.loop, inputs, outputs, threads, self._in_lanes):
            self._mend([np.broadcast_to(array, shape) for array in inputs], outputs, invalid, locate)
        return outputs

    def _mend(self, inputs: list[np.ndarray], outputs: list[np.ndarray], invalid: str, locate: Locate) -> None:
        """Deal with the outputs that machine code could not give, changing them in place.

        NaN marks an inadmissible point, and the first such raises an error if `invalid` is "raise". Infinity marks a
        value that doubles could not be trusted with, which is computed again in ball arithmetic. `locate` gives the
        index to name in an error.
        """

        def point(index: Index) -> dict[str, float]:
            return {name: float(array[index]) for name, array in zip(self.names, inputs, strict=True)}

        for index in _marked(outputs[0], np.isnan) if invalid == "raise" else ():
            raise with_index(self._refusal(point(index)), locate(index))
        for formula, output in zip(self.formulas, outputs, strict=True):
            for index in _marked(output, np.isinf):
                try:
                    output[index] = in_balls(formula, _bound(formula, point(index)))
                except SymqError as error:
                    if invalid == "raise" or not isinstance(error, InvalidParameter | numbers.Undefined):
                        raise with_index(error, locate(index)) from None
                    output[index] = np.nan

    def _refusal(self, point: dict[str, float]) -> SymqError:
        """The error for a point that the machine code refused. The exact checks are asked, since they can say why."""
        for name, value in point.items():
            if not math.isfinite(value):
                return InvalidParameter(f"{name} must be a finite number, not {value}", value)
        try:
            for formula in self.formulas:
                bind(formula, point)
        except InvalidParameter as error:
            return error
        return InvalidParameter(
            "the parameters are within rounding of the limit of what is admissible; use `evaluate`, which is exact",
            point,
        )
