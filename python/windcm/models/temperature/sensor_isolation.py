"""Finds the one sensor that has moved apart from those it usually moves with."""

import numpy as np

from windcm._base.checks import Floats

# Keeps the correlations invertible when a sensor is constant, or copies another.
_JITTER = 1e-9


def single_sensor_shares(reference: Floats, change: Floats) -> Floats:
    """For each sensor, the share of a change that an offset in it alone would account for.

    `reference` is (rows, sensors) from before, and `change` the shift of each sensor's mean. The
    share is the drop in the shift's squared Mahalanobis length when the best offset of that
    sensor is taken away, so shifts that the sensors usually make together count for little.
    """
    spread = reference.std(axis=0)
    spread = np.where(spread > 0, spread, 1)
    scaled, shift = (reference - reference.mean(axis=0)) / spread, change / spread
    precision = np.linalg.inv(scaled.T @ scaled / len(scaled) + _JITTER * np.eye(len(shift)))
    surprise = precision @ shift
    length = shift @ surprise
    return surprise**2 / np.diag(precision) / length if length > 0 else np.zeros(len(shift))
