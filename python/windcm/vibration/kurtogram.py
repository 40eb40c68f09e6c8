"""The kurtogram: in which band a signal is most impulsive."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windcm._base.checks import Floats, as_signal, positive

# Into how many bands each level splits the spectrum. Narrower bands would not hold the few fault
# harmonics that an envelope spectrum needs.
_SPLITS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)
# The kurtosis of n samples of noise scatters by 2/sqrt(n): with fewer, chance picks the band.
_FEWEST_SAMPLES = 128
# The jump from a recording's end to its start would count as an impact. This share of each end is
# faded, and left out of the kurtosis.
_FADED_ENDS = 0.03
# This share of each side of a band is sloped, since a sharp edge makes impacts ring.
_SLOPED_EDGES = 0.15
# A band 100 dB below the whole signal holds only leakage and rounding error.
_EMPTY_POWER = 1e-10


class Kurtogram(NamedTuple):
    """The most impulsive `band`, and the `kurtosis` of each of the `bands` (lo, hi) in Hz.

    The kurtosis is that of the complex envelope: 0 for Gaussian noise, -1 for a tone, and NaN for
    an empty band.
    """

    band: tuple[float, float]
    bands: Floats
    kurtosis: Floats


def kurtogram(signal: ArrayLike, rate: float) -> Kurtogram:
    """Spectral kurtosis in half-overlapping bands of many widths, after Antoni's kurtogram."""
    from scipy.fft import ifft, next_fast_len, rfft

    samples, rate = as_signal(signal), positive(rate, "rate")
    if len(samples) < 2 * _FEWEST_SAMPLES:
        raise ValueError(
            f"a kurtogram needs at least {2 * _FEWEST_SAMPLES} samples, got {len(samples)}"
        )
    if samples.min() == samples.max():
        raise ValueError("signal is flat, so it has no impulsive band")
    centered = samples - samples.mean()
    centered /= np.abs(centered).max()
    size = next_fast_len(len(samples), real=True)
    lines = rfft(centered * _fade(len(samples), _FADED_ENDS, samples), size, norm="forward")
    empty = _EMPTY_POWER * np.mean(centered**2)
    bands, kurtosis = [], []
    for split in _SPLITS:
        width = size // (2 * split)
        if width < _FEWEST_SAMPLES:
            break
        starts = np.arange(2 * split - 1) * size // (4 * split)
        rows = np.lib.stride_tricks.sliding_window_view(lines, width)[starts]
        rows *= _fade(width, _SLOPED_EDGES, samples)
        envelopes = ifft(rows, next_fast_len(width), norm="forward", overwrite_x=True)
        span = envelopes.shape[1] * len(samples) / size
        power = np.abs(envelopes[:, round(span * _FADED_ENDS) : round(span * (1 - _FADED_ENDS))])
        power *= power
        mean = power.mean(axis=1)
        kurtosis.append((power * power).mean(axis=1) / np.where(mean > empty, mean, np.nan) ** 2)
        bands.append((np.arange(2 * split - 1)[:, None] + [0, 2]) / (4 * split) * rate)
    edges, excess = np.concatenate(bands), np.concatenate(kurtosis) - 2
    lo, hi = edges[np.nan_to_num(excess, nan=-np.inf).argmax()].tolist()
    return Kurtogram((lo, hi), edges.astype(samples.dtype), excess)


def _fade(size: int, share: float, like: Floats) -> Floats:
    """Ones, with a raised-cosine slope over `share` of each end."""
    window = np.ones(size, like.dtype)
    length = round(share * size)
    window[:length] = np.sin(np.arange(0.5, length) * (np.pi / 2 / length)) ** 2
    return window * window[::-1]
