import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from reference import curves as twin
from windcm import _core
from windcm.vibration.curves import window_medians

pytestmark = pytest.mark.usefixtures("isa")
both_dtypes = pytest.mark.parametrize("dtype", [np.float32, np.float64])
seeds = st.integers(0, 2**16)


@both_dtypes
@pytest.mark.parametrize("kind", ["noise", "ties", "extremes"])
@given(width=st.integers(1, 90), spare=st.integers(0, 300), hop=st.integers(1, 40), seed=seeds)
def test_window_medians_equal_their_twin(dtype, kind, width, spare, hop, seed):
    rng, shape, limits = np.random.default_rng(seed), (2, width + spare), np.finfo(dtype)
    extremes = [0, -0.0, limits.smallest_subnormal, 1, -limits.max, np.inf, np.nan]
    rows = {
        "noise": rng.standard_normal(shape),
        "ties": rng.integers(0, 3, shape),
        "extremes": rng.choice(extremes, shape),
    }[kind].astype(dtype)
    assert_array_equal(window_medians(rows, width, hop), twin.window_medians(rows, width, hop))


@both_dtypes
@pytest.mark.parametrize("degree", [3, 5])
@given(size=st.integers(2, 300), n=st.integers(0, 600), seed=seeds)
def test_splines_equal_their_twin(dtype, degree, size, n, seed):
    rng = np.random.default_rng(seed)
    rows = rng.standard_normal((3, size)).astype(dtype)
    shares = np.append(rng.uniform(-2, 2, n), [-2, 0, 1, 2])
    values = np.empty((3, len(shares)), dtype)
    _core.kernels.read_splines(rows, values, degree, shares)
    tolerance = 20 * np.finfo(dtype).eps + 1e-11
    assert_allclose(values, twin.read_splines(rows, degree, shares), atol=tolerance)


@pytest.mark.parametrize(("width", "hop"), [(0, 1), (11, 1), (5, 0)])
def test_windows_that_do_not_fit_are_refused(width, hop):
    with pytest.raises(ValueError, match="window must fit"):
        _core.kernels.window_medians(np.ones((1, 10)), np.empty((1, 1)), width, hop)


@pytest.mark.parametrize(
    ("size", "degree", "share", "message"),
    [(9, 4, 0, "degree"), (1, 5, 0, "knots"), (9, 3, np.nan, "share"), (9, 3, 1e30, "share")],
)
def test_unreadable_splines_are_refused(size, degree, share, message):
    with pytest.raises(ValueError, match=message):
        _core.kernels.read_splines(np.ones((1, size)), np.empty((1, 1)), degree, np.array([share]))
