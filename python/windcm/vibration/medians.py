"""Medians of finite values. On short arrays, `np.median` spends most of its time on other cases."""

import numpy as np
from numpy.typing import NDArray

from windcm._checks import Floats


def median(values: Floats) -> Floats:
    """Along the last axis."""
    ordered, size = np.sort(values), values.shape[-1]
    return (ordered[..., (size - 1) // 2] + ordered[..., size // 2]) / 2


def window_medians(rows: Floats, width: int, hop: int) -> Floats:
    """Of a window at every `hop` along the last axis; the upper of two middle values."""
    rows = np.ascontiguousarray(rows)
    shape = (*rows.shape[:-1], (rows.shape[-1] - width) // hop + 1, width)
    strides = (*rows.strides[:-1], hop * rows.itemsize, rows.itemsize)
    windows = np.ndarray(shape, rows.dtype, rows, 0, strides).copy()
    windows.sort()
    return windows[..., width // 2]


def medians_where(rows: Floats, counted: NDArray[np.bool_]) -> Floats:
    """Of the `counted` values in each row; infinite for a row with none."""
    ordered = np.sort(np.where(counted, rows, np.inf))
    each, sizes = np.arange(len(rows)), counted.sum(axis=1)
    return (ordered[each, (sizes - 1) // 2] + ordered[each, sizes // 2]) / 2
