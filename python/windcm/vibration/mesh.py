"""Gear-mesh amplitude, and the sidebands that name a damaged wheel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windcm._base.checks import Floats, as_signal, positive
from windcm.drivetrain.gears import Wheel
from windcm.vibration.curves import CLEAR_LINE, median, medians_where
from windcm.vibration.rotation import Rotation
from windcm.vibration.tracking import PASSBAND, spectrum_by_angle

# Higher mesh harmonics are mostly weak, and crowded by faster stages.
_HARMONICS = (1, 2, 3)
# Sidebands read to each side of a harmonic: a local fault raises many, eccentricity one or two.
_SIDEBAND_PAIRS = 8
# With fewer values, one line from another source could shift the median.
_FEWEST_SIDEBANDS = 4
_FEWEST_BACKGROUND_LINES = 6
# Half the width of the Hann window's main lobe, in spectral lines.
_LOBE = 2
# A damaged tooth must strike this often for background to show between its sidebands' lobes.
FEWEST_STRIKES = 3 * _LOBE
# Zero padding gives this many points per spectral line, so a tone loses under 0.1 dB.
_PADDING = 4
# How far a stated speed may be off. A wider search would reach a pinion's first sidebands.
_SPEED_TOLERANCE = 0.015
# Lines to each side of a mesh line, beyond the search, that give its background.
_BACKGROUND_LINES = 20


class MeshLevel(NamedTuple):
    """What one recording shows of one wheel.

    `mesh_amplitude` is the peak amplitude of its stage's mesh line, in the signal's unit.
    `sideband_db` is the height of its own sidebands over the background between them.
    """

    wheel: Wheel
    mesh_amplitude: float
    sideband_db: float


@dataclass(frozen=True)
class _Spectrum:
    """Amplitudes `step` orders apart, of a recording that resolves `resolution` orders."""

    amplitudes: Floats
    step: float
    resolution: float

    @property
    def highest(self) -> float:
        return self.step * (len(self.amplitudes) - 1)

    def at(self, orders: Floats) -> Floats:
        return self.amplitudes.take(np.rint(orders / self.step).astype(np.int64), mode="clip")


def mesh_levels(
    signal: ArrayLike, rate: float, rotation: Rotation, wheels: Sequence[Wheel]
) -> tuple[MeshLevel, ...]:
    """Mesh amplitude and sideband level for each of `wheels`, in their order.

    Pass every wheel of the gearbox, so that sidebands which two of them share are left out. The
    sideband level is about 0 dB on noise, and rises with a damaged tooth on that wheel. It is NaN
    if the tooth would strike under six times in the recording, or if the wheel has no sidebands of
    its own. Both are NaN for a mesh beyond the Nyquist frequency, or 80 % of it with a tacho.

    Two wheels on one shaft strike at the same order, so a fault on one can raise both.

    A steady `rotation` may be 1.5 % off: it is corrected from the mesh lines.
    """
    samples, rate = as_signal(signal), positive(rate, "rate")
    if not wheels:
        return ()
    highest = (_HARMONICS[-1] + 1) * max(wheel.mesh for wheel in wheels)
    if not rotation.is_steady:
        # Resampling weakens the top of the spectrum.
        highest = min(highest, PASSBAND * 30 * rate / rotation.rpm)
    orders, amplitudes = spectrum_by_angle(samples, rate, rotation, highest, _PADDING)
    if len(orders) < 2:
        return tuple(MeshLevel(wheel, math.nan, math.nan) for wheel in wheels)
    spectrum = _Spectrum(amplitudes, float(orders[1]), 1 / rotation.revolutions)
    return _levels(spectrum, wheels, rotation.is_steady)


def stored_mesh_levels(
    amplitudes: Floats, step: float, wheels: Sequence[Wheel]
) -> tuple[MeshLevel, ...]:
    """`mesh_levels`, from a stored spectrum whose lines lie `step` orders apart."""
    points = np.arange(_PADDING * (len(amplitudes) - 1) + 1) / _PADDING
    padded = np.interp(points, np.arange(len(amplitudes)), amplitudes)
    return _levels(_Spectrum(padded, step / _PADDING, step), wheels, True)


def _levels(spectrum: _Spectrum, wheels: Sequence[Wheel], is_steady: bool) -> tuple[MeshLevel, ...]:
    if is_steady:
        scale = _speed_correction(spectrum, wheels)
        spectrum = _Spectrum(
            spectrum.amplitudes, spectrum.step / scale, spectrum.resolution / scale
        )
    return tuple(
        MeshLevel(
            wheel, _mesh_amplitude(spectrum, wheel, wheels), _sidebands(spectrum, wheel, wheels)
        )
        for wheel in wheels
    )


def _mesh_lines(mesh: float, harmonic: int, wheels: Sequence[Wheel]) -> Floats:
    """Where a mesh harmonic may show.

    Planets that mesh out of phase cancel it, and leave the nearest multiple of their passing order.
    """
    order = harmonic * mesh
    rings = [wheel for wheel in wheels if wheel.name == "ring" and math.isclose(wheel.mesh, mesh)]
    return np.array([order, *(round(order / ring.fault) * ring.fault for ring in rings)])


def _speed_correction(spectrum: _Spectrum, wheels: Sequence[Wheel]) -> float:
    """The true speed over the stated one: where the clear mesh lines of all stages fit best."""
    steps = math.ceil(_SPEED_TOLERANCE * len(spectrum.amplitudes))
    scales = np.linspace(1 - _SPEED_TOLERANCE, 1 + _SPEED_TOLERANCE, 2 * steps + 1)
    score = np.zeros_like(scales)
    for mesh in {wheel.mesh for wheel in wheels}:
        for harmonic in _HARMONICS:
            order = harmonic * mesh
            reach = _SPEED_TOLERANCE * order + _BACKGROUND_LINES * spectrum.resolution
            around = np.arange(order - reach, order + reach, spectrum.resolution)
            clear = CLEAR_LINE * float(median(spectrum.at(np.abs(around))))
            if order < spectrum.highest and clear > 0:
                heights = spectrum.at(np.outer(_mesh_lines(mesh, harmonic, wheels), scales))
                score += np.log(np.maximum(heights.max(axis=0) / clear, 1))
    if not score.any():
        return 1.0
    best = np.flatnonzero(score == score.max())
    return float(scales[best[len(best) // 2]])


def _mesh_amplitude(spectrum: _Spectrum, wheel: Wheel, wheels: Sequence[Wheel]) -> float:
    if not _LOBE * spectrum.resolution < wheel.mesh < spectrum.highest:
        return math.nan
    return float(spectrum.at(_mesh_lines(wheel.mesh, 1, wheels)).max())


def _sidebands(spectrum: _Spectrum, wheel: Wheel, wheels: Sequence[Wheel]) -> float:
    if wheel.fault < FEWEST_STRIKES * spectrum.resolution or wheel.mesh >= spectrum.highest:
        return math.nan
    lobe = _LOBE * spectrum.resolution

    def unclaimed(orders: Floats) -> NDArray[np.bool_]:
        """Which orders lie clear of all mesh harmonics and of other wheels' sidebands."""
        free = (orders > 0) & (orders < spectrum.highest) & (_distance(orders, wheel.mesh) > lobe)
        for other in wheels:
            is_mate = math.isclose(other.mesh, wheel.mesh)
            if not is_mate:
                free &= _distance(orders, other.mesh) >= min(lobe, other.mesh / 4)
            # Sidebands closer than a lobe merge, and lift the background as much as any line.
            if other != wheel and other.fault >= lobe:
                free &= ~_on_sidebands(orders, other, is_mate, lobe)
        return free

    # A comb is a row of lines one fault order apart. Keep its unclaimed lines nearest the mesh.
    centers = [harmonic * wheel.mesh for harmonic in _HARMONICS]
    combs = [
        (center, center - math.remainder(center - origin, wheel.fault))
        for center in centers
        for origin in _origins(wheel, center, lobe)
    ]
    center, nearest = np.array(combs).T[:, :, None]
    steps = math.ceil(wheel.mesh / wheel.fault)
    lines = nearest + wheel.fault * np.arange(-steps, steps + 1)
    away = np.abs(lines - center)
    # Look halfway to the next harmonic, or further for a sun: its sidebands are few and far apart.
    reach = min(max(wheel.mesh / 2, (_SIDEBAND_PAIRS + 0.5) * wheel.fault), wheel.mesh)
    own = (away < reach) & unclaimed(lines)
    ranked = np.where(own, away, np.inf).argsort(kind="stable")
    closest = np.arange(len(combs))[:, None], ranked[:, : 2 * _SIDEBAND_PAIRS]
    lines, own = lines[closest], own[closest]

    # Read the background beside each sideband, so that the same resonances affect both.
    offsets = np.arange(lobe, wheel.fault / 2, spectrum.resolution)
    beside = (lines[:, :, None] + np.concatenate([offsets, -offsets])).reshape(len(combs), -1)
    free = unclaimed(beside) & own.repeat(2 * len(offsets), axis=1)
    enough = (own.sum(axis=1) >= _FEWEST_SIDEBANDS) & (free.sum(axis=1) >= _FEWEST_BACKGROUND_LINES)
    heights = medians_where(spectrum.at(lines), own).tolist()
    backgrounds = medians_where(spectrum.at(beside), free).tolist()
    ratios: dict[float, float] = {}  # By mesh harmonic, for its higher comb.
    for (order, _), counts, height, background in zip(
        combs, enough, heights, backgrounds, strict=True
    ):
        if counts and background > 0:
            ratios[order] = max(ratios.get(order, 0), height / background)
    power = sum(ratio * ratio for ratio in ratios.values())
    return 10 * math.log10(power / len(ratios)) if power else math.nan


