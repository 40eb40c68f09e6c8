"""Rhythms in made-up codes, whose rates are known."""

import numpy as np
import pytest

from windcm.dictionary.coding import SparseCode
from windcm.dictionary.rhythm import SAMPLES, Rhythm, cell_rates

SINE = np.sin(np.arange(100)) / 50**0.5
BLOW = np.sin(np.arange(100)) * np.exp(-np.arange(100) / 10) / 2.5**0.5


def rhythm_of(period, size=SAMPLES, tone=0.0):
    """Three atoms with events at random. Atom 1 has more, one in every `period` samples."""
    rng = np.random.default_rng(0)
    beats = np.arange(0, size - 1, period).astype(np.int64)
    atom = np.r_[rng.integers(3, size=size // 10), np.ones_like(beats)]
    position = np.r_[rng.integers(size, size=size // 10), beats]
    noise = rng.standard_normal(size)
    signal = noise + tone * np.sin(2 * np.pi * np.arange(size) / period)
    return Rhythm.of(signal, SparseCode(atom, position, np.ones(len(atom)), noise, 0.0), 3)


@pytest.mark.parametrize("size", [SAMPLES, 9001])
def test_only_the_atom_that_repeats_has_a_line_and_at_its_rate(size):
    rhythm = rhythm_of(23.7, size)
    heights = rhythm.heights()
    row, cell = np.unravel_index(heights.argmax(), heights.shape)
    assert row == 1 and heights[1].max() > 20 and heights[[0, 2, 3]].max() < 13
    assert rhythm.rate(row, cell) == pytest.approx(1 / 23.7, abs=1 / size)


def test_a_known_speed_puts_a_rhythm_back_in_its_place():
    rhythm = rhythm_of(23.7 / 1.25)
    cell = rhythm.heights(1.25)[1].argmax()
    assert cell_rates()[cell] == pytest.approx(1 / 23.7, rel=0.03)
    assert rhythm.rate(1, cell, 1.25) == pytest.approx(1.25 / 23.7, abs=1 / SAMPLES)


def test_a_strong_tone_explains_a_rhythm_and_a_faint_one_does_not():
    strong, faint = (rhythm_of(23.7, tone=tone).without_tones([BLOW] * 3) for tone in (1.0, 0.1))
    assert strong.heights().max() < 15 and faint.heights().max() > 20


def test_an_atom_that_is_a_tone_has_no_rhythm():
    assert rhythm_of(23.7).without_tones([BLOW, SINE, BLOW]).heights().max() < 13
