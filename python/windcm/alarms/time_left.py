"""How long until a growing indicator reaches its limit."""

import numpy as np
from numpy.typing import ArrayLike

from windcm._base.checks import Floats

_FEWEST_READINGS = 12
# The rise over the readings must be this many times their scatter about the trend.
_LEAST_RISE = 5.0
# The share of its present height by which it may have fallen from its peak.
_MOST_SETBACK = 0.15
# No projection reaches further ahead than this multiple of the span that it rests on.
_FURTHEST = 10.0
# Damage seldom keeps its pace. These factors on the two projections widen them to an interval that
# held the truth at least nine times in ten on simulated faults of many shapes.
_SOONER, _LATER = 0.6, 1.4
_Z90 = 1.645


def days_left(
    days: ArrayLike, excess: ArrayLike, limit: float, lag: float = 0.0
) -> tuple[float, float] | None:
    """A 90 % interval for the days from the last reading until `excess` reaches `limit`.

    It covers steady and ever faster growth. None if the readings are too few, do not rise
    steadily, or are past the limit. `lag` is the days by which a smoothed indicator trails.
    """
    time, values = np.asarray(days, np.float64), np.asarray(excess, np.float64)
    time, values = time[np.isfinite(values)], values[np.isfinite(values)]
    if len(values) < _FEWEST_READINGS:
        return None
    # Fit from where the rise began: when the excess was last under a third of its present height.
    smooth = np.median(np.lib.stride_tricks.sliding_window_view(values, 5), axis=1)
    if not 0 < smooth[-1] < limit:
        return None
    low = np.flatnonzero(smooth < smooth[-1] / 3)
    first = min(low[-1] + 2 if len(low) else 0, len(values) - _FEWEST_READINGS)
    time, values = time[first:] - time[-1], values[first:]
    span = -time[0]
    # A running mean turns a step into a ramp as long as its window, which is twice its lag.
    if span < 2 * lag:
        return None

    level, slope, error, scatter = _trend(time, values)
    if slope * span < _LEAST_RISE * scatter or slope < 3 * error or level >= limit:
        return None
    # A step, or a rise that has stopped, is no trend: both halves must climb.
    halves = [_trend(time[half], values[half]) for half in np.array_split(np.arange(len(time)), 2)]
    if any(own < slope / 4 for _, own, _, _ in halves):
        return None
    # Nor is a rise that has fallen back: a spall wears smooth for a while, and then jumps.
    if smooth[first:].max() - smooth[-1] > _MOST_SETBACK * smooth[-1]:
        return None
    latest = (limit - level) / (slope - _Z90 * error)
    # A crack grows ever faster, with about the square of its size (Paris's law). The faster of the
    # whole rise and its later half sets the pace.
    logs, half = np.log(values.clip(min=smooth[-1] / 6)), len(time) // 2
    trends = _trend(time, logs), _trend(time[half:], logs[half:])
    rate = max(slope / level, *(own + _Z90 * doubt for _, own, doubt, _ in trends))
    soonest = max(1 - max(level, halves[1][0]) / limit, 0) / rate
    if soonest > _FURTHEST * span:
        return None
    return _rounded(_SOONER * soonest - lag), _rounded(_LATER * latest - lag)


def _rounded(days: float) -> float:
    return float(f"{max(days, 0):.3g}")


def _trend(time: Floats, values: Floats) -> tuple[float, float, float, float]:
    """The line's level at time 0, its slope, the slope's standard error, and the scatter."""
    centered = time - time.mean()
    spread = float(centered @ centered) or 1e-300
    slope = float(centered @ values) / spread
    residuals = values - values.mean() - slope * centered
    variance = float(residuals @ residuals) / max(len(values) - 2, 1)
    # Neighboring readings resemble each other, so they count for fewer.
    alike = float(residuals[1:] @ residuals[:-1]) / (float(residuals @ residuals) or 1)
    alike = min(max(alike, 0), 0.9)
    error = np.sqrt(variance / spread * (1 + alike) / (1 - alike))
    return float(values.mean() - slope * time.mean()), slope, float(error), float(np.sqrt(variance))
