"""How far a shaft has turned at each moment of a recording."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from windcm._checks import Floats, as_signal, positive

# No drivetrain changes speed by this share from one pulse to the next; a step further than this
# from a whole number of usual steps is a faulty pulse.
_PULSE_TOLERANCE = 0.3
# Above this share of faulty or missing pulses, the angle is a guess.
_MOST_BAD_PULSES = 0.2


@dataclass(frozen=True)
class Rotation:
    """Shaft angle in revolutions, from 0, at increasing times in seconds."""

    times: Floats
    turns: Floats

    @classmethod
    def steady(cls, rpm: float, duration: float) -> "Rotation":
        return cls(np.array([0.0, duration]), np.array([0.0, duration * rpm / 60]))

    @classmethod
    def from_pulses(
        cls, pulse_times: ArrayLike, pulses_per_rev: float, duration: float
    ) -> "Rotation":
        """From tacho pulse times, counted from the first sample of a recording of `duration`.

        Missed pulses are bridged and doubled ones dropped.
        """
        per_rev = positive(pulses_per_rev, "pulses_per_rev")
        times = as_signal(pulse_times, "pulse_times").astype(np.float64)
        if (np.diff(times) < 0).any():
            raise ValueError("pulse_times must increase")
        times = np.unique(times[(times >= 0) & (times <= duration)])
        if len(times) < 3:
            raise ValueError(
                f"only {len(times)} pulses fall inside the recording's {duration:.4g} s; at least "
                "3 are needed, in seconds from its first sample"
            )
        times, pulses = _count_pulses(times)
        return cls(times, pulses / per_rev)

    @property
    def revolutions(self) -> float:
        return float(self.turns[-1])

    @property
    def rpm(self) -> float:
        return 60 * self.revolutions / float(self.times[-1] - self.times[0])

    def geared(self, ratio: float) -> "Rotation":
        """The rotation of a shaft that turns `ratio` times as fast."""
        return Rotation(self.times, self.turns * ratio)

    def times_at(self, turns: Floats) -> Floats:
        """When the shaft reached each angle."""
        if len(self.times) == 2:
            return np.interp(turns, self.turns, self.times)
        from scipy.interpolate import CubicSpline

        return CubicSpline(self.turns, self.times)(turns)


def _count_pulses(times: Floats) -> tuple[Floats, Floats]:
    """The trustworthy pulses, and how many steps of the wheel each lies after the first."""
    from scipy.ndimage import median_filter

    steps = np.diff(times)
    usual = median_filter(steps, size=min(9, len(steps)), mode="mirror")
    if (np.abs(steps / usual - 1) < _PULSE_TOLERANCE).all():
        return times, np.arange(len(times), dtype=np.float64)
    start = int(np.argmax(np.abs(steps / usual - 1) < _PULSE_TOLERANCE))
    kept, numbers = [start], [0]
    for index in range(start + 1, len(times)):
        span = (times[index] - times[kept[-1]]) / usual[index - 1]
        if round(span) >= 1 and abs(span - round(span)) < _PULSE_TOLERANCE:
            kept.append(index)
            numbers.append(numbers[-1] + round(span))
    if len(kept) < max(3, (1 - _MOST_BAD_PULSES) * max(len(times), numbers[-1])):
        raise ValueError("the tacho pulses are too irregular to follow the shaft; check the tacho")
    return times[kept], np.array(numbers, dtype=np.float64)


def pulse_times(tacho: ArrayLike, rate: float) -> Floats:
    """Times of the rising edges in a sampled tacho signal, in seconds, between samples."""
    signal = as_signal(tacho, "tacho").astype(np.float64)
    low, span = signal.min(), np.ptp(signal)
    # Two levels, so that noise on an edge does not count as a second pulse.
    side = (signal > low + 0.6 * span).astype(np.int8) - (signal < low + 0.4 * span)
    decided = np.flatnonzero(side)
    rising = np.flatnonzero(np.diff(side[decided]) > 0)
    before, after = decided[rising], decided[rising + 1]
    share = (low + 0.5 * span - signal[before]) / (signal[after] - signal[before])
    return (before + share * (after - before)) / positive(rate, "rate")
