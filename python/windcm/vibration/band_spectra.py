"""Envelope spectra of several bands, by shaft order, and each line's height over the noise."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from windcm import _core
from windcm._base.checks import Floats, as_signal
from windcm._core.fft import irfft, rfft
from windcm.vibration.curves import CLEAR_LINE, from_spectrum, roomy_size, running_median
from windcm.vibration.envelope import band_bins
from windcm.vibration.rotation import Rotation, speed_range

Band = tuple[float, float]

# Octave bands, as shares of the Nyquist frequency. The upper ones, where bearings ring, overlap by
# half so that no resonance falls on an edge.
_BAND_TOPS = (2**-4, 2**-3, 2**-2.5, 2**-2, 2**-1.5, 2**-1, 2**-0.5, 1.0)
# The spectra have this many points to a bin, so that a line between two bins loses little.
POINTS_PER_BIN = 2
# Widths of the running medians that give the noise floor, in bins. The narrow one follows the
# hump that gusts put at the lowest orders.
_FLOOR_BINS, _LOW_FLOOR_BINS = 80, 20
# Power more than 60 dB below the highest line is window leakage, however quiet the signal.
_DYNAMIC_RANGE = 1e-6


def default_bands(rate: float) -> list[Band]:
    return [(top * rate / 4, top * rate / 2) for top in _BAND_TOPS]


@dataclass(frozen=True)
class BandSpectra:
    """Two kinds of spectra for each band; point `i` is at order `i / POINTS_PER_BIN / revolutions`.

    Kind 0 is the envelope's spectrum after tones are cut down. Otherwise two tones in one band
    would beat at their difference, which can lie on a fault order. Kind 1 is the squared envelope's
    spectrum with the tones kept. It is needed because impacts without slip are a comb of tones too,
    which kind 0 weakens. In kind 1, impacts have harmonics and a beat has none.
    """

    revolutions: float
    scale: float
    scaled: Floats  # (kind, band, point): amplitudes of the signal divided by `scale`.
    contrast: Floats  # The same shape: power over the local noise, which averages 1.
    means: Floats | None = None  # Of each band's envelope of kind 0, scaled alike.

    @property
    def orders(self) -> Floats:
        return np.arange(self.contrast.shape[-1]) / (POINTS_PER_BIN * self.revolutions)

    def amplitudes(self, band: int) -> Floats:
        """One band's spectrum of kind 0, in the signal's unit."""
        return self.scaled[0, band].astype(np.float64) * self.scale

    def depth(self, band: int, order: float) -> float:
        """The share of its mean by which one band's envelope of kind 0 swings at `order`."""
        point = round(order * POINTS_PER_BIN * self.revolutions)
        mean = math.nan if self.means is None else max(float(self.means[band]), 1e-35)
        return float(self.scaled[0, band, point]) / mean


def band_spectra(
    signal: Floats, rate: float, rotation: Rotation, bands: list[Band], max_order: float
) -> BandSpectra:
    scale = float(max(signal.max(), -signal.min())) or 1.0
    if not math.isfinite(scale):
        as_signal(signal)  # This says which value is at fault.
    unit = (signal / scale).astype(np.float32, copy=False)
    unit -= unit.mean()
    unit *= _taper(len(unit))
    bins = math.ceil(max_order * rotation.revolutions) + _FLOOR_BINS
    by_angle = _at_equal_angles(unit, rate, rotation, bands, bins)
    window = _hann(by_angle.shape[1])
    means = by_angle @ window * (2 / len(window))
    by_angle -= means[:, None]
    by_angle *= window * np.float32(4 / len(window))
    spectra = rfft(by_angle, POINTS_PER_BIN * len(window))[:, : POINTS_PER_BIN * bins]
    amplitudes, shape = np.abs(spectra), (2, len(bands), -1)
    scaled, contrast = amplitudes.reshape(shape), _contrast(amplitudes).reshape(shape)
    return BandSpectra(rotation.revolutions, scale, scaled, contrast, means[: len(bands)])


def stored_spectra(amplitudes: Floats, revolutions: float, max_order: float) -> BandSpectra:
    """Wrap a stored spectrum, with line `i` at order `i / revolutions`, as a single band."""
    scale = float(amplitudes.max()) or 1.0
    bins = math.ceil(max_order * revolutions) + _FLOOR_BINS
    points = np.arange(POINTS_PER_BIN * bins) / POINTS_PER_BIN
    # Extend the spectrum at its last level, so that a harmonic beyond its end counts as noise.
    beyond = np.median(amplitudes[-_FLOOR_BINS:])
    between = np.interp(points, np.arange(len(amplitudes)), amplitudes, right=beyond) / scale
    heights = between.astype(np.float32)[None]
    contrast = _contrast(heights)
    return BandSpectra(
        revolutions, scale, np.stack([heights, heights**2]), np.stack([contrast] * 2)
    )


