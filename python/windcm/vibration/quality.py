"""Signs, within one recording, that the sensor is at fault and not the machine."""

import numpy as np

from windcm._base.checks import Floats

# A growing fault clips a few samples in ten thousand; a range set too low clips one in a hundred.
_CLIPPED_SHARE = 0.01
# A signal with fewer levels than this often hits its extremes because it is faint, not clipped.
_FEWEST_LEVELS = 32
# A value held for this share of a recording is a dropout.
_HELD_SHARE = 0.1


def sensor_defect(signal: Floats) -> str | None:
    """One of "impossible", "flat", "stuck" and "clipped", or None for a sound recording."""
    low, high = float(signal.min()), float(signal.max())
    if not high - low < np.finfo(np.float32).max:
        return "impossible"
    if low == high:
        return "flat"
    changed, longest = signal[1:] != signal[:-1], max(_HELD_SHARE * len(signal), 16)
    if len(signal) - np.count_nonzero(changed) > longest:
        holds = np.diff(np.flatnonzero(changed), prepend=-1, append=len(signal) - 1)
        if holds.max() > longest:
            return "stuck"
    at_limits = np.count_nonzero(signal == low) + np.count_nonzero(signal == high)
    if at_limits > max(_CLIPPED_SHARE * len(signal), 8) and (
        len(np.unique(signal)) > _FEWEST_LEVELS or at_limits > len(signal) / 4
    ):
        return "clipped"
    return None
