"""The probability of damage, by each trained model that the farm file names for the sensor."""

from typing import Any

import numpy as np

from windcm._base.checks import Floats
from windcm.detectors.indicators import Family, Indicator
from windcm.detectors.protocol import Detector
from windcm.farm.model_use import ModelUse
from windcm.farm.watched import Sensor
from windcm.models.trained.inputs import RECORDINGS_PER_WINDOW
from windcm.sources.measurement import Measurement

# From this probability on, a model adds to an alarm. The rules ask for more before it opens one.
JOINS = 0.7


Window = list[tuple[int, Floats]]  # The times and inputs of the recordings that a history holds.


def damage_indicator(name: str, component: str, fault: str | None = None) -> Indicator:
    # One step only: a probability says how sure the damage is, and not how bad.
    return Indicator(name, Family.CLASSIFIER, "", (JOINS,), component, fault, absolute=True)


def judged(
    use: ModelUse, window: Window, now: int, inputs: Floats
) -> tuple[dict[str, float], Window]:
    """Each output's probability, and the window to pass in with the next inputs."""
    model = use.file.load()
    past = [(time, row) for time, row in window if time > now - model.window]
    window = [*past, (now, inputs)]
    times, rows = zip(*window, strict=True)
    is_due = not past or now - past[-1][0] >= model.window // RECORDINGS_PER_WINDOW
    kept = window if is_due and model.window else past
    return model.probabilities(times, rows, use.turbine_class), kept


class Classifier(Detector[Sensor, Measurement]):
    name, reads = "classifier", "waveform"

    @classmethod
    def suits(cls, sensor: Sensor) -> bool:
        return bool(sensor.models)

    def __init__(self, sensor: Sensor, state: dict[str, Any]) -> None:
        super().__init__(sensor, state)
        for use in sensor.models:
            self._check(use)
        self.indicators = [
            damage_indicator(
                f"{component} damage probability from the trained model {use.file.name}", component
            )
            for use in sensor.models
            for component, _ in use.outputs
        ]
        self.windows: dict[str, Window] = dict(state)

    def _check(self, use: ModelUse) -> None:
        model = use.file.load()
        if problem := model.problem(self.sensor.rate, None):
            raise ValueError(
                f"the model {use.file.name} {problem}; train one on {self.sensor.name!r}, or take "
                'it out of "models"'
            )
        if model.window and not self.sensor.has_speed:
            raise ValueError(
                f"the model {use.file.name} reads order spectra, but {self.sensor.name!r} has no "
                'speed; set "tacho" or "rpm"'
            )

    def measure(self, recording: Measurement) -> Floats:
        values = []
        for use in self.sensor.models:
            found = self._judge(use, recording)
            values += [sum(found.get(name, np.nan) for name in own) for _, own in use.outputs]
        return np.array(values)

    def _judge(self, use: ModelUse, recording: Measurement) -> dict[str, float]:
        model, name, now = use.file.load(), use.file.name, recording.time
        if now <= use.judges_after:
            return {}
        if problem := model.problem(None, recording.stated_unit):
            raise ValueError(f"the model {name} {problem}")
        samples = recording.as_stated if model.unit and not model.window else recording.samples
        row = model.inputs.read(samples, self.sensor.rate, recording.rotation)
        if row is None:
            return {}
        found, self.windows[name] = judged(use, self.windows.get(name, []), now, row)
        return found

    def state(self) -> dict[str, Any]:
        return self.windows
