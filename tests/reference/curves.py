"""Running medians and periodic B-splines in NumPy."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


def window_medians(rows, width, hop):
    windows = sliding_window_view(np.abs(rows), width, axis=-1)[..., ::hop, :]
    return np.sort(windows)[..., width // 2]


def b_spline(x, degree):
    """The one centered on zero, as a sum of truncated powers."""
    return sum(
        (-1) ** k
        * math.comb(degree + 1, k)
        * np.maximum((degree + 1) / 2 - np.abs(x) - k, 0) ** degree
        for k in range(degree + 2)
    ) / math.factorial(degree)


def read_splines(rows, degree, shares):
    places = shares * rows.shape[-1]
    knots = np.floor(places).astype(int) + np.arange(-(degree // 2), degree // 2 + 2)[:, None]
    return (rows.take(knots, axis=-1, mode="wrap") * b_spline(places - knots, degree)).sum(axis=-2)
