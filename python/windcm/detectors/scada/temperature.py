"""The turbine stage for one SCADA temperature: (settings, state, rows) -> (state, scores)."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windcm._base import archive
from windcm._base.checks import Floats
from windcm._base.time import DAY, EARLIEST, HOUR
from windcm.detectors.records import StepResult
from windcm.detectors.scada.hours import POSSIBLE_TEMPERATURES, Hours
from windcm.detectors.scada.production import POWER_GATE, Production, baseline_span, fitting_times
from windcm.detectors.scada.temperature_model import (
    SMOOTHING_HOURS,
    TemperatureBaseline,
    hours_behind,
    smoothed,
)
from windcm.detectors.scores import Family, Indicator, Layout, Reading, Status
from windcm.farm.watched import Column
from windcm.models.temperature.lag_windows import usable_hours
from windcm.sources.rows import ScadaRows

_KIND, _VERSION = "temperature state", 1
# Sizes for watch, warning and critical, in °C above the prediction.
_STEPS = (1.5, 5.0, 12.0)
# Five-day means follow each other closely, so lasting adds little, and z must do the work.
_LEAST_Z = 5.0
# A model for each share of rated power. The low gate sees through calm weeks; at high load,
# friction heat is greatest and cooling fans run steadily, so that model errs least.
_GATES = {"temperature": POWER_GATE, "temperature at high load": 0.5}
PERIOD_HOURS = 6  # One reading for each.
# All that a reading depends on lies within this span before it.
_REACH = 16 * DAY
_FEWEST_BASELINE_HOURS = 150
# A new bearing runs at another level, which is learned over this time. The model's shape stays.
_RELEARNING, _FEWEST_RELEARNING_HOURS = 30 * DAY, 72
# Hours of production without any change, after which a value is left out, and called stuck.
_SUSPECT_HOURS, _STUCK_HOURS = 8, 48
_STUCK_REACH = 8 * 24  # Hours within which those are counted.
# A warm reading waits while its value has stood this long: it may have jumped there and stuck.
_STILL_HOURS = 2
# An input this many deviations from what the others suggest is odd. It explains a residual if
# correcting it leaves no more than this share.
_ODD_Z, _UNEXPLAINED_SHARE = 5.0, 0.4
_STUCK = "it has not changed in two days of production"
_IMPOSSIBLE = "it reads impossible values"
_BLANK = np.full(len(_GATES), np.nan)


@dataclass
class _State:
    done: int = EARLIEST  # The time of the last reading.
    production: dict[str, float] = field(default_factory=dict)
    possible: Floats = field(default_factory=lambda: np.empty((0, 2)))
    may_stand: NDArray[np.bool_] = field(default_factory=lambda: np.empty(0, bool))
    baselines: list[dict[str, Any] | None] = field(default_factory=list)  # One for each gate.
    period: list[int] = field(default_factory=list)
    offsets: list[Floats | None] = field(default_factory=list)  # °C, after each repair.


def temperature_step(column: Column, state: bytes | None, rows: ScadaRows) -> StepResult:
    """Score what is new in `rows`, which reach back to the last step's `needs_from`."""
    kept = _State(**archive.unpack(state, _KIND, _VERSION, column.name)) if state else _State()
    # A period is complete at the first row of a later one, and its reading bears that row's time.
    periods = rows.time // (PERIOD_HOURS * HOUR)
    firsts = np.flatnonzero(np.diff(periods)) + 1
    due = [(int(rows.time[i]), int(periods[i - 1] + 1) * PERIOD_HOURS) for i in firsts]
    due = [(time, end) for time, end in due if time > kept.done]
    if not due:
        return StepResult(state, None, [])

    names = [column.name, column.power, column.speed, *column.inputs]
    if not kept.baselines:
        _learn(column, kept, rows, names, due)
    baselines = [
        TemperatureBaseline.from_content(content) if content else None for content in kept.baselines
    ]
    baseline = baselines[0] if baselines else None
    judged_from = kept.period[1] if baseline else due[-1][0] + 1
    readings = _while_learning(rows, names, [(t, end) for t, end in due if t < judged_from])
    if baseline:
        scorer = _Scorer(column, kept, baselines, rows, names)
        readings += [scorer.read(time, end) for time, end in due if time >= judged_from]
    kept.done = due[-1][0]

    limit = column.limit - baseline.hottest if column.limit and baseline else _STEPS[-1]
    indicators = tuple(
        Indicator(
            name,
            Family.TEMPERATURE,
            "°C",
            _STEPS,
            component=column.component,
            fault="overheating",
            shared=True,
            least_z=_LEAST_Z,
            limit=limit,
            lag_days=SMOOTHING_HOURS / 2 / 24,
            detector="temperature",
        )
        for name in _GATES
    )
    summary: dict[str, Any] = {
        "needs_from": EARLIEST,
        "learning": f"its baseline, with at least {_FEWEST_BASELINE_HOURS} hours of production",
    }
    if baseline:
        waiting = [r for r in column.repairs if r > kept.period[0]][len(kept.offsets) :]
        summary = {
            "needs_from": min([kept.done, *waiting]) - _REACH,
            "period": kept.period,
            "learning": "its level after the repair",
        }
    layout = Layout(column.name, EARLIEST, (column.component,), indicators)
    return StepResult(archive.pack(_KIND, _VERSION, asdict(kept)), layout, readings, [], summary)


