"""The rate, unit, speed and time that a file states under their usual names."""

import math
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import TypeVar

from windcm.readers.labels import key_and_unit, nearest, owners
from windcm.readers.recordings.axes import CLOCK, add_axes
from windcm.readers.recordings.contents import Contents
from windcm.readers.recordings.spectrum_signs import mark_spectra
from windcm.readers.times.names import parse_stamp
from windcm.readers.units import normal_unit

_T = TypeVar("_T")

_RATE = re.compile(
    r"(fs|sr|srate|fsample|sampl(e|ing)(rate|freq|frequency)|abtast(rate|frequenz)"
    r"|frecuenciademuestreo)(k?hz)?|samplespersec(ond)?"
)
# Some data sets keep the shaft's speed under "rate". No drivetrain shaft turns this fast, in Hz.
_LOWEST_BARE_RATE = 200
_STEP = re.compile(r"dt|deltat|timestep|sampl(e|ing)(interval|period)")
_SECONDS = {"": 1.0, "s": 1.0, "sec": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6}
_START = re.compile(
    r"(start|recorded|recording|acquisition|measurement)?(time|timestamp|datetime|date)(utc)?"
    r"|start|datenum|datum|zeit|uhrzeit|zeitstempel|fecha|hora"
)
_UNIT = re.compile(r"(y|engineering)?units?|unitstring|einheit|unidad")
_NOT_MEASURED = re.compile(r"rated|nominal|max|min(?!$)|limit|nenn|std")
_PER_MINUTE = ("rpm", "1/min", "u/min", "r/min", "rev/min", "min-1")
# The years 2001 to 2100 as Unix seconds, and as MATLAB's day numbers. No duration is this long.
_UNIX_SECONDS, _DATENUM, _DATENUM_OF_1970 = (1e9, 4.1e9), (730_852, 767_011), 719_529


def add_metadata(contents: Contents) -> None:
    _settings_from_columns(contents)
    bracketed = {name: key_and_unit(name)[1] for name in contents.channels if name[-1:] in ")]"}
    bracketed = {name: unit for name, unit in bracketed.items() if unit}
    spelled = stated(contents, _unit) | bracketed | contents.units
    units = {name: normal_unit(unit) for name, unit in spelled.items()}
    contents.units = {name: unit for name, unit in units.items() if unit}
    steps = stated(contents, _rate_of_step)
    rates = stated(contents, _bare_rate) | stated(contents, _rate)
    contents.rate_assumes_seconds |= bool(steps and not rates)
    contents.rates = steps | rates | contents.rates
    add_axes(contents)
    mark_spectra(contents)
    _add_speeds(contents)
    add_times(contents)
    waveforms = [name for name in contents.signals() if name not in contents.spectra]
    if contents.rate is None and all(name in contents.rates for name in waveforms):
        contents.rate = _shared(map(contents.rates.get, waveforms))


def stated(contents: Contents, read: Callable[[str, str, float | str], _T | None]) -> dict[str, _T]:
    """For each channel, the nearest of the file's values that `read(key, unit, value)` accepts.

    The order of search is the channel's own attributes, its struct or group, the file, and last any
    struct that holds only settings. `read` returns None for a value that it does not accept.
    """
    found: dict[str, _T] = {}
    for name, value in contents.values.items():
        key, unit = key_and_unit(name)
        if (result := read(key, contents.units.get(name, unit).lower(), value)) is not None:
            found.setdefault(owners(name)[1], result)
    if not found:
        return {}
    with_channels = {owner for name in contents.channels for owner in owners(name)}
    apart = _shared(result for owner, result in found.items() if owner not in with_channels)
    results = {name: nearest(name, found, apart) for name in contents.channels}
    return {name: result for name, result in results.items() if result is not None}


def _shared(values: Iterable[_T | None]) -> _T | None:
    distinct = set(values) - {None}
    return distinct.pop() if len(distinct) == 1 else None


def positive_number(value: float | str) -> float | None:
    try:
        number = float(value)
    except ValueError:
        return None
    return number if 1e-12 < number < 1e12 else None


def _unit(key: str, unit: str, value: float | str) -> str | None:
    return value if isinstance(value, str) and _UNIT.fullmatch(key) else None


def _rate(key: str, unit: str, value: float | str) -> float | None:
    rate = positive_number(value) if _RATE.fullmatch(key) else None
    return rate and rate * (1000 if "khz" in (unit, key[-3:]) or unit == "ks/s" else 1)


