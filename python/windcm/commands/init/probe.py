"""What one file is: a recording, a SCADA export, or neither."""

import re
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import BadZipFile, ZipFile

import numpy as np
import pandas as pd

from windcm.commands.init.logs import is_log
from windcm.commands.init.patterns import TURBINE_NAME, grouped
from windcm.commands.init.vocabulary import Roles, roles
from windcm.readers.recordings.contents import Contents
from windcm.readers.recordings.files import read_contents
from windcm.readers.recordings.plugins import added_readers
from windcm.readers.tables.column_names import names_turbine
from windcm.readers.tables.files import FileSettings, read_table
from windcm.readers.tables.scada import read_export

_NOT_TABLES = {".wav", ".mat", ".npy", ".npz", ".h5", ".hdf5", ".uff", ".unv", ".tdms", ".lvm"}
_TEXT = {".csv", ".tsv", ".txt"}
# How much of a text export is read: weeks of rows, even with hundreds of columns.
_HEAD_BYTES = 8_000_000
FEWEST_SAMPLES = 256  # The monitor needs at least this many.
_FEWEST_LINES = 32
_FASTEST_SCADA = 0.5  # Seconds between rows.
# Trial values for settings that only the user knows. Any value lets us read the column names.
_TRIALS = {"dayfirst": True, "decimal": ",", "sheet": 0}


@dataclass(frozen=True)
class Export:
    """What the draft needs to know about one SCADA export."""

    columns: frozenset[str]
    roles: Roles
    span: tuple[datetime, datetime] | None  # Unknown until the user says how to read the time.
    turbine_column: str | None
    turbines: list[str]
    several_unnamed: bool  # Times repeat, but no column names each row's turbine.
    # Settings that the user must fill in, each with the reader's error message.
    open_settings: dict[str, str] = field(default_factory=dict)
    # Turbines that have columns of their own.
    side_by_side: dict[str, Roles] = field(default_factory=dict)


def probe(path: Path) -> Export | Contents:
    """What a file holds. Raises ValueError, with the reason, if the monitor cannot use it."""
    if path.suffix.lower() in _TEXT and is_log(path):
        raise ValueError("looks like a log of events, not like signals")
    as_table = None
    if path.suffix.lower() not in _NOT_TABLES:
        try:
            if export := _export(path):
                return export
        except _NoSignalsError:
            raise
        except ValueError as error:
            as_table = str(error)
            if export := _export_with_open_time(path, as_table):
                return export
    try:
        contents = read_contents(path)
    except ValueError as error:
        timeless = as_table is None or added_readers(path) or "no time column" in as_table
        raise ValueError(error if timeless else as_table) from None
    named = roles(contents.channels)
    if as_table and named.power and not contents.rate:
        raise ValueError(as_table)
    if not long_channels(contents):
        if contents.refused and not contents.signals():
            contents.channel_name(None)
        raise ValueError(f"is no SCADA export, and has no waveform of {FEWEST_SAMPLES} samples")
    return contents


def long_channels(contents: Contents) -> list[str]:
    return [
        name
        for name in contents.signals()
        if len(contents.channels[name])
        >= (_FEWEST_LINES if name in contents.spectra else FEWEST_SAMPLES)
    ]


class _NoSignalsError(ValueError):
    """The file is a table of events, so it need not be tried as a recording."""


def _export(path: Path) -> Export | None:
    """Read the file as SCADA. None if its rows follow each other too quickly for that."""
    table, open_settings = _read_head(path)
    times = table.index.unique()
    if len(times) > 1 and (times[1:] - times[:-1]).median().total_seconds() < _FASTEST_SCADA:
        return None
    numbers = table.select_dtypes("number")
    signals = list(numbers.columns[numbers.notna().any().to_numpy()])
    found = roles(signals, table.attrs["units"])
    if not len(times) or not (found.power or found.speed or found.temperatures):
        if len(table) > 8 * len(times) and len(table) >= FEWEST_SAMPLES and numbers.size:
            return None  # A waveform whose stamps are rounded to seconds.
        if len(numbers.columns) < len(table.columns) / 2 + 1 or not len(times):
            raise _NoSignalsError("looks like a log of failures or events, not like signals")
    repeats = len(times) < 0.55 * len(table)
    column = _turbine_column(table, repeats)
    turbines = sorted(map(str, table[column].dropna().unique())) if column else []
    return Export(
        frozenset(table.columns),
        found,
        (times[0], times[-1]),
        column,
        turbines,
        repeats and not column,
        open_settings,
        {} if column else _side_by_side(signals, table.attrs["units"]),
    )


