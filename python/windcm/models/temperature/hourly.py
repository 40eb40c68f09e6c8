"""Puts rows of any step on a regular grid of hourly means."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windcm._base.checks import Floats
from windcm._base.series import Mask
from windcm.models.estimator import as_floats

# Rows without time stamps are taken to start on this date, so that they have months and years.
_NOMINAL_START = "2001-01-01"


@dataclass(frozen=True, eq=False)
class HourlyMeans:
    """Means of the inputs and of one target, for every hour from the first row's to the last's."""

    index: pd.Index
    hour_of_row: NDArray[np.intp]
    inputs: Floats
    target: Floats
    dtype: np.dtype[Any]  # The precision that the inputs came in.

    def months(self, first: int, last: int) -> tuple[Mask, Mask]:
        """Mark the hours of the months `first` to `last`, counted from 1, and the later hours."""
        clock = self._clock()
        after = clock >= clock[0] + pd.DateOffset(months=last)
        return (clock >= clock[0] + pd.DateOffset(months=first - 1)) & ~after, after

    def years(self) -> dict[str, Mask]:
        """The hours of each calendar year; without time stamps, of "year 1" and so on."""
        years = np.asarray(self._clock().year)
        dated = isinstance(self.index, pd.DatetimeIndex)
        return {
            str(year) if dated else f"year {year - years[0] + 1}": years == year
            for year in np.unique(years)
        }

    def _clock(self) -> pd.DatetimeIndex:
        if not isinstance(self.index, pd.DatetimeIndex):
            return pd.date_range(_NOMINAL_START, periods=len(self.index), freq="h")
        return self.index.tz_localize(None)


def hourly_means(X: Any, y: Any, *, with_own_past: bool) -> HourlyMeans:
    """Check an estimator's `X` and `y`, and average them by hour. Without `y`, the target is NaN.

    `with_own_past` adds the target of an hour earlier as the last input.
    """
    if isinstance(X, pd.DataFrame):
        for name, dtype in X.dtypes.items():
            if not pd.api.types.is_numeric_dtype(dtype):
                raise TypeError(
                    f"the column {name!r} of X holds {dtype}, not numbers; convert it or leave "
                    "it out, and put time stamps in the index"
                )
    table = as_floats(X, "X")
    index, hour_of_row = _hours_of(X.index if isinstance(X, pd.DataFrame) else None, len(table))

    def means(values: Floats) -> Floats:
        known = ~np.isnan(values)
        hours, size = hour_of_row[known], len(index)
        rows = np.bincount(hours, minlength=size)
        return np.bincount(hours, values[known], size) / np.where(rows > 0, rows, np.nan)

    inputs = [means(column) for column in table.T]
    target = np.full(len(index), np.nan) if y is None else means(_read_target(X, y))
    if with_own_past:
        inputs.append(np.append(np.nan, target[:-1]))
    return HourlyMeans(index, hour_of_row, np.column_stack(inputs), target, table.dtype)


def _hours_of(index: pd.Index | None, n_rows: int) -> tuple[pd.Index, NDArray[np.intp]]:
    """The hours, and the one that each row falls in. Rows without times are consecutive hours."""
    if index is None or pd.api.types.is_integer_dtype(index):
        return pd.RangeIndex(n_rows), np.arange(n_rows)
    if not isinstance(index, pd.DatetimeIndex):
        raise TypeError(
            f"X needs a DatetimeIndex, or row numbers for hourly rows, got an index of "
            f"{index.dtype}; convert it with pandas.to_datetime"
        )
    if index.hasnans:
        raise ValueError(f"X has no time stamp in row {index.isna().argmax()}; drop that row")
    # Local time repeats and skips an hour each year; UTC does not.
    starts = (index if index.tz is None else index.tz_convert("UTC")).floor("h")
    hours = pd.date_range(starts.min(), starts.max(), freq="h", name=index.name, unit=index.unit)
    return hours if index.tz is None else hours.tz_convert(index.tz), hours.get_indexer(starts)


def _read_target(X: Any, y: Any) -> Floats:
    values = as_floats(y, "y")
    if values.shape[1:] not in ((), (1,)):
        raise ValueError(
            f"y must be one temperature, got shape {values.shape}; fit a model to each"
        )
    if len(values) != len(X):
        raise ValueError(f"X has {len(X)} rows, but y has {len(values)}")
    indexes = [table.index for table in (X, y) if isinstance(table, pd.DataFrame | pd.Series)]
    dated = [index.to_numpy("M8[us]") for index in indexes if isinstance(index, pd.DatetimeIndex)]
    if len(dated) == 2 and not np.array_equal(*dated):
        raise ValueError("X and y have different time stamps; align them first")
    return values.ravel()
