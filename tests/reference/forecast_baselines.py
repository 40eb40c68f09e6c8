"""The one-step forecasts that an echo state network has to beat.

Each gives an array in the shape of `series`, whose row n forecasts row n from row n - 1. It is NaN
in the first row and after a missing value.
"""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from windcm._base.checks import Floats, count
from windcm._base.series import as_series
from windcm.models.torch_loop import draw_seed

# Bounds the time of a fit; stopping here is no failure, so it is not warned of.
_NAR_ITERATIONS = 200


def forecast_last(series: ArrayLike) -> Floats:
    """The next value is the last value."""
    values = as_series(series, "series")
    forecast = np.full_like(values, np.nan)
    forecast[1:] = values[:-1]
    return forecast.reshape(np.shape(series))


def forecast_nar(
    series: ArrayLike, training: ArrayLike, *, n_hidden: int = 100, random_state: object = None
) -> Floats:
    """A nonlinear autoregressive network with one lag and one tanh layer, fitted to `training`.

    It is the baseline of Wu, Wang, Jiang, Xie and Li (2019), here fitted with L-BFGS.
    """
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPRegressor
    from sklearn.preprocessing import StandardScaler

    last = forecast_last(as_series(series, "series"))
    healthy = as_series(training, "training").astype(float)
    if healthy.shape[1] != last.shape[1]:
        raise ValueError(f"series has {last.shape[1]} column(s), but training {healthy.shape[1]}")
    known = ~np.isnan(healthy).any(axis=1)
    pairs = np.flatnonzero(known[:-1] & known[1:])
    if len(pairs) < 2:
        raise ValueError(f"training needs 2 or more pairs of successive values, got {len(pairs)}")
    scaler = StandardScaler().fit(healthy)
    scaled = scaler.transform(healthy)
    network = MLPRegressor(
        hidden_layer_sizes=(count(n_hidden, "n_hidden"),),
        activation="tanh",
        solver="lbfgs",
        max_iter=_NAR_ITERATIONS,
        random_state=draw_seed(random_state),
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        network.fit(scaled[pairs], scaled[pairs + 1].squeeze())

    forecast = np.full_like(last, np.nan)
    rows = ~np.isnan(last).any(axis=1)
    if rows.any():
        outputs = network.predict(scaler.transform(last[rows].astype(float)))
        forecast[rows] = scaler.inverse_transform(outputs.reshape(rows.sum(), -1))
    return forecast.reshape(np.shape(series))
