"""A recording as the detectors saw it, in a small form of bounded size."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from windcm._base.archive import from_blob, to_blob
from windcm._base.checks import Floats
from windcm.detectors.scores import Scores
from windcm.farm.watched import Sensor
from windcm.readers.recordings.files import read_contents
from windcm.sources.files import File
from windcm.sources.measurement import Measurement, measured, with_refined_speed
from windcm.sources.source import UNREADABLE, RecordingItem, describe
from windcm.store.store import Series
from windcm.vibration.rotation import Rotation

# A waveform is cut to this length: 78 s at 25.6 kHz. An encoder's times take four times the room.
_MOST_SAMPLES = 2_000_000
_MOST_ANGLES, _TACHO_STRETCHES = 4096, 1000
_NOT_FINITE = 2**16 - 1  # The other 16-bit codes are even steps from the lowest to the highest.


@dataclass(frozen=True, eq=False)
class Shot:
    """One recording, as the store's readings know it."""

    series: Series
    scores: Scores
    row: int

    @property
    def time(self) -> int:
        return int(self.scores.time[self.row])

    @property
    def rpm(self) -> float:
        return float(self.scores.rpm[self.row])

    @property
    def load(self) -> float:
        return float(self.scores.load[self.row])

    @property
    def is_running(self) -> bool:
        return bool(self.scores.running[self.row])

    def value(self, column: int | None) -> float:
        return math.nan if column is None else float(self.scores.value[self.row, column])


class Copy(NamedTuple):
    measurement: Measurement
    tacho: Floats | None  # The lowest and highest value of each stretch of a sampled tacho.


def copy_of(sensor: Sensor, item: RecordingItem, digest: str, reading: Scores) -> bytes | str:
    """The copy of the recording that gave this one `reading`, or why there is none."""
    try:
        if item.digest() != digest:
            return f"{item.entry.name} has changed since it was read"
        rpm = float(reading.rpm[0]) / sensor.speed_ratio
        whole = measured(item.signal(sensor), int(reading.time[0]), sensor, rpm, math.nan)
        tacho = _tacho(sensor, item, len(whole.samples))
        if sensor.kind == "waveform":
            duration = float(reading.duration[0])
            whole = whole.cut(duration) if whole.duration > 1.01 * duration else whole
            whole = with_refined_speed(whole, sensor) if reading.running[0] else whole
    except UNREADABLE as error:
        return f"{item.entry.name} {describe(error)}"
    return _packed(whole, sensor.kind, tacho)


def _tacho(sensor: Sensor, item: RecordingItem, samples: int) -> Floats | None:
    if not (sensor.source.tacho and isinstance(item, File)):
        return None
    contents = read_contents(item.path)
    values = np.ravel(contents.channels[contents.channel_name(sensor.source.tacho.channel)])
    if len(values) != samples:
        return None
    starts = np.arange(0, samples, -(-samples // _TACHO_STRETCHES))
    ends = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
    return np.column_stack(ends).ravel().astype(np.float64)


def _packed(measurement: Measurement, kind: str, tacho: Floats | None) -> bytes:
    if kind == "waveform" and len(measurement.samples) > _MOST_SAMPLES:
        measurement = measurement.cut(_MOST_SAMPLES / measurement.rate)
    own: dict[str, Any] = vars(measurement).copy()
    if rotation := measurement.rotation:
        count = len(rotation.times)
        rows = np.linspace(0, count - 1, min(count, _MOST_ANGLES)).round().astype(int)
        own["rotation"] = [rotation.times[rows], rotation.turns[rows]]
    if kind == "encoder":  # Its signal lies in the last digits of its times.
        own["samples"] = measurement.samples[: _MOST_SAMPLES // 4]
        return to_blob({"measurement": own, "range": None, "tacho": None})
    # The cube root keeps a spectrum's low lines, which are shown in decibels.
    values = np.asarray(measurement.samples, np.float64)
    values = np.cbrt(values) if measurement.axis else values
    finite = np.isfinite(values)
    low, high = (values[finite].min(), values[finite].max()) if finite.any() else (0.0, 0.0)
    step = high / (_NOT_FINITE - 1) - low / (_NOT_FINITE - 1) or 1.0
    codes = np.where(finite, np.round(values / step - low / step), _NOT_FINITE)
    own["samples"] = codes.astype("<u2")
    return to_blob({"measurement": own, "range": [low, step], "tacho": tacho})


def unpacked(blob: bytes) -> Copy:
    content = from_blob(blob)
    own = content["measurement"]
    measurement = Measurement(**own | {"rotation": own["rotation"] and Rotation(*own["rotation"])})
    if content["range"]:
        (low, step), codes = content["range"], measurement.samples
        values = np.where(codes == _NOT_FINITE, np.nan, low + step * codes.astype(np.float64))
        measurement = replace(measurement, samples=values**3 if measurement.axis else values)
    return Copy(measurement, content["tacho"])
