"""SCADA rows as hourly means, with what no sensor could have measured taken out."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windcm._base.checks import Floats
from windcm._base.time import HOUR
from windcm.sources.rows import ScadaRows

# No drivetrain reads outside these in °C. Open and shorted sensors do: 205 and 850 are usual.
POSSIBLE_TEMPERATURES = (-55.0, 180.0)

# No bearing warms or cools by this many degrees from one row to the next.
_LEAP = 35.0


@dataclass(frozen=True)
class Hours:
    """A row for each UTC clock hour from `first`, and a column for each name."""

    first: int  # In hours since 1970.
    means: Floats
    impossible: NDArray[np.bool_]
    lowest: Floats
    highest: Floats

    @classmethod
    def of(cls, rows: ScadaRows, names: list[str | None], possible: Floats) -> "Hours":
        """`possible` holds each column's credible range. The first is the watched temperature."""
        hour = rows.time // HOUR
        first = int(hour[0])
        size = int(hour[-1]) - first + 1
        live = ~rows.held(names)
        shape = size, len(names)
        means, lowest, highest = (np.full(shape, np.nan) for _ in range(3))
        impossible = np.zeros(shape, bool)
        for column, (name, (low, high)) in enumerate(zip(names, possible, strict=True)):
            values = rows.column(name)
            wrong = (values < low) | (values > high) | (column == 0 and _leaps(values))
            impossible[hour[live & wrong] - first, column] = True
            good = live & ~wrong & ~np.isnan(values)
            at, values = hour[good] - first, values[good]
            counts = np.bincount(at, minlength=size)
            np.divide(np.bincount(at, values, size), counts, means[:, column], where=counts > 0)
            np.fmin.at(lowest[:, column], at, values)
            np.fmax.at(highest[:, column], at, values)
        return cls(first, means, impossible, lowest, highest)

    @property
    def times(self) -> NDArray[np.int64]:
        return (self.first + np.arange(len(self.means))) * HOUR

    def unchanged_for(self, counted: NDArray[np.bool_], reach: int) -> NDArray[np.int64]:
        """For each hour and column, in how many `counted` hours its value has not moved.

        It looks no further back than `reach` hours.
        """
        hours = np.arange(len(self.means))
        total = np.concatenate([[0], np.cumsum(counted)])
        lengths = np.zeros(self.means.shape, np.int64)
        for column in range(self.means.shape[1]):
            known = np.flatnonzero(~np.isnan(self.means[:, column]))
            low, high = self.lowest[known, column], self.highest[known, column]
            moved = np.ones(len(known), bool)
            moved[1:] = (
                (low[1:] != high[1:]) | (low[1:] != low[:-1]) | (np.diff(known) > reach // 4)
            )
            since = np.maximum(np.maximum.accumulate(np.where(moved, known, 0)), known - reach)
            lengths[known, column] = total[hours[known] + 1] - total[since + 1]
        return lengths

    def missing_for(self, counted: NDArray[np.bool_], reach: int) -> NDArray[np.int64]:
        """As `unchanged_for`, for the hours since its last value."""
        hours = np.arange(len(self.means))[:, None]
        total = np.concatenate([[0], np.cumsum(counted)])
        since = np.maximum.accumulate(np.where(np.isnan(self.means), -1, hours))
        return total[hours + 1] - total[np.maximum(since, hours - reach) + 1]


def _leaps(values: Floats) -> NDArray[np.bool_]:
    """Rows far from each of the three before. A level that stays loses only its first row."""
    before = np.concatenate([np.full(3, np.nan), values])
    gaps = [abs(values - before[lag : lag + len(values)]) for lag in range(3)]
    return np.fmin.reduce(gaps) > _LEAP


def trailing_mean(values: Floats, window: int, fewest: int) -> Floats:
    """Over each row and those before it, past NaN; NaN where fewer than `fewest` are known."""
    known = ~np.isnan(values)
    sums, counts = (np.cumsum(part, axis=0) for part in (np.where(known, values, 0.0), known))
    sums[window:] -= sums[:-window].copy()
    counts[window:] -= counts[:-window].copy()
    return np.where(counts >= fewest, sums / np.maximum(counts, 1), np.nan)
