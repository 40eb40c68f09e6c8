"""The time of year: a stand-in for the weather, and a measure of what a baseline has not seen."""

import numpy as np
from numpy.typing import NDArray

from windcm._base.checks import Floats
from windcm._base.time import DAY

_YEAR_DAYS = 365.25
# A yearly wave can bridge a gap in the baseline of twice this many days.
_BRIDGED_DAYS = 40
# The air warms or cools by up to 8 °C a month, and by 30 °C from winter to summer. An uncooled part
# follows it. These deviations, in °C, keep that under the z that opens an alarm.
_DOUBT_PER_DAY, _MOST_DOUBT = 0.06, 7.0
# A short baseline has met few of the ways in which a healthy part wanders. On real turbines, three
# months show little more than half of a year's deviation.
_SHORTNESS_POWER, _MOST_SHORTNESS, _NEAR_DAYS = -0.4, 2.5, 7


def yearly_wave(times: NDArray[np.int64]) -> Floats:
    angle = 2 * np.pi * times / (_YEAR_DAYS * DAY)
    return np.column_stack([np.sin(angle), np.cos(angle)])


def days_unseen(times: NDArray[np.int64]) -> Floats:
    """For each day of the year, how many days it lies from the nearest that `times` hold."""
    apart = abs(np.arange(366)[:, None] - np.unique(_day_of_year(times)))
    return np.minimum(apart, 366 - apart).min(axis=1).astype(np.float64)


def covers_the_year(unseen: Floats) -> bool:
    return bool(unseen.max() <= _BRIDGED_DAYS)


def shortness(unseen: Floats) -> float:
    """The factor by which a baseline's errors understate those to come; 1 for a whole year."""
    return min(float(np.mean(unseen <= _NEAR_DAYS)) ** _SHORTNESS_POWER, _MOST_SHORTNESS)


def season_doubt(unseen: Floats, times: NDArray[np.int64]) -> Floats:
    """How wrong, in °C, a model may be that knows neither the weather nor this time of year."""
    return np.minimum(_DOUBT_PER_DAY * unseen[_day_of_year(times)], _MOST_DOUBT)


def _day_of_year(times: NDArray[np.int64]) -> NDArray[np.int64]:
    return (times / DAY % _YEAR_DAYS).astype(np.int64)
