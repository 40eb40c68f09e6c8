"""The numerics, against simulated indicators whose true mean and scatter are known."""

import numpy as np
import pytest
from scipy.stats import norm
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, DotProduct

from windcm._base import archive
from windcm.models.normalizer.condition_model import ConditionModel, fit_condition_model
from windcm.models.normalizer.kernel_basis import Ladders
from windcm.models.normalizer.kernel_ridge import KernelRidge

# Mean and scatter against the share of the speed range. Each scatter grows tenfold.
SHAPES = {
    "broad": (
        lambda u: 1 + 2 * u + 3 * np.exp(-(((u - 0.5) / 0.08) ** 2)),
        lambda u: 0.05 + 0.45 * u,
    ),
    "lorentzian": (lambda u: u + 4 / (1 + ((u - 0.3) / 0.04) ** 2), lambda u: 0.05 * 10**u),
    "narrow": (lambda u: 5 * np.exp(-(((u - 0.7) / 0.025) ** 2)), lambda u: 0.05 + 0.45 * u**2),
}
FLAT = (np.zeros_like, np.ones_like)
RAMP = (lambda u: 20 * u**2, lambda u: 10**u)
GRID = (np.arange(200)[:, None] + 0.5) / 200


def rpm(share):
    return 1000 + 800 * share


def fresh_z(shape, n_points, seed, n_columns=10, size=1.0, **options):
    """The exact mean and deviation of a fresh point's z, along GRID, for each fitted column."""
    mean, scatter = shape
    rng = np.random.default_rng(seed)
    u = rng.random((n_points, 1))
    values = mean(u) + scatter(u) * rng.normal(size=(n_points, n_columns))
    predicted, std = fit_condition_model(rpm(u), size * values, **options).predict(rpm(GRID))
    return (size * mean(GRID) - predicted) / std, size * scatter(GRID) / std


def by_fifth(bias, deviation):
    bias, deviation = bias.reshape(5, 40, -1), deviation.reshape(5, 40, -1)
    return bias.mean(axis=1), np.sqrt(bias.var(axis=1) + (deviation**2).mean(axis=1))


def turbine(rng, n_points):
    wind = 3 + 7 * rng.weibull(2, n_points)
    speed = 1800 * np.minimum(wind / 10, 1) + 10 * rng.normal(size=n_points)
    power = 2000 * np.minimum(wind / 13, 1) ** 3 + 30 * rng.normal(size=n_points)
    return np.column_stack([speed, power])


@pytest.mark.parametrize(
    ("shape", "initial_width"), [*((shape, 0.1) for shape in SHAPES), ("broad", 0.001)]
)
def test_z_is_standard_in_each_fifth_of_the_speed_range(shape, initial_width):
    fits = [
        by_fifth(*fresh_z(SHAPES[shape], 400, s, initial_width=initial_width)) for s in range(5)
    ]
    means, deviations = np.concatenate(fits, axis=2)
    within = (np.abs(means) < 0.3) & (np.abs(np.log(deviations)) < np.log(1.2))
    # A fifth has 80 points. Their plain mean and deviation would meet both bounds 97 times in
    # 100, and so in all five fifths 86 times. The bound is three standard errors below that.
    assert within.all(axis=0).mean() > 0.71
    assert np.abs(means.mean(axis=1)).max() < 0.1
    assert np.abs(np.log(deviations).mean(axis=1)).max() < np.log(1.12)


@pytest.mark.parametrize("size", [1e-4, 1e4])
def test_z_does_not_depend_on_the_unit(size):
    expected = fresh_z(SHAPES["broad"], 400, 0, n_columns=3)
    np.testing.assert_allclose(fresh_z(SHAPES["broad"], 400, 0, 3, size), expected, atol=1e-4)


@pytest.mark.parametrize(
    ("shape", "n_points", "bound"),
    [(FLAT, 20, 1e-3), (FLAT, 30, 1e-3), (RAMP, 30, 2e-3), (SHAPES["broad"], 200, 5e-4)],
)
def test_healthy_points_rarely_pass_four_deviations(shape, n_points, bound):
    bias, deviation = np.concatenate(
        [fresh_z(shape, n_points, s) for s in range(10 if n_points < 100 else 3)], axis=2
    )
    beyond = norm.sf((4 - bias) / deviation) + norm.sf((4 + bias) / deviation)
    assert np.nanmean(beyond) < bound
    assert np.nanmedian(deviation) > 0.6  # Not by being blind.


