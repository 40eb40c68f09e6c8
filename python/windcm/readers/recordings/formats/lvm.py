"""LabVIEW measurement files: text in segments, each with a header of its own."""

import math
import re
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal, InvalidOperation

import numpy as np

from windcm.readers.limits import MAX_ITEMS, check_cells, check_channels
from windcm.readers.recordings.contents import Contents, Lines
from windcm.readers.recordings.formats.text import to_numbers
from windcm.readers.times.names import parse_time

# The computer's clock stamps each block of samples, and jitters by this many seconds.
_JITTER = 0.05


@dataclass
class _Segment:
    header: dict[str, list[str]] = field(default_factory=dict)
    names: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    line_numbers: list[int] = field(default_factory=list)

    def stated(self, key: str, column: int) -> str:
        """A header entry. It stands in the column of the samples, not in that of their time."""
        cells = self.header.get(key, [])
        return cells[column].strip() if column < len(cells) else ""

    def column(self, index: int) -> np.ndarray:
        cells = [row[index] if index < len(row) else "" for row in self.rows]
        while cells and not cells[-1].strip():  # Channels may differ in length.
            cells.pop()
        return to_numbers(cells, self.line_numbers[: len(cells)]) if cells else np.empty(0)


@dataclass
class _Run:
    """Samples of one channel that follow each other without a gap."""

    name: str
    parts: list[np.ndarray]
    step: float
    start: datetime | None
    last_offset: float  # When the latest part begins, in seconds after `start`.


def is_lvm(text: str) -> bool:
    return text[:200].lstrip('\n "').startswith("LabVIEW Measurement")


def read_lvm(text: str) -> Contents:
    check_cells(text)
    contents = Contents(rates_are_own=True)
    runs: list[_Run] = []
    latest: dict[tuple[int, str], _Run] = {}
    segments = _segments(text)
    if sum(len(segment.names) for segment in segments) > MAX_ITEMS:
        raise ValueError(f"has more than {MAX_ITEMS:,} columns in its segments, the limit")
    if sum(len(segment.names) * len(segment.rows) for segment in segments) > len(text):
        raise ValueError("its rows have far fewer columns than its header names")
    for segment in segments:
        axis = 0
        for index, label in enumerate(segment.names):
            if label == "X_Value":
                axis = index
            elif label != "Comment" and (label or index < len(segment.names) - 1):
                run = _run(contents, segment, index, axis, latest.get((index, label)))
                if run is not latest.get((index, label)):
                    latest[index, label] = run
                    runs.append(run)
                    check_channels(len(runs))
    for run in runs:
        contents.channels[run.name] = np.concatenate(run.parts)
    if not any(values.size for values in contents.channels.values()):
        raise ValueError("holds no rows of numbers")
    return contents


def _segments(text: str) -> list[_Segment]:
    mark = re.search(r"LabVIEW Measurement\"?([\t,;])|\nSeparator([\t,;])", text[:1000])
    delimiter = (mark[1] or mark[2]) if mark else "\t"
    segments, special = [_Segment()], False
    for number, line in enumerate(text.split("\n"), 1):
        cells = line.split(delimiter)
        first, segment = cells[0].strip(), segments[-1]
        if first in ("***Start_Special***", "***End_Special***"):
            special = first == "***Start_Special***"
        elif special or not line.strip(" \t,;"):
            continue
        elif first == "X_Value":
            check_channels(len(cells))
            if segment.names:
                segments.append(segment := _Segment(segment.header))
            segment.names = [cell.strip() for cell in cells]
        elif segment.names and first != "Channels" and not re.fullmatch(r"[A-Z][a-z_]{3,}", first):
            segment.rows.append(cells)
            segment.line_numbers.append(number)
        else:
            if segment.names:
                segments.append(segment := _Segment())
            segment.header[first] = cells
    return segments


def _run(
    contents: Contents, segment: _Segment, index: int, axis: int, previous: _Run | None
) -> _Run:
    """Append a segment's column to the `previous` run if there is no gap, or start a new run."""
    values, stamps = segment.column(index), segment.column(axis)
    step, rounding = _step(segment.stated("Delta_X", index))
    origin = _step(segment.stated("X0", index))[0]
    start = parse_time(f"{segment.stated('Date', index)} {segment.stated('Time', index)[:18]}")
    dimension = segment.stated("X_Dimension", index) or "Time"
    if previous and dimension == "Time" and previous.step == step:
        offset = origin
        if start and previous.start and not (start.tzinfo or previous.start.tzinfo):
            offset += (start - previous.start).total_seconds()
        length = len(previous.parts[-1]) * step
        slack = min(_JITTER, length / 2) + length * rounding
        if abs(offset - previous.last_offset - length) <= slack:
            previous.parts.append(values)
            previous.last_offset = offset
            return previous

    name = contents.unused_name(segment.names[index])
    contents.channels[name] = values
    contents.units[name] = segment.stated("Y_Unit_Label", index)
    if start:
        contents.times[name] = start
    complete = len(stamps) == len(values) > 1 and np.isfinite(stamps).all()
    with np.errstate(all="ignore"):
        if dimension.lower().startswith("freq"):
            lines = stamps if complete else origin + step * np.arange(len(values))
            contents.spectra[name] = Lines("its X_Dimension is Frequency", lines)
        elif dimension != "Time":
            contents.refused[name] = f"runs along {dimension!r}, not time or frequency"
        else:
            _add_rate(contents, name, step, rounding, stamps if complete else None)
    return _Run(name, [values], step, start, origin)


def _step(text: str) -> tuple[float, float]:
    """Parse a header's number. Also gives the relative error that its rounding may have caused."""
    try:
        number = Decimal(text.replace(",", "."))
        value = float(number)
    except (InvalidOperation, ValueError):
        return 0.0, 0.0
    if not 1e-12 < abs(value) < 1e12:
        return 0.0, 0.0
    return value, 0.5 * 10.0 ** int(number.as_tuple().exponent) / abs(value)


def _add_rate(
    contents: Contents, name: str, step: float, rounding: float, stamps: np.ndarray | None
) -> None:
    if stamps is not None:
        steps = np.diff(stamps)
        mean = float(steps.mean())
        if step > 0 and steps.max() > 1.9 * max(step, mean) * (1 + rounding):
            contents.refused[name] = f"jumps at sample {steps.argmax() + 2}: samples are missing"
        # The header has six decimals. Over many samples, the time column is more exact.
        if len(stamps) > 100 and 1e-12 < mean < math.inf:
            step, rounding = mean, 0.0
    # LabVIEW gives a step of 1 to an array that has none.
    if step > 0 and step != 1:
        contents.rates[name] = float(f"{1 / step:.10g}")
        contents.rate_rounding = max(contents.rate_rounding, min(rounding, 0.1))
