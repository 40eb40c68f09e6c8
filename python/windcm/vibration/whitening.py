"""Whitening: taking the overall shape out of a spectrum."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from windcm._checks import Floats, as_signal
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
    near = _near_lines(half)
    low = [np.sort(amplitudes[line - line // 2 : line + line // 2 + 1])[line // 2] for line in near]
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
def _near_lines(half: int) -> tuple[int, ...]:
    """Where the shrinking windows are centered."""
    lines = np.geomspace(1, 2 * half, 4 * half.bit_length(), endpoint=False)
    return tuple(sorted(set(lines.astype(int).tolist())))
