"""Years of order spectra and envelope spectra from a fleet with labeled bearing faults.

Spectra are made directly, as lines on a noise floor, and never as waveforms. A line's level is
its power over the local floor, in dB. The numbers are plausible; none is fitted to real data.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windcm._base.checks import count, positive
from windcm.models.spectrum_history.data import ONE_DAY, SpectrumHistory

_Array: TypeAlias = NDArray[Any]

START = np.datetime64("2015-01-01", "us")
CLASSES = ("A", "B")

# Each spectrum is the mean of this many periodograms, which leaves a scatter of 2.3 dB.
_AVERAGES = 4
# A fault's strongest line at the change point: it stands 5.5 dB over the floor, a little more
# than twice that scatter, which is about what the eye finds in hindsight.
_FIRST_SIGN_DB = 4.0
# Bearings of two makes are fitted at each position; their orders differ by these factors.
_MAKES = (0.97, 1.03)
_HARMONICS = np.arange(1, 6)


@dataclass(frozen=True)
class Position:
    """A bearing and its sensor. Orders are those of its own shaft, one for each turbine class."""

    max_order: float
    # Blade passing at the rotor, gear mesh elsewhere.
    running_order: tuple[float, float]
    outer_race_order: tuple[float, float]
    inner_race_order: tuple[float, float]
    fault_days: tuple[float, float]
    # How much weaker a fault is in the spectrum than in the envelope spectrum, on average.
    spectrum_loss_db: float


POSITIONS = {
    "rotor": Position(64, (3, 3), (11.3, 12.8), (13.7, 15.2), (180, 500), 0),
    "planetary": Position(100, (87, 93), (15.6, 18.1), (21.4, 23.9), (120, 400), 3),
    "helical": Position(50, (21, 24), (6.7, 8.2), (9.3, 10.8), (60, 300), 5),
}


@dataclass(frozen=True, eq=False)
class SimulatedFleet:
    """Histories, and the truth about them.

    `failures` is a failure log (`turbine`, `component`, `first_sign`, `failed`), with the `race`
    and the `order` of each fault. `failed` may lie after the last recording. `orders` gives the
    order at each bin of each measurement.
    """

    histories: list[SpectrumHistory]
    failures: pd.DataFrame
    orders: dict[str, _Array]


class _Damage(NamedTuple):
    first_sign_day: float
    exchange_day: float
    race: str
    order: float


class _Lines(NamedTuple):
    """The orders and the levels of lines: both broadcast to (recordings, lines)."""

    orders: _Array
    levels_db: _Array


class _Operation(NamedTuple):
    """When a turbine recorded, its load then (0 to 1), and the error of its order tracking."""

    days: _Array
    load: _Array
    stretch: _Array


def simulate_fleet(
    n_turbines: int = 40,
    *,
    years: float = 4.0,
    spectrum_bins: int = 256,
    envelope_bins: int = 128,
    interval_days: float = 3.0,
    fault_share: float = 0.35,
    random_state: int | None = None,
) -> SimulatedFleet:
    """Simulate turbines of two classes, each with a rotor, a planetary and a helical bearing.

    Each bearing has a spectrum, named after it, and an envelope spectrum (`"rotor envelope"`).

    Parameters
    ----------
    interval_days
        The mean time between recordings, outages aside.
    fault_share
        The chance that a bearing develops a fault within the `years`.
    random_state
        A turbine depends on this seed and on its own number, not on the size of the fleet.
    """
    n_turbines = count(n_turbines, "n_turbines")
    span = 365.25 * positive(years, "years")
    if positive(interval_days, "interval_days") > span:
        raise ValueError(f"interval_days is {interval_days}, more than all {span:g} days")
    if fault_share != 0 and positive(fault_share, "fault_share") > 1:
        raise ValueError(f"fault_share must be from 0 to 1, got {fault_share}")
    if random_state is not None:
        count(random_state, "random_state", minimum=0)
    sizes = {"": count(spectrum_bins, "spectrum_bins", 16)}
    sizes[" envelope"] = count(envelope_bins, "envelope_bins", 16)
    orders = {
        component + suffix: np.arange(bins) * position.max_order / bins
        for component, position in POSITIONS.items()
        for suffix, bins in sizes.items()
    }

    histories, log = [], []
    for number, rng in enumerate(np.random.default_rng(random_state).spawn(n_turbines)):
        turbine, design = f"T{number + 1:03d}", number % len(CLASSES)
        damages = {
            component: _draw_damage(position, design, span, rng)
            for component, position in POSITIONS.items()
            if rng.random() < fault_share
        }
        operation = _draw_operation(span, interval_days, list(damages.values()), rng)
        spectra: dict[str, _Array] = {}
        envelopes: dict[str, _Array] = {}
        for component, position in POSITIONS.items():
            spectra[component], envelopes[f"{component} envelope"] = _sensor(
                position, design, operation, damages.get(component), list(sizes.values()), rng
            )
        times = START + operation.days * ONE_DAY
        histories.append(
            SpectrumHistory(turbine, times, spectra, envelopes, turbine_class=CLASSES[design])
        )
        log += [(turbine, component, *damage) for component, damage in damages.items()]

    columns = ["turbine", "component", "first_sign", "failed", "race", "order"]
    failures = pd.DataFrame(log, columns=columns)
    for column in ("first_sign", "failed"):
        days = failures[column].to_numpy(float)
        failures[column] = pd.to_datetime(START + days * ONE_DAY, utc=True)
    return SimulatedFleet(histories, failures, orders)


def _draw_damage(position: Position, design: int, span: float, rng: np.random.Generator) -> _Damage:
    first_sign = span * rng.uniform(0.15, 0.9)
    outer = rng.random() < 0.5
    nominal = (position.outer_race_order if outer else position.inner_race_order)[design]
    slip = rng.uniform(0, 0.02)
    return _Damage(
        first_sign,
        first_sign + rng.uniform(*position.fault_days),
        "outer" if outer else "inner",
        nominal * rng.choice(_MAKES) * (1 - slip),
    )


def _draw_operation(
    span: float, interval_days: float, damages: list[_Damage], rng: np.random.Generator
) -> _Operation:
    days = np.cumsum(rng.gamma(2, interval_days / 2, int(2 * span / interval_days) + 10))
    days -= days[0]
    outages = [(rng.uniform(0, span), rng.uniform(7, 60)) for _ in range(rng.poisson(span / 500))]
    outages += [(damage.exchange_day, rng.uniform(5, 30)) for damage in damages]
    kept = days < span
    for start, length in outages:
        kept &= (days <= start) | (days > start + length)
    days = days[kept]
    winter = np.cos(2 * np.pi * days / 365.25)
    load = np.clip(0.55 + 0.2 * winter + 0.25 * rng.normal(size=len(days)), 0.05, 1)
    return _Operation(days, load, 1 + 0.002 * rng.normal(size=len(days)))


def _sensor(
    position: Position,
    design: int,
    operation: _Operation,
    damage: _Damage | None,
    sizes: list[int],
    rng: np.random.Generator,
) -> list[_Array]:
    """The amplitudes of one sensor's spectrum and envelope spectrum."""
    days, load = operation.days, operation.load
    gain_db = rng.normal(0, 3) + rng.uniform(6, 14) * load + rng.normal(0, 1, len(days))
    for _ in range(rng.poisson(0.7)):
        # The sensor is replaced or mounted anew.
        gain_db += rng.normal(0, 3) * (days > rng.uniform(0, days[-1]))
    fault_db = None if damage is None else _fault_level(damage, operation, rng)
    if fault_db is not None:
        # Advanced damage also lifts the whole floor.
        gain_db += rng.uniform(0, 0.25) * np.maximum(fault_db - 6, 0)

    amplitudes = []
    losses_db = (max(rng.normal(position.spectrum_loss_db, 3), 0), 0.0)
    for bins, loss_db, running_db in zip(sizes, losses_db, (16, 8), strict=True):
        lines = [_running_lines(position, design, running_db, load, rng)]
        lines += [_benign_line(position, days, rng) for _ in range(rng.poisson(2))]
        if damage is not None and fault_db is not None:
            lines.append(_fault_lines(damage, fault_db - loss_db, rng))
        power = 1 + _render(lines, operation.stretch * bins / position.max_order, bins)
        power *= rng.standard_gamma(_AVERAGES, power.shape, np.float32) / _AVERAGES
        floor_db = gain_db[:, None].astype(np.float32) + _floor_shape(load, bins, rng)
        amplitudes.append(np.sqrt(power) * np.exp(floor_db * np.float32(np.log(10) / 20)))
    return amplitudes


