import numpy as np
import pytest

from windcm.vibration.curves import over_background
from windcm.vibration.envelope import prewhiten


@pytest.mark.parametrize("size", [1000, 1001])
def test_prewhitening_equals_zeroing_the_real_cepstrum(size):
    signal = np.random.default_rng(0).normal(size=size).cumsum()
    lines = np.fft.fft(signal)
    expected = np.fft.ifft(np.exp(1j * np.angle(lines))).real
    expected -= expected.mean()
    np.testing.assert_allclose(prewhiten(signal), expected / expected.std(), atol=1e-9)


@pytest.mark.parametrize("scale", [1e-20, 1e20])
def test_impacts_come_out_from_under_a_gear_tone(scale):
    rng = np.random.default_rng(0)
    impacts = np.sort(rng.choice(4096, 12, replace=False))
    signal = 100 * np.sin(np.arange(4096) * np.pi / 8) + rng.normal(0, 0.03, 4096)
    signal[impacts] += 1
    white = prewhiten((scale * signal).astype(np.float32))
    assert white.dtype == np.float32
    np.testing.assert_array_equal(np.sort(np.argsort(white)[-12:]), impacts)


def test_a_flat_signal_stays_flat():
    assert not prewhiten(np.full(100, 0.1)).any()


def test_a_line_keeps_its_height_over_a_steep_background():
    spectrum = 1 / np.arange(1, 2001.0) ** 2
    spectrum[700] *= 10
    heights = over_background(spectrum, 30)
    assert heights[700] == pytest.approx(10, rel=0.02)
    np.testing.assert_allclose(np.delete(heights, [0, 700]), 1, rtol=0.08)
