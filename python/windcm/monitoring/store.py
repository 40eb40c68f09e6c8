"""The SQLite file that holds indicators, states, the files read and the alarms."""

import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from windcm.alarms.alarm import Alarm
from windcm.alarms.scores import EARLIEST, LATEST, Layout, Reading, Scores
from windcm.monitoring.discovery import File
from windcm.monitoring.records import FileRecord, StepResult
from windcm.monitoring.scada_rows import ScadaRows

FILE_NAME = "windcm.sqlite"
FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"wncm")
# Late data is judged again from the last checkpoint before it; older than these, from the start.
_CHECKPOINTS_KEPT = 60
_CONDITIONS = ("rpm", "load", "level", "duration")

_SCHEMA = """
CREATE TABLE series (
    id INTEGER PRIMARY KEY, turbine TEXT NOT NULL, sensor TEXT NOT NULL, start INTEGER NOT NULL,
    fingerprint TEXT NOT NULL, layout TEXT NOT NULL, summary TEXT NOT NULL, last INTEGER NOT NULL,
    UNIQUE (turbine, sensor, start));
CREATE TABLE states (series INTEGER PRIMARY KEY REFERENCES series ON DELETE CASCADE, state BLOB);
CREATE TABLE readings (
    series INTEGER NOT NULL REFERENCES series ON DELETE CASCADE, time INTEGER NOT NULL,
    status INTEGER NOT NULL, note TEXT NOT NULL, culprit TEXT NOT NULL, numbers BLOB NOT NULL,
    UNIQUE (series, time));
CREATE TABLE files (
    turbine TEXT NOT NULL, source TEXT NOT NULL, name BLOB NOT NULL, size INTEGER NOT NULL,
    modified INTEGER NOT NULL, time INTEGER, digest TEXT NOT NULL, problem TEXT NOT NULL,
    used INTEGER NOT NULL, PRIMARY KEY (turbine, source, name)) WITHOUT ROWID;
CREATE INDEX problems ON files (turbine) WHERE problem != '';
CREATE TABLE scada (
    turbine TEXT NOT NULL, source TEXT NOT NULL, name BLOB NOT NULL, first INTEGER NOT NULL,
    last INTEGER NOT NULL, rows BLOB NOT NULL, UNIQUE (turbine, source, name));
CREATE INDEX scada_files ON scada (source, name);
CREATE TABLE pending (turbine TEXT PRIMARY KEY, since INTEGER NOT NULL);
CREATE TABLE checkpoints (
    turbine TEXT NOT NULL, time INTEGER NOT NULL, alarms TEXT NOT NULL, UNIQUE (turbine, time));
CREATE TABLE alarms (id TEXT PRIMARY KEY, turbine TEXT NOT NULL, alarm TEXT NOT NULL);
CREATE INDEX alarms_by_turbine ON alarms (turbine);
CREATE TABLE notes (key TEXT PRIMARY KEY, value TEXT NOT NULL);
"""


@dataclass(frozen=True)
class Series:
    """One sensor of one turbine, from one repair to the next."""

    id: int
    turbine: str
    fingerprint: str
    layout: Layout
    summary: dict[str, Any]
    last: int


def _stored(name: str) -> bytes:
    """File names need not be valid text."""
    return name.encode(errors="surrogateescape")


