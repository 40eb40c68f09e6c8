"""A recording's file, read as its sensor's settings say, with its speed and load."""

import hashlib
import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypedDict

import numpy as np

from windcm._base.checks import Floats, same_rate
from windcm._base.time import microseconds
from windcm.farm.watched import Sensor
from windcm.readers.recordings.contents import Contents
from windcm.readers.recordings.files import read_contents, stated_time
from windcm.readers.recordings.recording import sample_rate, waveform
from windcm.readers.recordings.spectrum import spectrum
from windcm.readers.times.names import time_in_name, time_zone, to_utc
from windcm.readers.units import unit_factor, usual_unit
from windcm.vibration.angular_speed import angular_speed
from windcm.vibration.rotation import Rotation, as_pulse_times
from windcm.vibration.speed import follow_speed, refine_speed

_FEWEST_SAMPLES, _FEWEST_LINES, _MOST_LINES = 256, 50, 2**20
_FASTEST_RPM = 1e6
# The share by which speed is taken to wander within one recording.
_WANDER = 0.02


@dataclass(frozen=True)
class Measurement:
    """Speeds are the reference shaft's. For an encoder, `samples` are its pulse times.

    For a stored spectrum they are its amplitudes, at even steps of `axis` from zero up to half the
    `rate`. With an axis in orders, times count turns of the reference shaft.
    """

    time: int
    samples: Floats
    rate: float
    rpm: float  # NaN if unknown.
    load: float
    measured_speed: bool
    rotation: Rotation | None
    speed_tolerance: float
    tacho_problem: str = ""
    unit: str | None = None  # Accelerations are in "g", and velocities in "mm/s".
    axis: str = ""  # Of a stored spectrum: "Hz" or "orders".
    stated_unit: str = ""  # Of the file's values, by its own word or the farm file's.

    @property
    def duration(self) -> float:
        if self.axis:
            return 2 * (len(self.samples) - 1) / self.rate
        return len(self.samples) / self.rate

    def at_rate(self, rate: float) -> "Measurement":
        """At a rate that differs only by rounding: the shaft's angle at each sample stays."""
        rotation = self.rotation
        if rotation:
            rotation = Rotation(rotation.times * (self.rate / rate), rotation.turns)
        return replace(self, rate=rate, rotation=rotation)

    def cut(self, duration: float) -> "Measurement":
        samples = self.samples[: round(duration * self.rate)]
        rotation, end = self.rotation, len(samples) / self.rate
        if rotation and len(rotation.times) == 2:
            rotation = Rotation.steady(rotation.rpm, end)
        elif rotation:
            inside = rotation.times <= end
            few = np.count_nonzero(inside) < 3
            rotation = None if few else Rotation(rotation.times[inside], rotation.turns[inside])
        return replace(self, samples=samples, rotation=rotation)


class _Units(TypedDict):
    unit: str | None
    stated_unit: str


def digest(path: Path, data: bytes | None = None) -> str:
    """`data` is the file's content, if that has been read already."""
    if data is not None:
        return hashlib.sha256(data).hexdigest()[:24]
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:24]


def recording_time(root: Path, name: str, sensor: Sensor) -> int:
    time_format = sensor.source.time_format
    time = stated_time(root / name, sensor.source.channel) or time_in_name(name, time_format)
    if time is None:
        raise ValueError(
            f"its name does not match the time_format {time_format!r}"
            if time_format
            else "no time in the file or its name; name it like 2020-01-31T12-00-00, or set "
            '"time_format" under [[vibration]]'
        )
    return microseconds(to_utc(time, time_zone(sensor.timezone)))


def read_measurement(
    path: Path,
    time: int,
    sensor: Sensor,
    scada_rpm: float,
    scada_load: float,
    data: bytes | None = None,
) -> Measurement:
    source = sensor.source
    contents = read_contents(path, data)
    load = contents.number(source.load) if source.load else scada_load
    load = load if abs(load) < 1e30 else math.nan
    if source.encoder:
        return _read_encoder(contents, time, sensor, load)
    if source.spectrum:
        return _read_spectrum(contents, time, sensor, scada_rpm, load)
    name = contents.channel_name(source.channel)
    samples, own_unit = waveform(contents, name)
    units = _convert(samples, own_unit, source.unit)
    if len(samples) < _FEWEST_SAMPLES:
        raise ValueError(f"has only {len(samples)} samples; at least {_FEWEST_SAMPLES} are needed")
    named = contents.number(source.rate) if isinstance(source.rate, str) else None
    rate = sample_rate(contents, source.rate, name) if not isinstance(source.rate, str) else named
    if rate is None:
        raise ValueError('no sample rate in the file; set "rate" under [[vibration]]')
    if not 0 < rate < math.inf:
        raise ValueError(f"its sample rate reads as {rate}")

    duration, problem = len(samples) / rate, ""
    rotation, rpm = None, math.nan
    if source.tacho:
        tacho = contents.channel_name(source.tacho.channel)
        try:
            pulses = tacho_pulses(contents, tacho, len(samples), rate)
            rotation = Rotation.from_pulses(pulses, source.tacho.pulses_per_rev, duration)
            rotation = rotation.geared(sensor.speed_ratio)
            rpm = rotation.rpm
        except ValueError as error:
            problem = f"the tacho gives no speed ({error})"
    else:
        rpm = _stated_speed(contents, name, sensor, scada_rpm)
        # No recording shows a shaft that turns within a few samples; such a speed is garbage.
        rpm = rpm if rpm / 60 < rate / 4 else math.nan
        rotation = Rotation.steady(rpm, duration) if rpm > 0 else None
    measured = not isinstance(source.rpm, float) and not math.isnan(rpm)
    return Measurement(
        time, samples, rate, rpm, load, measured, rotation, sensor.speed_tolerance, problem, **units
    )