@pytest.mark.parametrize(("n_points", "bound"), [(30, 2e-3), (200, 5e-4)])
def test_the_thin_tail_of_the_wind_raises_few_false_alarms(n_points, bound):
    rng = np.random.default_rng(0)
    beyond = []
    for _ in range(3):
        conditions = turbine(rng, n_points + 2000)
        speed = conditions[:, :1] / 1800
        values = 40 * np.log10(speed) + (2 - speed) * rng.normal(size=(len(speed), 8))
        model = fit_condition_model(conditions[:n_points], values[:n_points])
        mean, std = model.predict(conditions[n_points:])
        beyond.append(np.mean(np.abs(values[n_points:] - mean) > 4 * std))
    assert np.mean(beyond) < bound


def test_ridge_equals_a_gaussian_process_and_its_leverage_leaves_one_out():
    rng = np.random.default_rng(0)
    points, weights = rng.random((15, 1)), rng.uniform(0.5, 2, (1, 15))
    targets = 3 * np.sin(12 * points.T) + rng.normal(size=(1, 15))
    ridge = KernelRidge(Ladders(points, 0.1), weights, np.array([2.0]), known_noise=True)
    fit = ridge.fit(targets, reach=0.1)
    width = fit.curves[0].basis.widths[0]
    kernel = 4 * (RBF(width / np.sqrt(2)) + DotProduct(0, "fixed")) + ConstantKernel(1e6)

    def peer(rows):
        process = GaussianProcessRegressor(kernel, alpha=1 / weights[0, rows], optimizer=None)
        return process.fit(points[rows] - 0.5, targets[0, rows])

    mean, std = peer(np.arange(15)).predict(points - 0.5, return_std=True)
    value, variance = fit.curves[0].evaluate(points)
    np.testing.assert_allclose([value[0], np.sqrt(variance[0])], [mean, std], atol=5e-3)
    left_out = [peer(np.arange(15) != i).predict(points[[i]] - 0.5)[0] for i in range(15)]
    residuals = (targets - fit.fitted) / (1 - fit.leverage)
    np.testing.assert_allclose(residuals[0], targets[0] - left_out, atol=0.02)


def test_two_conditions_are_both_normalized():
    rng = np.random.default_rng(0)

    def draw(n_points):
        u = rng.random((n_points, 2))
        mean = 6 * np.exp(-(((u[:, :1] - 0.5) / 0.08) ** 2)) + 5 * u[:, 1:] ** 2
        return u * [800, 2e6], mean + 0.2 * 4 ** u[:, 1:] * rng.normal(size=(n_points, 4))

    model = fit_condition_model(*draw(500))
    conditions, values = draw(3000)
    mean, std = model.predict(conditions)
    assert model.covers(conditions).mean() > 0.99
    for half in (conditions[:, 1] < 1e6, conditions[:, 1] >= 1e6):
        np.testing.assert_allclose(np.nanstd(((values - mean) / std)[half], axis=0), 1, atol=0.2)
    assert np.nanmedian(std) < 0.5  # The true median scatter is 0.4.


def test_many_points_give_a_closer_fit_and_no_larger_model():
    def fit(n_points):
        rng = np.random.default_rng(0)
        u = rng.random((n_points, 1))
        return fit_condition_model(u, np.sin(9 * u) + 0.1 * 3**u * rng.normal(size=u.shape))

    small, large = fit(500), fit(20_000)
    mean, std = large.predict(GRID)
    np.testing.assert_allclose(mean, np.sin(9 * GRID), atol=0.04)
    np.testing.assert_allclose(std, 0.1 * 3**GRID, rtol=0.05)
    sizes = [len(archive.pack("model", 1, model.to_content())) for model in (small, large)]
    assert sizes[1] < 1.5 * sizes[0]


@pytest.mark.parametrize("spike", [15, 1e3, 1e38])
def test_a_few_outliers_do_not_blind_the_model(spike):
    rng = np.random.default_rng(0)
    u = rng.random((200, 1))
    values = 5 * u + rng.normal(size=(200, 10))
    values[:2] += spike
    mean, std = fit_condition_model(u, values).predict(GRID)
    assert np.median(np.abs(mean - 5 * GRID)) < 0.2
    assert 0.8 < np.median(std) < 1.5


def test_constant_coarse_and_partly_flat_indicators_keep_a_scatter():
    rng = np.random.default_rng(0)
    u, noise = rng.random((200, 1)), rng.normal(size=(200, 1))
    values = np.hstack([0 * u, 0 * u + 7, np.round(0.25 * noise), (10 * u - 5 + noise).clip(0)])
    mean, std = fit_condition_model(u, values).predict(GRID)
    np.testing.assert_allclose(mean[:, :2] - [0, 7], 0, atol=1e-12)
    assert (std[:, :2] > 0).all()
    assert std[:, 2].min() > 0.25  # One step is no alarm.
    assert std[:, 3].min() > 0.25


