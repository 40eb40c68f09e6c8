"""A model under [[models]], watched like a sensor of its own: its feed and its detector.

It has a series apart from those of the sensors that it reads, so that adding, replacing or
removing it never touches their readings.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from windcm._base.checks import Floats
from windcm._base.time import EARLIEST
from windcm.detectors.baseline import Baseline
from windcm.detectors.feed import Feed
from windcm.detectors.indicators import Family, Indicator, Layout
from windcm.detectors.protocol import Detector, Lesson
from windcm.detectors.scores import Reading, Status, Verdict
from windcm.detectors.vibration.classifier import damage_indicator, judged
from windcm.farm.model_use import split_class
from windcm.farm.watched import WatchedModel


@dataclass(frozen=True)
class Moment:
    """A time at which all of a model's sensors have data."""

    time: int
    status: Status  # The worst of the sensors' own.
    rpm: float
    load: float
    inputs: Floats | None = None  # None if they cannot be had.
    earlier: Floats | None = None  # The indicators from before the history was cut, if any.


class ModelFeed(Feed[WatchedModel]):
    """The sensors have already told standstill from running, and learned their baselines."""

    is_kept = False

    def batches(self, data: Sequence[Moment], begin: Callable[[], None]) -> Iterator[Moment]:
        for moment in data:
            begin()
            yield moment
            self.done = moment.time

    def times(self, batch: Moment) -> list[int]:
        return [batch.time]

    def samples(self, batch: Moment, times: Sequence[int]) -> Iterator[tuple[Any, Reading]]:
        for time in times:
            status = Status.LEARNING if batch.status.is_running else batch.status
            yield batch, Reading(time, batch.rpm, batch.load, status=status)

    def plan(self, baseline: Baseline, batch: Any) -> None:
        baseline.start = EARLIEST

    def settle(self, lesson: Lesson) -> None:
        """Never called: the model is trained already, so its baseline has no end."""

    def layout(self, indicators: tuple[Indicator, ...]) -> Layout:
        own = self.sensor
        components = tuple(component for component, _ in own.use.outputs)
        return Layout(own.name, own.start, components, indicators, own.kind, (), own.sensors)

    def summary(self, baselines: Sequence[Baseline]) -> dict[str, Any]:
        waiting = "until its sensors have baselines, and it has data that it was not trained on"
        return {"learning": waiting, "table": self.sensor.table}

    def state(self) -> dict[str, Any]:
        return {"done": self.done}


class ClassProbabilities(Detector[WatchedModel, Moment]):
    """Each class's probability. Its healthy value is its mean while the sensors were learning."""

    name, reads, predicts = "classifier", "model", True

    def __init__(self, sensor: WatchedModel, state: dict[str, Any]) -> None:
        super().__init__(sensor, state)
        use, whose = sensor.use, f"probability from the trained model {sensor.use.file.name}"
        # Each indicator, with the classes whose probabilities add up to it.
        sums: dict[Indicator, tuple[str, ...]] = {}
        for component, labels in use.outputs:
            for label in labels:
                own = damage_indicator(f"{label} {whose}", component, split_class(label)[1])
                sums[own] = (label,)
            if len(labels) > 1:  # A model may be sure of the damage, and unsure of its kind.
                sums[damage_indicator(f"{component} damage {whose}", component)] = labels
        for label, kind in use.file.load().outputs:
            if kind == use.turbine_class and (label,) not in sums.values():
                sums[Indicator(f"{label} {whose}", Family.CONTEXT, "")] = (label,)
        self.indicators, self.classes = list(sums), list(sums.values())
        self.window: list[tuple[int, Floats]] = state.get("window", [])
        self.total: Floats = state.get("total", np.zeros(len(sums)))
        self.count: int = state.get("count", 0)

    def measure(self, moment: Moment) -> Verdict:
        numbers = np.full((3, len(self.classes)), np.nan)
        if moment.inputs is not None:
            found, self.window = judged(self.sensor.use, self.window, moment.time, moment.inputs)
            numbers[0] = [sum(found[label] for label in own) for own in self.classes]
        elif moment.earlier is not None:
            numbers[0] = moment.earlier
        if np.isnan(numbers[0]).all():
            return Verdict(Status.LEARNING)  # It has said nothing, and that is not health.
        if moment.status == Status.LEARNING:
            if self.sensor.baseline.admits(moment.time):
                self.total, self.count = self.total + numbers[0], self.count + 1
        elif self.count:
            numbers[1] = self.total / self.count
        return Verdict(moment.status, numbers=numbers)

    def state(self) -> dict[str, Any]:
        return {"window": self.window, "total": self.total, "count": self.count}
