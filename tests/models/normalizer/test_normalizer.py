import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm, skew
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.utils.estimator_checks import estimator_checks_generator

import real_data
from windcm.models.normalizer.estimator import ConditionNormalizer


def healthy(n_points, seed):
    rng = np.random.default_rng(seed)
    speed = rng.uniform(1000, 1800, n_points)
    return speed, speed / 100 + (speed - 900) / 1000 * rng.normal(size=n_points)


def yawing(n_points, seed):
    rng = np.random.default_rng(seed)
    speed, on = rng.uniform(1000, 1800, n_points), rng.random(n_points) < 0.4
    noise = rng.normal(size=n_points)
    X = pd.DataFrame({"speed": speed, "yaw": np.where(on, "on", "off")})
    return X, np.where(on, 30 - speed / 100 + 2 * noise, speed / 200 + 0.1 * noise)


# Of a check's variants, the last is kept: it is the strictest, with read-only data.
CHECKS = {c.func.__name__: c for _, c in estimator_checks_generator(ConditionNormalizer())}
del CHECKS["check_fit1d"]  # A 1-D X is taken as one condition.


@pytest.mark.parametrize("name", CHECKS)
def test_follows_scikit_learn(name):
    CHECKS[name](ConditionNormalizer())


@pytest.mark.parametrize(("name", "bound"), [("mcycle", 4.30), ("lidar", None)])
def test_held_out_density_on_real_data(name, bound):
    path = real_data.require(f"data/scada/heteroscedastic/{name}.csv")
    x, y = np.loadtxt(path, delimiter=",", skiprows=1).T
    mean, std = np.empty((2, len(x)))
    for fold in range(10):
        held = np.arange(len(x)) % 10 == fold
        model = ConditionNormalizer().fit(x[~held], y[~held])
        mean[held], std[held] = model.predict(x[held], return_std=True)
        assert model.covers(x[held]).all()
    loss = -norm.logpdf(y, mean, std).mean()
    best_constant_scatter = -norm.logpdf(y, mean, np.std(y - mean)).mean()
    assert loss < best_constant_scatter - 0.1
    assert bound is None or loss <= bound


def test_a_fault_below_the_healthy_maximum_stands_out():
    speed, values = healthy(400, 0)
    faulty = 10.5 + 3  # Twenty true deviations up, at 1050 rpm.
    assert faulty < values.max()
    assert ConditionNormalizer().fit(speed, values).zscore([1050], [faulty]) == pytest.approx(
        [20], rel=0.25
    )


def test_outside_z_is_unknown_and_the_prediction_less_sure():
    model = ConditionNormalizer().fit(*healthy(200, 0))
    speeds = [1010, 500, 2500, 1e300, np.nan]
    assert np.isnan(model.zscore(speeds, [10.0] * 5)).tolist() == [False] + [True] * 4
    assert model.covers(speeds).tolist() == [True] + [False] * 4
    std = model.predict(speeds, return_std=True)[1]
    assert (std[1:4] > std[0]).all()


def test_each_regime_has_its_own_model():
    model = ConditionNormalizer(regimes="yaw").fit(*yawing(600, 0))
    X, y = yawing(4000, 1)
    z = pd.Series(model.zscore(X, y)).groupby(X["yaw"])
    np.testing.assert_allclose(z.mean(), 0, atol=0.2)
    np.testing.assert_allclose(z.std(), 1, atol=0.15)


def test_unseen_rare_and_missing_regimes_are_unknown():
    X, y = yawing(100, 0)
    X.loc[:2, "yaw"] = "rare"
    model = ConditionNormalizer(regimes=[-1]).fit(X.to_numpy(), y)
    asked = [[1400, "on"], [1400, "stuck"], [1400, "rare"], [1400, None]]
    assert model.covers(asked).tolist() == [True, False, False, False]
    assert np.isnan(model.zscore(asked, [16] * 4)).tolist() == [False, True, True, True]


def test_regimes_alone_give_each_its_mean():
    state = np.arange(100) % 2
    y = 5 * state + np.random.default_rng(0).normal(size=100)
    predicted = ConditionNormalizer(regimes=0).fit(state, y).predict([0, 1])
    np.testing.assert_allclose(predicted, [y[::2].mean(), y[1::2].mean()], atol=0.1)


