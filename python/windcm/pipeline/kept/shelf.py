"""Those of a sensor's recordings that can still be had: from the store, from memory or as files."""

from collections.abc import Callable, Generator, Sequence
from functools import cached_property
from typing import Any

from windcm.farm.farm import Farm
from windcm.farm.watched import Sensor, with_stored_defaults
from windcm.pipeline.kept.copies import Shot, copy_of
from windcm.pipeline.workers.tasks import Call, call
from windcm.sources.files import File
from windcm.sources.memory import MEMORY, Given, GivenRecording
from windcm.sources.source import Entry, RecordingItem
from windcm.store.store import Series, Store

# A choice is made again, this often at most, when one of its files turns out to have changed.
_TRIES = 5


def settings_of(farm: Farm, store: Store, series: Series) -> Sensor | None:
    """The settings with which the series was read, if the farm file still gives them."""
    layout, tables = series.layout, store.scada_tables(series.turbine)
    epochs = farm.epochs(series.turbine, layout.sensor, tables)
    own = (with_stored_defaults(e, series.settings) for e in epochs if e.start == layout.start)
    return next((sensor for sensor in own if sensor.fingerprint == series.fingerprint), None)


class Shelf:
    def __init__(
        self, farm: Farm, store: Store, epochs: Sequence[Series], given: Sequence[Given] = ()
    ) -> None:
        """`epochs` are the sensor's series, and `given` is what this run has from memory."""
        self.farm, self.store, self.epochs = farm, store, epochs
        self.key = epochs[0].turbine, epochs[0].layout.sensor
        self.settings = {series.id: settings_of(farm, store, series) for series in epochs}
        self.sizes = store.kept_sizes(*self.key)
        self.fetched: dict[int, tuple[Series, bytes]] = {}  # Copies that the store lacks, by time.
        self.lacks: dict[int, str] = {}  # Why a recording cannot be had, by its time.
        self._given = given

    @cached_property
    def _in_memory(self) -> dict[tuple[str, str], RecordingItem]:
        recordings = (item for item in self._given if isinstance(item, GivenRecording))
        return {(item.entry.name, item.digest()): item for item in recordings}

    def shots(self, series: Series, first: int, last: int, most: int) -> list[Shot]:
        """`most` readings at even times from `first` to `last`, and those whose copy is kept."""
        kept = [time for time in self.sizes if first <= time <= last]
        tables = self.store.sampled(series, first, last, most), self.store.scores_at(series, kept)
        shots = (Shot(series, scores, row) for scores in tables for row in range(len(scores)))
        by_time = {shot.time: shot for shot in shots if shot.time <= last}
        return [by_time[time] for time in sorted(by_time)]

    def has(self, shot: Shot) -> bool:
        return shot.time in self.sizes or (shot.time not in self.lacks and bool(self._item(shot)))

    def _item(self, shot: Shot) -> tuple[Sensor, RecordingItem, str] | None:
        sensor = self.settings[shot.series.id]
        name, digest = self.store.file_at(*self.key, shot.time) or ("", "")
        file = File(self.farm.root, Entry(name, 0, 0))
        if not sensor:
            lack = "the sensor's settings have changed since its files were read"
        elif item := self._in_memory.get((name, digest)):
            return sensor, item, digest
        elif name.startswith(MEMORY):
            lack = "the recording was handed over in memory, and not kept"
        elif _exists(file):
            return sensor, file, digest
        else:
            lack = f"{name or 'its file'} is gone"
        self.lacks[shot.time] = lack
        return None

    def fetch(
        self, choose: Callable[[], list[Shot]], room: int
    ) -> Generator[Call, Any, list[Shot]]:
        """Copy as many of the chosen recordings, from the first on, as fit in `room` bytes."""
        taken: list[Shot] = []
        for _ in range(_TRIES):
            taken, left, failed = [], room, False
            for shot in choose():
                if shot.time not in self.sizes and (found := self._item(shot)):
                    copy = yield call(
                        copy_of, *found, shot.scores.rows(slice(shot.row, shot.row + 1))
                    )
                    if isinstance(copy, str):
                        self.lacks[shot.time] = copy
                    else:
                        self.sizes[shot.time] = len(copy)
                        self.fetched[shot.time] = shot.series, copy
                if shot.time not in self.sizes:
                    failed = True
                elif (left := left - self.sizes[shot.time]) < 0:
                    break
                else:
                    taken.append(shot)
            if not failed:
                break
        return taken


def _exists(file: File) -> bool:
    try:
        return file.path.is_file()
    except OSError:  # Such as a folder that may not be entered.
        return False
