"""A temperature against its prediction from power, speed and other inputs, over five days."""

from typing import Any

import numpy as np

from windcm._base.checks import Floats
from windcm._base.time import DAY, HOUR
from windcm.detectors.indicators import Family, Indicator, Quantity
from windcm.detectors.protocol import Detector, Lesson, NotEnoughData
from windcm.detectors.scada.feed import PERIOD_HOURS, Stretch
from windcm.detectors.scada.temperature_feed import (
    FEWEST_BASELINE_HOURS,
    POWER_GATE,
    TemperatureWindow,
)
from windcm.detectors.scada.temperature_model import (
    SMOOTHING_HOURS,
    TemperatureBaseline,
    hours_behind,
    smoothed,
)
from windcm.detectors.scores import Status, Verdict
from windcm.farm.watched import Column
from windcm.models.temperature.lag_windows import usable_hours

# Sizes for watch, warning and critical, in °C above the prediction.
_STEPS = (1.5, 5.0, 12.0)
# One five-day mean is much like the next, so it proves little that a rise lasts. z must be high.
_LEAST_Z = 5.0
# There is a model for the hours above each of these shares of rated power. The first also works
# in calm weeks. The second errs least: friction heat is greatest, and cooling fans run steadily.
_GATES = {"temperature": POWER_GATE, "temperature at high load": 0.5}
# A new bearing runs at another level, which is learned from at least this many hours.
_FEWEST_HOURS_AFTER_REPAIR = 72
# A warm reading waits if its value has stood still this long: it may have jumped and got stuck.
_STILL_HOURS = 2
# An input is odd if it lies this many deviations from what the other inputs suggest. It explains
# a warm reading if correcting it leaves no more than this share of the heat.
_ODD_Z, _UNEXPLAINED_SHARE = 5.0, 0.4


class Temperature(Detector[Column, Stretch]):
    name, reads, predicts = "temperature", "temperature", True

    def __init__(self, sensor: Column, state: dict[str, Any]) -> None:
        super().__init__(sensor, state)
        self.models = [m and TemperatureBaseline.from_content(m) for m in state.get("models", ())]
        self.offset: Floats = state.get("offset", np.zeros(len(_GATES)))  # °C, since a repair.
        self._describe()

    def _describe(self) -> None:
        column = self.sensor
        limit = column.limit - self.models[0].hottest if column.limit and self.models else None
        self.indicators = [
            Indicator(
                name,
                Family.TEMPERATURE,
                "°C",
                _STEPS,
                component=column.component,
                fault="overheating",
                quantity=Quantity.TEMPERATURE,
                shared=True,
                least_z=_LEAST_Z,
                limit=_STEPS[-1] if limit is None else limit,
                lag_days=SMOOTHING_HOURS * HOUR / DAY / 2,
            )
            for name in _GATES
        ]

    def state(self) -> dict[str, Any]:
        return {"models": [m and m.to_content() for m in self.models], "offset": self.offset}

    def fit(self, lesson: Lesson) -> dict[int, Floats]:
        if lesson.after_repair:
            self._learn_offset(lesson.surroundings, lesson.start, lesson.now)
            return {}
        window: TemperatureWindow = lesson.window
        inputs, target = window.inputs, window.means[:, 0]
        admitted = np.array([self.sensor.baseline.admits(t) for t in window.hours.times.tolist()])
        admitted &= usable_hours(inputs) & ~np.isnan(target)
        gated = [admitted & window.hours_above(gate) for gate in _GATES.values()]
        if gated[0].sum() < FEWEST_BASELINE_HOURS:
            raise NotEnoughData
        self.models = [
            TemperatureBaseline.fit(inputs, np.where(chosen, target, np.nan))
            if chosen.sum() >= FEWEST_BASELINE_HOURS
            else None
            for chosen in gated
        ]
        self._describe()
        return {}

    def _learn_offset(self, window: TemperatureWindow, repair: int, now: int) -> None:
        """Only the level is learned again. The response to load and weather stays as it was."""
        first = max(0, repair // HOUR + 1 - window.hours.first)
        residuals = self._residuals(window)[first : window.hours_before(now)]
        hours = np.count_nonzero(~np.isnan(residuals), axis=0)
        if hours[0] < _FEWEST_HOURS_AFTER_REPAIR:
            raise NotEnoughData
        means = np.nansum(residuals, axis=0) / np.maximum(hours, 1)
        self.offset = np.where(hours >= _FEWEST_HOURS_AFTER_REPAIR, means, means[0])

    def _residuals(self, window: TemperatureWindow) -> Floats:
        """Measured less predicted, for each hour and gate; NaN below the gate."""
        residuals = np.full((len(window.means), len(_GATES)), np.nan)
        for index, (gate, model) in enumerate(zip(_GATES.values(), self.models, strict=True)):
            if model:
                residual = window.means[:, 0] - model.thermal.predict(window.inputs)[:, 0]
                residuals[:, index] = np.where(window.hours_above(gate), residual, np.nan)
        return residuals

    def prepare(self, window: TemperatureWindow, after: int, until: int) -> None:
        residuals = self._residuals(window)
        self._scored = ~np.isnan(residuals)
        self._sigma = np.full(residuals.shape, np.nan)
        for index, model in enumerate(self.models):
            if model:
                self._sigma[:, index] = model.sigma_over(hours_behind(self._scored[:, index]))
        self._measured = smoothed(np.where(self._scored, window.means[:, :1], np.nan))
        self._excess = smoothed(residuals) - self.offset
        self._oddness = self.models[0].input_oddness(window.inputs, self._scored[:, 0])

    def measure(self, sample: Stretch) -> Verdict:
        window: TemperatureWindow = sample.window
        hour = window.hours_before(sample.time) - 1
        period = slice(max(0, hour + 1 - PERIOD_HOURS), hour + 1)
        excess, sigma, measured = self._excess[hour], self._sigma[hour], self._measured[hour]
        if not self._scored[period].any() or np.isnan(excess[0]):
            return Verdict(Status.STANDSTILL)
        if excess[0] < -max(_STEPS[-1], _LEAST_Z * sigma[0]):
            return Verdict(Status.DEFECT, f"it reads {-excess[0]:.0f} °C too cold to be true")
        note = ""
        if (excess >= np.maximum(_STEPS[0], _LEAST_Z * sigma)).any():
            known = ~np.isnan(window.hours.means[period, 0])
            if window.unchanged[period, 0][known][-1] >= _STILL_HOURS:
                return Verdict(Status.STANDSTILL)
            model, odd = self.models[0], self._oddness[hour]
            left = abs(excess[0] + model.gains * odd)
            left[~(abs(odd) >= _ODD_Z * model.cross_sigmas)] = np.inf
            index = int(left.argmin())
            side, suspect = "above" if odd[index] > 0 else "below", window.input_names[index]
            remark = f"{abs(odd[index]):.1f} {side} what the other inputs suggest"
            if left[index] <= _UNEXPLAINED_SHARE * excess[0]:
                remark = f"it reads {remark}, which explains why {self.sensor.name} seems warm"
                return Verdict(Status.DEFECT, remark, suspect)
            note = (
                f"{suspect} is {remark}." if np.isfinite(left[index]) else "No input explains it."
            )
        return Verdict(Status.SCORED, note, numbers=np.array([measured, measured - excess, sigma]))
