"""Indicators that grow to a limit along random curves, to test projections of the time left."""

import numpy as np

from windcm._base.checks import Floats
from windcm.simulation.operation import wander


def degradation(rng: np.random.Generator, limit: float) -> tuple[Floats, Floats, float]:
    """Days, a noisy excess over healthy at each, and the day on which it truly reaches `limit`.

    The growth is linear, a power of time or exponential, at a pace that wanders by 30 %.
    """
    life, per_day = rng.uniform(40, 200), rng.choice([1, 2, 4])
    days = np.arange(-30, life, 1 / per_day)
    pace = np.exp(0.3 * wander(rng, len(days), 10 * per_day)) * (days > 0)
    age = np.cumsum(pace) / pace.sum()
    bend = rng.uniform(1, 3)
    shapes = (age, age ** (0.4 + 0.6 * bend), np.expm1(bend * age) / np.expm1(bend))
    noise = rng.uniform(0.01, 0.05) * wander(rng, len(days), rng.uniform(0.2, 3) * per_day)
    return days, limit * (shapes[rng.integers(len(shapes))] + noise), float(days[-1])