def _side_by_side(columns: list[str], units: dict[str, str]) -> dict[str, Roles]:
    """The columns of each turbine, if several turbines have their own power or speed column."""
    owned = grouped(columns, lambda name: match[0] if (match := TURBINE_NAME.search(name)) else "")
    shared = owned.pop("", [])
    running = [name for name, own in owned.items() if (r := roles(own, units)).power or r.speed]
    # If the table has a shared power or speed, "T1" and "T2" are thermometers, not turbines.
    whole = roles(shared, units)
    if whole.power or whole.speed:
        running = [name for name in running if not re.fullmatch(r"t\W?_?\d+", name, re.I)]
    if len(running) < 2:
        return {}
    found = {}
    for name in running:
        own, both = roles(owned[name], units), roles(owned[name] + shared, units)
        warmed_by = {k: v for k, v in both.warmed_by.items() if k in owned[name]}
        found[name] = replace(own, inputs=both.inputs, warmed_by=warmed_by)
    return found


def _export_with_open_time(path: Path, complaint: str) -> Export | None:
    """An export with SCADA's column names, whose time column or format the user must still set."""
    asked = re.findall(r'"(time|time_format)"', complaint)
    if not asked or "no time column" in complaint:
        return None
    try:
        table = read_table(path, FileSettings())
    except ValueError:
        return None
    found = roles(table.columns, table.units)
    if not ((found.power or found.speed) and found.temperatures):
        return None
    column = next(filter(names_turbine, table.columns), None)
    return Export(frozenset(table.columns), found, None, column, [], False, {asked[0]: complaint})


def _read_head(path: Path) -> tuple[pd.DataFrame, dict[str, str]]:
    if path.suffix.lower() not in _TEXT or path.stat().st_size <= _HEAD_BYTES:
        return _read_table(path)
    with TemporaryDirectory() as folder, path.open("rb") as file:
        # The reader leaves out a last row that is cut short.
        (head := Path(folder) / "head").write_bytes(file.read(_HEAD_BYTES))
        return _read_table(head)


def _read_table(path: Path) -> tuple[pd.DataFrame, dict[str, str]]:
    complaints: dict[str, str] = {}
    while True:
        try:
            settings: dict[str, Any] = {key: _TRIALS[key] for key in complaints}
            if "several files" in complaints.get("sheet", ""):
                settings["sheet"] = _largest_member(path)
            return read_export(path, **settings, needed=()), complaints
        except ValueError as error:
            message = str(error).removeprefix(f"{path}: ")
            asked = [key for key in re.findall(r'"(\w+)"', message) if key in _TRIALS]
            if not asked or asked[0] in complaints:
                raise ValueError(message) from None
            complaints[asked[0]] = message


def _largest_member(path: Path) -> str:
    try:
        with ZipFile(path) as archive:
            return max(archive.infolist(), key=lambda member: member.file_size).filename
    except BadZipFile:  # The zip lies inside a gzip file.
        return ""


def _turbine_column(table: pd.DataFrame, repeats: bool) -> str | None:
    """Find the turbine column by name or, if times repeat, as the one that tells rows apart."""
    labels = [name for name in table.columns if table[name].dtype.kind not in "fiub"]
    for name in labels:
        # "Unit" may as well hold "kW".
        if names_turbine(name) and (repeats or name.lower() not in ("unit", "device", "station")):
            return str(name)
    for name in labels if repeats else ():
        codes = table[name].factorize()[0]
        pairs = np.unique(np.column_stack([table.index.asi8, codes]), axis=0)
        if len(pairs) > 0.95 * len(table) and codes.max() < len(table) / 4:
            return str(name)
    return None
