"""Bring one sensor's stored history up to date with its files."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from windcm.alarms.scores import DAY, EARLIEST, HOUR
from windcm.monitoring.discovery import File, files_of
from windcm.monitoring.farm import Farm, Sensor
from windcm.monitoring.measurement import digest, recording_time
from windcm.monitoring.records import FileRecord, StepResult, describe
from windcm.monitoring.store import Series, Store
from windcm.monitoring.tasks import Call, Chain, call
from windcm.monitoring.vibration_step import OTHER_RATE, NewRecording, vibration_step
from windcm.readers.recording import same_rate

# Recordings in one step, and so in one transaction: the most that a killed run does again.
_BATCH = 100
# A recording that lacks only its load waits this long for the SCADA export to catch up.
_WAIT_FOR_LOAD = 2 * DAY


class CannotRecompute(ValueError):
    """A history must be worked out again, but some of its files are gone."""


def probe(
    sensor: Sensor, root: Path, files: Sequence[File], known: dict[str, FileRecord]
) -> list[FileRecord]:
    """Each file's time. One that was only touched or copied keeps its record."""
    records = []
    for file in files:
        before = known.get(file.name)
        try:
            if before and before.used and digest(root / file.name) == before.digest:
                records.append(replace(before, file=file))
                continue
            time = recording_time(root, file.name, sensor.source.time_format, sensor.timezone)
            records.append(FileRecord(file, time, "", "", used=False))
        except (ValueError, OSError, MemoryError) as error:
            records.append(FileRecord(file, None, "", describe(error), used=False))
    return records


