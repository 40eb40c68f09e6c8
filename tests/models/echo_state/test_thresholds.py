import pickle
import statistics
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

from windcm.models.echo_state.moving_limits import MovingLimits, fit_limits
from windcm.models.echo_state.thresholds import DynamicThreshold

SMALL = {"window": 20, "block": 10}
CALM = np.tile([-1.0, 1.0], 10)
CALM_LIMIT = 3 * np.sqrt(20 / 19)


def block_with(n_outside):
    return np.r_[np.full(n_outside, 50.0), CALM[n_outside:10]]


def untidy(seed, n=150):
    rng = np.random.default_rng(seed)
    residuals = rng.normal(size=n) * np.repeat(rng.choice([1, 1, 3, 9], n // 15), 15)
    residuals[rng.random(n) < 0.15] = np.nan
    return residuals


def assert_same(found, expected):
    for first, second in zip(found, expected, strict=True):
        assert_array_equal(first, second)


def test_first_limits_come_from_the_last_window_and_static_ones_from_everything():
    healthy = np.random.default_rng(0).normal(size=2000) * np.linspace(1, 3, 2000)
    for static, used in [(False, healthy[-474:]), (True, healthy)]:
        found = DynamicThreshold(static=static).fit(healthy).judge([0.0])
        mean, std = statistics.mean(used), statistics.stdev(used)
        assert_allclose([found.lower[0], found.upper[0]], [mean - 3 * std, mean + 3 * std])


@pytest.mark.parametrize(
    ("n_outside", "accepted", "alarm"),
    [(1, True, False), (2, False, False), (4, False, False), (5, False, True)],
)
def test_the_abnormal_ratio_decides_between_renewal_and_alarm(n_outside, accepted, alarm):
    block = block_with(n_outside)
    found = DynamicThreshold(**SMALL).fit(CALM).judge(np.r_[block, 0])
    assert_allclose(found.upper[:10], CALM_LIMIT)
    assert_array_equal(found.abnormal_ratio, [np.nan] * 9 + [n_outside / 10, np.nan])
    assert found.outside.sum() == n_outside
    assert found.alarm.tolist() == [False] * 9 + [alarm, False]
    window = np.r_[CALM[10:], block] if accepted else CALM
    assert found.upper[10] == pytest.approx(window.mean() + 3 * window.std(ddof=1))


def test_a_rejected_block_never_enters_the_window():
    found = DynamicThreshold(**SMALL).fit(CALM).judge(np.r_[block_with(9), 2 * CALM[:10], 0])
    assert found.upper[-1] == pytest.approx(3 * np.sqrt((10 + 40) / 19))


def test_masked_residuals_are_as_if_absent():
    residuals, threshold = untidy(0), DynamicThreshold(**SMALL).fit(np.r_[CALM, np.nan])
    known = ~np.isnan(residuals)
    found = threshold.judge(residuals)
    assert_same([field[known] for field in found], threshold.judge(residuals[known]))
    assert not (found.outside | found.alarm)[~known].any()
    assert_same(threshold.judge(np.ma.array(np.where(known, residuals, 99), mask=~known)), found)


@given(seed=st.integers(0, 999), cuts=st.lists(st.integers(0, 150), max_size=6))
def test_any_division_through_storage_equals_one_batch(seed, cuts):
    residuals = untidy(seed)
    limits = DynamicThreshold(**SMALL).fit(CALM).limits_
    whole, parts = limits.judge(residuals)[0], []
    for part in np.split(residuals, sorted(cuts)):
        found, limits = MovingLimits.from_content(limits.to_content()).judge(part)
        parts.append(found)
    assert_same(map(np.concatenate, zip(*parts, strict=True)), whole)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_sample_by_sample_equals_one_batch(dtype):
    residuals, threshold = untidy(1).astype(dtype), DynamicThreshold(**SMALL).fit(CALM)
    whole = threshold.judge(residuals)
    assert whole.upper.dtype == dtype
    assert_same(zip(*map(threshold.update, residuals), strict=True), whole)


def test_only_the_static_threshold_takes_rising_wind_for_a_fault():
    rng = np.random.default_rng(0)
    healthy, windy = rng.normal(size=2000), rng.normal(size=6000) * np.geomspace(1, 6, 6000)
    dynamic = DynamicThreshold().fit(healthy)
    assert DynamicThreshold(static=True).fit(healthy).predict(windy).any()
    assert not dynamic.predict(windy).any()
    windy[79 * 50 :] *= 8
    assert dynamic.predict(windy).argmax() == 79 * 51 - 1


def test_min_std_keeps_a_flat_stretch_from_closing_the_limits():
    residuals = np.r_[np.zeros(40), CALM]
    assert DynamicThreshold(**SMALL).fit(CALM).predict(residuals).any()
    assert not DynamicThreshold(**SMALL, min_std=0.5).fit(CALM).predict(residuals).any()


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_limits_follow_the_unit(unit):
    assert fit_limits(unit * CALM).upper / unit == pytest.approx(CALM_LIMIT)


def test_a_copy_goes_on_in_the_middle_of_a_block(tmp_path):
    threshold = DynamicThreshold(**SMALL).fit(CALM)
    threshold.update(block_with(5)[:7])
    threshold.save(tmp_path / "threshold.npz")
    for copy in (
        DynamicThreshold.load(tmp_path / "threshold.npz"),
        DynamicThreshold.load(Path(__file__).with_name("saved") / "threshold-1.npz"),
        pickle.loads(pickle.dumps(threshold)),
    ):
        assert copy.predict([0, 0, 0]).tolist() == [False, False, True]
        assert clone(copy).get_params() == threshold.get_params()


@pytest.mark.parametrize(
    "damage", [{"pending": np.zeros(79)}, {"lower": np.nan}, {"accepted": None}, {"settings": 1}]
)
def test_damaged_content_is_refused(damage):
    with pytest.raises(ValueError, match="damaged"):
        MovingLimits.from_content(fit_limits(CALM).to_content() | damage)


@pytest.mark.parametrize(
    ("settings", "residuals", "message"),
    [
        ({"window": 1}, CALM, "window must be at least 2"),
        ({"block": 2.5}, CALM, "block must be a whole number"),
        ({"alarm_ratio": 0.1}, CALM, "at least accept_ratio"),
        ({"alarm_ratio": 1}, CALM, "below 1"),
        ({"min_std": -1}, CALM, "min_std"),
        ({"static": "no"}, CALM, "True or False"),
        ({}, [1, np.nan], "at least 2 residuals"),
        ({}, [1, 2, -np.inf], "infinity, first in row 2"),
        ({}, np.ones((5, 2)), "one series"),
        ({}, ["a", "b"], "real numbers"),
    ],
)
def test_bad_input_is_named(settings, residuals, message):
    with pytest.raises((TypeError, ValueError), match=message):
        DynamicThreshold(**settings).fit(residuals)


def test_judging_needs_a_fit():
    with pytest.raises(NotFittedError):
        DynamicThreshold().update(0.0)
