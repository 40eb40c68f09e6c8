"""The turbine stage for one slow vibration channel in SCADA: sudden change, and slow drift.

The channel's level is first normalized by power and speed. An echo state network then predicts
each value from those before, and moving limits judge its errors. That follows a slow fault without
complaint, so the normalized level is an indicator too.
"""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windcm._base import archive
from windcm._base.checks import Floats
from windcm._base.time import DAY, EARLIEST, HOUR
from windcm.detectors.records import StepResult
from windcm.detectors.scada.hours import trailing_mean
from windcm.detectors.scada.production import Production, baseline_span, fitting_times
from windcm.detectors.scores import Family, Indicator, Layout, Reading, Status
from windcm.farm.watched import Column
from windcm.models.echo_state.moving_limits import LimitSettings, MovingLimits, fit_limits
from windcm.models.echo_state.reservoir import EchoStateModel, fit_echo_state
from windcm.models.echo_state.reservoir_weights import ReservoirSettings, ReservoirState
from windcm.models.normalizer.condition_model import ConditionModel, fit_condition_model
from windcm.sources.rows import ScadaRows

_KIND, _VERSION = "SCADA vibration state", 1
_INDICATORS = (
    # Sizes for watch, warning and critical, in dB, as for a recording's RMS but for the first:
    # this level is a mean over many values.
    Indicator(
        "level",
        Family.LEVEL,
        "dB",
        (3.0, 8.0, 12.0),
        shared=True,
        least_z=4.0,
        limit=12.0,
        detector="scada level",
    ),
    Indicator(
        "abnormal ratio",
        Family.SHAPE,
        "",
        (LimitSettings().alarm_ratio,),
        shared=True,
        detector="echo state",
    ),
)
_BLANK = np.full(len(_INDICATORS), np.nan)
_LEAST_SIGMA = (0.06, 0.01)  # A fiftieth of the sizes that raise an alarm.
_SMOOTHING = 5
# A block is the published 79 values, or 6 hours if that is fewer; but a ratio needs 24.
_LONGEST_BLOCK, _FEWEST_IN_BLOCK = 6 * HOUR, 24
_BLOCKS_IN_WINDOW = 6
_FEWEST_BLOCKS = 30
# Starts and stops shake a turbine. From this share of rated power it runs, and after a start it
# must have run this long.
_RUNNING, _SETTLING = 0.05, HOUR // 3
_MOST_FITTED = 20_000
# Shorter than the default washout: a reservoir this lightly driven forgets quickly, and every stop
# costs this many values.
_NETWORK = ReservoirSettings(washout=20)
_RELEARNING = 30 * DAY
_REACH = 2 * DAY


@dataclass
class _Model:
    production: Production
    conditions: ConditionModel
    network: EchoStateModel
    state: ReservoirState
    limits: MovingLimits
    healthy: Floats  # Mean and deviation of each indicator.
    waiting: Floats  # (level, expected) of the values in the block being filled.

    def to_content(self) -> dict[str, Any]:
        parts = ("conditions", "network", "state", "limits")
        stored = {name: getattr(self, name).to_content() for name in parts}
        return vars(self) | stored | {"production": asdict(self.production)}

    @classmethod
    def from_content(cls, content: dict[str, Any]) -> "_Model":
        return cls(
            Production(**content["production"]),
            ConditionModel.from_content(content["conditions"]),
            EchoStateModel.from_content(content["network"]),
            ReservoirState.from_content(content["state"]),
            MovingLimits.from_content(content["limits"]),
            content["healthy"],
            content["waiting"],
        )


