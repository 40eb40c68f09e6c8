"""Fitting time of the normalizer, beside scikit-learn's Gaussian process."""

import numpy as np
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, WhiteKernel

from windcm.models.normalizer.estimator import ConditionNormalizer


def healthy(n_points, n_indicators=1):
    """Speed as a share of its range, and indicators with a resonance and tenfold scatter."""
    rng = np.random.default_rng(0)
    u = rng.random((n_points, 1))
    noise = (0.05 + 0.45 * u) * rng.normal(size=(n_points, n_indicators))
    return u, 1 + 2 * u + 3 * np.exp(-(((u - 0.5) / 0.08) ** 2)) + noise


@pytest.mark.benchmark(group="normalizer: 400 points")
def test_normalizer(benchmark):
    benchmark(ConditionNormalizer().fit, *healthy(400))


@pytest.mark.benchmark(group="normalizer: 400 points")
def test_gaussian_process(benchmark):
    # Scaled data, a good first guess and no restarts: the peer at its fastest.
    kernel = ConstantKernel() * RBF(0.1) + WhiteKernel(0.1)
    benchmark(GaussianProcessRegressor(kernel, normalize_y=True).fit, *healthy(400))


@pytest.mark.benchmark(group="normalizer: many points")
@pytest.mark.parametrize("n_points", [5_000, 50_000])
def test_many_points(benchmark, n_points):
    benchmark.pedantic(ConditionNormalizer().fit, healthy(n_points), rounds=3)


@pytest.mark.benchmark(group="normalizer: many indicators")
@pytest.mark.parametrize("n_indicators", [1, 100])
def test_many_indicators(benchmark, n_indicators):
    benchmark.pedantic(ConditionNormalizer().fit, healthy(200, n_indicators), rounds=3)
