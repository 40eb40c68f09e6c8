"""One file of a controller's log, read into the events that the store keeps."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windcm.farm.farm_file import Events
from windcm.readers.tables.events import read_events
from windcm.sources.event_words import is_stop, warned_of

_COLUMNS = {"turbine_column", "start", "end", "duration", "code", "message", "category"}
_READING = {"until_next", "duration_unit", "time_format", "dayfirst", "encoding", "sheet"}


class Event(NamedTuple):
    turbine: str  # As the log names it; empty if it does not.
    start: int
    end: int
    text: str
    component: str  # What the controller warns of. Empty for a stop, a service or a curtailment.


@dataclass(frozen=True)
class Log:
    events: list[Event]
    turbines: list[str]  # All that it names, even those without such events.
    span: tuple[int, int]  # It lists every event that started in this time.
    notes: list[str]
    columns: dict[str, list[str]]


def read_log(table: Events, timezone: str, components: Collection[str], path: Path) -> Log:
    """The log's stops and warnings. Its other rows are of no use to the monitor."""
    rows = read_events(
        path,
        table.timezone or timezone,
        columns=table.model_dump(include=_COLUMNS),
        **table.model_dump(include=_READING),
    )
    starts, ends = (
        times.dt.as_unit("us").array.asi8
        for times in (rows["start"], rows["end"].fillna(rows["start"]))
    )
    events, turbines = [], rows["turbine"].to_numpy()
    for (code, message, category), own in rows.groupby(
        ["code", "message", "category"]
    ).indices.items():
        said = code, message, category.split("\t")
        text = f"{code} {message}".strip() or category.replace("\t", " ")
        for component in [""] * is_stop(table, *said) + warned_of(table, components, *said):
            found = zip(turbines[own], starts[own].tolist(), ends[own].tolist(), strict=True)
            events += [Event(*each, text, component) for each in found]
    # An export of last week also lists what began long before and lasted into that week.
    ended = ends[rows["end"].notna().to_numpy()]
    span = (int(np.min(ended if len(ended) else starts)), int(starts[-1])) if len(rows) else (0, -1)
    notes = rows.attrs["notes"]
    if not len(ended) and sum(not event.component for event in events) > 1:
        notes.append('no stop has an end; set "end", "duration" or "until_next"')
    is_wordless = len(rows) and not (rows["message"] + rows["category"]).str.len().any()
    if is_wordless and table.exclude is None and table.warnings is None:
        notes.append('it has only codes; list those that matter under "exclude" and "warnings"')
    return Log(events, sorted(set(turbines)), span, notes, rows.attrs["columns"])
