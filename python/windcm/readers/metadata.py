"""The rate, time and unit that a file states under their usual names."""

import math
import re
from collections import Counter

import numpy as np

from windcm.readers.contents import Contents
from windcm.readers.times import parse_time

# Not "rate" or "frequency" alone: some data sets keep the shaft's speed there.
_RATE = re.compile(r"(fs|sr|sampl(e|ing)(rate|freq|frequency))(hz)?")
_START = re.compile(r"(start|recorded|recording)?(time|timestamp|datetime|date)(utc)?|start")
_CLOCK = re.compile(r"t|x|time|times|timestamp|zeit|temps|tiempo|seconds|sec|elapsed")
_SPECTRUM = re.compile(r"f|freq|frequency|frequencies|frequenz|order|orders")
_SECONDS = {"s": 1.0, "sec": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6}


def _key(name: str) -> str:
    """The last field of a name, without its unit, case or separators."""
    return re.sub(r"[\W_]", "", re.split(r"[(\[]", name)[0].rpartition(".")[2].lower())


def add_metadata(contents: Contents) -> None:
    for name, value in contents.values.items():
        key = _key(name)
        if isinstance(value, float) and _RATE.fullmatch(key) and 0 < value < math.inf:
            contents.rate = contents.rate or value * (1000 if "khz" in name.lower() else 1)
        elif isinstance(value, str) and _START.fullmatch(key):
            time = parse_time(value)
            # A bare date would put a day's recordings at one time; their names may know better.
            if time and len(value.strip()) > len("2020-01-31"):
                contents.time = contents.time or time
        elif isinstance(value, str) and key in ("unit", "units"):
            contents.units = dict.fromkeys(contents.channels, value) | contents.units
    lengths = Counter(map(len, contents.channels.values()))
    for index, (name, values) in enumerate(contents.channels.items()):
        if lengths[len(values)] > 1:  # An axis is of some other channel; pulse times are not.
            _add_axis(contents, name, unnamed_first=name == "0" and index == 0)


def _add_axis(contents: Contents, name: str, unnamed_first: bool) -> None:
    values = contents.channels[name]
    if len(values) < 3 or not np.isfinite(values).all() or (values[1:] < values[:-1]).any():
        return
    key, unit = _key(name), contents.units.get(name, "")
    if suffix := re.fullmatch(r"(t|time)_(s|ms|us)", name.lower()):
        key, unit = suffix.groups()
    span = float(values[-1]) - float(values[0])
    if span <= 0:
        return
    if _SPECTRUM.fullmatch(key):
        raise ValueError(f"holds a spectrum (its axis is {name!r}), not a waveform")
    step = span / (len(values) - 1)
    steps = np.diff(values.astype(np.float64))
    if step == 1 and not unit and (steps == 1).all():
        contents.axes.add(name)  # Row numbers.
    elif _CLOCK.fullmatch(key) or (unnamed_first and np.abs(steps / step - 1).max() < 0.1):
        contents.axes.add(name)
        # Rounded stamps step unevenly, but keep to a straight line within their last digit.
        drift = np.abs(values - values[0] - step * np.arange(len(values)))
        if steps.max() > 1.9 * step and drift.max() > 1.1 * steps[steps > 0].min():
            row = int(steps.argmax()) + 2
            raise ValueError(f"{name!r} jumps at sample {row}: samples are missing")
        if contents.rate is None:
            contents.rate = float(f"{1 / (step * _SECONDS.get(unit.lower(), 1.0)):.9g}")
            contents.rate_assumes_seconds = unit.lower() not in _SECONDS
