"""The spans of time over which a temperature's hourly errors are judged."""

from dataclasses import dataclass

import numpy as np

from windcm._base.checks import Floats
from windcm.detectors.scada.hours import trailing_mean

# Sudden heat is measured from the level this many hours earlier.
_RISE_HOURS = 6
_Z_OF_ONE_IN_1000 = 3.09


@dataclass(frozen=True)
class Scale:
    """A trailing mean over `hours`, of which at least `fewest` must be known."""

    hours: int
    fewest: int

    def mean(self, values: Floats) -> Floats:
        return trailing_mean(values, self.hours, self.fewest)

    def heat(self, errors: Floats) -> Floats:
        return self.mean(errors)

    def known(self, errors: Floats) -> Floats:
        """How many hours each mean rests on."""
        return np.convolve(~np.isnan(errors), np.ones(self.hours))[: len(errors)]

    def deviation(self, healthy: Floats) -> float:
        """From the values of `heat` in the baseline."""
        return spread(healthy)


class _Rise(Scale):
    def heat(self, errors: Floats) -> Floats:
        """How far each of the last few known hours lies above the errors of the days before.

        Season and slow drift are in both, so they cancel.
        """
        earlier = shifted(errors, _RISE_HOURS)
        before = np.fmax(trailing_mean(earlier, 24, 3), trailing_mean(earlier, 120, 3))
        previous = shifted(errors, 1)
        previous = np.where(np.isnan(previous), shifted(errors, 2), previous)
        return np.minimum(errors, previous) - before

    def known(self, errors: Floats) -> Floats:
        return np.full(len(errors), self.fewest)

    def deviation(self, healthy: Floats) -> float:
        """From the largest rises. A healthy bearing that is greased can jump by 15 °C."""
        known = healthy[~np.isnan(healthy)]
        return float(np.quantile(known, 0.999)) / _Z_OF_ONE_IN_1000 if len(known) else np.nan


FIVE_DAYS, ONE_DAY, TWO_HOURS = Scale(120, 18), Scale(24, 8), _Rise(3, 2)
SCALES = FIVE_DAYS, ONE_DAY, TWO_HOURS


def shifted(values: Floats, hours: int) -> Floats:
    """Each hour's value from that many hours earlier."""
    return np.concatenate([np.full((hours, *values.shape[1:]), np.nan), values])[: len(values)]


def spread(errors: Floats) -> float:
    """The RMS: a baseline that has wandered far will do so again. Only its worst week is spared."""
    known = abs(errors[~np.isnan(errors)])
    if not len(known):
        return np.nan
    return float(np.sqrt(np.mean(known.clip(max=np.quantile(known, 0.98)) ** 2)))