@dataclass
class SensorHistory:
    farm: Farm
    store: Store
    turbine: str
    epochs: list[Sensor]
    on_found: Callable[[int], None]
    on_done: Callable[[int], None]
    step: Callable[..., StepResult] = vibration_step

    @property
    def name(self) -> str:
        return self.epochs[0].name

    def update(self) -> Chain:
        root, pattern = self.farm.path.parent, self.epochs[0].source.files
        present = {file.name: file for file in files_of(root, pattern, self.turbine)}
        known = self.store.files(self.turbine, self.name)
        stored = {
            series.layout.start: series
            for series in self.store.series(self.turbine)
            if series.layout.sensor == self.name
        }
        outdated = [
            series
            for start, series in stored.items()
            if not any(
                e.start == start and e.fingerprint == series.fingerprint for e in self.epochs
            )
        ]
        if outdated:
            self._forget(outdated, known, present, "its settings have changed")
            yield from self.update()
            return

        unsure = [
            file
            for name, file in present.items()
            if name not in known or not known[name].used or known[name].file != file
        ]
        probed: list[FileRecord] = []
        if unsure:
            earlier = {file.name: known[file.name] for file in unsure if file.name in known}
            probed = yield call(probe, self.epochs[0], root, unsure, earlier)
        new = [record for record in probed if record.time is not None and not record.used]
        settled = [record for record in probed if record.time is None or record.used]
        with self.store.transaction():
            lost = [
                name for name, record in known.items() if not record.used and name not in present
            ]
            self.store.forget_files(self.turbine, self.name, lost)
            self.store.put_files(self.turbine, self.name, [_kept(r, known) for r in settled])

        for sensor in self.epochs:
            own = [record for record in new if sensor.start <= (record.time or 0) < sensor.end]
            series = stored.get(sensor.start)
            if series and series.last >= sensor.end:
                self._end_at_repair(series, sensor.end, known, present)
                yield from self.update()
                return
            if (yield from self._extend(sensor, series, own, known, present)):
                yield from self.update()
                return
        records = self.store.files(self.turbine, self.name).values() if new else ()
        other_rate = [record for record in records if record.problem.startswith(OTHER_RATE)]
        if len(other_rate) > max(2, sum(record.used for record in records)):
            raise ValueError(
                f"most files of {self.name!r} are skipped; {other_rate[-1].file.name}: "
                + other_rate[-1].problem
            )

    def _extend(
        self,
        sensor: Sensor,
        series: Series | None,
        new: list[FileRecord],
        known: dict[str, FileRecord],
        present: dict[str, File],
    ) -> Generator[Call, Any, bool]:
        """Score the new files. True if the history had to be forgotten for them instead."""
        root = self.farm.path.parent
        state = self.store.state(series) if series and new else None
        taken = {record.time: name for name, record in known.items() if record.used}
        queue, refused, late = [], [], []
        for record in sorted(new, key=lambda record: (record.time, record.file.name)):
            name, time = record.file.name, record.time or 0
            changed = name in known and known[name].used
            if taken.setdefault(time, name) != name:
                refused.append(replace(record, problem=f"has the same time as {taken[time]}"))
            elif series and (changed or time <= series.last or state is None):
                late.append(record)
            else:
                queue.append(record)

        if series and late:
            # Only a file that can be read is worth working the history out again.
            trial: StepResult = yield call(
                self.step, sensor, root, None, self._recordings(sensor, late)
            )
            refused += [record for record in trial.files if not record.used]
            usable = [record for record in trial.files if record.used]
            rate_fits = bool(usable) and (
                bool(sensor.source.encoder)
                or same_rate(trial.summary["rate"], series.summary["rate"])
            )
            try:
                if usable and not rate_fits:
                    raise CannotRecompute("its sample rate is not that of the other recordings")
                if usable:
                    self._forget([series], known, present, "it came late or has changed")
                    return True
            except CannotRecompute as error:
                refused += [replace(r, problem=str(error), used=False) for r in usable]
        with self.store.transaction():
            self.store.put_files(self.turbine, self.name, [_kept(r, known) for r in refused])

        queue = self._without_waiting(sensor, queue)
        self.on_found(len(queue))
        for first in range(0, len(queue), _BATCH):
            batch = self._recordings(sensor, queue[first : first + _BATCH])
            step: StepResult = yield call(self.step, sensor, root, state, batch)
            state = step.state
            with self.store.transaction():
                self.store.add_step(self.turbine, sensor.fingerprint, step)
                self.store.put_files(self.turbine, self.name, step.files)
            self.on_done(len(batch))
        return False

    def _forget(
        self,
        outdated: list[Series],
        known: dict[str, FileRecord],
        present: dict[str, File],
        reason: str,
        start: int = EARLIEST,
    ) -> None:
        """Drop what is stored of these series from `start` on, if their files can give it again."""
        names = [
            name
            for name, record in known.items()
            if record.used
            and any(max(start, s.layout.start) <= (record.time or 0) <= s.last for s in outdated)
        ]
        if gone := [name for name in names if name not in present]:
            raise CannotRecompute(
                f"{reason}, but the history of sensor {self.name!r} cannot be worked out again "
                f"without {len(gone)} files that are gone, such as {gone[0]}; restore them, or "
                'give the sensor a new "name" to start afresh'
            )
        with self.store.transaction():
            for series in outdated:
                self.store.cut_series(series, start)
            self.store.forget_files(self.turbine, self.name, names)

    def _end_at_repair(
        self, series: Series, repair: int, known: dict[str, FileRecord], present: dict[str, File]
    ) -> None:
        self._forget([series], known, present, "a repair was entered afterwards", repair)

    def _without_waiting(self, sensor: Sensor, queue: list[FileRecord]) -> list[FileRecord]:
        """Leave the recordings that are ahead of the SCADA export for a later run."""
        span = sensor.scada and self.store.scada_span(self.turbine, sensor.scada)
        if not span or not queue:
            return queue
        tail = self.store.scada(self.turbine, sensor.scada or "", span[1] - 8 * HOUR, span[1])
        overdue = EARLIEST if sensor.scada_speed else (queue[-1].time or 0) - _WAIT_FOR_LOAD
        ready: list[FileRecord] = []
        waiting: list[FileRecord] = []
        for record in queue:
            time = record.time or 0
            covered = time <= max(span[1], overdue) or tail.covering(time) is not None
            (ready if covered else waiting).append(record)
        what = "speed" if sensor.scada_speed else "load"
        problem = f"waits for the SCADA export that holds its {what}"
        with self.store.transaction():
            self.store.put_files(
                self.turbine, self.name, [replace(record, problem=problem) for record in waiting]
            )
        return ready

    def _recordings(self, sensor: Sensor, records: list[FileRecord]) -> list[NewRecording]:
        recordings = [NewRecording(record.file, record.time or 0) for record in records]
        if not sensor.scada:
            return recordings
        table = dict(self.farm.scada)[sensor.scada]
        first, last = recordings[0].time - 8 * HOUR, recordings[-1].time
        rows = self.store.scada(self.turbine, sensor.scada, first, last)
        held = rows.held(list(rows.columns)) if len(rows.columns) > 2 else np.zeros(len(rows), bool)
        speed, power = rows.column(table.speed), rows.column(table.power)
        for index, recording in enumerate(recordings):
            row = rows.covering(recording.time)
            if row is not None and not (held[row] and speed[row] > 0):
                recordings[index] = replace(
                    recording, scada_rpm=float(speed[row]), scada_load=float(power[row])
                )
        return recordings


def _kept(record: FileRecord, known: dict[str, FileRecord]) -> FileRecord:
    """A file that was read once and is now unusable still stands for its stored reading."""
    before = known.get(record.file.name)
    if before and before.used and not record.used:
        return replace(before, problem=f"its earlier content is kept: {record.problem}")
    return record