def _bare_rate(key: str, unit: str, value: float | str) -> float | None:
    rate = _rate("fs", unit, value) if key == "rate" and unit not in _PER_MINUTE else None
    return rate if rate and rate >= _LOWEST_BARE_RATE else None


def _rate_of_step(key: str, unit: str, value: float | str) -> float | None:
    step = positive_number(value) if _STEP.fullmatch(key) and unit in _SECONDS else None
    rate = step and float(f"{1 / (step * _SECONDS[unit]):.9g}")
    # A longer "interval" is the time between recordings.
    return rate if rate and rate > 1 else None


def _settings_from_columns(contents: Contents) -> None:
    """Take a constant column named like "fs" as the rate. A table has no other place for it."""
    for name, values in contents.channels.items():
        if _RATE.fullmatch(key_and_unit(name)[0]) and values.size and (values == values[0]).all():
            contents.values[name] = float(values[0].real)
            contents.axes.add(name)


def speed_names(contents: Contents) -> list[str]:
    """The values and channels whose name or unit says rpm. A plain "speed" may be in Hz."""
    names = []
    for name in (*contents.values, *contents.channels):
        key, unit = key_and_unit(name)
        unit = contents.units.get(name, unit).lower()
        by_name = not unit and (key.startswith("rpm") or key.endswith("rpm") or key == "drehzahl")
        if (by_name or unit in _PER_MINUTE) and not _NOT_MEASURED.search(key):
            names.append(name)
    return [name for name in names if name not in contents.axes]


def _add_speeds(contents: Contents) -> None:
    by_owner: dict[str, dict[str, float]] = {}
    for name in speed_names(contents):
        with suppress(ValueError):
            if math.isfinite(rpm := abs(contents.number(name))):
                by_owner.setdefault(owners(name)[1], {})[key_and_unit(name)[0]] = rpm
    # If two speeds differ, such as the rotor's and the generator's, the user must choose.
    speeds = {owner: own.get("rpm", _shared(own.values())) for owner, own in by_owner.items()}
    for name in contents.channels if speeds else ():
        if (speed := nearest(name, speeds)) is not None:
            contents.speeds.setdefault(name, speed)
    contents.rpm = _shared([*contents.speeds.values(), *speeds.values()])


def add_times(contents: Contents) -> None:
    """Find the start time of the file and of each channel. Uses only their first samples."""
    by_owner: dict[str, list[float | str]] = {}
    for name, value in contents.values.items():
        if _START.fullmatch(key := key_and_unit(name)[0]):
            utc = key.endswith("utc") and isinstance(value, str) and value[-1:].isdigit()
            bare = utc and not re.search(r":.*[-+]", str(value)) and ":" in str(value)
            by_owner.setdefault(owners(name)[1], []).append(f"{value}Z" if bare else value)
    starts = {owner: time for owner, values in by_owner.items() if (time := _start(values))}
    for name, values in contents.channels.items():
        if own := nearest(name, starts):
            contents.times.setdefault(name, own)
        elif values.size and CLOCK.fullmatch(key := key_and_unit(name)[0]) and key != "x":
            contents.time = contents.time or _unix_time(float(values[0].real))
    contents.time = contents.time or next(iter((contents.times or starts).values()), None)


def _start(values: list[float | str]) -> datetime | None:
    texts = []
    for value in values[:8]:
        if isinstance(value, str):
            texts.append(value.strip())
        elif time := _unix_time(value):
            return time
        elif _DATENUM[0] < value < _DATENUM[1] and not value.is_integer():
            seconds = round((value - _DATENUM_OF_1970) * 86400, 3)
            return datetime(1970, 1, 1) + timedelta(seconds=seconds)
    # Ignore a date alone: a day's recordings would share one time, and the file name may say more.
    whole = [text for text in texts if len(text) > len("2020-01-31")]
    whole += [f"{day} {clock}" for day in texts for clock in texts if ":" in clock]
    return next(filter(None, map(parse_stamp, whole)), None)


def _unix_time(value: float) -> datetime | None:
    for per_second in (1, 1e3, 1e6, 1e9):
        if _UNIX_SECONDS[0] < value / per_second < _UNIX_SECONDS[1]:
            return datetime.fromtimestamp(value / per_second, UTC)
    return None
