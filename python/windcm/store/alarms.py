"""The store's alarms, the checkpoints from which they go on, and what engineers said of them."""

import json
from collections.abc import Sequence
from dataclasses import asdict, astuple, dataclass

from windcm._base.time import EARLIEST, LATEST
from windcm.alarms.alarm import Alarm
from windcm.store.file import StoreFile

# Late data is judged again from the last checkpoint before it; older than these, from the start.
_CHECKPOINTS_KEPT = 60


@dataclass(frozen=True)
class Acknowledgment:
    """With the alarm as it then stood, by which it is found again if its id changes."""

    alarm: str
    turbine: str
    subject: str
    opened: int
    updated: int
    severity: int
    time: int
    comment: str

    def about(self, kind: str) -> str:
        """The name of its "component", or for a bad sensor of its "sensor"; else nothing."""
        own, _, name = self.subject.partition(" ")
        return name if own == kind else ""


def _subject(alarm: Alarm) -> str:
    return f"sensor {alarm.sensor}" if alarm.fault == "sensor" else f"component {alarm.component}"


class AlarmTables(StoreFile):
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

    def alarms(self, turbine: str | None = None) -> list[Alarm]:
        if turbine is None:
            rows = self._run("SELECT alarm FROM alarms")
        else:
            rows = self._run("SELECT alarm FROM alarms WHERE turbine = ?", turbine)
        alarms = [Alarm.from_content(json.loads(text)) for (text,) in rows.fetchall()]
        return sorted(alarms, key=lambda a: (a.opened, a.turbine, a.component, a.id))

    def acknowledge(self, alarm: Alarm, time: int, comment: str) -> None:
        stood = alarm.id, alarm.turbine, _subject(alarm), alarm.opened, alarm.updated
        entry = Acknowledgment(*stood, alarm.severity, time, comment)
        self._run("INSERT INTO acknowledgments VALUES (?, ?, ?, ?, ?, ?, ?, ?)", *astuple(entry))

    def placed_acknowledgments(self) -> list[tuple[str | None, Acknowledgment]]:
        """Each in the order given, with the id that its alarm has now; None if that is no more.

        Late data or new settings can move an alarm's opening, and so its id. The acknowledgment
        then goes to the last alarm on the same subject that was open during what had been seen.
        """
        rows = self._run("SELECT * FROM acknowledgments ORDER BY rowid").fetchall()
        entries = [Acknowledgment(*row) for row in rows]
        alarms = {turbine: self.alarms(turbine) for turbine in {e.turbine for e in entries}}
        placed = []
        for entry in entries:
            heirs = [
                alarm.id
                for alarm in alarms[entry.turbine]
                if _subject(alarm) == entry.subject
                and alarm.opened <= entry.updated
                and entry.opened <= (LATEST if alarm.closed is None else alarm.closed)
            ]
            placed.append((entry.alarm if entry.alarm in heirs else [None, *heirs][-1], entry))
        return placed

    def acknowledgments(self) -> dict[str, list[tuple[int, str]]]:
        """By the alarm's present id: (time, comment), the oldest first."""
        said: dict[str, list[tuple[int, str]]] = {}
        for alarm, entry in self.placed_acknowledgments():
            if alarm:
                said.setdefault(alarm, []).append((entry.time, entry.comment))
        return said
