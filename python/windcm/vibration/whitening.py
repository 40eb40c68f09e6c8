"""Whitening: taking the overall shape out of a spectrum."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from windcm._checks import Floats, as_signal
from windcm._core.fft import irfft, rfft


def prewhiten(signal: ArrayLike) -> Floats:
    """Cepstral pre-whitening: give every frequency the same amplitude and keep its phase.

    This equals zeroing the real cepstrum. Gear tones and resonances go, and the timing of impacts
    stays. The result has mean 0 and RMS 1; a flat signal gives zeros.
    """
    samples = as_signal(signal)
    if samples.min() == samples.max():
        return np.zeros_like(samples)
    centered = samples - samples.mean()
    lines = rfft(centered / np.abs(centered).max())
    lines[0] = 0
    sizes = np.abs(lines)
    # Lines that are only rounding error have no phase worth keeping.
    white = irfft(lines / np.maximum(sizes, np.finfo(sizes.dtype).eps * sizes.max()), len(samples))
    return white / white.std()


def over_background(amplitudes: Floats, half_width: int) -> Floats:
    """A spectrum divided by its running median over `half_width` lines to each side.

    The median is taken at steps of `half_width` and interpolated. Towards zero frequency, where
    spectra are steep, its window shrinks so as to stay centered.
    """
    size = len(amplitudes)
    half = max(1, min(half_width, (size - 1) // 3))
    if size < 4 or not amplitudes.any():
        return np.ones_like(amplitudes)
    near = np.unique(np.geomspace(1, 2 * half, 4 * half.bit_length(), endpoint=False).astype(int))
    low = [np.median(amplitudes[line - line // 2 : line + line // 2 + 1]) for line in near]
    rest = np.median(sliding_window_view(amplitudes[half:], 2 * half + 1)[::half], axis=1)
    centers = np.append(near, half * (2 + np.arange(len(rest))))
    # Below rounding error there is no background to measure.
    medians = np.maximum(np.append(low, rest), np.finfo(amplitudes.dtype).eps * amplitudes.max())
    background = np.exp(np.interp(np.arange(size), centers, np.log(medians)))
    return (amplitudes / background).astype(amplitudes.dtype)
