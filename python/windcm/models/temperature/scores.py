"""The hold-out scheme and the scores of Bach-Andersen, Rømer-Odgaard and Winther (2016)."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from windcm._base.checks import Floats
from windcm._base.series import Mask

STRETCH_HOURS = 72
STRETCHES = 20
# Twenty stretches are 15 % of the paper's 13 months. No history holds out a larger share.
MAX_HELD_SHARE = 0.15
# The least σ, in degrees. It is far below any sensor's, and keeps a perfect fit's score finite.
NOISE_FLOOR = 1e-6


def hold_out(hours: Mask, generator: np.random.Generator) -> dict[str, Mask]:
    """Split the marked hours into training, and random stretches for validation and test.

    Stretches are shortened only if a single one could exceed the share that may be held out.
    """
    allowed = int(MAX_HELD_SHARE * hours.sum())
    length = min(STRETCH_HOURS, allowed)
    stretch = (np.arange(len(hours)) + generator.integers(length)) // length
    sizes = np.bincount(stretch[hours])
    free = generator.permutation(np.flatnonzero(sizes))
    held = {}
    for name in ("validation", "test"):
        taken = min(STRETCHES, np.searchsorted(sizes[free].cumsum(), allowed, side="right"))
        held[name] = hours & np.isin(stretch, free[:taken])
        free = free[taken:]
    return {"training": hours & np.isin(stretch, free), **held}


def negative_log_likelihood(measured: Floats, mean: Floats, std: Floats) -> Floats:
    """Each hour's negative log-likelihood, in nats, under a Gaussian in degrees."""
    return np.log(2 * np.pi * std**2) / 2 + ((measured - mean) / std) ** 2 / 2


def score_table(
    measured: Floats, prediction: tuple[Floats, Floats], periods: Mapping[str, Mask]
) -> pd.DataFrame:
    """Hours, RMSE and mean negative log-likelihood of each period that has an hour to score."""
    mean, std = prediction
    squares, nll = (measured - mean) ** 2, negative_log_likelihood(measured, mean, std)
    scored = {name: hours & ~np.isnan(squares) for name, hours in periods.items()}
    rows = [
        (name, hours.sum(), np.sqrt(squares[hours].mean()), nll[hours].mean())
        for name, hours in scored.items()
        if hours.any()
    ]
    return pd.DataFrame(rows, columns=["period", "hours", "rmse", "nll"]).set_index("period")