def _wide_limits(count: int) -> Floats:
    return np.array([POSSIBLE_TEMPERATURES, *[(-1e30, 1e30)] * (count - 1)])


def _inputs(column: Column, table: Floats) -> Floats:
    return table[:, [bool(name) for name in ("", column.power, column.speed, *column.inputs)]]


def _while_learning(
    rows: ScadaRows, names: list[str | None], due: list[tuple[int, int]]
) -> list[Reading]:
    if not due:
        return []
    hours = Hours.of(rows, names, _wide_limits(len(names)))
    # The rated power is not known yet, so any power or speed counts as production.
    turning = hours.means[:, 1 if names[1] else 2] > 0
    stuck = hours.unchanged_for(turning, _STUCK_REACH)[:, 0] >= 2 * _STUCK_HOURS
    readings = []
    for time, end in due:
        period = slice(max(0, end - hours.first - PERIOD_HOURS), end - hours.first)
        note = _STUCK if stuck[period].any() else ""
        if hours.impossible[period, 0].sum() > PERIOD_HOURS // 2:
            note = _IMPOSSIBLE
        status = Status.DEFECT if note else Status.LEARNING
        readings.append(Reading(time, status, _BLANK, _BLANK, _BLANK, note=note))
    return readings


def _learn(
    column: Column,
    kept: _State,
    rows: ScadaRows,
    names: list[str | None],
    due: list[tuple[int, int]],
) -> None:
    """Fit at the first reading past the baseline's end that has enough hours before it."""
    start, end = baseline_span(column, rows)
    for time, until in fitting_times([time for time, _ in due], kept.done, end):
        past = rows.between(start, until)
        if len(past) < _FEWEST_BASELINE_HOURS:
            continue
        # An input is as a rule a temperature. One of another kind widens the limits by its range.
        possible = np.tile(POSSIBLE_TEMPERATURES, (len(names), 1))
        for index, name in enumerate(names[1:], 1):
            values = past.column(name)
            if not np.isnan(values).all():
                low, high = np.nanquantile(values, [0.01, 0.99])
                if index <= 2 or high > POSSIBLE_TEMPERATURES[1] or low < POSSIBLE_TEMPERATURES[0]:
                    possible[index] = np.array([-3, 3]) * max(abs(low), abs(high))
        production = Production.of(column, past)
        hours = Hours.of(past, names, possible)
        # Power and speed stand still at rated, and so does whatever a thermostat holds.
        _, producing, unchanged = _credible(hours, production, np.zeros(len(names), bool))
        may_stand = (unchanged[producing] >= _SUSPECT_HOURS).sum(axis=0) > 0.05 * producing.sum()
        may_stand[:3] = False, True, True
        means, _, _ = _credible(hours, production, may_stand)
        admitted = np.array([column.baseline.admits(time) for time in hours.times.tolist()])
        inputs = _inputs(column, means)
        admitted &= usable_hours(inputs) & ~np.isnan(means[:, 0])
        gated = [admitted & _above(gate, production, hours) for gate in _GATES.values()]
        if gated[0].sum() >= _FEWEST_BASELINE_HOURS:
            kept.baselines = [
                TemperatureBaseline.fit(inputs, np.where(chosen, means[:, 0], np.nan)).to_content()
                if chosen.sum() >= _FEWEST_BASELINE_HOURS
                else None
                for chosen in gated
            ]
            kept.production, kept.possible, kept.may_stand = asdict(production), possible, may_stand
            kept.period = [int(past.time[0]), time, int(gated[0].sum())]
            return


def _above(gate: float, production: Production, hours: Hours) -> NDArray[np.bool_]:
    return production.running(hours.means[:, 1], hours.means[:, 2], gate)


