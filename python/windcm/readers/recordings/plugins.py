"""Readers that other packages add, through the entry-point group "windcm.readers".

An entry's name is the file suffix that it reads. It is a function that takes a path and returns a
mapping from channel names to `Recording`s and `Spectrum`s, or None for a file that is not its own.
Entry points are used because every worker process finds them, without a call to register them.
"""

import sys
from collections.abc import Mapping
from datetime import datetime
from functools import lru_cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path

import numpy as np

from windcm._base.checks import positive
from windcm.readers.recordings.channels import Recording, Spectrum
from windcm.readers.recordings.contents import Contents, Lines

GROUP = "windcm.readers"


@lru_cache(maxsize=1)
def _installed(search_path: tuple[str, ...]) -> dict[str, list[EntryPoint]]:
    by_suffix: dict[str, list[EntryPoint]] = {}
    for entry in sorted(entry_points(group=GROUP), key=lambda entry: entry.value):
        by_suffix.setdefault("." + entry.name.lstrip(".").lower(), []).append(entry)
    return by_suffix


def added_readers(path: Path) -> list[EntryPoint]:
    return _installed(tuple(sys.path)).get(path.suffix.lower(), [])


def read_added(path: Path) -> Contents | None:
    """Read the file with the first plug-in that accepts it. None if no plug-in does."""
    for entry in added_readers(path):
        try:
            channels = entry.load()(path)
            if channels is not None:
                return _as_contents(channels)
        except Exception as error:  # One bad file, or reader, must not end a farm's run.
            kind = "" if isinstance(error, ValueError) else f"{type(error).__name__}: "
            raise ValueError(f"{kind}{error} (from the reader {entry.value})") from error
    return None


def _as_contents(channels: object) -> Contents:
    if not isinstance(channels, Mapping):
        raise TypeError(f"expected a mapping of channels, got {type(channels).__name__}")
    contents = Contents(rates_are_own=True)
    for key, channel in channels.items():
        name = str(key)
        if isinstance(channel, Recording):
            contents.channels[name] = _vector(channel.samples, name)
            if channel.rate is not None:
                contents.rates[name] = positive(channel.rate, "rate")
        elif isinstance(channel, Spectrum):
            contents.channels[name] = _vector(channel.amplitudes, name)
            frequencies = _vector(channel.frequencies, name)
            if len(frequencies) != len(channel.amplitudes):
                raise ValueError(f"{name!r} needs one frequency for each amplitude")
            axis_unit = "orders" if channel.in_orders else "Hz"
            contents.spectra[name] = Lines("its reader says so", frequencies, axis_unit, "linear")
        else:
            raise TypeError(f"{name!r} must be a Recording or a Spectrum")
        if channel.unit:
            contents.units[name] = str(channel.unit)
        if channel.rpm is not None:
            contents.speeds[name] = abs(float(channel.rpm))
        if channel.time is not None:
            if not isinstance(channel.time, datetime):
                raise TypeError(f"the time of {name!r} must be a datetime")
            contents.times[name] = channel.time
    return contents


def _vector(values: object, name: str) -> np.ndarray:
    array = np.asarray(values)
    if array.ndim != 1 or array.dtype.kind not in "fiu":
        raise TypeError(f"{name!r} must be a vector of real numbers")
    return array
