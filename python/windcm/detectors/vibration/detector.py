"""What the monitor asks of a detector."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from windcm._base.checks import Floats
from windcm.detectors.scores import Indicator
from windcm.farm.watched import Sensor
from windcm.sources.measurement import Measurement


class Detector(ABC):
    """Built anew for each step, from the sensor's settings and its own last `state()`."""

    name: ClassVar[str]
    reads: ClassVar[str] = "waveform"  # The `Sensor.kind` that it suits.
    indicators: list[Indicator]
    # Whether it learns a model from the baseline, so that only `finish_baseline` gives its values.
    trains: ClassVar[bool] = False

    def __init__(self, sensor: Sensor, rate: float, state: dict[str, Any]) -> None:
        self.sensor = sensor
        self.rate = rate

    @classmethod
    def suits(cls, sensor: Sensor) -> bool:
        return sensor.kind == cls.reads

    @abstractmethod
    def measure(self, measurement: Measurement) -> ArrayLike:
        """A value for each indicator; NaN for one that this recording cannot give."""

    def learn(self, measurement: Measurement) -> None:  # noqa: B027 - optional
        """Sees each recording of the baseline period."""

    def borrow(self, state: dict[str, Any]) -> None:  # noqa: B027 - optional
        """Offered the state of the same detector on a sister, before its own baseline is done."""

    def finish_baseline(self, times: list[int]) -> dict[int, Floats]:
        """Values that could be had only now, for any of the baseline's recordings, by time."""
        return {}

    def state(self) -> dict[str, Any]:
        """Numbers, text and arrays to keep until the next step."""
        return {}


def decibels(amplitudes: ArrayLike) -> Floats:
    return 20 * np.log10(np.maximum(np.asarray(amplitudes, np.float64), 1e-300))


def band_name(band: tuple[float, float], unit: str = "Hz") -> str:
    digits = 0 if band[0] >= 10 else 2
    return f"{band[0]:.{digits}f}–{band[1]:.{digits}f} {unit}"
