"""Before a recording is measured: is it of a running machine, from a sound sensor?"""

import math

import numpy as np

from windcm.detectors.scores import Status
from windcm.detectors.vibration.standstill import Usual
from windcm.sources.measurement import Measurement
from windcm.vibration.overall import spectrum_rms
from windcm.vibration.quality import sensor_defect

_DEFECTS = {
    "flat": "the signal is flat",
    "stuck": "the signal sticks at one value",
    "clipped": "the signal is clipped",
    "impossible": "the signal holds impossible values",
}


def inspect(measurement: Measurement, repeated: bool) -> tuple[float, str]:
    """The overall level in dB, and what is wrong with the sensor, if anything."""
    samples = measurement.samples
    defect = sensor_defect(samples)
    if defect in ("impossible", "flat"):
        return math.nan, _DEFECTS[defect]
    if measurement.axis:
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


def rule_out(
    usual: Usual, measurement: Measurement, level: float, defect: str
) -> tuple[Status, str] | None:
    """Why the recording says nothing of the machine's health, if it does not."""
    rpm = measurement.rpm
    if measurement.measured_speed and usual.is_idle(rpm):
        return Status.STANDSTILL, ""
    known_to_run = measurement.measured_speed or usual.is_loaded(measurement.load)
    if usual.is_silent(level, rpm):
        if known_to_run:
            return Status.DEFECT, "the signal is nearly silent while the turbine runs"
        return Status.STANDSTILL, ""
    if defect:
        return Status.DEFECT, defect
    if usual.is_impossible(level):
        return Status.DEFECT, _DEFECTS["impossible"]
    if measurement.tacho_problem:
        if usual.is_quiet(level) and not known_to_run:
            return Status.STANDSTILL, ""
        return Status.DEFECT, measurement.tacho_problem
    return None
