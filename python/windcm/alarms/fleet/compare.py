"""One indicator on many turbines, each against the others at the same time."""

import numpy as np
import pandas as pd

from windcm._base.checks import Floats, positive
from windcm.alarms.fleet.statistics import known_median, latest_rows, trailing_slope

_COLUMNS = ("turbine", "time", "value")
_ADDED = ("deviation", "fleet_mad", "slope", "minimum_difference")
# A median of two is their mean, which the faulty one moves as much as the sound one.
_FEWEST_TURBINES = 3
# The size of the largest temporary table, in numbers.
_BLOCK = 2**20


def compare_with_fleet(
    table: pd.DataFrame, *, max_age_days: float = 10.0, slope_days: float = 30.0
) -> pd.DataFrame:
    """Compare each value, such as a dictionary's distance from its baseline, with the fleet's.

    After Martin-del-Campo, Sandin and Strömbergsson (2021). `table` has the columns `turbine`,
    `time` (time stamps, or days) and `value`, in any order of rows. Turbines may record at
    different times: each one's latest value is used, for up to `max_age_days`. No row depends
    on a later one. The result is a copy with four more columns, NaN where too little is known:

    - `deviation`: the value less the median of the fleet, itself included. It needs three turbines.
    - `fleet_mad`: the fleet's median absolute deviation from that median.
    - `slope`: the turbine's own trend, per day, by least squares over the last `slope_days`.
    - `minimum_difference`: the value less the largest of the other turbines'.
    """
    max_age, window = positive(max_age_days, "max_age_days"), positive(slope_days, "slope_days")
    days, values, owners = _checked(table)
    known = np.flatnonzero(np.isfinite(values))
    known = known[np.lexsort((days[known], owners[known]))]
    turbines = np.split(known, np.flatnonzero(np.diff(owners[known])) + 1) if len(known) else []
    added = np.full((len(_ADDED), len(table)), np.nan)
    deviation, mad, slope, difference = added
    for own in turbines:
        slope[own] = trailing_slope(days[own], values[own], window)
    for rows in np.array_split(known, 1 + len(known) * len(turbines) // _BLOCK) if turbines else ():
        fleet = np.empty((len(turbines), len(rows)))
        for line, theirs in zip(fleet, turbines, strict=True):
            latest = latest_rows(days[theirs], days[rows], max_age)
            others = (latest >= 0) & (owners[rows] != owners[theirs[0]])
            line[:] = np.where(others, values[theirs][latest], np.nan)
        difference[rows] = values[rows] - np.fmax.reduce(fleet)
        fleet = np.vstack([fleet, values[rows]])
        median = known_median(fleet, _FEWEST_TURBINES)
        deviation[rows] = values[rows] - median
        mad[rows] = known_median(abs(fleet - median), _FEWEST_TURBINES)
    return table.assign(**dict(zip(_ADDED, added, strict=True)))


def _checked(table: pd.DataFrame) -> tuple[Floats, Floats, np.ndarray]:
    """Days, values, and a number for each row's turbine."""
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"table must be a DataFrame, got a {type(table).__name__}")
    if missing := [name for name in _COLUMNS if name not in table]:
        raise ValueError(f"table needs the columns turbine, time and value; it has no {missing[0]}")
    time = table["time"]
    if time.isna().any() or table["turbine"].isna().any():
        raise ValueError("table has rows without a turbine or a time; drop them")
    if table.duplicated(["turbine", "time"]).any():
        raise ValueError(
            "table has two values for one turbine and time; choose one sensor and one indicator"
        )
    if len(table) and not pd.api.types.is_numeric_dtype(time):
        if time.dtype.kind not in "Mm":
            raise TypeError(f"time must hold time stamps or days, got dtype {time.dtype}")
        time = (time - time.min()) / pd.Timedelta(days=1)
    if len(table) and not pd.api.types.is_numeric_dtype(table["value"]):
        raise TypeError(f"value must hold numbers, got dtype {table['value'].dtype}")
    values = table["value"].to_numpy(float, na_value=np.nan)
    return time.to_numpy(float), values, pd.factorize(table["turbine"])[0]
