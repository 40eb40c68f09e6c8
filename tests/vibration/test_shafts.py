import numpy as np
import pytest
from scipy.stats import kurtosis

import windcm
from windcm.vibration.rotation import Rotation
from windcm.vibration.shafts import ShaftSpectrum, shaft_values

RATE, SECONDS = 8192, 8
TIME = np.arange(RATE * SECONDS) / RATE
TURNS = 29 * TIME + 0.15 * TIME**2  # The shaft speeds up by 8 %.
PULSES = np.interp(np.arange(0, TURNS[-1], 0.25), TURNS, TIME)
ROTATION = Rotation.from_pulses(PULSES, 4, SECONDS)
NOISE = 1e-3 * np.random.default_rng(0).normal(size=len(TIME))


def tones(orders, amplitude=1.0):
    return amplitude * np.cos(2 * np.pi * np.outer(orders, TURNS) + np.c_[orders] ** 2).sum(axis=0)


def values(signal, shaft, mesh=24.0):
    spectrum = ShaftSpectrum(signal + NOISE, RATE, ROTATION, 3.6 * mesh)
    return shaft_values(spectrum, shaft, [mesh], [1, 1 / 3, mesh])


def test_each_shaft_gets_only_the_harmonics_that_are_its_own():
    slow = np.array([k / 3 for k in range(1, 11) if k % 3])
    signal = tones(np.arange(1.0, 11), 10) + tones(slow, 0.1)
    assert values(signal, 1).harmonics.level == pytest.approx(20, abs=0.4)
    assert values(signal, 1 / 3).harmonics.level == pytest.approx(-20, abs=0.4)
    assert values(tones(np.arange(1.0, 11)), 1 / 3).harmonics.level < -90


def test_sidebands_are_those_of_the_shaft_that_modulates_the_mesh():
    sidebands = np.add.outer([24, 48, 72], np.array([-2, -1, 1, 2]) / 3).ravel()
    signal = tones([24.0, 48.0, 72.0], 5) + tones(sidebands, 0.1)
    assert values(signal, 1 / 3).sidebands[0].level == pytest.approx(-20, abs=0.5)
    assert values(signal, 1).sidebands[0].level < -60


def test_fm4_is_the_kurtosis_of_the_averages_difference_signal():
    crack = np.exp(-((((TURNS % 1) - 0.4) * 24) ** 2))
    signal = (1 + 2 * crack) * np.cos(2 * np.pi * 24 * TURNS)
    average = windcm.synchronous_average(
        signal, RATE, pulse_times=PULSES, pulses_per_rev=4, teeth=24
    )
    assert values(signal, 1).fm4 == pytest.approx(
        kurtosis(average.difference, fisher=False), rel=0.05
    )
    assert values(np.random.default_rng(1).normal(size=len(TIME)), 1).fm4 == pytest.approx(3, abs=1)


def test_a_shaft_that_hardly_turns_in_the_recording_gives_nothing():
    assert np.isnan(values(NOISE, 0.01).harmonics.level)
