from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from reference import update as twin
from reference.pursuit import synthesize
from windcm.dictionary.atoms import Dictionary
from windcm.dictionary.coding import encode
from windcm.dictionary.update import update_atoms

pytestmark = pytest.mark.usefixtures("isa")
NOISE = np.random.default_rng(0).standard_normal(1000)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@given(
    lengths=st.lists(st.integers(1, 120), min_size=1, max_size=9),
    padding=st.tuples(st.sampled_from([0, 10]), st.sampled_from([0, 10])),
    learning_rate=st.sampled_from([1e-6, 1e-3, 1.0]),
    cap=st.integers(1, 160),
    seed=st.integers(1, 2**16),
)
def test_update_equals_its_twin(dtype, lengths, padding, learning_rate, cap, seed):
    rng = np.random.default_rng(seed)
    dictionary = Dictionary([np.pad(rng.standard_normal(n), padding) for n in lengths])
    code = encode(NOISE.astype(dtype), dictionary)
    updated = update_atoms(dictionary, code, learning_rate, max_atom_length=cap)
    expected = twin.update_atoms(dictionary.atoms, code, learning_rate, cap)
    assert updated.lengths == tuple(map(len, expected))
    assert_allclose(updated.samples, np.concatenate(expected), atol=100 * np.finfo(dtype).eps)


def test_a_step_lowers_the_error_of_the_same_events():
    dictionary = Dictionary.random()
    code = encode(NOISE, dictionary)
    model = synthesize(code, update_atoms(dictionary, code, 1e-4).atoms, NOISE.size)
    assert np.linalg.norm(NOISE - model) < np.linalg.norm(code.residual)


@pytest.mark.parametrize(
    ("head", "tail", "cap", "zeros"),
    [
        # The atom's RMS is near sqrt(1/2), so an end grows above 0.071.
        (0.069, 0.069, 512, (0, 0)),
        (0.073, 0.069, 512, (10, 0)),
        (0.069, 0.073, 512, (0, 10)),
        (0.2, 0.3, 60, (10, 10)),
        (0.2, 0.3, 59, (0, 10)),
        (0.3, 0.2, 50, (10, 0)),
        (0.3, 0.2, 49, (0, 0)),
    ],
)
def test_an_end_grows_when_it_is_loud_and_there_is_room(head, tail, cap, zeros):
    dictionary = Dictionary([np.repeat([head, 1, 1, tail], 10)])
    updated = update_atoms(dictionary, encode(NOISE, dictionary), 1e-15, max_atom_length=cap)
    assert_allclose(updated[0], np.pad(dictionary[0], zeros), atol=1e-9)


@pytest.mark.parametrize("scale", [2.0**-100, 2.0**100])
def test_update_does_not_depend_on_scale(scale):
    dictionary, signal = Dictionary.random(), NOISE.astype(np.float32)
    plain, scaled = (
        update_atoms(dictionary, encode(signal * s, dictionary), 1e-3) for s in (1, scale)
    )
    assert scaled == plain != dictionary


def test_a_perfect_fit_teaches_nothing():
    dictionary = Dictionary([np.pad(np.ones(4), 10)])
    code = encode(np.pad(dictionary[0], 30), dictionary)
    assert update_atoms(dictionary, code) == dictionary


@pytest.mark.parametrize(
    "change",
    [{"atom": [8]}, {"atom": [-1]}, {"position": [931]}, {"position": [-1]}, {"atom": [0, 0]}],
)
def test_events_that_do_not_fit_the_dictionary_are_refused(change):
    dictionary = Dictionary.random()
    with pytest.raises(ValueError, match="atom"):
        update_atoms(dictionary, replace(encode(NOISE, dictionary, 1), **change))
