"""The search for bearing faults in envelope spectra.

A fault makes a *family* of lines: the harmonics of its order, and their sidebands.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from statistics import fmean

import numpy as np

from windcm._base.checks import Floats
from windcm.drivetrain.bearings import BearingOrders
from windcm.vibration.band_spectra import POINTS_PER_BIN, Band, BandSpectra, band_spectra
from windcm.vibration.foreign import Foreign, subtract_foreign
from windcm.vibration.rotation import Rotation

# Rollers slip, so real lines lie up to this share from their nominal order.
SLIP = 0.02
# A family counts as present from this many dB above the noise. Noise alone gives 3 to 7.
CLEAR_DB = 11.0
# Noise alone gives this many dB even in the narrowest search, so no lower strength is reported.
NOISE_DB = 3.0
# With fewer impacts, a line cannot be told from the hump at the lowest orders. With fewer
# revolutions, it cannot be told from its own sidebands or from a shaft harmonic.
FEWEST_IMPACTS, FEWEST_REVOLUTIONS = 12, 4
_HARMONICS, _SIDEBANDS = np.arange(1, 4), np.array([-2, -1, 1, 2])
# A family's strength is the weighted mean power of its lines: harmonic n counts 1/n, and each of
# its two sidebands half of that.
_HARMONIC_WEIGHTS = (1 / _HARMONICS / (1 / _HARMONICS).sum()).astype(np.float32)
_SIDES = np.array([0, -1, 1])[:, None, None]
_COMB_WEIGHTS = np.concatenate([_HARMONIC_WEIGHTS / 2, *[_HARMONIC_WEIGHTS / 4] * 2])
# A shaft's harmonics are removed if more than half of them stand this many dB above the noise.
_SHAFT_HARMONICS, _STANDING_DB = np.arange(1, 13), 8.0
_SHAFT_WEIGHTS = 1 / _SHAFT_HARMONICS**2
# A line with more than this multiple of a family's power is too strong to belong to it.
_LIKE = 10.0
# A strong family causes leakage and intermodulation. Far fainter lines are therefore measured
# against this share of its power, not against the noise.
_SPURIOUS = 10**-3.2
# A damaged roller makes cage lines too, so the cage must lead by this many dB to be taken first.
_CAGE_LEAD_DB = 4.0
# A line at any order is worth a mention from this many dB. The highest of a whole recording's noise
# reaches 12 or 13. So many families are listed at most, each with so many harmonics.
_UNEXPLAINED_DB, _MOST_UNEXPLAINED, _LISTED_HARMONICS = 18.0, 3, 4


@dataclass(frozen=True)
class LineFamily:
    """The lines that one fault makes. All are orders of the reference shaft."""

    fault: str
    order: float
    sideband: float  # The spacing of the sidebands; 0 if there are none.
    shaft: float

    @property
    def revolutions_needed(self) -> float:
        return max(FEWEST_IMPACTS / self.order, FEWEST_REVOLUTIONS / self.shaft)


def line_families(orders: BearingOrders, shaft: float = 1.0) -> list[LineFamily]:
    """One family for each known order of a bearing whose shaft turns `shaft` times as fast."""
    spacings = (
        ("outer race", orders.outer, 0.0),
        ("inner race", orders.inner, 1.0),
        ("roller", orders.roller and 2 * orders.roller, orders.cage or 0.0),
        ("cage", orders.cage, 0.0),
    )
    return [
        LineFamily(fault, order * shaft, sideband * shaft, shaft)
        for fault, order, sideband in spacings
        if order
    ]


@dataclass(frozen=True)
class Impacts:
    """A family with tones cut down, in the band where it is then strongest."""

    strength: float  # dB over the noise.
    clear_lines: int  # Among its harmonics, and the two sidebands on each side of the first.
    depth: float  # The share of its mean by which the envelope swings.


@dataclass(frozen=True)
class Line:
    """One family, as found in one recording."""

    family: LineFamily
    strengths: Floats  # dB over the noise, in each band; NaN where the band is too narrow.
    band: int  # The band in which it is strongest.
    order: float  # Where it was found in that band.
    loudness: float  # Of the impacts, in dB of the signal's unit.
    merit: float  # How complete its harmonics are. This ranks families that share a line.
    impacts: Impacts | None = None  # Measured for clear lines only.

    @property
    def strength(self) -> float:
        return float(self.strengths[self.band])


@dataclass(frozen=True)
class Unexplained:
    """A line and its harmonics that no given order explains."""

    orders: tuple[float, ...]
    strength: float  # Of the highest, in dB over the noise.
    band: int


def find_lines(
    signal: Floats,
    rate: float,
    rotation: Rotation,
    families: Sequence[LineFamily],
    bands: list[Band],
    tolerance: float = 0.0,
    other_shafts: Sequence[float] = (),
    foreign: Foreign | None = None,
) -> tuple[list[Line | None], BandSpectra | None]:
    """Measure each family; None for one that the recording is too short or too slow to show.

    Each line is credited to one source only. Shaft harmonics are removed first. Then the family
    with the highest merit claims its harmonics and sidebands, and the others are measured in what
    is left. `tolerance` is the share by which the speed may be off.

    With `foreign`, the lines of all shafts, the meshes and the supply are subtracted at their exact
    orders. If it has no locked orders, a shaft's harmonics are removed only if most of them show.
    """
    # An envelope holds no frequency above the width of its band.
    widths = np.array([high - low for low, high in bands]) * 60 / rotation.rpm
    spectra = partial(band_spectra, signal, rate, rotation, bands)
    turns = rotation.revolutions
    return search_lines(spectra, turns, widths, families, tolerance, other_shafts, foreign)


def search_lines(
    spectra_up_to: Callable[[float], BandSpectra],
    revolutions: float,
    widths: Floats,
    families: Sequence[LineFamily],
    tolerance: float,
    other_shafts: Sequence[float],
    foreign: Foreign | None = None,
) -> tuple[list[Line | None], BandSpectra | None]:
    """`find_lines` in the spectra from `spectra_up_to(order)`. Band `widths` are in orders."""
    pending = {
        index: family
        for index, family in enumerate(families)
        if revolutions >= family.revolutions_needed and 2 * family.order <= widths.max()
    }
    lines: list[Line | None] = [None] * len(families)
    if not pending:
        return lines, None
    top = max(
        max(_HARMONICS[-1] * family.order + family.sideband, _SHAFT_HARMONICS[-1] * family.shaft)
        for family in pending.values()
    )
    spectra = spectra_up_to(top * (1 + SLIP + tolerance))
    search = _Search(spectra, widths, tolerance)
    search.remove_foreign([*other_shafts, *(family.shaft for family in pending.values())], foreign)
    while pending:
        found = {index: search.measure(family) for index, family in pending.items()}
        clear = [index for index, line in found.items() if line.strength >= CLEAR_DB]
        for index, line in found.items():
            lines[index] = line
        if not clear:
            break
        best = max(clear, key=lambda index: found[index].merit)
        search.remove_family(found[best])
        del pending[best]
    return lines, spectra


def unexplained_lines(
    spectra: BandSpectra, lines: Sequence[Line], tolerance: float, foreign: Foreign
) -> list[Unexplained]:
    """The strongest families that are neither foreign nor one of the clear `lines`."""
    search = _Search(spectra, np.empty(0), tolerance)
    search.remove_foreign([line.family.shaft for line in lines], foreign)
    for line in sorted(lines, key=lambda line: -line.merit):
        if line.strength >= CLEAR_DB:
            search.remove_family(line)
    return list(islice(iter(search.take_strongest, None), _MOST_UNEXPLAINED))


def _decibels(power: Floats, least: float = 1e-3) -> Floats:
    # Unlike `log10`, `log` has vector code on every x86 processor with AVX2.
    return np.log(np.maximum(power, least)) * (10 / math.log(10))


def _in_decibels(power: float) -> float:
    """`_decibels` for one number, which NumPy is slow at."""
    return 10 * math.log10(max(power, 1e-3))


class _Search:
    """Holds the contrast by (point, kind, band), and removes lines once they are explained."""

    def __init__(self, spectra: BandSpectra, widths: Floats, tolerance: float) -> None:
        self.spectra = spectra
        self.contrast = np.ascontiguousarray(spectra.contrast.transpose(2, 0, 1))
        self.widths = widths
        self.tolerance = tolerance
        self.bin = 1 / spectra.revolutions
        self.top = (len(self.contrast) - 1) * self.bin / POINTS_PER_BIN
        self.speed_factors: dict[float, float] = {}  # For each shaft: observed / stated speed.
        self.locked = False  # Whether the shafts' lines were subtracted at their exact orders.

    def points(self, orders: Floats) -> np.ndarray:
        points = (abs(orders) * (POINTS_PER_BIN / self.bin) + 0.5).astype(np.intp)
        return np.minimum(points, len(self.contrast) - 1)

    def candidates(self, order: float, harmonic: int) -> Floats:
        """The orders to try near `order`, spaced so that their `harmonic` steps by one point."""
        step = self.bin / (POINTS_PER_BIN * harmonic)
        reach = order * (SLIP + self.tolerance)
        return step * np.arange(round((order - reach) / step), round((order + reach) / step) + 1)

    def measure(self, family: LineFamily) -> Line:
        line = self._best_comb(family)
        if not self.locked and line.strength >= CLEAR_DB and self._is_synchronous(line):
            self._remove(line.order * _SHAFT_HARMONICS, math.inf)
            return self._best_comb(family)
        return line

    def _best_comb(self, family: LineFamily) -> Line:
        orders = self.candidates(family.order, len(_HARMONICS))
        teeth, weights = _HARMONICS[:, None] * orders, _HARMONIC_WEIGHTS
        spacing = family.sideband * self.speed_factors.get(family.shaft, 1.0)
        if spacing:
            teeth, weights = (teeth + spacing * _SIDES).reshape(-1, len(orders)), _COMB_WEIGHTS
        points = self.points(teeth)
        heights = self.contrast.take(points, axis=0)
        carriers = heights[: len(_HARMONICS)]
        # Harmonics or sidebands without the fundamental belong to something else.
        combs = (weights @ heights.reshape(len(weights), -1)).reshape(heights.shape[1:])
        np.minimum(combs, 2 * carriers[0], out=combs)
        # With tones kept, every harmonic must be there: beats between tones fall anywhere.
        np.minimum(combs[:, 1], carriers.min(axis=0)[:, 1], out=combs[:, 1])
        narrow = self.widths < 2 * family.order
        np.copyto(combs, -1, where=narrow)
        strengths = np.maximum(_decibels(combs.reshape(-1, len(narrow)).max(axis=0)), NOISE_DB)
        strengths[narrow] = np.nan
        place, band = divmod(int(combs.argmax()), len(narrow))
        at, kind = divmod(place, combs.shape[1])
        order, comb = float(orders[at]), heights[:, at, kind, band].tolist()
        support = fmean([max(_in_decibels(power), 0) for power in comb[: len(_HARMONICS)]])
        if family.sideband:
            # Where two faults share an order, sidebands or the lack of them decide.
            sidebands = _in_decibels(fmean(comb[len(_HARMONICS) :]))
            support += min(max(sidebands - NOISE_DB, -2), 2)
        if family.fault == "cage":
            support -= _CAGE_LEAD_DB
        # Between two bearings that fit one line equally well, the nearer nominal order wins.
        merit = support - 0.5 * abs(order / family.order - 1) / (SLIP + self.tolerance)
        heard = strengths >= min(CLEAR_DB, strengths[band])
        power = max(self.spectra.scaled[1, :, points[0, at]][heard].tolist())
        loudness = 10 * math.log10(power + 1e-35) + 20 * math.log10(self.spectra.scale)
        impacts = (
            self._impacts(combs[:, 0], orders, spacing) if strengths[band] >= CLEAR_DB else None
        )
        return Line(family, strengths, band, order, loudness, merit, impacts)

    def _impacts(self, combs: Floats, orders: Floats, spacing: float) -> Impacts:
        at, band = divmod(int(combs.argmax()), combs.shape[1])
        lines = orders[at] * _HARMONICS
        if spacing:
            lines = np.append(lines, orders[at] + spacing * _SIDEBANDS)
        clear = _decibels(self.contrast[self.points(lines), 0, band]) >= CLEAR_DB
        depth = self.spectra.depth(band, float(orders[at]))
        return Impacts(_in_decibels(float(combs[at, band])), int(clear.sum()), depth)

    def _is_synchronous(self, line: Line) -> bool:
        """Whether the line is within a quarter bin of a shaft harmonic, off its nominal order."""
        shaft = line.family.shaft
        harmonic = round(line.order / shaft) * shaft
        return (
            self.tolerance == 0
            and abs(line.order - harmonic) <= self.bin / 4
            and abs(line.family.order - harmonic) > self.bin / 2
        )

    def remove_foreign(self, shafts: Sequence[float], foreign: Foreign | None) -> None:
        shafts = sorted({1.0, *shafts})
        if foreign:
            speed = subtract_foreign(self.contrast, foreign, shafts, SLIP + self.tolerance)
            self.locked = bool(foreign.locked)
        for shaft in shafts:
            if self.locked:
                self.speed_factors[shaft] = speed
            else:
                self.remove_shaft_harmonics(shaft)

    def remove_shaft_harmonics(self, shaft: float) -> None:
        """If most of a shaft's harmonics show, remove those not far above their neighbors."""
        if shaft < FEWEST_REVOLUTIONS * self.bin or shaft * _SHAFT_HARMONICS[-1] > self.top:
            return
        speeds = self.candidates(shaft, len(_SHAFT_HARMONICS))
        teeth = self.points(_SHAFT_HARMONICS[:, None] * speeds)
        heights = _decibels(self.contrast.take(teeth, axis=0), least=1)
        # The low harmonics decide: higher ones mingle with a bearing's sidebands.
        best = (_SHAFT_WEIGHTS @ heights.sum(axis=(2, 3))).argmax()
        if np.sort(heights[:, best], axis=0)[len(_SHAFT_HARMONICS) // 2 - 1].max() < _STANDING_DB:
            return
        self.speed_factors[shaft] = speeds[best] / shaft
        orders = speeds[best] * np.arange(1, min(int(self.top / speeds[best]), 200) + 1)
        peaks = self.contrast[self._surroundings(orders, 1)].max(axis=1)
        padded = np.pad(peaks, ((3, 3), (0, 0), (0, 0)), mode="reflect")
        neighbors = np.stack([padded[k : k + len(orders)] for k in (0, 1, 2, 4, 5, 6)])
        self._remove(orders, _LIKE * np.sort(neighbors, axis=0)[2, :, None])

    def remove_family(self, line: Line) -> None:
        family = line.family
        harmonics = line.order * np.arange(1, 11)
        if family.fault == "roller":
            harmonics = line.order / 2 * np.arange(0, 21)  # Spin lines, and the cage's own.
        # An outer race has sidebands too when the load turns with the shaft.
        spacing, reach = (family.sideband, 6) if family.sideband else (family.shaft, 2)
        spacing *= self.speed_factors.get(family.shaft, 1.0)
        if family.fault == "cage":
            reach = 0
            self.remove_shaft_harmonics(line.order)  # The cage turns like a slow shaft.
        orders = (harmonics[:, None] + spacing * np.arange(-reach, reach + 1)).ravel()
        own = self.contrast[self.points(line.order * _HARMONICS)].max(axis=0)
        self._remove(orders[(orders > 0) & (orders < self.top)], _LIKE * (own + 2))

    def take_strongest(self) -> Unexplained | None:
        """Remove the highest line that is left, with its harmonics, if it is strong."""
        # A beat between tones vanishes when they are cut down. Impacts only weaken.
        toneless, first = self.contrast[:, 0], FEWEST_IMPACTS * POINTS_PER_BIN
        left = np.where(_decibels(toneless) >= CLEAR_DB, self.contrast.max(axis=1), toneless)
        point, band = divmod(int(left[first:].argmax()), left.shape[1])
        strength = _in_decibels(float(left[first + point, band]))
        if strength < _UNEXPLAINED_DB:
            return None
        heights, top = _decibels(left[:, band]), float(self.spectra.orders[first + point])
        # The highest line may be a harmonic. The family begins at the lowest clear line under it.
        bases = top / np.arange(1, _LISTED_HARMONICS + 1)
        clear = (heights[self.points(bases)] >= CLEAR_DB) & (bases >= FEWEST_IMPACTS * self.bin)
        order = float(bases[clear][-1])
        found: list[float] = []
        for number in range(1, int(self.top / order) + 1):
            near = self._surroundings(np.array([number * order]), 2)[0]
            peak = near[heights[near].argmax()]
            if heights[peak] >= CLEAR_DB:
                found.append(self._summit(int(peak), band))
                order = found[-1] / number
            elif number * order > top:
                break
        found = found or [top]
        self._remove(np.array([top, *found]), math.inf)
        if order > 1:  # A line that the load zone modulates has sidebands at the shaft's order.
            sidebands = np.add.outer(found, _SIDEBANDS).ravel()
            self._remove(sidebands[sidebands > 0], 10 ** (strength / 10))
        return Unexplained(tuple(found[:_LISTED_HARMONICS]), strength, band)

    def _summit(self, point: int, band: int) -> float:
        """The order of the peak at this point, from a parabola through it and its neighbors."""
        before, top, after = self.spectra.scaled[0, band].take(
            point + np.arange(-1, 2), mode="clip"
        )
        shift = (after - before) / max(4 * top - 2 * (before + after), 1e-30)
        return (point + float(np.clip(shift, -0.5, 0.5))) * self.bin / POINTS_PER_BIN

    def _surroundings(self, orders: Floats, bins: int) -> np.ndarray:
        reach = np.arange(-bins * POINTS_PER_BIN, bins * POINTS_PER_BIN + 1)
        return (self.points(orders)[:, None] + reach).clip(0, len(self.contrast) - 1)

    def _remove(self, orders: Floats, up_to: Floats | float) -> None:
        """Lower the lines at `orders` to the noise. Those above `up_to` have another source."""
        # A window's main lobe is two bins to each side; wandering speed widens it.
        points = self._surroundings(orders, 2 + int(0.003 * orders[0] / self.bin))
        heights = self.contrast[points]
        explained = heights.max(axis=1, keepdims=True) <= up_to
        self.contrast[points] = np.where(explained, np.minimum(heights, 1), heights)
        highest = np.where(explained, heights, 0).max(axis=(0, 1, 2))
        if highest.max() * _SPURIOUS > 1:
            faint = self.contrast.max(axis=1, keepdims=True) * _LIKE**2 < highest
            np.divide(self.contrast, np.maximum(1, highest * _SPURIOUS), self.contrast, where=faint)
