"""The lines of each bearing fault, band by band."""

from typing import Any

import numpy as np

from windcm._checks import Floats
from windcm.alarms.location import context_name
from windcm.alarms.scores import Family, Indicator
from windcm.monitoring.detectors.detector import Detector, band_name
from windcm.monitoring.farm import Sensor
from windcm.monitoring.measurement import Measurement
from windcm.vibration.band_spectra import default_bands
from windcm.vibration.lines import CLEAR_DB, find_lines, line_families

# Sizes for watch and warning, in dB: a line of twice, and of five times, its healthy height over
# the noise. That ratio levels off as damage spreads, so it alone is never critical.
_STEPS = (6.0, 14.0)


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
        self.indicators = []
        for component, fault in self.faults:
            own: dict[str, Any] = {"component": component, "fault": fault}
            self.indicators += [
                Indicator(
                    f"{component} {fault} line in the {band_name(band)} envelope",
                    Family.LINES,
                    "dB",
                    _STEPS,
                    clear=CLEAR_DB,
                    **own,
                )
                for band in self.bands
            ]
            self.indicators += [
                Indicator(context_name(component, fault, quantity), Family.CONTEXT, unit, **own)
                for quantity, unit in (("order", ""), ("loudness", "dB"))
            ]

    def measure(self, measurement: Measurement) -> Floats:
        values = np.full((len(self.faults), len(self.bands) + 2), np.nan)
        if measurement.rotation is None:
            return values.ravel()
        lines, _ = find_lines(
            measurement.samples,
            self.rate,
            measurement.rotation,
            [family for _, family in self.families],
            self.bands,
            measurement.speed_tolerance,
            self.shafts,
        )
        found = [(line, name) for line, (name, _) in zip(lines, self.families, strict=True) if line]
        for line, component in sorted(found, key=lambda pair: pair[0].strength):
            row = values[self.faults.index((component, line.family.fault))]
            row[:-2] = np.fmax(row[:-2], line.strengths)
            row[-2:] = line.order, line.loudness
        return values.ravel()
