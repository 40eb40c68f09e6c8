from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from reference import reservoir as twin
from windcm.models.echo_state.reservoir_weights import ReservoirSettings, draw_reservoir

pytestmark = pytest.mark.usefixtures("isa")
both_precisions = pytest.mark.parametrize("dtype", [np.float32, np.float64])


def run(reservoir, inputs, readout, targets=None, state=None):
    states = np.empty((len(inputs), reservoir.settings.n_units), inputs.dtype)
    outputs = np.empty((len(inputs), len(readout)), inputs.dtype)
    state = state or reservoir.at_rest(len(readout))
    settled, state = reservoir.run(
        inputs, state, targets=targets, readout=readout, states=states, outputs=outputs
    )
    return states, outputs, settled, state


def problem(dtype, n_inputs=2, n_outputs=2, seed=0, **settings):
    """A reservoir, inputs with gaps, a readout, and targets with holes."""
    rng = np.random.default_rng(seed)
    settings = {"n_units": 37, "density": 0.1, "input_scale": 0.5, "washout": 4} | settings
    reservoir = draw_reservoir(ReservoirSettings(**settings), n_inputs, n_outputs, seed)
    inputs, targets = (rng.normal(size=(40, n)).astype(dtype) for n in (n_inputs, n_outputs))
    inputs[rng.random(inputs.shape) < 0.05] = np.nan
    targets[rng.random(targets.shape) < 0.3] = np.nan
    readout = 0.1 * rng.normal(size=(n_outputs, settings["n_units"] + n_inputs + 1))
    return reservoir, inputs, readout, targets


@given(
    dtype=st.sampled_from([np.float32, np.float64]),
    n_units=st.integers(1, 70),
    n_inputs=st.integers(1, 4),
    n_outputs=st.integers(1, 3),
    density=st.sampled_from([0.01, 0.1, 1.0]),
    leak=st.sampled_from([0.3, 1.0]),
    feedback_scale=st.sampled_from([0.0, 0.2]),
    bias_scale=st.sampled_from([0.0, 0.5]),
    forced=st.booleans(),
    seed=st.integers(0, 1000),
)
def test_states_and_outputs_equal_the_twin(dtype, forced, **options):
    reservoir, inputs, readout, targets = problem(dtype, **options)
    arguments = reservoir, inputs, readout, targets if forced else None
    for found, expected in zip(run(*arguments)[:2], twin.run(*arguments), strict=True):
        assert_allclose(found, expected, rtol=0, atol=200 * np.finfo(dtype).eps)


@both_precisions
def test_tanh_is_accurate_to_rounding_at_every_size(dtype):
    sizes = np.concatenate([np.geomspace(1e-6, 1e20, 2000), np.linspace(0.01, 21, 4000)])
    inputs = np.concatenate([sizes, -sizes]).astype(dtype)[:, None]
    reservoir = draw_reservoir(ReservoirSettings(n_units=1), 1, 1, 0)
    bare = replace(reservoir, weights=np.zeros(1), drive=np.ones((1, 1)))
    states = run(bare, inputs, np.zeros((1, 3)))[0]
    assert_allclose(states, np.tanh(inputs.astype(float)), rtol=4 * np.finfo(dtype).eps)
    assert np.abs(states).max() == 1


@both_precisions
@pytest.mark.parametrize("n_parts", [3, 50])
def test_division_between_calls_changes_no_bit(dtype, n_parts):
    reservoir, inputs, readout, targets = problem(dtype, leak=0.7, feedback_scale=0.2)
    parts, state = [], None
    for rows in np.array_split(np.arange(len(inputs)), n_parts):
        *part, state = run(reservoir, inputs[rows], readout, targets[rows], state)
        parts.append(part)
    for i, whole in enumerate(run(reservoir, inputs, readout, targets)[:3]):
        assert_array_equal(np.concatenate([part[i] for part in parts]), whole)


def test_a_gap_unsettles_for_its_own_length_up_to_the_washout():
    reservoir, _, readout, _ = problem(np.float64, n_inputs=1, washout=3)
    steps = ".....x....xxxxx....."
    wanted = "---++--+++--------++"
    inputs = np.array([[np.nan if step == "x" else 1.0] for step in steps])
    assert run(reservoir, inputs, readout)[2].tolist() == [mark == "+" for mark in wanted]


@both_precisions
def test_a_reservoir_left_at_rest_never_holds_subnormals(dtype):
    reservoir, _, readout, _ = problem(dtype, n_inputs=1, spectral_radius=0.5)
    inputs = np.zeros((1200, 1), dtype)
    inputs[0] = 1
    sizes = np.abs(run(reservoir, inputs, readout)[0])
    assert sizes[-1].max() < 1e-12
    assert sizes.min() >= np.finfo(dtype).tiny


@pytest.mark.parametrize(
    ("field", "damage", "message"),
    [
        ("columns", lambda a: a + 1000, "malformed"),
        ("columns", lambda a: -a, "malformed"),
        ("columns", lambda a: a[1:], "malformed"),
        ("row_starts", lambda a: a[:-1], "malformed"),
        ("row_starts", lambda a: 2 * a, "malformed"),
        ("row_starts", lambda a: np.r_[0, a[-2:0:-1], a[-1]], "malformed"),
        ("drive", lambda a: a[:1], "drive must have shape"),
    ],
)
def test_malformed_weights_are_refused(field, damage, message):
    reservoir, inputs, readout, _ = problem(np.float64)
    with pytest.raises(ValueError, match=message):
        run(replace(reservoir, **{field: damage(getattr(reservoir, field))}), inputs, readout)


@pytest.mark.parametrize("name", ["readout", "targets", "states", "outputs"])
def test_arrays_of_the_wrong_shape_are_refused(name):
    reservoir, inputs, _, _ = problem(np.float64)
    with pytest.raises(ValueError, match=f"{name} must have shape"):
        reservoir.run(inputs, reservoir.at_rest(2), **{name: np.zeros((len(inputs), 1))})
