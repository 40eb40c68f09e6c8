"""What a failure log and the farm file's repairs say of each recording."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import pandas as pd

from windcm._base.time import DAY, EARLIEST, LATEST, microseconds
from windcm.farm.farm import Farm
from windcm.farm.model_use import split_class


class Stage(Enum):
    HEALTHY = "healthy"
    DOUBTFUL = "doubtful"  # Shortly before a first sign: the damage may have begun unseen.
    DAMAGED = "damaged"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Failure:
    turbine: str
    component: str
    first_sign: int
    failed: int
    repaired: int  # LATEST if the farm file has no repair for it.
    assumed: bool  # The log gave no first sign.
    fault: str = ""

    @property
    def label(self) -> str:
        """The class that it teaches."""
        return f"{self.component}: {self.fault}" if self.fault else self.component

    def shows_at(self, time: int) -> bool:
        return self.first_sign <= time <= min(self.failed, self.repaired - 1)


def failures_of(log: pd.DataFrame, farm: Farm, warning_days: float) -> list[Failure]:
    failures = []
    for row in log.drop_duplicates(["turbine", "component", "failed"]).itertuples():
        failed = microseconds(row.failed)
        repairs = [r.time for r in farm.repairs(row.turbine) if r.component == row.component]
        # A repair that has only a date counts from midnight, which may be before the failure.
        repaired = min((time for time in repairs if time > failed - DAY), default=LATEST)
        fitted = max((time for time in repairs if time < repaired), default=EARLIEST)
        assumed = pd.isna(row.first_sign)
        sign = failed - round(warning_days * DAY) if assumed else microseconds(row.first_sign)
        sign = max(sign, fitted) if assumed else sign
        fault = row.fault.strip().lower() if isinstance(getattr(row, "fault", None), str) else ""
        if fault == "sensor":
            raise ValueError(
                f'{row.turbine}: "sensor" is no fault of {row.component}; drop the row'
            )
        failures.append(Failure(row.turbine, row.component, sign, failed, repaired, assumed, fault))
    return failures


class Labeler:
    """Labels one sensor's recordings on one turbine. Other turbines' `failures` are ignored."""

    def __init__(
        self,
        farm: Farm,
        turbine: str,
        components: Sequence[str],
        failures: Sequence[Failure],
        warning_days: float,
        excluded_days: float,
    ) -> None:
        self.failures = [failure for failure in failures if failure.turbine == turbine]
        self.excluded = round(excluded_days * DAY)
        self.down = [(min(f.failed + 1, f.repaired), f.repaired) for f in self.failures]
        # A repair without a logged failure had some cause, so the time before it is not healthy.
        repairs = [repair for repair in farm.repairs(turbine) if repair.component in components]
        explained = {(failure.component, failure.repaired) for failure in self.failures}
        self.not_healthy = [
            (repair.time - round(warning_days * DAY) - self.excluded, repair.time - 1)
            for repair in repairs
            if (repair.component, repair.time) not in explained
        ]
        # On the day of a repair, a recording may be of either part.
        self.not_healthy += [(repair.time, repair.time + DAY - 1) for repair in repairs]
        self.not_healthy += farm.baseline(turbine).excluded

    def stage(self, time: int) -> Stage:
        """The stage of all the sensor's components together: damaged if any one of them is."""
        if any(first <= time < last for first, last in self.down):
            return Stage.UNKNOWN
        if any(failure.shows_at(time) for failure in self.failures):
            return Stage.DAMAGED
        if any(0 < failure.first_sign - time <= self.excluded for failure in self.failures):
            return Stage.DOUBTFUL
        if any(first <= time <= last for first, last in self.not_healthy):
            return Stage.UNKNOWN
        return Stage.HEALTHY

    def label(self, time: int, name: str) -> bool | None:
        """Whether this class of damage shows, in a recording whose stage is not unknown."""
        own = [f for f in self.failures if f.component == split_class(name)[0]]
        if showing := [failure.label for failure in own if failure.shows_at(time)]:
            return name in showing or None  # Another fault of the component is not health.
        return None if any(0 < f.first_sign - time <= self.excluded for f in own) else False
