"""One channel of one file, with its rate, unit and time."""

import math
import os
import warnings
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from windcm._checks import Floats, count, positive
from windcm.readers.contents import Contents
from windcm.readers.decoding import decode
from windcm.readers.mat import read_mat
from windcm.readers.metadata import add_metadata
from windcm.readers.npy import read_npy
from windcm.readers.text import read_text
from windcm.readers.times import time_in_name, time_zone, to_utc

# Rates worked out from rounded time stamps differ by this share from the true one.
RATE_TOLERANCE = 0.01
# Enough of a text file to hold its header and the first rows.
_HEAD_BYTES = 16_384


@dataclass(frozen=True)
class Recording:
    """Samples in the file's own unit. `rate` (Hz), `unit` and `time` (UTC) are None if unknown."""

    samples: Floats
    rate: float | None
    unit: str | None
    time: datetime | None


def read_recording(
    path: str | os.PathLike[str],
    channel: str | int | None = None,
    rate: float | None = None,
    *,
    timezone: str = "UTC",
) -> Recording:
    """Read one channel from a .npy file, a MATLAB file or delimited text.

    `channel` is a name ("bearing.gs" inside a struct) or a number counted from 0, and may be left
    out if the file has only one. `rate` is for files that do not state theirs. The time comes from
    the file, else from its name; `timezone` applies if it carries none.
    """
    path, zone = Path(path), time_zone(timezone)
    if channel is not None and not isinstance(channel, str):
        channel = count(channel, "channel", minimum=0)
    if rate is not None:
        rate = positive(rate, "rate")
    try:
        contents = read_contents(path)
        samples, unit = waveform(contents, channel)
        time = contents.time or time_in_name(path.name)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    own = sample_rate(contents, rate)
    if rate and own != rate:
        warnings.warn(
            f"{path}: its own sample rate, {own:g} Hz, is used, not {rate:g}", stacklevel=2
        )
    return Recording(samples, own, unit, time and to_utc(time, zone))


def read_contents(path: Path) -> Contents:
    if path.stat().st_size == 0:
        raise ValueError("the file is empty")
    suffix = path.suffix.lower()
    if suffix == ".mat":
        contents = read_mat(path)
    elif suffix == ".npy":
        contents = read_npy(path.read_bytes())
    else:
        try:
            contents = read_text(path.read_bytes())
        except ValueError as error:
            if "text" not in str(error):
                raise
            raise ValueError(f"{error}; windcm reads .npy, .mat and delimited text") from None
    add_metadata(contents)
    return contents


def stated_time(path: Path) -> datetime | None:
    """The time that a file states, with as little of it read as its format allows."""
    suffix = path.suffix.lower()
    if suffix == ".npy":
        return None
    if suffix != ".mat":
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
        with suppress(ValueError):
            contents = read_text(decode(head).rpartition("\n")[0].encode())
            add_metadata(contents)
            return contents.time
    return read_contents(path).time


def waveform(contents: Contents, channel: str | int | None) -> tuple[Floats, str | None]:
    name = contents.channel_name(channel)
    samples = contents.channels[name]
    if name in contents.axes:
        raise ValueError(f'channel {name!r} counts time or rows; set "channel" to a waveform')
    if samples.size == 0:
        raise ValueError(f"channel {name!r} holds no numbers")
    single = samples.dtype.kind == "f" and samples.itemsize <= 4
    return np.array(samples, np.float32 if single else np.float64), contents.units.get(name)


def same_rate(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=RATE_TOLERANCE)


def sample_rate(contents: Contents, given: float | None) -> float | None:
    """The file's own; `given` where it has none, or as the exact value of a rounded one."""
    if given is None or contents.rate is None:
        return given or contents.rate
    # A time column without a unit may as well be in milliseconds or microseconds.
    scales = (1, 1e3, 1e6) if contents.rate_assumes_seconds else (1,)
    return given if any(same_rate(contents.rate * s, given) for s in scales) else contents.rate
