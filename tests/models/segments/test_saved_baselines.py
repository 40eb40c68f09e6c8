"""Files of format 1 still load, and tell apart what they were trained on."""

from pathlib import Path

import numpy as np
import pytest

import windcm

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
