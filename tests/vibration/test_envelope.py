import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import hilbert, periodogram

from reference import envelope as twin
from windcm import _core
from windcm.vibration.envelope import band_bins, envelope, envelope_spectrum

pytestmark = pytest.mark.usefixtures("isa")
both_dtypes = pytest.mark.parametrize("dtype", [np.float32, np.float64])
RATE = 8000


def noise(shape, dtype=np.float64):
    return np.random.default_rng(0).standard_normal(shape).astype(dtype)


def modulation(t):
    return 2 * (1 + 0.4 * np.cos(2 * np.pi * 37 * t + 1))


def modulated(n=RATE):
    """A modulated carrier at 2500 Hz, beside a louder tone and an offset."""
    t = np.arange(n) / RATE
    return modulation(t) * np.cos(2 * np.pi * 2500 * t) + 9 * np.sin(2 * np.pi * 300 * t) + 5


def tolerance(dtype):
    return 200 * np.finfo(dtype).eps


@both_dtypes
@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 61, 67, 134, 1000, 10007, 16384, 313 * 48])
def test_envelope_equals_scipy(dtype, n):
    signal = noise(n, dtype) + 1
    result = envelope(signal)
    assert result.dtype == dtype
    assert_allclose(result, abs(hilbert(signal.astype(float))), atol=tolerance(dtype))


@given(st.integers(1, 3000))
def test_envelope_equals_its_twin_along_the_last_axis(n):
    signal = noise((n, 3, 2)).T
    assert_allclose(envelope(signal), twin.envelope(signal), atol=1e-12)


@both_dtypes
@given(
    n=st.integers(40, 3000),
    low=st.integers(0, 3000),
    width=st.integers(201, 4000),
    kept=st.integers(1, 400),
)
def test_bands_equal_their_twins(dtype, n, low, width, kept):
    signal, band = noise(n, dtype), (low, min(low + width, RATE / 2))
    amplitudes = envelope_spectrum(signal, RATE, band).amplitudes
    assert amplitudes.dtype == dtype
    bins = band_bins(band, n, RATE)
    arguments = signal.astype(float), RATE, band, bins[2]
    assert_allclose(amplitudes, twin.envelope_spectrum(*arguments), atol=tolerance(dtype))

    spectrum = twin.analytic_bins(signal.astype(float)).view(float).astype(dtype)
    for squared in (False, True):
        low_bins = np.empty((2, 2 * kept), dtype)
        _core.kernels.envelope_bins(spectrum, low_bins, [bins, bins], squared)
        expected = twin.envelope_bins(*arguments, squared, kept).view(float)
        assert_allclose(low_bins, [expected, expected], atol=tolerance(dtype))


@pytest.mark.parametrize("n", [2, 3, 1000, 1001])
def test_spectrum_without_a_band_equals_scipy(n):
    signal = noise((2, n))
    values = abs(hilbert(signal - signal.mean(axis=1, keepdims=True)))
    frequencies, power = periodogram(values, RATE, "hann", scaling="spectrum")
    power[:, 1 : (n + 1) // 2] *= 2  # from mean square to peak
    spectrum = envelope_spectrum(signal + 100, RATE)
    assert_allclose(spectrum.frequencies, frequencies)
    assert_allclose(spectrum.amplitudes, np.sqrt(power), atol=1e-11)


def test_spectrum_shows_the_modulation_at_its_depth():
    frequencies, amplitudes = envelope_spectrum(modulated(), RATE, band=(2000, 3000))
    assert frequencies[amplitudes.argmax()] == 37
    assert amplitudes.max() == pytest.approx(2 * 0.4)
    assert amplitudes[abs(frequencies - 37) > 1].max() < 1e-9
    assert frequencies[-1] >= 1000


def test_the_small_inverse_transform_aliases_little():
    signal, band = noise(RATE), (1000, 1500)
    exact = twin.envelope_spectrum(signal, RATE, band, 8 * RATE)[:500]
    error = envelope_spectrum(signal, RATE, band).amplitudes[:500] - exact
    assert np.linalg.norm(error) < 10 ** (-30 / 20) * np.linalg.norm(exact)


@pytest.mark.parametrize(
    ("dtype", "scale"),
    [(np.float32, 1e-30), (np.float32, 1e30), (np.float64, 1e300), (np.float64, 1e-300)],
)
@pytest.mark.parametrize(
    "call",
    [
        envelope,
        lambda x: envelope_spectrum(x, RATE, (100, 900)).amplitudes,
    ],
)
def test_results_scale_with_the_signal_down_to_silence(dtype, scale, call):
    signal = noise(1000, dtype)
    assert_allclose(call(signal * scale) / scale, call(signal), atol=1e-5)
    assert not call(signal * 0).any()


def test_integer_and_read_only_arrays_work():
    signal = (noise(100) * 1000).astype(np.int16)
    signal.flags.writeable = False
    assert_array_equal(envelope(signal), envelope(signal.astype(float)))


@pytest.mark.parametrize(
    "band", [(-1, 10), (30, 20), (10, 4001), (np.nan, 9), (1, 2, 3), 5, "12", (101, 102)]
)
def test_a_bad_band_is_refused(band):
    with pytest.raises(ValueError, match="band"):
        envelope_spectrum(noise(100), RATE, band)


@pytest.mark.parametrize("signal", [[], [1, np.nan], 3.0, [1j, 2], ["a"]])
def test_a_bad_signal_is_refused(signal):
    with pytest.raises((TypeError, ValueError), match="signal"):
        envelope(signal)


@pytest.mark.parametrize("threads", [3, None])
def test_rows_give_the_same_result_in_any_number_of_threads(threads):
    rows = noise((5, 21, 4000), np.float32)
    assert_array_equal(envelope(rows, threads=threads), envelope(rows, threads=1))
    shared, alone = (envelope_spectrum(rows, RATE, (100, 900), threads=n) for n in (threads, 1))
    assert_array_equal(shared.amplitudes, alone.amplitudes)
    rows[4, 2, 7] = np.inf
    with pytest.raises(ValueError, match=r"index \[4, 2, 7\]"):
        envelope(rows, threads=threads)
