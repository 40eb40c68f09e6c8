"""The detectors that can do without a waveform, for sensors that supply only spectra."""

from functools import partial
from typing import Any

import numpy as np

from windcm._base.checks import Floats
from windcm.detectors.indicators import band_name, decibels
from windcm.detectors.protocol import Detector
from windcm.detectors.vibration.bearing_lines import BearingLines
from windcm.detectors.vibration.gear_mesh import GearMesh
from windcm.detectors.vibration.overall import RMS, band_level, octaves
from windcm.farm.watched import Sensor
from windcm.sources.measurement import Measurement
from windcm.vibration.band_spectra import stored_spectra
from windcm.vibration.lines import Line, search_lines
from windcm.vibration.mesh import MeshLevel, stored_mesh_levels
from windcm.vibration.overall import spectrum_rms
from windcm.vibration.rotation import Rotation


class SpectrumLevels(Detector[Sensor, Measurement]):
    name, reads = "overall", "spectrum"

    def __init__(self, sensor: Sensor, state: dict[str, Any]) -> None:
        super().__init__(sensor, state)
        names = [band_name(band, sensor.axis) for band in octaves(sensor.rate)]
        self.indicators = [RMS, *map(band_level, names)]

    def measure(self, recording: Measurement) -> Floats:
        lines = recording.samples
        edges = np.array(octaves(2 * len(lines))).astype(int)
        return decibels([spectrum_rms(lines), *(spectrum_rms(lines, *edge) for edge in edges)])


class SpectrumLines(BearingLines):
    """A stored spectrum is too coarse to subtract other shafts' lines at their exact orders."""

    version, reads = 1, "spectrum"

    def places(self) -> dict[str, str]:
        return {"stored spectrum": ""}

    def find(self, recording: Measurement, rotation: Rotation) -> list[Line | None]:
        lines, turns = recording.samples, rotation.revolutions
        return search_lines(
            partial(stored_spectra, lines, turns),
            turns,
            np.array([len(lines) / turns]),
            [family for _, family in self.families],
            recording.speed_tolerance,
            self.shafts,
        )[0]


class SpectrumMesh(GearMesh):
    reads = "spectrum"

    @classmethod
    def suits(cls, sensor: Sensor) -> bool:
        return super().suits(sensor) and sensor.source.spectrum != "envelope"

    def levels(self, recording: Measurement, rotation: Rotation) -> tuple[MeshLevel, ...]:
        return stored_mesh_levels(recording.samples, 1 / rotation.revolutions, self.wheels)
