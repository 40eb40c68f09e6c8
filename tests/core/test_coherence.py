import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from reference import coherence as twin
from windcm import _core, spectral_coherence

pytestmark = pytest.mark.usefixtures("isa")
RATE = 25_600
TIME = np.arange(2**16) / RATE
NOISE = np.random.default_rng(0).standard_normal(len(TIME))


def modulated(hertz, depth=0.5):
    """White noise whose power is modulated, so that its coherence is half the `depth`."""
    return NOISE * np.sqrt(1 + depth * np.cos(2 * np.pi * hertz * TIME))


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@given(
    window=st.integers(8, 300),
    spare=st.integers(0, 1500),
    highest=st.floats(1, 500),
    seed=st.integers(0, 2**16),
)
def test_coherence_equals_its_twin(dtype, window, spare, highest, seed):
    signal = np.random.default_rng(seed).normal(3, 1, 2 * window + spare).cumsum() % 7
    found = spectral_coherence(signal.astype(dtype), 1000, highest, window)
    assert found.coherence.dtype == dtype
    # The twin sums the window's response; windcm has it from a formula for long windows.
    expected = twin.spectral_coherence(signal, 1000, highest, window)
    for ours, theirs in zip(found, expected, strict=True):
        assert_allclose(ours, theirs, atol=2e-5, rtol=1e-4 + 1 / window**3)


@pytest.mark.parametrize("hertz", [12.5, 150, 387.5])
def test_modulated_noise_has_the_coherence_of_theory(hertz):
    _, cyclic, coherence = spectral_coherence(modulated(hertz), RATE)
    enhanced = coherence[8:].mean(axis=0)
    assert cyclic[enhanced.argmax()] == pytest.approx(hertz)
    assert enhanced.max() == pytest.approx(0.25, abs=0.015)


def test_a_faint_modulated_band_is_found_beside_a_loud_steady_one():
    hertz = np.fft.rfftfreq(len(TIME), 1 / RATE)
    faint = np.fft.rfft(modulated(100, 1)) * (abs(hertz - 9000) < 1000)
    loud = 100 * np.fft.rfft(NOISE[::-1]) * (hertz < 5000)
    frequencies, cyclic, coherence = spectral_coherence(
        np.fft.irfft(faint + loud) + 0.1 * np.roll(NOISE, 999), RATE
    )
    line = coherence[:, abs(cyclic - 100).argmin()]
    assert line[abs(frequencies - 9000) < 800].min() > 0.4
    assert line[abs(frequencies - 9000) > 1500].max() < 0.15


@pytest.mark.parametrize("hertz", [500, 600, 900])
def test_a_faster_modulation_does_not_alias(hertz):
    enhanced = spectral_coherence(modulated(hertz, 1), RATE).coherence.mean(axis=0)
    assert enhanced.max() < 1.5 * np.median(enhanced)


@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_the_signals_scale_does_not_matter(scale):
    signal = modulated(50)[:4000]
    scaled = spectral_coherence((scale * signal).astype(np.float32), RATE)
    assert_allclose(scaled.coherence, spectral_coherence(signal, RATE).coherence, atol=1e-5)


@pytest.mark.parametrize("level", [0, 0.1])
def test_a_constant_has_no_coherence(level):
    assert spectral_coherence(np.full(3000, level), RATE).coherence.max() < 1e-6


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"signal": NOISE[:511]}, "two windows"),
        ({"signal": np.append(NOISE, np.nan)}, "NaN"),
        ({"max_cyclic_hz": RATE}, "half the rate"),
        ({"window": 4}, "at least 8"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        spectral_coherence(**{"signal": NOISE, "rate": RATE} | changes)


@pytest.mark.parametrize(("samples", "hop", "cyclic"), [(15, 2, 1), (32, 0, 1), (32, 2, 10)])
def test_sizes_that_do_not_fit_are_refused(samples, hop, cyclic):
    with pytest.raises(ValueError, match=r"ascend|too many"):
        _core.kernels.spectral_coherence(
            NOISE[:samples], np.empty((9, cyclic)), 16, hop, 1, np.ones(cyclic)
        )
