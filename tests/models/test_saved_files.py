"""Files of format 1 still load, and tell apart what they were trained on."""

from pathlib import Path

import numpy as np
import pytest

import windcm
from rig import RATE, damage, signal
from windcm.models.trained.model import read_model

pytest.importorskip("torch")

SAVED = Path(__file__).parent / "saved"


def tones(seed, length, n_each=20):
    """A slow and a fast tone of equal level and random phase, in noise."""
    rng = np.random.default_rng(seed)
    cycles = np.tile([0.05, 0.25], n_each)[:, None] * np.arange(length)
    X = np.sin(2 * np.pi * (cycles + rng.random((2 * n_each, 1))))
    return (X + 0.2 * rng.normal(size=X.shape)).astype(np.float32), ["slow", "fast"] * n_each


@pytest.mark.parametrize("name", ["RNN", "MLP", "WDCNN", "DCNN", "SVM"])
def test_a_baseline_tells_unseen_tones_apart(name):
    model = getattr(windcm, f"{name}Classifier").load(SAVED / f"{name.lower()}-1.npz")
    assert model.score(*tones(1, model.segment_length_)) > 0.9


@pytest.mark.parametrize("size", [0, 1.0])
def test_a_model_of_the_failing_fleet_hears_an_outer_race(size):
    model = read_model((SAVED / "trained-model-1.npz").read_bytes(), "saved")
    inputs = model.inputs.read(signal(99, damages=damage("outer race", size)), RATE, None)
    assert model.probabilities([0], [inputs])["bearing"] == pytest.approx(size, abs=0.3)
    assert (model.rate, model.turbines) == (RATE, ("A1", "A2", "B1"))
