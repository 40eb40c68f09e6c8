"""Reading one waveform from a file, with its rate, unit, speed and time."""

import math
import os
import warnings
from datetime import datetime, tzinfo
from pathlib import Path

import numpy as np

from windcm._base.checks import RATE_TOLERANCE, Floats, count, positive
from windcm.readers.errors import errors_naming
from windcm.readers.recordings.channels import Recording
from windcm.readers.recordings.contents import Contents
from windcm.readers.recordings.files import read_contents
from windcm.readers.recordings.spectrum_signs import looks_like_amplitudes
from windcm.readers.times.names import time_in_name, time_zone, to_utc
from windcm.readers.units import normal_unit, unit_factor


def read_recording(
    path: str | os.PathLike[str],
    channel: str | int | None = None,
    rate: float | None = None,
    *,
    unit: str | None = None,
    timezone: str = "UTC",
) -> Recording:
    """Read one waveform from WAV, UFF, TDMS, MAT, HDF5, NPY, NPZ, Parquet, LVM or other text.

    `channel` is a name ("bearing.gs" inside a struct) or a number counted from 0, and may be left
    out if the file has only one. `rate` is for files that do not state theirs. Samples stay in the
    file's unit, unless `unit` asks for "g", "m/s2" or "mm/s2". The time comes from the file, else
    from its name; `timezone` applies if it carries none.
    """
    zone, channel = time_zone(timezone), checked_channel(channel)
    rate = None if rate is None else positive(rate, "rate")
    if unit is not None and not isinstance(unit, str):
        raise TypeError(f'unit must be a name such as "g", got {unit!r}')
    with errors_naming(file := Path(path)):
        contents = read_contents(file)
        name = contents.channel_name(channel)
        samples, own_unit = waveform(contents, name)
        if unit is not None:
            if own_unit is None:
                raise ValueError(f"states no unit to convert to {unit!r} from; leave out unit")
            samples *= unit_factor(own_unit, unit)
            own_unit = normal_unit(unit)
        time = file_time(contents.times.get(name, contents.time), file, zone)
    own = sample_rate(contents, rate, name)
    if rate and own != rate:
        warnings.warn(
            f"{file}: its own sample rate, {own:g} Hz, is used, not {rate:g}", stacklevel=2
        )
    return Recording(samples, own, own_unit, time, contents.speeds.get(name, contents.rpm))


def checked_channel(channel: str | int | None) -> str | int | None:
    return channel if isinstance(channel, str | None) else count(channel, "channel", minimum=0)


def file_time(stated: datetime | None, path: Path, zone: tzinfo) -> datetime | None:
    time = stated or time_in_name(path.name)
    return time and to_utc(time, zone)


def waveform(contents: Contents, channel: str | int | None) -> tuple[Floats, str | None]:
    """A copy of a channel's samples, and their unit."""
    name = contents.channel_name(channel)
    samples = contents.channels[name]
    if name in contents.axes:
        raise ValueError(f'channel {name!r} counts time or rows; set "channel" to a waveform')
    if samples.size == 0:
        raise ValueError(f"channel {name!r} holds no numbers")
    if reason := spectrum_reason(contents, name):
        raise ValueError(
            f"holds a spectrum in {name!r} ({reason}), not a waveform; "
            'use read_spectrum, or set "spectrum" under [[vibration]]'
        )
    single = samples.dtype.kind == "f" and samples.itemsize <= 4
    with np.errstate(all="ignore"):
        return np.array(samples, np.float32 if single else np.float64), contents.units.get(name)


def spectrum_reason(contents: Contents, name: str) -> str | None:
    """The reason why a channel is taken for a spectrum. None if it is a waveform."""
    if name in contents.spectra:
        return contents.spectra[name].reason
    timed = contents.rates.get(name, contents.rate) and name not in contents.doubtful_rates
    if not timed and looks_like_amplitudes(contents.channels[name]):
        return "it has no sample rate, and only positive values with peaks"
    return None


def sample_rate(contents: Contents, given: float | None, channel: str | int) -> float | None:
    """The rate in the file, or `given` if there is none or the two differ only by rounding."""
    own = contents.rates.get(contents.channel_name(channel), contents.rate)
    if given is None or own is None:
        return given or own
    # A time column without a unit may as well be in milliseconds or microseconds.
    scales = (1, 1e3, 1e6) if contents.rate_assumes_seconds else (1,)
    tolerance = max(RATE_TOLERANCE, contents.rate_rounding)
    return given if any(math.isclose(own * s, given, rel_tol=tolerance) for s in scales) else own
