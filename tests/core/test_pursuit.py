from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from reference import pursuit as twin
from windcm.dictionary.coding import encode

pytestmark = pytest.mark.usefixtures("isa")
both_methods = pytest.mark.parametrize("method", ["mp", "omp"])
both_dtypes = pytest.mark.parametrize("dtype", [np.float32, np.float64])


def problem(n, lengths, seed=0, dtype=np.float64):
    rng = np.random.default_rng(seed)
    atoms = twin.unit([rng.standard_normal(length) for length in lengths])
    return rng.standard_normal(n).astype(dtype), atoms


@st.composite
def problems(draw, shortest=2):
    """Atoms on both sides of the change to an FFT, in signals from one atom's length up."""
    longest = draw(st.sampled_from([12, 45, 90, 300]))
    lengths = draw(st.lists(st.integers(shortest, longest), min_size=1, max_size=19))
    n = max(lengths) + draw(st.integers(0 if shortest > 1 else 1, 1500))
    # Few enough events that something is left to code.
    n_events = draw(st.integers(1, max(1, (n - max(lengths)) // 8)))
    return *problem(n, lengths, draw(st.integers(0, 2**16))), n_events


def assert_same_code(code, expected, tolerance):
    assert_array_equal(code.atom, expected.atom)
    assert_array_equal(code.position, expected.position)
    assert_allclose(code.amplitude, expected.amplitude, rtol=0, atol=tolerance)
    assert_allclose(code.residual, expected.residual, rtol=0, atol=tolerance)


@given(problems())
def test_mp_picks_the_same_events_as_its_twin(case):
    assert_same_code(encode(*case), twin.matching_pursuit(*case), 1e-11)


@given(problems(shortest=6))
def test_omp_picks_the_same_events_as_its_twin(case):
    assert_same_code(encode(*case, method="omp"), twin.local_omp(*case), 1e-8)


@pytest.mark.parametrize(("n", "length"), [(16384, 70), (16384, 256), (40000, 30)])
def test_mp_agrees_with_its_twin_at_full_size(n, length):
    case = *problem(n, [length] * 8), 1600
    assert_same_code(encode(*case), twin.matching_pursuit(*case), 1e-11)


LONG_SIGNALS = {
    "noise": lambda t, noise: noise,
    "gusts": lambda t, noise: noise * (1 + 0.3 * np.sin(t / 9000)),
    "one burst": lambda t, noise: noise * (1 + 30 * (abs(t - 50_000) < 3000)),
    "half silent": lambda t, noise: noise * (t > 70_000),
    "few spikes": lambda t, noise: t % 30_000 == 0,
    "repeating": lambda t, noise: noise[t % 374],
    # Down a slope each event sets the place of the next, however far the window's end.
    "one slope": lambda t, noise: 1 - t / 1e6,
    "short slopes": lambda t, noise: 1 - t % 1000 / 1e4,
    "a slope in noise": lambda t, noise: np.where(abs(t - 25_000) < 2000, 2 - t / 1e5, noise),
}


@pytest.mark.parametrize(("dtype", "longest"), [(np.float32, 70), (np.float64, 24)])
@pytest.mark.parametrize("kind", LONG_SIGNALS)
def test_a_long_signal_gives_the_same_code_in_windows_as_whole(dtype, longest, kind):
    noise, atoms = problem(140_001, [longest, 9, 20, longest - 1] * 8)
    atoms[0] = np.ones(longest)
    signal = LONG_SIGNALS[kind](np.arange(len(noise)), noise).astype(dtype)
    # With a target, even one out of reach, there are no windows.
    whole = encode(signal, atoms, 6000, target_fidelity=1000)
    assert_same_code(encode(signal, atoms, 6000), whole, 0)


def test_mp_in_windows_agrees_with_its_twin():
    case = *problem(70_000, [30] * 32), 3000
    assert_same_code(encode(*case), twin.matching_pursuit(*case), 1e-11)


@both_dtypes
@given(problems(shortest=1))
def test_each_pick_is_the_best_in_a_fresh_correlation(dtype, case):
    signal, atoms, n_events = case
    code = encode(signal.astype(dtype), atoms, min(n_events, 20))
    assert code.amplitude.dtype == code.residual.dtype == dtype
    residual, tolerance = signal.copy(), 200 * float(np.finfo(dtype).eps)
    for atom, position, amplitude in zip(code.atom, code.position, code.amplitude, strict=True):
        products = [np.correlate(residual, each) for each in atoms]
        assert amplitude == pytest.approx(products[atom][position], abs=tolerance)
        assert abs(amplitude) >= max(np.abs(each).max() for each in products) - tolerance
        residual[position : position + len(atoms[atom])] -= amplitude * atoms[atom]
    assert_allclose(code.residual, residual, atol=tolerance)
    assert code.fidelity == pytest.approx(twin.fidelity(signal, residual), abs=1e-3)


@both_dtypes
@both_methods
@pytest.mark.parametrize("lengths", [(20, 55, 33), (200, 90, 400)])
def test_planted_events_are_found_even_at_the_edges_and_nothing_more(dtype, method, lengths):
    _, atoms = problem(1, lengths)
    planted = twin.Code([0, 2, 1], [2000 - lengths[0], 0, 900], [5.0, -3.0, 2.0], None)
    code = encode(twin.synthesize(planted, atoms, 2000).astype(dtype), atoms, 100, method)
    assert_same_code(code, planted._replace(residual=np.zeros(2000)), 1e-5)


@both_dtypes
@pytest.mark.parametrize("n_events", [50, 151, 300])
def test_residual_is_orthogonal_to_overlapping_events(dtype, n_events):
    signal, atoms = problem(1000, [40, 70, 25], dtype=dtype)
    code = encode(signal, atoms, n_events, "omp")
    ends = code.position + np.array([len(atom) for atom in atoms])[code.atom]
    near = np.flatnonzero((code.position < ends[-1]) & (ends > code.position[-1]))
    products = [code.residual[code.position[i] : ends[i]] @ atoms[code.atom[i]] for i in near]
    assert len(near) > 1
    assert_allclose(products, 0, atol=2000 * np.finfo(dtype).eps)
    assert code.fidelity > encode(signal, atoms, n_events, "mp").fidelity


@both_dtypes
@both_methods
@pytest.mark.parametrize("target", [0.5, 6, 25])
def test_pursuit_stops_at_the_first_event_that_reaches_the_target(dtype, method, target):
    signal, atoms = problem(1200, [8, 12, 10, 16] * 3, dtype=dtype)
    code = encode(signal, atoms, method=method, target_fidelity=target)
    assert twin.fidelity(signal, code.residual) >= target
    assert encode(signal, atoms, len(code.atom) - 1, method).fidelity < target
    assert len(encode(signal, atoms, 9, method, target_fidelity=target).atom) == 9


@both_methods
@pytest.mark.parametrize(
    ("dtype", "scale"),
    [(np.float32, 1e-30), (np.float32, 1e30), (np.float64, 1e-300), (np.float64, 1e300)],
)
def test_events_do_not_depend_on_scale(method, dtype, scale):
    signal, atoms = problem(2000, [30, 50], dtype=dtype)
    plain = encode(signal, atoms, 60, method)
    scaled = encode(signal * dtype(scale), [atom * scale for atom in atoms], 60, method)
    assert_array_equal(scaled.position, plain.position)
    assert_allclose(scaled.amplitude / scale, plain.amplitude, rtol=1e-4)
    assert scaled.fidelity == pytest.approx(plain.fidelity, abs=1e-4)


def test_subnormal_signals_are_coded_and_overflow_is_an_error():
    atoms = [np.ones(16)]
    assert encode(np.full(16, 2.0**-140, np.float32), atoms).amplitude == [2.0**-138]
    with pytest.raises(OverflowError, match="too large"):
        encode(np.full(16, 3e38, np.float32), atoms)


@both_dtypes
@both_methods
def test_silence_has_no_events(dtype, method):
    code = encode(np.zeros(500, dtype), problem(1, [70] * 8)[1], method=method)
    assert (code.atom.size, code.fidelity, code.residual.any()) == (0, 0, False)


@both_dtypes
@both_methods
@pytest.mark.parametrize("kind", ["tone", "constant", "spike"])
@pytest.mark.parametrize("tonal_atoms", [False, True])
def test_singular_neighborhoods_stay_stable(dtype, method, kind, tonal_atoms):
    t = np.arange(1500)
    signal = {"tone": np.sin(0.3 * t), "constant": t >= 0, "spike": t == 700}[kind].astype(dtype)
    atoms = problem(1, [70] * 8)[1]
    if tonal_atoms:
        atoms = [np.sin(0.3 * t[:70] + phase) * np.hanning(70) for phase in (0, 0, 1e-4, 1)]
        atoms = twin.unit([*atoms, np.hanning(70)])
    code = encode(signal, atoms, 300, method)
    assert np.linalg.norm(code.residual) < np.linalg.norm(encode(signal, atoms, 1).residual)
    assert_allclose(twin.synthesize(code, atoms, 1500) + code.residual, signal, atol=1e-3)


def test_omp_keeps_improving_when_a_neighborhood_is_too_large_to_solve_whole():
    signal, atoms = problem(420, [400] * 20, dtype=np.float32)
    fewer, more = (encode(signal, atoms, n_events, "omp") for n_events in (257, 290))
    assert more.fidelity > fewer.fidelity


def test_omp_stays_sound_after_crowded_neighborhoods_have_used_up_its_credit():
    t = np.arange(4000)
    atoms = twin.unit([np.sin(0.3 * t[:70] + 0.4 * i) * np.hanning(70) for i in range(8)])
    spike = (t == 2000).astype(np.float32)
    fewer, more = (encode(spike, atoms, n_events, "omp") for n_events in (300, 400))
    assert_array_equal(more.position[:300], fewer.position)
    assert np.linalg.norm(more.residual) < np.linalg.norm(fewer.residual)
    assert_allclose(twin.synthesize(more, atoms, 4000) + more.residual, spike, atol=1e-4)


def test_omp_solves_large_neighborhoods_as_its_twin_does():
    # Up to 90 events overlap, so both solvers are used.
    case = *problem(400, [200] * 8), 90
    assert_same_code(encode(*case, method="omp"), twin.local_omp(*case), 1e-8)


def test_threads_give_the_same_codes_as_one_after_another():
    cases = [problem(3000 + 500 * seed, [40 * (seed + 1)] * 4, seed) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda case: encode(*case), cases))
    for case, code in zip(cases, together, strict=True):
        assert_same_code(code, encode(*case), 0)