def _credible(
    hours: Hours, production: Production, may_stand: NDArray[np.bool_]
) -> tuple[Floats, NDArray[np.bool_], NDArray[np.int64]]:
    """The means without stuck values, the hours of production, and how long each has stood."""
    producing = _above(POWER_GATE, production, hours)
    unchanged = hours.unchanged_for(producing, _STUCK_REACH)
    unchanged[:, may_stand] = 0
    means = hours.means.copy()
    means[unchanged[:, 0] >= _SUSPECT_HOURS, 0] = np.nan
    means[unchanged >= _STUCK_HOURS // 2] = np.nan
    return means, producing, unchanged


class _Scorer:
    def __init__(
        self,
        column: Column,
        kept: _State,
        baselines: list[TemperatureBaseline | None],
        rows: ScadaRows,
        names: list[str | None],
    ) -> None:
        assert baselines[0]
        self.column, self.kept, self.baseline, self.names = column, kept, baselines[0], names
        self.hours = Hours.of(rows, names, kept.possible)
        production = Production(**kept.production)
        means, self.producing, self.unchanged = _credible(self.hours, production, kept.may_stand)
        inputs = _inputs(column, means)
        self.residual = np.full((len(means), len(_GATES)), np.nan)
        self.sigma = self.residual.copy()
        for index, (gate, baseline) in enumerate(zip(_GATES.values(), baselines, strict=True)):
            if baseline:
                residual = means[:, 0] - baseline.thermal.predict(inputs)[:, 0]
                self.residual[:, index] = np.where(
                    _above(gate, production, self.hours), residual, np.nan
                )
                scored = ~np.isnan(self.residual[:, index])
                self.sigma[:, index] = baseline.sigma_over(hours_behind(scored))
        self.scored = ~np.isnan(self.residual)
        self.measured = smoothed(np.where(self.scored, means[:, :1], np.nan))
        self.mean_residual = smoothed(self.residual)
        self.oddness = self.baseline.input_oddness(inputs, self.scored[:, 0])
        self.input_names = [name for name in names[1:] if name]

    def read(self, time: int, end: int) -> Reading:
        stop = end - self.hours.first
        period, hour = slice(max(0, stop - PERIOD_HOURS), stop), stop - 1

        def unscored(status: Status, note: str = "", culprit: str | None = None) -> Reading:
            other = "" if culprit == self.column.name else culprit or ""
            return Reading(time, status, _BLANK, _BLANK, _BLANK, note=note, culprit=other)

        offset = self._offset(time, stop)
        producing = self.producing[period]
        for index, name in enumerate(self.names):
            if self.hours.impossible[period, index].sum() > PERIOD_HOURS // 2:
                return unscored(Status.DEFECT, _IMPOSSIBLE, name)
            if (self.unchanged[period, index][producing] >= _STUCK_HOURS).any():
                return unscored(Status.DEFECT, _STUCK, name)
            if name and producing.all() and np.isnan(self.hours.means[period, index]).all():
                return unscored(Status.DEFECT, "it gives no values while the turbine runs", name)
        if offset is None:
            return unscored(Status.LEARNING)
        residuals = self.mean_residual[hour] - offset
        if not self.scored[period].any() or np.isnan(residuals[0]):
            return unscored(Status.STANDSTILL)

        if residuals[0] < -max(_STEPS[-1], _LEAST_Z * self.sigma[hour, 0]):
            return unscored(Status.DEFECT, f"it reads {-residuals[0]:.0f} °C too cold to be true")
        note = ""
        if (residuals >= np.maximum(_STEPS[0], _LEAST_Z * self.sigma[hour])).any():
            known = ~np.isnan(self.hours.means[period, 0])
            if self.unchanged[period, 0][known][-1] >= _STILL_HOURS:
                return unscored(Status.STANDSTILL)
            odd = self.oddness[hour]
            left = abs(residuals[0] + self.baseline.gains * odd)
            left[~(abs(odd) >= _ODD_Z * self.baseline.cross_sigmas)] = np.inf
            index = int(left.argmin())
            remark = f"{abs(odd[index]):.1f} {'above' if odd[index] > 0 else 'below'} what the "
            remark += "other inputs suggest"
            if left[index] <= _UNEXPLAINED_SHARE * residuals[0]:
                remark = f"it reads {remark}, which explains why {self.column.name} seems warm"
                return unscored(Status.DEFECT, remark, self.input_names[index])
            note = "No input explains it."
            if np.isfinite(left[index]):
                note = f"{self.input_names[index]} is {remark}."
        measured = self.measured[hour]
        return Reading(
            time, Status.SCORED, measured, measured - residuals, self.sigma[hour], note=note
        )

    def _offset(self, time: int, stop: int) -> Floats | None:
        """The new bearing's level against the old model; None while it is being learned."""
        repairs = [r for r in self.column.repairs if self.kept.period[0] < r <= time]
        if not repairs:
            return np.zeros(len(_GATES))
        while len(self.kept.offsets) < len(repairs) - 1:
            self.kept.offsets.append(None)  # Repaired again before it was learned.
        if len(self.kept.offsets) < len(repairs):
            residuals = self.residual[max(0, repairs[-1] // HOUR + 1 - self.hours.first) : stop]
            hours = np.count_nonzero(~np.isnan(residuals), axis=0)
            if time < repairs[-1] + _RELEARNING or hours[0] < _FEWEST_RELEARNING_HOURS:
                return None
            means = np.nansum(residuals, axis=0) / np.maximum(hours, 1)
            self.kept.offsets.append(np.where(hours >= _FEWEST_RELEARNING_HOURS, means, means[0]))
        return self.kept.offsets[len(repairs) - 1]
