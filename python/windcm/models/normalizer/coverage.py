"""The operating conditions that a baseline has seen, kept as a bounded number of balls."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from windcm._base.checks import Floats
from windcm._base.series import Indices, Mask

# Distances are fractions of each condition's range. The model always answers this far from a
# training point: a little beyond the ends, and across small gaps.
LEAST_REACH = 0.05
# Where data are locally thin, as in the tail of the wind distribution, the reach grows to this.
THIN_REACH = 0.1
# With few points the reach is this many times their usual spacing, which leaves about one fresh
# point in a hundred unanswered.
SPACINGS = 1.5
MAX_BALLS = 256
# A condition that never varied gets a range of this share of its value: 1 % off is then covered.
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
    """Rows further from the bulk than the bulk is wide, such as a speed logged as 99999.

    One of these would squeeze all the others into a corner of the range.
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
    """Cover scaled `points`; `seen` says, for each, which indicators were measured."""
    chosen, owners, distances = _spread_centers(points)
    tree = KDTree(points)
    # Evenly spaced rows give the usual spacing as well as all rows would.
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
