"""What a temperature's inputs say about each other: to find a wrong one, and to stand in for it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from windcm._base.checks import Floats
from windcm._base.series import Mask
from windcm.detectors.scada.hours import trailing_mean
from windcm.detectors.scada.time_scales import SCALES, spread
from windcm.models.stored import Stored

# Parts warm up over hours, so each input is also suggested by the others' mean over this many.
_LAG_HOURS = 4
# No input is known better than this, in its own unit.
_LEAST_SIGMA = 0.15


@dataclass(frozen=True, eq=False)
class InputChecks(Stored):
    """A Gaussian of the inputs and their recent means, as they were in the baseline."""

    center: Floats
    scale: Floats
    correlation: Floats
    sigmas: Floats  # Of `oddness`, for each time scale and input.

    @classmethod
    def fit(cls, inputs: Floats, hours: Mask) -> Self:
        """`inputs` has a row for each hour, and `hours` marks those to learn from."""
        table = _with_recent_means(inputs)[hours]
        center, scale = np.nanmean(table, axis=0), np.nanstd(table, axis=0).clip(min=1e-6)
        scaled = np.nan_to_num((table - center) / scale)
        correlation = scaled.T @ scaled / len(scaled) + 1e-4 * np.eye(len(center))
        odd = cls(center, scale, correlation, np.empty(0)).oddness(inputs)
        odd[~hours] = np.nan
        sigmas = [[spread(column) for column in each.mean(odd).T] for each in SCALES]
        return cls(center, scale, correlation, np.maximum(sigmas, _LEAST_SIGMA))

    def filled(self, inputs: Floats) -> tuple[Floats, Floats]:
        """The inputs with each missing value replaced by what the others suggest, and its error."""
        count = inputs.shape[1]
        scaled = (_with_recent_means(inputs) - self.center) / self.scale
        filled, errors = inputs.copy(), np.zeros(inputs.shape)
        patterns = np.isnan(inputs) @ 2.0 ** np.arange(count)
        for pattern in np.unique(patterns[patterns > 0]):
            rows = np.flatnonzero(patterns == pattern)
            lost = np.flatnonzero(np.isnan(inputs[rows[0]]))
            kept = np.flatnonzero(np.tile(~np.isnan(inputs[rows[0]]), 2))
            links = self.correlation[np.ix_(kept, lost)]
            weights = np.linalg.solve(self.correlation[np.ix_(kept, kept)], links)
            guess = scaled[np.ix_(rows, kept)] @ weights
            unexplained = (1 - (weights * links).sum(axis=0)).clip(min=0)
            filled[np.ix_(rows, lost)] = self.center[lost] + self.scale[lost] * guess
            errors[np.ix_(rows, lost)] = self.scale[lost] * np.sqrt(unexplained)
        return filled, errors

    def oddness(self, inputs: Floats) -> Floats:
        """For each hour and input, how far it lies from what the other inputs suggest."""
        odd = np.empty(inputs.shape)
        for column in range(inputs.shape[1]):
            others = np.where(np.arange(inputs.shape[1]) == column, np.nan, inputs)
            odd[:, column] = inputs[:, column] - self.filled(others)[0][:, column]
        return odd


def _with_recent_means(inputs: Floats) -> Floats:
    return np.column_stack([inputs, trailing_mean(inputs, _LAG_HOURS, 1)])