def tacho_pulses(contents: Contents, tacho: str, samples: int, rate: float) -> Floats:
    """Pulse times, from a channel beside a waveform of so many `samples` at `rate`."""
    values, own_rate = contents.channels[tacho], sample_rate(contents, rate, tacho) or rate
    # A tacho with a rate of its own is a signal, whatever its length.
    return as_pulse_times(values, samples if same_rate(own_rate, rate) else len(values), own_rate)


def _stated_speed(contents: Contents, channel: str, sensor: Sensor, scada_rpm: float) -> float:
    """The reference shaft's: by the farm file, else by SCADA, else by the recording's own word."""
    rpm = sensor.source.rpm
    if isinstance(rpm, str):
        rpm = contents.number(rpm)
    elif rpm is None:
        rpm = scada_rpm if sensor.scada_speed else contents.speeds.get(channel, contents.rpm)
    return math.nan if rpm is None else abs(rpm) * sensor.speed_ratio


def _convert(values: Floats, own_unit: str | None, given_unit: str | None) -> _Units:
    """Scale in place to g or mm/s, so that another export setting is no change in level."""
    if own_unit and given_unit:
        unit_factor(own_unit, given_unit)  # This refuses volts for g, or mm/s for m/s2.
    unit = own_unit or given_unit or ""
    if usual := usual_unit(unit):
        with np.errstate(over="ignore"):
            values *= unit_factor(unit, usual)
    return {"unit": usual or unit or None, "stated_unit": unit}


def with_refined_speed(measurement: Measurement, sensor: Sensor) -> Measurement:
    """Without a tacho, take the speed and its wander from the vibration, where that is clear."""
    if measurement.rotation is None or sensor.source.tacho or measurement.axis:
        return measurement
    samples, rate, rpm = measurement.samples, measurement.rate, measurement.rpm
    meshes = sorted({wheel.mesh for component in sensor.components for wheel in component.wheels})
    meshes = [mesh for mesh in meshes if mesh * rpm / 60 < rate / 2]
    if tolerance := measurement.speed_tolerance:
        refined = refine_speed(samples, rate, rpm, tolerance=tolerance, orders=meshes)
        if refined is None:
            return measurement
        rpm = refined
    followed = follow_speed(samples, rate, rpm, meshes[-1], tolerance=_WANDER) if meshes else None
    rotation = followed or Rotation.steady(rpm, measurement.duration)
    # A fixed, stated speed stays the operating condition: refined, it would vary only by error.
    condition = rpm if measurement.measured_speed else measurement.rpm
    return replace(measurement, rpm=condition, rotation=rotation, speed_tolerance=0.0)


def _read_spectrum(
    contents: Contents, time: int, sensor: Sensor, scada_rpm: float, load: float
) -> Measurement:
    source = sensor.source
    name = contents.channel_name(source.channel, spectral=True)
    found = spectrum(contents, name, source.resolution)
    if len(found.frequencies) < _FEWEST_LINES:
        raise ValueError(f"has only {len(found.frequencies)} lines; {_FEWEST_LINES} are needed")
    top = float(found.frequencies[-1])
    steps = min(round(top / np.median(np.diff(found.frequencies))), _MOST_LINES)
    below = np.median(found.amplitudes[:_FEWEST_LINES])  # For one that does not start at zero.
    lines = np.interp(np.linspace(0, top, steps + 1), found.frequencies, found.amplitudes, below)
    units = _convert(lines, found.unit, source.unit)
    rpm = _stated_speed(contents, name, sensor, scada_rpm)
    rpm = rpm if rpm < _FASTEST_RPM else math.nan
    measured = not isinstance(source.rpm, float) and not math.isnan(rpm)
    if found.in_orders:
        top, axis, tolerance, turning = top / source.speed_ratio, "orders", 0.0, 60.0
    else:
        axis, tolerance, turning = "Hz", sensor.speed_tolerance, rpm
    rotation = Rotation.steady(turning, steps / top) if 0 < turning / 60 < top else None
    return Measurement(
        time, lines, 2 * top, rpm, load, measured, rotation, tolerance, axis=axis, **units
    )


def _read_encoder(contents: Contents, time: int, sensor: Sensor, load: float) -> Measurement:
    encoder = sensor.source.encoder
    assert encoder
    # Not through `waveform`: clock ticks must stay whole numbers, and do look like a time axis.
    pulses = contents.channels[contents.channel_name(sensor.source.channel)]
    speeds = angular_speed(pulses, encoder.pulses_per_rev, clock_rate=encoder.clock_rate)
    rpm = float(1 / np.mean(1 / speeds))
    pulse_rate = rpm / 60 * encoder.pulses_per_rev
    return Measurement(time, pulses, pulse_rate, rpm * sensor.speed_ratio, load, True, None, 0.0)
