"""`Recording` and `Spectrum`: one channel of a file, as users get it and plug-ins return it."""

from dataclasses import dataclass
from datetime import datetime

from windcm._base.checks import Floats


@dataclass(frozen=True)
class Recording:
    """A waveform. `rate` (Hz), `unit`, `time` (UTC) and `rpm` are None if unknown."""

    samples: Floats
    rate: float | None = None
    unit: str | None = None
    time: datetime | None = None
    rpm: float | None = None


@dataclass(frozen=True)
class Spectrum:
    """Linear amplitudes at rising `frequencies`: in Hz or, if `in_orders`, in shaft orders.

    `unit`, `time` (UTC) and `rpm` are None if unknown.
    """

    frequencies: Floats
    amplitudes: Floats
    in_orders: bool = False
    unit: str | None = None
    time: datetime | None = None
    rpm: float | None = None