def _floor_shape(load: _Array, bins: int, rng: np.random.Generator) -> _Array:
    """A slope and two resonances, in dB. Being fixed in Hz, these move in order with the speed."""
    place = np.outer(0.8 + 0.25 * np.sqrt(load), np.arange(bins) / bins).astype(np.float32)
    shape = -rng.uniform(2, 10) * place
    for _ in range(2):
        shape += rng.uniform(0, 6) / (1 + ((place - rng.random()) / rng.uniform(0.03, 0.1)) ** 2)
    return shape


def _running_lines(
    position: Position, design: int, level_db: float, load: _Array, rng: np.random.Generator
) -> _Lines:
    """What every healthy turbine shows: shaft orders, and mesh or blade orders with sidebands."""
    running = position.running_order[design]
    orders = np.r_[1, 2, running * _HARMONICS, running - 1, running + 1]
    levels = level_db + np.r_[-4, -8, -4 * (_HARMONICS - 1), -10, -10]
    levels = levels + rng.normal(0, 3, len(orders))
    return _Lines(orders, levels + rng.normal(3, 3, len(orders)) * (load[:, None] - 0.5))


def _benign_line(position: Position, days: _Array, rng: np.random.Generator) -> _Lines:
    """A pump, a fan or interference, at any order. Half of them come, grow and go like a fault.

    A quarter have a second harmonic.
    """
    level = np.full(len(days), rng.uniform(0, 12))
    if rng.random() < 0.5:
        age = days - rng.uniform(0, days[-1])
        level -= 15 * (1 - np.clip(age / rng.uniform(1, 200), 0, 1))
        level[(age < 0) | (age > rng.uniform(60, 700))] = -np.inf
    harmonics = _HARMONICS[: 1 + (rng.random() < 0.25)]
    order = position.max_order * rng.uniform(0.04, 0.96)
    return _Lines(order * harmonics, level[:, None] - 5 * (harmonics - 1))


