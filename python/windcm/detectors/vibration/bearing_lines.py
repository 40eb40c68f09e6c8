"""The lines of each bearing fault, band by band."""

from typing import Any

import numpy as np

from windcm._base.checks import Floats
from windcm.alarms.location import context_name
from windcm.detectors.scores import Family, Indicator
from windcm.detectors.vibration.detector import Detector, band_name
from windcm.farm.watched import Sensor
from windcm.sources.measurement import Measurement
from windcm.vibration.band_spectra import default_bands
from windcm.vibration.lines import CLEAR_DB, Line, find_lines, line_families
from windcm.vibration.rotation import Rotation

# Sizes for watch and warning, in dB of a line's height over the noise. On healthy bearings, real
# and simulated, that stays within 2.5. It levels off as damage spreads, so it is never critical.
_STEPS = (4.5, 14.0)


class BearingLines(Detector):
    name = "envelope"

    @classmethod
    def suits(cls, sensor: Sensor) -> bool:
        bearings = any(component.bearings for component in sensor.components)
        return super().suits(sensor) and bearings

    def __init__(self, sensor: Sensor, rate: float, state: dict[str, Any]) -> None:
        super().__init__(sensor, rate, state)
        self.bands = default_bands(rate)
        self.families = [
            (component.name, family)
            for component in sensor.components
            for bearing in component.bearings
            for family in line_families(bearing, component.shaft)
        ]
        # Candidate bearings share their indicators: the one that fits best speaks.
        self.faults = list(dict.fromkeys((name, family.fault) for name, family in self.families))
        self.shafts = [
            order
            for component in sensor.components
            for order in (component.shaft, *(wheel.fault for wheel in component.wheels))
        ]
        places = self.places()
        self.width = len(places) + 2
        self.indicators = []
        for component, fault in self.faults:
            own: dict[str, Any] = {"component": component, "fault": fault}
            self.indicators += [
                Indicator(
                    f"{component} {fault} line in the {place}",
                    Family.LINES,
                    "dB",
                    _STEPS,
                    clear=CLEAR_DB,
                    **own,
                )
                for place in places
            ]
            self.indicators += [
                Indicator(context_name(component, fault, quantity), Family.CONTEXT, unit, **own)
                for quantity, unit in (("order", ""), ("loudness", "dB"))
            ]

    def places(self) -> list[str]:
        """Where `find` looks for lines."""
        return [f"{band_name(band)} envelope" for band in self.bands]

    def find(self, measurement: Measurement, rotation: Rotation) -> list[Line | None]:
        return find_lines(
            measurement.samples,
            self.rate,
            rotation,
            [family for _, family in self.families],
            self.bands,
            measurement.speed_tolerance,
            self.shafts,
        )[0]

    def measure(self, measurement: Measurement) -> Floats:
        values = np.full((len(self.faults), self.width), np.nan)
        if measurement.rotation is None:
            return values.ravel()
        lines = self.find(measurement, measurement.rotation)
        found = [(line, name) for line, (name, _) in zip(lines, self.families, strict=True) if line]
        for line, component in sorted(found, key=lambda pair: pair[0].strength):
            row = values[self.faults.index((component, line.family.fault))]
            row[:-2] = np.fmax(row[:-2], line.strengths)
            row[-2:] = line.order, line.loudness
        return values.ravel()
