"""The lines of each bearing fault, band by band."""

from typing import Any

import numpy as np

from windcm._base.checks import Floats
from windcm.detectors.indicators import Family, Indicator, band_name, line_context
from windcm.detectors.protocol import Detector
from windcm.farm.watched import Sensor
from windcm.sources.measurement import Measurement
from windcm.vibration.band_spectra import default_bands
from windcm.vibration.foreign import Foreign
from windcm.vibration.lines import CLEAR_DB, Line, find_lines, line_families
from windcm.vibration.rotation import Rotation

# Sizes for watch and warning, in dB of a line's height over the noise. On healthy bearings that
# height varies by 2.5 dB at most. It levels off as damage spreads, so it is never critical.
_STEPS = (4.5, 14.0)


class BearingLines(Detector[Sensor, Measurement]):
    name, version, reads = "envelope", 2, "waveform"

    @classmethod
    def suits(cls, sensor: Sensor) -> bool:
        return any(component.bearings for component in sensor.components)

    def __init__(self, sensor: Sensor, state: dict[str, Any]) -> None:
        super().__init__(sensor, state)
        self.bands = default_bands(sensor.rate)
        self.families = [
            (component.name, family)
            for component in sensor.components
            for bearing in component.bearings
            for family in line_families(bearing, component.shaft)
        ]
        # Candidate bearings share their indicators, which take the values of the best fit.
        self.faults = list(dict.fromkeys((name, family.fault) for name, family in self.families))
        self.shafts = [
            order
            for component in sensor.components
            for order in (component.shaft, *(wheel.fault for wheel in component.wheels))
        ]
        places = self.places()
        self.width = len(places) + 2
        self.indicators: list[Indicator] = []
        for component, fault in self.faults:
            own = (f for name, f in self.families if (name, f.fault) == (component, fault))
            turns = min(family.revolutions_needed for family in own)
            self.indicators += [
                Indicator(
                    f"{component} {fault} line in the {place}",
                    Family.LINES,
                    "dB",
                    _STEPS,
                    component,
                    fault,
                    band=band,
                    clear=CLEAR_DB,
                    turns=turns,
                )
                for place, band in places.items()
            ]
            self.indicators += line_context(component, fault)

    def places(self) -> dict[str, str]:
        """The spectra in which `find` looks for lines, each with its band."""
        return {f"{name} envelope": name for name in map(band_name, self.bands)}

    def find(self, recording: Measurement, rotation: Rotation) -> list[Line | None]:
        return find_lines(
            recording.samples,
            self.sensor.rate,
            rotation,
            [family for _, family in self.families],
            self.bands,
            recording.speed_tolerance,
            self.shafts,
            self.foreign(rotation),
        )[0]

    def foreign(self, rotation: Rotation) -> Foreign | None:
        """The lines that are no bearing's. Without a stated supply, a converter's is looked for."""
        sensor = self.sensor
        locked = [*sensor.shaft_orders, *sensor.mesh_orders]
        return Foreign(rotation, locked, sensor.supply_hz, synchronous=1.0)

    def measure(self, recording: Measurement) -> Floats:
        values = np.full((len(self.faults), self.width), np.nan)
        if recording.rotation is None:
            return values.ravel()
        lines = self.find(recording, recording.rotation)
        found = [(line, name) for line, (name, _) in zip(lines, self.families, strict=True) if line]
        for line, component in sorted(found, key=lambda pair: pair[0].strength):
            row = values[self.faults.index((component, line.family.fault))]
            row[:-2] = np.fmax(row[:-2], line.strengths)
            row[-2:] = line.order, line.loudness
        return values.ravel()


class BearingLines1(BearingLines):
    """Version 1 knew neither the turbine's other components nor the supply."""

    version = 1

    def foreign(self, rotation: Rotation) -> None:
        return None
