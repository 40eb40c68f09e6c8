"""All that is learned about one temperature, and each hour's error against it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from windcm._base.checks import Floats
from windcm.detectors.protocol import NotEnoughData
from windcm.detectors.scada import season
from windcm.detectors.scada.input_checks import InputChecks
from windcm.detectors.scada.temperature_feed import (
    FEWEST_BASELINE_HOURS,
    POWER_GATE,
    RUNNING,
    TemperatureWindow,
)
from windcm.detectors.scada.temperature_model import HealthyTemperature

# An input is done without if the baseline has it in less than this share of its production.
_LEAST_SHARE = 0.5
# Even a model that knows the weather errs in another season, since thermostats and fans then work
# otherwise. It keeps the first share of the season's doubt for each °C of its own deviation, and at
# most the second.
_BENDING, _MOST_BENDING = 0.7, 0.3
# An input is odd if it lies this many deviations below what the other inputs suggest.
ODD_Z = 5.0


@dataclass(frozen=True)
class View:
    """Which hours a model is for, and what it may know."""

    gate: float  # The least share of rated power.
    enough_hours: int = FEWEST_BASELINE_HOURS  # With fewer, its deviation is widened.
    is_local: bool = False  # Whether it also knows the temperatures that warm this one.


# Friction heat is greatest at high load, and cooling fans then run steadily. But weeks can be calm,
# and a few storms teach little.
PRODUCING, HIGH_LOAD, ANY_LOAD = View(POWER_GATE), View(0.5, 600), View(RUNNING)
LOCAL = View(POWER_GATE, is_local=True)
VIEWS = PRODUCING, HIGH_LOAD, ANY_LOAD, LOCAL


@dataclass(frozen=True)
class Errors:
    """One model's results for each hour, in °C. NaN in the hours that it is not for."""

    model: HealthyTemperature
    error: Floats  # Measured less predicted.
    # How much more than usual it may err: for a missing input, for a season that it never saw, and
    # for not knowing the weather in that season.
    stand_in: Floats
    season: Floats
    weather: Floats


@dataclass(frozen=True, eq=False)
class TemperatureBaseline:
    names: list[str]  # Of the inputs: power and speed, those from outside, those that warm it.
    drives: int  # How many of them are power or speed.
    outside: int  # How many are not among those that warm it.
    usual_range: Floats  # The temperature's lowest and highest usual value in production.
    days_unseen: Floats
    checks: InputChecks
    models: list[HealthyTemperature | None]  # For each view, if it had enough hours.
    offsets: Floats  # For each view, the new part's level since a repair.

    @classmethod
    def fit(cls, window: TemperatureWindow) -> Self:
        column, times = window.column, window.hours.times
        admitted = np.array([column.baseline.admits(time) for time in times.tolist()])
        admitted &= window.settled & ~np.isnan(window.measured)
        producing = admitted & window.hours_above(POWER_GATE)
        if producing.sum() < FEWEST_BASELINE_HOURS:
            raise NotEnoughData
        drives, outside, near = (
            [
                name
                for name in names
                if name and np.isfinite(window.inputs([name])[producing]).mean() >= _LEAST_SHARE
            ]
            for names in ((column.power, column.speed), column.inputs, column.warmed_by)
        )
        if not drives:
            raise NotEnoughData
        names = drives + outside + near
        inputs = window.inputs(names)
        own = cls(
            names,
            len(drives),
            len(drives + outside),
            np.quantile(window.measured[producing], [0.01, 0.99]),
            season.days_unseen(times[producing]),
            InputChecks.fit(inputs, admitted),
            [None] * len(VIEWS),
            np.zeros(len(VIEWS)),
        )
        for index, view in enumerate(VIEWS):
            hours = admitted & window.hours_above(view.gate)
            if near or not view.is_local:
                with suppress(NotEnoughData):
                    seen = own._seen_by(view, inputs, window)
                    model = HealthyTemperature.fit(column.model, seen, window.measured, hours)
                    widening = max(1, view.enough_hours / hours.sum())
                    own.models[index] = replace(model, sigmas=widening * model.sigmas)
        if not own.models[0]:
            raise NotEnoughData
        return own

    def _count(self, view: View) -> int:
        return len(self.names) if view.is_local else self.outside

    def _seen_by(self, view: View, inputs: Floats, window: TemperatureWindow) -> Floats:
        seen = inputs[:, : self._count(view)]
        if self._count(view) == self.drives and season.covers_the_year(self.days_unseen):
            # Without rows the wave is left out too, since the model is told of gaps.
            wave = season.yearly_wave(window.hours.times)
            return np.column_stack([seen, np.where(np.isnan(seen[:, :1]), np.nan, wave)])
        return seen

    def gains(self, view: View) -> Floats:
        """Degrees of prediction for one unit of each input; 0 for those that it does not know."""
        gains, model = np.zeros(len(self.names)), self.models[VIEWS.index(view)]
        if model:
            gains[: self._count(view)] = model.gains[: self._count(view)]
        return gains

    def errors(self, window: TemperatureWindow) -> tuple[dict[View, Errors], Floats]:
        """Each view's errors, and how far each input lies from what the others suggest."""
        given = window.inputs(self.names)
        odd = self.checks.oddness(given)
        # One that stands still at an odd value has jumped and got stuck. It is left out at once.
        given[window.stands_still(self.names) & (odd < -ODD_Z * self.checks.sigmas[-1])] = np.nan
        inputs, guessed = self.checks.filled(given)
        inputs[np.isnan(given[:, : self.drives]).all(axis=1)] = np.nan
        doubt, found = season.season_doubt(self.days_unseen, window.hours.times), {}
        for view, model, offset in zip(VIEWS, self.models, self.offsets, strict=True):
            if not model:
                continue
            error = model.errors(self._seen_by(view, inputs, window), window.measured) - offset
            error[~(window.settled & window.hours_above(view.gate))] = np.nan
            knows = self._count(view) > self.drives or season.covers_the_year(self.days_unseen)
            share = min(_BENDING * model.sigmas[0], _MOST_BENDING) if knows else _MOST_BENDING
            doubts = guessed @ abs(self.gains(view)), share * doubt, doubt * (not knows)
            found[view] = Errors(model, error, *(own + 0 * error for own in doubts))
        return found, np.where(np.isnan(given), np.nan, odd)

    def to_content(self) -> dict[str, Any]:
        models = [model and model.to_content() for model in self.models]
        return vars(self) | {"checks": self.checks.to_content(), "models": models}

    @classmethod
    def from_content(cls, content: dict[str, Any]) -> Self:
        return replace(
            cls(**content),
            checks=InputChecks.from_content(content["checks"]),
            models=[own and HealthyTemperature.from_content(own) for own in content["models"]],
        )
