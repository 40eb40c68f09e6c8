"""When a turbine counts as producing, and when a SCADA baseline is complete."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windcm._base.checks import Floats
from windcm._base.time import DAY
from windcm.farm.watched import Column
from windcm.sources.rows import ScadaRows

# Below this share of rated power a bearing is cooling or warming up, and no model follows it well.
POWER_GATE = 0.2
# Where only the speed is known: it falls by about this share from full power to none.
_SPEED_RANGE = 0.45
# A baseline that a repair cuts short goes on for at least this long after it.
_DAYS_AFTER_REPAIR = 60
_WEEK = 7 * DAY


@dataclass(frozen=True)
class Production:
    """The turbine's own full power and speed; NaN for one that is not exported."""

    rated_power: float
    top_speed: float

    @classmethod
    def of(cls, column: Column, rows: ScadaRows) -> "Production":
        power, speed = (_top(rows.column(name)) for name in (column.power, column.speed))
        return cls(column.rated_power or power, speed)

    def running(self, power: Floats, speed: Floats, gate: float) -> NDArray[np.bool_]:
        by_speed = (speed >= (1 - _SPEED_RANGE * (1 - gate)) * self.top_speed) & (speed > 0)
        if not self.rated_power > 0:
            return by_speed
        return np.where(np.isnan(power), by_speed, power >= gate * self.rated_power)


def _top(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.quantile(known, 0.995)) if len(known) else math.nan


def baseline_span(column: Column, rows: ScadaRows) -> tuple[int, int]:
    """The baseline's planned start and end. `rows` reach back to the turbine's first."""
    period = column.baseline
    known = rows.time[~np.isnan(rows.column(column.name)) & (rows.time >= period.start)]
    start = int(known[0]) if len(known) else max(period.start, int(rows.time[-1]))
    end = start + period.days * DAY
    if period.until is not None and period.until > start:
        end = period.until
    # What came before a repair was not healthy.
    for repair in sorted(column.repairs):
        if start < repair <= end:
            start, end = repair, max(end, repair + min(period.days, _DAYS_AFTER_REPAIR) * DAY)
    return start, end


def fitting_times(due: Sequence[int], done: int, end: int) -> Iterator[tuple[int, int]]:
    """(reading, end of the data to fit on): the first reading past `end`, then one each week.

    A baseline with too little production grows until it has enough.
    """
    tried = (done - end - 1) // _WEEK
    for time in due:
        week = (time - end - 1) // _WEEK
        if week >= 0 and week > tried:
            tried = week
            yield time, end + week * _WEEK
