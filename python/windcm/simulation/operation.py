"""Weather, and what a 2 MW turbine does in it, as SCADA would log it."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from windcm._base.checks import Floats

RATED_POWER, RATED_RPM, CUT_IN_RPM = 2000.0, 1800.0, 1000.0
_CUT_IN, _RATED_WIND, _CUT_OUT = 3.5, 12.0, 25.0


def wander(rng: np.random.Generator, size: int, steps: float) -> Floats:
    """Low-pass noise of unit variance, with a time constant of `steps`."""
    keep = np.exp(-1 / steps)
    start = [keep * rng.normal()]
    return lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.standard_normal(size), zi=start)[0]


def lagged(values: Floats, steps: float) -> Floats:
    keep = np.exp(-1 / steps)
    return lfilter([1 - keep], [1, -keep], values, zi=[keep * values[0]])[0]


@dataclass(frozen=True)
class Weather:
    """A site's wind and air temperature at each of `days`, counted from the first of January."""

    days: Floats
    wind: Floats
    ambient: Floats

    @classmethod
    def draw(cls, rng: np.random.Generator, days: Floats) -> "Weather":
        per_day, size = 1 / (days[1] - days[0]), len(days)
        winter = np.cos(2 * np.pi * (days - 15) / 365)
        # The length of a vector of two Gaussians is Rayleigh, as wind speeds are.
        wind = 6.5 * (1 + 0.12 * winter) * np.hypot(*(wander(rng, size, per_day) for _ in "xy"))
        ambient = (
            11 - 8 * winter - 3 * np.cos(2 * np.pi * days) + 3 * wander(rng, size, 3 * per_day)
        )
        return cls(days, wind, ambient)


@dataclass(frozen=True)
class Operation:
    days: Floats
    wind: Floats
    ambient: Floats
    power: Floats  # kW
    rpm: Floats  # Of the generator.

    @classmethod
    def draw(cls, rng: np.random.Generator, weather: Weather) -> "Operation":
        days, size = weather.days, len(weather.days)
        per_day = 1 / (days[1] - days[0])
        wind = (
            weather.wind * (1 + 0.08 * wander(rng, size, per_day / 144)) * rng.uniform(0.95, 1.05)
        )
        running = (wind > _CUT_IN) & (wind < _CUT_OUT)
        for start in rng.uniform(days[0], days[-1], rng.poisson(np.ptp(days) / 20)):
            running &= (days < start) | (days > start + rng.exponential(0.3))
        share = ((wind**3 - _CUT_IN**3) / (_RATED_WIND**3 - _CUT_IN**3)).clip(0, 1)
        rpm = np.clip(RATED_RPM * wind / 10, CUT_IN_RPM, RATED_RPM)
        return cls(
            days,
            wind,
            weather.ambient + 0.3 * rng.standard_normal(size),
            np.where(running, RATED_POWER * share * (1 + 0.01 * rng.standard_normal(size)), 0),
            np.where(running, rpm * (1 + 0.004 * rng.standard_normal(size)), 0),
        )

    def temperatures(self, rng: np.random.Generator, friction: Floats) -> dict[str, Floats]:
        """Nacelle, oil and bearing in °C. `friction` is a fault's heat, in °C while it runs."""
        size, per_hour = len(self.days), 1 / (24 * (self.days[1] - self.days[0]))
        load, speed = self.power / RATED_POWER, self.rpm / RATED_RPM

        def unexplained(degrees: float) -> Floats:
            return degrees * wander(rng, size, 24 * per_hour) + 0.15 * rng.standard_normal(size)

        nacelle = self.ambient + 4 + lagged(9 * load, 2 * per_hour) + unexplained(0.8)
        oil = 28 + 0.35 * nacelle + lagged(14 * load + 8 * speed, 3 * per_hour) + unexplained(0.6)
        heat = rng.uniform(7, 10) * speed**2 + 4 * load + friction * (speed > 0)
        bearing = lagged(0.85 * oil + 0.15 * nacelle + 4 + heat, per_hour) + unexplained(0.25)
        return {"nacelle": nacelle, "oil": oil, "bearing": bearing}

    def vibration(self, rng: np.random.Generator, gain: Floats | float = 1.0) -> Floats:
        """SCADA's vibration level in m/s². It scatters in high wind, and jumps at start or stop."""
        size, per_hour = len(self.days), 1 / (24 * (self.days[1] - self.days[0]))
        level = 0.01 + 0.25 * (self.rpm / RATED_RPM) ** 2 * (0.5 + 0.5 * self.power / RATED_POWER)
        scatter = 0.02 + 0.05 * (self.wind / _RATED_WIND) ** 2
        jolts = lagged(abs(np.diff(self.rpm > 0, prepend=self.rpm[0] > 0)).astype(float), 2)
        rough = 0.03 * wander(rng, size, per_hour) + scatter * rng.standard_normal(size)
        return gain * level * np.exp(rough) + jolts * rng.uniform(0.5, 2, size)
