"""What an accelerometer on a gearbox hears: mesh tones, flow noise, resonances, and impacts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from windcm._base.checks import Floats
from windcm.drivetrain.bearings import BearingOrders
from windcm.drivetrain.gears import Wheel


@dataclass(frozen=True)
class Casing:
    """One turbine's own sound. Frequencies are shares of the sample rate."""

    resonances: tuple[float, ...]
    gain: float
    mesh_amplitudes: Floats
    critical_speed: float  # Share of rated speed at which the mesh excites the casing.

    @classmethod
    def draw(cls, rng: np.random.Generator) -> "Casing":
        centers = (0.06, 0.16, 0.3) * rng.uniform(0.85, 1.15, 3)
        amplitudes = (0.12, 0.06, 0.03) * rng.uniform(0.6, 1.4, 3)
        return cls(tuple(centers), rng.uniform(0.7, 1.4), amplitudes, rng.uniform(0.7, 0.9))

    def response(self, size: int, weights: Sequence[float]) -> np.ndarray:
        """Damped modes, as a transfer function on the bins of an rfft."""
        frequency = np.maximum(fft.rfftfreq(size), 1e-9).astype(np.float32)
        centers = np.array(self.resonances, np.float32)[:, None]
        detuning = 10 * (frequency / centers - centers / frequency)
        real = np.array(weights, np.float32)[:, None] / (1 + detuning**2)
        return real.sum(axis=0) - 1j * (real * detuning).sum(axis=0)


@dataclass(frozen=True)
class Damage:
    """`size` is the RMS of the impacts over that of the healthy machine's noise."""

    order: float  # Impacts for each turn of the reference shaft.
    size: float
    modulation: float = 0.0  # The order at which the damage passes through the load zone.
    slips: bool = True

    @classmethod
    def of_bearing(cls, fault: str, orders: BearingOrders, shaft: float, size: float) -> "Damage":
        order, modulation = {
            "outer race": (orders.outer, 0.0),
            "inner race": (orders.inner, 1.0),
            "roller": (2 * (orders.roller or 0), orders.cage),
            "cage": (orders.cage, 0.0),
        }[fault]
        if not order:
            raise ValueError(f"the bearing has no order for its {fault}")
        return cls(order * shaft, size, (modulation or 0) * shaft)

    @classmethod
    def of_tooth(cls, wheel: Wheel, size: float) -> "Damage":
        return cls(wheel.fault, size, slips=False)


def record(
    rng: np.random.Generator,
    casing: Casing,
    *,
    rate: float,
    size: int,
    rpm: float,
    speed_share: float,
    load_share: float,
    mesh: float = 0.0,
    damages: Sequence[Damage] = (),
) -> tuple[Floats, Floats]:
    """Acceleration in g, and the reference shaft's angle in turns at each sample."""
    time = np.arange(size) / rate
    # Gusts move the speed within the recording.
    swing, pace, start = 0.004 * rng.normal(), rng.uniform(0.5, 2), rng.uniform(0, 2 * np.pi)
    turns = rpm / 60 * (time + swing / pace * (np.sin(pace * time + start) - np.sin(start)))
    noise_level = float(
        0.1 * speed_share**1.5 * (0.6 + 0.4 * load_share) * np.exp(0.06 * rng.normal())
    )

    noise = fft.rfft(rng.standard_normal(size, np.float32))
    spectrum = noise_level * noise * (0.6 + casing.response(size, (2.5, 2.0, 1.5)))
    crack = np.zeros(size, np.float32)
    for damage in damages:
        if damage.slips:
            ringing = fft.rfft(_impacts(rng, damage, turns)) * casing.response(size, (0.2, 0.7, 1))
            rms = np.sqrt(2 * np.sum(abs(ringing) ** 2)) / size
            spectrum += ringing * (damage.size * noise_level / (rms or 1))
        else:
            # A cracked tooth is softer: for a few teeth's time, the mesh runs rough.
            teeth_away = ((turns * damage.order + rng.random()) % 1 - 0.5) * mesh / damage.order
            pulse = np.exp(-(teeth_away**2) / 2)
            crack += damage.size * noise_level * pulse / (np.sqrt(np.mean(pulse**2)) or 1)
    signal = fft.irfft(spectrum, size)

    rings = 1 + 1.5 / (1 + ((speed_share - casing.critical_speed) / 0.05) ** 2)
    runout = 1 + 0.03 * _cosine(turns)
    for harmonic, amplitude in enumerate(casing.mesh_amplitudes, 1):
        if 0 < harmonic * mesh * rpm / 60 < 0.45 * rate:
            strength = float(amplitude * (0.4 + 0.6 * load_share) * (rings if harmonic == 1 else 1))
            signal += (strength * runout + crack) * _cosine(harmonic * mesh * turns + rng.random())
    signal += 0.02 * speed_share**2 * _cosine(turns + rng.random())
    return (casing.gain * signal).astype(np.float32), turns


def _cosine(cycles: Floats) -> Floats:
    return np.cos((2 * np.pi * (cycles - np.floor(cycles))).astype(np.float32))


def _impacts(rng: np.random.Generator, damage: Damage, turns: Floats) -> Floats:
    """Rollers slip: the whole train runs up to 1.5 % slow, and each interval varies."""
    count = int(turns[-1] * damage.order) + 2
    intervals = (1 + rng.uniform(0.002, 0.015) + 0.005 * rng.standard_normal(count)) / damage.order
    angles = np.cumsum(intervals) - rng.random() / damage.order
    angles = angles[(angles >= 0) & (angles < turns[-1])]
    strengths = 1 + 0.2 * rng.standard_normal(len(angles))
    if damage.modulation:
        strengths *= 1 + 0.8 * _cosine(damage.modulation * angles + rng.random())
    train = np.zeros(len(turns), np.float32)
    np.add.at(train, np.searchsorted(turns, angles), strengths)
    return train
