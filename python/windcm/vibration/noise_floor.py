"""Medians, and the noise floor that they give under the lines of a spectrum."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from windcm import _core
from windcm._base.checks import Floats
from windcm.vibration.interpolation import straight_lines

# A line this many times the median amplitude is a tone: noise gets there at one line in 65,000.
CLEAR_LINE = 4.0


def median(values: Floats) -> Floats:
    """The median of finite values along the last axis. On short arrays it beats `np.median`."""
    size = values.shape[-1]
    parted = np.partition(values, size // 2)
    return (parted[..., : (size + 1) // 2].max(axis=-1) + parted[..., size // 2]) / 2


def window_medians(rows: Floats, width: int, hop: int) -> Floats:
    """The upper median of the magnitudes in a window, at every `hop` along the last axis."""
    flat = np.ascontiguousarray(rows).reshape(-1, rows.shape[-1])
    medians = np.empty((len(flat), (rows.shape[-1] - width) // hop + 1), rows.dtype)
    _core.kernels.window_medians(flat, medians, width, hop)
    return medians.reshape(*rows.shape[:-1], -1)


def medians_where(rows: Floats, counted: NDArray[np.bool_]) -> Floats:
    """The median of the `counted` values in each row; infinite for a row with none."""
    ordered = np.sort(np.where(counted, rows, np.inf))
    each, sizes = np.arange(len(rows)), counted.sum(axis=1)
    return (ordered[each, (sizes - 1) // 2] + ordered[each, sizes // 2]) / 2


def running_median(rows: Floats, width: int, hop: int) -> Floats:
    """The median of a window at every `hop`, with straight lines between."""
    medians = window_medians(rows, width, hop)
    start = math.ceil(width / 2)
    stop = start + hop * (medians.shape[1] - 1)
    floor = np.empty(rows.shape, rows.dtype)
    floor[:, :start], floor[:, stop:] = medians[:, :1], medians[:, -1:]
    floor[:, start:stop] = straight_lines(medians, hop, start - width / 2)
    return floor


def over_background(amplitudes: Floats, half_width: int) -> Floats:
    """A spectrum divided by its running median over `half_width` lines to each side.

    The median is taken at steps of `half_width` and interpolated. Towards zero frequency, where
    spectra are steep, its window shrinks so as to stay centered.
    """
    size = len(amplitudes)
    half = max(1, min(half_width, (size - 1) // 3))
    if size < 4 or not amplitudes.any():
        return np.ones_like(amplitudes)
    near, windows = _near_windows(half)
    padded = np.concatenate([amplitudes[: 3 * half], [0, np.inf]], dtype=amplitudes.dtype)
    low = window_medians(padded.take(windows), 2 * half + 1, 2 * half + 1)
    rest = window_medians(amplitudes[half:], 2 * half + 1, half)
    # Below rounding error there is no background to measure.
    least = np.finfo(amplitudes.dtype).eps * amplitudes.max()
    logs = np.log(np.maximum(np.concatenate([low, rest]), least))
    background = np.full_like(amplitudes, logs[-1])
    start, stop = 2 * half, (1 + len(rest)) * half
    background[:start] = np.interp(np.arange(start), [*near, start], logs[: len(near) + 1])
    background[start:stop] = straight_lines(logs[len(near) :], half)
    return amplitudes / np.exp(background)


@lru_cache(maxsize=8)
def _near_windows(half: int) -> tuple[list[int], NDArray[np.intp]]:
    """The centers of the shrinking windows, and the indices of their lines, window by window.

    Each window is padded to full width with equally many indices -2 and -1. The caller puts zero
    and infinity there, which leaves the median unchanged.
    """
    centers = np.geomspace(1, 2 * half, 4 * half.bit_length(), endpoint=False)
    near, away = np.unique(centers.astype(int))[:, None], np.arange(-half, half + 1)
    lines = np.where(abs(away) <= near // 2, near + away, np.where(away < 0, -2, -1))
    return near.ravel().tolist(), lines.ravel()
