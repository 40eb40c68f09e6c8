"""Order tracking: vibration against shaft angle instead of time."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windcm import _core
from windcm._base.checks import Floats, as_signal, count, positive
from windcm._core.fft import hann, irfft, rfft
from windcm.vibration.curves import from_spectrum
from windcm.vibration.rotation import Rotation, given_rotation, speed_range

# The resampling filter is flat to this share of the lower Nyquist frequency, as in an analyzer
# that samples at 2.56 times its range. Its length and shape reach 80 dB at the Nyquist frequency.
PASSBAND = 0.8
_FILTER_HALF_LENGTH = 25
_KAISER_BETA = 8.0
# Where only a spectrum is wanted, what lies above its band fades out over this share of the band.
_FADE = 0.15
# With this many revolutions, cutting to whole ones loses under a tenth of the recording.
_FEWEST_TURNS_TO_CUT = 10
# Unbalance and misalignment: the shaft orders that say nothing about teeth.
_SHAFT_ORDERS = 2


class TrackedSignal(NamedTuple):
    """Samples at equal steps of shaft angle."""

    samples: Floats
    samples_per_rev: int


class OrderSpectrum(NamedTuple):
    """Peak amplitudes, in the signal's unit, at multiples of shaft speed."""

    orders: Floats
    amplitudes: Floats


class SynchronousAverage(NamedTuple):
    """One revolution, averaged over `revolutions`.

    `residual` lacks the mean, shaft orders 1 and 2 and the mesh harmonics. `difference` lacks the
    mesh harmonics' first sidebands too.
    """

    average: Floats
    residual: Floats
    difference: Floats
    revolutions: int


def order_track(
    signal: ArrayLike,
    rate: float,
    pulse_times: ArrayLike,
    pulses_per_rev: float = 1,
    samples_per_rev: int | None = None,
) -> TrackedSignal:
    """Resample at equal shaft angles, from the first tacho pulse to the last.

    `pulse_times` are in seconds from the first sample. Orders above half of `samples_per_rev` are
    filtered out; by default it is large enough to keep them all.
    """
    samples, rate = as_signal(signal), positive(rate, "rate")
    rotation = Rotation.from_pulses(pulse_times, pulses_per_rev, len(samples) / rate)
    return resample_by_angle(samples, rate, rotation, samples_per_rev)


def order_spectrum(
    signal: ArrayLike,
    rate: float,
    *,
    rpm: float | None = None,
    pulse_times: ArrayLike | None = None,
    pulses_per_rev: float = 1,
) -> OrderSpectrum:
    """Hann-windowed amplitude spectrum against shaft order, from `rpm` or from `pulse_times`."""
    samples, rate = as_signal(signal), positive(rate, "rate")
    rotation = given_rotation(len(samples) / rate, rpm, pulse_times, pulses_per_rev)
    return spectrum_by_angle(samples, rate, rotation)


def synchronous_average(
    signal: ArrayLike,
    rate: float,
    *,
    rpm: float | None = None,
    pulse_times: ArrayLike | None = None,
    pulses_per_rev: float = 1,
    ratio: float = 1.0,
    teeth: int | Sequence[int] = (),
    samples_per_rev: int | None = None,
) -> SynchronousAverage:
    """Time-synchronous average for a shaft that turns `ratio` times as fast as the measured one.

    `teeth` are the tooth counts of the wheels on that shaft.
    """
    samples, rate = as_signal(signal), positive(rate, "rate")
    rotation = given_rotation(len(samples) / rate, rpm, pulse_times, pulses_per_rev).geared(ratio)
    meshes = [count(number, "teeth") for number in np.ravel(teeth).tolist()]
    if _floor(rotation.revolutions) < 1:
        raise ValueError(
            f"the shaft makes only {rotation.revolutions:.2g} of a revolution in this recording; "
            "an average needs at least one"
        )
    tracked, per_rev = resample_by_angle(samples, rate, rotation, samples_per_rev)
    revolutions = len(tracked) // per_rev
    average = tracked[: revolutions * per_rev].reshape(revolutions, per_rev).mean(axis=0)
    lines = rfft(average)
    lines[: _SHAFT_ORDERS + 1] = 0
    for mesh in meshes:
        lines[::mesh] = 0
    residual = irfft(lines, per_rev)
    for mesh in meshes:
        lines[mesh - 1 :: mesh] = lines[mesh + 1 :: mesh] = 0
    return SynchronousAverage(average, residual, irfft(lines, per_rev), revolutions)


def resample_by_angle(
    samples: Floats, rate: float, rotation: Rotation, samples_per_rev: int | None = None
) -> TrackedSignal:
    """`order_track` for a checked signal and a known rotation."""
    from scipy.ndimage import map_coordinates

    _check_span(len(samples), rate, rotation)
    slowest, fastest = speed_range(rotation)
    if samples_per_rev is None:
        samples_per_rev = _core.kernels.fast_size(math.ceil(rate / slowest))
    per_rev = count(samples_per_rev, "samples_per_rev", minimum=2)
    size = _tracked_size(rotation, per_rev)
    # The spline is accurate up to half the Nyquist frequency: bring the wanted band there.
    down = int(rate / (2 * per_rev * fastest))
    up, down = (1, down) if down else (2, 1)
    prepared = _change_rate(samples, up, down)
    # The last filter works in angle, so that it cuts at one order whatever the speed.
    oversampling = math.ceil(rate / down / (slowest * per_rev))
    times = rotation.times_at(np.arange(size * oversampling) / (per_rev * oversampling))
    fine = map_coordinates(prepared, [times * (rate * up / down)], order=5, mode="mirror")
    return TrackedSignal(_change_rate(fine, 1, oversampling), per_rev)


