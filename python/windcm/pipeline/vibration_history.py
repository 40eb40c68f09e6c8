"""Bring one sensor's stored history up to date with its files."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from windcm._base.checks import same_rate
from windcm._base.names import listed
from windcm._base.time import DAY, EARLIEST, HOUR
from windcm.detectors.records import FileRecord, StepResult, describe
from windcm.detectors.vibration.step import OTHER_RATE, NewRecording, vibration_step
from windcm.farm.farm import Farm
from windcm.farm.watched import Sensor
from windcm.pipeline.borrowing import misjudged, with_loan
from windcm.pipeline.workers.tasks import Call, Chain, call
from windcm.sources.discovery import File, Survey, survey
from windcm.sources.measurement import digest, recording_time
from windcm.sources.misdated import complaint, is_future, is_misdated
from windcm.store.store import Series, Store

# Recordings in one step, and so in one transaction: the most that a killed run does again.
_BATCH = 100
# A recording that lacks only its load waits this long for the SCADA export to catch up.
_WAIT_FOR_LOAD = 2 * DAY
# A recording's content is compared with that of this many before it.
_COMPARED = 200
_SAME_TIME, _COPY, _KEPT = (
    "has the same time as",
    "is a copy, with the same time, of",
    "its earlier content is kept",
)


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
                problem = "" if before.problem.startswith(_KEPT) else before.problem
                records.append(replace(before, file=file, problem=problem))
                continue
            time = recording_time(root, file.name, sensor)
            records.append(FileRecord(file, time, "", "", used=False))
        except (ValueError, OSError, MemoryError) as error:
            records.append(FileRecord(file, None, "", describe(error), used=False))
    return records


def digests(root: Path, names: Sequence[str]) -> list[str]:
    """Empty for a file that cannot be read."""
    found = []
    for name in names:
        try:
            found.append(digest(root / name))
        except OSError:
            found.append("")
    return found


@dataclass
class SensorHistory:
    """After `update`, `repeats` holds (file, earlier file) for equal content under two times."""

    farm: Farm
    store: Store
    turbine: str
    epochs: list[Sensor]
    on_found: Callable[[int], None]
    on_done: Callable[[int], None]
    step: Callable[..., StepResult] = vibration_step
    repeats: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _present: set[str] | None = None

    @property
    def name(self) -> str:
        return self.epochs[0].name

    @property
    def _root(self) -> Path:
        return self.farm.path.parent

    def _survey(self, marks: bytes) -> Call:
        return call(survey, self._root, self.epochs[0].source.files, self.turbine, marks)

    def _gone(self, names: Sequence[str]) -> Generator[Call, Any, list[str]]:
        if self._present is None:
            self._present = {file.name for file in (yield self._survey(b"")).unfamiliar}
        return sorted(set(names) - self._present)

    def _stored(self) -> dict[int, Series]:
        own = (s for s in self.store.series(self.turbine) if s.layout.sensor == self.name)
        return {series.layout.start: series for series in own}

    def _put(self, records: Sequence[FileRecord], known: dict[str, FileRecord]) -> None:
        kept = (_kept(record, known) for record in records)
        if news := [record for record in kept if record != known.get(record.file.name)]:
            with self.store.transaction():
                self.store.put_files(self.turbine, self.name, news)

    def update(self) -> Chain:
        yield from self._follow_settings()
        # A turbine that lends to itself may change its own loan, in the first round.
        is_own = (lender := self.epochs[0].lender) and lender.name == self.turbine
        for again in (False, True) if is_own else (False,):
            busy = (yield from self._follow_loans()) or not again
            while busy:
                busy = yield from self._take_in()
        problems = self.store.files_with_problems(self.turbine, self.name).values()
        other_rate = [record for record in problems if record.problem.startswith(OTHER_RATE)]
        if len(other_rate) > 2:
            used = self.store.used_files(self.turbine, self.name, most=len(other_rate))
            if len(other_rate) > len(used):
                raise ValueError(
                    f"most files of {self.name!r} are skipped; {other_rate[-1].file.name}: "
                    f"{other_rate[-1].problem}. If it is {min(used, default='the first')} that is "
                    'wrong, correct it; or take it away, and give the sensor a new "name"'
                )

    def _follow_settings(self) -> Chain:
        """Forget what the farm file or the SCADA rows no longer bear out."""
        epochs = {(epoch.start, epoch.fingerprint): epoch for epoch in self.epochs}
        stored = [(s, epochs.get((start, s.fingerprint))) for start, s in self._stored().items()]
        cuts = [(series, EARLIEST) for series, epoch in stored if not epoch]
        reason = "its settings have changed" if cuts else "a repair was entered afterwards"
        cuts += [(series, e.end) for series, e in stored if e and series.last >= e.end]
        if cuts:
            yield from self._forget(cuts, reason)
        for start, series in self._stored().items():
            if series.stale is None:
                continue
            try:
                if epochs[start, series.fingerprint].scada:
                    cut = series, self.store.restart_before(series, series.stale)
                    yield from self._forget([cut], "its SCADA rows came late or have changed")
                    continue
            except CannotRecompute as error:
                self.warnings.append(f"{self.turbine} keeps its earlier speeds and loads: {error}")
            with self.store.transaction():
                self.store.set_stale(series, None)

    def _follow_loans(self) -> Generator[Call, Any, bool]:
        """Forget what a sister's baseline no longer bears out. True if there is any."""
        epochs, forgot = {epoch.start: epoch for epoch in self.epochs}, False
        for start, series in self._stored().items():
            found, key = misjudged(self.store, epochs[start], series), f"loan kept {series.id}"
            if not found or self.store.note(key) == found[1]:
                continue
            try:
                reason = "the baseline that it borrows came late or has changed"
                yield from self._forget([(series, found[0])], reason)
                forgot = True
            except CannotRecompute as error:
                self.warnings.append(f"{self.turbine} keeps its earlier scores: {error}")
                self.store.set_note(key, found[1])
        return forgot

    def _take_in(self) -> Generator[Call, Any, bool]:
        """Score what is new. True if some history was forgotten instead, to be read again."""
        store, key = self.store, (self.turbine, self.name)
        found: Survey = yield self._survey(store.marks(*key))
        known = store.files(*key, (file.name for file in found.unfamiliar))
        skipped = store.files_with_problems(*key)
        if lost := [name for name, r in skipped.items() if not r.used and name not in known]:
            with store.transaction():
                store.forget_files(*key, lost)
        read = {r.file for r in known.values() if r.used and not r.problem.startswith(_KEPT)}
        unsure = [file for file in found.unfamiliar if file not in read]
        settled = [file for file in found.unfamiliar if file in read]
        new: list[FileRecord] = []
        for first in range(0, len(unsure), 10 * _BATCH):
            files = unsure[first : first + 10 * _BATCH]
            earlier = {file.name: known[file.name] for file in files if file.name in known}
            probed = yield call(probe, self.epochs[0], self._root, files, earlier)
            new += [record for record in probed if record.time is not None and not record.used]
            self._put([record for record in probed if record.time is None or record.used], known)
            settled += [record.file for record in probed if record.used]

        new = yield from self._without_twins(self._without_misdated(new, known), known)
        stored = self._stored()
        queue: list[FileRecord] = []
        late: list[FileRecord] = []
        for record in new:
            series = stored.get(self._epoch(record).start)
            before = known.get(record.file.name)
            is_late = series and (record.time or 0) <= series.last
            (late if is_late or (before and before.used) else queue).append(record)
        if (yield from self._make_room(late, known, stored)):
            return True
        for sensor in self.epochs:
            own = [record for record in queue if self._epoch(record) is sensor]
            series = stored.get(sensor.start)
            state = store.state(series) if series and own else None
            if series and own and state is None:  # It was cut at a repair that is now later.
                if (yield from self._make_room(own, known, stored)):
                    return True
                continue
            own = self._without_waiting(sensor, own)
            self.on_found(len(own))
            if own and not (series and "period" in series.summary):
                sensor, warning = with_loan(store, sensor)
                self.warnings += [f"{self.turbine}: {warning}"] if warning else []
            for first in range(0, len(own), _BATCH):
                batch = self._recordings(sensor, own[first : first + _BATCH])
                step: StepResult = yield call(self.step, sensor, self._root, state, batch)
                state = step.state
                self._note_repeats(step.files)
                settled += [record.file for record in step.files if record.used]
                with store.transaction():
                    store.add_step(self.turbine, sensor.fingerprint, step)
                    store.put_files(*key, step.files)
                    if first + _BATCH >= len(own):
                        store.put_marks(*key, found.marks_with(settled))
                self.on_done(len(batch))
        with store.transaction():
            store.put_marks(*key, found.marks_with(settled))
        return False

    def _epoch(self, record: FileRecord) -> Sensor:
        time = record.time or 0
        return next((epoch for epoch in self.epochs if time < epoch.end), self.epochs[-1])

    def _without_misdated(
        self, new: list[FileRecord], known: dict[str, FileRecord]
    ) -> list[FileRecord]:
        before = max((series.last for series in self._stored().values()), default=EARLIEST)
        sound, refused = [], []
        for record in sorted(new, key=lambda record: record.time or 0):
            time = record.time or 0
            if before > EARLIEST and is_misdated(time, before):
                refused.append(replace(record, time=None, problem=f"is {complaint(time)}"))
            else:
                sound.append(record)
                before = max(before, time)
        self._put(refused, known)
        return sound

    def _without_twins(
        self, new: list[FileRecord], known: dict[str, FileRecord]
    ) -> Generator[Call, Any, list[FileRecord]]:
        """In time order, one file for each time. A file that has only moved takes its record."""

        def order(record: FileRecord) -> tuple[int, bool, str]:
            before = known.get(record.file.name)
            failed = before and before.file == record.file and before.digest and not before.used
            return record.time or 0, bool(failed), record.file.name

        latest = max((series.last for series in self._stored().values()), default=EARLIEST)
        single: list[FileRecord] = []
        twins: list[tuple[FileRecord, FileRecord]] = []
        for record in sorted(new, key=order):
            time = record.time or 0
            if time < self._epoch(record).start:
                continue  # None of the sensor's components was fitted yet.
            read = (
                self.store.used_files(self.turbine, self.name, time, time) if time <= latest else {}
            )
            first = next(iter(read.values()), single[-1] if single else None)
            if first and first.time == time and first.file.name != record.file.name:
                twins.append((record, first))
            else:
                single.append(record)
        refused, moved_from = [], set()
        for start in range(0, len(twins), _BATCH):
            pairs = twins[start : start + _BATCH]
            names = [r.file.name for pair in pairs for r in pair if not r.used]
            contents = dict(zip(names, (yield call(digests, self._root, names)), strict=True))
            for record, first in pairs:
                name, content = first.file.name, contents[record.file.name]
                same = content and content == contents.get(name, first.digest)
                may_move = same and first.used and name not in moved_from
                if may_move and (yield from self._gone([name])):
                    with self.store.transaction():
                        self.store.forget_files(self.turbine, self.name, [name])
                        moved = replace(first, file=record.file)
                        self.store.put_files(self.turbine, self.name, [moved])
                    moved_from.add(name)
                else:
                    refused.append(
                        replace(record, problem=f"{_COPY if same else _SAME_TIME} {name}")
                    )
        self._put(refused, known)
        return single

    def _make_room(
        self, late: list[FileRecord], known: dict[str, FileRecord], stored: dict[int, Series]
    ) -> Generator[Call, Any, bool]:
        """Go back to before the first of these that can be used. True if there is one."""
        refused, barred = [], {}
        for record in late:
            sensor, before = self._epoch(record), known.get(record.file.name)
            # A changed file may have changed its time, and even its side of a repair.
            places = [record, before] if before and before.used else [record]
            starts = {
                epoch: self.store.restart_before(stored[epoch], place.time or 0)
                for place in sorted(places, key=lambda place: -(place.time or 0))
                if (epoch := self._epoch(place).start) in stored
            }
            cuts = tuple(starts.items())
            if cuts not in barred:
                # Only a file that can be read is worth working the history out again.
                batch, series = self._recordings(sensor, [record]), stored.get(sensor.start)
                if series and before and before.time == self.store.time_after(series, EARLIEST, 1):
                    series = None  # Its earlier content set the rate that it would be held to.
                state = series and self.store.state(series)
                trial: StepResult = yield call(self.step, sensor, self._root, state, batch)
                if not trial.files[0].used:
                    refused += trial.files
                    continue
                if (
                    series
                    and not sensor.source.encoder
                    and not same_rate(trial.summary["rate"], series.summary["rate"])
                ):
                    problem = f"{OTHER_RATE} not that of the other recordings"
                    refused.append(replace(record, problem=problem))
                    continue
                try:
                    reason = "it came late or has changed"
                    yield from self._forget([(stored[epoch], at) for epoch, at in cuts], reason)
                    return True
                except CannotRecompute as error:
                    barred[cuts] = str(error)
            refused.append(replace(record, problem=barred[cuts]))
        self._put(refused, known)
        return False

    def _forget(self, cuts: list[tuple[Series, int]], reason: str) -> Chain:
        """Drop what is stored of each series from a time on, if its files can give it again."""
        times = {
            name: record.time or 0
            for series, start in cuts
            for name, record in self.store.used_files(
                self.turbine, self.name, max(start, series.layout.start), series.last
            ).items()
        }
        names = list(times)
        missing = yield from self._gone(names)
        # A file that was taken away while its date is still to come was wrong, and not archived.
        if gone := [name for name in missing if not is_future(times[name])]:
            raise CannotRecompute(
                f"{reason}, but the history of sensor {self.name!r} cannot be worked out again "
                f"without {len(gone)} files that are gone, such as {gone[0]}; restore them, or "
                'give the sensor a new "name" to start afresh'
            )
        with self.store.transaction():
            for series, start in cuts:
                self.store.cut_series(series, start)
            self.store.forget_files(self.turbine, self.name, names)
        if missing:
            self.warnings.append(
                f"{self.turbine} drops what it read from {listed(missing, 3)}: dated in the "
                "future, and now gone"
            )

    def _note_repeats(self, records: list[FileRecord]) -> None:
        recent = self.store.used_files(self.turbine, self.name, most=_COMPARED)
        names = {record.digest: name for name, record in recent.items()}
        for record in records:
            name = record.file.name
            if record.used and names.setdefault(record.digest, name) != name:
                self.repeats.append((name, names[record.digest]))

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
        self._put([replace(record, problem=problem) for record in waiting], {})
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
        return replace(before, problem=f"{_KEPT}: {record.problem}")
    return record
