"""Weighted kernel ridge regression of many curves at once, each with its own width and ridge.

Arrays have a row for each curve: (curves, points). Curves with the same weights and width share one
eigendecomposition, which also serves for every ridge penalty.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windcm._base.checks import Floats
from windcm._base.series import Indices
from windcm.models.normalizer.kernel_basis import KernelBasis, Ladders, Rung

# A full search stops trying narrower kernels this many steps past the best one so far.
PATIENCE = 2
# Each step to a narrower kernel must gain this much log evidence, so a tie goes to the wider one.
STEP_COST = 0.25
# Size of the largest temporary array, in numbers.
BATCH_SIZE = 2**20


@dataclass(frozen=True, eq=False)
class Curves:
    """Fitted curves on one basis, with their uncertainty."""

    columns: Indices
    basis: KernelBasis
    # (curves, 1 + features): the intercept comes first.
    coefficients: Floats
    # (curves, 1 + features, 1 + features): R, where R Rᵀ is the coefficients' covariance.
    covariance_root: NDArray[np.float32]
    prior_variance: Floats

    def evaluate(self, points: Floats) -> tuple[Floats, Floats]:
        """Each curve's value at each point, and that value's variance."""
        features, missed = self.basis.features(points)
        design = np.concatenate([np.ones((len(points), 1)), features], axis=1)
        variance = self.prior_variance[:, None] * missed
        for batch in _batches(len(self.columns), design.size):
            spread = design @ self.covariance_root[batch].astype(float)
            variance[batch] += np.einsum("kij,kij->ki", spread, spread)
        return self.coefficients @ design.T, variance


@dataclass(frozen=True, eq=False)
class RidgeFit:
    curves: list[Curves]
    fitted: Floats
    # The hat matrix's diagonal: a residual over `1 - leverage` is the leave-one-out residual.
    leverage: Floats
    # The ladder, and the step on it, of each curve's kernel.
    ladder: Indices
    step: Indices


@dataclass(frozen=True, eq=False)
class _Evidence:
    """How well each ridge explains each curve on one rung.

    Curves that all have the same weights share one row of `feature_means`, `vectors` and `gains`.
    """

    log_total: Floats
    shares: Floats  # (curves, ridges), like `noise`.
    noise: Floats
    feature_means: Floats
    vectors: Floats
    gains: Floats  # (curves, ridges, features)
    projections: Floats  # (curves, features)


class KernelRidge:
    """Fits targets under fixed weights. A point with weight zero is left out.

    The fit chooses the width with the greatest evidence (marginal likelihood). It averages the
    ridge penalties by their evidence, so a curve's variance includes the doubt about the penalty.

    `amplitudes` are the prior standard deviations to try, in units of the noise at weight one. With
    `known_noise` the weights are inverse variances. Otherwise they are proportional to them, and
    the factor is fitted.
    """

    def __init__(
        self, ladders: Ladders, weights: Floats, amplitudes: Floats, *, known_noise: bool = False
    ) -> None:
        self._ladders = ladders
        self._weights = weights
        self._totals = weights.sum(axis=1)
        self._freedom = np.count_nonzero(weights, axis=1) - 1
        self._ridges = amplitudes**-2
        self._known_noise = known_noise
        first_alike: dict[bytes, int] = {}
        self._patterns = [first_alike.setdefault(w.tobytes(), i) for i, w in enumerate(weights)]
        self._decompositions: dict[Rung, dict[int, tuple[Floats, Floats, Floats]]] = {}

    def fit(
        self,
        targets: Floats,
        *,
        reach: float = np.inf,
        limit: float = 0,
        near: RidgeFit | None = None,
    ) -> RidgeFit:
        """Try all widths down to `reach`, and narrower ones down to `limit` while the fit improves.

        With `near`, an earlier fit, try only widths next to each curve's own, on the same ladder.
        """
        offsets = (self._weights * targets).sum(axis=1) / self._totals
        centered = targets - offsets[:, None]
        weighted = self._weights * centered
        squares = (weighted * centered).sum(axis=1)
        ladder, step = self._search(weighted, squares, reach, limit, near)

        curves = []
        fitted, leverage = np.empty_like(targets), np.empty_like(targets)
        for place in sorted(set(zip(ladder.tolist(), step.tolist(), strict=True))):
            rows = np.flatnonzero((ladder == place[0]) & (step == place[1]))
            rung = self._ladders.rung(*place)
            evidence = self._weigh(rung, rows, weighted[rows], squares[rows])
            solved, leverage[rows] = self._solve(rung, rows, evidence, offsets[rows])
            coefficients = solved.coefficients
            fitted[rows] = coefficients[:, :1] + coefficients[:, 1:] @ rung.features.T
            curves.append(solved)
        return RidgeFit(curves, fitted, leverage, ladder, step)

    def _search(
        self, weighted: Floats, squares: Floats, reach: float, limit: float, near: RidgeFit | None
    ) -> tuple[Indices, Indices]:
        widths = self._ladders.widths[self._ladders.widths >= limit]
        scores = np.full((len(weighted), self._ladders.count, len(widths)), -np.inf)
        for ladder in range(self._ladders.count):
            for step, width in enumerate(widths):
                best = scores[:, ladder].argmax(axis=1)
                if near is None:
                    wanted = (width >= reach) | (step <= best + PATIENCE)
                else:
                    wanted = (near.ladder == ladder) & (step >= near.step - 1)
                    wanted &= step <= np.maximum(best, near.step) + 1
                rows = np.flatnonzero(wanted)
                if not rows.size:
                    continue
                rung = self._ladders.rung(ladder, step)
                evidence = self._weigh(rung, rows, weighted[rows], squares[rows])
                scores[rows, ladder, step] = evidence.log_total - STEP_COST * step
                if rung.exhausted:
                    break
        return np.divmod(scores.reshape(len(scores), -1).argmax(axis=1), len(widths))

    def _decompose(self, rung: Rung, rows: Indices) -> list[Floats]:
        """The features' weighted means, and their Gram matrix's eigenvalues and vectors.

        They are given for each row, or once if all rows have the same weights.
        """
        known = self._decompositions.setdefault(rung, {})
        patterns = [self._patterns[row] for row in rows.tolist()]
        if len(set(patterns)) == 1:
            patterns = patterns[:1]
        missing = sorted(set(patterns) - known.keys())
        for batch in _batches(len(missing), rung.features.size):
            weights = self._weights[missing[batch]]
            means = weights @ rung.features / weights.sum(axis=1, keepdims=True)
            scaled = rung.features - means[:, None]
            scaled *= np.sqrt(weights)[:, :, None]
            values, vectors = np.linalg.eigh(scaled.mT @ scaled)
            parts = zip(means, np.maximum(values, 0), vectors, strict=True)
            known.update(zip(missing[batch], parts, strict=True))
        return [np.array(part) for part in zip(*(known[p] for p in patterns), strict=True)]

    def _weigh(self, rung: Rung, rows: Indices, weighted: Floats, squares: Floats) -> _Evidence:
        means, values, vectors = self._decompose(rung, rows)
        projections = ((weighted @ rung.features)[:, None] @ vectors)[:, 0]
        gains = 1 / (values[:, None] + self._ridges[:, None])
        misfit = squares[:, None] - (gains @ projections[:, :, None] ** 2)[:, :, 0]
        if self._known_noise:
            noise, deviance = np.ones_like(misfit), misfit
        else:
            # After an exact fit the misfit is only rounding error, and may be negative.
            freedom = self._freedom[rows, None]
            noise = np.maximum(misfit, 1e-12 * squares[:, None] + 1e-100) / freedom
            deviance = freedom * np.log(noise)
        log_evidence = (np.log(gains * self._ridges[:, None]).sum(axis=2) - deviance) / 2
        peak = log_evidence.max(axis=1)
        shares = np.exp(np.maximum(log_evidence - peak[:, None], -100))
        total = shares.sum(axis=1)
        shares /= total[:, None]
        return _Evidence(peak + np.log(total), shares, noise, means, vectors, gains, projections)

    def _solve(
        self, rung: Rung, rows: Indices, evidence: _Evidence, offsets: Floats
    ) -> tuple[Curves, Floats]:
        """Average the solutions of all ridges. Returns the curves, and each point's leverage."""
        shares, by_ridge, projections = evidence.shares, evidence.gains, evidence.projections
        noises = shares * evidence.noise
        gains = (shares[:, None] @ by_ridge)[:, 0]
        doubt = (shares[:, None] @ (by_ridge - gains[:, None]) ** 2)[:, 0]
        variances = (noises[:, None] @ by_ridge)[:, 0] + doubt * projections**2

        # So far all is expressed in the Gram matrix's eigenvectors. Turn it back into features.
        means = np.broadcast_to(evidence.feature_means, gains.shape)
        vectors = np.broadcast_to(evidence.vectors, (*gains.shape, gains.shape[1]))
        slopes = (vectors @ (gains * projections)[:, :, None])[:, :, 0]
        coefficients = np.column_stack([offsets - (slopes * means).sum(axis=1), slopes])
        size = coefficients.shape[1]
        root = np.zeros((len(rows), size, size))
        root[:, 0, 0] = np.sqrt(noises.sum(axis=1) / self._totals[rows])
        root[:, 1:, 1:] = vectors * np.sqrt(variances)[:, None]
        root[:, :1, 1:] = -means[:, None] @ root[:, 1:, 1:]
        prior_variance = (noises / self._ridges).sum(axis=1)
        curves = Curves(rows, rung.basis, coefficients, root.astype(np.float32), prior_variance)

        leverage = np.empty((len(rows), len(rung.features)))
        for batch in _batches(len(rows), rung.features.size):
            turned = (rung.features - means[batch, None]) @ vectors[batch]
            turned *= turned
            leverage[batch] = (turned @ gains[batch, :, None])[:, :, 0]
        leverage = self._weights[rows] * (leverage + 1 / self._totals[rows, None])
        return curves, leverage.clip(max=1 - 1e-9)


def _batches(n_items: int, item_size: int) -> Iterator[slice]:
    length = max(1, BATCH_SIZE // max(1, item_size))
    return (slice(start, start + length) for start in range(0, n_items, length))
