import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from reference import distance as twin
from windcm.dictionary.atoms import Dictionary
from windcm.dictionary.distance import adaptation_rate, dictionary_distance, pair_atoms

pytestmark = pytest.mark.usefixtures("isa")
lengths = st.lists(st.integers(2, 400), min_size=1, max_size=11)


def turned(degrees):
    return Dictionary([[np.cos(np.radians(degrees)), np.sin(np.radians(degrees))]])


@pytest.mark.parametrize("degrees", [25, 0.01])
def test_distance_is_the_angle(degrees):
    assert dictionary_distance(turned(0), turned(degrees)) == pytest.approx(degrees)


def test_a_smooth_atom_is_aligned_although_float32_cannot_tell_its_shifts_apart():
    atom = np.hanning(20_000)
    assert pair_atoms([np.pad(atom, (3, 0))], [atom]) == [(0, 0, 3, 1, 0)]


@given(lengths, lengths)
def test_distance_follows_its_definition(first_lengths, second_lengths):
    rng = np.random.default_rng(0)
    first, second = (
        Dictionary([rng.standard_normal(n) for n in each])
        for each in (first_lengths, second_lengths)
    )
    expected = twin.dictionary_distance(first, second)
    assert dictionary_distance(first, second) == pytest.approx(expected)
    assert dictionary_distance(second, first) == pytest.approx(expected)


def test_order_sign_and_shift_cost_nothing_and_pairing_recovers_them():
    first = Dictionary.random(3)
    second = [-np.pad(first[2], (25, 0)), first[0][7:], 3 * first[1]]
    assert dictionary_distance(first, second) == 0
    assert pair_atoms(first, second) == [(0, 1, 7, 1, 0), (1, 2, 0, 1, 0), (2, 0, -25, -1, 0)]


def test_pairing_uses_no_atom_twice():
    pairs = pair_atoms([*turned(10), *turned(14)], [*turned(30), *turned(11)])
    assert_allclose([(pair.second, pair.degrees) for pair in pairs], [(1, 1), (0, 16)])


def test_adaptation_rate_looks_back_by_the_lag():
    history = [turned(degrees) for degrees in (0, 1, 3, 7)]
    assert_allclose(adaptation_rate(history, lag=2), [np.nan, np.nan, 3, 6])
    assert_allclose(adaptation_rate(history, lag=9), [np.nan] * 4)


def test_dictionaries_of_different_rates_are_not_compared():
    with pytest.raises(ValueError, match="rate"):
        dictionary_distance(Dictionary.random(rate=1), Dictionary.random(rate=2))
