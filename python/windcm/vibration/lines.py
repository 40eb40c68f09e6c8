"""The search for bearing faults in envelope spectra.

A fault makes a *family* of lines: the harmonics of its order, and their sidebands.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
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
_HARMONICS = np.arange(1, 4)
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
class Line:
    """One family, as found in one recording."""

    family: LineFamily
    strengths: Floats  # dB over the noise, in each band; NaN where the band is too narrow.
    band: int  # The band in which it is strongest.
    order: float  # Where it was found in that band.
    loudness: float  # Of the impacts, in dB of the signal's unit.
    merit: float  # How complete its harmonics are. This ranks families that share a line.

    @property
    def strength(self) -> float:
        return float(self.strengths[self.band])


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
    orders. Without it, a shaft's harmonics are removed only if most of them show.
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
    shafts = sorted({1.0, *other_shafts, *(family.shaft for family in pending.values())})
    if foreign:
        speed = subtract_foreign(search.contrast, foreign, shafts, SLIP + tolerance)
        search.speed_factors = dict.fromkeys(shafts, speed)
    else:
        for shaft in shafts:
            search.remove_shaft_harmonics(shaft)
    measure = search.best_comb if foreign else search.measure
    while pending:
        found = {index: measure(family) for index, family in pending.items()}
        clear = [index for index, line in found.items() if line.strength >= CLEAR_DB]
        for index, line in found.items():
            lines[index] = line
        if not clear:
            break
        best = max(clear, key=lambda index: found[index].merit)
        search.remove_family(found[best])
        del pending[best]
    return lines, spectra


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

    def points(self, orders: Floats) -> np.ndarray:
        points = (abs(orders) * (POINTS_PER_BIN / self.bin) + 0.5).astype(np.intp)
        return np.minimum(points, len(self.contrast) - 1)

    def candidates(self, order: float, harmonic: int) -> Floats:
        """The orders to try near `order`, spaced so that their `harmonic` steps by one point."""
        step = self.bin / (POINTS_PER_BIN * harmonic)
        reach = order * (SLIP + self.tolerance)
        return step * np.arange(round((order - reach) / step), round((order + reach) / step) + 1)

    def measure(self, family: LineFamily) -> Line:
        line = self.best_comb(family)
        if line.strength >= CLEAR_DB and self._is_synchronous(line):
            self._remove(line.order * _SHAFT_HARMONICS, math.inf)
            return self.best_comb(family)
        return line

    def best_comb(self, family: LineFamily) -> Line:
        orders = self.candidates(family.order, len(_HARMONICS))
        teeth, weights = _HARMONICS[:, None] * orders, _HARMONIC_WEIGHTS
        if family.sideband:
            spacing = family.sideband * self.speed_factors.get(family.shaft, 1.0)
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
        return Line(family, strengths, band, order, loudness, merit)

    def _is_synchronous(self, line: Line) -> bool:
        """Whether the line is within a quarter bin of a shaft harmonic, off its nominal order."""
        shaft = line.family.shaft
        harmonic = round(line.order / shaft) * shaft
        return (
            self.tolerance == 0
            and abs(line.order - harmonic) <= self.bin / 4
            and abs(line.family.order - harmonic) > self.bin / 2
        )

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
