"""Whether a recording is of a running machine, a stopped one, or a dead sensor."""

import math
from dataclasses import dataclass

import numpy as np

from windcm._base.checks import Floats

# Below this share of its top speed a turbine idles, without load and without useful vibration.
_IDLE_SPEED = 0.25
# From this share of its top load it is running, whatever the vibration says.
_RUNNING_LOAD = 0.1
# Near-silence, in dB below the usual level. Running in and slow running stay well above.
_SILENT_DB = 18.0
# The usual level is the median of those within this many dB of the loud ones, so that it is the
# running level even on a machine that mostly stands.
_RUNNING_SPAN_DB = 26.0
# Without pulses, a machine this much quieter than usual is taken to idle, not to have a bad tacho.
_IDLE_DB = 6.0
# No failure is this much louder than health; wrong units and garbage are.
_IMPOSSIBLE_DB = 50.0


@dataclass(frozen=True)
class Usual:
    """What this machine does when it runs. NaN where not known."""

    level: float
    rpm: float
    top_rpm: float
    top_load: float

    @classmethod
    def of(cls, levels: Floats, rpms: Floats, loads: Floats) -> "Usual":
        top_rpm = _nearly_highest(rpms)
        turning = ~(rpms <= _IDLE_SPEED * top_rpm)
        running = turning & (levels > _nearly_highest(levels[turning]) - _RUNNING_SPAN_DB)
        return cls(
            _median(levels[running]), _median(rpms[running]), top_rpm, _nearly_highest(loads)
        )

    def is_idle(self, rpm: float) -> bool:
        return rpm == 0 or rpm < _IDLE_SPEED * self.top_rpm

    def is_silent(self, level: float, rpm: float) -> bool:
        # Vibration falls with about the square of speed.
        slower = 40 * math.log10(rpm / self.rpm) if 0 < rpm < self.rpm else 0
        return level < self.level + slower - _SILENT_DB

    def is_quiet(self, level: float) -> bool:
        return not level >= self.level - _IDLE_DB

    def is_loaded(self, load: float) -> bool:
        return load > max(0, _RUNNING_LOAD * self.top_load)

    def is_impossible(self, level: float) -> bool:
        return level > self.level + _IMPOSSIBLE_DB


def _median(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else math.nan


def _nearly_highest(values: Floats) -> float:
    """The highest, past a tenth of the values but no more than ten: those may be wild."""
    known = np.sort(values[~np.isnan(values)])
    return float(known[-min(10, math.ceil(len(known) / 10))]) if len(known) else math.nan