@pytest.mark.parametrize(("name", "inverse"), [("log", np.exp), ("sqrt", np.square)])
def test_a_transform_removes_the_skew(name, inverse):
    rng = np.random.default_rng(0)
    u = rng.random(5000)
    y = inverse(3 + u + 0.7 * rng.normal(size=5000))
    model = ConditionNormalizer(y_transform=name).fit(u[:1000], y[:1000])
    z = model.zscore(u[1000:], y[1000:])
    assert skew(y) > 0.4
    assert abs(skew(z)) < 0.15
    median, std = model.predict([0.5], return_std=True)
    slope = (inverse(3.501) - inverse(3.499)) / 0.002
    np.testing.assert_allclose([median[0], std[0]], [inverse(3.5), 0.7 * slope], rtol=0.15)


def test_results_take_the_shape_and_precision_of_y():
    speed, y = healthy(50, 0)
    for values in (y, y[:, None], np.column_stack([y, -y]).astype(np.float32)):
        model = ConditionNormalizer().fit(pd.Series(speed), values)
        for result in (*model.predict(speed, return_std=True), model.zscore(speed, values)):
            assert (result.shape, result.dtype) == (values.shape, values.dtype)


def test_missing_and_masked_values_are_left_out():
    speed, y = healthy(100, 0)
    hidden = np.arange(100) < 10
    masked = np.ma.array(y + 3 * hidden, mask=hidden)
    model = ConditionNormalizer().fit(speed, masked)
    with_nan = ConditionNormalizer().fit(speed, np.where(hidden, np.nan, y))
    np.testing.assert_array_equal(model.predict(speed), with_nan.predict(speed))
    np.testing.assert_array_equal(np.isnan(model.zscore(speed, masked)), hidden)


def test_saved_pickled_and_cloned_models_agree(tmp_path):
    X, y = yawing(100, 0)
    y = pd.DataFrame({"rms": y, "peak": 2 * y})
    model = ConditionNormalizer(regimes=["yaw"], y_transform="log").fit(X, y)
    model.save(tmp_path / "model")
    loaded = ConditionNormalizer.load(tmp_path / "model")
    for copy in (loaded, pickle.loads(pickle.dumps(model)), clone(model).fit(X, y)):
        assert copy.get_params() == model.get_params()
        np.testing.assert_allclose(copy.zscore(X, y), model.zscore(X, y), atol=1e-9)
    with pytest.raises(ValueError, match="feature names"):
        loaded.predict(X[["yaw", "speed"]])
    with pytest.raises(ValueError, match="y has the columns"):
        loaded.zscore(X, y[["peak", "rms"]])


@pytest.mark.parametrize(
    ("options", "rows", "message"),
    [
        ({"y_transform": "cube"}, 50, "y_transform must be one of"),
        ({"y_transform": "log"}, 50, "needs values above zero"),
        ({"initial_width": 0}, 50, "initial_width must be finite and above zero"),
        ({"regimes": "yaw"}, 50, "regimes names the column 'yaw'"),
        ({"regimes": 0}, 50, "in one regime, got 1 sample"),
        ({}, 5, "at least 10 samples"),
    ],
)
def test_a_failed_fit_names_the_cause_and_leaves_no_model(options, rows, message):
    speed, y = healthy(50, 0)
    model = ConditionNormalizer().fit(speed, y).set_params(**options)
    with pytest.raises(ValueError, match=message):
        model.fit(speed[:rows], y[:rows] - 14)
    with pytest.raises(NotFittedError):
        model.predict(speed)


def test_zscore_refuses_values_of_another_shape():
    speed, y = healthy(50, 0)
    model = ConditionNormalizer().fit(speed, y)
    with pytest.raises(ValueError, match="50 rows, but y has 49"):
        model.zscore(speed, y[1:])
    with pytest.raises(ValueError, match="2 columns, but fit saw 1"):
        model.zscore(speed, np.column_stack([y, y]))
