"""The settings that a step is given: of one vibration sensor, or of one SCADA column."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from windcm._base.time import EARLIEST, LATEST
from windcm.drivetrain.bearings import BearingOrders
from windcm.drivetrain.gears import Wheel
from windcm.farm.farm_file import Vibration
from windcm.farm.fingerprint import fingerprint
from windcm.farm.model_use import ModelUse


@dataclass(frozen=True)
class Component:
    name: str
    shaft: float
    bearings: tuple[BearingOrders, ...]
    wheels: tuple[Wheel, ...]


@dataclass(frozen=True)
class Repair:
    time: int
    component: str


@dataclass(frozen=True)
class BaselinePeriod:
    """Healthy from `start` to `until`; without `until`, for a number of recordings or days."""

    start: int
    until: int | None
    recordings: int
    days: int
    excluded: tuple[tuple[int, int], ...]

    def admits(self, moment: int) -> bool:
        return moment >= self.start and not any(a <= moment <= b for a, b in self.excluded)


@dataclass(frozen=True)
class Lender:
    """The turbine or file whose baseline a sensor is judged against while it learns its own."""

    name: str
    mark: str  # Of the file's content, or of the turbine's settings.
    path: Path | None = field(default=None, repr=False)
    loan: bytes | None = field(default=None, repr=False)  # Fetched only while it is needed.


@dataclass(frozen=True)
class Sensor:
    """One vibration sensor on one turbine, from one repair (`start`) to the next (`end`)."""

    name: str
    source: Vibration
    components: tuple[Component, ...]
    baseline: BaselinePeriod
    timezone: str
    scada: str | None  # The SCADA table that supplies the speed or load that the files lack.
    scada_speed: bool
    speed_ratio: float
    speed_tolerance: float
    start: int = EARLIEST
    end: int = LATEST
    models: tuple[ModelUse, ...] = ()
    lender: Lender | None = None
    axis: str = "Hz"  # Or "orders". Stored spectra tell this, and the farm file does not.

    @property
    def kind(self) -> str:
        source = self.source
        return "encoder" if source.encoder else "spectrum" if source.spectrum else "waveform"

    @property
    def has_speed(self) -> bool:
        return bool(self.source.tacho or self.source.rpm or self.source.encoder or self.scada_speed)

    @property
    def fingerprint(self) -> str:
        """Changes with whatever changes its indicators; where the files lie does not."""
        apart = {"name", "files", "turbine", "turbines", "components"}
        apart |= {"models", "models_trained_until"}
        source = self.source.model_dump(exclude=apart, exclude_defaults=True)
        baseline = replace(self.baseline, days=0)
        return fingerprint(
            source,
            self.components,
            baseline,
            self.timezone,
            self.scada,
            self.speed_ratio,
            self.speed_tolerance,
            *self.models,
            *filter(None, [self.lender]),
        )


@dataclass(frozen=True)
class Column:
    """One watched SCADA column on one turbine."""

    name: str
    kind: str  # "temperature" or "vibration"
    component: str
    table: str
    power: str | None
    speed: str | None
    inputs: tuple[str, ...]
    rated_power: float | None
    limit: float | None
    baseline: BaselinePeriod
    repairs: tuple[int, ...]

    @property
    def fingerprint(self) -> str:
        return fingerprint(replace(self, baseline=replace(self.baseline, recordings=0)))