def orders_by_angle(
    samples: Floats, rate: float, rotation: Rotation, highest_order: float
) -> TrackedSignal:
    """Like `resample_by_angle` and far quicker, for a windowed spectrum up to `highest_order`.

    The mean is removed. Higher orders, and the first and last samples, are not accurate.
    """
    slowest, fastest = speed_range(rotation)
    per_rev = _core.kernels.fast_size(max(2, math.ceil(2 * highest_order / PASSBAND)))
    if per_rev >= 60 * rate / rotation.rpm:
        per_rev = _core.kernels.fast_size(math.ceil(rate / slowest))
    size = _tracked_size(rotation, per_rev)
    passed = highest_order * fastest
    stopped = min((1 + _FADE) * passed, rate / 2)
    # Nothing that is left may alias into the band, even where the shaft is slowest.
    oversampling = math.ceil((highest_order + stopped / slowest) / per_rev)
    per_rev, size = oversampling * per_rev, oversampling * size

    padded = _core.kernels.fast_size(len(samples))
    period = padded / rate
    spectrum = rfft(samples - samples.sum() / len(samples), padded, norm="forward")
    bins = spectrum[: int(stopped * period) + 1]
    fading = bins[math.ceil(passed * period) + 1 :]
    fading *= hann(2 * len(fading), samples.dtype)[len(fading) :]
    bins[(padded + 1) // 2 :] /= 2  # In the longer transform, a Nyquist bin gets a mirror image.
    times = rotation.times_at(np.arange(float(size)) / per_rev)
    return TrackedSignal(from_spectrum(bins, times / period, degree=5), per_rev)


def spectrum_by_angle(
    samples: Floats,
    rate: float,
    rotation: Rotation,
    highest_order: float | None = None,
    padding: int = 1,
) -> OrderSpectrum:
    """`order_spectrum` for a checked signal and a known rotation.

    Giving the `highest_order` needed saves time. `padding` is the number of points per line.
    """
    _check_span(len(samples), rate, rotation)
    per_rev = 60 * rate / rotation.rpm
    highest = min(per_rev / 2, highest_order or math.inf)
    if rotation.is_steady:
        samples = samples[round(rotation.times[0] * rate) : round(rotation.times[1] * rate)]
    else:
        samples, per_rev = orders_by_angle(samples, rate, rotation, highest)
    if padding == 1 and rotation.revolutions >= _FEWEST_TURNS_TO_CUT:
        # Whole revolutions put each shaft harmonic on a line, where its amplitude is exact.
        samples = samples[: round(_floor(rotation.revolutions) * per_rev)]
    size = len(samples)
    window = hann(size, samples.dtype)
    padded = size if padding == 1 else _core.kernels.fast_size(padding * size)
    lines = rfft((samples - samples.sum() / size) * window, padded)
    amplitudes = np.abs(lines[: _floor(highest * padded / per_rev) + 1])
    amplitudes *= 2 / window.sum()
    orders = np.arange(len(amplitudes), dtype=samples.dtype) * float(per_rev / padded)
    return OrderSpectrum(orders, amplitudes)


def _check_span(size: int, rate: float, rotation: Rotation) -> None:
    if size < 2:
        raise ValueError("signal must have at least 2 samples")
    start, end = rotation.times[0], rotation.times[-1]
    if start < 0 or end * rate > size + 1:
        raise ValueError(
            f"the rotation runs from {start:.4g} to {end:.4g} s, "
            f"but the recording lasts {size / rate:.4g} s"
        )


def _tracked_size(rotation: Rotation, per_rev: int) -> int:
    size = _floor(rotation.revolutions * per_rev)
    if min(size, per_rev) < 2:
        raise ValueError(
            f"{rotation.revolutions:.3g} revolutions at {per_rev} samples each are too few to track"
        )
    return size


def _floor(value: float) -> int:
    """Rounded down, unless only rounding error keeps it below a whole number."""
    return int(value * (1 + 1e-12))


def _change_rate(samples: Floats, up: int, down: int) -> Floats:
    if up == down:
        return samples
    from scipy.signal import firwin, resample_poly

    factor = max(up, down)
    taps = firwin(
        2 * _FILTER_HALF_LENGTH * factor + 1,
        (1 + PASSBAND) / (2 * factor),
        window=("kaiser", _KAISER_BETA),
    )
    # Odd reflection continues a wave best, but would pin a decimated end to one raw sample.
    ends = "antireflect" if up > down else "reflect"
    return resample_poly(samples, up, down, window=taps.astype(samples.dtype), padtype=ends)
