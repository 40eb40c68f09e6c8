"""Fits the mean and the scatter of many indicators in turn, each as a kernel ridge regression.

The scatter is fitted to the mean's leave-one-out residuals; the mean is weighted by the scatter.
Arrays hold one indicator a row: `(indicators, points)`.
"""

from dataclasses import dataclass, replace

import numpy as np

from windcm._base.checks import Floats
from windcm._base.series import Mask
from windcm.models.normalizer.kernel_basis import Ladders
from windcm.models.normalizer.kernel_ridge import Curves, KernelRidge, RidgeFit

# Turns of mean and scatter, and scoring steps for the scatter in each.
ROUNDS = 4
SCORING_STEPS = 3
# Prior deviations of the mean, in noise deviations: from a flat indicator to a noiseless one.
MEAN_AMPLITUDES = np.geomspace(0.03, 3e4, 25)
# Prior deviations of log σ: from a constant scatter to one that changes a thousandfold.
SCATTER_AMPLITUDES = np.geomspace(0.1, 4, 9)
# Widths, as fractions of the range. Those down to a reach are always tried, so that a narrow
# resonance on a flat background is found. A scatter takes more points to resolve than a mean.
MEAN_REACH = 0.05
SCATTER_REACH = 0.2
SCATTER_LIMIT = 0.04
# Widths down to this are enough to fill gaps for the search of the mean's width.
FILL_LIMIT = 0.5
# The scatter's shape is fitted under Student's t with these degrees of freedom, so that one
# outlier raises no bump.
TAIL_FREEDOM = 16
# Fisher information about log σ in one such residual; 2 for a Gaussian.
INFORMATION = 2 * TAIL_FREEDOM / (TAIL_FREEDOM + 3)
# A residual beyond this many deviations counts as if it lay there.
OUTLIER_Z = 4.0
# Before any fit, values this many times the bulk's spread from the median are held back.
GROSS_OUTLIER = 10.0
# The scatter stays above this share of the bulk's residuals, where an indicator is partly flat.
SCATTER_FLOOR = 0.01
# σ is multiplied by exp(this × variance of log σ). One would match the predictive variance; more
# allows for the heavy tails that an uncertain σ gives to z.
SCATTER_CAUTION = 2.0
# The whole deviation is multiplied by 1 + this / degrees of freedom left, for what a small
# baseline spends on choosing widths. Student's quantile at z = 4 grows at about this rate.
SMALL_SAMPLE_CAUTION = 4.0


@dataclass(frozen=True, eq=False)
class MeanAndScatter:
    mean: list[Curves]
    log_scatter: list[Curves]
    # The least log σ at any training point: the scatter is never extrapolated below it.
    least_log_scatter: Floats
    inflation: Floats

    def evaluate(self, points: Floats) -> tuple[Floats, Floats]:
        """The mean, and the deviation of a fresh value from it."""
        mean, mean_variance = self._gather(self.mean, points)
        log_scatter, doubt = self._gather(self.log_scatter, points)
        log_scatter = np.maximum(log_scatter, self.least_log_scatter[:, None])
        # Far from all data the doubt has no bound, and would overflow.
        log_scatter += SCATTER_CAUTION * doubt.clip(max=1)
        return mean, self.inflation[:, None] * np.sqrt(np.exp(2 * log_scatter) + mean_variance)

    def _gather(self, groups: list[Curves], points: Floats) -> tuple[Floats, Floats]:
        values, variances = np.empty((2, len(self.least_log_scatter), len(points)))
        for curves in groups:
            values[curves.columns], variances[curves.columns] = curves.evaluate(points)
        return values, variances


def bulk_spread(deviations: Floats, seen: Mask) -> Floats:
    """The size that nine in ten of each row's seen deviations stay within, as a column."""
    ordered = np.sort(np.where(seen, np.abs(deviations), np.inf), axis=1)
    places = (0.9 * (seen.sum(axis=1, keepdims=True) - 1)).astype(np.intp)
    return np.take_along_axis(ordered, places, axis=1)


