"""Fits the mean and the scatter (σ) of many indicators in turn, by kernel ridge regression.

σ is fitted to the mean's leave-one-out residuals, and the mean is then fitted again with weights
1/σ². Arrays have a row for each indicator: (indicators, points).
"""

from dataclasses import dataclass, replace

import numpy as np

from windcm._base.checks import Floats
from windcm._base.series import Mask
from windcm.models.normalizer.kernel_basis import Ladders
from windcm.models.normalizer.kernel_ridge import Curves, KernelRidge, RidgeFit

# How often mean and scatter are fitted in turn, and the Fisher scoring steps for σ in a round.
ROUNDS = 4
SCORING_STEPS = 3
# How much the mean may vary, in units of the noise: from a flat indicator to a noiseless one.
MEAN_AMPLITUDES = np.geomspace(0.03, 3e4, 25)
# How much log σ may vary: from a constant scatter to one that changes a thousandfold.
SCATTER_AMPLITUDES = np.geomspace(0.1, 4, 9)
# Kernel widths, as fractions of the range. All widths down to a REACH are tried, so that a narrow
# resonance on a flat background is found. No width below a LIMIT is tried. σ has wider kernels than
# the mean, because it takes more points to resolve.
MEAN_REACH = 0.05
SCATTER_REACH = 0.2
SCATTER_LIMIT = 0.04
# The narrowest kernel of the rough curve that fills gaps while the mean's width is searched.
FILL_LIMIT = 0.5
# σ is fitted with Student's t of these degrees of freedom, so one outlier makes no bump in it.
TAIL_FREEDOM = 16
# Fisher information about log σ in one such residual; 2 for a Gaussian.
INFORMATION = 2 * TAIL_FREEDOM / (TAIL_FREEDOM + 3)
# Residuals are clipped at this many standard deviations.
OUTLIER_Z = 4.0
# In the first fit, values beyond this many times `bulk_spread` from the median get less weight.
GROSS_OUTLIER = 10.0
# σ is at least this share of the usual residual, even where an indicator is constant.
SCATTER_FLOOR = 0.01
# σ is multiplied by exp(this × variance of log σ). A value of 1 would match the predictive
# variance. A larger one allows for the heavy tails that z has when σ is uncertain.
SCATTER_CAUTION = 2.0
# The predicted σ is multiplied by 1 + this / degrees of freedom left, since choosing widths uses up
# part of a small baseline. Student's quantile for z = 4 grows at about this rate.
SMALL_SAMPLE_CAUTION = 4.0


@dataclass(frozen=True, eq=False)
class MeanAndScatter:
    mean: list[Curves]
    log_scatter: list[Curves]
    # The least log σ at any training point: the scatter is never extrapolated below it.
    least_log_scatter: Floats
    inflation: Floats

    def evaluate(self, points: Floats) -> tuple[Floats, Floats]:
        """The mean at each point, and the standard deviation of a new value around it."""
        mean, mean_variance = self._gather(self.mean, points)
        log_scatter, doubt = self._gather(self.log_scatter, points)
        log_scatter = np.maximum(log_scatter, self.least_log_scatter[:, None])
        # Far from the data the variance of log σ grows without bound, and exp would overflow.
        log_scatter += SCATTER_CAUTION * doubt.clip(max=1)
        return mean, self.inflation[:, None] * np.sqrt(np.exp(2 * log_scatter) + mean_variance)

    def _gather(self, groups: list[Curves], points: Floats) -> tuple[Floats, Floats]:
        values, variances = np.empty((2, len(self.least_log_scatter), len(points)))
        for curves in groups:
            values[curves.columns], variances[curves.columns] = curves.evaluate(points)
        return values, variances


def bulk_spread(deviations: Floats, seen: Mask) -> Floats:
    """For each row, the 90th percentile of the absolute deviations that are `seen`, as a column."""
    ordered = np.sort(np.where(seen, np.abs(deviations), np.inf), axis=1)
    places = (0.9 * (seen.sum(axis=1, keepdims=True) - 1)).astype(np.intp)
    return np.take_along_axis(ordered, places, axis=1)


def fit_mean_and_scatter(
    ladders: Ladders, values: Floats, seen: Mask, resolution: Floats
) -> MeanAndScatter:
    """Fit `values` that are scaled to a median of zero and a `bulk_spread` of at most one.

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
        # Leave-one-out residuals, scaled down to exclude the uncertainty of the mean itself.
        residuals = seen * (values - mean.fitted) / np.sqrt(1 - mean.leverage)
        floor = np.maximum(resolution, SCATTER_FLOOR * bulk_spread(residuals, seen))
        residuals = np.hypot(residuals, floor)

        log_scatter += _log_level(residuals / np.exp(log_scatter), seen)
        # Missing values are filled in from the curve, so that all indicators have equal weights and
        # can share one search for the width.
        targets = _scoring_targets(residuals, log_scatter, seen)
        scatter = shared_ridge.fit(targets, reach=SCATTER_REACH, limit=SCATTER_LIMIT)
        for _ in range(SCORING_STEPS - 1):
            targets = _scoring_targets(residuals, scatter.fitted, seen)
            scatter = scatter_ridge.fit(targets, limit=SCATTER_LIMIT, near=scatter)
        log_scatter = scatter.fitted

        # Student's t gave the shape of σ. Now scale it so that z of left-out points has RMS 1.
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
    """Fit the mean for the first time, trying all kernel widths.

    The search uses equal weights, so that all indicators share each eigendecomposition. A rough
    curve stands in for missing values and gross outliers during it.
    """
    equal = KernelRidge(ladders, np.ones_like(values), MEAN_AMPLITUDES)
    if (weights == 1).all():
        return equal.fit(values, reach=MEAN_REACH)
    own = KernelRidge(ladders, weights, MEAN_AMPLITUDES)
    rough = own.fit(values, limit=FILL_LIMIT).fitted
    filled = rough + weights * (values - rough)
    return own.fit(values, near=equal.fit(filled, reach=MEAN_REACH))


def _scoring_targets(residuals: Floats, log_scatter: Floats, seen: Mask) -> Floats:
    """The regression targets for one step of Fisher scoring. Student's t limits the step's size."""
    squares = (residuals / np.exp(log_scatter)) ** 2
    score = (TAIL_FREEDOM + 1) * squares / (TAIL_FREEDOM + squares) - 1
    return log_scatter + seen * score / INFORMATION


def _outlier_weights(z: Floats, limit: float) -> Floats:
    return (limit / np.maximum(np.abs(z), limit)) ** 2


def _log_level(z: Floats, seen: Mask) -> Floats:
    """The log of each row's root mean square, with values clipped at OUTLIER_Z times the result."""
    ordered = np.sort(seen * z**2, axis=1)
    # If the m largest values are clipped, the mean square v solves v = (sum of the other squares +
    # m × OUTLIER_Z² × v) / n. Every m gives an upper bound on v, and the right m gives v itself.
    others = ordered.cumsum(axis=1)
    room = seen.sum(axis=1, keepdims=True) - OUTLIER_Z**2 * np.arange(z.shape[1])[::-1]
    bounds = np.divide(others, room, out=np.full_like(others, np.inf), where=room > 0)
    return np.log(bounds.min(axis=1, keepdims=True)) / 2


def _raised(curves: Curves, amounts: Floats) -> Curves:
    coefficients = curves.coefficients.copy()
    coefficients[:, 0] += amounts
    return replace(curves, coefficients=coefficients)
