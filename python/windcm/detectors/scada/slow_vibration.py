"""A slow vibration channel in SCADA: sudden change, and slow drift.

The channel's level is first normalized by power and speed. An echo state network then predicts
each value from those before it, and moving limits judge its errors. Those limits would follow a
slow fault without complaint, so the normalized level is an indicator too.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from windcm._base.checks import Floats
from windcm._base.time import EARLIEST
from windcm.detectors.indicators import Family, Indicator
from windcm.detectors.protocol import Detector, Lesson, NotEnoughData
from windcm.detectors.scada.feed import PERIOD, Stretch, period_ends
from windcm.detectors.scada.hours import trailing_mean
from windcm.detectors.scada.vibration_feed import VibrationWindow
from windcm.detectors.scores import Status, Verdict
from windcm.farm.watched import Column
from windcm.models.echo_state.moving_limits import LimitSettings, MovingLimits, fit_limits
from windcm.models.echo_state.reservoir import EchoStateModel, fit_echo_state
from windcm.models.echo_state.reservoir_weights import ReservoirSettings, ReservoirState
from windcm.models.normalizer.condition_model import ConditionModel, fit_condition_model

# Sizes for watch, warning and critical, in dB. They are those of a recording's RMS, except that
# watch comes sooner, since this level is a mean over many values.
_LEVEL = Indicator(
    "level", Family.LEVEL, "dB", (3.0, 8.0, 12.0), least_z=4.0, limit=12.0, detector="scada level"
)
_RATIO = Indicator(
    "abnormal ratio", Family.SHAPE, "", (LimitSettings().alarm_ratio,), detector="echo state"
)
_LEAST_SIGMA = (0.06, 0.01)  # A fiftieth of the sizes that raise an alarm.
_SMOOTHING = 5
# A block has the published 79 values, or six hours' worth if that is fewer. A ratio needs 24.
_FEWEST_IN_BLOCK = 24
_BLOCKS_IN_WINDOW = 6
_FEWEST_BLOCKS = 30
_MOST_FITTED = 20_000
# Shorter than the default washout: a reservoir this lightly driven forgets quickly, and every stop
# costs this many values.
_NETWORK = ReservoirSettings(washout=20)
_MODELS: dict[str, Any] = {
    "conditions": ConditionModel,
    "network": EchoStateModel,
    "memory": ReservoirState,
    "limits": MovingLimits,
}


class SlowVibration(Detector[Column, Stretch]):
    name, reads, predicts = "slow vibration", "slow vibration", True
    conditions: ConditionModel
    network: EchoStateModel
    memory: ReservoirState
    limits: MovingLimits

    def __init__(self, sensor: Column, state: dict[str, Any]) -> None:
        super().__init__(sensor, state)
        self.indicators = [
            replace(entry, component=sensor.component, shared=True) for entry in (_LEVEL, _RATIO)
        ]
        for name in _MODELS.keys() & state.keys():
            setattr(self, name, _MODELS[name].from_content(state[name]))
        self.done: int = state.get("done", EARLIEST)  # The time of the last row that it has seen.
        self.healthy: Any = state.get("healthy")  # Each indicator's mean, then its deviation.
        # The level and its expected value, for each row of the block that is being filled.
        self.waiting: Floats = state.get("waiting", np.empty((0, 2)))

    def state(self) -> dict[str, Any]:
        models = {name: getattr(self, name).to_content() for name in _MODELS if hasattr(self, name)}
        return models | {"done": self.done, "healthy": self.healthy, "waiting": self.waiting}

    def fit(self, lesson: Lesson) -> dict[int, Floats]:
        window: VibrationWindow = lesson.window
        times, conditions = window.rows.time, window.conditions
        if len(times) < _FEWEST_BLOCKS * _FEWEST_IN_BLOCK:
            raise NotEnoughData
        admitted = [self.sensor.baseline.admits(time) for time in times.tolist()]
        level = np.where(admitted, window.level, np.nan)
        known = np.flatnonzero(~np.isnan(level) & ~np.isnan(conditions).any(axis=1))
        in_period = PERIOD / float(np.median(np.diff(times)))
        block = int(np.clip(in_period, _FEWEST_IN_BLOCK, LimitSettings().block))
        if len(known) < _FEWEST_BLOCKS * block:
            raise NotEnoughData
        sample = known[:: -(-len(known) // (_MOST_FITTED // 4))]
        model = fit_condition_model(conditions[sample], level[sample, None])
        # Blocks from all through the baseline show how far a healthy level wanders.
        starts = np.linspace(0, len(known) - block, min(len(known) // block, 300)).astype(int)
        blocks = known[starts[:, None] + np.arange(block)]
        excess = level[blocks] - model.predict(conditions[blocks.ravel()])[0].reshape(blocks.shape)
        excess = np.nan_to_num(excess).mean(axis=1)

        latest = slice(known[-_MOST_FITTED:][0], None)
        expected, sigma = (part[:, 0] for part in model.predict(conditions[latest]))
        before, now = _network_series((level[latest] - expected) / sigma)
        if np.count_nonzero(~np.isnan(before + now)) < _FEWEST_BLOCKS * block / 2:
            raise NotEnoughData
        self.network, self.memory = fit_echo_state([(before, now)], _NETWORK)
        run = self.network.predict(before)
        errors = np.where(run.settled, now - run.values[:, 0], np.nan)
        # A calm spell must not pull the limits in so far that the next ordinary hour breaks them.
        least = float(np.nanstd(errors)) or 1e-6
        settings = LimitSettings(_BLOCKS_IN_WINDOW * block, block, min_std=least)
        ratios = fit_limits(errors, settings).judge(errors)[0].abnormal_ratio
        spread = np.maximum([excess.std(), np.nanstd(ratios)], _LEAST_SIGMA)
        self.healthy = np.array([[excess.mean(), np.nanmean(ratios)], spread])
        self.conditions, self.limits = model, fit_limits(errors, settings)
        self.done, self.waiting = lesson.now, np.empty((0, 2))
        return {}

    def prepare(self, window: VibrationWindow, after: int, until: int) -> list[int]:
        """A reading for each full block, and one that says why for each period without values."""
        times = window.rows.time
        level = np.where(window.defects == "", window.level, np.nan)
        conditions = np.where(window.steady[:, None], window.conditions, np.nan)
        expected, sigma = (part[:, 0] for part in self.conditions.predict(conditions))
        before, now = _network_series((level - expected) / sigma)
        self._verdicts: dict[int, Verdict] = {}
        for time in period_ends(times).tolist():
            if after < time <= self.done:  # It was fitted at this time.
                self._verdicts[time] = Verdict(Status.LEARNING)
            elif after < time <= until and not np.isfinite(now[window.period(time)]).any():
                self._verdicts[time] = window.why_silent(time)
        new = np.flatnonzero((times > self.done) & (times <= until))
        if not len(new):
            return list(self._verdicts)
        run = self.network.predict(before[new], self.memory)
        errors = np.where(run.settled, now[new] - run.values[:, 0], np.nan)
        judgment, self.limits = self.limits.judge(errors)
        self.memory, self.done = run.state, int(times[new[-1]])

        counted = new[~np.isnan(errors)]
        pairs = np.vstack([self.waiting, np.column_stack([level[counted], expected[counted]])])
        block, ends = self.limits.settings.block, np.flatnonzero(~np.isnan(judgment.abnormal_ratio))
        means = pairs[: len(ends) * block].reshape(-1, block, 2).mean(axis=1)
        self.waiting = pairs[len(ends) * block :]
        for end, (measured, predicted) in zip(ends, means, strict=True):
            values, usual = (
                [measured, judgment.abnormal_ratio[end]],
                self.healthy[0] + [predicted, 0],
            )
            numbers = np.array([values, usual, self.healthy[1]])
            self._verdicts[int(times[new[end]])] = Verdict(Status.SCORED, numbers=numbers)
        return sorted(self._verdicts)

    def measure(self, sample: Stretch) -> Verdict:
        return self._verdicts[sample.time]


def _network_series(z: Floats) -> tuple[Floats, Floats]:
    """The network's input and target: the smoothed series one step ago, and now."""
    smooth = np.where(np.isnan(z), np.nan, trailing_mean(z, _SMOOTHING, _SMOOTHING))
    # Rounding removes the trace of the row at which the running sum began.
    smooth = smooth.astype(np.float32).astype(np.float64)
    return np.concatenate([[np.nan], smooth[:-1]]), smooth
