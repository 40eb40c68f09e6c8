"""Gear-mesh amplitudes, and the sidebands that name a damaged wheel."""

from typing import Any

import numpy as np

from windcm._base.checks import Floats
from windcm.alarms.location import context_name
from windcm.detectors.scores import Family, Indicator
from windcm.detectors.vibration.detector import Detector, decibels
from windcm.farm.watched import Sensor
from windcm.sources.measurement import Measurement
from windcm.vibration.mesh import MeshLevel, mesh_levels
from windcm.vibration.rotation import Rotation

# Sizes for watch and warning, in dB. A mesh line follows load and the casing's resonances closely,
# so it must move further than a sideband.
_SIDEBAND_STEPS = (6.0, 14.0)
_MESH_STEPS = (10.0, 16.0)
# Sidebands this far over the background, in dB, are there: noise gives 0, give or take 2.
_CLEAR_DB = 9.0


class GearMesh(Detector):
    name = "gears"

    @classmethod
    def suits(cls, sensor: Sensor) -> bool:
        wheels = any(component.wheels for component in sensor.components)
        return super().suits(sensor) and wheels

    def __init__(self, sensor: Sensor, rate: float, state: dict[str, Any]) -> None:
        super().__init__(sensor, rate, state)
        self.geared = [component for component in sensor.components if component.wheels]
        self.wheels = [wheel for component in self.geared for wheel in component.wheels]
        self.indicators = []
        for component in self.geared:
            own: dict[str, Any] = {"component": component.name}
            self.indicators += [
                Indicator(
                    f"{component.name} {wheel.name} sideband level",
                    Family.LINES,
                    "dB",
                    _SIDEBAND_STEPS,
                    fault="gear",
                    part=wheel.name,
                    clear=_CLEAR_DB,
                    **own,
                )
                for wheel in component.wheels
            ]
            self.indicators += [
                Indicator(
                    f"{component.name} mesh at order {mesh:.6g}",
                    Family.LEVEL,
                    "dB",
                    _MESH_STEPS,
                    shared=True,
                    **own,
                )
                for mesh in dict.fromkeys(wheel.mesh for wheel in component.wheels)
            ]
            self.indicators += [
                Indicator(context_name(component.name, "gear", what), Family.CONTEXT, unit, **own)
                for what, unit in (("order", ""), ("loudness", "dB"))
            ]

    def levels(self, measurement: Measurement, rotation: Rotation) -> tuple[MeshLevel, ...]:
        return mesh_levels(measurement.samples, self.rate, rotation, self.wheels)

    def measure(self, measurement: Measurement) -> Floats:
        if measurement.rotation is None:
            return np.full(len(self.indicators), np.nan)
        levels = iter(self.levels(measurement, measurement.rotation))
        values: list[float] = []
        for component in self.geared:
            own = [next(levels) for _ in component.wheels]
            sidebands = [level.sideband_db for level in own]
            meshes = {level.wheel.mesh: level.mesh_amplitude for level in own}
            worst = own[int(np.fmax(sidebands, -np.inf).argmax())]
            values += [*sidebands, *decibels(list(meshes.values()))]
            values += [worst.wheel.fault, float(decibels(worst.mesh_amplitude))]
        return np.array(values)
