"""What the turbine stage hands to the farm stage: indicators over time, against their baseline."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from enum import IntEnum, StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windcm._base.checks import Floats

# The indicators by which a dictionary is compared with the fleet's.
DRIFT = ("dictionary distance", "dictionary distance slope", "dictionary age")


class Family(StrEnum):
    """Indicators of one family tell much the same story; agreement counts between families."""

    LINES = "lines"
    LEVEL = "level"
    SHAPE = "shape"
    TEMPERATURE = "temperature"
    CLASSIFIER = "classifier"
    CONTEXT = "context"  # Shown, and used to place a fault, but no evidence.


@dataclass(frozen=True)
class Indicator:
    name: str
    family: str
    unit: str
    # How far above healthy it must be for watch, warning and critical; it may stop short of these.
    steps: tuple[float, ...] = ()
    component: str | None = None  # None: whichever of the sensor's components it comes from.
    fault: str | None = None
    part: str = ""  # The wheel of a gear.
    two_sided: bool = False
    absolute: bool = False  # `steps` are the user's limits on the value itself.
    shared: bool = False  # Weather can move it on the whole farm at once.
    clear: float | None = None  # From this value up, a line stands clear of the noise.
    least_z: float = 0.0  # For a smoothed indicator, whose readings are not independent.
    limit: float | None = None  # The excess at which time has run out.
    lag_days: float = 0.0  # By which smoothing makes it trail the truth.
    detector: str = ""  # The name of the one that measures it.


class Status(IntEnum):
    """What became of a reading. The numbers are stored."""

    SCORED = 0
    LEARNING = 1
    OUTSIDE = 2
    STANDSTILL = 3
    DEFECT = 4

    @property
    def label(self) -> str:
        return ("scored", "learning", "outside learned conditions", "standstill", "sensor fault")[
            self
        ]


@dataclass(frozen=True)
class Layout:
    """What a sensor measures, from `start` until a repair begins a new baseline."""

    sensor: str
    start: int
    components: tuple[str, ...]
    indicators: tuple[Indicator, ...]
    # For each component, the turns of the reference shaft that a recording must hold.
    revolutions_needed: tuple[float, ...] = ()

    @classmethod
    def from_content(cls, content: dict[str, Any]) -> "Layout":
        indicators = tuple(
            Indicator(**entry | {"steps": tuple(entry["steps"])}) for entry in content["indicators"]
        )
        return cls(
            content["sensor"],
            content["start"],
            tuple(content["components"]),
            indicators,
            tuple(content["revolutions_needed"]),
        )

    def index(self, name: str) -> int | None:
        return next((i for i, entry in enumerate(self.indicators) if entry.name == name), None)


@dataclass(frozen=True)
class Reading:
    """One recording, or one stretch of SCADA. Numbers that are not known are NaN."""

    time: int
    status: Status
    value: Floats
    expected: Floats
    sigma: Floats
    rpm: float = np.nan
    load: float = np.nan
    level: float = np.nan  # Overall RMS, dB.
    duration: float = np.nan  # Seconds.
    note: str = ""  # For a defect, what is wrong; else a remark for the evidence.
    culprit: str = ""  # The sensor with the defect, if it is another than this one.


@dataclass(frozen=True)
class Scores:
    """A sensor's readings in time order: the fields of `Reading`, with a row for each."""

    layout: Layout
    time: NDArray[np.int64]
    status: NDArray[np.int8]
    value: Floats
    expected: Floats
    sigma: Floats
    rpm: Floats
    load: Floats
    level: Floats
    duration: Floats
    note: NDArray[np.object_]
    culprit: NDArray[np.object_]

    @classmethod
    def of(cls, layout: Layout, readings: Sequence[Reading]) -> "Scores":
        kinds = {"time": np.int64, "status": np.int8, "note": object, "culprit": object}
        columns: dict[str, Any] = {
            field.name: np.array(
                [getattr(reading, field.name) for reading in readings],
                kinds.get(field.name, np.float32),
            )
            for field in fields(Reading)
        }
        for name in ("value", "expected", "sigma"):
            columns[name] = columns[name].reshape(len(readings), len(layout.indicators))
        return cls(layout, **columns)

    def __len__(self) -> int:
        return len(self.time)

    def rows(self, selection: slice | np.ndarray) -> "Scores":
        return replace(
            self, **{field.name: getattr(self, field.name)[selection] for field in fields(Reading)}
        )

    @property
    def running(self) -> NDArray[np.bool_]:
        return self.status <= Status.OUTSIDE
