"""A temperature and its inputs as hourly means, and the checks on their sensors."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windcm._base.checks import Floats
from windcm._base.time import DAY, EARLIEST
from windcm.detectors.scada.feed import PERIOD, PERIOD_HOURS, ScadaFeed, Window, period_ends
from windcm.detectors.scada.hours import POSSIBLE_TEMPERATURES, Hours
from windcm.detectors.scores import Status, Verdict
from windcm.farm.watched import Column
from windcm.sources.rows import ScadaRows

# Below this share of rated power a bearing is cooling or warming up, and no model follows it well.
POWER_GATE = 0.2
FEWEST_BASELINE_HOURS = 150
# A value that has not changed in this many hours of production is left out; then called stuck.
_SUSPECT_HOURS, _STUCK_HOURS = 8, 48
_STUCK_REACH = 8 * 24  # Those hours are counted within this many.
_DEFECTS = (
    "it reads impossible values",
    "it has not changed in two days of production",
    "it gives no values while the turbine runs",
)


class TemperatureWindow(Window):
    """Its tables have a column for the temperature, the power, the speed and each input."""

    @classmethod
    def usual_of(cls, column: Column, rows: ScadaRows) -> dict[str, Any]:
        """Also each column's possible range, and whether it may stand still without being stuck."""
        names = _names(column)
        possible = np.tile(POSSIBLE_TEMPERATURES, (len(names), 1))
        # Most inputs are temperatures. Any other column gets three times its own range.
        for index, name in enumerate(names[1:], 1):
            values = rows.column(name)
            if not np.isnan(values).all():
                low, high = np.nanquantile(values, [0.01, 0.99])
                if index <= 2 or high > POSSIBLE_TEMPERATURES[1] or low < POSSIBLE_TEMPERATURES[0]:
                    possible[index] = np.array([-3, 3]) * max(abs(low), abs(high))
        usual = super().usual_of(column, rows) | {"possible": possible}
        # Power and speed stand still at their rated values, and so does what a thermostat holds.
        trial = cls(column, rows, usual | {"may_stand": np.zeros(len(names), bool)})
        standing = (trial.unchanged[trial.producing] >= _SUSPECT_HOURS).sum(axis=0)
        may_stand = standing > 0.05 * trial.producing.sum()
        may_stand[:3] = False, True, True
        return usual | {"may_stand": may_stand}

    @cached_property
    def hours(self) -> Hours:
        names = _names(self.column)
        wide = np.array([POSSIBLE_TEMPERATURES, *[(-1e30, 1e30)] * (len(names) - 1)])
        return Hours.of(self.rows, names, self.usual.get("possible", wide))

    def hours_above(self, share: float) -> NDArray[np.bool_]:
        return self.above(share, self.hours.means[:, 1], self.hours.means[:, 2])

    @cached_property
    def producing(self) -> NDArray[np.bool_]:
        return self.hours_above(POWER_GATE)

    @cached_property
    def unchanged(self) -> NDArray[np.int64]:
        """For how many hours of production each value has stood still."""
        unchanged = self.hours.unchanged_for(self.producing, _STUCK_REACH)
        unchanged[:, self.usual["may_stand"]] = 0
        return unchanged

    @cached_property
    def means(self) -> Floats:
        """The hourly means, without those that may be stuck."""
        means = self.hours.means.copy()
        means[self.unchanged[:, 0] >= _SUSPECT_HOURS, 0] = np.nan
        means[self.unchanged >= _STUCK_HOURS // 2] = np.nan
        return means

    @property
    def input_names(self) -> list[str]:
        return [name for name in _names(self.column)[1:] if name]

    @property
    def inputs(self) -> Floats:
        return self.means[:, [False, *map(bool, _names(self.column)[1:])]]

    def hours_before(self, times: Any) -> Any:
        """For a reading's time, or several: how many of the hours lie before its period's end."""
        last_row = self.rows.time[np.searchsorted(self.rows.time, times) - 1]
        return (last_row // PERIOD + 1) * PERIOD_HOURS - self.hours.first

    def rule_out(self, times: Sequence[int]) -> list[Verdict | None]:
        hours, names = self.hours, _names(self.column)
        # A row of hours for each reading. The first period may begin before the window does.
        period = self.hours_before(times)[:, None] - np.arange(PERIOD_HOURS, 0, -1)
        inside, period = period >= 0, period.clip(min=0)
        # By reading, column and kind of defect.
        found = np.zeros((len(times), len(names), len(_DEFECTS)), bool)
        impossible = hours.impossible[period] & inside[..., None]
        found[..., 0] = impossible.sum(axis=1) > PERIOD_HOURS // 2
        if self.usual:
            producing = self.producing[period]
            runs = producing.any(axis=1)
            stuck = (self.unchanged[period] >= _STUCK_HOURS) & producing[..., None]
            missing = np.isnan(hours.means[period]).all(axis=1) & list(map(bool, names))
            found[..., 1], found[..., 2] = (
                stuck.any(axis=1),
                missing & producing.all(axis=1)[:, None],
            )
        else:
            # The rated power is not known yet, so any power or speed counts as production.
            turning = hours.means[:, 1 if names[1] else 2] > 0
            stuck = hours.unchanged_for(turning, _STUCK_REACH)[:, 0] >= 2 * _STUCK_HOURS
            found[:, 0, 1], found[:, 1:] = stuck[period].any(axis=1), False
            runs = np.ones(len(times), bool)
        verdicts = [None if running else Verdict(Status.STANDSTILL) for running in runs.tolist()]
        for row in np.flatnonzero(found.any(axis=(1, 2))):
            index, kind = np.argwhere(found[row])[0]
            culprit = "" if names[index] == self.column.name else names[index] or ""
            verdicts[row] = Verdict(Status.DEFECT, _DEFECTS[kind], culprit)
        return verdicts


def _names(column: Column) -> list[str | None]:
    return [column.name, column.power, column.speed, *column.inputs]


class TemperatureFeed(ScadaFeed):
    window_type = TemperatureWindow
    reach = 16 * DAY
    goal = f"its baseline, with at least {FEWEST_BASELINE_HOURS} hours of production"

    def last_complete(self, rows: ScadaRows) -> int:
        return int(period_ends(rows.time).max(initial=EARLIEST))
