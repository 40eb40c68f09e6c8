"""Checks time series in which NaN marks a missing value, and names two types of array."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windcm._base.checks import Floats

Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]


def as_series(values: ArrayLike, name: str) -> Floats:
    """Check a series and return it as (steps, columns), in float32 if it was float32 or less.

    Other types become float64. An array with one axis becomes one column, and it may be empty.
    Masked values become NaN; infinity is refused. Floats are not copied, so memory maps work.
    """
    try:
        array = np.asarray(values)
        if array.dtype.hasobject:
            array = array.astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of numbers: {error}") from None
    if array.dtype.kind not in "fiub":
        raise TypeError(f"{name} must hold real numbers, got dtype {array.dtype}")
    if array.ndim not in (1, 2) or array.shape[1:] == (0,):
        raise ValueError(f"{name} must have shape (steps,) or (steps, columns), got {array.shape}")
    single = array.dtype.kind == "f" and array.itemsize <= 4
    array = array.astype(np.float32 if single else np.float64, copy=False)
    if isinstance(values, np.ma.MaskedArray):
        array = np.where(values.mask, np.nan, array)
    if any(np.isinf(end.reduce(array, axis=None, initial=0)) for end in (np.fmin, np.fmax)):
        row = np.argwhere(np.isinf(array))[0, 0]
        raise ValueError(f"{name} holds infinity, first in row {row}; set such values to NaN")
    return array[:, None] if array.ndim == 1 else array
