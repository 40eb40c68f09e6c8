import numpy as np
import pytest

from windcm.vibration.envelope import kurtogram

RATE = 20000
TIME = np.arange(40001) / RATE
NOISE = np.random.default_rng(0).normal(size=len(TIME))


@pytest.mark.parametrize("resonance", [2500, 5000, 7300])
@pytest.mark.parametrize("scale", [1e-15, 1e15])
def test_the_best_band_holds_the_resonance_and_not_the_louder_tone(resonance, scale):
    since = TIME % (1 / 23.7)
    impacts = 4 * np.exp(-600 * since) * np.sin(2 * np.pi * resonance * since)
    signal = scale * (impacts + NOISE + 300 * np.sin(2 * np.pi * 811.3 * TIME))
    result = kurtogram(signal.astype(np.float32), RATE)
    lo, hi = result.band
    assert lo < resonance < hi <= lo + 2500
    assert result.kurtosis.dtype == np.float32


def test_noise_has_kurtosis_zero_and_a_tone_minus_one():
    result = kurtogram(NOISE + 100 * np.sin(2 * np.pi * 811.3 * TIME), RATE)
    lo, hi = result.bands.T
    assert result.kurtosis[lo > 1000].mean() == pytest.approx(0, abs=0.05)
    np.testing.assert_allclose(result.kurtosis[(lo < 700) & (hi > 900)], -1, atol=0.05)


def test_noise_that_is_on_a_quarter_of_the_time_has_kurtosis_six():
    # For noise that is on for a share p of the time, the spectral kurtosis is 2/p - 2.
    result = kurtogram(NOISE * (np.abs(TIME - 1) < 0.94 / 4), RATE)
    assert result.kurtosis[0] == pytest.approx(6, rel=0.05)


def test_short_and_flat_signals_are_named():
    with pytest.raises(ValueError, match="at least 256"):
        kurtogram(NOISE[:100], RATE)
    with pytest.raises(ValueError, match="flat"):
        kurtogram(np.ones(1000), RATE)