def _origins(wheel: Wheel, center: float, lobe: float) -> list[float]:
    """Where a fault's combs start: modulation at the mesh harmonic, and impacts at zero.

    They are one comb wherever the mesh is a multiple of the fault order, as in a parallel stage.
    """
    return [center, 0.0] if abs(math.remainder(center, wheel.fault)) > lobe / _PADDING else [center]


def _on_sidebands(orders: Floats, other: Wheel, is_mate: bool, lobe: float) -> NDArray[np.bool_]:
    """Which orders lie on the sidebands of another wheel."""
    # Closely spaced sidebands claim only their peaks, or they would cover the whole spectrum.
    width = min(lobe, other.fault / 4)
    on_comb = _distance(orders, other.fault) < width
    if is_mate and math.isclose(other.mesh, round(other.mesh / other.fault) * other.fault):
        return on_comb  # The combs that start at zero and at the mesh coincide.
    harmonic = np.minimum(np.maximum(np.rint(orders / other.mesh), _HARMONICS[0]), _HARMONICS[-1])
    away = orders - harmonic * other.mesh
    on_comb |= _distance(away, other.fault) < width
    # Two wheels on one shaft share every line, so another stage claims only those near its mesh.
    return on_comb & (is_mate | (np.abs(away) < (_SIDEBAND_PAIRS + 0.5) * other.fault))


def _distance(orders: Floats, spacing: float) -> Floats:
    """The distance from each order to the nearest multiple of `spacing`."""
    return np.abs(orders - spacing * np.rint(orders / spacing))
