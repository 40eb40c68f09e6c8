import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

from real_data import require
from reference.pursuit import matching_pursuit
from reference.update import update_atoms
from windcm.dictionary.atoms import Dictionary
from windcm.dictionary.distance import dictionary_distance
from windcm.dictionary.learning import DictionaryLearner
from windcm.dictionary.update import propagate, train

QUICK = {"n_blocks": 10, "learning_rate": 1e-4, "block_length": 1000}


def ringing(frequency):
    return np.exp(-np.arange(40) / 10) * np.sin(2 * np.pi * frequency * np.arange(40))


def machine(frequency, n_segments=4):
    """Random impacts on one resonance, in noise."""
    rng = np.random.default_rng(0)
    shape = n_segments, 2000
    impacts = rng.standard_normal(shape) * (rng.random(shape) < 0.01)
    rings = [np.convolve(row, ringing(frequency), "same") for row in impacts]
    return rings + 0.02 * rng.standard_normal(shape)


SEGMENTS = machine(0.1)


def test_propagation_standardizes_codes_and_updates():
    start, segment = Dictionary.random(rate=10), 7 * SEGMENTS[0] + 100
    updated, code = propagate(start, segment, 1e-4)
    expected = matching_pursuit((segment - segment.mean()) / segment.std(), start.atoms, 200)
    assert_allclose(code.residual, expected.residual, atol=1e-10)
    atoms = update_atoms(start.atoms, expected, 1e-4)
    assert_allclose(updated.samples, np.concatenate(atoms), atol=1e-10)
    assert updated.rate == 10


@pytest.mark.parametrize(
    ("dtype", "scale"), [("f4", 2.0**-100), ("f4", 2.0**100), ("f8", 2.0**900), ("f8", 2.0**-900)]
)
def test_training_does_not_depend_on_scale(dtype, scale):
    segments = SEGMENTS.astype(dtype)
    assert train(segments * scale, **QUICK) == train(segments, **QUICK)


@pytest.mark.parametrize("method", ["mp", "omp"])
def test_training_finds_the_planted_waveform(method):
    settings = {"n_blocks": 300, "learning_rate": 1e-5, "event_density": 0.01}
    learned = train(machine(0.1, 20), n_atoms=1, max_atom_length=90, method=method, **settings)
    assert dictionary_distance([ringing(0.1)], Dictionary.random(1)) > 50
    assert dictionary_distance([ringing(0.1)], learned) < 5


def test_the_seed_decides_the_start_and_the_blocks():
    assert train(SEGMENTS, n_blocks=0, seed=5) == Dictionary.random(random_state=5)
    assert train(SEGMENTS, **QUICK) == train(list(SEGMENTS), **QUICK)
    start = Dictionary.random()
    assert train(SEGMENTS, start=start, seed=1, **QUICK) != train(SEGMENTS, start=start, **QUICK)


@pytest.mark.parametrize(("lengths", "cap", "longest"), [([2000], 120, 120), ([2000, 95], 512, 90)])
def test_atoms_outgrow_neither_the_cap_nor_the_shortest_segment(lengths, cap, longest):
    tones = [np.sin(0.3 * np.arange(n)) for n in lengths]
    learned = train(tones, n_blocks=100, learning_rate=1e-2, max_atom_length=cap)
    assert max(learned.lengths) == longest


def test_the_gate_leaves_quiet_segments_out():
    quiet = 0.01 * machine(0.3) + 50
    learner = DictionaryLearner(min_rms=0.05, **QUICK).fit([*quiet, *SEGMENTS])
    assert learner.dictionary_ == train(SEGMENTS, **QUICK)
    learner.partial_fit(quiet[0])
    assert (learner.distance_, learner.n_segments_seen_) == (0, 0)
    assert np.isnan(learner.fidelity_)
    with pytest.raises(ValueError, match="min_rms"):
        learner.fit(quiet)


def test_silence_can_be_coded_but_not_learned_from():
    flat, start = np.full(500, 0.1), Dictionary([np.ones(20)])
    updated, code = propagate(start, flat)
    assert (updated, code.atom.size) == (start, 0)
    for method in (DictionaryLearner().fit, DictionaryLearner().partial_fit):
        with pytest.raises(ValueError, match="silent"):
            method(flat)