def fit_mean_and_scatter(
    ladders: Ladders, values: Floats, seen: Mask, resolution: Floats
) -> MeanAndScatter:
    """Fit `values` whose median is zero and whose bulk spread is at most one.

    Values that are not `seen` must be finite, and are ignored. `resolution`, a column, is the
    least scatter that each indicator can have.
    """
    scatter_ridge = KernelRidge(ladders, INFORMATION * seen, SCATTER_AMPLITUDES, known_noise=True)
    shared_ridge = KernelRidge(
        ladders, np.full_like(values, INFORMATION), SCATTER_AMPLITUDES, known_noise=True
    )
    weights = np.where(seen, _outlier_weights(values, GROSS_OUTLIER), 0)
    mean = _first_mean(ladders, values, weights)
    log_scatter = np.zeros_like(values)
    for round_ in range(ROUNDS):
        if round_:
            mean = KernelRidge(ladders, weights, MEAN_AMPLITUDES).fit(values, near=mean)
        # The leave-one-out residual, less the share of its variance that is the mean's own.
        residuals = seen * (values - mean.fitted) / np.sqrt(1 - mean.leverage)
        floor = np.maximum(resolution, SCATTER_FLOOR * bulk_spread(residuals, seen))
        residuals = np.hypot(residuals, floor)

        log_scatter += _log_level(residuals / np.exp(log_scatter), seen)
        # A missing value's target is the curve itself, so all indicators can search together.
        targets = _scoring_targets(residuals, log_scatter, seen)
        scatter = shared_ridge.fit(targets, reach=SCATTER_REACH, limit=SCATTER_LIMIT)
        for _ in range(SCORING_STEPS - 1):
            targets = _scoring_targets(residuals, scatter.fitted, seen)
            scatter = scatter_ridge.fit(targets, limit=SCATTER_LIMIT, near=scatter)
        log_scatter = scatter.fitted

        # Student's t gave the shape. The level is what gives left-out points a deviation of one.
        pull = scatter.leverage / (1 - scatter.leverage) * (targets - log_scatter)
        level = _log_level(residuals / np.exp(log_scatter - pull.clip(-1, 1)), seen)
        log_scatter = log_scatter + level
        weights = np.where(seen, np.exp(-2 * log_scatter), 0)
        weights /= weights.sum(axis=1, keepdims=True) / seen.sum(axis=1, keepdims=True)
        weights *= _outlier_weights(residuals / np.exp(log_scatter), OUTLIER_Z)
    freedom = (seen - mean.leverage - scatter.leverage).sum(axis=1)
    return MeanAndScatter(
        mean.curves,
        [_raised(curves, level[curves.columns, 0]) for curves in scatter.curves],
        np.where(seen, log_scatter, np.inf).min(axis=1),
        1 + SMALL_SAMPLE_CAUTION / freedom.clip(min=1),
    )


def _first_mean(ladders: Ladders, values: Floats, weights: Floats) -> RidgeFit:
    """Search all widths under equal weights, where all indicators share each decomposition.

    For that search, a rough curve stands in for missing values and gross outliers.
    """
    equal = KernelRidge(ladders, np.ones_like(values), MEAN_AMPLITUDES)
    if (weights == 1).all():
        return equal.fit(values, reach=MEAN_REACH)
    own = KernelRidge(ladders, weights, MEAN_AMPLITUDES)
    rough = own.fit(values, limit=FILL_LIMIT).fitted
    filled = rough + weights * (values - rough)
    return own.fit(values, near=equal.fit(filled, reach=MEAN_REACH))


def _scoring_targets(residuals: Floats, log_scatter: Floats, seen: Mask) -> Floats:
    """What to fit for one step of Fisher scoring. Student's t bounds the step."""
    squares = (residuals / np.exp(log_scatter)) ** 2
    score = (TAIL_FREEDOM + 1) * squares / (TAIL_FREEDOM + squares) - 1
    return log_scatter + seen * score / INFORMATION


def _outlier_weights(z: Floats, limit: float) -> Floats:
    return (limit / np.maximum(np.abs(z), limit)) ** 2


def _log_level(z: Floats, seen: Mask) -> Floats:
    """The log of each row's root mean square, with values clipped at OUTLIER_Z times the result."""
    ordered = np.sort(seen * z**2, axis=1)
    # With the m largest clipped, v = (sum of the others + m × OUTLIER_Z² × v) / n. Each m bounds
    # the solution from above, and the right one meets it.
    others = ordered.cumsum(axis=1)
    room = seen.sum(axis=1, keepdims=True) - OUTLIER_Z**2 * np.arange(z.shape[1])[::-1]
    bounds = np.divide(others, room, out=np.full_like(others, np.inf), where=room > 0)
    return np.log(bounds.min(axis=1, keepdims=True)) / 2


def _raised(curves: Curves, amounts: Floats) -> Curves:
    coefficients = curves.coefficients.copy()
    coefficients[:, 0] += amounts
    return replace(curves, coefficients=coefficients)
