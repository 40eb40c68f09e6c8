"""A temperature and its inputs as hourly means, and the checks on their sensors."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windcm._base.checks import Floats
from windcm._base.series import Mask
from windcm._base.time import DAY, EARLIEST, HOUR
from windcm.detectors.indicators import Indicator, Layout
from windcm.detectors.scada.feed import PERIOD, PERIOD_HOURS, ScadaFeed, Window, period_ends
from windcm.detectors.scada.hours import POSSIBLE_TEMPERATURES, Hours
from windcm.detectors.scada.time_scales import shifted
from windcm.detectors.scores import Status, Verdict
from windcm.farm.watched import Column
from windcm.sources.rows import ScadaRows

# Below this share of rated power a bearing is cooling or warming up, and no model follows it well.
POWER_GATE = 0.2
# From this share on the turbine runs. That is enough to check sensors, and to see sudden heat.
RUNNING = 0.02
_IDLING = 0.25  # Below this share of its top speed, a turbine is off the grid.
FEWEST_BASELINE_HOURS = 150
# A value that has not changed in this many hours of running is left out; then called stuck.
_SUSPECT_HOURS, _STUCK_HOURS = 8, 48
_STUCK_REACH = 8 * 24  # Those hours are counted within this many.
# Air and oil change slowly, so their last value bridges a gap of this many hours.
_BRIDGED_HOURS = 3
_CLIMB, _JUMP = 2.0, 12.0  # °C in an hour.
_DEFECTS = (
    "it reads impossible values",
    "it has not changed in two days of production",
    "it gives no values while the turbine runs",
)


class TemperatureWindow(Window):
    """Its tables have a column for the temperature, the power, the speed and each other input."""

    @classmethod
    def usual_of(cls, column: Column, rows: ScadaRows) -> dict[str, Any]:
        """Also each column's possible range, and whether it may stand still without being stuck."""
        names = column.reads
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
        standing = (trial.unchanged[trial.running] >= _SUSPECT_HOURS).sum(axis=0)
        may_stand = standing > 0.05 * trial.running.sum()
        may_stand[:3] = False, True, True
        return usual | {"may_stand": may_stand}

    @cached_property
    def hours(self) -> Hours:
        names = self.column.reads
        wide = np.array([POSSIBLE_TEMPERATURES, *[(-1e30, 1e30)] * (len(names) - 1)])
        return Hours.of(self.rows, names, self.usual.get("possible", wide))

    def hours_above(self, share: float) -> Mask:
        return self.above(share, self.hours.means[:, 1], self.hours.means[:, 2])

    @cached_property
    def running(self) -> Mask:
        return self.hours_above(RUNNING)

    @cached_property
    def settled(self) -> Mask:
        """Hours without a stop, after one without. Around a stop no model follows a temperature."""
        power, speed = self.hours.lowest[:, 1:3].T
        stopped = (power <= 0) | (speed < _IDLING * self.usual["top_speed"])
        return self.running & ~stopped & ~np.r_[False, stopped[:-1]]

    @cached_property
    def unchanged(self) -> NDArray[np.int64]:
        """For how many hours of running each value has stood still."""
        unchanged = self.hours.unchanged_for(self.running, _STUCK_REACH)
        unchanged[:, self.usual["may_stand"]] = 0
        return unchanged

    @cached_property
    def means(self) -> Floats:
        """The hourly means, without those that may be stuck."""
        sound = np.where(self.unchanged >= _SUSPECT_HOURS, np.nan, self.hours.means)
        means = sound.copy()
        for lag in range(1, _BRIDGED_HOURS + 1):
            gaps = np.isnan(means) & np.isnan(self.hours.means)
            means[:, 3:] = np.where(gaps, shifted(sound, lag), means)[:, 3:]
        return means

    @property
    def measured(self) -> Floats:
        return self.means[:, 0]

    @cached_property
    def is_alive(self) -> Mask:
        """Hours in which the temperature moves, and has lately read nothing impossible."""
        low, high = self.hours.lowest[:, 0], self.hours.highest[:, 0]
        # With one row an hour, only a change from the hour before can show it.
        moves = (high > low) | ((shifted(high - low, 1) == 0) & (shifted(low, 1) != low))
        # One that stands still after a climb of three hours has not jumped there.
        rises = np.diff(self.hours.means[:, 0], prepend=np.nan)
        gradual = _within_period(np.fmax(rises, high - low) >= _JUMP) == 0
        climbed = gradual & (np.min([shifted(rises, lag) for lag in range(3)], axis=0) >= _CLIMB)
        faults = _within_period(self.hours.impossible[:, 0])
        return (moves | (gradual & (_within_period(climbed) > 0))) & (faults < 2)

    def inputs(self, names: Sequence[str]) -> Floats:
        return self.means[:, [self.column.reads.index(name) for name in names]]

    def stands_still(self, names: Sequence[str]) -> Mask:
        return self.unchanged[:, [self.column.reads.index(name) for name in names]] > 0

    def hours_before(self, times: Any) -> Any:
        """For a reading's time, or several: how many of the hours lie before its end."""
        last_row = self.rows.time[np.searchsorted(self.rows.time, times) - 1]
        ends = np.minimum((last_row // PERIOD + 1) * PERIOD_HOURS, np.floor_divide(times, HOUR))
        return ends - self.hours.first

    @cached_property
    def _defects(self) -> Mask:
        """By hour, column and kind of defect: whether the six hours up to it show that defect."""
        hours = self.hours
        found = np.zeros((*hours.means.shape, len(_DEFECTS)), bool)
        found[..., 0] = _within_period(hours.impossible) > PERIOD_HOURS // 2
        if self.usual:
            running = self.running[:, None]
            missing = hours.missing_for(self.running, _STUCK_REACH) >= _STUCK_HOURS
            found[..., 1] = _within_period((self.unchanged >= _STUCK_HOURS) & running) > 0
            found[..., 2] = _within_period(missing & running) > 0
            found[:, [not name for name in self.column.reads]] = False
        else:
            # The rated power is not known yet, so any power or speed counts as production.
            turning = hours.means[:, 1 if self.column.power else 2] > 0
            stuck = hours.unchanged_for(turning, _STUCK_REACH) >= 2 * _STUCK_HOURS
            found[..., 1], found[:, 1:] = _within_period(stuck) > 0, False
        return found

    def defect(self, hour: int, names: Sequence[str]) -> tuple[str, str]:
        """What is wrong with the first of those columns that has a defect, and its name."""
        for name in names if self._defects[hour].any() else ():
            if (found := self._defects[hour, self.column.reads.index(name)]).any():
                return _DEFECTS[found.argmax()], name
        return "", ""

    def rule_out(self, times: Sequence[int]) -> list[Verdict | None]:
        """Only the temperature's own sensor rules a reading out. Others can be done without."""
        runs = _within_period(self.running) > 0 if self.usual else np.ones(len(self.hours.means))
        verdicts: list[Verdict | None] = []
        for hour in (self.hours_before(times) - 1).tolist():
            if wrong := self.defect(hour, [self.column.name])[0]:
                verdicts.append(Verdict(Status.DEFECT, wrong))
            else:
                verdicts.append(None if runs[hour] else Verdict(Status.STANDSTILL))
        return verdicts


def _within_period(marked: Mask) -> NDArray[np.int64]:
    """How many of the six hours up to each one are marked."""
    counts = np.cumsum(marked, axis=0, dtype=np.int64)
    counts[PERIOD_HOURS:] -= counts[:-PERIOD_HOURS].copy()
    return counts


class TemperatureFeed(ScadaFeed):
    window_type = TemperatureWindow
    reach = 18 * DAY
    goal = f"its baseline, with at least {FEWEST_BASELINE_HOURS} hours of production"

    def last_complete(self, rows: ScadaRows) -> int:
        """Sudden heat does not wait for the end of the six hours, only for that of the hour."""
        return int(period_ends(rows.time, HOUR).max(initial=EARLIEST))

    def layout(self, indicators: tuple[Indicator, ...]) -> Layout:
        return replace(super().layout(indicators), warmed_by=self.sensor.warmed_by)
