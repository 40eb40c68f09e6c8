"""A file of format 1 still loads, and recognizes the fault that it was trained on."""

from pathlib import Path

import pytest

from rig import RATE, damage, signal
from windcm.models.trained.model import read_model

pytest.importorskip("torch")

SAVED = Path(__file__).parent / "saved"


@pytest.mark.parametrize("size", [0, 1.0])
def test_a_model_of_the_failing_fleet_hears_an_outer_race(size):
    model = read_model((SAVED / "trained-model-1.npz").read_bytes(), "saved")
    inputs = model.inputs.read(signal(99, damages=damage("outer race", size)), RATE, None)
    assert model.probabilities([0], [inputs])["bearing"] == pytest.approx(size, abs=0.3)
    assert (model.rate, model.turbines) == (RATE, ("A1", "A2", "B1"))