def scada_vibration_step(column: Column, state: bytes | None, rows: ScadaRows) -> StepResult:
    """Score what is new in `rows`, which reach back to the last step's `needs_from`."""
    kept: dict[str, Any] = {"done": EARLIEST, "since": EARLIEST, "model": None, "period": []}
    if state:
        kept = archive.unpack(state, _KIND, _VERSION, column.name)
    model = _Model.from_content(kept["model"]) if kept["model"] else None
    # The last row's own values may still be arriving.
    rows = rows.rows(slice(0, -1)) if len(rows) and np.isnan(rows.column(column.name)[-1]) else rows
    if not len(rows) or rows.time[-1] <= kept["done"]:
        return StepResult(state, None, [])

    readings: list[Reading] = []
    while kept["done"] < rows.time[-1]:
        repair = min(
            [r for r in column.repairs if r > kept["since"]], default=int(rows.time[-1]) + 1
        )
        until = min(repair - 1, int(rows.time[-1]))
        part = rows.between(kept["since"], until)
        if len(part) and model is None:
            model, learned = _learn(column, kept, part)
            readings += learned
        if len(part) and model:
            readings += _score(column, model, part, kept["done"])
        kept["done"] = max(kept["done"], until)
        if repair <= rows.time[-1]:
            kept["since"], model = repair, None

    summary: dict[str, Any] = {"needs_from": kept["since"], "learning": "its healthy level"}
    if model:
        summary = {"needs_from": kept["done"] - _REACH, "period": kept["period"]}
    kept["model"] = model and model.to_content()
    indicators = tuple(replace(entry, component=column.component) for entry in _INDICATORS)
    layout = Layout(column.name, EARLIEST, (column.component,), indicators)
    return StepResult(archive.pack(_KIND, _VERSION, kept), layout, readings, [], summary)