def _fault_level(damage: _Damage, operation: _Operation, rng: np.random.Generator) -> _Array:
    """The level of a fault's strongest line. It grows unseen for a while before the first sign."""
    age = operation.days - damage.first_sign_day
    progress = np.clip(age / (damage.exchange_day - damage.first_sign_day), 0, None)
    level = _FIRST_SIGN_DB + rng.uniform(10, 20) * progress ** rng.uniform(0.4, 1.2)
    level += 15 * np.minimum(age, 0) / rng.uniform(30, 300)
    level += 4 * (operation.load - 0.55) + rng.normal(0, 1.5, len(age))
    return np.where(operation.days <= damage.exchange_day, level, -np.inf)


def _fault_lines(damage: _Damage, level_db: _Array, rng: np.random.Generator) -> _Lines:
    """Harmonics of the fault order, which wanders with slip; an inner race adds sidebands."""
    shares = rng.normal(0, 2, len(_HARMONICS)) - rng.uniform(0.5, 2) * _HARMONICS
    shares -= shares.max()
    orders = damage.order * np.outer(1 + 0.004 * rng.normal(size=len(level_db)), _HARMONICS)
    if damage.race == "inner":
        orders = np.hstack([orders, orders - 1, orders + 1])
        shares = np.r_[shares, np.tile(shares - rng.uniform(4, 9), 2)]
    return _Lines(orders, level_db[:, None] + shares)


def _render(lines: list[_Lines], bins_per_order: _Array, bins: int) -> _Array:
    """The power of the lines in each bin. Each is about as wide as a Hann window's main lobe."""
    centers = np.hstack([each.orders * bins_per_order[:, None] for each in lines])[..., None]
    levels = np.hstack([each.levels_db for each in lines])[..., None]
    near = np.floor(centers) + np.arange(-1, 3)
    power = np.exp(levels * np.log(10) / 10 - 0.5 * ((near - centers) / 0.65) ** 2)
    inside = (near >= 0) & (near < bins)
    cells = (near + bins * np.arange(len(near))[:, None, None])[inside].astype(np.intp)
    total = np.bincount(cells, power[inside], minlength=len(near) * bins)
    return total.reshape(-1, bins).astype(np.float32)
