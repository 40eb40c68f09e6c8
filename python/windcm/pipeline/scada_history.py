"""Bring the stored SCADA rows, and the columns that are watched, up to date with the exports."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace

import numpy as np

from windcm._base.time import DAY, EARLIEST, HOUR, LATEST
from windcm.detectors.records import FileRecord, StepResult
from windcm.detectors.scada.slow_vibration import scada_vibration_step
from windcm.detectors.scada.temperature import temperature_step
from windcm.farm.farm import SINGLE_TURBINE, Farm
from windcm.farm.farm_file import Scada
from windcm.farm.fingerprint import fingerprint
from windcm.farm.watched import Column
from windcm.pipeline.workers.tasks import Chain, Workers, call
from windcm.sources.discovery import File, Survey, survey, turbines_with_files
from windcm.sources.misdated import complaint, first_misdated, is_future, is_misdated
from windcm.sources.rows import Export, ScadaRows, read_scada_file, reading_settings, wanted_columns
from windcm.store.store import Store

_STEPS = {"temperature": temperature_step, "vibration": scada_vibration_step}
# A long history is scored this much at a time.
_BATCH = 370 * DAY
# So few rows, more than a day before the rest of an export, are strays: a clock that was reset.
_MOST_STRAYS = 12
_CUT_SHORT = "has lost its last rows, as if half written; they are kept for now"


def source_name(table: str) -> str:
    return f"[{table}]"


@dataclass
class ScadaFiles:
    """The exports of one [[scada]] table."""

    farm: Farm
    store: Store
    name: str
    table: Scada
    on_found: Callable[[int], None] = lambda count: None
    on_done: Callable[[int], None] = lambda count: None
    contained: Callable[[str], AbstractContextManager[object]] = nullcontext
    _due: list[tuple[str, File]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._source = source_name(self.name)
        self._settings = fingerprint(reading_settings(self.table, self.farm.file.timezone))
        # The record of a file holds what was asked of it, so that asking for more reads it again.
        self._asked = f"{self._settings}:{fingerprint(wanted_columns(self.table))}:"
        if self.table.turbine_column and self.table.turbines:
            types = {name: own.type for name, own in self.farm.file.turbines.items() if own.type}
            self._asked += fingerprint(sorted(self.table.turbines), types) + ":"

    def update(self, workers: Workers) -> None:
        """Read each export that is new or has changed, such as by rows appended to it."""
        farm, table = self.farm, self.table
        owners = turbines_with_files(farm.path.parent, table.files, table.turbine or SINGLE_TURBINE)
        workers.run(self._list(o) for o in owners if table.turbine_column or farm.applies(table, o))
        self.on_found(len(self._due))
        workers.run(self._read(owner, file) for owner, file in self._due)
        self._drop_misdated()

    def _list(self, owner: str) -> Chain:
        store, key = self.store, (owner, self._source)
        with self.contained(owner):
            marks = store.marks(*key, self._asked)
            found: Survey = yield call(
                survey, self.farm.path.parent, self.table.files, owner, marks
            )
            # With marks, every record but those of skipped files has been seen to be up to date.
            known = store.files(*key, [file.name for file in found.unfamiliar] if marks else None)
            known |= store.files_with_problems(*key)
            read = {r.file for r in known.values() if r.digest.startswith(self._asked)}
            self._due += [(owner, file) for file in found.unfamiliar if file not in read]
            present = {file.name for file in found.unfamiliar}
            gone = [record for name, record in known.items() if name not in present]
            problem = "is gone, and its stored rows were read with other settings; restore it"
            stale = [r for r in gone if r.used and not r.digest.startswith(self._settings)]
            with store.transaction():
                store.forget_files(*key, [r.file.name for r in gone if not r.used])
                store.put_files(*key, [replace(r, problem=problem) for r in stale])
                settled = [file for file in found.unfamiliar if file in read]
                store.put_marks(*key, found.marks_with(settled), self._asked)

    def _read(self, owner: str, file: File) -> Chain:
        store, key = self.store, (owner, self._source)
        where = self.table, self.farm.file.timezone, self.farm.path.parent, file, owner
        with self.contained(owner):
            before = store.files(*key, [file.name]).get(file.name)
            sound = before and before.digest.startswith(self._asked) and not before.problem
            export: Export = yield call(read_scada_file, *where, before if sound else None)
            news = None if export.whole else self._appended(file.name, export.by_turbine)
            if not export.whole and news is None:
                export = yield call(read_scada_file, *where, None)
            record = export.record
            with store.transaction():
                anew = bool(before and not before.digest.startswith(self._settings))
                if record.used and anew:
                    mixed = self._drop_misread(file.name, export.by_turbine)
                    record = replace(record, problem=record.problem or mixed)
                if record.used:
                    record = replace(record, digest=self._asked + record.digest)
                    rows = export.by_turbine if news is None else news
                    shrunk = bool(before and file.size < before.file.size)
                    if (
                        export.whole
                        and not anew
                        and (tails := self._cut_off(file.name, rows, shrunk))
                    ):
                        rows = rows | tails
                        record = replace(record, problem=record.problem or _CUT_SHORT)
                    self._put_export(file.name, rows, export.whole, anew)
                elif before and before.used:
                    record = replace(before, problem=f"its earlier rows are kept: {record.problem}")
                store.put_files(*key, [record])
            self.on_done(1)

    def _drop_misdated(self) -> None:
        """Whole files in a wrong year. What comes before each is known once all are read."""
        store = self.store
        ahead = [
            (first, turbine, owner, file)
            for owner, file in self._due
            for turbine, (first, _) in store.scada_in_file(self.name, file.name).items()
            if is_future(first)
        ]
        for first, turbine, owner, file in sorted(ahead, key=lambda entry: entry[0]):
            before = store.scada_before(turbine, self.name, first)
            if before is not None and is_misdated(first, before):
                record = FileRecord(file, None, "", f"its rows are {complaint(first)}", used=False)
                with self.contained(owner), store.transaction():
                    self._put_rows(turbine, file.name, None, first)
                    store.put_files(owner, self._source, [record])

    def _appended(self, file: str, ends: dict[str, ScadaRows]) -> dict[str, ScadaRows] | None:
        """The rows from each turbine's last stored one on, if those before it read as they did.

        A part of a file may be understood otherwise than the whole, such as its dates.
        """
        spans, news = self.store.scada_in_file(self.name, file), {}
        for turbine, rows in ends.items():
            if not self.farm.applies(self.table, turbine):
                continue
            last = spans.get(turbine, (EARLIEST, EARLIEST))[1]
            old = rows.between(EARLIEST, last - 1)
            if len(old) < 3 or last not in rows.time:
                return None
            for part in np.split(old.time, [np.diff(old.time).argmax() + 1]):
                span = int(part[0]), int(part[-1])
                stored = self.store.scada_of_file(turbine, self.name, file, *span)
                if len(stored.differences(old.between(*span))):
                    return None
            news[turbine] = rows.between(last, LATEST)
            if first_misdated(news[turbine].time):
                return None
        return news

    def _cut_off(
        self, file: str, by_turbine: dict[str, ScadaRows], shrunk: bool
    ) -> dict[str, ScadaRows]:
        """If an export agrees with its stored rows but ends sooner: the rows, with those ends.

        One that has grown and brings later rows has moved on, and what it lacks is withdrawn.
        """
        spans = self.store.scada_in_file(self.name, file)
        start = min(map(_start, by_turbine.values()), default=LATEST)
        completed = {}
        for turbine in spans.keys() | by_turbine.keys():
            if not self.farm.applies(self.table, turbine):
                continue
            rows = by_turbine.get(turbine)
            if turbine not in spans or (rows and not shrunk and rows.time[-1] > spans[turbine][1]):
                return {}
            stored = self.store.scada_of_file(turbine, self.name, file, start)
            if rows:
                # The last row may itself be cut.
                shared = _start(rows), min(int(rows.time[-1]) - 1, spans[turbine][1])
                if len(stored.between(*shared).differences(rows.between(*shared))):
                    return {}
            tail = stored.between(int(rows.time[-1]) + 1, LATEST) if rows else stored
            if len(tail) > _MOST_STRAYS:
                completed[turbine] = ScadaRows.merged([rows, tail] if rows else [tail])
        return completed

    def _drop_misread(self, file: str, by_turbine: dict[str, ScadaRows]) -> str:
        """Forget rows that were read with other settings, or say why some must stay."""
        problem = ""
        for turbine, (first, _) in self.store.scada_in_file(self.name, file).items():
            stored = self.store.scada_of_file(turbine, self.name, file)
            rows = by_turbine.get(turbine)
            if not rows or first >= rows.time[0]:
                continue  # They are all replaced.
            if len(stored) <= len(rows) or rows.time[0] - first <= DAY:
                self._put_rows(turbine, file, None, first)
            else:
                problem = (
                    "no longer holds its earliest rows, which stay as the old settings read them"
                )
        return problem

    def _put_export(
        self, file: str, by_turbine: dict[str, ScadaRows], whole: bool, anew: bool
    ) -> None:
        """An export of the last weeks, written again each night, drops rows that remain true.

        So it speaks only from its start on, unless it is read `anew`, with other settings.
        """
        spans = self.store.scada_in_file(self.name, file) if whole else {}
        start = min(map(_start, by_turbine.values()), default=LATEST)
        for turbine in sorted(spans.keys() | by_turbine.keys()):
            applies = self.farm.applies(self.table, turbine)
            if applies and (rows := by_turbine.get(turbine)):
                first = int(rows.time[0])
                if not anew and _start(rows) > first:
                    kept = self.store.scada_of_file(
                        turbine, self.name, file, first, _start(rows) - 1
                    )
                    rows = ScadaRows.merged([rows, kept])
                self._put_rows(turbine, file, rows, first)
            elif turbine in spans:
                since = start if applies and not anew else spans[turbine][0]
                if since <= spans[turbine][1]:
                    self._put_rows(turbine, file, None, since)

    def _put_rows(self, turbine: str, file: str, rows: ScadaRows | None, since: int) -> None:
        """Store a file's rows. What has been scored with rows that they change is scored again."""
        store, name, table = self.store, self.name, self.table
        own = store.series(turbine)
        last = max((series.last for series in own), default=EARLIEST)
        before = store.scada(turbine, name, since, last)
        store.put_scada(turbine, name, file, rows, since)
        after = store.scada(turbine, name, since, last)
        columns = {column.name: column for column in self.farm.columns(turbine, name, table)}
        sensors = dict(self.farm.vibration)
        for series in own:
            column = columns.get(series.layout.sensor)
            used = [table.power, table.speed, *((column.name, *column.inputs) if column else ())]
            changed = before.only(used).differences(after.only(used))
            if not len(changed) or changed[0] > series.last:
                continue
            if column:
                store.cut_series(series, store.restart_before(series, int(changed[0])))
            elif series.layout.sensor in sensors:
                first = store.time_after(series, int(changed[0]) - 1, 1)
                if first <= changed[-1] + HOUR:
                    store.set_stale(series, min(first, series.stale or LATEST))


def _start(rows: ScadaRows) -> int:
    """The time of the first that is no stray."""
    gaps = np.flatnonzero(np.diff(rows.time[: _MOST_STRAYS + 1]) > DAY)
    return int(rows.time[gaps[-1] + 1 if len(gaps) else 0])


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
