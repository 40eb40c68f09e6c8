"""One temperature's baseline: its model, its error over five days, and checks on its inputs."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windcm._base.checks import Floats
from windcm.detectors.scada.hours import trailing_mean
from windcm.models.temperature.lag_windows import WINDOW_HOURS
from windcm.models.temperature.thermal import ThermalModel, fit_thermal

# Residuals are averaged over five days, of which the turbine must have produced for so many hours.
SMOOTHING_HOURS, FEWEST_HOURS = 120, 18
# The error is measured on quarters of the baseline that the model has not seen.
_FOLDS = 4
# Whole-degree sensors and slow drift keep any model from being better than this, in °C.
_LEAST_SIGMA = 0.15


def smoothed(values: Floats) -> Floats:
    return trailing_mean(values, SMOOTHING_HOURS, FEWEST_HOURS)


def hours_behind(scored: NDArray[np.bool_]) -> Floats:
    return np.convolve(scored, np.ones(SMOOTHING_HOURS))[: len(scored)]


def _widening(hours: Floats, usual: float) -> Floats:
    return np.sqrt(usual / hours.clip(1, usual))


@dataclass(frozen=True)
class TemperatureBaseline:
    thermal: ThermalModel
    sigma: float  # Of a five-day mean over the usual number of hours.
    usual_hours: float
    hottest: float  # The healthy temperature at full load on a warm day.
    gains: Floats  # Degrees of prediction for one unit of each input.
    cross_weights: Floats  # Each input from the others.
    cross_sigmas: Floats

    @classmethod
    def fit(cls, inputs: Floats, target: Floats) -> "TemperatureBaseline":
        """On hourly rows; `target` is NaN in the hours not to learn from."""
        thermal = fit_thermal(inputs, target[:, None])
        fitted = np.flatnonzero(~np.isnan(target - thermal.predict(inputs)[:, 0]))
        held_out = np.full(len(target), np.nan)
        for fold in np.array_split(fitted, _FOLDS):
            rest = target.copy()
            rest[fold] = np.nan
            model = fit_thermal(inputs, rest[:, None], penalty=float(thermal.penalty[0]))
            span = slice(max(0, fold[0] - WINDOW_HOURS), fold[-1] + 1)
            held_out[fold] = (target[span] - model.predict(inputs[span])[:, 0])[fold - span.start]

        usual = np.tile(np.median(inputs[fitted], axis=0), (WINDOW_HOURS, 1))
        level = thermal.predict(usual)[-1, 0]
        gains = [thermal.predict(usual + unit)[-1, 0] - level for unit in np.eye(inputs.shape[1])]
        features = _cross_features(inputs)
        weights = np.zeros((features.shape[1], inputs.shape[1]))
        for column in range(inputs.shape[1]):
            others = np.arange(features.shape[1]) % inputs.shape[1] != column
            others[-1] = True
            weights[others, column] = np.linalg.lstsq(
                features[np.ix_(fitted, others)], inputs[fitted, column]
            )[0]
        oddness = _oddness(inputs, weights, np.isin(np.arange(len(target)), fitted))
        hours = hours_behind(~np.isnan(held_out))[fitted]
        usual_hours = float(np.median(hours))
        errors = smoothed(held_out)[fitted] / _widening(hours, usual_hours)
        return cls(
            thermal,
            _spread(errors, float(thermal.noise[0])),
            usual_hours,
            float(np.quantile(target[fitted], 0.99)),
            np.array(gains),
            weights,
            np.maximum([_spread(column, np.inf) for column in oddness.T], _LEAST_SIGMA),
        )

    def sigma_over(self, hours: Floats) -> Floats:
        """The deviation of a five-day mean that has this many hours behind it."""
        return np.maximum(self.sigma * _widening(hours, self.usual_hours), _LEAST_SIGMA)

    def input_oddness(self, inputs: Floats, scored: NDArray[np.bool_]) -> Floats:
        """How far each input lies from what the other inputs suggest, over five days."""
        return _oddness(inputs, self.cross_weights, scored)

    def to_content(self) -> dict[str, Any]:
        return {**vars(self), "thermal": self.thermal.to_content()}

    @classmethod
    def from_content(cls, content: dict[str, Any]) -> "TemperatureBaseline":
        return replace(cls(**content), thermal=ThermalModel.from_content(content["thermal"]))


def _cross_features(inputs: Floats) -> Floats:
    return np.column_stack([inputs, trailing_mean(inputs, 4, 1), np.ones(len(inputs))])


def _oddness(inputs: Floats, weights: Floats, scored: NDArray[np.bool_]) -> Floats:
    return smoothed(np.where(scored[:, None], inputs - _cross_features(inputs) @ weights, np.nan))


def _spread(errors: Floats, otherwise: float) -> float:
    """The RMS: a baseline that has wandered far will do so again. Only its worst week is spared."""
    known = abs(errors[~np.isnan(errors)])
    if not len(known):
        return otherwise
    return float(np.sqrt(np.mean(known.clip(max=np.quantile(known, 0.98)) ** 2)))
