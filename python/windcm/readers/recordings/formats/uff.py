"""Universal File Format, data sets 58 and 58b."""

import codecs
import math
import re
from datetime import datetime
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from windcm.readers.decoding import decode
from windcm.readers.errors import Refusal, damage_reported
from windcm.readers.limits import check_channels
from windcm.readers.recordings.contents import Contents, Lines, decode_label
from windcm.readers.times.names import parse_time

_GENERAL, _TIME_RESPONSE = 0, 1
_SPECTRA = {2: "power", 9: "density", 12: None}
_OTHER_FUNCTIONS = {
    3: "cross spectrum",
    4: "frequency response",
    5: "transmissibility",
    6: "coherence",
    7: "autocorrelation",
    8: "cross correlation",
    10: "energy spectral density",
    11: "probability density",
    24: "shock response spectrum",
    27: "order function",
}
_TIME, _FREQUENCY, _RPM, _ORDER = 17, 18, 19, 20
_DELIMITER = re.compile(rb"    -1(?=[\r\n]| {74})")
_UTF16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_MONTHS = "janfebmaraprmayjunjulaugsepoctnovdec"
_STAMP = re.compile(r"(\d\d?)-([a-z]{3})-(\d\d|\d{4})\s+(\d\d?):(\d\d):(\d\d)")
_SPEED = re.compile(r"(?<![\d.,])(\d+(?:[.,]\d+)?) ?rpm\b|\brpm\s*[:=]\s*(\d+(?:[.,]\d+)?)", re.I)


def read_uff(path: Path, data: bytes) -> Contents:
    """Read a UFF file. It needs the path as well as the bytes, since pyuff opens only paths."""
    import pyuff

    if data.startswith(_UTF16_MARKS) or not data.endswith((b"\n", b"\r")):
        # Use a copy: pyuff finds nothing in UTF-16, and skips a last data set with no line end.
        data = decode(data).encode() if data.startswith(_UTF16_MARKS) else data
        with TemporaryDirectory() as folder:
            (copy := Path(folder) / "copy.uff").write_bytes(data := data + b"\n")
            return read_uff(copy, data)
    check_channels(sum(1 for _ in islice(_DELIMITER.finditer(data), 100_000)) // 2)
    contents = Contents(rates_are_own=True)
    with damage_reported("UFF"), np.errstate(all="ignore"):
        file = pyuff.UFF(str(path))
        kinds = file.get_set_types()
        if not len(kinds) or not data.rstrip(b"\0\x1a\r\n ").endswith(b"-1"):
            raise Refusal("is cut short, or not a UFF file: no line with -1 closes its data")
        for index in np.flatnonzero(np.equal(kinds, 58)):
            _add_function(contents, file.read_sets(int(index)))
    if not contents.channels:
        raise ValueError("holds no waveform or spectrum: it has no data set 58")
    return contents


def uff_head(head: bytes) -> Contents | None:
    """Read the first data set's time from its third ID line. None if `head` is too short."""
    lines = [decode_label(line).lstrip("\ufeff ") for line in head.splitlines()[:-1]]
    for at, line in enumerate(lines[:-4]):
        if line == "-1" and re.fullmatch("58(b.*)?", lines[at + 1]):
            return Contents(time=_time(lines[at + 4]))
    return None


def _time(text: str) -> datetime | None:
    stamp = _STAMP.match(text.strip().lower())
    if not stamp or _MONTHS.find(stamp[2]) % 3:
        return parse_time(text) if ":" in text else None
    day, year, hour, minute, second = map(int, stamp.group(1, 3, 4, 5, 6))
    year += 0 if year > 99 else 1900 if year >= 70 else 2000
    month = _MONTHS.find(stamp[2]) // 3 + 1
    return parse_time(f"{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")


def _add_function(contents: Contents, function: dict[str, Any]) -> None:
    name = contents.unused_name(function["id1"].strip())
    count = function["num_pts"]
    if not 0 <= count <= len(function["data"]):
        raise Refusal(f"is cut short: {name!r} has {len(function['data'])} of {count} values")
    # Writers fill the last line with zeros.
    values, axis = function["data"][:count], function["x"][:count]
    contents.channels[name] = (
        values.astype(np.float32) if function["ord_data_type"] == 2 else values
    )
    # pyuff decodes labels as UTF-8. In a unit, an undecodable byte is a Windows "²".
    contents.units[name] = re.sub("\ufffd+", "²", function.get("ordinate_axis_units_lab", ""))
    if time := _time(function["id3"]):
        contents.times[name] = time
    if (rpm := _speed(function)) is not None:
        contents.speeds[name] = rpm

    kind, axis_kind = function["func_type"], function["abscissa_spec_data_type"]
    axis_unit = function.get("abscissa_axis_units_lab", "").strip()
    axis_unit = "" if axis_unit.upper() == "NONE" else axis_unit
    spectral = axis_kind in (_FREQUENCY, _ORDER) or axis_unit.lower() in ("hz", "khz", "cpm")
    if kind not in (_GENERAL, _TIME_RESPONSE, *_SPECTRA):
        what = _OTHER_FUNCTIONS.get(kind, f"function of type {kind}")
        contents.refused[name] = f"is a {what}, not a waveform or an amplitude spectrum"
    elif axis_kind == _RPM or (kind in _SPECTRA and axis_kind == _TIME):
        contents.refused[name] = "is a level against speed or time, not a waveform or a spectrum"
    elif kind in _SPECTRA or spectral:
        axis_unit = "orders" if axis_kind == _ORDER else axis_unit or "Hz"
        reason = f"UFF function type {kind}" if kind in _SPECTRA else f"its axis is in {axis_unit}"
        contents.spectra[name] = Lines(reason, axis, axis_unit, _SPECTRA.get(kind))
    else:
        _add_rate(contents, name, axis, axis_unit)


def _add_rate(contents: Contents, name: str, axis: np.ndarray, unit: str) -> None:
    seconds = {"": 1.0, "s": 1.0, "sec": 1.0, "second": 1.0, "ms": 1e-3, "us": 1e-6}
    scale = seconds.get(unit.lower().replace("seconds", "s"))
    if scale is None:
        contents.refused[name] = f"has an axis in {unit!r}; a waveform needs one in seconds"
    elif len(axis) > 1 and 0 < (step := (axis[-1] - axis[0]) / (len(axis) - 1)) < math.inf:
        # Stamps have six digits, so their error grows with their size.
        allowed = max(step / 2, 1e-5 * np.abs(axis).max())
        if np.abs(axis - axis[0] - step * np.arange(len(axis))).max() > allowed:
            contents.refused[name] = "is not evenly sampled; export it at one rate"
        contents.rates[name] = float(f"{1 / (step * scale):.9g}")


def _speed(function: dict[str, Any]) -> float | None:
    if function["z_axis_spec_data_type"] == _RPM and 0 < function["z_axis_value"] < math.inf:
        return float(function["z_axis_value"])
    stated = _SPEED.search("\n".join(function[f"id{line}"] for line in range(1, 6)))
    return float((stated[1] or stated[2]).replace(",", ".")) if stated else None
