"""The envelope of a signal, and the spectrum of a band's envelope."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windcm import _core
from windcm._base.checks import Floats, as_signal, positive
from windcm._core.calls import kernel_signal, map_parts

# Envelope samples for each bin of the band. Two would hold the squared envelope exactly; the
# modulus reaches further, and with three its aliases stay about 30 dB below a noise band's level.
_OVERSAMPLING = 3
_MIN_ENVELOPE_SAMPLES = 32
# A band edge this close to a bin, in bins, takes it in, whichever way the division rounded.
_EDGE_TOLERANCE = 1e-6


class EnvelopeSpectrum(NamedTuple):
    """Frequencies in Hz, and peak amplitudes in the signal's unit."""

    frequencies: Floats
    amplitudes: Floats


def envelope(signal: ArrayLike, *, threads: int | None = None) -> Floats:
    """The modulus of the analytic signal, along the last axis: `abs(scipy.signal.hilbert(x))`.

    Rows are shared among `threads`, by default one for each core. The result is the same for any.
    """
    samples = kernel_signal(signal, batch=True)
    return _by_rows(_core.kernels.envelope, samples, samples.shape[-1], threads)


def envelope_spectrum(
    signal: ArrayLike,
    rate: float,
    band: Sequence[float] | None = None,
    *,
    threads: int | None = None,
) -> EnvelopeSpectrum:
    """The spectrum of the envelope of the band `(low, high)` Hz, along the last axis.

    The envelope loses its mean and gets a Hann window, so a carrier `1 + m cos(2πft)` shows a line
    of height `m` at `f`. Lines are `rate / samples` apart and reach at least the band's width.
    Without a band, the whole signal is used. The signal's own mean never counts. Rows are shared
    among `threads`, as in `envelope`.
    """
    samples = kernel_signal(signal, batch=True)
    rate = positive(rate, "rate")
    n = samples.shape[-1]
    if n < 2:
        raise ValueError("signal must have at least 2 samples for a spectrum, got 1")
    bins = (1, n // 2, n) if band is None else band_bins(band, n, rate)
    kernel = partial(_core.kernels.envelope_spectrum, band=bins)
    amplitudes = _by_rows(kernel, samples, bins[2] // 2 + 1, threads)
    frequencies = np.arange(amplitudes.shape[-1], dtype=np.float64) * (rate / n)
    return EnvelopeSpectrum(frequencies.astype(samples.dtype, copy=False), amplitudes)


def _by_rows(
    kernel: Callable[[Floats, Floats], None], samples: Floats, width: int, threads: int | None
) -> Floats:
    """The `width` values that the kernel writes for each row."""
    rows = samples.reshape(-1, samples.shape[-1])
    out = np.empty((len(rows), width), rows.dtype)
    try:
        map_parts(lambda part: kernel(rows[part], out[part]), len(rows), rows.size, threads)
    except ValueError:
        as_signal(samples, batch=True)  # If a value is not finite, this says which.
        raise
    return out.reshape(*samples.shape[:-1], width)


def band_bins(band: Sequence[float], n: int, rate: float) -> tuple[int, int, int]:
    """A band's first bin, its number of bins, and the size of its envelope. Both edges count."""
    try:
        low, high = map(float, () if isinstance(band, str | bytes) else band)
    except (TypeError, ValueError):
        raise ValueError(f"a band must be two frequencies (low, high), got {band!r}") from None
    if not 0 <= low < high <= rate / 2 * (1 + 1e-12):
        raise ValueError(
            f"a band must have 0 <= low < high <= {rate / 2:g} Hz (half the rate), "
            f"got ({low:g}, {high:g})"
        )
    first = max(1, math.ceil(low / rate * n - _EDGE_TOLERANCE))
    n_bins = min(n // 2, math.floor(high / rate * n + _EDGE_TOLERANCE)) - first + 1
    if n_bins < 1:
        raise ValueError(
            f"the band ({low:g}, {high:g}) Hz holds no frequency of a signal whose frequencies are "
            f"{rate / n:g} Hz apart; widen the band or give a longer signal"
        )
    size = max(_OVERSAMPLING * n_bins, _MIN_ENVELOPE_SAMPLES)
    return first, n_bins, _core.kernels.fast_size(size)
