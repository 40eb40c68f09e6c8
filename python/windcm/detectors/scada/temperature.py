"""A temperature against its prediction, over five days, one day and two hours."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from windcm._base.checks import Floats
from windcm._base.series import Mask
from windcm._base.time import DAY, EARLIEST, HOUR
from windcm.detectors.indicators import Family, Indicator, Quantity
from windcm.detectors.protocol import Detector, Lesson, NotEnoughData
from windcm.detectors.scada import season
from windcm.detectors.scada.feed import PERIOD_HOURS, Stretch, period_ends
from windcm.detectors.scada.temperature_baseline import (
    ANY_LOAD,
    HIGH_LOAD,
    LOCAL,
    ODD_Z,
    PRODUCING,
    VIEWS,
    TemperatureBaseline,
    View,
)
from windcm.detectors.scada.temperature_feed import TemperatureWindow
from windcm.detectors.scada.time_scales import FIVE_DAYS, ONE_DAY, SCALES, TWO_HOURS, Scale
from windcm.detectors.scores import Status, Verdict
from windcm.farm.watched import Column


@dataclass(frozen=True)
class _Measure:
    name: str
    view: View
    scale: Scale
    steps: tuple[float, float, float]  # For watch, warning and critical, in °C.
    # One mean is much like the next, so it proves little that a rise lasts. z must be high.
    least_z: float
    quantity: str = Quantity.TEMPERATURE


_MEASURES = (
    _Measure("temperature", PRODUCING, FIVE_DAYS, (1.5, 5.0, 12.0), 4.0),
    _Measure("temperature at high load", HIGH_LOAD, FIVE_DAYS, (1.5, 5.0, 12.0), 4.0),
    _Measure("temperature over a day", PRODUCING, ONE_DAY, (5.0, 8.0, 15.0), 5.0),
    _Measure("sudden heat", ANY_LOAD, TWO_HOURS, (13.0, 15.0, 25.0), 5.0, Quantity.SUDDEN_HEAT),
    # Two sensors on one machine share their weather and cooling, so a smaller rise means something.
    _Measure("own heat", LOCAL, FIVE_DAYS, (0.8, 5.0, 12.0), 4.0, Quantity.OWN_HEAT),
)
_SUDDEN = 3
_DOUBT = Indicator("doubt from unknown weather", Family.CONTEXT, "°C", quantity=Quantity.DOUBT)
# A reading is outside the learned conditions if doubt adds this much to its deviation, in °C.
_MOST_DOUBT = 1.0
# A new bearing runs at another level, which is learned from at least this many hours.
_FEWEST_HOURS_AFTER_REPAIR = 72
# A warm reading waits if its value has stood still this long: it may have jumped and got stuck.
_STILL_HOURS = 2
# A sensor has come loose if it reads this many °C too cold, and colder than the baseline ever was.
_TOO_COLD = 12.0
# An odd input explains a warm reading if correcting it leaves no more than this share of the heat.
_UNEXPLAINED_SHARE = 0.4


class Temperature(Detector[Column, Stretch]):
    name, version, reads, predicts = "temperature", 2, "temperature", True

    def __init__(self, sensor: Column, state: dict[str, Any]) -> None:
        super().__init__(sensor, state)
        self.since: int = state.get("since", EARLIEST)  # When it last finished learning.
        if "baseline" in state:
            self.baseline = TemperatureBaseline.from_content(state["baseline"])
        self._measures = [each for each in _MEASURES if sensor.warmed_by or each.view != LOCAL]
        self._describe()

    def _describe(self) -> None:
        column, limit = self.sensor, _MEASURES[0].steps[-1]
        if column.limit and self.since > EARLIEST:
            limit = column.limit - float(self.baseline.usual_range[1])
        self.indicators = [
            Indicator(
                each.name,
                Family.TEMPERATURE,
                "°C",
                tuple(step + max(0, column.least_rise - each.steps[0]) for step in each.steps),
                component=column.component,
                fault="overheating",
                quantity=each.quantity,
                shared=True,
                least_z=each.least_z,
                limit=limit if each.scale == FIVE_DAYS and each.view != LOCAL else None,
                lag_days=each.scale.hours * HOUR / DAY / 2,
            )
            for each in self._measures
        ] + [_DOUBT]
        self._least = np.array([(own.steps[0], own.least_z) for own in self.indicators[:-1]]).T

    def state(self) -> dict[str, Any]:
        if self.since == EARLIEST:
            return {}
        return {"since": self.since, "baseline": self.baseline.to_content()}

    def fit(self, lesson: Lesson) -> dict[int, Floats]:
        if lesson.after_repair:
            self._learn_level(lesson.surroundings, lesson.start, lesson.now)
        else:
            self.baseline = TemperatureBaseline.fit(lesson.window)
        self.since = lesson.now
        self._describe()
        return {}

    def _learn_level(self, window: TemperatureWindow, repair: int, now: int) -> None:
        """Only the level is learned again. The response to load and weather stays as it was."""
        hours = slice(max(0, repair // HOUR + 1 - window.hours.first), window.hours_before(now))
        shifts = {
            view: np.nanmean(own.error[hours])
            for view, own in self.baseline.errors(window)[0].items()
            if np.isfinite(own.error[hours]).sum() >= _FEWEST_HOURS_AFTER_REPAIR
        }
        if PRODUCING not in shifts:
            raise NotEnoughData
        shift = [shifts.get(view, shifts[PRODUCING]) for view in VIEWS]
        self.baseline = replace(self.baseline, offsets=self.baseline.offsets + shift)

    def prepare(self, window: TemperatureWindow, after: int, until: int) -> list[int]:
        """Readings are due every six hours, and after each hour in which sudden heat shows."""
        errors, odd = self.baseline.errors(window)
        shortness = season.shortness(self.baseline.days_unseen)
        # By hour and indicator.
        tables = np.full((6, len(window.measured), len(self._measures)), np.nan)
        self._measured, self._excess, self._sigma, self._widening, self._unseen, self._weather = (
            tables
        )
        for index, each in enumerate(self._measures):
            if own := errors.get(each.view):
                mean, usual = each.scale.mean, own.model.sigma(each.scale, own.error)
                is_slow = each.scale != TWO_HOURS  # Season and drift hardly move sudden heat.
                weather = mean(own.weather) * is_slow
                unseen = np.hypot(mean(own.season) * is_slow, weather)
                widened = usual * (shortness if is_slow else shortness**0.5)
                sigma = np.sqrt(widened**2 + mean(own.stand_in) ** 2 + unseen**2)
                heat, measured = each.scale.heat(own.error), mean(window.measured + 0 * own.error)
                tables[:, :, index] = measured, heat, sigma, sigma / usual, unseen, weather
        self._excess[~window.is_alive, _SUDDEN] = np.nan
        self._scored = np.any([np.isfinite(own.error) for own in errors.values()], axis=0)
        self._oddness = np.stack(
            [scale.mean(np.where(self._scored[:, None], odd, np.nan)) for scale in SCALES], axis=1
        )

        grades = np.searchsorted(self.indicators[_SUDDEN].steps, self._excess[:, _SUDDEN], "right")
        grades *= self._is_warm(self._excess, self._sigma)[:, _SUDDEN]
        rises = np.flatnonzero(np.diff(grades, prepend=0) > 0)
        rows = window.rows.time
        ends = np.searchsorted(rows, window.hours.times[rises] + HOUR)
        extra = rows[ends[ends < len(rows)]]
        times = np.union1d(period_ends(rows), extra[extra > self.since])
        return times[(times > after) & (times <= until)].tolist()

    def _is_warm(self, excess: Floats, sigma: Floats) -> Mask:
        return excess >= np.maximum(self._least[0], self._least[1] * sigma)

    def measure(self, sample: Stretch) -> Verdict:
        window: TemperatureWindow = sample.window
        end = window.hours_before(sample.time)
        period = np.arange(max(0, end - PERIOD_HOURS), end)
        note, culprit = window.defect(end - 1, self.baseline.names)
        if np.isnan(window.measured[period]).all() or not window.settled[period].any():
            return Verdict(Status.STANDSTILL)
        # The last hour that was judged speaks, since a hot turbine may have been stopped.
        hour = int(period[self._scored[period]].max(initial=period[0]))
        measured, excess, sigma = self._measured[hour], self._excess[hour].copy(), self._sigma[hour]
        if not self._scored[hour] or np.isnan(excess).all():
            return Verdict(Status.OUTSIDE, note or "too few hours of production", culprit)

        is_cold = excess[0] < -max(_TOO_COLD, self._least[1, 0] * sigma[0])
        if is_cold and measured[0] < self.baseline.usual_range[0]:
            return Verdict(Status.DEFECT, f"it reads {-excess[0]:.0f} °C too cold to be true")
        if self._is_warm(excess, sigma).any():
            last = period[~np.isnan(window.hours.means[period, 0])][-1]
            if window.unchanged[last, 0] >= _STILL_HOURS and not window.is_alive[last]:
                return Verdict(Status.STANDSTILL)
            if not culprit:
                note, culprit = self._correct_for_odd_input(hour, excess, sigma)

        status = Status.SCORED
        if self._unseen[hour, 0] > _MOST_DOUBT and not self._is_warm(excess, sigma).any():
            status = Status.OUTSIDE
            least = max(self._least[0, 0], self._least[1, 0] * sigma[0])
            note = note or f"its baseline lacks this season; only {least:.0f} °C of heat would show"
        doubt = self._weather[hour, 0], np.nan, np.nan
        numbers = np.c_[[measured, measured - excess, sigma], doubt]
        return Verdict(status, note, culprit, numbers)

    def _correct_for_odd_input(self, hour: int, excess: Floats, sigma: Floats) -> tuple[str, str]:
        """If an input's error explains the heat, take it off `excess`, and name error and input.

        Only the oddest input can be at fault, and only if it reads low. One that reads high, with
        the temperature itself, is heat.
        """
        baseline = self.baseline
        if len(baseline.names) < baseline.drives + 2:
            return "", ""  # It takes a second thermometer to tell that one is wrong.
        scales = [SCALES.index(each.scale) for each in self._measures]
        odd = np.nan_to_num(self._oddness[hour, scales])
        z = np.nan_to_num(
            odd / baseline.checks.sigmas[scales] / self._widening[hour, :, None] ** 0.5
        )
        z[:, : baseline.drives] = 0  # Power and speed are measured too well to be suspects.
        index, oddest = np.unravel_index(abs(z).argmax(), z.shape)
        effects = -odd[:, oddest] * [baseline.gains(each.view)[oddest] for each in self._measures]
        explained = abs(excess - effects) <= _UNEXPLAINED_SHARE * excess
        if z[index, oddest] > -ODD_Z or not (explained & self._is_warm(excess, sigma)).any():
            return "", ""
        excess -= effects.clip(0, excess.clip(min=0))
        return (
            f"it reads {-odd[index, oddest]:.1f} below what the other inputs suggest, "
            f"which explains why {self.sensor.name} seems warm"
        ), baseline.names[oddest]
