"""The function that `lambdify(digits=...)` returns, which takes and gives mpmath numbers."""

from collections.abc import Sequence
from typing import Any

import mpmath
import numpy as np
from sympy import Float, Rational

from symq.core.model import Model
from symq.core.parameters import checked_digits
from symq.errors import InvalidParameter, SymqError
from symq.numeric.arguments import common_shape
from symq.numeric.function import Compiled
from symq.numeric.routes import with_index


def _exactly(name: str, value: Any) -> Any:
    """An mpmath number as the rational that it is. Any other value is read as `evaluate` reads it."""
    if isinstance(value, np.generic):
        return value.item()
    if not hasattr(value, "_mpf_") or isinstance(value, Float):
        return value
    if not mpmath.isfinite(value):
        raise InvalidParameter(f"{name} must be a finite number, not {value}", value)
    sign, mantissa, exponent, _ = value._mpf_
    if abs(exponent) > 10**6:
        raise InvalidParameter(f"{name} is too large or too small; keep it between 1e-300000 and 1e300000", value)
    return Rational((-1) ** sign * int(mantissa)) * Rational(2) ** exponent


class Precise(Compiled):
    # It evaluates the printed formula in ball arithmetic, a point at a time, so each of its digits is certain.

    __doc__ = Compiled.__dict__["__doc__"]
    _values_taken = "mpmath numbers, anything that `evaluate` takes, or arrays of them"

    def __init__(self, model: Model, measures: str | Sequence[str], digits: int, **options: Any) -> None:
        super().__init__(model, measures, **options)
        self._digits = checked_digits(digits)

    def _value(self, name: str, point: dict[str, Any]) -> mpmath.mpf:
        """One measure at one point, to the digits asked for. An inadmissible point raises, or gives NaN if so asked."""
        try:
            exact = {parameter: _exactly(parameter, value) for parameter, value in point.items()}
            value = self._model[name].evaluate(digits=self._digits, **exact)
        except InvalidParameter:
            if self._invalid == "raise":
                raise
            return mpmath.nan
        return mpmath.mp.make_mpf(Float(value, self._digits)._mpf_)  # mpf() would round it to mpmath's own precision

    def _by_name(self, arguments: dict[str, Any]) -> Any:
        """The measures at each point, one point at a time. Arguments that are sequences combine as in NumPy."""
        sequences = {name: value for name, value in arguments.items() if isinstance(value, list | tuple | np.ndarray)}
        arrays = {name: np.asarray(value, object) for name, value in sequences.items()}
        shape = common_shape(arrays)
        results = {name: np.empty(shape, object) for name in self._names}
        for index in np.ndindex(shape):
            point = arguments | {name: np.broadcast_to(array, shape)[index] for name, array in arrays.items()}
            for name, result in results.items():
                try:
                    result[index] = self._value(name, point)
                except SymqError as error:
                    raise with_index(error, index) from None
        values = {name: result[()] for name, result in results.items()}
        return values[self._measures] if isinstance(self._measures, str) else values

    def _options(self) -> dict[str, Any]:
        return super()._options() | {"digits": self._digits}