class Store:
    def __init__(self, folder: Path, *, create: bool = False) -> None:
        self.path = folder / FILE_NAME
        if not create and not self.path.is_file():
            raise ValueError(f"{folder}: no {FILE_NAME} here; give the --out folder of a run")
        self._layouts: dict[str, Layout] = {}
        self.connection = sqlite3.connect(self.path, timeout=60, isolation_level=None)
        try:
            self._check_format(create)
        except BaseException:
            self.connection.close()
            raise

    def _check_format(self, create: bool) -> None:
        try:
            (owner,), (version,), (tables,) = (
                self.connection.execute(query).fetchone()
                for query in (
                    "PRAGMA application_id",
                    "PRAGMA user_version",
                    "SELECT count(*) FROM sqlite_master",
                )
            )
        except sqlite3.DatabaseError as error:
            raise ValueError(f"{self.path}: not a windcm store, or damaged ({error})") from None
        if create and not tables:
            self.connection.executescript(
                f"BEGIN; {_SCHEMA} PRAGMA application_id = {_APPLICATION_ID}; "
                f"PRAGMA user_version = {FORMAT_VERSION}; COMMIT;"
            )
        elif owner != _APPLICATION_ID:
            raise ValueError(f"{self.path}: not a windcm store; choose another --out folder")
        elif version > FORMAT_VERSION:
            raise ValueError(
                f"{self.path}: store format {version} is newer than this windcm reads "
                f"({FORMAT_VERSION}); upgrade windcm"
            )
        self.connection.execute("PRAGMA foreign_keys = ON")

    def __enter__(self) -> "Store":
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.close()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.connection.execute("BEGIN IMMEDIATE")
        try:
            yield
            self.connection.execute("COMMIT")
        finally:
            if self.connection.in_transaction:
                self.connection.execute("ROLLBACK")

    def _run(self, query: str, *values: object) -> sqlite3.Cursor:
        return self.connection.execute(query, values)

    def note(self, key: str) -> Any:
        row = self._run("SELECT value FROM notes WHERE key = ?", key).fetchone()
        return json.loads(row[0]) if row else None

    def set_note(self, key: str, value: object) -> None:
        self._run("REPLACE INTO notes VALUES (?, ?)", key, json.dumps(value))

    # Series and their readings.

    def turbines(self) -> list[str]:
        query = "SELECT turbine FROM series UNION SELECT turbine FROM scada ORDER BY 1"
        return [turbine for (turbine,) in self._run(query)]

    def series(self, turbine: str) -> list[Series]:
        rows = self._run(
            "SELECT id, fingerprint, layout, summary, last FROM series WHERE turbine = ? "
            "ORDER BY sensor, start",
            turbine,
        )
        return [
            Series(number, turbine, fingerprint, self._layout(layout), json.loads(summary), last)
            for number, fingerprint, layout, summary, last in rows.fetchall()
        ]

    def _layout(self, text: str) -> Layout:
        if text not in self._layouts:
            self._layouts[text] = Layout.from_content(json.loads(text))
        return self._layouts[text]

    def state(self, series: Series) -> bytes | None:
        row = self._run("SELECT state FROM states WHERE series = ?", series.id).fetchone()
        return row and row[0]

    def add_step(self, turbine: str, fingerprint: str, step: StepResult) -> None:
        if step.layout is None:
            return
        (number,) = self._run(
            "INSERT INTO series VALUES (NULL, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET "
            "layout = excluded.layout, summary = excluded.summary, "
            "last = max(last, excluded.last) RETURNING id",
            turbine,
            step.layout.sensor,
            step.layout.start,
            fingerprint,
            json.dumps(asdict(step.layout)),
            json.dumps(step.summary),
            step.readings[-1].time if step.readings else EARLIEST,
        ).fetchall()[0]
        self._run("REPLACE INTO states VALUES (?, ?)", number, step.state)
        self.connection.executemany(
            "INSERT INTO readings VALUES (?, ?, ?, ?, ?, ?)",
            [
                (number, r.time, int(r.status), r.note, r.culprit, _numbers(r))
                for r in step.readings
            ],
        )
        if step.readings:
            self.mark_pending(turbine, step.readings[0].time)

    def cut_series(self, series: Series, start: int = EARLIEST) -> None:
        """Forget its readings from `start` on, and its state, which has seen them."""
        query = "SELECT min(time) FROM readings WHERE series = ? AND time >= ?"
        (first,) = self._run(query, series.id, start).fetchone()
        if first is not None:
            self.mark_pending(series.turbine, first)
        self._run("DELETE FROM readings WHERE series = ? AND time >= ?", series.id, start)
        self._run("DELETE FROM states WHERE series = ?", series.id)
        (last,) = self._run("SELECT max(time) FROM readings WHERE series = ?", series.id).fetchone()
        if last is None:
            self._run("DELETE FROM series WHERE id = ?", series.id)
        else:
            self._run("UPDATE series SET last = ? WHERE id = ?", last, series.id)

    def time_before(self, series: Series, time: int, readings: int) -> int:
        """The time from which the series has that many readings up to `time`."""
        row = self._run(
            "SELECT time FROM readings WHERE series = ? AND time <= ? ORDER BY time DESC "
            "LIMIT 1 OFFSET ?",
            series.id,
            time,
            readings - 1,
        ).fetchone()
        return row[0] if row else EARLIEST

    def time_after(self, series: Series, time: int, readings: int) -> int:
        """The time up to which the series has that many readings after `time`."""
        row = self._run(
            "SELECT time FROM readings WHERE series = ? AND time > ? ORDER BY time "
            "LIMIT 1 OFFSET ?",
            series.id,
            time,
            readings - 1,
        ).fetchone()
        return row[0] if row else LATEST

    def scores(self, series: Series, first: int = EARLIEST, last: int = LATEST) -> Scores:
        rows = self._run(
            "SELECT time, status, note, culprit, numbers FROM readings WHERE series = ? "
            "AND time BETWEEN ? AND ? ORDER BY time",
            series.id,
            first,
            last,
        ).fetchall()
        times, statuses, notes, culprits, blobs = zip(*rows, strict=True) if rows else [()] * 5
        width = len(_CONDITIONS) + 3 * len(series.layout.indicators)
        numbers = np.frombuffer(b"".join(blobs), "<f4").reshape(len(rows), width)
        value, expected, sigma = np.split(numbers[:, len(_CONDITIONS) :], 3, axis=1)
        return Scores(
            series.layout,
            np.array(times, np.int64),
            np.array(statuses, np.int8),
            value,
            expected,
            sigma,
            **dict(zip(_CONDITIONS, numbers.T, strict=False)),
            note=np.array(notes, object),
            culprit=np.array(culprits, object),
        )

    # Files.

    def files(self, turbine: str, source: str) -> dict[str, FileRecord]:
        rows = self._run(
            "SELECT name, size, modified, time, digest, problem, used FROM files "
            "WHERE turbine = ? AND source = ?",
            turbine,
            source,
        )
        records = (
            FileRecord(File(name.decode(errors="surrogateescape"), size, modified), *rest)
            for name, size, modified, *rest in rows
        )
        return {record.file.name: record for record in records}

    def put_files(self, turbine: str, source: str, records: Iterable[FileRecord]) -> None:
        self.connection.executemany(
            "REPLACE INTO files VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            [
                (
                    *(turbine, source, _stored(r.file.name), r.file.size, r.file.modified, r.time),
                    *(r.digest, _stored(r.problem).decode(errors="replace"), r.used),
                )
                for r in records
            ],
        )

    def forget_files(self, turbine: str, source: str, names: Iterable[str]) -> None:
        self.connection.executemany(
            "DELETE FROM files WHERE turbine = ? AND source = ? AND name = ?",
            [(turbine, source, _stored(name)) for name in names],
        )

    def latest_skipped(self) -> int | None:
        return self._run("SELECT max(time) FROM files WHERE problem != ''").fetchone()[0]

    def has_used_files(self, turbine: str) -> bool:
        query = "SELECT 1 FROM files WHERE turbine = ? AND used LIMIT 1"
        return self._run(query, turbine).fetchone() is not None

    def problems(self) -> list[tuple[str, str, str, str]]:
        """(turbine, source, file, problem) for each file that was skipped."""
        rows = self._run("SELECT turbine, source, name, problem FROM files WHERE problem != ''")
        return sorted((t, source, name.decode(errors="replace"), p) for t, source, name, p in rows)

    # SCADA rows, kept so that a model can be fitted again without the files.

    def scada_span(self, turbine: str, table: str) -> tuple[int, int] | None:
        query = "SELECT min(first), max(last) FROM scada WHERE turbine = ? AND source = ?"
        first, last = self._run(query, turbine, table).fetchone()
        return None if first is None else (first, last)

    def scada(self, turbine: str, table: str, first: int, last: int) -> ScadaRows:
        parts = self._run(
            "SELECT rows FROM scada WHERE turbine = ? AND source = ? AND last >= ? AND first <= ? "
            "ORDER BY name",
            turbine,
            table,
            first,
            last,
        )
        return ScadaRows.merged([ScadaRows.unpack(data).between(first, last) for (data,) in parts])

    def scada_in_file(self, table: str, name: str) -> dict[str, tuple[int, int]]:
        query = "SELECT turbine, first, last FROM scada WHERE source = ? AND name = ?"
        return {turbine: (a, b) for turbine, a, b in self._run(query, table, _stored(name))}

    def put_scada(self, turbine: str, table: str, name: str, rows: ScadaRows | None) -> None:
        key = turbine, table, _stored(name)
        self._run("DELETE FROM scada WHERE turbine = ? AND source = ? AND name = ?", *key)
        if rows:
            span = int(rows.time[0]), int(rows.time[-1])
            self._run("INSERT INTO scada VALUES (?, ?, ?, ?, ?, ?)", *key, *span, rows.pack())

    # Alarms.

    def mark_pending(self, turbine: str, since: int) -> None:
        self._run(
            "INSERT INTO pending VALUES (?, ?) ON CONFLICT DO UPDATE "
            "SET since = min(since, excluded.since)",
            turbine,
            since,
        )

    def pending(self) -> dict[str, int]:
        """For each turbine, the time of its earliest reading that the farm stage has not seen."""
        return dict(self._run("SELECT turbine, since FROM pending"))

    def clear_pending(self) -> None:
        self._run("DELETE FROM pending")

    def checkpoint_before(self, turbine: str, time: int) -> tuple[int, list[Alarm]]:
        row = self._run(
            "SELECT time, alarms FROM checkpoints WHERE turbine = ? AND time < ? "
            "ORDER BY time DESC LIMIT 1",
            turbine,
            time,
        ).fetchone()
        if not row:
            return EARLIEST, []
        return row[0], [Alarm.from_content(alarm) for alarm in json.loads(row[1])]

    def put_alarms(self, turbine: str, alarms: Sequence[Alarm], after: int, until: int) -> None:
        """The alarms at `until`, which replace all that was concluded since `after`."""
        contents = [asdict(alarm) for alarm in alarms]
        self._run("DELETE FROM alarms WHERE turbine = ?", turbine)
        self.connection.executemany(
            "INSERT INTO alarms VALUES (?, ?, ?)",
            [(a.id, turbine, json.dumps(c)) for a, c in zip(alarms, contents, strict=True)],
        )
        self._run("DELETE FROM checkpoints WHERE turbine = ? AND time > ?", turbine, after)
        self._run("REPLACE INTO checkpoints VALUES (?, ?, ?)", turbine, until, json.dumps(contents))
        self._run(
            "DELETE FROM checkpoints WHERE turbine = ?1 AND time NOT IN "
            "(SELECT time FROM checkpoints WHERE turbine = ?1 ORDER BY time DESC LIMIT ?2)",
            turbine,
            _CHECKPOINTS_KEPT,
        )

    def alarms(self) -> list[Alarm]:
        rows = self._run("SELECT alarm FROM alarms")
        alarms = [Alarm.from_content(json.loads(text)) for (text,) in rows]
        return sorted(alarms, key=lambda a: (a.opened, a.turbine, a.component, a.id))


def _numbers(reading: Reading) -> bytes:
    conditions = [getattr(reading, name) for name in _CONDITIONS]
    numbers = np.concatenate([conditions, reading.value, reading.expected, reading.sigma])
    return numbers.clip(-3e38, 3e38).astype("<f4").tobytes()


@contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    """Refuse a second run on one store. The system drops the lock if the process dies."""
    lock = sqlite3.connect(folder / ".windcm.lock", timeout=0, isolation_level=None)
    try:
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            raise ValueError(
                f"{folder}: another windcm run is using this folder; wait for it to finish"
            ) from None
        yield
    finally:
        lock.close()
