"""What a file holds, in one form for every format."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, else all of them."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = difflib.get_close_matches(name.casefold(), by_folded, n=1)
    if nearest:
        return f"did you mean {by_folded[nearest[0]]!r}?"
    return f"known are: {listed(by_folded.values())}"


def listed(names: Iterable[str], most: int = 12) -> str:
    quoted = [repr(name) for name in names]
    more = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more if quoted else "none"


@dataclass
class Contents:
    """Errors raised here are ValueErrors without the file's name, which the caller adds."""

    channels: dict[str, np.ndarray] = field(default_factory=dict)  # In file order.
    values: dict[str, float | str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    axes: set[str] = field(default_factory=set)  # Channels that count time or rows.
    rate: float | None = None
    rate_assumes_seconds: bool = False
    time: datetime | None = None

    def add_array(self, name: str, array: np.ndarray) -> None:
        """A vector is a channel; a matrix has its channels along the shorter axis."""
        array = array.squeeze()
        if array.ndim == 0:
            self.values[name] = float(array)
        elif array.ndim == 1 or array.size == 0:
            self.channels[name or "0"] = array.ravel()
        elif array.ndim == 2:
            rows = array.T if array.shape[0] >= array.shape[1] else array
            for index, row in enumerate(rows):
                self.channels[f"{name}[{index}]" if name else str(index)] = row

    def channel_name(self, channel: str | int | None) -> str:
        if isinstance(channel, str):
            return resolve_name(channel, self.channels, "channel")
        names = list(self.channels)
        if channel is None:
            names = [name for name in names if name not in self.axes and self.channels[name].size]
            if not names:
                raise ValueError("holds no waveform")
            if len(names) > 1:
                raise ValueError(f'has several channels; set "channel" to one of {listed(names)}')
            return names[0]
        if not 0 <= channel < len(names):
            raise ValueError(
                f"has no channel {channel}; it has {len(names)}, counted from 0: {listed(names)}"
            )
        return names[channel]

    def number(self, name: str) -> float:
        """A single value, or the mean of a channel such as a speed trace."""
        name = resolve_name(name, [*self.values, *self.channels], "value")
        if name in self.channels:
            samples = self.channels[name][np.isfinite(self.channels[name])]
            return float(samples.mean()) if samples.size else float("nan")
        try:
            return float(str(self.values[name]).replace(",", "."))
        except ValueError:
            raise ValueError(f"{name!r} is {self.values[name]!r}, not a number") from None


def resolve_name(name: str, known: Iterable[str], what: str) -> str:
    known = list(known)
    if name in known:
        return name
    wanted = name.strip().casefold()
    alike = [
        candidate
        for candidate in known
        if wanted in (candidate.casefold(), candidate.casefold().split(" (")[0].split(" [")[0])
    ]
    if len(alike) == 1:
        return alike[0]
    raise ValueError(f"has no {what} named {name!r}; {did_you_mean(name, known)}")
