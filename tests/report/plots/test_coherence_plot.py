import numpy as np
import pytest

from windcm import plot_coherence, spectral_coherence


def test_a_narrow_line_survives_the_thinning_of_the_map():
    time = np.arange(2**16) / 8192
    noise = np.random.default_rng(0).standard_normal(len(time))
    found = spectral_coherence(noise * (1 + 0.5 * np.cos(2 * np.pi * 87.3 * time)), 8192)
    shown = plot_coherence(found).data[0]
    assert len(shown.x) <= 400 < len(found.cyclic_frequencies)
    assert shown.z.max() == found.coherence.max()
    assert shown.x[shown.z.mean(axis=0).argmax()] == pytest.approx(87.3, abs=0.7)
