"""Times that cannot be true. One of them would make all later data look late, or overdue."""

import time
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from windcm._base.time import DAY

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
    """Its place among times that rise."""
    leaps = (np.flatnonzero(np.diff(times) > _LEAP) + 1).tolist()
    return next((at for at in leaps if is_future(int(times[at]))), None)


def complaint(moment: int) -> str:
    day = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(microseconds=moment)
    return f"dated {day:%Y-%m-%d}, which is in the future; correct the date"


def present(latest: Sequence[int]) -> int:
    """The last of the sources' `latest` times, unless only a few of them lie in the future."""
    past = [moment for moment in latest if not is_future(moment)]
    return max(past if 2 * len(past) >= len(latest) else latest, default=0)
