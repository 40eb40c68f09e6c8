"""Before a recording is measured: is the machine running, and is the sensor sound?"""

import math
from dataclasses import dataclass

import numpy as np

from windcm._base.checks import Floats
from windcm.detectors.scores import Status, Verdict
from windcm.sources.measurement import Measurement
from windcm.vibration.overall import spectrum_rms
from windcm.vibration.quality import sensor_defect

# Below this share of its top speed a turbine idles, without load and without useful vibration.
_IDLE_SPEED = 0.25
# From this share of its top load it is running, whatever the vibration says.
_RUNNING_LOAD = 0.1
# Near-silence, in dB below the usual level. Running in and slow running stay well above.
_SILENT_DB = 18.0
# The usual level is the median of the recordings within this many dB of the loudest. That gives
# the running level even on a machine that mostly stands.
_RUNNING_SPAN_DB = 26.0
# Without pulses, a machine this much quieter than usual is taken to idle, not to have a bad tacho.
_IDLE_DB = 6.0
# No failure is this much louder than health; wrong units and garbage are.
_IMPOSSIBLE_DB = 50.0
_DEFECTS = {
    "flat": "the signal is flat",
    "stuck": "the signal sticks at one value",
    "clipped": "the signal is clipped",
    "impossible": "the signal holds impossible values",
}


def inspect(recording: Measurement, repeated: bool) -> tuple[float, str]:
    """The overall level in dB, and what is wrong with the sensor, if anything."""
    samples = recording.samples
    defect = sensor_defect(samples)
    if defect in ("impossible", "flat"):
        return math.nan, _DEFECTS[defect]
    if recording.axis:
        # Lines that are blanked or rounded to zero are usual in a spectrum.
        rms, defect = spectrum_rms(samples), None
    else:
        centered = samples.astype(np.float64)
        centered -= centered.sum() / len(centered)
        rms = math.sqrt(centered @ centered / len(centered))
    level = 20 * math.log10(rms + 1e-300)
    if repeated:
        return level, "each recording repeats the one before"
    return level, _DEFECTS[defect] if defect else ""


@dataclass(frozen=True)
class Usual:
    """What this machine does when it runs. NaN where not known."""

    level: float = math.nan
    rpm: float = math.nan
    top_rpm: float = math.nan
    top_load: float = math.nan

    @classmethod
    def of(cls, levels: Floats, rpms: Floats, loads: Floats) -> "Usual":
        top_rpm = _nearly_highest(rpms)
        turning = ~(rpms <= _IDLE_SPEED * top_rpm)
        running = turning & (levels > _nearly_highest(levels[turning]) - _RUNNING_SPAN_DB)
        return cls(
            _median(levels[running]), _median(rpms[running]), top_rpm, _nearly_highest(loads)
        )

    def runs(self, level: float, rpm: float) -> bool:
        return not (self._is_idle(rpm) or self._is_silent(level, rpm))

    def rule_out(self, recording: Measurement, level: float, defect: str) -> Verdict | None:
        """Why the recording says nothing about the machine's health, if that is so."""
        if recording.measured_speed and self._is_idle(recording.rpm):
            return Verdict(Status.STANDSTILL)
        is_loaded = recording.load > max(0, _RUNNING_LOAD * self.top_load)
        known_to_run = recording.measured_speed or is_loaded
        if self._is_silent(level, recording.rpm):
            if known_to_run:
                return Verdict(Status.DEFECT, "the signal is nearly silent while the turbine runs")
            return Verdict(Status.STANDSTILL)
        if defect or level > self.level + _IMPOSSIBLE_DB:
            return Verdict(Status.DEFECT, defect or _DEFECTS["impossible"])
        if recording.tacho_problem:
            if known_to_run or level >= self.level - _IDLE_DB:
                return Verdict(Status.DEFECT, recording.tacho_problem)
            return Verdict(Status.STANDSTILL)
        return None

    def _is_idle(self, rpm: float) -> bool:
        return rpm == 0 or rpm < _IDLE_SPEED * self.top_rpm

    def _is_silent(self, level: float, rpm: float) -> bool:
        # Vibration falls with about the square of speed.
        slower = 40 * math.log10(rpm / self.rpm) if 0 < rpm < self.rpm else 0
        return level < self.level + slower - _SILENT_DB


def _median(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else math.nan


def _nearly_highest(values: Floats) -> float:
    """The highest value after the top tenth is left out, but at most ten. Those may be wild."""
    known = np.sort(values[~np.isnan(values)])
    return float(known[-min(10, math.ceil(len(known) / 10))]) if len(known) else math.nan
