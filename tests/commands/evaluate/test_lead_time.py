import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from sklearn.metrics import roc_auc_score, roc_curve

from windcm.commands.evaluate.lead_time import roc_by_lead_time


def day(number):
    return pd.to_datetime(number, unit="D", utc=True)


def table(values):
    """From an array of turbines by days."""
    turbine, days = np.indices(values.shape).reshape(2, -1)
    names = [f"T{number:03}" for number in turbine]
    return pd.DataFrame({"turbine": names, "time": day(days), "score": values.ravel()})


def log(**days):
    return pd.DataFrame({"turbine": list(days), "failed": day(list(days.values()))})


def test_auc_and_curve_equal_scikit_learns_with_ties():
    values = np.random.default_rng(0).integers(0, 5, (5, 400)).astype(float)
    failed = np.arange(40, 400, 40)
    values[0] += 1
    failures = pd.DataFrame({"turbine": "T000", "failed": day(failed)})
    auc, curves = roc_by_lead_time(table(values).sample(frac=1), failures, [0, 7])
    for row in auc.itertuples():
        scores = values[:, failed - int(row.lead_days)].ravel()
        labels = np.arange(45) < 9
        assert (row.positives, row.negatives) == (9, 36)
        assert row.auc == pytest.approx(roc_auc_score(labels, scores))
        fpr, tpr, _ = roc_curve(labels, scores, drop_intermediate=False)
        curve = curves[curves.lead_days == row.lead_days]
        assert curve.tpr.tolist() == pytest.approx([tpr[fpr <= x + 1e-9].max() for x in curve.fpr])


def test_the_band_is_as_wide_as_the_spread_between_fleets():
    failed, found = np.arange(1, 41) * 2, []
    failures = pd.DataFrame({"turbine": "T000", "failed": day(failed)})
    for seed in range(20):
        values = np.random.default_rng(seed).normal(size=(5, 81))
        values[0] += 1
        found.append(roc_by_lead_time(table(values), failures, [0]).auc)
    found, truth = pd.concat(found), norm.cdf(1 / np.sqrt(2))
    assert ((found.auc_low < truth) & (truth < found.auc_high)).sum() >= 17
    assert (found.auc_high - found.auc_low).mean() == pytest.approx(3.92 * found.auc.std(), rel=0.3)


def test_no_later_score_and_no_stale_score_is_used():
    values = np.zeros((3, 100))
    values[0, 81:], values[0, 40:70] = 1, np.nan
    auc = roc_by_lead_time(table(values), log(T000=90), [9, 9.5, 30, 45, 200]).auc
    assert auc.auc.tolist() == pytest.approx([1, 0.5, np.nan, 0.5, np.nan], nan_ok=True)
    assert auc.auc_low.isna().all()  # One failure cannot be resampled.


def test_a_turbine_near_its_own_failure_is_no_negative():
    values = np.zeros((8, 100))
    values[0, :51], values[1] = 1, 2
    auc = roc_by_lead_time(table(values), log(T000=50, T001=99), [0], horizon_days=60).auc
    assert (auc.auc[0], auc.negatives[0]) == (1, 8)
    auc = roc_by_lead_time(table(values), log(T000=50, T001=99), [0], horizon_days=20).auc
    assert auc.auc[0] == 14.5 / 16  # Of 16 pairs, that negative wins one and ties one.


def test_aligned_on_the_first_sign_slow_and_quick_failures_show_alike():
    values = np.zeros((7, 100))
    values[0, 25:57] = values[1, 75:79] = values[2, 90:] = 1  # Five days after each first sign.
    failures = log(T000=56, T001=78, T002=99).assign(first_sign=day([20, 70, np.nan]))
    auc = roc_by_lead_time(table(values), failures, reference="first_sign").auc
    assert auc.lead_days.tolist() == list(range(6, -37, -2))
    assert auc.auc.tolist() == [0.5] * 6 + [1] * 16
    assert auc.positives.tolist() == [2] * 8 + [1] * 14
    assert roc_by_lead_time(table(values), failures, [-5], reference="first_sign").auc.auc[0] == 1
    with pytest.raises(ValueError, match="needs a failure with an earlier first_sign"):
        roc_by_lead_time(table(values), log(T000=56), reference="first_sign")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda scores: scores.drop(columns="score"), "no column 'score'"),
        (lambda scores: scores.assign(time=1), "must hold times"),
        (lambda scores: scores.assign(score="high"), "must hold numbers"),
        (lambda scores: scores.assign(turbine="other"), "check the names"),
        (lambda scores: scores.assign(component="gearbox"), "no column 'component'"),
    ],
)
def test_a_wrong_table_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        roc_by_lead_time(change(table(np.zeros((2, 3)))), log(T000=2))
