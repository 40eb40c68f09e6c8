import numpy as np
import pytest
from scipy import stats
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from windcm.models.segments.svm import SVMClassifier, segment_statistics


def test_statistics_of_two_tones_follow_their_formulas():
    phase = 2 * np.pi * np.arange(1000)
    tone = segment_statistics([2 * np.sin(0.001 * phase)])
    pair = segment_statistics([3 * np.sin(0.1 * phase) + np.sin(0.3 * phase)])
    assert len(tone) == 16 + 13
    assert tone["rms"] == pytest.approx(2**0.5)
    assert tone["crest factor"] == pytest.approx(2**0.5)
    assert tone["shape factor"] == pytest.approx(np.pi / 8**0.5, rel=1e-4)
    assert pair["frequency centroid"] == pytest.approx(0.75 * 0.1 + 0.25 * 0.3)
    assert pair["frequency spread"] == pytest.approx(0.2 * (0.75 * 0.25) ** 0.5)
    assert pair["spectrum entropy"] == pytest.approx(stats.entropy([3, 1]))


def test_moments_match_scipy():
    X = np.random.default_rng(0).exponential(size=(3, 2, 100))
    found = segment_statistics(X)
    np.testing.assert_allclose(found["mean"], X.mean(axis=2))
    np.testing.assert_allclose(found["skewness"], stats.skew(X, axis=2))
    np.testing.assert_allclose(found["kurtosis"], stats.kurtosis(X, axis=2, fisher=False))


@pytest.mark.parametrize("level", [0, 0.1])
def test_stuck_sensor_has_finite_statistics_and_no_shape(level):
    found = segment_statistics(np.full((1, 1, 100), level))
    assert np.isfinite(list(found.values())).all()
    assert found["kurtosis"] == found["spectrum mean"] == found["frequency spread"] == 0


def test_two_classes_are_decided_as_by_scikit_learn():
    y = np.arange(100) % 2
    X = np.random.default_rng(0).normal(size=(100, 1, 50)) * (1 + 0.3 * y[:, None, None])
    features = np.hstack(list(segment_statistics(X).values()))
    peer = make_pipeline(StandardScaler(), SVC(C=50, kernel="linear")).fit(features[:50], y[:50])
    predicted = SVMClassifier().fit(X[:50], y[:50]).predict(X[50:])
    np.testing.assert_array_equal(predicted, peer.predict(features[50:]))
