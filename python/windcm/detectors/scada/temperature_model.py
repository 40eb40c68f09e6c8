"""One model of a healthy temperature, with its errors on data that it was not fitted to."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from windcm._base.checks import Floats
from windcm._base.series import Mask
from windcm.detectors.protocol import NotEnoughData
from windcm.detectors.scada.temperature_feed import FEWEST_BASELINE_HOURS
from windcm.detectors.scada.time_scales import SCALES, Scale, shifted, spread
from windcm.farm.watched import ModelKind
from windcm.models.temperature.lag_windows import WINDOW_HOURS, usable_hours
from windcm.models.temperature.linear_regressor import LinearRegressor, fit_linear
from windcm.models.temperature.network_regressor import NetworkRegressor, fit_network
from windcm.models.temperature.scores import hold_out
from windcm.models.temperature.settings import TemperatureSettings

# The error is measured on quarters of the baseline that the model has not seen.
_FOLDS = 4
# Whole-degree sensors and slow drift keep any model from being better than this, in °C.
_LEAST_SIGMA = 0.15


@dataclass(frozen=True, eq=False)
class HealthyTemperature:
    regressor: LinearRegressor | NetworkRegressor
    autoregressive: bool
    gains: Floats  # Degrees of prediction for one unit of each input.
    # For each time scale: the error's deviation, and how many hours it usually rests on.
    sigmas: Floats
    usual_hours: Floats

    @classmethod
    def fit(cls, kind: ModelKind, inputs: Floats, measured: Floats, hours: Mask) -> Self:
        """Learn from the marked `hours`. Raises NotEnoughData if too few of them can be used."""
        count = inputs.shape[1]
        if kind.autoregressive:
            inputs = np.column_stack([inputs, shifted(measured, 1)])
        hours = hours & usable_hours(inputs) & ~np.isnan(measured)
        if hours.sum() < FEWEST_BASELINE_HOURS:
            raise NotEnoughData
        regressor, refit = _fit(kind, inputs, measured, hours)
        held_out = np.full(len(measured), np.nan)
        for fold in np.array_split(np.flatnonzero(hours), _FOLDS):
            rest = hours.copy()
            rest[fold] = False
            span = slice(max(0, fold[0] - WINDOW_HOURS), fold[-1] + 1)
            predicted, _ = refit(rest).predict(inputs[span])
            held_out[fold] = (measured[span] - predicted)[fold - span.start]

        usual = np.tile(np.median(inputs[hours], axis=0), (WINDOW_HOURS, 1))
        steps = np.eye(count + 1, inputs.shape[1], -1)
        level, *moved = (regressor.predict(usual + step)[0][-1] for step in steps)
        usual_hours = np.array([np.median(scale.known(held_out)[hours]) for scale in SCALES])
        deviations = [
            scale.deviation((scale.heat(held_out) / _widening(scale.known(held_out), own))[hours])
            for scale, own in zip(SCALES, usual_hours, strict=True)
        ]
        # A baseline may be too sparse for a time scale. A single hour errs more than any mean.
        sigmas = np.nan_to_num(deviations, nan=spread(held_out))
        gains = np.array(moved) - level
        return cls(regressor, kind.autoregressive, gains, sigmas, usual_hours)

    def errors(self, inputs: Floats, measured: Floats) -> Floats:
        """Measured less predicted, for each hour."""
        if self.autoregressive:
            inputs = np.column_stack([inputs, shifted(measured, 1)])
        return measured - self.regressor.predict(inputs)[0]

    def sigma(self, scale: Scale, errors: Floats) -> Floats:
        """The healthy deviation of `scale.heat(errors)`. It is wider where few hours are known."""
        index = SCALES.index(scale)
        widening = _widening(scale.known(errors), self.usual_hours[index])
        return np.maximum(self.sigmas[index] * widening, _LEAST_SIGMA)

    def to_content(self) -> dict[str, Any]:
        return {**vars(self), "regressor": self.regressor.to_content()}

    @classmethod
    def from_content(cls, content: dict[str, Any]) -> Self:
        kind = LinearRegressor if "thermal" in content["regressor"] else NetworkRegressor
        return replace(cls(**content), regressor=kind.from_content(content["regressor"]))


def _fit(kind: ModelKind, inputs: Floats, measured: Floats, hours: Mask) -> tuple[Any, Any]:
    """The regressor, and a function that fits one like it to other hours."""
    settings = TemperatureSettings(model=kind.model, noise=kind.noise)
    method: Any = fit_linear if kind.model == "linear" else partial(fit_network, seed=0)
    fit, chosen = partial(method, settings, inputs, measured, ()), None
    if kind.model == "network" or kind.noise == "varying":
        # Some stretches are held out to choose when to stop, or how freely the noise may vary.
        training = hold_out(hours, np.random.default_rng(0))["training"]
        chosen = fit(training, hours & ~training)
    regressor = fit(hours, like=chosen)
    if kind.model == "linear":
        settings.weight_decay = float(regressor.thermal.penalty[0])
    return regressor, partial(fit, like=chosen)


def _widening(hours: Floats, usual: float) -> Floats:
    return np.sqrt(usual / hours.clip(1, usual))
