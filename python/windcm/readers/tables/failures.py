"""Logs of which component of which turbine failed, and when."""

import os
from collections.abc import Mapping

import numpy as np
import pandas as pd
import pyarrow as pa

from windcm._base.names import did_you_mean, listed
from windcm.readers.cells import as_text, mask
from windcm.readers.errors import errors_naming
from windcm.readers.labels import folded
from windcm.readers.tables.column_names import names_clock, names_time, names_turbine
from windcm.readers.tables.files import FileSettings, read_table
from windcm.readers.tables.table import Table
from windcm.readers.tables.time_column import data_rows, stamp_cells
from windcm.readers.times.local_time import in_utc, skipped_time, stated_zone
from windcm.readers.times.names import time_zone
from windcm.readers.times.stamps import parse_stamps

_LABELS = ("turbine", "component")
_OTHER_NAMES = {
    "turbine": (),
    "component": ("componentname", "subsystem", "assembly", "part"),
    "failed": ("failedat", "failedon", "failure", "failuredate", "failuretime", "dateoffailure"),
    "first_sign": ("firstsigns", "firstsymptom", "onset"),
    "fault": (),  # Read only if `columns` asks for it.
}


def read_failures(
    path: str | os.PathLike[str],
    timezone: str = "UTC",
    *,
    columns: Mapping[str, str] | None = None,
    components: Mapping[str, str] | None = None,
    turbines: Mapping[str, str] | None = None,
    time_format: str | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> pd.DataFrame:
    """Read a failure log, in any format that `read_scada` reads.

    `columns` maps the file's column names to "turbine", "component", "failed" or "first_sign";
    usual names, such as "Turbine_ID", need no entry. `components` and `turbines` map the file's
    names, in any letter case, to the farm's, and other names stay as they are. The other settings
    and the errors are as for `read_scada`.

    Returns `turbine` and `component` as text, and `failed` and `first_sign` in UTC, in order of
    `failed`. `first_sign` is NaT where the log gives none. `attrs["notes"]` lists what was assumed.
    A column that `columns` maps to "fault" is returned too, as text.
    """
    with errors_naming(path):
        zone = time_zone(timezone)
        table = read_table(path, FileSettings(encoding, sheet, typed_by_hand=True))
        names = _names(table, columns or {})
        # A row that names a turbine and a component is a failure, and never a footer.
        named = [mask(as_text(table.columns[names[key][0]]).is_valid()) for key in _LABELS]
        failed = stamp_cells(table, names["failed"], bool(time_format))
        table, failed = data_rows(table, failed, entries=named[0] & named[1])
        result = {
            key: _labels(table, key, names[key][0], renamed or {})
            for key, renamed in zip(_LABELS, (turbines, components), strict=True)
        }
        if "fault" in names:
            result["fault"] = as_text(table.columns[names["fault"][0]]).fill_null("").to_pandas()
        signs = pa.nulls(len(failed), pa.string())
        if "first_sign" in names:
            signs = as_text(table.columns[names["first_sign"][0]])
        has_sign = np.flatnonzero(mask(signs.is_valid()))
        rows = np.r_[np.arange(len(failed)), has_sign]

        def place(at: int) -> str:
            return table.place(rows[at])

        # Parse both columns together, so that a day above 12 in either settles the order for both.
        cells = pa.concat_arrays([as_text(failed), signs.drop_null()])
        stamps = parse_stamps(
            cells, place, time_format=time_format, dayfirst=dayfirst, regular=False
        )
        zone = stated_zone(" ".join(names["failed"]), table.preamble, zone)
        times, notes = in_utc(stamps, zone, place, None)
        if times.hasnans:
            raise skipped_time(stamps, int(times.isna().argmax()), zone, place)
        frame = pd.DataFrame(result | {"failed": times[: len(failed)]})
        frame["first_sign"] = pd.Series(times[len(failed) :], has_sign)
        late = (frame["first_sign"] > frame["failed"]).to_numpy()
        if late.any():
            raise ValueError(
                f"{table.place(int(late.argmax()))}: the first sign comes after the failure; "
                "correct one of the two"
            )
    frame = frame.sort_values("failed", kind="stable", ignore_index=True)
    frame.attrs = {"notes": [*table.notes, *notes]}
    return frame


def _names(table: Table, given: Mapping[str, str]) -> dict[str, list[str]]:
    """The file's columns for each column of the result. "failed" may have two: date and time."""
    names: dict[str, list[str]] = {}
    for name, key in given.items():
        if key not in _OTHER_NAMES:
            raise ValueError(
                f'"columns" maps {name!r} to {key!r}; {did_you_mean(key, _OTHER_NAMES)}'
            )
        if key in names and key != "failed":
            raise ValueError(f'"columns" maps several columns to {key!r}')
        names.setdefault(key, []).append(table.find(name, "columns"))
    for key, others in _OTHER_NAMES.items():
        if key in names or key == "fault":
            continue
        free = [name for name in table.columns if not any(name in used for used in names.values())]
        bare = {name: folded(name.partition("(")[0]) for name in free}
        found = [name for name in free if bare[name] == folded(key)] or [
            name
            for name in free
            if bare[name] in others or (key == "turbine" and names_turbine(name))
        ]
        if key == "failed" and not found:
            found = list(filter(names_time, free))
            if len(found) == 2 and names_clock(found[1]) and not names_clock(found[0]):
                names[key] = found
                continue
        if len(found) == 1:
            names[key] = found
        elif found or key != "first_sign":
            cause = "several columns that may be" if found else "no column"
            raise ValueError(
                f'has {cause} {key!r}; set "columns" to map one of {listed(found or free)} to it'
            )
    return names


def _labels(table: Table, key: str, column: str, renamed: Mapping[str, str]) -> pd.Series:
    cells = as_text(table.columns[column])
    if cells.null_count:
        place = table.place(int(mask(cells.is_null()).argmax()))
        raise ValueError(f"{place}: the failure has no {key}; fill it in, or delete the row")
    any_case = {name.strip().casefold(): new for name, new in renamed.items()}
    labels = [renamed.get(name, any_case.get(name.casefold(), name)) for name in cells.to_pylist()]
    return pa.array(labels, pa.string()).to_pandas()
