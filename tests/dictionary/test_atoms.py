import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from windcm._base import archive
from windcm.dictionary.atoms import Dictionary


def test_the_start_is_eight_gaussian_atoms_between_zeros_from_a_seed():
    atoms = np.array(Dictionary.random(random_state=3).atoms)
    assert ((atoms != 0) == np.repeat([False, True, False], [10, 50, 10])).all()
    assert_allclose(np.linalg.norm(atoms, axis=1), np.ones(8))
    assert (
        Dictionary.random(random_state=3) == Dictionary(atoms) != Dictionary.random(random_state=4)
    )


@given(st.lists(st.integers(1, 5000), min_size=1, max_size=9), st.integers(-300, 300))
def test_atoms_get_unit_norm_and_rebuilding_is_exact(lengths, exponent):
    rng = np.random.default_rng(0)
    dictionary = Dictionary([rng.standard_normal(n) * 10.0**exponent for n in lengths], 50)
    assert_allclose([np.linalg.norm(atom) for atom in dictionary], 1, rtol=1e-13)
    assert Dictionary(dictionary.atoms, 50).samples.tobytes() == dictionary.samples.tobytes()
    assert pickle.loads(pickle.dumps(dictionary)) == dictionary


def test_a_dictionary_cannot_be_changed():
    source = np.array([0.6, 0.8])
    dictionary = Dictionary([source])
    source[0] = 5
    assert dictionary[0][0] == 0.6
    with pytest.raises(ValueError, match="read-only"):
        dictionary.atoms[0][0] = 1
    with pytest.raises(AttributeError):
        dictionary.rate = 3


def test_center_frequency_is_the_mean_of_the_power_spectrum():
    burst = np.hanning(200) * np.sin(2 * np.pi * 0.1 * np.arange(200))
    assert_allclose(Dictionary([burst, [1]], 1000).center_frequencies, [100, 250], rtol=1e-4)
    dictionary = Dictionary.random()
    power = abs(np.fft.rfft(dictionary.atoms, 2**16)) ** 2
    expected = power @ np.fft.rfftfreq(2**16) / power.sum(axis=1)
    assert_allclose(dictionary.center_frequencies, expected, rtol=1e-3)


def test_another_rate_is_refused_until_it_is_accepted():
    dictionary = Dictionary.random(rate=97656.25)
    dictionary.check_rate(97656)
    with pytest.raises(ValueError, match="with_rate"):
        dictionary.check_rate(48828)
    dictionary.with_rate(48828).check_rate(48828)
    dictionary.with_rate(None).check_rate(48828)


def test_saving_and_loading_is_exact(tmp_path):
    dictionary = Dictionary([np.arange(5), np.sin(np.arange(90))], 12800)
    dictionary.save(tmp_path / "atoms")
    assert Dictionary.load(tmp_path / "atoms") == dictionary


def test_a_file_of_format_1_loads():
    loaded = Dictionary.load(Path(__file__).parent / "saved" / "dictionary-1.npz")
    assert loaded == Dictionary([[3, 4], [1, -2, 2]], 12800)


def test_a_damaged_file_is_named(tmp_path):
    archive.save(tmp_path / "bad", "dictionary", 1, {"atoms": [np.zeros(3)], "rate": None})
    with pytest.raises(ValueError, match="bad: the saved dictionary is damaged"):
        Dictionary.load(tmp_path / "bad")


@pytest.mark.parametrize(
    ("atoms", "message"),
    [
        ([], "empty"),
        (None, "list of arrays"),
        (np.ones(5), r"give \[atom\]"),
        ([np.ones(3), np.ones(0)], "atom 1 is empty"),
        ([np.ones(3), np.zeros(3)], "atom 1 is all zeros"),
        ([np.ones(3), np.array([np.inf])], "atom 1 holds NaN"),
        ([np.ones((2, 2))], "one axis"),
        ([np.ones(2) * 1j], "real numbers"),
    ],
)
def test_bad_atoms_are_named(atoms, message):
    with pytest.raises((TypeError, ValueError), match=message):
        Dictionary(atoms)
