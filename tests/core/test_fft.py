import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.fft import next_fast_len

from windcm import _core
from windcm._core.fft import irfft, rfft

pytestmark = pytest.mark.usefixtures("isa")
both_dtypes = pytest.mark.parametrize("dtype", [np.float32, np.float64])
norms = st.sampled_from(["backward", "forward"])


def noise(shape, dtype):
    return np.random.default_rng(0).standard_normal(shape).astype(dtype)


def assert_close(result, expected, dtype):
    assert result.shape == expected.shape
    assert result.real.dtype == dtype
    assert np.abs(result - expected).max() <= 12 * np.finfo(dtype).eps * np.abs(expected).max()


@both_dtypes
def test_transforms_equal_numpy_for_every_small_size_and_every_radix(dtype):
    for n in [*range(1, 140), 1024, 2 * 49 * 61, 3**7, 2 * 5**5, 4099, 2 * 4099, 20480, 2**17]:
        signal = noise(n, dtype)
        bins = np.fft.rfft(signal.astype(float))
        assert_close(rfft(signal), bins, dtype)
        assert_close(irfft(bins.astype(np.result_type(dtype, 1j)), n), signal, dtype)


@both_dtypes
@given(length=st.integers(1, 3000), n=st.integers(1, 3000), norm=norms)
def test_rows_are_cut_or_padded_as_in_numpy(dtype, length, n, norm):
    signal = noise((length, 3, 2), dtype).T
    wide = signal.astype(float)
    assert_close(rfft(signal, n, norm=norm), np.fft.rfft(wide, n, norm=norm), dtype)
    # Even the first and the last bin have an imaginary part here.
    bins = signal + 1j * signal[::-1]
    assert_close(irfft(bins, n, norm=norm), np.fft.irfft(bins.astype(complex), n, norm=norm), dtype)


def test_nan_stays_in_its_row_and_out_of_the_next_call():
    rows = noise((2, 1000), np.float32)
    rows[0, 5] = np.nan
    spoiled, clean = rfft(rows)
    assert np.isnan(spoiled).all()
    assert_allclose(irfft(clean), rows[1], atol=1e-5)


def test_an_empty_transform_and_a_complex_signal_are_refused():
    with pytest.raises(ValueError, match="at least 1"):
        irfft(np.ones(1))
    with pytest.raises(TypeError, match="real"):
        rfft(np.ones(4, complex))


@given(st.integers(1, 10**7))
def test_the_fast_size_is_scipys(n):
    assert _core.kernels.fast_size(n) == next_fast_len(n, real=True)
