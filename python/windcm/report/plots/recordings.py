"""An alarm's recordings, and their spectra."""

import math
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np
from scipy import fft

from windcm._base.checks import Floats
from windcm.farm.farm import Farm
from windcm.farm.watched import Sensor
from windcm.pipeline.kept.choice import Choice, choose_for
from windcm.pipeline.kept.copies import Copy, Shot, unpacked
from windcm.pipeline.kept.shelf import Shelf
from windcm.pipeline.workers.tasks import Chain, Workers
from windcm.report.plots.figures import NoPlot
from windcm.report.plots.history import Case, epochs_of
from windcm.sources.measurement import Measurement
from windcm.store.store import Series
from windcm.vibration.angular_speed import angular_speed_spectrum
from windcm.vibration.band_spectra import Band, band_spectra
from windcm.vibration.rotation import Rotation
from windcm.vibration.tracking import spectrum_by_angle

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


class Recordings:
    """Those that show one alarm on one sensor. If one cannot be had, `NoPlot` says why."""

    def __init__(self, case: Case, farm: Farm, sensor: str) -> None:
        alarm, store = case.alarm, case.store
        self._shelf = shelf = Shelf(farm, store, epochs_of(case.judged, alarm.turbine, sensor))
        self._choice: Choice = store.choices(alarm.turbine, sensor).get(alarm.id, {})

        def from_files() -> Chain:
            self._choice = yield from choose_for(alarm, shelf)

        if not self._choice.get("times"):  # As in a store of a release that kept no copies.
            Workers().run([from_files()])
        times = self._choice["times"]
        tables = [(series, store.scores_at(series, times)) for series in shelf.epochs]
        shots = [Shot(series, own, row) for series, own in tables for row in range(len(own))]
        self.shots = [shot for shot in shots if shot.time in times]  # In time order.

    @property
    def now(self) -> Shot:
        return self._shot(self._choice["now"])

    @property
    def before(self) -> Shot:
        return self._shot(self._choice["before"])

    def _shot(self, time: int | str) -> Shot:
        if isinstance(time, str):
            raise NoPlot(time)
        return next(shot for shot in self.shots if shot.time == time)

    def sensor(self, series: Series) -> Sensor:
        if sensor := self._shelf.settings[series.id]:
            return sensor
        raise NoPlot("the sensor's settings have changed since its files were read")

    def copy(self, shot: Shot) -> Copy:
        kept = self._shelf.store.kept_copy(shot.series.id, shot.time)
        return unpacked(kept or self._shelf.fetched[shot.time][1])

    def measurement(self, shot: Shot) -> Measurement:
        return self.copy(shot).measurement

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