@lru_cache(maxsize=32)
def _hann(size: int) -> Floats:
    return np.hanning(size + 1)[:-1].astype(np.float32)


@lru_cache(maxsize=4)
def _taper(size: int) -> Floats:
    """A window that fades both ends, so that a strong tone does not leak into other bins."""
    ramp = np.minimum(np.arange(size), np.arange(size)[::-1]) / (0.05 * size)
    return (np.sin(np.pi / 2 * ramp.clip(max=1)) ** 2).astype(np.float32)


def _cut_tones(spectrum: NDArray[np.complexfloating]) -> None:
    """Pre-whiten the tones alone. Flattening the resonances too would hide early faults."""
    magnitude = np.abs(spectrum)
    width = min(max(64, len(magnitude) // 128), len(magnitude))
    limit = CLEAR_LINE * running_median(magnitude[None], width, width)[0]
    tones = np.flatnonzero(magnitude > limit)
    spectrum[tones] *= limit[tones] / magnitude[tones]


@lru_cache(maxsize=8)
def _band_bins(bands: tuple[Band, ...], size: int, rate: float) -> list[tuple[int, int, int]]:
    return [band_bins(band, size, rate) for band in bands]


def _envelope_bins(
    signal: Floats, rate: float, bands: list[Band], kept: int
) -> NDArray[np.complex64]:
    """The lowest bins of each band's envelope with tones cut down, then of each squared one."""
    whole = _band_bins(tuple((low, high) for low, high in bands), len(signal), rate)
    # A squared envelope holds no frequency above its band's width. So a shorter transform will do:
    # at this size, aliases fall above the bins that are kept.
    short = [
        (first, width, min(size, roomy_size(max(width, kept) + kept)))
        for first, width, size in whole
    ]
    spectrum = rfft(signal, norm="forward")
    spectrum[1 : (len(signal) + 1) // 2] *= 2
    low = np.empty((2 * len(bands), kept), np.complex64)
    parts, out = spectrum.view(np.float32), low.view(np.float32)
    _core.kernels.envelope_bins(parts, out[len(bands) :], short, True)
    _cut_tones(spectrum)
    _core.kernels.envelope_bins(parts, out[: len(bands)], whole, False)
    return low


def _at_equal_angles(
    signal: Floats, rate: float, rotation: Rotation, bands: list[Band], bins: int
) -> Floats:
    """Resample the envelopes at equal steps of angle, just finely enough for `bins` bins."""
    duration = len(signal) / rate
    steady = rotation.is_steady and math.isclose(rotation.times[1] - rotation.times[0], duration)
    slowest, fastest = speed_range(rotation)
    kept = bins if steady else math.ceil(bins * fastest * duration / rotation.revolutions)
    low = _envelope_bins(signal, rate, bands, kept)
    if steady:
        return irfft(low, roomy_size(2 * kept), norm="forward")
    # Where the shaft is slowest, the highest frequency kept must not alias into the `bins`.
    steps = roomy_size(bins + math.ceil(kept * rotation.revolutions / (slowest * duration)))
    times = rotation.times_at(np.arange(steps) * (rotation.revolutions / steps))
    return from_spectrum(low, times / duration, degree=3)


def _contrast(amplitudes: Floats) -> Floats:
    """The power at each point, divided by the local noise floor."""
    power = amplitudes**2
    bins = power[:, ::POINTS_PER_BIN].copy()
    floor = running_median(bins, _FLOOR_BINS, _FLOOR_BINS // 4)
    low = slice(0, _FLOOR_BINS // 2)
    narrow = running_median(bins[:, :_FLOOR_BINS], _LOW_FLOOR_BINS, _LOW_FLOOR_BINS // 4)
    floor[:, low] = np.maximum(floor[:, low], narrow[:, low])
    floor /= math.log(2)  # The mean of exponential noise, from its median.
    np.maximum(floor, _DYNAMIC_RANGE * power.max(axis=1, keepdims=True) + 1e-35, out=floor)
    for point in range(POINTS_PER_BIN):
        power[:, point::POINTS_PER_BIN] /= floor
    return power
