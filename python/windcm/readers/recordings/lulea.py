"""Luleå University of Technology's wind turbine data, which has one recording in each row."""

import codecs
import os
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from stat import S_ISREG

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windcm._base.checks import Floats
from windcm.readers.errors import errors_naming
from windcm.readers.recordings.channels import Recording
from windcm.readers.times.names import to_utc

RATE, SAMPLES = 12800.0, 16384
YEAR = timedelta(days=365.25)
_COLUMNS = SAMPLES + 2
# No number needs 64 characters. This bounds the memory that a file without line ends can take.
_LONGEST_ROW = 64 * _COLUMNS
# A larger value in the first column means that it is not a time in years.
_MOST_YEARS = 100
_LAYOUT = f"a row holds the time in years, the speed and {SAMPLES} samples, with commas between"


def read_lulea(
    path: str | os.PathLike[str],
    start: str | date,
    *,
    since: str | date | None = None,
    before: str | date | None = None,
) -> Iterator[Recording]:
    """Yield the file's recordings in its own order, holding one row in memory at a time.

    Each has `samples` (float32, in g), `rate`, `unit`, `time` and `rpm`. The file counts years of
    365.25 days from `start`, which it does not state. Rows earlier than `since`, or at or after
    `before`, are skipped without parsing their samples. Times without a zone are UTC.

    A short or broken row raises a ValueError that names it, once the rows before it are yielded.
    """
    origin = _moment(start, "start")
    first = datetime.min.replace(tzinfo=UTC) if since is None else _moment(since, "since")
    end = datetime.max.replace(tzinfo=UTC) if before is None else _moment(before, "before")
    if not S_ISREG(Path(path).stat().st_mode):
        raise ValueError(f"{os.fspath(path)}: is not a file")
    return _recordings(Path(path), origin, first, end)


def _moment(value: str | date, name: str) -> datetime:
    try:
        text = value if isinstance(value, str) else value.isoformat()
        return to_utc(datetime.fromisoformat(text), UTC)
    except (ValueError, AttributeError):
        raise ValueError(f"{name} must be a date such as 2011-01-31, got {value!r}") from None


def _recordings(
    path: Path, origin: datetime, first: datetime, end: datetime
) -> Iterator[Recording]:
    with errors_naming(path), path.open("rb", buffering=_LONGEST_ROW) as file:
        empty = True
        for number, line in enumerate(iter(lambda: file.readline(_LONGEST_ROW), b""), 1):
            if len(line) == _LONGEST_ROW:
                raise ValueError(f"row {number} is too long; {_LAYOUT}")
            row = line.removeprefix(codecs.BOM_UTF8).strip().removesuffix(b",")
            if not row:
                continue
            empty = False
            if (columns := row.count(b",") + 1) != _COLUMNS:
                remedy = _LAYOUT if line.endswith(b"\n") else "the file may be cut short"
                raise ValueError(f"row {number} has {columns} values, not {_COLUMNS}; {remedy}")
            years = float(_numbers(row[: row.index(b",")], number)[0])
            if not 0 <= years <= _MOST_YEARS:
                raise ValueError(f"row {number} lies {years:g} years from the start; {_LAYOUT}")
            time = origin + timedelta(seconds=round(years * YEAR.total_seconds()))
            if first <= time < end:
                values = _numbers(row, number)
                samples = values[2:].astype(np.float32)
                yield Recording(samples, RATE, "g", time, float(values[1]))
        if empty:
            raise ValueError("the file is empty")


def _numbers(row: bytes, number: int) -> Floats:
    cells = pc.split_pattern(pa.array([row], pa.binary()), ",").flatten()
    try:
        texts = cells.cast(pa.string())
        texts = pc.ascii_trim_whitespace(texts) if b" " in row else texts
        values = texts.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        values = np.array([_number(cell) for cell in cells.to_pylist()])
    usable = abs(values) <= np.finfo(np.float32).max
    if not usable.all():
        column = int(usable.argmin())
        text = cells[column].as_py()[:30].decode(errors="replace")
        raise ValueError(
            f"row {number}, column {column + 1}: {text!r} is not a finite number; "
            "correct it, or delete the row"
        )
    return values


def _number(cell: bytes) -> float:
    try:
        return np.nan if b"_" in cell else float(cell)
    except ValueError:
        return np.nan
