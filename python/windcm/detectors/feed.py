"""What the driver needs to know about a kind of data, whatever the detectors."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, ClassVar, Generic

import numpy as np
from numpy.typing import NDArray

from windcm._base.checks import Floats
from windcm._base.time import EARLIEST
from windcm.detectors.baseline import Baseline
from windcm.detectors.indicators import Indicator, Layout
from windcm.detectors.loan import Loan
from windcm.detectors.protocol import Lesson, Settings
from windcm.detectors.scores import Reading
from windcm.sources.source import Record


class Feed(ABC, Generic[Settings]):
    """Cuts new data into samples, and tells whether the machine runs and the sensor is sound.

    Data comes in batches: one recording, or all new SCADA rows with some before them.
    """

    # True if the store keeps the data, so that a baseline is learned in one go when it is
    # complete. Recordings may be archived before then, so each is learned from as it comes.
    is_kept: ClassVar[bool]

    def __init__(self, sensor: Settings, state: dict[str, Any]) -> None:
        self.sensor: Settings = sensor
        self.done: int = state.get("done", EARLIEST)  # The time of the last data that it has seen.
        self.records: list[Record] = []  # What became of each recording in this step.

    @abstractmethod
    def batches(self, data: Any, begin: Callable[[], None]) -> Iterator[Any]:
        """`begin` builds the detectors. Call it before a batch, once `sensor` is complete."""

    @abstractmethod
    def times(self, batch: Any) -> Sequence[int]:
        """When the batch's new samples are due."""

    @abstractmethod
    def samples(self, batch: Any, times: Sequence[int]) -> Iterator[tuple[Any, Reading]]:
        """Each sample with its reading, which already says if it is standstill or a defect."""

    @abstractmethod
    def plan(self, baseline: Baseline, batch: Any) -> None:
        """Set where a new baseline starts and ends, if that can be known yet."""

    @abstractmethod
    def settle(self, lesson: Lesson) -> None:
        """A baseline is fitted, so what is usual for the running machine is now known."""

    @abstractmethod
    def layout(self, indicators: tuple[Indicator, ...]) -> Layout: ...

    @abstractmethod
    def summary(self, baselines: Sequence[Baseline]) -> dict[str, Any]:
        """What the pipeline and the report need to know without unpacking the state."""

    @abstractmethod
    def state(self) -> dict[str, Any]: ...

    def window(self, batch: Any, first: int | None = None, last: int | None = None) -> Any:
        """Where the data `is_kept`: a batch, or a part of it, in the form that detectors get."""

    def replay(self, window: Any) -> Iterator[tuple[Any, Reading]]:
        """Where the data `is_kept`: the samples in a window on a baseline."""
        return iter(())

    def running(self, table: Floats) -> NDArray[np.bool_]:
        """Which of a baseline's rows of (level, rpm, load) still count as a running machine."""
        return np.ones(len(table), bool)

    def repaired(self) -> None:
        """The sensor's component was repaired."""

    def misfit(self, loan: Loan, duration: float) -> str:
        """What a borrowed baseline is meant for, if it does not fit this sensor."""
        return "recordings"

    def failed(self, detector: str, error: ValueError) -> None:
        """A detector could not use the last sample."""
        raise error
