"""Finding the axis channels (time, frequency, row number), which give rates and frequencies."""

import re

import numpy as np

from windcm.readers.labels import key_and_unit, nearest, owners
from windcm.readers.recordings.contents import Contents, Lines

CLOCK = re.compile(r"t|x|time|times|timestamps?|zeit|temps|tiempo|seconds|sec|elapsed")
_FREQUENCY = re.compile(
    r"f|(freq|frequency)(axis|vector|bins)?|freqs|frequencies|frequenz|frecuencia|fr[eé]quence"
)
_ORDER = re.compile(r"(shaft)?orders?|ordnung(en)?|orden")
_HERTZ = {"hz": 1.0, "khz": 1e3, "cpm": 1 / 60, "rpm": 1 / 60, "1/min": 1 / 60, "1/s": 1.0}
_HERTZ["rad/s"] = 1 / (2 * np.pi)
_SECONDS = {"s": 1.0, "sec": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9}
_FEWEST_UNNAMED = 16  # A few values may count up by chance.


def in_hertz(unit: str) -> float | None:
    """The factor that converts a frequency unit to Hz. None if the unit is shaft orders."""
    if _ORDER.fullmatch(unit.lower()) or unit.lower() in ("x", "nx"):
        return None
    if unit.lower() not in _HERTZ:
        raise ValueError(f"its frequencies are in {unit!r}; export them in Hz, CPM or orders")
    return _HERTZ[unit.lower()]


def is_clock(contents: Contents, name: str) -> bool:
    """Whether an axis surely counts time."""
    key, unit = key_and_unit(name)
    return (unit or contents.units.get(name)) in _SECONDS or bool(
        CLOCK.fullmatch(key) and key != "x"
    )


def add_axes(contents: Contents) -> None:
    by_length: dict[int, list[str]] = {}
    for name, values in contents.channels.items():
        if len(values) >= 3 and name not in contents.spectra and name not in contents.refused:
            by_length.setdefault(len(values), []).append(name)
    for names in by_length.values():
        if len(names) > 1:  # An axis needs another channel of its length. Pulse times have none.
            with np.errstate(all="ignore"):
                _add_axes(contents, names)


def _add_axes(contents: Contents, names: list[str]) -> None:
    """Find the axes among channels that all have the same length."""
    rates: dict[str, float | None] = {}
    lines: dict[str, Lines] = {}
    for name in names:
        values = contents.channels[name]
        key, unit = key_and_unit(name)
        unit = unit or contents.units.get(name, "")
        if values.dtype.kind in "cb" or (contents.rates_are_own and name.isdigit()):
            continue
        if found := _frequency_axis(name, key, unit, values, first=name == names[0]):
            lines[name] = found
        elif _rises(values):
            steps = np.diff(values.astype(np.float64))
            step = steps.mean()
            named = name in contents.axes or CLOCK.fullmatch(key)
            unnamed = name == "0" or (name.endswith("[0]") and len(values) >= _FEWEST_UNNAMED)
            if step == 1 and unit.lower() not in _SECONDS and (steps == 1).all():
                if name == "0" or named or len(values) >= _FEWEST_UNNAMED:
                    contents.axes.add(name)  # Row numbers.
            elif named or (unnamed and np.abs(steps / step - 1).max() < 0.1):
                contents.axes.add(name)
                rates[name] = _rate(contents, name, steps, unit)
                if not is_clock(contents, name):
                    contents.doubtful_axes.add(name)
    # If there is a time axis, a frequency channel is a signal from the drive or the grid.
    if rates.keys() - contents.doubtful_axes:
        lines = {}
    contents.axes.update(lines)
    for name, axis in _axis_of_each(names, list(lines or rates)).items():
        if lines and name not in contents.axes:
            contents.spectra[name] = lines[axis]
        elif rate := rates.get(axis):
            if name not in contents.rates and axis in contents.doubtful_axes:
                contents.doubtful_rates.add(name)
            contents.rates.setdefault(name, rate)


def _rises(values: np.ndarray) -> bool:
    if not values[0] <= values[1] <= values[2] <= values[-1] > values[0]:
        return False
    return bool((values[1:] >= values[:-1]).all() and np.isfinite(values[[0, -1]]).all())


def _axis_of_each(names: list[str], axes: list[str]) -> dict[str, str]:
    """Give each channel the last axis before it in its group, or else the group's first axis."""
    latest = {owners(axis)[1]: axis for axis in reversed(axes)}
    found, known = {}, set(axes)
    for name in names if axes else ():
        if name in known:
            latest[owners(name)[1]] = name
        elif axis := nearest(name, latest):
            found[name] = axis
        elif len(axes) == 1:
            found[name] = axes[0]
    return found


def _frequency_axis(
    name: str, key: str, unit: str, values: np.ndarray, first: bool
) -> Lines | None:
    if _ORDER.fullmatch(key) or _ORDER.fullmatch(unit.lower()):
        unit = "orders"
    elif key in ("hz", "khz", "cpm"):
        unit = key
    elif _FREQUENCY.fullmatch(key):
        # An "F" in newtons is a force. Other units not in its name were meant for the amplitudes.
        if key == "f" and unit.lower() in ("n", "kn"):
            return None
        unit = unit if unit.lower() in _HERTZ or unit == key_and_unit(name)[1] else ""
    elif not (first and unit.lower() in ("hz", "khz", "cpm") and "speed" not in key):
        return None
    steps = np.diff(values.astype(np.float64))
    # Allow a few falls: an unshifted FFT jumps once from its highest frequency to its lowest,
    # a table of several spectra falls once for each, and rounding repeats some values.
    fewer, more = sorted([np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)])
    if more < len(steps) / 2 or fewer > max(1, len(steps) / 100):
        return None
    return Lines(f"its axis is {name!r}", values, unit or "Hz")


def _rate(contents: Contents, name: str, steps: np.ndarray, unit: str) -> float | None:
    step, elapsed = float(steps.mean()), np.cumsum(steps)
    # Rounded stamps step unevenly, but keep to a straight line within their last digit.
    drift = np.abs(elapsed - step * np.arange(1, len(steps) + 1))
    last_digit = steps[steps > 0].min(initial=np.inf)
    if steps.max() > 1.9 * step and drift.max() > 1.1 * last_digit:
        row = int(steps.argmax()) + 2
        raise ValueError(f"{name!r} jumps at sample {row}: samples are missing")
    # Stamps that change only a few times, such as whole seconds, are too coarse to give a rate.
    if not 1e-15 < step < 1e15 or (steps.min() == 0 and last_digit > elapsed[-1] / 100):
        return None
    start = float(contents.channels[name][0])
    # The size of a Unix time shows whether it counts s, ms, µs or ns.
    per_second = next((n for n in (1e3, 1e6, 1e9) if 1e9 < start / n < 4.1e9), 1.0)
    contents.rate_assumes_seconds |= unit.lower() not in _SECONDS
    return float(f"{1 / (step * _SECONDS.get(unit.lower(), 1 / per_second)):.9g}")
