"""A store's contents as tables, and tables as CSV files that spreadsheets cannot run."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from windcm._base.archive import write_whole
from windcm.alarms.alarm import SEVERITIES, Alarm
from windcm.detectors.scores import Scores, Status
from windcm.pipeline.condition import Condition
from windcm.store.alarms import Acknowledgment

_ALARM_COLUMNS = (
    *("id", "turbine", "component", "sensor", "fault", "severity", "current_severity"),
    *("opened", "updated", "closed", "days_left_low", "days_left_high", "evidence", "part"),
)
_INDICATOR_COLUMNS = (
    *("turbine", "sensor", "component", "time", "indicator", "unit"),
    *("value", "expected", "z", "status", "rpm", "load"),
)


def timestamps(times: Sequence[int | None] | np.ndarray) -> pd.DatetimeIndex:
    missing = np.iinfo(np.int64).min
    whole = times if isinstance(times, np.ndarray) else [missing if t is None else t for t in times]
    return pd.DatetimeIndex(np.asarray(whole, np.int64).view("datetime64[us]"), tz="UTC")


def alarm_table(
    alarms: Sequence[Alarm], acknowledgments: Sequence[tuple[str | None, Acknowledgment]] = ()
) -> pd.DataFrame:
    def column(name: str) -> object:
        if name.startswith("days_left"):
            side = name.endswith("high")
            return np.array([a.days_left[side] if a.days_left else np.nan for a in alarms], float)
        values = [getattr(alarm, name) for alarm in alarms]
        if name in ("opened", "updated", "closed"):
            return timestamps(values)
        return pd.Series(
            [SEVERITIES[v - 1] if "severity" in name else v for v in values], dtype=str
        )

    by_alarm: dict[str | None, list[Acknowledgment]] = {}
    for alarm_id, entry in acknowledgments:
        by_alarm.setdefault(alarm_id, []).append(entry)
    said = [by_alarm.get(alarm.id, []) for alarm in alarms]
    seen = [SEVERITIES[own[-1].severity - 1] if own else "" for own in said]
    comments = [" | ".join(entry.comment for entry in own if entry.comment) for own in said]
    return pd.DataFrame({name: column(name) for name in _ALARM_COLUMNS}).assign(
        acknowledged=timestamps([own[-1].time if own else None for own in said]),
        acknowledged_severity=pd.Series(seen, dtype=str),
        comment=pd.Series(comments, dtype=str),
    )


def change_table(
    changes: Sequence[tuple[Alarm, str]], placed: Sequence[tuple[str | None, Acknowledgment]]
) -> pd.DataFrame:
    table = alarm_table([alarm for alarm, _ in changes], placed)
    return table.assign(change=pd.Series([change for _, change in changes], dtype=str))


def acknowledgment_table(placed: Sequence[tuple[str | None, Acknowledgment]]) -> pd.DataFrame:
    entries = [entry for _, entry in placed]
    texts = {
        "id": [alarm_id or "" for alarm_id, _ in placed],
        "original_id": [entry.alarm for entry in entries],
        "turbine": [entry.turbine for entry in entries],
        "component": [entry.about("component") for entry in entries],
        "sensor": [entry.about("sensor") for entry in entries],
        "severity": [SEVERITIES[entry.severity - 1] for entry in entries],
        "comment": [entry.comment for entry in entries],
    }
    times = timestamps([entry.time for entry in entries])
    return pd.DataFrame(texts, dtype=str).assign(acknowledged=times)


def condition_table(conditions: Sequence[Condition]) -> pd.DataFrame:
    names = ("turbine", "component", "status", "detail")
    table = pd.DataFrame({name: [getattr(c, name) for c in conditions] for name in names})
    return table.assign(last_data=timestamps([condition.last_data for condition in conditions]))


def indicator_table(turbine: str, scores: Scores) -> pd.DataFrame:
    """A row for each value that was measured."""
    layout = scores.layout
    row, column = np.nonzero(~np.isnan(scores.value))
    only = layout.components[0] if len(layout.components) == 1 else ""
    labels = {
        "component": [entry.component or only for entry in layout.indicators],
        "indicator": [entry.name for entry in layout.indicators],
        "unit": [entry.unit for entry in layout.indicators],
    }
    value, expected = scores.value[row, column], scores.expected[row, column]
    table = {
        "turbine": turbine,
        "sensor": layout.sensor,
        **{name: np.array(texts, object)[column] for name, texts in labels.items()},
        "time": timestamps(scores.time[row]),
        "value": value,
        "expected": expected,
        "z": (value - expected) / scores.sigma[row, column],
        "status": np.array([status.label for status in Status], object)[scores.status[row]],
        "rpm": scores.rpm[row],
        "load": scores.load[row],
    }
    return pd.DataFrame(table, columns=list(_INDICATOR_COLUMNS))


def joined(tables: Iterator[pd.DataFrame]) -> pd.DataFrame:
    parts = [table for table in tables if len(table)]
    if not parts:
        return pd.DataFrame(columns=list(_INDICATOR_COLUMNS))
    return pd.concat(parts, ignore_index=True)


def with_iso_times(table: pd.DataFrame) -> pd.DataFrame:
    table = table.copy()
    for name in table.select_dtypes("datetimetz"):
        codes, times = table[name].factorize()  # Each time comes once for each indicator.
        texts = [stamp.replace(".000000", "") for stamp in times.strftime("%Y-%m-%dT%H:%M:%S.%fZ")]
        table[name] = pd.Series(np.array([*texts, None], object)[codes], table.index, object)
    return table


def csv_text(table: pd.DataFrame, header: bool = True) -> str:
    table = with_iso_times(table)
    for name in table.select_dtypes(exclude="number"):
        # A spreadsheet takes a cell that starts like this for a formula.
        texts = table[name].dropna().unique()
        if risky := {
            t: f"'{t}"
            for t in texts
            if t.lstrip().startswith(tuple("=+-@")) or t[:1] in ("\t", "\r")
        }:
            table[name] = table[name].replace(risky)
    return table.to_csv(index=False, header=header, lineterminator="\r\n")


def write_csv(table: pd.DataFrame, path: Path) -> None:
    write_whole(path, csv_text(table).encode(errors="replace"))