def test_an_indicator_is_unknown_where_it_was_not_measured():
    rng = np.random.default_rng(0)
    u = rng.random((300, 1))
    values = 10 * u + rng.normal(size=(300, 4))
    values[::3, 0] = np.nan
    values[u[:, 0] < 0.5, 1] = np.nan
    values[5:, 2] = np.inf
    values[:, 3] = np.nan
    mean, std = fit_condition_model(u, values).predict([[0.2], [0.8]])
    expected = [[2, np.nan, np.nan, np.nan], [8, 8, np.nan, np.nan]]
    np.testing.assert_allclose(mean, expected, atol=0.5)
    np.testing.assert_allclose(std, 1 + 0 * np.array(expected), atol=0.3)


def test_results_do_not_depend_on_other_rows_or_columns():
    rng = np.random.default_rng(0)
    u = rng.random((60, 1))
    values = np.sin(u * np.linspace(0, 20, 140)) + 0.2 * rng.normal(size=(60, 140))
    values[:4, 70] = np.nan
    together = np.array(fit_condition_model(u, values).predict(GRID))
    for column in (3, 70, 139):
        alone = fit_condition_model(u, values[:, [column]]).predict(GRID[[90]])
        np.testing.assert_allclose(np.ravel(alone), together[:, 90, column], rtol=1e-5)


def test_holes_and_the_outside_are_not_covered():
    rng = np.random.default_rng(0)
    speeds = np.r_[rng.uniform(1000, 1250, 100), rng.uniform(1550, 1800, 100), 99999, np.nan]
    model = fit_condition_model(speeds[:, None], rng.normal(size=(202, 1)))
    asked = np.array([[1100], [1810], [1400], [850], [1950], [99999], [np.nan], [np.inf]])
    expected = np.arange(8) < 2
    np.testing.assert_array_equal(model.covers(asked), expected)
    np.testing.assert_array_equal(np.isfinite(model.predict(asked)[1][:, 0]), expected)


def test_points_off_the_speed_and_power_curve_are_not_covered():
    rng = np.random.default_rng(0)
    model = fit_condition_model(turbine(rng, 200), rng.normal(size=(200, 1)))
    assert model.covers([[1800, 2000], [1800, 100], [1000, 1500]]).tolist() == [True, False, False]


def test_a_constant_condition_covers_only_its_own_value():
    values = np.random.default_rng(0).normal(size=(100, 1))
    model = fit_condition_model(np.full((100, 1), 1500), values)
    assert model.covers([[1500], [1505], [1600]]).tolist() == [True, True, False]
    np.testing.assert_allclose(
        np.ravel(model.predict([[1500]])), [values.mean(), values.std()], rtol=0.15
    )


@pytest.mark.parametrize("n_conditions", [1, 2])
@pytest.mark.parametrize(("n_points", "least"), [(30, 0.96), (200, 0.99)])
def test_fresh_points_nearly_always_get_an_answer(n_points, least, n_conditions):
    rng = np.random.default_rng(0)
    shares = []
    for _ in range(25):
        conditions = turbine(rng, n_points + 500)[:, :n_conditions]
        model = fit_condition_model(conditions[:n_points], np.empty((n_points, 0)))
        shares.append(model.covers(conditions[n_points:]).mean())
    assert np.mean(shares) > least


def test_stored_content_predicts_the_same():
    rng = np.random.default_rng(0)
    conditions = turbine(rng, 50)
    model = fit_condition_model(conditions, conditions / 100 + rng.normal(size=(50, 2)))
    stored = archive.unpack(archive.pack("model", 1, model.to_content()), "model", 1, "memory")
    restored = ConditionModel.from_content(stored)
    np.testing.assert_allclose(restored.predict(conditions), model.predict(conditions), rtol=1e-12)
    with pytest.raises(ValueError, match="damaged"):
        ConditionModel.from_content({})


@pytest.mark.parametrize(
    ("conditions", "values", "message"),
    [
        (np.ones(20), np.ones((20, 1)), r"conditions must have shape \(rows, columns\)"),
        (np.ones((20, 1)), np.ones((19, 1)), "20 rows, but values has 19"),
        (np.ones((20, 0)), np.ones((20, 1)), "no columns"),
        (np.full((20, 1), np.nan), np.ones((20, 1)), "at least 10 rows"),
    ],
)
def test_bad_input_names_the_cause(conditions, values, message):
    with pytest.raises(ValueError, match=message):
        fit_condition_model(conditions, values)
