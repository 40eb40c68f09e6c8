"""The indicator of an encoder's instantaneous angular speed."""

from typing import Any

import numpy as np

from windcm._base.checks import Floats
from windcm.detectors.indicators import Family, Indicator, decibels
from windcm.detectors.protocol import Detector
from windcm.farm.watched import Sensor
from windcm.sources.measurement import Measurement
from windcm.vibration.angular_speed import angular_speed_indicator, angular_speed_spectrum

# A mean over thousands of lines hardly scatters, and a fault raises few of them: 0.5 dB is much.
_STEPS = (0.5, 2.0)
# Where the bearing is not known: the outer-race order of a large one.
_USUAL_OUTER_ORDER = 10.0


class AngularSpeed(Detector[Sensor, Measurement]):
    name, reads = "angular speed", "encoder"

    def __init__(self, sensor: Sensor, state: dict[str, Any]) -> None:
        super().__init__(sensor, state)
        outer = [
            bearing.outer * component.shaft * sensor.speed_ratio
            for component in sensor.components
            for bearing in component.bearings
            if bearing.outer
        ]
        self.outer_order = max(outer, default=_USUAL_OUTER_ORDER)
        self.indicators = [
            Indicator("angular speed indicator", Family.SHAPE, "dB", _STEPS, shared=True)
        ]

    def measure(self, recording: Measurement) -> Floats:
        encoder = self.sensor.source.encoder
        assert encoder
        spectrum = angular_speed_spectrum(
            recording.samples, encoder.pulses_per_rev, clock_rate=encoder.clock_rate
        )
        # A coarse encoder gives what it can: the indicator spans ten harmonics.
        order = min(self.outer_order, float(spectrum.orders[-1]) / 10.001)
        return np.atleast_1d(decibels(angular_speed_indicator(spectrum, order)))
