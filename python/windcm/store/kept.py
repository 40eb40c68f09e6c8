"""The store's copies of a few recordings, and what each was chosen for."""

import json
from collections.abc import Mapping
from typing import Any

from windcm.store.file import StoreFile

_SERIES = "SELECT id FROM series WHERE turbine = ?1 AND sensor = ?2"


class KeptTables(StoreFile):
    def kept_sizes(self, turbine: str, sensor: str) -> dict[int, int]:
        """The bytes of each of a sensor's copies, by its time."""
        query = f"SELECT time, length(copy) FROM kept WHERE series IN ({_SERIES})"
        return dict(self._run(query, turbine, sensor))

    def kept_copy(self, series: int, time: int) -> bytes | None:
        query = "SELECT copy FROM kept WHERE series = ? AND time = ?"
        return (self._run(query, series, time).fetchone() or [None])[0]

    def keep_copy(self, series: int, time: int, copy: bytes) -> None:
        self._run("REPLACE INTO kept VALUES (?, ?, ?)", series, time, copy)

    def choices(self, turbine: str, sensor: str) -> dict[str, Any]:
        """What was chosen for each purpose. Each entry lists its recordings under "times"."""
        query = "SELECT choices FROM choices WHERE turbine = ? AND sensor = ?"
        return json.loads((self._run(query, turbine, sensor).fetchone() or ["{}"])[0])

    def put_choices(self, turbine: str, sensor: str, choices: Mapping[str, Any]) -> None:
        """The copies that none of them lists are deleted."""
        self._run("REPLACE INTO choices VALUES (?, ?, ?)", turbine, sensor, json.dumps(choices))
        self._run(
            f"DELETE FROM kept WHERE series IN ({_SERIES}) "
            "AND time NOT IN (SELECT value FROM json_each(?3))",
            turbine,
            sensor,
            json.dumps([time for choice in choices.values() for time in choice["times"]]),
        )

    def forget_choices(self, turbine: str, sensor: str) -> None:
        """The copies stay, so that the next run can choose among them."""
        self._run("DELETE FROM choices WHERE turbine = ? AND sensor = ?", turbine, sensor)
