"""A file of format 1, fitted on a known straight line, still loads and predicts that line."""

from pathlib import Path

import numpy as np
import pytest

from windcm import TemperatureModel

SAVED = Path(__file__).parent / "saved"


def test_a_temperature_model_of_40_plus_twice_its_first_input():
    model = TemperatureModel.load(SAVED / "temperature-1.npz")
    assert model.predict(np.ones((30, 2)))[-1] == pytest.approx(42, abs=0.05)
