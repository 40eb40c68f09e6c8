import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from windcm.dictionary.atoms import Dictionary
from windcm.dictionary.coding import encode

SIGNAL = np.random.default_rng(1).standard_normal(1000)
ATOMS = Dictionary.random(rate=1000)


def test_default_is_an_event_for_every_ten_samples():
    assert len(encode(SIGNAL, ATOMS).atom) == 100


def test_plain_atoms_are_normalized():
    code = encode([0, 0, 6, 8, 0], [[3, 4], [1, -1, 1]], 1)
    assert (code.atom[0], code.position[0]) == (0, 2)
    assert_allclose(code.amplitude, [10])


@pytest.mark.parametrize(
    "signal",
    [
        SIGNAL[::-3],
        np.frombuffer(SIGNAL.tobytes()),
        np.frombuffer(b"." + SIGNAL.tobytes(), offset=1),
        (SIGNAL * 100).astype(np.int16),
        SIGNAL.astype(">f8"),
    ],
    ids=["strided", "read-only", "unaligned", "integer", "big-endian"],
)
def test_any_layout_gives_the_same_code_and_is_left_alone(signal):
    plain = np.array(signal, float)
    assert_array_equal(encode(signal, ATOMS).residual, encode(plain.copy(), ATOMS).residual)
    assert_array_equal(signal, plain)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"signal": []}, "empty"),
        ({"signal": SIGNAL[:69]}, "shorter than the longest atom"),
        ({"signal": np.append(SIGNAL, np.nan)}, r"NaN.* index \[1000\]"),
        ({"signal": SIGNAL.reshape(2, 2, -1)}, "one axis"),
        ({"signal": [SIGNAL, np.append(SIGNAL, np.inf)]}, r"segment 1 .* index \[1000\]"),
        ({"signal": [SIGNAL, SIGNAL[:69]]}, "segment 1 has 69 samples"),
        ({"threads": 0}, "threads must be at least 1"),
        ({"signal": SIGNAL * 1j}, "real numbers"),
        ({"atoms": np.ones((1000, 200))}, "too much memory"),
        ({"n_events": 1001}, "at most the 1000 samples"),
        ({"n_events": -1}, "at least 0"),
        ({"n_events": 2.5}, "whole number"),
        ({"method": "lasso"}, '"mp" or "omp"'),
        ({"target_fidelity": np.nan}, "target_fidelity"),
        ({"rate": 2000}, "1000 Hz, got 2000 Hz"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        encode(**{"signal": SIGNAL, "atoms": ATOMS, **arguments})


@pytest.mark.parametrize("threads", [1, 3, None])
@pytest.mark.parametrize("ragged", [False, True])
def test_a_batch_is_coded_as_each_segment_alone_in_any_number_of_threads(threads, ragged):
    rows = np.random.default_rng(0).standard_normal((7, 8000), np.float32)
    segments = [row[100 * i :] for i, row in enumerate(rows)] if ragged else rows
    dictionary = Dictionary.random()
    for segment, code in zip(segments, encode(segments, dictionary, threads=threads), strict=True):
        np.testing.assert_equal(vars(code), vars(encode(segment, dictionary)))
