import numpy as np
import pytest

from simulation.degradation import degradation
from windcm.alarms.time_left import days_left

DAYS = np.arange(100.0)
NOISE = 0.2 * np.random.default_rng(0).standard_normal(100)


def test_the_interval_holds_the_truth_nine_times_in_ten():
    rng, held = np.random.default_rng(12345), []
    for _ in range(1000):
        days, excess, end = degradation(rng, 12)
        now = rng.integers(np.argmax(excess > 2), len(days))
        if left := days_left(days[: now + 1][-200:], excess[: now + 1][-200:], 12):
            held.append(left[0] <= end - days[now] <= left[1])
    assert len(held) > 500
    assert 0.88 < np.mean(held) < 0.96


@pytest.mark.parametrize(
    "excess",
    [
        5 + NOISE,
        6 * (DAYS > 70) + NOISE,
        np.minimum(DAYS, 40) / 6 + NOISE,
        9 - DAYS / 20,
        DAYS / 5,
        DAYS / 12 - 2 * (DAYS > 94),
    ],
    ids=["level", "step", "plateau", "falling", "past the limit", "fallen back"],
)
def test_no_estimate_without_a_trend(excess):
    assert days_left(DAYS, excess, 12) is None


@pytest.mark.parametrize("now", [50, 70, 90])
def test_a_crack_that_grows_ever_faster_is_not_given_too_long(now):
    """By Paris's law with an exponent of 4, its size is 1 / (time left until it runs away)."""
    excess = 120 / (110 - DAYS) + NOISE / 10  # It reaches 12 on day 100.
    low, high = days_left(DAYS[: now + 1], excess[: now + 1], 12)
    assert low < 100 - now < high


def test_no_estimate_from_a_few_readings():
    assert days_left(DAYS[:6], DAYS[:6], 12) is None


def test_smoothing_lag_is_taken_off():
    plain, lagged = (days_left(DAYS, DAYS / 16, 12, lag) for lag in (0, 2.5))
    assert plain[0] < 16 * 12 - 99 < plain[1]
    assert lagged == pytest.approx(np.subtract(plain, 2.5), abs=0.6)


def test_a_step_that_a_running_mean_has_drawn_out_is_no_trend():
    days = np.arange(0, 24, 0.25)
    mean_of_five_days = 8 * (days - 19).clip(0, 5) / 5
    assert days_left(days, mean_of_five_days, 12) is not None
    assert days_left(days, mean_of_five_days, 12, lag=2.5) is None