def test_a_borrowed_baseline_fits_worse_and_recovers_unless_frozen():
    own, other = (train(machine(f), n_blocks=100, learning_rate=1e-4) for f in (0.1, 0.35))
    frozen = DictionaryLearner(start=other, learning_rate=0).partial_fit(SEGMENTS)
    assert frozen.dictionary_ == other
    assert frozen.score(SEGMENTS) < DictionaryLearner(start=own, n_blocks=0).fit(SEGMENTS).score(
        SEGMENTS
    )
    following = DictionaryLearner(start=other, learning_rate=1e-4).partial_fit(machine(0.1, 60))
    assert following.score(SEGMENTS) > frozen.score(SEGMENTS) + 1
    assert following.distance_ == dictionary_distance(other, following.dictionary_) > 1


def test_another_rate_is_refused():
    learner = DictionaryLearner(rate=100, **QUICK).fit(SEGMENTS)
    with pytest.raises(ValueError, match="100 Hz, got 200 Hz"):
        learner.partial_fit(SEGMENTS[0], rate=200)
    borrower = DictionaryLearner(start=learner.dictionary_, rate=200, **QUICK)
    with pytest.raises(ValueError, match="100 Hz, got 200 Hz"):
        borrower.fit(SEGMENTS)
    borrower.set_params(start=learner.dictionary_.with_rate(200))
    assert borrower.fit(SEGMENTS).dictionary_.rate == 200


def test_a_failed_partial_fit_changes_nothing():
    learner = DictionaryLearner(**QUICK).fit(SEGMENTS)
    with pytest.raises(ValueError, match="silent"):
        learner.partial_fit([SEGMENTS[0], np.zeros(500)])
    assert learner.dictionary_ == learner.baseline_


@pytest.mark.parametrize("start", [None, Dictionary.random(3, random_state=9)])
def test_copies_go_on_exactly_like_the_original(tmp_path, start):
    learner = DictionaryLearner(start=start, rate=50, random_state=4, **QUICK)
    learner.fit(SEGMENTS).partial_fit(SEGMENTS[0]).save(tmp_path / "learner")
    copies = [
        DictionaryLearner.load(tmp_path / "learner"),
        pickle.loads(pickle.dumps(learner)),
        clone(learner).fit(SEGMENTS).partial_fit(SEGMENTS[0]),
    ]
    learner.partial_fit(SEGMENTS[1])
    for copy in copies:
        assert vars(copy.partial_fit(SEGMENTS[1])) == vars(learner)


def test_a_file_of_format_1_loads():
    learner = DictionaryLearner.load(Path(__file__).parent / "saved" / "learner-1.npz")
    assert learner.dictionary_ == Dictionary([[3, 4], [1, -2, 2]], 12800)
    assert (learner.learning_rate, learner.n_segments_seen_) == (0, 1)


def test_an_unfitted_learner_says_so():
    with pytest.raises(NotFittedError):
        DictionaryLearner().encode(SEGMENTS[0])


@pytest.mark.parametrize(
    "setting",
    [
        {"n_atoms": 0},
        {"atom_length": 20},
        {"learning_rate": -1},
        {"learning_rate": np.nan},
        {"n_blocks": 1.5},
        {"block_length": 69},
        {"method": "ksvd"},
        {"event_density": 2},
        {"max_atom_length": 0},
        {"min_rms": -1},
        {"rate": 0},
    ],
)
def test_a_bad_setting_is_named(setting):
    with pytest.raises((TypeError, ValueError), match=next(iter(setting))):
        DictionaryLearner(**setting).fit(SEGMENTS)


@pytest.mark.parametrize(
    "segments", [[], None, [SEGMENTS[0], SEGMENTS[1, :50]], SEGMENTS[None], SEGMENTS * np.nan]
)
def test_bad_segments_are_named(segments):
    with pytest.raises((TypeError, ValueError), match="segment"):
        train(segments)


def test_fidelity_on_the_healthy_ims_bearing_is_near_that_of_a_numpy_trial():
    with np.load(require("data/vibration/ims-test2/bearing1_all.npz")) as data:
        records = data["milli_g"][:220].astype(np.float32)
    # Fidelity has nearly leveled off after this many blocks.
    learner = DictionaryLearner(rate=20480, n_blocks=1500).fit(records[:200])
    assert learner.score(records[200:, :16384]) == pytest.approx(6.5, abs=0.5)
