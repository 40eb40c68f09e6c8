import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from windcm.dictionary.smoothing import smooth_fidelity

DAYS = np.array([0, 0.5, 0.5, 4, 15, 60])
STAMPS = pd.Timestamp("2020-03-01") + pd.to_timedelta(DAYS, "D")


@pytest.mark.parametrize(
    "times", [DAYS, STAMPS, STAMPS.tz_localize("UTC").tz_convert("CET"), list(STAMPS)]
)
def test_a_step_is_followed_with_a_time_constant_of_15_days(times):
    assert_allclose(smooth_fidelity([6, 8, 8, 8, 8, 8], times), 8 - 2 * np.exp(-DAYS / 15))


def test_missing_values_are_passed_over():
    smoothed = smooth_fidelity([np.nan, 1, np.nan, 0], [0, 1, 2, 3], time_constant_days=2)
    assert_allclose(smoothed, [np.nan, 1, 1, np.exp(-1)])


@pytest.mark.parametrize(("times", "message"), [([1, 0], "in order"), ([1], "2 values")])
def test_bad_times_are_refused(times, message):
    with pytest.raises(ValueError, match=message):
        smooth_fidelity([1, 2], times)
