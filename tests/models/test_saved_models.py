"""Files of format 1, fitted on known lines, still load and predict those."""

from pathlib import Path

import numpy as np
import pytest

from windcm import ConditionNormalizer, TemperatureModel

SAVED = Path(__file__).parent / "saved"


def test_a_normalizer_of_3x_with_noise_of_a_tenth():
    mean, std = ConditionNormalizer.load(SAVED / "normalizer-1.npz").predict([0.5], return_std=True)
    assert (mean[0], std[0]) == pytest.approx((1.5, 0.1), abs=0.03)


def test_a_temperature_model_of_40_plus_twice_its_first_input():
    model = TemperatureModel.load(SAVED / "temperature-1.npz")
    assert model.predict(np.ones((30, 2)))[-1] == pytest.approx(42, abs=0.05)
