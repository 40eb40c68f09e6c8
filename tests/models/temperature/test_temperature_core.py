"""The NumPy-only thermal model that the monitor uses."""

import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import Ridge

from windcm._base import archive
from windcm.models.temperature.lag_windows import WindowEncoder
from windcm.models.temperature.thermal import ThermalModel, fit_thermal

NOISE = 0.1


def heat(inputs):
    """The degrees that each of two inputs adds: the first over three hours, the second at once."""
    return np.c_[np.convolve(inputs[:, 0], [3, 2, 1])[: len(inputs)], 0.5 * inputs[:, 1]]


def history(hours=1500, seed=0):
    rng = np.random.default_rng(seed)
    inputs = rng.uniform([0, 10], [1, 20], (hours, 2))
    return inputs, (40 + heat(inputs).sum(axis=1) + rng.normal(0, NOISE, hours))[:, None]


def rms(errors):
    return np.sqrt(np.mean(errors**2))


@pytest.fixture(scope="module")
def model():
    return fit_thermal(*history())


def test_it_predicts_fresh_data_down_to_the_noise(model):
    inputs, targets = history(seed=1)
    assert rms((targets - model.predict(inputs))[23:]) == pytest.approx(NOISE, rel=0.08)
    assert model.noise[0] == pytest.approx(NOISE, rel=0.08)


def test_on_complete_hours_it_is_ridge_with_a_penalty_that_grows_with_the_lag():
    inputs, targets = history(400)
    targets[:23] = np.nan
    scaled = inputs / inputs.std(axis=0)
    lagged = np.hstack([scaled[23 - lag : 400 - lag] / (1 + lag) for lag in range(24)])
    expected = Ridge(alpha=50).fit(lagged, targets[23:, 0]).predict(lagged)
    assert_allclose(fit_thermal(inputs, targets, penalty=50).predict(inputs)[23:, 0], expected)


def test_a_row_depends_only_on_its_own_window(model):
    inputs, _ = history(200, seed=1)
    inputs[np.random.default_rng(0).random(inputs.shape) < 0.2] = np.nan
    alone = [model.predict(inputs[max(0, hour - 23) : hour + 1])[-1] for hour in range(200)]
    assert np.isfinite(alone).sum() > 100
    assert_array_equal(alone, model.predict(inputs))


def test_only_hours_without_inputs_or_with_little_past_are_unknown(model):
    inputs, _ = history(200)
    inputs[50, 1] = inputs[100:130] = np.nan
    unknown = np.flatnonzero(np.isnan(model.predict(inputs)))
    assert list(unknown) == [*range(5), 50, *range(100, 135)]


def test_gaps_are_interpolated_and_the_oldest_value_is_held():
    ramp = np.arange(24.0)[:, None]
    gappy = ramp.copy()
    gappy[:4] = gappy[10:15] = gappy[22] = np.nan
    encoder = WindowEncoder(*np.array([[0.0], [1], [0], [23]]))
    assert_allclose(encoder.encode(gappy).values[-1, 0, ::-1], ramp[:, 0].clip(min=4))


def test_it_learns_from_a_history_in_which_no_window_is_complete():
    inputs, targets = history(3000)
    inputs[::12] = np.nan
    fresh, measured = history(seed=1)
    assert rms((measured - fit_thermal(inputs, targets).predict(fresh))[23:]) < 1.3 * NOISE


def test_a_past_stop_counts_as_the_lowest_value_learned(model):
    stopped, idle = np.tile([0.5, 15.0], (2, 40, 1))
    stopped[30, 0], idle[30, 0] = -50, history()[0][:, 0].min()
    assert_allclose(model.predict(stopped)[31:], model.predict(idle)[31:])


def test_a_season_warmer_than_any_learned_is_extrapolated(model):
    inputs = np.tile([0.5, 35.0], (30, 1))
    assert model.predict(inputs)[-1, 0] == pytest.approx(40 + heat(inputs)[-1].sum(), abs=0.4)


def test_contributions_are_each_inputs_heat_and_add_up_to_the_prediction(model):
    inputs, _ = history(200, seed=1)
    terms = model.contributions(inputs)[23:, 0]
    assert_allclose(terms[:, :2], heat(inputs)[23:] - [6 * 0.5, 0.5 * 15], atol=0.15)
    inputs[60:63] = np.nan
    assert_allclose(model.level + model.contributions(inputs).sum(axis=2), model.predict(inputs))


def test_each_target_has_its_own_hours_and_a_dead_one_is_unknown():
    inputs, target = history()
    targets = np.hstack([target, -target, np.full_like(target, np.nan)])
    targets[:700, 1] = np.nan
    predicted = fit_thermal(inputs, targets).predict(inputs)[23:]
    assert rms(predicted[:, :2] - target[23:] * [1, -1]) < 1.2 * NOISE
    assert np.isnan(predicted[:, 2]).all()


def test_an_input_that_was_constant_is_ignored_when_it_moves(model):
    inputs, targets = history()
    stuck = fit_thermal(np.c_[inputs, np.full(1500, 0.1)], targets)
    assert_allclose(stuck.predict(np.c_[inputs, np.arange(1500)]), model.predict(inputs))


def test_it_survives_the_archive(model):
    stored = archive.unpack(archive.pack("m", 1, model.to_content()), "m", 1, "test")
    inputs, _ = history(100, seed=1)
    assert_array_equal(ThermalModel.from_content(stored).predict(inputs), model.predict(inputs))


@pytest.mark.parametrize(
    ("inputs", "targets", "message"),
    [
        (np.ones((40, 2)), np.ones((40, 1)), "at least 48 usable hours are needed to fit, got 35"),
        (np.ones((0, 2)), np.ones((0, 1)), "got 0"),
        (np.ones((99, 2)), np.ones((98, 1)), "inputs has 99 hours, but targets has 98"),
        (np.ones((99, 2)), np.ones(99), r"targets must have the shape \(hours, columns\)"),
        (np.full((99, 2), np.inf), np.ones((99, 1)), "infinity in row 0"),
    ],
)
def test_bad_input_is_named(inputs, targets, message):
    with pytest.raises(ValueError, match=message):
        fit_thermal(inputs, targets)


def test_another_number_of_inputs_is_refused(model):
    with pytest.raises(ValueError, match="got 1 inputs, but fit saw 2"):
        model.predict(np.ones((30, 1)))


def test_it_loads_nothing_heavier_than_numpy():
    code = (
        "import sys, windcm.models.temperature.thermal;"
        "sys.exit(bool({'torch', 'sklearn', 'scipy', 'pandas'} & set(sys.modules)))"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
