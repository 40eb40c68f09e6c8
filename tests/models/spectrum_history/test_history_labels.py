import numpy as np
import pandas as pd
import pytest

from windcm.models.spectrum_history.data import ONE_DAY, SpectrumHistory
from windcm.models.spectrum_history.labels import (
    Fault,
    Task,
    candidates_of,
    draw_windows,
    faults_of,
    label_times,
)
from windcm.models.spectrum_history.scores import score_tasks

START = np.datetime64("2020-01-01", "us")
TASKS = [Task("gear", "A"), Task("gear", "B"), Task("rotor", "A")]
NAN = np.nan


def day(days):
    return START + np.asarray(days) * ONE_DAY


def log(**changes):
    row = {"turbine": "T1", "component": "gear", "first_sign": day(10), "failed": day(20)}
    return pd.DataFrame([row | changes])


def candidates(turbine, **options):
    history = SpectrumHistory(turbine, day(range(100)), {"a": np.ones((100, 2))}, turbine_class="A")
    fault = Fault("T1", "gear", day(50), day(80))
    return candidates_of(history, history.times, [fault], TASKS, 20, **options)


def test_labels_are_one_during_a_fault_and_missing_in_the_stretch_before():
    fault = Fault("T1", "gear", day(1000), day(1100))
    labels = label_times(day([269, 270, 999, 1000, 1100, 1101]), [fault], 730)
    np.testing.assert_array_equal(labels, [0, NAN, NAN, 1, 1, 0])


def test_earlier_fault_counts_inside_a_later_fault_s_excluded_stretch():
    faults = [Fault("T1", "gear", day(10), day(20)), Fault("T1", "gear", day(50), day(60))]
    np.testing.assert_array_equal(label_times(day([15, 30, 55]), faults, 100), [1, NAN, 1])


def test_window_is_labeled_only_for_its_own_class_and_each_component_apart():
    labels = candidates("T1").labels
    np.testing.assert_array_equal(labels[[0, 40, 60]], [[0, NAN, 0], [NAN, NAN, 0], [1, NAN, 0]])


def test_fault_without_an_exchange_lasts():
    assert label_times(day([5000]), faults_of(log(failed=None)), 0) == 1


def test_missing_first_sign_is_placed_by_the_assumed_warning():
    (fault,) = faults_of(log().drop(columns="first_sign"), assumed_warning_days=15)
    assert fault.change_point == day(5)


@pytest.mark.parametrize(
    ("failures", "message"),
    [
        (log(first_sign=None), "set assumed_warning_days"),
        (log(first_sign=None, failed=None), "neither first_sign nor failed"),
        (log(first_sign=day(30)), "after failed"),
        (log(component=None), "without a component"),
        (log().drop(columns="failed"), "no column 'failed'"),
        ("failures.csv", "must be a table"),
    ],
)
def test_bad_failure_log_is_refused_with_the_cause(failures, message):
    with pytest.raises((ValueError, TypeError), match=message):
        faults_of(failures)


def test_draw_takes_a_fixed_number_from_each_turbine_and_each_fault():
    fleet = [candidates("T1", fault_days=10), candidates("T2")]
    windows = draw_windows(fleet, 7, 5, np.random.default_rng(0))
    assert [history.turbine for history in windows.histories] == ["T1"] * 12 + ["T2"] * 7
    of_fault = windows.ends[7:12]
    assert len(set(of_fault)) == 5
    assert ((day(50) <= of_fault) & (of_fault <= day(60))).all()
    assert windows.labels[7:, 0].tolist() == [1] * 5 + [0] * 7


def test_scores_skip_missing_labels():
    labels = np.array([[1, 0], [1, 0], [0, NAN], [0, NAN], [NAN, NAN]])
    probability = np.array([0.9, 0.4, 0.5, 0.2, 0.99])
    log_odds = np.log(probability / (1 - probability))
    scores = score_tasks(TASKS[:2], labels, np.c_[log_odds, log_odds])
    np.testing.assert_allclose(scores["auc"], [0.75, NAN])
    expected = [np.log([0.9, 0.4, 0.5, 0.8]).mean(), np.log([0.1, 0.6]).mean()]
    np.testing.assert_allclose(scores["log_likelihood"], expected)
