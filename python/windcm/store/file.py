"""The SQLite file: its tables, its format version, its transactions and its lock."""

import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self

FILE_NAME = "windcm.sqlite"
FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"wncm")
# A run and a command that reads wait this long (s) for each other's transaction.
_PATIENCE = 600

_SCHEMA = """
CREATE TABLE layouts (key TEXT PRIMARY KEY, layout TEXT NOT NULL);
CREATE TABLE series (
    id INTEGER PRIMARY KEY AUTOINCREMENT, turbine TEXT NOT NULL, sensor TEXT NOT NULL,
    start INTEGER NOT NULL, fingerprint TEXT NOT NULL, layout TEXT NOT NULL, summary TEXT NOT NULL,
    last INTEGER NOT NULL, stale INTEGER, UNIQUE (turbine, sensor, start));
CREATE TABLE states (
    series INTEGER NOT NULL REFERENCES series ON DELETE CASCADE, time INTEGER NOT NULL,
    summary TEXT NOT NULL, state BLOB, UNIQUE (series, time));
CREATE TABLE readings (
    series INTEGER NOT NULL REFERENCES series ON DELETE CASCADE, time INTEGER NOT NULL,
    status INTEGER NOT NULL, note TEXT NOT NULL, culprit TEXT NOT NULL, numbers BLOB NOT NULL,
    UNIQUE (series, time));
CREATE TABLE files (
    turbine TEXT NOT NULL, source TEXT NOT NULL, name BLOB NOT NULL, size INTEGER NOT NULL,
    modified INTEGER NOT NULL, time INTEGER, digest TEXT NOT NULL, problem TEXT NOT NULL,
    used INTEGER NOT NULL, PRIMARY KEY (turbine, source, name)) WITHOUT ROWID;
CREATE INDEX problems ON files (turbine, source) WHERE problem != '';
CREATE INDEX files_by_time ON files (turbine, source, time) WHERE time IS NOT NULL;
CREATE TABLE listings (
    turbine TEXT NOT NULL, source TEXT NOT NULL, settings TEXT NOT NULL, marks BLOB NOT NULL,
    UNIQUE (turbine, source));
CREATE TABLE scada (
    turbine TEXT NOT NULL, source TEXT NOT NULL, name BLOB NOT NULL, first INTEGER NOT NULL,
    last INTEGER NOT NULL, rows BLOB NOT NULL, UNIQUE (source, name, turbine, first));
CREATE INDEX scada_by_time ON scada (turbine, source, last, first);
CREATE TABLE pending (turbine TEXT PRIMARY KEY, since INTEGER NOT NULL);
CREATE TABLE checkpoints (
    turbine TEXT NOT NULL, time INTEGER NOT NULL, alarms TEXT NOT NULL, UNIQUE (turbine, time));
CREATE TABLE alarms (id TEXT PRIMARY KEY, turbine TEXT NOT NULL, alarm TEXT NOT NULL);
CREATE INDEX alarms_by_turbine ON alarms (turbine);
CREATE TABLE acknowledgments (
    alarm TEXT NOT NULL, turbine TEXT NOT NULL, subject TEXT NOT NULL, opened INTEGER NOT NULL,
    updated INTEGER NOT NULL, severity INTEGER NOT NULL, time INTEGER NOT NULL,
    comment TEXT NOT NULL);
CREATE TABLE notes (key TEXT PRIMARY KEY, value TEXT NOT NULL);
"""


class StoreFile:
    def __init__(self, folder: Path, *, create: bool = False) -> None:
        self.path = folder / FILE_NAME
        if not create and not self.path.is_file():
            raise ValueError(f"{folder}: no {FILE_NAME} here; give the --out folder of a run")
        self.connection = sqlite3.connect(self.path, timeout=_PATIENCE, isolation_level=None)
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
        except sqlite3.OperationalError:
            raise  # The disk or a lock, and not the content.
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

    def __enter__(self) -> Self:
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

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        """All that is read inside is of one moment. A run waits meanwhile, so keep it short."""
        self.connection.execute("BEGIN")
        try:
            yield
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

    def set_farm_path(self, path: Path) -> None:
        places = [str(path)]
        with suppress(ValueError):  # On another drive.
            places.insert(0, os.path.relpath(path.parent.resolve() / path.name, self._folder))
        if places != self.note("farm"):
            self.set_note("farm", places)

    def set_timezone(self, name: str) -> None:
        if name != self.timezone():
            self.set_note("timezone", name)

    def timezone(self) -> str:
        """The farm's, as of the last run."""
        return self.note("timezone") or "UTC"

    def farm_path(self) -> Path | None:
        """The farm file of the last run, also if it has moved with the results; None if gone."""
        places = (Path(os.path.normpath(self._folder / place)) for place in self.note("farm") or ())
        return next((place for place in places if place.is_file()), None)

    @property
    def _folder(self) -> Path:
        return self.path.parent.resolve()


@contextmanager
def explained(folder: Path) -> Iterator[None]:
    """Turn SQLite's errors, such as a full disk, into one that names the file."""
    try:
        yield
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        remedy = {
            sqlite3.SQLITE_FULL: "make room on the disk",
            sqlite3.SQLITE_IOERR: "check the disk and its free room",
            sqlite3.SQLITE_BUSY: "close the program that holds it",
            sqlite3.SQLITE_CORRUPT: "restore a copy of it",
        }.get(code, "mend this")
        raise OSError(
            f"{folder / FILE_NAME}: {error}. What was finished is kept; {remedy} and run again"
        ) from error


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
