"""What happens to a healthy turbine and its sensors over the years, and must raise no alarm."""

from dataclasses import dataclass, replace

import numpy as np

from windcm._base.checks import Floats
from windcm.simulation.drivetrain import Casing
from windcm.simulation.operation import Operation, wander

_YEAR_DAYS = 365.25
# Days between two visits that disturb the accelerometer, and between two that change the oil.
_REMOUNTING_DAYS, _OIL_CHANGE_DAYS = 3 * _YEAR_DAYS, 2 * _YEAR_DAYS
_KNOCKED_SHARE, _LOST_SHARE = 0.03, 0.03


@dataclass(frozen=True)
class SiteDisturbances:
    """The `Disturbances` of a real site. Each array has a value for each step of the operation."""

    gain_db: Floats
    detuning: Floats  # The share by which the casing's resonances have shifted.
    heat: Floats  # °C in the bearing that no input explains.
    iced: np.ndarray
    offline: np.ndarray  # The vibration system records nothing.

    @classmethod
    def draw(cls, rng: np.random.Generator, operation: Operation) -> "SiteDisturbances":
        days, size = operation.days, len(operation.days)
        per_day = 1 / (days[1] - days[0])

        def slow(deviation: float, memory_days: float) -> Floats:
            return deviation * wander(rng, size, memory_days * per_day)

        def moments(interval: float) -> Floats:
            return np.sort(rng.uniform(days[0], days[-1], rng.poisson(np.ptp(days) / interval)))

        def stepping(visits: Floats, deviation: float) -> Floats:
            return rng.normal(0, deviation, len(visits) + 1)[np.searchsorted(visits, days)]

        # Cold oil is thick, and cold steel stiff.
        cold = operation.ambient.mean() - operation.ambient
        remounted = moments(_REMOUNTING_DAYS)
        gain_db = rng.uniform(0.02, 0.1) * cold + slow(0.4, 200) + stepping(remounted, 0.8)
        detuning = 3e-4 * cold + slow(0.004, 400) + stepping(remounted, 0.01)
        heat = slow(0.15, 300) + stepping(moments(_OIL_CHANGE_DAYS), 0.15)
        offline = np.zeros(size, bool)
        for start in moments(_YEAR_DAYS):
            offline |= (days >= start) & (days < start + rng.exponential(10))
        iced = (operation.ambient < -1) & (slow(1, 5) > 0.3)
        return cls(gain_db, detuning, heat, iced, offline)

    def is_lost(self, rng: np.random.Generator, row: int) -> bool:
        return bool(self.offline[row] or rng.random() < _LOST_SHARE)

    def casing(self, new: Casing, row: int) -> Casing:
        return replace(
            new,
            resonances=tuple(center * (1 + self.detuning[row]) for center in new.resonances),
            gain=new.gain * 10 ** ((self.gain_db[row] + 3 * self.iced[row]) / 20),
        )

    def knocked(self, rng: np.random.Generator, signal: Floats) -> Floats:
        """Now and then the yaw drive or the brake bangs during a recording."""
        if rng.random() >= _KNOCKED_SHARE:
            return signal
        after = np.arange(400)
        bang = np.exp(-after / 60) * np.sin(rng.uniform(0.3, 2.5) * after) * signal.std()
        signal = signal.copy()
        for start in rng.integers(len(signal) - len(after), size=rng.integers(1, 6)):
            signal[start : start + len(after)] += rng.uniform(5, 30) * bang
        return signal
