"""The arguments of a compiled function as arrays, and its results with the same labels."""

import sys
from collections.abc import Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from sympy import Expr

from symq.errors import InvalidParameter
from symq.vocabulary.values import Value


def as_array(name: str, value: Any) -> np.ndarray | None:
    """The argument as an array; None if it is something that may choose the model, such as a distribution."""
    if type(value) is np.ndarray and value.dtype.kind in "iuf":
        return value
    if isinstance(value, Value):
        value = value.number
    if isinstance(value, Expr):
        return np.asarray(float(value)) if value.is_number and value.is_extended_real else None
    if isinstance(value, str | Mapping) or not (isinstance(value, Real | Decimal) or hasattr(value, "__len__")):
        return None
    try:
        array = np.ma.filled(value.astype(float), np.nan) if np.ma.isMaskedArray(value) else np.asarray(value)
        if array.dtype.kind == "O":
            array = np.asarray(value.to_numpy(float, na_value=np.nan) if hasattr(value, "to_numpy") else array, float)
    except (TypeError, ValueError, OverflowError):
        array = np.asarray("")
    if array.dtype.kind not in "iuf":
        shown = " ".join(str(value)[:40].split())
        raise InvalidParameter(f"{name} = {shown} is not numeric; give floats, or arrays of them", value)
    return array


def common_shape(arrays: Mapping[str, np.ndarray]) -> tuple[int, ...]:
    """The shape that the arrays broadcast to."""
    shapes = {array.shape for array in arrays.values()} - {()}
    if len(shapes) < 2:
        return shapes.pop() if shapes else ()
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        listed = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.ndim)
        raise InvalidParameter(f"the arrays do not broadcast: {listed}; give them matching shapes") from None


def _reorders(one: Any, other: Any) -> bool:
    """Whether two pandas indexes hold the same labels, each once, in some order."""
    return one.is_unique and len(one) == len(other) and one.isin(other).all()


def align(values: dict[str, Any]) -> Any:
    """Reorder the pandas objects among the values, in place, so that their labels are in the order of the first.

    Return that first object, whose labels the results will take, or None if no value comes from pandas. Objects with
    different labels are refused.
    """
    pandas = sys.modules.get("pandas")
    if pandas is None:
        return None
    labelled = [name for name, value in values.items() if isinstance(value, pandas.Series | pandas.DataFrame)]
    for name in labelled[1:]:
        first, other = values[labelled[0]], values[name]
        pairs = list(zip(first.axes, other.axes, strict=False))
        if first.ndim != other.ndim or not all(a.equals(b) or _reorders(a, b) for a, b in pairs):
            raise InvalidParameter(f"{labelled[0]} and {name} have different labels; align them, or give .to_numpy()")
        values[name] = other if all(a.equals(b) for a, b in pairs) else other.reindex_like(first)
    return values[labelled[0]] if labelled else None


def with_labels(array: np.ndarray, name: str, labels: Any) -> Any:
    """A float, an array, or a pandas object with the labels of the arguments."""
    if labels is None or labels.shape != array.shape:
        return array if array.ndim else float(array)
    pandas = sys.modules["pandas"]
    if labels.ndim == 1:
        return pandas.Series(array, labels.index, name=name, copy=False)
    return pandas.DataFrame(array, labels.index, labels.columns, copy=False)
