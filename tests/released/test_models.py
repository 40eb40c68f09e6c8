"""Every kind of model that a release saved still loads, and predicts what it predicted then."""

import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose

from released.write_models import CASES, MODELS, predictions


@pytest.fixture(scope="module", params=["models-1.zip"])
def release(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    shutil.unpack_archive(MODELS / request.param, folder)
    return folder


@pytest.mark.parametrize("name", CASES)
def test_a_released_model_predicts_the_same(release, name):
    if CASES[name].needs_torch:
        pytest.importorskip("torch")
    # Networks compute in single precision, and another CPU rounds differently.
    tolerance = 1e-4 if CASES[name].needs_torch else 1e-7
    expected = np.load(release / f"{name}.npy")
    assert np.isfinite(expected).any()
    assert_allclose(predictions(name, release / f"{name}.model"), expected, tolerance, tolerance)
