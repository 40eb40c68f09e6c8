"""Bring the stored SCADA rows, and the columns that are watched, up to date with the exports."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from windcm.alarms.scores import DAY, EARLIEST
from windcm.monitoring.discovery import File, files_of, turbines_with_files
from windcm.monitoring.farm import SINGLE_TURBINE, Column, Farm
from windcm.monitoring.farm_file import Scada
from windcm.monitoring.fingerprint import fingerprint
from windcm.monitoring.records import FileRecord, StepResult
from windcm.monitoring.scada_rows import (
    ScadaRows,
    read_scada_file,
    reading_settings,
    wanted_columns,
)
from windcm.monitoring.scada_vibration_step import scada_vibration_step
from windcm.monitoring.store import Store
from windcm.monitoring.tasks import Chain, call
from windcm.monitoring.temperature_step import temperature_step

_STEPS = {"temperature": temperature_step, "vibration": scada_vibration_step}
# A long history is scored this much at a time.
_BATCH = 370 * DAY


def source_name(table: str) -> str:
    return f"[{table}]"


def scada_files(
    farm: Farm,
    store: Store,
    name: str,
    table: Scada,
    on_found: Callable[[int], None],
    on_done: Callable[[int], None],
) -> Iterator[Chain]:
    """A chain for each export that is new or has changed, such as by rows appended to it."""
    root, source = farm.path.parent, source_name(name)
    owners = turbines_with_files(root, table.files, table.turbine or SINGLE_TURBINE)
    settings = fingerprint(reading_settings(table, farm.file.timezone))
    # The record of a file holds what was asked of it, so that asking for more reads it again.
    asked = f"{settings}:{fingerprint(wanted_columns(table))}"

    def read(owner: str, file: File, before: FileRecord | None) -> Chain:
        record, by_turbine = yield call(
            read_scada_file, table, farm.file.timezone, root, file, owner
        )
        with store.transaction():
            if record.used:
                _replace_rows(farm, store, name, table, file.name, by_turbine)
                record = replace(record, digest=asked)
            elif before and before.used:
                record = replace(before, problem=f"its earlier rows are kept: {record.problem}")
            store.put_files(owner, source, [record])
        on_done(1)

    for owner in owners:
        if not table.turbine_column and not farm.applies(table, owner):
            continue
        known = store.files(owner, source)
        present = {file.name: file for file in files_of(root, table.files, owner)}
        gone = [record for name, record in known.items() if name not in present]
        with store.transaction():
            store.forget_files(owner, source, [r.file.name for r in gone if not r.used])
            problem = "is gone, and its stored rows were read with other settings; restore it"
            stale = [r for r in gone if r.used and not r.digest.startswith(settings)]
            store.put_files(owner, source, [replace(r, problem=problem) for r in stale])
        for file in present.values():
            before = known.get(file.name)
            if not before or before.file != file or before.digest != asked:
                on_found(1)
                yield read(owner, file, before)


def _replace_rows(
    farm: Farm, store: Store, name: str, table: Scada, file: str, by_turbine: dict[str, ScadaRows]
) -> None:
    """Store a file's rows. A column that has already scored a time that they change starts anew."""
    spans = store.scada_in_file(name, file)
    for turbine in spans.keys() | by_turbine.keys():
        rows = by_turbine.get(turbine) if farm.applies(table, turbine) else None
        watched = {column.name for column in farm.columns(turbine, name, table)}
        scored = [series for series in store.series(turbine) if series.layout.sensor in watched]
        first = min([*spans.get(turbine, ()), *(rows.time[:1].tolist() if rows else ())], default=0)
        last = max([EARLIEST, *(series.last for series in scored)])
        before = store.scada(turbine, name, first, last)
        # An export of the last weeks, written anew each night, drops rows that remain true.
        if rows and turbine in spans and spans[turbine][0] < rows.time[0]:
            older = store.scada(turbine, name, spans[turbine][0], int(rows.time[0]) - 1)
            rows = ScadaRows.merged([older, rows])
        store.put_scada(turbine, name, file, rows)
        changed = before.first_difference(store.scada(turbine, name, first, last))
        for series in scored:
            if changed is not None and changed <= series.last:
                store.cut_series(series)


def update_column(store: Store, turbine: str, column: Column) -> Chain:
    span = store.scada_span(turbine, column.table)
    if span is None:
        return
    reached = span[0]
    while reached < span[1]:
        series = next((s for s in store.series(turbine) if s.layout.sensor == column.name), None)
        if series and series.fingerprint != column.fingerprint:
            with store.transaction():
                store.cut_series(series)
            series = None
        first = series.summary["needs_from"] if series else EARLIEST
        reached = max(reached, series.last if series else reached) + _BATCH
        rows = store.scada(turbine, column.table, first, reached)
        if reached >= span[1] and first == EARLIEST:
            _require_columns(store, column, rows)
        step: StepResult = yield call(
            _STEPS[column.kind], column, series and store.state(series), rows
        )
        with store.transaction():
            store.add_step(turbine, column.fingerprint, step)


def _require_columns(store: Store, column: Column, rows: ScadaRows) -> None:
    for name in (column.name, column.power, column.speed, *column.inputs):
        if name and name not in rows.columns:
            said = [f"{file} {text}" for *_, file, text in store.problems() if repr(name) in text]
            raise ValueError(said[0] if said else f"no SCADA file has the column {name!r}")
