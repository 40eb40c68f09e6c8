"""Medians of finite values. On short arrays, `np.median` spends most of its time on other cases."""

import numpy as np
from numpy.typing import NDArray

from windcm import _core
from windcm._base.checks import Floats


def median(values: Floats) -> Floats:
    """Along the last axis."""
    size = values.shape[-1]
    parted = np.partition(values, size // 2)
    return (parted[..., : (size + 1) // 2].max(axis=-1) + parted[..., size // 2]) / 2


def window_medians(rows: Floats, width: int, hop: int) -> Floats:
    """Of the magnitudes in a window at every `hop` along the last axis; the upper middle one."""
    flat = np.ascontiguousarray(rows).reshape(-1, rows.shape[-1])
    medians = np.empty((len(flat), (rows.shape[-1] - width) // hop + 1), rows.dtype)
    _core.kernels.window_medians(flat, medians, width, hop)
    return medians.reshape(*rows.shape[:-1], -1)


def medians_where(rows: Floats, counted: NDArray[np.bool_]) -> Floats:
    """Of the `counted` values in each row; infinite for a row with none."""
    ordered = np.sort(np.where(counted, rows, np.inf))
    each, sizes = np.arange(len(rows)), counted.sum(axis=1)
    return (ordered[each, (sizes - 1) // 2] + ordered[each, sizes // 2]) / 2
