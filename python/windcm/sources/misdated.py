"""Times that cannot be true. One of them would make all later data look late, or overdue."""

import time
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from windcm._base.time import DAY, as_datetime

# Wrong time zones and clocks that run ahead stay within this.
_AHEAD = 2 * DAY
# A wrong year leaps at least this far. A history that runs on into the future, as a simulated one
# may, does not.
_LEAP = 300 * DAY


def is_future(moment: int) -> bool:
    return moment > time.time_ns() // 1000 + _AHEAD


def is_misdated(moment: int, before: int) -> bool:
    """Whether it leaps from the time `before` it into the future."""
    return moment - before > _LEAP and is_future(moment)


def first_misdated(times: NDArray[np.int64]) -> int | None:
    """The index of the first misdated one among times in rising order."""
    leaps = (np.flatnonzero(np.diff(times) > _LEAP) + 1).tolist()
    return next((at for at in leaps if is_future(int(times[at]))), None)


def complaint(moment: int) -> str:
    return f"dated {as_datetime(moment):%Y-%m-%d}, which is in the future; correct the date"


def present(latest: Sequence[int]) -> int:
    """The farm's present: the last of its sensors' `latest` times.

    Times in the future are left out, unless most sensors have them, as in a simulation.
    """
    past = [moment for moment in latest if not is_future(moment)]
    return max(past if 2 * len(past) >= len(latest) else latest, default=0)
