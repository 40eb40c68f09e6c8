"""Speeds and loads that a baseline did not see are learned when they come."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from windcm._base.checks import Floats
from windcm.detectors.baseline import Baseline
from windcm.detectors.healthy import FEWEST_STEADY, HealthyValues
from windcm.detectors.indicators import Indicator

# Readings belong to one condition if they lie within these shares of speed and of the top load,
# and in one regime.
_ALIKE = np.array([0.05, 0.15, 0])
# The sensor may be showing a fault if an indicator was large, at this z, in so many of its last so
# many scored readings. No alarm against the baseline can open on fewer.
_LARGE_Z, _SUSPECT, _REMEMBERED = 3.0, 4, 40
_MOST_WAITING, _MOST_CONDITIONS = 200, 60


def predict(
    baseline: Baseline, conditions: Floats, values: Floats, indicators: Sequence[Indicator]
) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """As `HealthyValues.predict`, for readings in time order, learning as it goes.

    A new condition is learned from its first ten readings, and judges only later ones. Nothing is
    learned while the sensor shows signs of a fault. That is told from its own readings, and not
    from the alarms, so that the result is the same whether the data comes in one run or in many.
    """
    assert baseline.healthy
    mean, sigma, covered = baseline.healthy.predict(conditions)
    values = np.where([entry.is_judged for entry in indicators], values, np.nan)
    sizes = np.array([e.steps[0] if e.steps and not e.absolute else np.inf for e in indicators])

    def apply(model: HealthyValues, first: int) -> None:
        rows = first + np.flatnonzero(~covered[first:])
        mean[rows], sigma[rows], covered[rows] = model.predict(conditions[rows])

    for model in baseline.added if not covered.all() else ():
        apply(model, 0)
    for row, condition in enumerate(conditions):
        if covered[row]:
            excess = values[row] - mean[row]
            is_large = bool(((excess >= sizes) & (excess >= _LARGE_Z * sigma[row])).any())
            baseline.signs = [*baseline.signs[1 - _REMEMBERED :], is_large]
            if sum(baseline.signs) >= _SUSPECT:
                baseline.clear()
            continue
        may_learn = sum(baseline.signs) < _SUSPECT and len(baseline.added) < _MOST_CONDITIONS
        if may_learn and (learned := _collect(baseline, condition, values[row], sizes)):
            baseline.added.append(learned)
            apply(learned, row + 1)
    return mean, sigma, covered


def _collect(
    baseline: Baseline, condition: Floats, values: Floats, sizes: Floats
) -> HealthyValues | None:
    """Add a reading to those that wait. If its condition now has enough, return what is healthy."""
    assert baseline.healthy
    ranges = baseline.healthy.ranges
    if np.isnan(condition[0]) and not np.isnan(ranges[0, 0]):
        return None  # It is outside only because its speed is not known.
    row = np.r_[np.nan, condition, values]
    table = baseline.table = np.vstack([baseline.table.reshape(-1, len(row))[-_MOST_WAITING:], row])
    scale = np.array([condition[0], np.fmax(abs(ranges[:, 1]).max(), abs(condition[1])), 0])
    alike = ~(abs(table[:, 1:4] - condition) > _ALIKE * scale).any(axis=1)
    if alike.sum() < FEWEST_STEADY:
        return None
    # A fault may be growing at this condition alone. Its line must stay free to raise an alarm.
    early, late = (
        np.sort(part, axis=0)[len(part) // 2] for part in np.array_split(table[alike, 4:], 2)
    )
    if (late - early >= sizes / 2).any():
        return None
    baseline.table = table[~alike]
    return HealthyValues.fit(table[alike, 1:4], table[alike, 4:])
