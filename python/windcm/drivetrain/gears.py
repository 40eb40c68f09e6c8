"""The orders at which gears mesh, and at which a damaged tooth shows."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from operator import mul

from windcm._base.checks import count, positive


@dataclass(frozen=True)
class Wheel:
    """One gear wheel, in orders of the reference shaft.

    A damaged tooth on it strikes at the order `fault`. For a planet, `shaft` is its spin as seen
    from the carrier; for the fixed ring, it is the carrier's order.
    """

    name: str
    mesh: float
    shaft: float
    fault: float

    def __post_init__(self) -> None:
        for field in ("mesh", "shaft", "fault"):
            positive(getattr(self, field), f"the {self.name}'s {field} order")


def _as_counts(stage: object, **names: str) -> None:
    """Check these fields and convert them to `int`, since small NumPy integers overflow."""
    for field, name in names.items():
        object.__setattr__(stage, field, count(getattr(stage, field), name))


@dataclass(frozen=True)
class ParallelStage:
    """Tooth counts of a `pinion` on the fast shaft and the `wheel` on the slow one."""

    pinion: int
    wheel: int

    def __post_init__(self) -> None:
        _as_counts(self, pinion="pinion teeth", wheel="wheel teeth")
        if self.pinion > self.wheel:
            raise ValueError(
                f"the pinion ({self.pinion} teeth) must not be larger than the wheel "
                f"({self.wheel} teeth); are they swapped?"
            )

    @property
    def ratio(self) -> float:
        """The slow shaft's speed over the fast shaft's."""
        return self.pinion / self.wheel

    def wheels(self, fast_shaft: float = 1.0) -> tuple[Wheel, ...]:
        """Pinion and wheel, when the pinion turns at the order `fast_shaft`."""
        fast = positive(fast_shaft, "fast_shaft")
        mesh, slow = fast * self.pinion, fast * self.ratio
        return Wheel("pinion", mesh, fast, fast), Wheel("wheel", mesh, slow, slow)


@dataclass(frozen=True)
class PlanetaryStage:
    """Tooth counts of a stage with a fixed ring, and its number of `planets`.

    The sun is on the fast shaft and the carrier on the slow one.
    """

    sun: int
    planet: int
    ring: int
    planets: int = 3

    def __post_init__(self) -> None:
        _as_counts(
            self, planets="planets", sun="sun teeth", planet="planet teeth", ring="ring teeth"
        )
        # Profile shift lets real rings differ from sun + 2 × planet, so that is not required.
        if self.ring <= max(self.sun, self.planet):
            raise ValueError(
                f"the ring ({self.ring} teeth) must be larger than the sun ({self.sun}) and the "
                f"planet ({self.planet}); are they swapped?"
            )

    @property
    def ratio(self) -> float:
        """The carrier's speed over the sun's."""
        return self.sun / (self.sun + self.ring)

    def wheels(self, fast_shaft: float = 1.0) -> tuple[Wheel, ...]:
        """Sun, planet and ring, when the sun turns at the order `fast_shaft`."""
        sun = positive(fast_shaft, "fast_shaft")
        carrier = sun * self.ratio
        mesh = carrier * self.ring
        spin = mesh / self.planet
        return (
            Wheel("sun", mesh, sun, self.planets * mesh / self.sun),
            Wheel("planet", mesh, spin, spin),
            Wheel("ring", mesh, carrier, self.planets * carrier),
        )


@dataclass(frozen=True)
class GearTrain:
    """Stages in a row, from the fastest shaft to the slowest.

    `reference` is the shaft that orders count from: 0 for the fastest (the generator's), and the
    number of stages for the slowest (the rotor's).
    """

    stages: Sequence[ParallelStage | PlanetaryStage]
    reference: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "stages", tuple(self.stages))
        if not self.stages:
            raise ValueError("a gear train needs at least one stage")
        for stage in self.stages:
            if not isinstance(stage, ParallelStage | PlanetaryStage):
                raise TypeError(f"a stage must be a ParallelStage or PlanetaryStage, got {stage!r}")
        if count(self.reference, "reference", minimum=0) > len(self.stages):
            raise ValueError(
                f"reference must be a shaft from 0 to {len(self.stages)}, got {self.reference}"
            )

    @property
    def shafts(self) -> tuple[float, ...]:
        """Each shaft's speed over the reference shaft's. Stage `i` joins shafts `i` and `i + 1`."""
        speeds = list(accumulate((stage.ratio for stage in self.stages), mul, initial=1.0))
        return tuple(speed / speeds[self.reference] for speed in speeds)

    @property
    def stage_wheels(self) -> tuple[tuple[Wheel, ...], ...]:
        """The wheels of each stage."""
        return tuple(
            stage.wheels(fast) for stage, fast in zip(self.stages, self.shafts[:-1], strict=True)
        )

    @property
    def wheels(self) -> tuple[Wheel, ...]:
        """All wheels, stage after stage."""
        return tuple(wheel for wheels in self.stage_wheels for wheel in wheels)
