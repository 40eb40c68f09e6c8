"""Interpolation: of a smooth curve from its points, and of a signal from its spectrum."""

from collections.abc import Callable
from functools import lru_cache
from operator import methodcaller

import numpy as np
from numpy.typing import NDArray

from windcm import _core
from windcm._base.checks import Floats
from windcm._core.fft import irfft


class Spline:
    """The not-a-knot cubic spline through points with rising `x`. Three points give a parabola.

    SciPy's `CubicSpline` is the same curve, but takes far longer to set up.
    """

    def __init__(self, x: Floats, y: Floats) -> None:
        widths = x[1:] - x[:-1]
        if not widths.min() > 0:
            raise ValueError("the angles and times of a rotation must increase")
        chords = (y[1:] - y[:-1]) / widths
        slopes = _slopes(widths, chords)
        excess = (slopes[:-1] + slopes[1:] - 2 * chords) / widths
        bend = (chords - slopes[:-1]) / widths - excess
        self._starts = x[:-1]
        self._coefficients = excess / widths, bend, slopes[:-1], y[:-1]

    def __call__(self, x: Floats) -> Floats:
        pick: Callable[[Floats], Floats]
        if x.ndim == 1 and (x[1:] >= x[:-1]).all():
            # Sorted points fall into one run for each piece, which is far quicker to look up.
            edges = np.concatenate([[0], x.searchsorted(self._starts[1:]), [len(x)]])
            pick = methodcaller("repeat", edges[1:] - edges[:-1])
        else:
            pick = methodcaller("take", self._starts[1:].searchsorted(x, side="right"))
        way = x - pick(self._starts)
        values = pick(self._coefficients[0])
        for coefficient in self._coefficients[1:]:
            values *= way
            values += pick(coefficient)
        return values


def _slopes(widths: Floats, chords: Floats) -> Floats:
    """The slope at each point, such that the two pieces at either end are one cubic (de Boor)."""
    from scipy.linalg.lapack import dgtsv

    if len(widths) == 2:
        middle = widths[::-1] @ chords / widths.sum()
        return np.array([2 * chords[0] - middle, middle, 2 * chords[1] - middle])
    spans = widths[:-1] + widths[1:]
    first, last = (
        ((widths[end] + 2 * span) * widths[inner] * chords[end] + widths[end] ** 2 * chords[inner])
        / span
        for end, inner, span in ((0, 1, spans[0]), (-1, -2, spans[-1]))
    )
    inside = 3 * (widths[1:] * chords[:-1] + widths[:-1] * chords[1:])
    return dgtsv(
        np.concatenate([widths[1:], spans[-1:]]),
        np.concatenate([widths[1:2], 2 * spans, widths[-2:-1]]),
        np.concatenate([spans[:1], widths[:-1]]),
        np.concatenate([[first], inside, [last]]),
    )[3]


def straight_lines(values: Floats, hop: int, offset: float = 0.0) -> Floats:
    """Interpolate linearly along the last axis: `hop` points a step, starting at `offset`."""
    # As one matrix product: NumPy broadcasts slowly over so short an axis.
    lines = np.empty((*values.shape[:-1], values.shape[-1] - 1, 2), values.dtype)
    lines[..., 0], lines[..., 1] = values[..., :-1], values[..., 1:]
    points = lines.reshape(-1, 2) @ _ramps(hop, offset, values.dtype)
    return points.reshape(*values.shape[:-1], -1)


@lru_cache(maxsize=16)
def _ramps(hop: int, offset: float, dtype: np.dtype) -> Floats:
    rising = np.arange(offset, hop) / hop
    return np.array([1 - rising, rising], dtype)


def from_spectrum(bins: NDArray[np.complexfloating], shares: Floats, degree: int) -> Floats:
    """Evaluate a periodic signal at `shares` of its period, from its lowest rfft `bins`.

    The bins have `norm="forward"`. Values come from a B-spline of `degree` 3 or 5, with at least
    four knots to the shortest wave. That wave's error is at most 3 ** -(degree + 1), and longer
    waves have far less.
    """
    size = roomy_size(4 * bins.shape[-1])
    gains = _spline_gains(size, degree)[: bins.shape[-1]]
    knots = irfft(bins * gains, size, norm="forward")
    rows = knots.reshape(-1, size)
    values = np.empty((len(rows), len(shares)), knots.dtype)
    _core.kernels.read_splines(rows, values, degree, shares)
    return values.reshape(*knots.shape[:-1], -1)


def roomy_size(size: int) -> int:
    """Round `size` up to one of a few FFT sizes, so that their plans and tables stay cached."""
    unit = 1 << max(0, size.bit_length() - 3)
    multiple = -(-size // unit)
    return unit * (8 if multiple == 7 else multiple)


@lru_cache(maxsize=16)
def _spline_gains(size: int, degree: int) -> Floats:
    """The gain at each bin that undoes the spline's smoothing."""
    return (np.sinc(np.arange(size // 4 + 1) / size) ** -(degree + 1)).astype(np.float32)
