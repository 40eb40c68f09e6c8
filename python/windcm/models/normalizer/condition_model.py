"""The healthy mean and scatter of many indicators, as functions of the operating conditions."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from windcm._base.checks import Floats, positive
from windcm._base.series import Indices, Mask
from windcm.models.normalizer.coverage import Coverage, find_range, find_strays, fit_coverage
from windcm.models.normalizer.heteroscedastic import (
    MeanAndScatter,
    bulk_spread,
    fit_mean_and_scatter,
)
from windcm.models.normalizer.kernel_basis import Ladders
from windcm.models.stored import Stored

# A scatter cannot be estimated from fewer values than this.
MIN_POINTS = 10
# The smallest scatter, as a share of an indicator's size. It exceeds the rounding of float32.
PRECISION = 1e-6
# A value this many times `bulk_spread` from the median is a logger's code for "no value".
IMPOSSIBLE = 1e4
# If this share of the rows has exactly one value, the indicator is clipped or coarsely rounded.
TIED_SHARE = 0.25
# How many indicators are fitted at once, and how many rows predicted. This limits the memory.
BLOCK_COLUMNS = 128
BLOCK_ROWS = 4096
# Curves are extrapolated by this many times the learned range. Further out they stay constant.
EXTRAPOLATION = 1.0


@dataclass(frozen=True, eq=False)
class _Block:
    """Some of the indicators, fitted as `(value - offset) / scale`."""

    columns: Indices
    offsets: Floats
    scales: Floats
    fit: MeanAndScatter


@dataclass(frozen=True, eq=False)
class ConditionModel(Stored):
    """What `fit_condition_model` learned. Its size does not grow with the number of points."""

    origin: Floats
    span: Floats
    coverage: Coverage
    blocks: tuple[_Block, ...]

    def predict(self, conditions: ArrayLike, *, extrapolate: bool = False) -> tuple[Floats, Floats]:
        """The healthy mean and the standard deviation of a new value, each as (rows, indicators).

        Both are NaN for an indicator with too few values and for a row with a missing condition.
        Unless `extrapolate` is set, they are also NaN at conditions where it was not measured.
        """
        points = self._scale(conditions)
        mean, std = np.full((2, len(points), self.coverage.measured.shape[1]), np.nan)
        for rows in _finite_rows(points):
            near = points[rows].clip(-EXTRAPOLATION, 1 + EXTRAPOLATION)
            for block in self.blocks:
                block_mean, block_std = block.fit.evaluate(near)
                cells = np.ix_(rows, block.columns)
                mean[cells] = block.offsets + block.scales * block_mean.T
                std[cells] = block.scales * block_std.T
            if not extrapolate:
                known = self.coverage.by_indicator(points[rows])
                mean[rows] = np.where(known, mean[rows], np.nan)
                std[rows] = np.where(known, std[rows], np.nan)
        return mean, std

    def covers(self, conditions: ArrayLike) -> Mask:
        """Whether each row lies within the learned conditions."""
        points = self._scale(conditions)
        covered = np.zeros(len(points), bool)
        for rows in _finite_rows(points):
            covered[rows] = self.coverage.balls(points[rows]).any(axis=1)
        return covered

    def _scale(self, conditions: ArrayLike) -> Floats:
        table = _as_table(conditions, "conditions")
        if table.shape[1] != len(self.origin):
            raise ValueError(
                f"conditions has {table.shape[1]} columns, "
                f"but the model was fitted on {len(self.origin)}"
            )
        return (table - self.origin) / self.span


def fit_condition_model(
    conditions: ArrayLike, values: ArrayLike, *, initial_width: float = 0.1
) -> ConditionModel:
    """Learn healthy `values` (rows, indicators) as functions of `conditions` (rows, conditions).

    NaN and infinity mean missing. A missing value is left out; a missing condition drops its row.
    An indicator with fewer than MIN_POINTS values predicts NaN. The fit tries the kernel width
    `initial_width`, a fraction of each condition's range, and others in fixed ratios to it.
    """
    initial_width = positive(initial_width, "initial_width")
    conditions, values = _as_table(conditions, "conditions"), _as_table(values, "values")
    if len(conditions) != len(values):
        raise ValueError(f"conditions has {len(conditions)} rows, but values has {len(values)}")
    if conditions.shape[1] == 0:
        raise ValueError("conditions has no columns; give at least one, such as speed")
    rows = np.flatnonzero(np.isfinite(conditions).all(axis=1))
    if len(rows) < MIN_POINTS:
        raise ValueError(
            f"at least {MIN_POINTS} rows with known conditions are needed, got {len(rows)}"
        )
    usual = rows[~find_strays(conditions[rows])]
    if len(usual) >= MIN_POINTS:
        rows = usual
    conditions, values = conditions[rows], values[rows]

    origin, span = find_range(conditions)
    points = (conditions - origin) / span
    seen = np.isfinite(values)
    learnable = np.flatnonzero(seen.sum(axis=0) >= MIN_POINTS)
    ladders = Ladders(points, initial_width)
    blocks = tuple(
        _fit_block(ladders, values, learnable[start : start + BLOCK_COLUMNS])
        for start in range(0, len(learnable), BLOCK_COLUMNS)
    )
    return ConditionModel(origin, span, fit_coverage(points, seen), blocks)


def _fit_block(ladders: Ladders, table: Floats, columns: Indices) -> _Block:
    values = np.ascontiguousarray(table.T[columns])
    seen = np.isfinite(values)
    values[~seen] = np.nan
    offsets = np.nanmedian(values, axis=1, keepdims=True)
    deviations = np.where(seen, values - offsets, 0)
    resolution = np.array(
        [[_resolution(row[known])] for row, known in zip(values, seen, strict=True)]
    )
    scales = np.maximum(bulk_spread(deviations, seen), resolution)
    seen &= np.abs(deviations) <= IMPOSSIBLE * scales
    scaled = np.where(seen, deviations, 0) / scales
    fit = fit_mean_and_scatter(ladders, scaled, seen, resolution / scales)
    return _Block(columns, offsets[:, 0], scales[:, 0], fit)


def _resolution(values: Floats) -> float:
    """The smallest scatter to assume. Even if all values are equal, the next one may differ."""
    levels, counts = np.unique(values, return_counts=True)
    commonest = levels[counts.argmax()]
    if len(levels) == 1:
        return PRECISION * (abs(float(commonest)) or 1)
    if counts.max() >= TIED_SHARE * len(values):
        step = np.median(np.abs(values[values != commonest] - commonest))
    else:
        step = np.diff(levels).min()
    # Rounding to a step causes an error with a standard deviation of step / √12.
    return float(max(step / np.sqrt(12), PRECISION * abs(np.median(values))))


def _finite_rows(points: Floats) -> list[Indices]:
    rows = np.flatnonzero(np.isfinite(points).all(axis=1))
    return [rows[start : start + BLOCK_ROWS] for start in range(0, len(rows), BLOCK_ROWS)]


def _as_table(values: ArrayLike, name: str) -> Floats:
    array = np.asarray(values)
    if array.dtype.kind not in "fiub":
        raise TypeError(f"{name} must hold real numbers, got dtype {array.dtype}")
    if array.ndim != 2:
        raise ValueError(f"{name} must have shape (rows, columns), got {array.shape}")
    if isinstance(values, np.ma.MaskedArray):
        return np.where(values.mask, np.nan, array.astype(float))
    return array.astype(float, copy=False)
