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
            Indicator(
                f"{component} damage probability from the trained model {use.file.name}",
                Family.CLASSIFIER,
                "",
                # One step only: a probability says how sure the damage is, and not how bad.
                (JOINS,),
                component=component,
                absolute=True,
            )
            for use in sensor.models
            for component, _ in use.outputs
        ]
        # For a model that reads a history: (time, inputs) of the recordings in its window.
        self.windows: dict[str, list[tuple[int, Floats]]] = dict(state)

    def _check(self, use: ModelUse) -> None:
        model = use.file.load()
        if problem := model.rate_problem(self.sensor.rate):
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
        model, now = use.file.load(), recording.time
        if now <= use.judges_after:
            return {}
        row = model.inputs.read(recording.samples, self.sensor.rate, recording.rotation)
        if row is None:
            return {}
        past = [(t, r) for t, r in self.windows.get(use.file.name, []) if t > now - model.window]
        window = [*past, (now, row)]
        if model.window:
            due = not past or now - past[-1][0] >= model.window // RECORDINGS_PER_WINDOW
            self.windows[use.file.name] = window if due else past
        times, rows = zip(*window, strict=True)
        return model.probabilities(times, rows, use.turbine_class)

    def state(self) -> dict[str, Any]:
        return self.windows
