"""The argument check for time series in which NaN marks a missing value."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windcm._base.checks import Floats

Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]


def as_series(values: ArrayLike, name: str) -> Floats:
    """An array of (steps, columns): float32 if it was float32 or less, else float64.

    One axis is one column. Masked values become NaN; infinity is refused. There may be no steps.
    An array of floats is not copied, so it can be a memory map.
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
