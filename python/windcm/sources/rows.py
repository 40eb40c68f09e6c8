"""The SCADA columns that a farm file uses, as they are kept in the store."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windcm._base.checks import Floats
from windcm._base.time import HOUR, SECOND


@dataclass(frozen=True)
class ScadaRows:
    time: NDArray[np.int64]
    columns: dict[str, Floats]

    def __len__(self) -> int:
        return len(self.time)

    def column(self, name: str | None) -> Floats:
        missing = np.full(len(self), np.nan)
        return self.columns.get(name or "", missing).astype(np.float64)

    def rows(self, selection: slice | np.ndarray) -> "ScadaRows":
        return ScadaRows(self.time[selection], {k: v[selection] for k, v in self.columns.items()})

    def between(self, first: int, last: int) -> "ScadaRows":
        return self.rows((self.time >= first) & (self.time <= last))

    def pack(self) -> bytes:
        """A line of JSON with the names, then the times, then each column in turn."""
        columns = (values.astype("<f4").tobytes() for values in self.columns.values())
        head = json.dumps(list(self.columns)).encode() + b"\n"
        return b"".join([head, self.time.astype("<i8").tobytes(), *columns])

    @classmethod
    def unpack(cls, data: bytes) -> "ScadaRows":
        head, _, body = data.partition(b"\n")
        names = json.loads(head)
        count = len(body) // (8 + 4 * len(names))
        values = np.frombuffer(body, "<f4", offset=8 * count).reshape(len(names), count)
        return cls(np.frombuffer(body, "<i8", count), dict(zip(names, values, strict=True)))

    @classmethod
    def merged(cls, parts: Sequence["ScadaRows"]) -> "ScadaRows":
        """In time order, each time once. Where parts overlap, the first with a value gives it."""
        time = np.unique(np.concatenate([np.empty(0, np.int64), *(part.time for part in parts)]))
        columns: dict[str, Floats] = {}
        for part in reversed(parts):
            rows = np.searchsorted(time, part.time)
            for name, values in part.columns.items():
                column = columns.setdefault(name, np.full(len(time), np.nan, np.float32))
                known = np.flatnonzero(np.isfinite(values))[::-1]
                column[rows[known]] = values[known]
        return cls(time, columns)

    def only(self, names: Sequence[str | None]) -> "ScadaRows":
        return ScadaRows(self.time, {k: v for k, v in self.columns.items() if k in names})

    def differences(self, other: "ScadaRows") -> NDArray[np.int64]:
        """The times, in order, at which `other` says something else, or something more."""
        times = [np.setxor1d(self.time, other.time)]
        shared, own, theirs = np.intersect1d(self.time, other.time, return_indices=True)
        for name in self.columns.keys() & other.columns.keys():
            a, b = self.columns[name][own], other.columns[name][theirs]
            times.append(shared[(a != b) & ~(np.isnan(a) & np.isnan(b))])
        for name in other.columns.keys() - self.columns.keys():
            times.append(other.time[np.isfinite(other.columns[name])])
        return np.unique(np.concatenate(times))

    def held(self, names: Sequence[str | None]) -> NDArray[np.bool_]:
        """Rows that repeat the one before in every column: a gap filled with the last value."""
        table = np.column_stack([self.column(name) for name in names if name])
        same = (table[1:] == table[:-1]) | (np.isnan(table[1:]) & np.isnan(table[:-1]))
        return np.concatenate([[False], same.all(axis=1)])[: len(self)]

    def covering(self, time: int) -> int | None:
        """The row whose step holds `time`: the last one up to it, unless a gap lies between."""
        row = int(np.searchsorted(self.time, time, side="right")) - 1
        if row < 0:
            return None
        steps = np.diff(self.time[max(0, row - 6) : row + 1])
        step = min(int(steps.min()), HOUR) if len(steps) else 600 * SECOND
        return row if time - self.time[row] < step else None
