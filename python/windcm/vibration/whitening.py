"""Whitening: taking the overall shape out of a spectrum."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windcm._base.checks import Floats, as_signal
from windcm._core.fft import irfft, rfft
from windcm.vibration.interpolation import straight_lines
from windcm.vibration.medians import window_medians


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
    near, windows = _near_windows(half)
    padded = np.concatenate([amplitudes[: 3 * half], [0, np.inf]], dtype=amplitudes.dtype)
    low = window_medians(padded.take(windows), 2 * half + 1, 2 * half + 1)
    rest = window_medians(amplitudes[half:], 2 * half + 1, half)
    # Below rounding error there is no background to measure.
    least = np.finfo(amplitudes.dtype).eps * amplitudes.max()
    logs = np.log(np.maximum(np.concatenate([low, rest]), least))
    background = np.full_like(amplitudes, logs[-1])
    start, stop = 2 * half, (1 + len(rest)) * half
    background[:start] = np.interp(np.arange(start), [*near, start], logs[: len(near) + 1])
    background[start:stop] = straight_lines(logs[len(near) :], half)
    return amplitudes / np.exp(background)


@lru_cache(maxsize=8)
def _near_windows(half: int) -> tuple[list[int], NDArray[np.intp]]:
    """Where the shrinking windows are centered, and their lines end to end.

    Each is filled up to the full width with as many -2 as -1, which stand for zero and infinity.
    """
    centers = np.geomspace(1, 2 * half, 4 * half.bit_length(), endpoint=False)
    near, away = np.unique(centers.astype(int))[:, None], np.arange(-half, half + 1)
    lines = np.where(abs(away) <= near // 2, near + away, np.where(away < 0, -2, -1))
    return near.ravel().tolist(), lines.ravel()
