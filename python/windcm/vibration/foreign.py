"""Lines in an envelope spectrum that are no bearing's: those of shafts, meshes and the supply.

A bearing slips, so its lines lie anywhere near their nominal order. The other lines lie at orders
that are known exactly. Each of those is subtracted, and a bearing's line beside it remains.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from windcm._base.checks import Floats
from windcm.vibration.band_spectra import POINTS_PER_BIN
from windcm.vibration.rotation import Rotation

# Harmonics closer than this many bins merge, and only raise the noise.
_RESOLVED_BINS = 4
# Among harmonics closer than this many bins, a bearing's line often falls on one by chance. Those
# explain a line only up to `_LIKE` times the power of the harmonics around it.
_SPARSE_BINS, _LIKE = 20, 10.0
_NEIGHBORS = np.array([-3, -2, -1, 1, 2, 3])
# A line may lie this many bins from its order. Without a tacho the speed wanders, which adds this
# share of the order. A line that is smeared over more than the most bins is no longer a line.
_SLACK_BINS, _WANDER, _MOST_SLACK_BINS = 0.25, 3e-4, 3.0
# A stated frequency or gear ratio may be off by this share: the mains drifts, and 1/3 is rounded.
_STATED = 0.002
# An induction machine's supply differs from its synchronous speed by up to this share.
_MACHINE_SLIP = 0.03
# The harmonics from which a frequency is found, and the power over the noise from which one shows.
_FITTED, _SHOWS = np.arange(1, 7), 8.0


@dataclass(frozen=True)
class Foreign:
    """What else is heard in one recording. Orders are multiples of the speed of `rotation`.

    `locked` holds the orders of shafts and meshes. `supply_hz` is the electrical frequency. Where
    a converter sets that and it is not known, give `synchronous`, the machine's pole pairs times
    its shaft's order: the supply's lines are then sought near it.
    """

    rotation: Rotation
    locked: Sequence[float] = ()
    supply_hz: float | None = None
    synchronous: float | None = None


def subtract_foreign(
    contrast: Floats, foreign: Foreign, shafts: Sequence[float], speed_error: float
) -> float:
    """Lower the foreign lines in `contrast`, by (point, kind, band), and those of `shafts`.

    Returns the true speed over the stated one, which without a tacho is off by up to `speed_error`.
    """
    rotation = foreign.rotation
    turns, spectra = rotation.revolutions, contrast.reshape(len(contrast), -1)
    locked = tuple(sorted({1.0, *shafts, *foreign.locked}, reverse=True))
    speed, wander = 1.0, 0.0
    if rotation.is_steady:
        resolved = [order * turns for order in locked if order * turns >= _RESOLVED_BINS]
        speed, wander = _fit(spectra, resolved, speed_error) or 1.0, _WANDER
    repeats = _repeats(locked, int(locked[0] * turns / _RESOLVED_BINS))
    combs = [_Comb(spectra, order * speed * turns, wander) for order in (*locked, *repeats)]
    for comb in combs:
        comb.subtract()

    # Order tracking smears a line of fixed frequency as far as the speed changes.
    even = np.interp(rotation.times, rotation.times[[0, -1]], [0, turns])
    smear = 2 * float(np.ptp(rotation.turns - even)) / turns
    # Magnetic forces pulse twice in each cycle of the supply. Odd harmonics are rare.
    if foreign.supply_hz:
        cycles = foreign.supply_hz * 60 / rotation.rpm * turns
        cycles *= _fit(spectra, [2 * cycles], _STATED) or 1.0
        for comb in _Comb(spectra, 2 * cycles, smear), _Comb(spectra, cycles, smear, rare=True):
            comb.subtract()
    elif foreign.synchronous:
        pulses = 2 * foreign.synchronous * speed * turns
        if slip := _fit(spectra, [pulses], _MACHINE_SLIP):
            _Comb(spectra, pulses * slip, wander).subtract()
    return speed


@lru_cache(maxsize=64)
def _repeats(orders: tuple[float, ...], most_turns: int) -> list[float]:
    """The orders at which two shafts return to the same position, within `most_turns` turns.

    Two gears modulate each other, which puts lines at sums and differences of their harmonics. All
    of those are harmonics of this order.
    """
    found = {round(order, 6): order for order in orders}
    for fast, slow in combinations(orders, 2):
        ratio = Fraction(slow / fast).limit_denominator(max(most_turns, 1))
        if abs(ratio * fast / slow - 1) < _STATED:
            found.setdefault(round(fast / ratio.denominator, 6), fast / ratio.denominator)
    return [order for order in found.values() if order not in orders]


def _points(bins: Floats) -> NDArray[np.intp]:
    return (bins * POINTS_PER_BIN + 0.5).astype(np.intp)


def _fit(spectra: Floats, spacings: Sequence[float], error: float) -> float | None:
    """The factor, within `error` of 1, that puts the harmonics of `spacings` (in bins) on lines.

    None unless they show as a family. Every second or third harmonic alone may be a bearing's.
    """
    teeth = np.outer(spacings, _FITTED)
    inside = _points(teeth * (1 + error)) < len(spectra)
    if not inside.any():
        return None
    teeth, numbers = teeth[inside], np.broadcast_to(_FITTED, teeth.shape)[inside]
    steps = math.ceil(4 * POINTS_PER_BIN * error * teeth.max())
    factors = 1 + np.linspace(-error, error, 2 * steps + 1)
    highest = np.ascontiguousarray(spectra.T).max(axis=0)
    heights = np.interp(np.outer(factors, teeth) * POINTS_PER_BIN, np.arange(len(spectra)), highest)
    best = (np.log(np.maximum(heights, _SHOWS / 2)) @ (1 / numbers)).argmax()
    shown = numbers[heights[best] > _SHOWS].tolist()
    return float(factors[best]) if len(shown) > 1 and math.gcd(*shown) == 1 else None


class _Comb:
    """The harmonics of one frequency, `spacing` bins apart, and the amplitude of each.

    Each may be off by the share `error`. `rare` ones must be like their neighbors, as dense ones.
    """

    def __init__(self, spectra: Floats, spacing: float, error: float, rare: bool = False) -> None:
        self.spectra = spectra
        count = int(len(spectra) / POINTS_PER_BIN / spacing) if spacing >= _RESOLVED_BINS else 0
        teeth = spacing * np.arange(1, count + 1)[:, None]
        slack = np.minimum(_SLACK_BINS + error * teeth, _MOST_SLACK_BINS)
        reach = math.ceil(POINTS_PER_BIN * min(2 + slack.max(initial=0), spacing / 2))
        self.points = (_points(teeth) + np.arange(-reach, reach + 1)).clip(0, len(spectra) - 1)
        beyond = np.maximum(abs(self.points / POINTS_PER_BIN - teeth) - slack, 0)
        # The main lobe of a Hann window, with a flat top as wide as the slack.
        self.lobes = (np.cos(np.pi / 4 * beyond.clip(max=2)) ** 2).astype(np.float32)[:, :, None]
        self.power = np.where(beyond[:, :, None] == 0, spectra[self.points], 0).max(axis=1)
        if count and (rare or spacing < _SPARSE_BINS):
            around = self.power.take(abs(np.arange(count)[:, None] + _NEIGHBORS), 0, mode="clip")
            np.minimum(self.power, _LIKE * np.sort(around, axis=1)[:, 2], out=self.power)

    def subtract(self) -> None:
        power = self.spectra[self.points]
        # What an earlier comb took from a shared harmonic is not taken again.
        left = np.where(self.lobes == 1, power, 0).max(axis=1)
        excess = np.maximum(np.sqrt(np.minimum(self.power, left)) - 1, 0)
        rest = np.maximum(np.sqrt(power) - excess[:, None] * self.lobes, 1) ** 2
        self.spectra[self.points] = np.minimum(power, rest)
