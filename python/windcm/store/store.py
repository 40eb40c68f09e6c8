"""The store: each sensor's readings and states, with the tables of files and of alarms."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from windcm._base.time import DAY, EARLIEST, LATEST
from windcm.detectors.records import StepResult
from windcm.detectors.scores import Layout, Reading, Scores
from windcm.store.alarms import AlarmTables
from windcm.store.file import FILE_NAME as FILE_NAME
from windcm.store.file import sole_writer as sole_writer
from windcm.store.sources import SourceTables

_CONDITIONS = ("rpm", "load", "level", "duration")
# A state at least this old is kept, so that a monthly export finds one before its first row.
_REWIND = 40 * DAY


@dataclass(frozen=True)
class Series:
    """One sensor of one turbine, from one repair to the next."""

    id: int
    turbine: str
    fingerprint: str
    layout: Layout
    summary: dict[str, Any]
    last: int
    stale: int | None = None  # From here on, its readings rest on SCADA rows that have changed.


@lru_cache(maxsize=256)
def _packed(layout: Layout) -> tuple[str, str]:
    """Its key and text. Turbines of one type share a layout, which is stored once."""
    text = json.dumps(asdict(layout))
    return hashlib.sha256(text.encode()).hexdigest()[:24], text


class Store(SourceTables, AlarmTables):
    def turbines(self) -> list[str]:
        # From one name to the next, without passing through all of a turbine's SCADA pieces.
        query = (
            "WITH RECURSIVE names(it) AS (SELECT min(turbine) FROM scada UNION ALL SELECT "
            "(SELECT min(turbine) FROM scada WHERE turbine > it) FROM names WHERE it NOTNULL) "
            "SELECT it FROM names WHERE it NOTNULL UNION SELECT turbine FROM series ORDER BY 1"
        )
        return [turbine for (turbine,) in self._run(query)]

    def series(self, turbine: str) -> list[Series]:
        rows = self._run(
            "SELECT id, fingerprint, layout, summary, last, stale FROM series WHERE turbine = ? "
            "ORDER BY sensor, start",
            turbine,
        )
        return [
            Series(number, turbine, fingerprint, self._layout(layout), json.loads(summary), *rest)
            for number, fingerprint, layout, summary, *rest in rows.fetchall()
        ]

    @cached_property
    def _layouts(self) -> dict[str, Layout]:
        return {}

    def _layout(self, key: str) -> Layout:
        if key not in self._layouts:
            (text,) = self._run("SELECT layout FROM layouts WHERE key = ?", key).fetchone()
            self._layouts[key] = Layout.from_content(json.loads(text))
        return self._layouts[key]

    def state(self, series: Series) -> bytes | None:
        """The state after its last reading; None if the series was cut where none is kept."""
        query = "SELECT state FROM states WHERE series = ? AND time = ?"
        row = self._run(query, series.id, series.last).fetchone()
        return row and row[0]

    def restart_before(self, series: Series, time: int) -> int:
        """Where to cut the series so that it can go on from a kept state, and take in `time`."""
        query = "SELECT max(time) FROM states WHERE series = ? AND time < ?"
        (kept,) = self._run(query, series.id, time).fetchone()
        return EARLIEST if kept is None else kept + 1

    def add_step(self, turbine: str, fingerprint: str, step: StepResult) -> None:
        if step.layout is None:
            return
        key, text = _packed(step.layout)
        summary = json.dumps(step.summary)
        self._run("INSERT OR IGNORE INTO layouts VALUES (?, ?)", key, text)
        number, last = self._run(
            "INSERT INTO series VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, NULL) ON CONFLICT DO UPDATE SET "
            "layout = excluded.layout, summary = excluded.summary, "
            "last = max(last, excluded.last) RETURNING id, last",
            *(turbine, step.layout.sensor, step.layout.start, fingerprint, key, summary),
            step.readings[-1].time if step.readings else EARLIEST,
        ).fetchall()[0]
        self._thin_states(number, last)
        self._run("REPLACE INTO states VALUES (?, ?, ?, ?)", number, last, summary, step.state)
        self.connection.executemany(
            "INSERT INTO readings VALUES (?, ?, ?, ?, ?, ?)",
            [
                (number, r.time, int(r.status), r.note, r.culprit, _numbers(r))
                for r in step.readings
            ],
        )
        if step.readings:
            self.mark_pending(turbine, step.readings[0].time)

    def _thin_states(self, series: int, now: int) -> None:
        """Keep the newest that is old enough, the one that will take its place, and the last."""
        query = "SELECT time FROM states WHERE series = ? AND time < ? ORDER BY time"
        times = [time for (time,) in self._run(query, series, now)]
        oldest = max(0, sum(time <= now - _REWIND for time in times) - 1)
        for time in times[:oldest] + times[oldest + 2 : -1]:
            self._run("DELETE FROM states WHERE series = ? AND time = ?", series, time)

    def cut_series(self, series: Series, start: int = EARLIEST) -> None:
        """Forget its readings from `start` on, and the states that have seen them."""
        query = "SELECT min(time) FROM readings WHERE series = ? AND time >= ?"
        (first,) = self._run(query, series.id, start).fetchone()
        if first is not None:
            self.mark_pending(series.turbine, first)
        for table in ("readings", "states"):
            self._run(f"DELETE FROM {table} WHERE series = ? AND time >= ?", series.id, start)
        (last,) = self._run("SELECT max(time) FROM readings WHERE series = ?", series.id).fetchone()
        if last is None:
            self._run("DELETE FROM series WHERE id = ?", series.id)
            return
        self._run(
            "UPDATE series SET last = ?1, stale = iif(stale <= ?1, stale, NULL), summary = "
            "coalesce((SELECT summary FROM states WHERE series = ?2 AND time = ?1), summary) "
            "WHERE id = ?2",
            last,
            series.id,
        )

    def set_stale(self, series: Series, since: int | None) -> None:
        self._run("UPDATE series SET stale = ? WHERE id = ?", since, series.id)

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
        return self._scores(series, "time BETWEEN ? AND ?", first, last)

    def scores_at(self, series: Series, times: Sequence[int]) -> Scores:
        """The first reading from each of `times` on: a sample of a history of any length."""
        first = "SELECT min(time) FROM readings WHERE series = ?1 AND time >= value"
        chosen = f"time IN (SELECT ({first}) FROM json_each(?2))"
        return self._scores(series, chosen, json.dumps(times))

    def _scores(self, series: Series, condition: str, *values: object) -> Scores:
        rows = self._run(
            "SELECT time, status, note, culprit, numbers FROM readings WHERE series = ?1 "
            f"AND {condition} ORDER BY time",
            series.id,
            *values,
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


def _numbers(reading: Reading) -> bytes:
    conditions = [getattr(reading, name) for name in _CONDITIONS]
    numbers = np.concatenate([conditions, reading.value, reading.expected, reading.sigma])
    return numbers.clip(-3e38, 3e38).astype("<f4").tobytes()
