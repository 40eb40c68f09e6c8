import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import Ridge

from reference import reservoir as twin
from windcm._base import archive
from windcm.models.echo_state.reservoir import EchoStateModel, fit_echo_state
from windcm.models.echo_state.reservoir_weights import (
    ReservoirSettings,
    ReservoirState,
    draw_reservoir,
)

SMALL = {"n_units": 30, "density": 0.1, "washout": 20}


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def stored(item):
    data = archive.pack("item", 1, item.to_content())
    return type(item).from_content(archive.unpack(data, "item", 1, "memory"))


def test_default_weights_are_as_published():
    reservoir = draw_reservoir(ReservoirSettings(), 1, 1, seed=0)
    matrix = twin.recurrent_weights(reservoir).toarray()
    assert np.count_nonzero(matrix) == 0.01 * 300**2
    assert np.abs(np.linalg.eigvals(matrix)).max() == pytest.approx(0.9)
    assert 0.0098 < np.abs(reservoir.drive).max() <= 0.01


@pytest.mark.parametrize("n_units", [1, 2, 10, 50])
def test_a_reservoir_too_sparse_for_a_loop_still_gets_its_radius(n_units):
    for seed in range(10):
        reservoir = draw_reservoir(ReservoirSettings(n_units=n_units), 1, 1, seed)
        matrix = twin.recurrent_weights(reservoir).toarray()
        assert np.abs(np.linalg.eigvals(matrix)).max() == pytest.approx(0.9)


@pytest.mark.parametrize("feedback_scale", [0, 0.2])
def test_readout_is_the_ridge_regression_on_each_outputs_known_rows(feedback_scale):
    # Longer than a chunk; shorter than the washout; and between.
    series = [(3 + 2 * noise(n, 2, seed=n), 5 * noise(n, 3, seed=n + 1)) for n in (1300, 7, 200)]
    if not feedback_scale:
        series[0][1][::3, 0] = series[2][1][50:90, 1] = np.nan
    settings = ReservoirSettings(**SMALL, input_scale=0.5, ridge=0.1, feedback_scale=feedback_scale)
    model, _ = fit_echo_state(series, settings)

    all_x, all_y = map(np.concatenate, zip(*series, strict=True))
    features, targets = [], []
    for x, y in series:
        u = (x - all_x.mean(axis=0)) / all_x.std(axis=0)
        wanted = (y - np.nanmean(all_y, axis=0)) / np.nanstd(all_y, axis=0)
        states, _ = twin.run(model.reservoir, u, model.readout, wanted)
        features.append(np.c_[states, u][20:])
        targets.append(wanted[20:])
    for weights, target in zip(model.readout, np.concatenate(targets).T, strict=True):
        known = ~np.isnan(target)
        peer = Ridge(alpha=0.1).fit(np.concatenate(features)[known], target[known])
        assert_allclose(weights, np.r_[peer.coef_, peer.intercept_], atol=1e-8)


def test_steps_just_after_a_gap_are_not_fitted_on():
    x = noise(600)
    y = np.roll(x, 1)
    x[200:210] = x[400] = np.nan
    model, _ = fit_echo_state([(x, y)], ReservoirSettings(**SMALL, ridge=1e-10))
    values, settled, _ = model.predict(x)
    assert_array_equal(np.isnan(values[:, 0]), np.isnan(x))
    assert np.median(np.abs(values[:, 0] - y)[settled]) < 0.01


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_any_division_through_storage_changes_no_bit(dtype):
    x, y = noise(300, 2).astype(dtype), noise(300, 2, seed=1)
    x[100:104, 0] = y[::5] = np.nan
    model, _ = fit_echo_state([(x, y)], ReservoirSettings(**SMALL, feedback_scale=0.01, leak=0.8))
    runs, state = [], None
    for rows in np.split(np.arange(300), [1, 1, 10, 102, 105, 299]):
        runs.append(stored(model).predict(x[rows], state, y[rows]))
        state = stored(runs[-1].state)
    whole = model.predict(x, targets=y)
    assert_array_equal(np.concatenate([run.values for run in runs]), whole.values)
    assert_array_equal(np.concatenate([run.settled for run in runs]), whole.settled)


def test_memory_of_a_fit_does_not_grow_with_the_series():
    peaks = []
    for n_steps in (40_000, 160_000):
        x = noise(n_steps)
        tracemalloc.start()
        fit_echo_state([(x, x)], ReservoirSettings(n_units=16))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_predictions_follow_the_unit(unit):
    x, settings = noise(300), ReservoirSettings(**SMALL)
    plain, _ = fit_echo_state([(x, np.roll(x, 1))], settings)
    scaled, _ = fit_echo_state([(unit * x, unit * np.roll(x, 1))], settings)
    assert_allclose(scaled.predict(unit * x).values / unit, plain.predict(x).values, atol=1e-6)


def test_constant_and_repeated_columns_do_no_harm():
    x = noise(300)
    inputs, targets = np.c_[x, x, np.full(300, 0.1), 0 * x], np.c_[2 * x, np.full(300, 0.7)]
    model, _ = fit_echo_state([(inputs, targets)], ReservoirSettings(**SMALL, ridge=1e-300))
    assert_allclose(model.predict(inputs).values, targets, atol=1e-6)


def test_a_wild_input_is_forgotten():
    x = noise(600).astype(np.float32)
    model, _ = fit_echo_state([(x, np.roll(x, 1))], ReservoirSettings(**SMALL))
    wild = np.r_[np.finfo(np.float32).max, x[1:]]
    assert_allclose(model.predict(wild).values[400:], model.predict(x).values[400:], atol=1e-3)


def test_damaged_content_and_a_foreign_state_are_refused():
    model, state = fit_echo_state([(noise(99), noise(99))], ReservoirSettings(**SMALL))
    for damage in ({"readout": model.readout[:, 1:]}, {"readout": np.nan * model.readout}):
        with pytest.raises(ValueError, match="damaged"):
            EchoStateModel.from_content(model.to_content() | damage)
    with pytest.raises(ValueError, match="damaged"):
        ReservoirState.from_content(state.to_content() | {"unsettled": -1})
    with pytest.raises(ValueError, match="a network with 5 units"):
        model.predict([1.0], ReservoirState(np.zeros(5), np.zeros(1), 0))


def test_the_cores_load_nothing_heavier_than_numpy():
    code = (
        "import sys, windcm.models.echo_state.reservoir, windcm.models.echo_state.moving_limits;"
        "assert not {'sklearn', 'scipy', 'pandas'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
