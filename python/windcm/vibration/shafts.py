"""Time-synchronous averages of all shafts of a gearbox, from one spectrum.

An average over a shaft's revolutions keeps only that shaft's harmonics. So it can be read off the
order spectrum, and the signal is resampled once, however many shafts there are.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windcm import _core
from windcm._base.checks import Floats
from windcm._core.fft import hann, irfft, rfft
from windcm.vibration.mesh import FEWEST_STRIKES
from windcm.vibration.rotation import Rotation
from windcm.vibration.tracking import PASSBAND, orders_by_angle

# An eccentric or damaged wheel raises about this many of its shaft's harmonics.
LOW_HARMONICS = 10
_MESH_HARMONICS = np.arange(1, 4)
_SIDEBANDS = np.array([-3, -2, -1, 1, 2, 3])
_FEWEST_LINES = 4
# Half the width of the Hann window's main lobe, in spectral lines.
_LOBE = 2
# With this many points per spectral line, a tone loses under 0.4 dB.
_PADDING = 2
# The background beside a line is the median at these distances from it, in spectral lines.
_BESIDE = np.array([-13, -11, -9, -7, -5, -3, 3, 5, 7, 9, 11, 13])


class Height(NamedTuple):
    """Of a line or a group of lines, in dB. Both are NaN if the recording cannot show them."""

    level: float = math.nan  # Of the signal's unit.
    contrast: float = math.nan  # Over the background.


class ShaftSpectrum:
    """The complex order spectrum of one recording, up to the order `highest`."""

    def __init__(self, samples: Floats, rate: float, rotation: Rotation, highest: float) -> None:
        per_rev = 60 * rate / rotation.rpm
        self.highest = min(highest, PASSBAND * per_rev / 2)
        if not rotation.is_steady:
            samples, per_rev = orders_by_angle(samples, rate, rotation, self.highest)
        size, padded = len(samples), _core.kernels.fast_size(_PADDING * len(samples))
        self.resolution, self.step = per_rev / size, per_rev / padded
        tapered = (samples - samples.sum() / size) * hann(size, samples.dtype)
        self._lines = rfft(tapered, padded)[: int(self.highest / self.step) + 2] * (4 / size)
        self._amplitudes = np.abs(self._lines) + 1e-30
        self._turn = math.pi * size / padded

    def shows(self, order: float) -> bool:
        return FEWEST_STRIKES * self.resolution <= order < self.highest

    def _points(self, orders: Floats) -> NDArray[np.intp]:
        return np.minimum(np.rint(abs(orders) / self.step).astype(np.intp), len(self._lines) - 1)

    def _with_background(self, orders: Floats) -> tuple[Floats, Floats]:
        beside = self._amplitudes[self._points(orders[:, None] + _BESIDE * self.resolution)]
        return self._amplitudes[self._points(orders)], np.sort(beside)[:, len(_BESIDE) // 2]

    def typical(self, orders: Floats) -> Height:
        """The mean in dB, which no single resonance or foreign line can move far."""
        if len(orders) < _FEWEST_LINES:
            return Height()
        lines, background = (20 * float(np.log10(x).mean()) for x in self._with_background(orders))
        return Height(lines, lines - background)

    def peaks(self, order: float, harmonics: Sequence[int], tolerance: float) -> Floats:
        """The amplitudes of a shaft's harmonics. Its speed may be off by the share `tolerance`."""
        reach = math.ceil(tolerance * order * max(harmonics) / self.step)
        speeds = order * (1 + np.linspace(-tolerance, tolerance, 2 * reach + 1))
        return self._amplitudes[self._points(np.outer(harmonics, speeds))].max(axis=1).astype(float)

    def own(self, orders: Floats, others: Sequence[float]) -> Floats:
        """Those of `orders` that the spectrum holds, and that are no harmonics of `others`."""
        free = (orders > 0) & (orders < self.highest)
        for other in filter(self.shows, others):
            free &= abs(orders - other * np.rint(orders / other)) >= _LOBE * self.resolution
        return orders[free]

    def kurtosis(self, shaft: float, orders: Floats) -> float:
        """Of one revolution of the shaft, made of only these of its harmonics."""
        points, harmonics = self._points(orders), np.rint(orders / shaft).astype(np.intp)
        size = _core.kernels.fast_size(4 * int(harmonics.max()))
        lines = np.zeros(size // 2 + 1, complex)
        # Phases are counted from the recording's middle, where they are the same all over a lobe.
        lines[harmonics] = self._lines[points] * np.exp(1j * self._turn * points)
        power = irfft(lines / (abs(lines).max() or 1), size) ** 2
        return float((power**2).mean() / power.mean() ** 2) if power.any() else math.nan


class ShaftValues(NamedTuple):
    """What the synchronous average of one shaft shows."""

    harmonics: Height  # Its low harmonics.
    residual: Height  # All its harmonics but the first two and those of a mesh.
    fm4: float  # The kurtosis of the residual, once the meshes' first sidebands are gone too.
    sidebands: list[Height]  # Around each mesh in which it takes part.


def shaft_values(
    spectrum: ShaftSpectrum, shaft: float, meshes: Sequence[float], foreign: Sequence[float]
) -> ShaftValues:
    """For the wheels whose damage strikes at the order `shaft`, and that mesh at `meshes`.

    `foreign` are the orders of all meshes and shafts. If two shafts turn in a whole ratio, the
    slower one's average holds the faster one's harmonics too, so those are left out.
    """
    if not spectrum.shows(shaft):
        return ShaftValues(Height(), Height(), math.nan, [Height()] * len(meshes))
    faster = [order for order in foreign if order > shaft * (1 + 1e-9)]
    top = min((_MESH_HARMONICS[-1] + 0.5) * max(meshes), spectrum.highest)
    harmonics = spectrum.own(shaft * np.arange(1.0, top / shaft), faster)
    residual = harmonics[harmonics > 2.5 * shaft]
    to_mesh = np.min([abs(residual - mesh * np.rint(residual / mesh)) for mesh in meshes], axis=0)
    difference = residual[to_mesh > 1.5 * shaft]
    sidebands = [
        np.add.outer(mesh * _MESH_HARMONICS, shaft * _SIDEBANDS).ravel() for mesh in meshes
    ]
    return ShaftValues(
        spectrum.typical(harmonics[harmonics < (LOW_HARMONICS + 0.5) * shaft]),
        spectrum.typical(residual),
        spectrum.kurtosis(shaft, difference) if len(difference) >= LOW_HARMONICS else math.nan,
        [spectrum.typical(spectrum.own(orders, faster)) for orders in sidebands],
    )
