"""The detectors that can do without a waveform, for sensors that supply only spectra."""

from functools import partial
from typing import Any

import numpy as np

from windcm._base.checks import Floats
from windcm.detectors.vibration.bearing_lines import BearingLines
from windcm.detectors.vibration.detector import Detector, band_name, decibels
from windcm.detectors.vibration.gear_mesh import GearMesh
from windcm.detectors.vibration.overall import RMS, band_level, octaves
from windcm.farm.watched import Sensor
from windcm.sources.measurement import Measurement
from windcm.vibration.band_spectra import stored_spectra
from windcm.vibration.lines import Line, search_lines
from windcm.vibration.mesh import MeshLevel, stored_mesh_levels
from windcm.vibration.overall import spectrum_rms
from windcm.vibration.rotation import Rotation


class SpectrumLevels(Detector):
    name = "overall"
    reads = "spectrum"

    def __init__(self, sensor: Sensor, rate: float, state: dict[str, Any]) -> None:
        super().__init__(sensor, rate, state)
        names = [band_name(band, sensor.axis) for band in octaves(rate)]
        self.indicators = [RMS, *map(band_level, names)]

    def measure(self, measurement: Measurement) -> Floats:
        lines = measurement.samples
        edges = np.array(octaves(2 * len(lines))).astype(int)
        return decibels([spectrum_rms(lines), *(spectrum_rms(lines, *edge) for edge in edges)])


class SpectrumLines(BearingLines):
    reads = "spectrum"

    def places(self) -> list[str]:
        return ["stored spectrum"]

    def find(self, measurement: Measurement, rotation: Rotation) -> list[Line | None]:
        lines, turns = measurement.samples, rotation.revolutions
        return search_lines(
            partial(stored_spectra, lines, turns),
            turns,
            np.array([len(lines) / turns]),
            [family for _, family in self.families],
            measurement.speed_tolerance,
            self.shafts,
        )[0]


class SpectrumMesh(GearMesh):
    reads = "spectrum"

    @classmethod
    def suits(cls, sensor: Sensor) -> bool:
        return super().suits(sensor) and sensor.source.spectrum != "envelope"

    def levels(self, measurement: Measurement, rotation: Rotation) -> tuple[MeshLevel, ...]:
        return stored_mesh_levels(measurement.samples, 1 / rotation.revolutions, self.wheels)
