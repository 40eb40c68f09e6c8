"""Low-rank features of Gaussian kernels, at every width that a fit may try."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.blas import dtrsm
from scipy.spatial.distance import cdist

from windcm._base.checks import Floats

# Widths are fractions of a condition's range. The widest kernel is nearly a parabola over that
# range. MAX_RANK centers could not span the range with kernels narrower than the narrowest.
WIDEST = 2.0
NARROWEST = 0.01
# The ratio of neighboring widths. The marginal likelihood changes little within such a step.
WIDTH_STEP = 1.6
# The most centers of a kernel. This keeps the time linear in points, and the stored size fixed.
MAX_RANK = 160
# Centers are added until they explain all but this share of the kernel's variance at each point.
RANK_TOLERANCE = 1e-4
# If MAX_RANK centers miss more than this share of the variance, no narrower kernel is tried.
EXHAUSTED = 0.05
# With more conditions than this, even a kernel narrow in just one needs too many centers.
MAX_SEPARATE = 4


@dataclass(frozen=True, eq=False)
class KernelBasis:
    """Nyström features of `exp(-|(x - x') / widths|²)`, and a linear term for each condition.

    The linear terms carry a trend to the ends of the range, where a kernel alone would sag.
    """

    centers: Floats
    widths: Floats

    def features(self, points: Floats) -> tuple[Floats, Floats]:
        """The features of each point, and the share of the kernel's variance that they miss."""
        kernel = _kernel(np.concatenate([self.centers, points]), self.centers, self.widths)
        root = np.linalg.cholesky(kernel[: len(self.centers)])
        bumps = dtrsm(1.0, root, kernel[len(self.centers) :].T, lower=True).T
        # The training points also miss up to RANK_TOLERANCE, so the fitted scatter includes it.
        missed = np.maximum(1 - RANK_TOLERANCE - np.einsum("ij,ij->i", bumps, bumps), 0)
        return np.concatenate([bumps, points - 0.5], axis=1), missed


@dataclass(frozen=True, eq=False)
class Rung:
    """One kernel width on a ladder: its basis, and its features at the training points."""

    basis: KernelBasis
    features: Floats
    exhausted: bool


class Ladders:
    """The kernels to try for one set of points. Each is built on first use and shared by all fits.

    A ladder is a series of kernels from wide to narrow. Ladder 0 narrows in all conditions alike.
    With two to four conditions, there is also a ladder for each that narrows in it alone, because a
    resonance is sharp in speed but not in load.
    """

    def __init__(self, points: Floats, initial_width: float) -> None:
        self.points = points
        steps_to_widest = (math.log(WIDEST) - math.log(initial_width)) / math.log(WIDTH_STEP)
        widest = WIDEST / WIDTH_STEP ** (steps_to_widest % 1)
        n_rungs = 1 + int(math.log(widest / NARROWEST, WIDTH_STEP))
        self.widths = widest / WIDTH_STEP ** np.arange(n_rungs)
        n_conditions = points.shape[1]
        self.count = 1 + n_conditions if 1 < n_conditions <= MAX_SEPARATE else 1
        self._rungs: dict[tuple[int, int], Rung] = {}

    def rung(self, ladder: int, step: int) -> Rung:
        if (ladder, step) not in self._rungs:
            widths = np.full(self.points.shape[1], self.widths[0])
            widths[slice(None) if ladder == 0 else ladder - 1] = self.widths[step]
            basis = KernelBasis(_choose_centers(self.points, widths), widths)
            features, missed = basis.features(self.points)
            exhausted = bool(missed.max() > EXHAUSTED)
            self._rungs[ladder, step] = Rung(basis, features, exhausted)
        return self._rungs[ladder, step]


def _kernel(first: Floats, second: Floats, widths: Floats) -> Floats:
    exponents = cdist(first / widths, second / widths, "sqeuclidean")
    # Clip where the kernel is zero in effect. Smaller values would lead to slow subnormal numbers.
    return np.exp(-np.minimum(exponents, 100, out=exponents), out=exponents)


def _choose_centers(points: Floats, widths: Floats) -> Floats:
    """Pivoted Cholesky: the next center is the point that the earlier centers explain worst."""
    factor = np.empty((min(MAX_RANK, len(points)), len(points)))
    missed = np.ones(len(points))
    chosen = []
    pivot = int(points.sum(axis=1).argmin())
    for rank in range(len(factor)):
        chosen.append(pivot)
        row = _kernel(points[pivot : pivot + 1], points, widths)[0]
        factor[rank] = (row - factor[:rank, pivot] @ factor[:rank]) / math.sqrt(missed[pivot])
        missed -= factor[rank] ** 2
        pivot = int(missed.argmax())
        if missed[pivot] < RANK_TOLERANCE:
            break
    return points[chosen]
