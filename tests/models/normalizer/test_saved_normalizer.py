"""A file of format 1, fitted on a known straight line, still loads and predicts that line."""

from pathlib import Path

import pytest

from windcm import ConditionNormalizer

SAVED = Path(__file__).parent / "saved"


def test_a_normalizer_of_3x_with_noise_of_a_tenth():
    mean, std = ConditionNormalizer.load(SAVED / "normalizer-1.npz").predict([0.5], return_std=True)
    assert (mean[0], std[0]) == pytest.approx((1.5, 0.1), abs=0.03)
