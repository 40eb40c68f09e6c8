"""Recordings read again for the plots, since the store keeps neither waveforms nor spectra."""

import math
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np
from scipy import fft

from windcm._base.checks import Floats
from windcm.detectors.scores import Scores
from windcm.farm.farm import Farm
from windcm.farm.watched import Sensor, with_stored_defaults
from windcm.report.plots.figures import NoPlot
from windcm.sources.files import File
from windcm.sources.measurement import Measurement, measured, with_refined_speed
from windcm.sources.memory import MEMORY
from windcm.sources.source import Entry, describe
from windcm.store.store import Series, Store
from windcm.vibration.angular_speed import angular_speed_spectrum
from windcm.vibration.band_spectra import Band, band_spectra
from windcm.vibration.rotation import Rotation
from windcm.vibration.tracking import spectrum_by_angle

# One report reads no more than this, in bytes, however large its files.
_MOST_READ = 2**30
_KEPT = 4  # Measurements in memory: an alarm's plots share their first few.
_DENSITY_POINTS = 400


class Kind(Enum):
    """Each kind of spectrum has a name for its heights, and a template for their unit."""

    ENVELOPE = "Envelope amplitude", "{unit}"
    SQUARED_ENVELOPE = "Squared envelope", "{squared}"  # With its tones kept; see `BandSpectra`.
    AMPLITUDE = "Amplitude", "dB of {unit}"
    DENSITY = "Density", "dB of {unit}/√Hz"
    ANGULAR_SPEED = "Speed variation", "times the background"


@dataclass(frozen=True)
class View:
    """Which spectrum is wanted: from `low` to `high`, in orders of the reference shaft or in Hz."""

    kind: Kind
    in_orders: bool = False
    low: float = 0.0
    high: float = math.inf
    band: Band = (0.0, 0.0)  # Of an envelope, in Hz.


class Spectrum(NamedTuple):
    x: Floats
    heights: Floats


@dataclass(frozen=True)
class Shot:
    """One recording, as the store knows it."""

    series: Series
    scores: Scores
    row: int

    @property
    def time(self) -> int:
        return int(self.scores.time[self.row])

    @property
    def rpm(self) -> float:
        return float(self.scores.rpm[self.row])

    def value(self, column: int | None) -> float:
        return math.nan if column is None else float(self.scores.value[self.row, column])


class Recordings:
    """Reads recordings from their files. If one cannot be read, `NoPlot` says why."""

    def __init__(self, store: Store, farm: Farm | str) -> None:
        """If the farm file could not be loaded, `farm` is the reason."""
        self.store, self._farm = store, farm
        self._allowance = _MOST_READ
        self._sensors: dict[int, Sensor] = {}
        self._kept: dict[tuple[int, int], Measurement] = {}

    @property
    def farm(self) -> Farm:
        if isinstance(self._farm, str):
            raise NoPlot(self._farm)
        return self._farm

    def sensor(self, series: Series) -> Sensor:
        """The settings with which the series was read."""
        if series.id not in self._sensors:
            layout, tables = series.layout, self.store.scada_tables(series.turbine)
            epochs = self.farm.epochs(series.turbine, layout.sensor, tables)
            own = (
                with_stored_defaults(e, series.settings) for e in epochs if e.start == layout.start
            )
            fitting = [sensor for sensor in own if sensor.fingerprint == series.fingerprint]
            if not fitting:
                raise NoPlot("the sensor's settings have changed since its files were read")
            self._sensors[series.id] = fitting[0]
        return self._sensors[series.id]

    def file(self, shot: Shot) -> File:
        """Its file, if that still holds what the monitor read."""
        known = self.store.file_at(shot.series.turbine, shot.series.layout.sensor, shot.time)
        if known is None:
            raise NoPlot("the store does not name the recording's file")
        if (name := known[0]).startswith(MEMORY):
            raise NoPlot("recordings that are handed over in memory are not kept")
        file = File(self.farm.root, Entry(name, 0, 0))
        try:
            if (size := file.path.stat().st_size) > self._allowance:
                raise NoPlot("this report has read as much as it may; use windcm.plot_alarm")
            self._allowance -= size
            if file.digest() != known[1]:
                raise NoPlot(f"{name} has changed since it was read")
        except FileNotFoundError:
            raise NoPlot(f"{name} is gone") from None
        except OSError as error:
            raise NoPlot(f"{name} {describe(error)}") from None
        return file

    def measurement(self, shot: Shot, refined: bool = True) -> Measurement:
        """The recording. If `refined`, it is cut and its speed refined, as for the detectors."""
        key = shot.series.id, shot.time
        if refined and key in self._kept:
            return self._kept[key]
        sensor = self.sensor(shot.series)
        file, rpm = self.file(shot), shot.rpm / sensor.speed_ratio
        measurement = measured(file.signal(sensor), shot.time, sensor, rpm, math.nan)
        if not refined or sensor.kind != "waveform":
            return measurement
        duration = float(shot.scores.duration[shot.row])
        if measurement.duration > 1.01 * duration:
            measurement = measurement.cut(duration)
        if len(self._kept) == _KEPT:
            del self._kept[next(iter(self._kept))]
        self._kept[key] = with_refined_speed(measurement, sensor)
        return self._kept[key]

    def spectrum(self, shot: Shot, view: View) -> Spectrum:
        """Every spectrum that the report shows comes from here."""
        x, heights = _spectrum(self.measurement(shot), self.sensor(shot.series), view)
        inside = (x >= view.low) & (x <= view.high)
        if np.count_nonzero(inside) < 3:
            raise NoPlot("the recording is too short for this spectrum")
        return Spectrum(x[inside], heights[inside])


def _spectrum(measurement: Measurement, sensor: Sensor, view: View) -> tuple[Floats, Floats]:
    samples, rate = measurement.samples, measurement.rate
    if encoder := sensor.source.encoder:
        speed = angular_speed_spectrum(
            samples, encoder.pulses_per_rev, clock_rate=encoder.clock_rate
        )
        return speed.orders / sensor.speed_ratio, speed.amplitudes
    if view.kind == Kind.DENSITY and not measurement.axis:
        return _density(samples, rate)
    # At one turn a second, orders are Hz.
    rotation = measurement.rotation if view.in_orders else Rotation.steady(60, measurement.duration)
    if rotation is None:
        raise NoPlot("the recording's speed is not known")
    if measurement.axis:  # The file holds a spectrum already.
        return np.arange(len(samples)) / rotation.revolutions, samples
    if view.kind == Kind.AMPLITUDE:
        return spectrum_by_angle(samples, rate, rotation, view.high, padding=2)
    band = view.band[0], min(view.band[1], rate / 2)
    spectra = band_spectra(samples, rate, rotation, [band], view.high)
    if view.kind == Kind.ENVELOPE:
        return spectra.orders, spectra.amplitudes(0)
    return spectra.orders, spectra.scaled[1, 0].astype(np.float64) * spectra.scale**2


def _density(samples: Floats, rate: float) -> tuple[Floats, Floats]:
    """The root of the power spectral density, averaged over neighboring lines."""
    window = np.hanning(len(samples))
    power = abs(fft.rfft((samples - samples.mean()) * window)[1:]) ** 2
    width = max(len(power) // _DENSITY_POINTS, 4)
    means = power[: len(power) // width * width].reshape(-1, width).mean(axis=1)
    centers = (width * np.arange(len(means)) + (width + 1) / 2) * rate / len(samples)
    return centers, np.sqrt(2 * means / (rate * (window @ window)))