def _new_periods(times: NDArray[np.int64], after: int) -> list[int]:
    firsts = times[1:][np.diff(times // _LONGEST_BLOCK) > 0]
    return firsts[firsts > after].tolist()


def _learn(
    column: Column, kept: dict[str, Any], rows: ScadaRows
) -> tuple[_Model | None, list[Reading]]:
    start, end = baseline_span(column, rows)
    if kept["period"]:
        end = start + _RELEARNING
    due, model = _new_periods(rows.time, kept["done"]), None
    for time, until in fitting_times(due, max(kept["done"], start), end):
        if model := _fit(column, rows.between(start, until)):
            kept["period"], kept["done"] = [start, time, len(rows.between(start, until))], time
            due = [earlier for earlier in due if earlier <= time]
            break
    return model, [Reading(time, Status.LEARNING, _BLANK, _BLANK, _BLANK) for time in due]


def _steady(column: Column, production: Production, rows: ScadaRows) -> NDArray[np.bool_]:
    """Rows of a turbine that runs, and has run since before the last start settled."""
    running = production.running(rows.column(column.power), rows.column(column.speed), _RUNNING)
    # A mean over a step in which the turbine started is spoiled too, so at least one row is lost.
    last_stopped = np.maximum.accumulate(np.where(running, -1, np.arange(len(rows))))
    started = np.minimum(last_stopped + 1, len(rows) - 1)
    settled = running & (rows.time - rows.time[started] >= _SETTLING)
    return settled & ~rows.held([column.name, column.power, column.speed])


def _conditions(column: Column, rows: ScadaRows) -> Floats:
    return np.column_stack([rows.column(name) for name in (column.power, column.speed) if name])


def _level(column: Column, rows: ScadaRows, steady: NDArray[np.bool_]) -> Floats:
    values = abs(rows.column(column.name))
    return 20 * np.log10(np.where(steady & (values > 0), values, np.nan))


def _network_series(z: Floats) -> tuple[Floats, Floats]:
    """(input, target): the smoothed series a step ago, and now."""
    smooth = np.where(np.isnan(z), np.nan, trailing_mean(z, _SMOOTHING, _SMOOTHING))
    smooth = smooth.astype(np.float32).astype(np.float64)  # Whatever row the running sum began at.
    return np.concatenate([[np.nan], smooth[:-1]]), smooth


def _fit(column: Column, rows: ScadaRows) -> _Model | None:
    if len(rows) < _FEWEST_BLOCKS * _FEWEST_IN_BLOCK:
        return None
    production = Production.of(column, rows)
    admitted = np.array([column.baseline.admits(time) for time in rows.time.tolist()])
    level = _level(column, rows, _steady(column, production, rows) & admitted)
    conditions = _conditions(column, rows)
    known = np.flatnonzero(~np.isnan(level) & ~np.isnan(conditions).any(axis=1))
    step = float(np.median(np.diff(rows.time)))
    block = int(np.clip(_LONGEST_BLOCK / step, _FEWEST_IN_BLOCK, LimitSettings().block))
    if len(known) < _FEWEST_BLOCKS * block:
        return None
    sample = known[:: -(-len(known) // (_MOST_FITTED // 4))]
    by_condition = fit_condition_model(conditions[sample], level[sample, None])
    # Blocks from all through the baseline show how far a healthy level wanders.
    starts = np.linspace(0, len(known) - block, min(len(known) // block, 300)).astype(int)
    blocks = known[starts[:, None] + np.arange(block)]
    excess = level[blocks] - by_condition.predict(conditions[blocks.ravel()])[0].reshape(
        blocks.shape
    )
    excess = np.nan_to_num(excess).mean(axis=1)

    latest = slice(known[-_MOST_FITTED:][0], None)
    expected, sigma = (part[:, 0] for part in by_condition.predict(conditions[latest]))
    before, now = _network_series((level[latest] - expected) / sigma)
    if np.count_nonzero(~np.isnan(before + now)) < _FEWEST_BLOCKS * block / 2:
        return None
    network, state = fit_echo_state([(before, now)], _NETWORK)
    run = network.predict(before)
    errors = np.where(run.settled, now - run.values[:, 0], np.nan)
    # A calm spell must not pull the limits in so far that the next ordinary hour breaks them.
    settings = LimitSettings(
        _BLOCKS_IN_WINDOW * block, block, min_std=float(np.nanstd(errors)) or 1e-6
    )
    ratios = fit_limits(errors, settings).judge(errors)[0].abnormal_ratio
    healthy = np.array([[excess.mean(), np.nanmean(ratios)], [excess.std(), np.nanstd(ratios)]])
    healthy[1] = np.maximum(healthy[1], _LEAST_SIGMA)
    limits = fit_limits(errors, settings)
    return _Model(production, by_condition, network, state, limits, healthy, np.empty((0, 2)))


def _score(column: Column, model: _Model, rows: ScadaRows, after: int) -> list[Reading]:
    """A reading for each full block, and one that says why for each period without any."""
    steady = _steady(column, model.production, rows)
    level = _level(column, rows, steady)
    defects = _defects(column, rows, steady)
    level[defects != ""] = np.nan
    conditions = np.where(steady[:, None], _conditions(column, rows), np.nan)
    expected, sigma = (part[:, 0] for part in model.conditions.predict(conditions))
    before, now = _network_series((level - expected) / sigma)
    new = np.flatnonzero(rows.time > after)
    if not len(new):
        return []
    run = model.network.predict(before[new], model.state)
    errors = np.where(run.settled, now[new] - run.values[:, 0], np.nan)
    judgment, model.limits = model.limits.judge(errors)
    model.state = run.state

    counted = new[~np.isnan(errors)]
    pairs = np.vstack([model.waiting, np.column_stack([level[counted], expected[counted]])])
    block, ends = model.limits.settings.block, np.flatnonzero(~np.isnan(judgment.abnormal_ratio))
    means = pairs[: len(ends) * block].reshape(-1, block, 2).mean(axis=1)
    model.waiting = pairs[len(ends) * block :]
    readings = {
        int(rows.time[new[end]]): (
            Status.SCORED,
            np.array([mean[0], judgment.abnormal_ratio[end]]),
            model.healthy[0] + [mean[1], 0],
            model.healthy[1],
            "",
        )
        for end, mean in zip(ends, means, strict=True)
    }
    for time in _new_periods(rows.time, after):
        period = slice(*np.searchsorted(rows.time, [time - _LONGEST_BLOCK, time]))
        if time in readings or np.isfinite(now[period]).any():
            continue
        runs = 2 * steady[period].sum() > steady[period].size
        status = Status.OUTSIDE if runs else Status.STANDSTILL
        note = max(defects[period]) if runs else ""
        readings[time] = (Status.DEFECT if note else status, _BLANK, _BLANK, _BLANK, note)
    return [Reading(time, *rest[:4], note=rest[4]) for time, rest in sorted(readings.items())]


def _defects(column: Column, rows: ScadaRows, steady: NDArray[np.bool_]) -> np.ndarray:
    """For each row of a running turbine, what is wrong with the channel; else empty."""
    values, index = rows.column(column.name), np.arange(len(rows))
    moved = np.concatenate([[True], values[1:] != values[:-1]])
    since = np.maximum.accumulate(np.where(moved, index, 0))
    defects = np.full(len(rows), "", object)
    stuck = rows.time - rows.time[since] >= _LONGEST_BLOCK
    defects[steady & stuck] = "it has not changed in hours"
    defects[steady & (values == 0)] = "it reads zero while the turbine runs"
    defects[steady & np.isnan(values)] = "it gives no values while the turbine runs"
    return defects
