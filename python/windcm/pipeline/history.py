"""Keep one sensor's stored series in step with its settings, its detectors and its data."""

import sqlite3
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Generic

from windcm._base.time import EARLIEST, LATEST
from windcm.detectors import upgrade
from windcm.detectors.driver import Health, State, Step, step
from windcm.detectors.listed import Kind, suiting
from windcm.detectors.protocol import Settings
from windcm.farm.farm import Farm
from windcm.farm.watched import Watched, with_stored_defaults
from windcm.pipeline.stops import late_stop_note
from windcm.pipeline.workers.tasks import Call, Chain, WorkerDied, call
from windcm.sources.files import Files
from windcm.sources.memory import Given, Memory
from windcm.sources.source import Source, survey
from windcm.store.store import Series, Store


class CannotRecompute(ValueError):
    """A history must be worked out again, but some of its recordings are gone."""


@dataclass
class Job:
    """What all parts of one run share."""

    farm: Farm
    store: Store
    # What was handed over in memory, by turbine and by the name of its sensor or SCADA table.
    given: dict[tuple[str, str], list[Given]] = field(default_factory=dict)
    rebuild: bool = False
    detectors_for: Callable[[Watched], Sequence[Kind]] = suiting
    # Told how many more items were found, and how many more are done.
    progress: Callable[[int, int], None] = lambda found, done: None
    warnings: list[str] = field(default_factory=list)
    # Pairs of recordings with the same content under two times.
    repeats: list[tuple[str, str]] = field(default_factory=list)
    failures: list[tuple[str, str]] = field(default_factory=list)  # (turbine, reason)

    def __post_init__(self) -> None:
        self.unjudged = self.store.pending()  # As the run began.

    @contextmanager
    def contained(self, turbine: str) -> Iterator[None]:
        """Note a failure, so that it stops no other sensor. A failing store does stop the run."""
        try:
            yield
        except sqlite3.Error:
            raise
        except Exception as error:
            reason = str(error) if isinstance(error, ValueError | WorkerDied) else repr(error)
            if (turbine, reason) not in self.failures:
                self.failures.append((turbine, reason))

    def survey(self, turbine: str, name: str, pattern: str, marks: bytes) -> Call:
        """List what the sources have for one sensor or SCADA table."""
        sources: list[Source] = [Files(self.farm.root, pattern, turbine)] if pattern else []
        return call(survey, [*sources, Memory(self.given.get((turbine, name), []))], marks)


class History(ABC, Generic[Settings]):
    """`epochs` are the sensor's settings from each repair to the next: one for each series."""

    def __init__(self, job: Job, turbine: str, epochs: list[Settings]) -> None:
        self.job, self.store, self.turbine, self.name = job, job.store, turbine, epochs[0].name
        self.epochs: list[Settings] = epochs
        self.health = Health()

    @abstractmethod
    def take_in(self) -> Chain:
        """Score what is new."""

    @abstractmethod
    def forget(self, cuts: list[tuple[Series, int]], reason: str) -> Chain:
        """Drop each series from a time on. Raises `CannotRecompute` if its data is gone."""

    @abstractmethod
    def past(self, sensor: Settings, series: Series, latest: list[Step]) -> Iterator[Any]:
        """The data that a new detector can learn from, a step's worth at a time.

        `latest` holds the result of the step before, once there is one.
        """

    def stored(self) -> dict[int, Series]:
        return {
            series.layout.start: series for series in self.store.series(self.turbine, self.name)
        }

    def warn(self, text: str) -> None:
        self.job.warnings.append(f"{self.turbine} {text}")

    def update(self) -> Chain:
        if self.job.rebuild:
            try:
                cuts = [(series, EARLIEST) for series in self.stored().values()]
                yield from self.forget(cuts, "--rebuild was asked for")
            except CannotRecompute as error:
                self.warn(f"keeps its stored readings: {error}")
        try:
            yield from self._follow_settings()
        except CannotRecompute:
            if not self.adopt_settings():
                raise
            yield from self._follow_settings()
        yield from self._follow_log()
        yield from self.take_in()

    def adopt_settings(self) -> bool:
        """Let stored series go on with new settings, where that is harmless. True if one does."""
        return False

    def _follow_log(self) -> Chain:
        """Go back if the controller's log has changed for a time that a baseline learned from."""
        for series in self.stored().values():
            if since := self.store.note(late_stop_note(series)):
                try:
                    cut = series, self.store.restart_before(series, since)
                    yield from self.forget([cut], "the log's stops came late or have changed")
                except CannotRecompute as error:
                    self.warn(f"keeps its baseline: {error}")
                self.store.set_note(late_stop_note(series), None)

    def _follow_settings(self) -> Chain:
        """Forget readings that were made with other settings. A changed default does not count."""
        stored, cuts = self.stored(), []
        for index, wanted in enumerate(self.epochs):
            if series := stored.get(wanted.start):
                sensor = with_stored_defaults(wanted, series.settings)
                if sensor.fingerprint == series.fingerprint:
                    self.epochs[index] = sensor
                    del stored[wanted.start]
                    cuts += [(series, sensor.end)] if series.last >= sensor.end else []
        if stored:
            cuts += [(series, EARLIEST) for series in stored.values()]
            yield from self.forget(cuts, "its settings have changed")
        elif cuts:
            yield from self._cut_at_repairs(cuts)
        if cuts and not self.store.series(self.turbine):
            with self.store.transaction():
                self.store.thaw(self.turbine)

    def _cut_at_repairs(self, cuts: list[tuple[Series, int]]) -> Chain:
        """Repairs are often entered after the recordings since then were read and archived."""
        for series, repair in cuts:
            if self.store.note(key := f"repair kept {series.id}") == repair:
                continue
            try:
                yield from self.forget([(series, repair)], "a repair was entered afterwards")
            except CannotRecompute:
                self.warn(
                    f"keeps the readings of {self.name!r} since the repair, whose recordings are "
                    "gone; the new baseline is learned from those that come next"
                )
                self.store.set_note(key, repair)

    def resume(self, sensor: Settings, series: Series | None) -> Generator[Call, Any, State]:
        """The state to go on from. Detectors that are new since it was stored learn first."""
        state, kinds = self.store.state(series), self.job.detectors_for(sensor)
        if not (series and state):
            return {}
        new = upgrade.newcomers(kinds, list(state))
        if new or series.summary.get("upgrading"):
            self.health = self._health(series)
        if not new:
            return state
        latest: list[Step] = []
        for data in self.past(sensor, series, latest):
            latest[:] = [
                (yield call(step, sensor, new, latest[0].state if latest else {}, data, Health()))
            ]
        rehearsed = latest[0].state if latest else {}
        joined: Step = yield call(upgrade.join, sensor, kinds, state, rehearsed, self.health)
        with self.store.transaction():
            self.store.add_step(self.turbine, sensor, joined)
        return joined.state

    def is_outdated(self, sensor: Settings, series: Series) -> bool:
        return bool(upgrade.newcomers(self.job.detectors_for(sensor), series.summary["detectors"]))

    def step(self, sensor: Settings, state: State, data: Any) -> Call:
        return call(step, sensor, self.job.detectors_for(sensor), state, data, self.health)

    def _health(self, series: Series) -> Health:
        ends = [
            LATEST if alarm.closed is None else alarm.closed
            for alarm in self.store.alarms(self.turbine)
            if alarm.fault != "sensor" and alarm.component in series.layout.components
        ]
        judged = min(series.last, self.job.unjudged.get(self.turbine, LATEST) - 1)
        return Health(judged, max(ends, default=EARLIEST))
