"""Real Fourier transforms along the last axis, in one thread, with the arguments of `scipy.fft`'s.

Single precision stays single. As in SciPy, values are not checked: NaN spreads through its row.
"""

import math
from functools import lru_cache
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from windcm import _core
from windcm._base.checks import Floats

Norm: TypeAlias = Literal["backward", "forward"]  # the direction that divides by n


def rfft(
    signal: NDArray[Any], n: int | None = None, *, norm: Norm = "backward"
) -> NDArray[np.complexfloating[Any]]:
    """The `n // 2 + 1` bins of a real signal, cut or padded with zeros to `n` samples."""
    if signal.dtype.kind == "c":
        raise TypeError(f"the signal must be real, got dtype {signal.dtype}")
    real, complex_ = _dtypes(signal)
    n = _checked(signal.shape[-1] if n is None else n)
    bins = np.empty((*signal.shape[:-1], n // 2 + 1), complex_)
    factor = {"backward": 1, "forward": 1 / n}[norm]
    _core.kernels.rfft(_rows(signal, real), _rows(bins, complex_).view(real), n, factor)
    return bins


def irfft(bins: NDArray[Any], n: int | None = None, *, norm: Norm = "backward") -> Floats:
    """The `n` samples of a spectrum, cut or padded with zeros to `n // 2 + 1` bins."""
    real, complex_ = _dtypes(bins)
    n = _checked(2 * (bins.shape[-1] - 1) if n is None else n)
    signal = np.empty((*bins.shape[:-1], n), real)
    factor = {"backward": 1 / n, "forward": 1}[norm]
    _core.kernels.irfft(_rows(bins, complex_).view(real), signal.reshape(-1, n), n, factor)
    return signal


def _dtypes(array: NDArray[Any]) -> tuple[Any, Any]:
    return (np.float32, np.complex64) if array.dtype.char in "efF" else (np.float64, np.complex128)


def _checked(n: int) -> int:
    if n < 1:
        raise ValueError(f"a transform needs at least 1 sample, got {n}")
    return n


def _rows(array: NDArray[Any], dtype: Any) -> NDArray[Any]:
    rows = np.ascontiguousarray(array, dtype).reshape(math.prod(array.shape[:-1]), array.shape[-1])
    return rows if rows.flags.aligned else rows.copy()


@lru_cache(maxsize=4)
def hann(size: int, dtype: np.dtype[np.floating]) -> Floats:
    """A symmetric Hann window that is nowhere zero. Callers share it, so it is read-only."""
    window = np.sin(np.arange(0.5, size, dtype=dtype) * (np.pi / max(size, 1))) ** 2
    window.flags.writeable = False
    return window
