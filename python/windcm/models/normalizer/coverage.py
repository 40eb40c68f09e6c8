"""The operating conditions that a baseline has seen, kept as balls around some of its points."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from windcm._base.checks import Floats
from windcm._base.series import Indices, Mask

# Distances are fractions of each condition's range. Any point this close to a training point is
# covered. That reaches a little beyond the ends of the range, and across small gaps.
LEAST_REACH = 0.05
# Where training points are sparse, as at high wind speeds, the reach grows up to this.
THIN_REACH = 0.1
# In a small baseline the reach is this many times the usual distance between points. About one new
# point in a hundred is then not covered.
SPACINGS = 1.5
MAX_BALLS = 256
# A constant condition is given this share of its value as a range, so ±1 % of it is covered.
CONSTANT_RANGE = 0.2


@dataclass(frozen=True, eq=False)
class Coverage:
    centers: Floats
    radii: Floats
    # (balls, indicators): whether the indicator was measured in the ball.
    measured: Mask

    def balls(self, points: Floats) -> Mask:
        """Whether each point lies in each ball."""
        return cdist(points, self.centers) <= self.radii

    def by_indicator(self, points: Floats) -> Mask:
        """Whether each point is covered for each indicator."""
        return self.balls(points).astype(np.float32) @ self.measured.astype(np.float32) > 0


def find_strays(conditions: Floats) -> Mask:
    """Mark the rows with a wild condition, such as a speed logged as 99999.

    A value is wild if it lies further outside the usual range than that range is wide. One such
    value would squeeze all the others into a corner of the scaled range.
    """
    ordered = np.sort(conditions, axis=0)
    trimmed = max(1, len(conditions) // 100)
    low, high = ordered[trimmed], ordered[-1 - trimmed]
    return ((conditions < low - (high - low)) | (conditions > high + (high - low))).any(axis=1)


def find_range(conditions: Floats) -> tuple[Floats, Floats]:
    """The origin and the span that map each condition onto 0 to 1."""
    origin, span = conditions.min(axis=0), np.ptp(conditions, axis=0)
    constant = span <= 1e-12 * np.abs(origin)
    stand_in = CONSTANT_RANGE * np.where(origin == 0, 1, np.abs(origin))
    return np.where(constant, origin - stand_in / 2, origin), np.where(constant, stand_in, span)


def fit_coverage(points: Floats, seen: Mask) -> Coverage:
    """Cover the scaled `points` with balls. `seen` marks the indicators measured at each point."""
    chosen, owners, distances = _spread_centers(points)
    tree = KDTree(points)
    # A sample of the rows is enough to estimate the usual distance between points.
    sample = points[:: max(1, len(points) // 1000)]
    usual = np.quantile(tree.query(sample, k=[3])[0], 0.9)
    local = tree.query(points[chosen], k=[4])[0][:, 0]
    reach = np.maximum(local.clip(LEAST_REACH, THIN_REACH), SPACINGS * usual)
    extent = np.zeros(len(chosen))
    np.maximum.at(extent, owners, distances)

    radii = reach + extent
    measured = np.array(
        [
            seen[cdist(points[[center]], points)[0] <= max(radius / 2, own * (1 + 1e-9))].any(0)
            for center, radius, own in zip(chosen, radii, extent, strict=True)
        ]
    )
    return Coverage(points[chosen], radii, measured)


def _spread_centers(points: Floats) -> tuple[list[int], Indices, Floats]:
    """Farthest-point sampling: the centers, each point's nearest center, and the distance to it."""
    chosen: list[int] = []
    owners = np.zeros(len(points), np.intp)
    distances = np.full(len(points), np.inf)
    farthest = int(points.sum(axis=1).argmin())
    while len(chosen) < MAX_BALLS and distances[farthest] > LEAST_REACH / 5:
        to_new = cdist(points[[farthest]], points)[0]
        owners[to_new < distances] = len(chosen)
        np.minimum(distances, to_new, out=distances)
        chosen.append(farthest)
        farthest = int(distances.argmax())
    return chosen, owners, distances
