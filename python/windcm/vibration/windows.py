"""The window under which spectra are taken."""

from functools import lru_cache

import numpy as np

from windcm._base.checks import Floats


@lru_cache(maxsize=4)
def hann(size: int, dtype: np.dtype[np.floating]) -> Floats:
    """Symmetric, and nowhere zero. It is shared, and so read-only."""
    window = np.sin(np.arange(0.5, size, dtype=dtype) * (np.pi / max(size, 1))) ** 2
    window.flags.writeable = False
    return window
