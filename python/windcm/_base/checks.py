"""Argument checks that every method shares."""

import math
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
# A rate worked out from rounded time stamps can be off by this share.
RATE_TOLERANCE = 0.01


def as_signal(values: ArrayLike, name: str = "signal", *, batch: bool = False) -> Floats:
    """A finite, non-empty, contiguous array: float32 if it was float32 or less, else float64.

    It must have one axis; with `batch`, one or more.
    """
    if type(values) is not np.ndarray and np.ma.is_masked(values):
        raise ValueError(f"{name} has masked values; fill or remove them")
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(
            f"{name} must be an array of numbers, got rows of unequal length"
        ) from None
    if array.dtype.kind not in "fiu":
        raise TypeError(f"{name} must hold real numbers, got dtype {array.dtype}")
    if array.ndim == 0 or (array.ndim > 1 and not batch):
        axes = "at least one axis" if batch else "one axis"
        raise ValueError(f"{name} must have {axes}, got shape {array.shape}")
    if array.size == 0:
        raise ValueError(f"{name} is empty")
    single = array.dtype.kind == "f" and array.itemsize <= 4
    array = np.ascontiguousarray(array, np.float32 if single else np.float64)
    if not array.flags.aligned:
        array = array.copy()
    if not np.isfinite(array).all():
        first = np.argwhere(~np.isfinite(array))[0]
        raise ValueError(f"{name} holds NaN or infinity, first at index {first.tolist()}")
    return array


def positive(value: object, name: str) -> float:
    """A finite number above zero."""
    if isinstance(value, bool) or not isinstance(value, float | Real):
        raise TypeError(f"{name} must be a number, got {value!r}")
    if not (math.isfinite(value) and float(value) > 0):
        raise ValueError(f"{name} must be finite and above zero, got {value}")
    return float(value)


def count(value: object, name: str, minimum: int = 1) -> int:
    """A whole number of at least `minimum`."""
    if isinstance(value, bool) or not isinstance(value, int | Integral):
        raise TypeError(f"{name} must be a whole number, got {value!r}")
    if int(value) < minimum:
        raise ValueError(f"{name} must be at least {minimum}, got {value}")
    return int(value)


def same_rate(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=RATE_TOLERANCE)
