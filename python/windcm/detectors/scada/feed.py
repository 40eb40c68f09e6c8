"""SCADA rows for the driver: what temperatures and slow vibration have in common."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from windcm._base.checks import Floats
from windcm._base.time import DAY, EARLIEST, HOUR
from windcm.detectors.baseline import Baseline
from windcm.detectors.feed import Feed
from windcm.detectors.indicators import Indicator, Layout
from windcm.detectors.protocol import Lesson
from windcm.detectors.scores import Reading, Verdict
from windcm.farm.watched import Column
from windcm.sources.rows import ScadaRows

PERIOD_HOURS = 6  # A column gives one reading for each such period.
PERIOD = PERIOD_HOURS * HOUR
# Where only the speed is known: it falls by about this share from full power to none.
_SPEED_RANGE = 0.45


def period_ends(times: NDArray[np.int64], period: int = PERIOD) -> NDArray[np.int64]:
    """A period is complete at the first row of a later one. Its reading bears that row's time."""
    return times[1:][np.diff(times // period) > 0]


class Window:
    """Some rows of one column, with what is usual for the turbine.

    `usual` is empty while no baseline is fitted, since the rated power is not known until then.
    """

    def __init__(self, column: Column, rows: ScadaRows, usual: dict[str, Any]) -> None:
        self.column, self.rows, self.usual = column, rows, usual

    @classmethod
    def usual_of(cls, column: Column, rows: ScadaRows) -> dict[str, Any]:
        """From a baseline's rows: the turbine's full power and speed, or NaN if not exported."""
        power, speed = (_top(rows.column(name)) for name in (column.power, column.speed))
        return {"rated_power": column.rated_power or power, "top_speed": speed}

    def above(self, share: float, power: Floats, speed: Floats) -> NDArray[np.bool_]:
        """Where the turbine gives at least that share of its rated power."""
        rated, top = self.usual["rated_power"], self.usual["top_speed"]
        by_speed = (speed >= (1 - _SPEED_RANGE * (1 - share)) * top) & (speed > 0)
        return (
            np.where(np.isnan(power), by_speed, power >= share * rated) if rated > 0 else by_speed
        )

    @abstractmethod
    def rule_out(self, times: Sequence[int]) -> list[Verdict | None]:
        """For each reading, why it says nothing about the machine, if that is so."""


def _top(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.quantile(known, 0.995)) if len(known) else math.nan


@dataclass(frozen=True)
class Stretch:
    """The sample of a SCADA detector: the six hours before `time`."""

    time: int
    window: Any

    def values(self, name: str | None = None) -> Floats:
        """Its rows' values of the watched column, or of another one. NaN marks a missing value."""
        rows = self.window.rows
        first, last = np.searchsorted(rows.time, [self.time - PERIOD, self.time])
        return rows.rows(slice(first, last)).column(name or self.window.column.name)

    @property
    def rpm(self) -> float:
        return self._mean(self.window.column.speed)

    @property
    def load(self) -> float:
        return self._mean(self.window.column.power)

    def _mean(self, name: str | None) -> float:
        values = self.values(name) if name else np.empty(0)
        return math.nan if np.isnan(values).all() else float(np.nanmean(values))


class ScadaFeed(Feed[Column]):
    is_kept = True
    window_type: ClassVar[type[Window]]
    reach: ClassVar[int]  # All that a reading depends on lies within this span before it.
    goal: ClassVar[str]  # What it is learning, in words.

    def __init__(self, sensor: Column, state: dict[str, Any]) -> None:
        super().__init__(sensor, state)
        self.usual: dict[str, Any] = state.get("usual", {})
        self._window: Window | None = None

    def state(self) -> dict[str, Any]:
        return {"done": self.done, "usual": self.usual}

    def batches(self, data: ScadaRows, begin: Callable[[], None]) -> Iterator[ScadaRows]:
        """`data` must reach back to the `needs_from` of the last step's summary."""
        if (last := self.last_complete(data)) > self.done:
            begin()
            yield data.between(EARLIEST, last)
            self.done = last

    @abstractmethod
    def last_complete(self, rows: ScadaRows) -> int:
        """The time up to which the rows can be judged."""

    def times(self, batch: ScadaRows) -> list[int]:
        times = period_ends(batch.time)
        return times[times > self.done].tolist()

    def window(self, batch: ScadaRows, first: int | None = None, last: int | None = None) -> Any:
        column, kind = self.sensor, self.window_type
        if first is not None and last is not None:
            rows = batch.between(first, last)
            return kind(column, rows, self.usual or kind.usual_of(column, rows)) if rows else None
        if not self._window or self._window.usual is not self.usual:
            self._window = kind(column, batch, self.usual)
        return self._window

    def samples(self, batch: ScadaRows, times: Sequence[int]) -> Iterator[tuple[Any, Reading]]:
        return _screened(self.window(batch), times)

    def replay(self, window: Window) -> Iterator[tuple[Any, Reading]]:
        return _screened(window, period_ends(window.rows.time).tolist())

    def plan(self, baseline: Baseline, batch: ScadaRows) -> None:
        period = self.sensor.baseline
        known = batch.time[~np.isnan(batch.column(self.sensor.name)) & (batch.time >= period.start)]
        if len(known):
            start = baseline.start = int(known[0])
            has_end = period.until is not None and period.until > start
            baseline.end = period.until or 0 if has_end else start + period.days * DAY

    def settle(self, lesson: Lesson) -> None:
        self.usual = lesson.window.usual

    def layout(self, indicators: tuple[Indicator, ...]) -> Layout:
        column = self.sensor
        return Layout(column.name, column.start, (column.component,), indicators, column.kind)

    def summary(self, baselines: Sequence[Baseline]) -> dict[str, Any]:
        if any(baseline.fitted is None for baseline in baselines):
            return {"needs_from": EARLIEST, "learning": self.goal}
        starts = [baseline.start or 0 for baseline in baselines if baseline.learning]
        needed = min([self.done, *starts]) - self.reach
        return {"needs_from": needed, "learning": "its level after the repair"}


def _screened(window: Window, times: Sequence[int]) -> Iterator[tuple[Stretch, Reading]]:
    for time, verdict in zip(times, window.rule_out(times) if times else (), strict=True):
        reading = Reading(time)
        if verdict:
            reading.add(verdict)
        yield Stretch(time, window), reading
