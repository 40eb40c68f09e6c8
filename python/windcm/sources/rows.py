"""The SCADA columns that a farm file uses, as they are kept in the store."""

import json
import tempfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windcm._base.checks import Floats
from windcm._base.time import HOUR, SECOND
from windcm.detectors.records import FileRecord, describe
from windcm.farm.farm_file import Scada
from windcm.readers.recordings.contents import resolve_name
from windcm.sources.discovery import File
from windcm.sources.misdated import complaint, first_misdated

# Faster exports are kept as means over this step: the finest that any model here uses.
_FINEST_STEP = 30 * SECOND
# Of a text export that has only grown, this many bytes at either end of its old part are read.
_OVERLAP = 2**16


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


def wanted_columns(table: Scada) -> list[str]:
    groups = (table.component_inputs, table.temperatures, table.vibration)
    listed = [name for group in groups for names in group.values() for name in names]
    return sorted({name for name in (table.power, table.speed, *table.inputs, *listed) if name})


def reading_settings(table: Scada, timezone: str) -> dict[str, object]:
    return {
        "timezone": table.timezone or timezone,
        "time": table.time or None,
        "text": table.turbine_column or (),
        **table.model_dump(include={"time_format", "dayfirst", "decimal", "encoding", "sheet"}),
    }


@dataclass(frozen=True)
class Export:
    """A file's rows by turbine. Unless `whole`, they are its first rows and its last."""

    record: FileRecord
    by_turbine: dict[str, ScadaRows]
    whole: bool = True


def _checksums(path: Path, *sizes: int) -> list[str]:
    """Of the file's first so many bytes; CRC-32, since a growing export is checked each night."""
    checksums, value = [], 0
    with path.open("rb") as file:
        for size in sizes:
            while block := file.read(max(0, min(2**20, size - file.tell()))):
                value = zlib.crc32(block, value)
            checksums.append(f"{value:08x}")
    return checksums


def _ends(path: Path, old_size: int) -> bytes | None:
    """A text file without the middle of its old part; None if that is no plain lines."""
    if path.suffix.lower() not in (".csv", ".tsv", ".txt") or old_size < 3 * _OVERLAP:
        return None
    with path.open("rb") as file:
        head = file.read(_OVERLAP).rpartition(b"\n")[0]
        file.seek(old_size - _OVERLAP)
        tail = file.read().partition(b"\n")[2]
    return head + b"\n" + tail if head and tail and b"\0" not in head else None


def read_scada_file(
    table: Scada, timezone: str, root: Path, file: File, turbine: str, before: FileRecord | None
) -> Export:
    """`turbine` owns all rows, unless a column names the turbines.

    `before` is the record of an earlier reading with these settings. If the file still begins with
    what it then held, only its ends are read.
    """
    path, old_size = root / file.name, before.file.size if before else 0
    try:
        start, content = _checksums(path, min(old_size, file.size), file.size)
        if before and file.size >= old_size and before.digest.endswith(start):
            if file.size == old_size:
                return Export(replace(before, file=file, digest=content), {}, whole=False)
            if ends := _ends(path, old_size):
                with tempfile.TemporaryDirectory() as folder:
                    (part := Path(folder) / path.name).write_bytes(ends)
                    export = _read(table, timezone, part, file, content, turbine)
                if export.record.used and not export.record.problem:
                    return replace(export, whole=False)
    except OSError as error:
        return Export(FileRecord(file, None, "", describe(error), used=False), {})
    return _without_misdated(_read(table, timezone, path, file, content, turbine))


def _without_misdated(export: Export) -> Export:
    by_turbine, record = dict(export.by_turbine), export.record
    for name, rows in export.by_turbine.items():
        if leap := first_misdated(rows.time):
            by_turbine[name] = rows.rows(slice(leap))
            problem = f"its last rows are left out: one is {complaint(int(rows.time[leap]))}"
            record = replace(record, problem=record.problem or problem)
    return Export(record, by_turbine)


def _read(
    table: Scada, timezone: str, path: Path, file: File, content: str, turbine: str
) -> Export:
    from windcm.readers.tables.numbers import TEXT_ADVICE
    from windcm.readers.tables.scada import read_export

    try:
        settings: dict[str, Any] = reading_settings(table, timezone)
        frame = read_export(path, **settings, needed=wanted_columns(table))
        columns, problems = {}, []
        for name in wanted_columns(table):
            try:
                columns[name] = _numbers(frame, name)
            except ValueError as error:
                problems.append(str(error))
        if not columns:
            raise ValueError(problems[0])
        time = frame.index.as_unit("us").asi8
        if table.turbine_column:
            owners = frame[resolve_name(table.turbine_column, frame.columns, "column")]
            groups = owners.reset_index(drop=True).groupby(owners.to_numpy()).indices
        else:
            _refuse_several_turbines(time)
            groups = {turbine: slice(None)}
    except (ValueError, OSError, MemoryError) as error:
        problem = describe(error).removeprefix(f"{path}: ").removesuffix(TEXT_ADVICE)
        return Export(FileRecord(file, None, content, problem, used=False), {})
    rows = ScadaRows(time, columns)
    by_turbine = {str(name).strip(): _thinned(rows.rows(own)) for name, own in groups.items()}
    record = FileRecord(file, None, content, " ".join(problems), used=True)
    return Export(record, {name: own for name, own in by_turbine.items() if name and len(own)})


def _numbers(frame: pd.DataFrame, name: str) -> Floats:
    column = frame[resolve_name(name, frame.columns, "column")]
    if column.dtype.kind not in "fiub":
        raise ValueError(f"column {name!r} holds text, not numbers")
    return column.to_numpy(np.float64, na_value=np.nan).clip(-3e38, 3e38).astype(np.float32)


def _refuse_several_turbines(time: NDArray[np.int64]) -> None:
    if len(time) > 10 and np.count_nonzero(np.diff(time) == 0) > 0.45 * len(time):
        raise ValueError(
            'most times occur more than once; if it holds several turbines, set "turbine_column"'
        )


def _thinned(rows: ScadaRows) -> ScadaRows:
    """Each time once. Rows faster than the finest step become means, at their step's end."""
    rows = ScadaRows.merged([rows])
    if len(rows) < 3 or np.median(np.diff(rows.time)) > _FINEST_STEP / 2:
        return rows
    ends = -(-rows.time // _FINEST_STEP) * _FINEST_STEP
    means = pd.DataFrame(rows.columns).groupby(ends).mean()
    # The last step may still be filling.
    means = means[means.index <= rows.time[-1]]
    return ScadaRows(means.index.to_numpy(), {k: means[k].to_numpy(np.float32) for k in means})
