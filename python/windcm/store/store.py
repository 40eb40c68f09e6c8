"""The store: each sensor's readings and states, together with the tables of sources and alarms."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from windcm._base.time import DAY, EARLIEST, LATEST
from windcm.detectors.driver import DRIVER, State, Step
from windcm.detectors.indicators import Layout
from windcm.detectors.scores import Scores, Status
from windcm.farm.watched import Watched, stored_settings
from windcm.store.alarms import AlarmTables
from windcm.store.events import EventTables
from windcm.store.kept import KeptTables
from windcm.store.model_inputs import ModelInputTables
from windcm.store.schema import put_text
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
    settings: dict[str, Any]  # Those that it was made with, defaults filled in.
    summary: dict[str, Any]
    last: int
    stale: int | None = None  # From here on, its readings rest on data that has changed.


class Store(SourceTables, EventTables, AlarmTables, ModelInputTables, KeptTables):
    def turbines(self) -> list[str]:
        with_series = (name for (name,) in self._run("SELECT DISTINCT turbine FROM series"))
        return sorted({*self._distinct("turbine"), *with_series})

    def series(self, turbine: str, sensor: str | None = None) -> list[Series]:
        """Those of a turbine, or of one of its sensors, in order of sensor and start."""
        rows = self._run(
            "SELECT id, fingerprint, layout, settings, summary, last, stale FROM series "
            "WHERE turbine = ?1 AND (?2 ISNULL OR sensor = ?2) ORDER BY sensor, start",
            turbine,
            sensor,
        )
        return [
            Series(
                n, turbine, mark, self._text(layout), self._text(own), json.loads(summary), *rest
            )
            for n, mark, layout, own, summary, *rest in rows.fetchall()
        ]

    @cached_property
    def _texts(self) -> dict[str, Any]:
        return {}

    def _text(self, key: str) -> Any:
        if key not in self._texts:
            own = json.loads(self._run("SELECT text FROM texts WHERE key = ?", key).fetchone()[0])
            is_layout = isinstance(own, dict) and "indicators" in own
            self._texts[key] = Layout.from_content(own) if is_layout else own
        return self._texts[key]

    def state(self, series: Series | None) -> State:
        """The state after its last reading. Empty if the series was cut where none is kept."""
        query = "SELECT detector, state FROM states WHERE series = ? AND time = ?"
        return dict(self._run(query, series.id, series.last)) if series else {}

    def restart_before(self, series: Series, time: int) -> int:
        """Where to cut the series so that it can go on from a kept state, and take in `time`."""
        query = "SELECT max(time) FROM states WHERE series = ? AND time < ?"
        (kept,) = self._run(query, series.id, time).fetchone()
        return EARLIEST if kept is None else kept + 1

    def add_step(self, turbine: str, sensor: Watched, step: Step) -> None:
        if (layout := step.layout) is None:
            return
        connection, readings, summary = self.connection, step.readings, json.dumps(step.summary)
        place = turbine, layout.sensor, layout.start
        query = "SELECT layout FROM series WHERE turbine = ? AND sensor = ? AND start = ?"
        if known := self._run(query, *place).fetchone():
            layout = layout.following(self._text(known[0]))
        if known and layout == self._text(known[0]):
            key = known[0]
        else:
            key = put_text(connection, {f.name: getattr(layout, f.name) for f in fields(layout)})
        number, last = self._run(
            "INSERT INTO series VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, NULL, ?) ON CONFLICT DO UPDATE "
            "SET layout = excluded.layout, summary = excluded.summary, "
            "settings = excluded.settings, last = max(last, excluded.last) RETURNING id, last",
            *(*place, sensor.fingerprint, key, summary),
            readings[-1].time if readings else EARLIEST,
            put_text(connection, stored_settings(sensor)),
        ).fetchall()[0]
        self._thin_states(number, last)
        connection.executemany(
            "INSERT INTO states VALUES (?, ?, ?, ?, ?)",
            [(number, last, k, summary if k == DRIVER else None, s) for k, s in step.state.items()],
        )
        conditions = _single([[getattr(r, name) for name in _CONDITIONS] for r in readings])
        connection.executemany(
            "INSERT INTO readings VALUES (?, ?, ?, ?, ?, ?)",
            [
                (number, r.time, int(r.status), r.note, r.culprit, own)
                for r, own in zip(readings, conditions, strict=True)
            ],
        )
        tracks = dict(self._run("SELECT detector, id FROM tracks WHERE series = ?", number))
        for detector, names in step.names.items():
            if detector not in tracks:
                row = number, detector, put_text(connection, names)
                tracks[detector] = self._run(
                    "INSERT INTO tracks VALUES (NULL, ?, ?, ?)", *row
                ).lastrowid
            own = [reading for reading in readings if detector in reading.numbers]
            blobs = _single([reading.numbers[detector] for reading in own])
            connection.executemany(
                "INSERT INTO numbers VALUES (?, ?, ?)",
                [(tracks[detector], r.time, blob) for r, blob in zip(own, blobs, strict=True)],
            )
        if readings:
            self.mark_pending(turbine, readings[0].time)

    def _thin_states(self, series: int, now: int) -> None:
        """Make room for the state at `now`.

        Three older ones stay: the newest that is at least `_REWIND` old, the one after it, and
        the most recent.
        """
        query = "SELECT DISTINCT time FROM states WHERE series = ? AND time < ? ORDER BY time"
        times = [time for (time,) in self._run(query, series, now)]
        oldest = max(0, sum(time <= now - _REWIND for time in times) - 1)
        for time in [*times[:oldest], *times[oldest + 2 : -1], now]:
            self._run("DELETE FROM states WHERE series = ? AND time = ?", series, time)

    def cut_series(self, series: Series, start: int = EARLIEST) -> None:
        """Forget its readings from `start` on, and the states that have seen them."""
        if (first := self.time_after(series, start - 1, 1)) < LATEST:
            self.mark_pending(series.turbine, first)
        self.forget_choices(series.turbine, series.layout.sensor)
        for table in ("readings", "states"):
            self._run(f"DELETE FROM {table} WHERE series = ? AND time >= ?", series.id, start)
        tracks = "SELECT id FROM tracks WHERE series = ?"
        self._run(f"DELETE FROM numbers WHERE track IN ({tracks}) AND time >= ?", series.id, start)
        if (last := self.time_before(series, LATEST, 1)) == EARLIEST:
            self._run("DELETE FROM series WHERE id = ?", series.id)
            return
        self._run(
            "UPDATE series SET last = ?1, stale = iif(stale <= ?1, stale, NULL), summary = "
            "coalesce((SELECT max(summary) FROM states WHERE series = ?2 AND time = ?1), summary) "
            "WHERE id = ?2",
            last,
            series.id,
        )

    def adopt(self, series: Series, sensor: Watched) -> None:
        """Let the series go on with other settings. Its readings stay as they are."""
        query = "UPDATE series SET fingerprint = ?, stale = NULL WHERE id = ?"
        self._run(query, sensor.fingerprint, series.id)

    def set_stale(self, series: Series, since: int | None) -> None:
        self._run("UPDATE series SET stale = ? WHERE id = ?", since, series.id)

    def unsettle_models(self, series: Series, start: int) -> None:
        """A sensor's series is cut at `start`, so the models that read it must go back too."""
        sensor, start = series.layout.sensor, max(start, series.layout.start)
        self.forget_model_inputs(series.turbine, sensor, start, series.last)
        for own in self.series(series.turbine):
            if sensor in own.layout.sources and start <= own.last:
                self.set_stale(own, min(start, own.stale or LATEST))

    def time_before(self, series: Series, time: int, readings: int) -> int:
        """The time from which the series has that many readings up to `time`."""
        return self._nth(series, "<= ? ORDER BY time DESC", time, readings, EARLIEST)

    def time_after(self, series: Series, time: int, readings: int) -> int:
        """The time up to which the series has that many readings after `time`."""
        return self._nth(series, "> ? ORDER BY time", time, readings, LATEST)

    def first_with(self, series: Series, status: int, time: int) -> int:
        """The time of the first reading from `time` on that has this status."""
        return self._nth(series, f">= ? AND status = {status:d} ORDER BY time", time, 1, LATEST)

    def _nth(self, series: Series, order: str, time: int, number: int, otherwise: int) -> int:
        query = f"SELECT time FROM readings WHERE series = ? AND time {order} LIMIT 1 OFFSET ?"
        return (self._run(query, series.id, time, number - 1).fetchone() or [otherwise])[0]

    def scores(self, series: Series, first: int = EARLIEST, last: int = LATEST) -> Scores:
        return self._scores(series, "time BETWEEN ? AND ?", first, last)

    def latest_scores(self, series: Series, readings: int, last: int = LATEST) -> Scores:
        return self.scores(series, self.time_before(series, last, readings), last)

    def scores_at(self, series: Series, times: Sequence[int]) -> Scores:
        """The first reading from each of `times` on: a sample of a history of any length."""
        first = "SELECT min(time) FROM readings WHERE series = ? AND time >= value"
        chosen = f"time IN (SELECT ({first}) FROM json_each(?))"
        return self._scores(series, chosen, series.id, json.dumps(times))

    def sampled(self, series: Series, first: int, last: int, most: int) -> Scores:
        """The readings from `first` to `last`, thinned to `most` at evenly spaced times."""
        if self.time_after(series, first - 1, most + 1) > last or first > series.last:
            return self.scores(series, first, last)
        first, last = self.time_after(series, first - 1, 1), self.time_before(series, last, 1)
        return self.scores_at(series, np.linspace(first, last, most).astype(np.int64).tolist())

    def running_scores(self, series: Series, first: int, most: int) -> Scores:
        """The running machine's from `first` on: all, or the last in each of `most` spans."""
        running = f"status <= {Status.OUTSIDE:d}"
        if self.time_after(series, first - 1, most + 1) == LATEST:
            scores = self.scores(series, first)
            return scores.rows(scores.running)
        span = (series.last - first) // most + 1
        last = f"SELECT max(time) FROM readings WHERE series = ?1 AND {running} AND time"
        query = f"SELECT ({last} BETWEEN value AND value + ?2) FROM json_each(?3)"
        starts = json.dumps([first + span * number for number in range(most)])
        times = json.dumps([time for (time,) in self._run(query, series.id, span - 1, starts)])
        return self._scores(series, "time IN (SELECT value FROM json_each(?))", times)

    def _scores(self, series: Series, condition: str, *values: object) -> Scores:
        """The readings that meet an SQL condition, with all detectors' numbers side by side."""
        layout, chosen = series.layout, f"{condition} ORDER BY time"
        query = "SELECT time, status, note, culprit, conditions FROM readings WHERE series = ?"
        rows = self._run(f"{query} AND {chosen}", series.id, *values).fetchall()
        times, statuses, notes, culprits, blobs = zip(*rows, strict=True) if rows else [()] * 5
        time = np.array(times, np.int64)
        numbers = np.full((3, len(time), len(layout.indicators)), np.nan, np.float32)
        tracks = self._run("SELECT id, names FROM tracks WHERE series = ?", series.id).fetchall()
        for track, names in tracks:
            query = f"SELECT time, numbers FROM numbers WHERE track = ? AND {chosen}"
            # Outside a snapshot, a run may have added readings and indicators meanwhile.
            columns = [layout.columns.get(name, -1) for name in self._text(names)]
            if rows and -1 not in columns and (own := self._run(query, track, *values).fetchall()):
                at, parts = zip(*own, strict=True)
                table = np.frombuffer(b"".join(parts), "<f4").reshape(len(own), 3, -1)
                places = np.searchsorted(time, at).clip(max=len(time) - 1)
                seen = time[places] == at
                numbers[:, places[seen, None], columns] = table[seen].swapaxes(0, 1)
        conditions = np.frombuffer(b"".join(blobs), "<f4").reshape(-1, len(_CONDITIONS))
        texts = np.array(notes, object), np.array(culprits, object)
        tables: Any = (*numbers, *conditions.T, *texts)
        return Scores(layout, time, np.array(statuses, np.int8), *tables)


def _single(rows: Sequence[Any]) -> list[bytes]:
    """Each row as float32."""
    return [row.tobytes() for row in np.clip(rows, -3e38, 3e38).astype("<f4")]
