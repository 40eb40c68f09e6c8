"""The baseline that needs no network: a linear SVM on the usual statistics of a signal."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import entr
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from windcm._base.checks import Floats, positive
from windcm.models.segments.classifier import Examples, SegmentClassifier
from windcm.models.segments.cutting import as_segments

# Only this many segments are converted to double precision at once, to limit the memory.
_CHUNK = 256


class SVMClassifier(SegmentClassifier):
    """Baseline: a linear SVM on 16 time and 13 spectrum statistics of each sensor.

    `C` is by default 50 for one sensor and 100 for several. A plane separates each pair of classes,
    and a class's score is its worst margin. `predict_proba` is the softmax of the scores, which
    ranks the classes but is not calibrated. There is no early stopping, so it learns from all `X`.
    """

    _LEARNED = (*SegmentClassifier._LEARNED, "coef_", "intercept_")

    def __init__(self, *, C: float | None = None) -> None:
        self.C = C

    def _learn(
        self, examples: Examples, groups: NDArray[Any] | None, validation: Examples | None
    ) -> None:
        published = 50 if self.n_sensors_ == 1 else 100
        penalty = published if self.C is None else positive(self.C, "C")
        features = _features(examples[0])
        scaler = StandardScaler().fit(features)
        svm = SVC(C=penalty, kernel="linear").fit(scaler.transform(features), examples[1])
        # Here a positive margin favors a pair's first class. With two classes, SVC has it reversed.
        sign = -1 if len(self.classes_) == 2 else 1
        self.coef_ = sign * svm.coef_ / scaler.scale_
        self.intercept_ = sign * svm.intercept_ - self.coef_ @ scaler.mean_

    def _scores(self, segments: Floats) -> Floats:
        margins = _features(segments) @ self.coef_.T + self.intercept_
        n_classes = len(self.classes_)
        first, second = np.triu_indices(n_classes, 1)
        contests = np.full((len(segments), n_classes, n_classes), np.inf)
        contests[:, first, second], contests[:, second, first] = margins, -margins
        return contests.min(axis=2)


def segment_statistics(X: ArrayLike) -> dict[str, Floats]:
    """The 29 statistics by name, each as (segments, sensors).

    Frequencies are in cycles per sample. A ratio whose denominator is zero counts as zero.
    """
    segments = as_segments(X).astype(np.float64)
    if segments.shape[2] < 2:
        raise ValueError(f"statistics need at least 2 samples a segment, got {segments.shape}")
    return _time_statistics(segments) | _spectrum_statistics(segments)


def _features(segments: Floats) -> Floats:
    chunks = (segments[start : start + _CHUNK] for start in range(0, len(segments), _CHUNK))
    return np.vstack([np.hstack(list(segment_statistics(chunk).values())) for chunk in chunks])


def _time_statistics(x: Floats) -> dict[str, Floats]:
    size = np.abs(x)
    peak, mean_size = size.max(axis=-1), size.mean(axis=-1)
    rms = np.sqrt((x * x).mean(axis=-1))
    root_amplitude = np.sqrt(size).mean(axis=-1) ** 2
    mean, deviation, skewness, kurtosis = _moments(x, 1 / x.shape[-1])
    return {
        "mean": mean,
        "deviation": deviation,
        "variance": deviation**2,
        "rms": rms,
        "mean magnitude": mean_size,
        "root amplitude": root_amplitude,
        "maximum": x.max(axis=-1),
        "minimum": x.min(axis=-1),
        "peak": peak,
        "peak to peak": np.ptp(x, axis=-1),
        "skewness": skewness,
        "kurtosis": kurtosis,
        "crest factor": _ratio(peak, rms),
        "shape factor": _ratio(rms, mean_size),
        "impulse factor": _ratio(peak, mean_size),
        "clearance factor": _ratio(peak, root_amplitude),
    }


def _spectrum_statistics(x: Floats) -> dict[str, Floats]:
    # Subtract the first sample, so that a stuck sensor is exactly zero. Bin 0 is dropped anyway.
    amplitudes = np.abs(np.fft.rfft(x - x[..., :1])[..., 1:]) * 2 / x.shape[-1]
    frequencies = np.fft.rfftfreq(x.shape[-1])[1:]
    weights = _ratio(amplitudes, amplitudes.sum(axis=-1, keepdims=True))
    mean, deviation, skewness, kurtosis = _moments(amplitudes, 1 / len(frequencies))
    centroid, spread, frequency_skewness, frequency_kurtosis = _moments(frequencies, weights)
    second, fourth = weights @ frequencies**2, weights @ frequencies**4
    return {
        "spectrum mean": mean,
        "spectrum deviation": deviation,
        "spectrum skewness": skewness,
        "spectrum kurtosis": kurtosis,
        "spectrum entropy": entr(weights).sum(axis=-1),
        "frequency centroid": centroid,
        "frequency spread": spread,
        "frequency skewness": frequency_skewness,
        "frequency kurtosis": frequency_kurtosis,
        "rms frequency": np.sqrt(second),
        "peak rate": np.sqrt(_ratio(fourth, second)),
        "regularity": _ratio(second, np.sqrt(fourth)),
        "relative spread": _ratio(spread, centroid),
    }


def _moments(values: Floats, weights: Floats | float) -> tuple[Floats, Floats, Floats, Floats]:
    """The weighted mean, deviation, skewness and kurtosis along the last axis."""
    # Subtract the first value, or a constant row's rounding errors would get a skewness.
    offsets = values - values[..., :1]
    mean = (offsets * weights).sum(axis=-1, keepdims=True)
    deviation = np.sqrt(((offsets - mean) ** 2 * weights).sum(axis=-1, keepdims=True))
    z = _ratio(offsets - mean, deviation)
    cubes = z * z * z * weights
    skewness, kurtosis = cubes.sum(axis=-1), (cubes * z).sum(axis=-1)
    return (mean + values[..., :1])[..., 0], deviation[..., 0], skewness, kurtosis


def _ratio(numerator: Floats, denominator: Floats) -> Floats:
    return np.divide(numerator, denominator, out=np.zeros_like(numerator), where=denominator > 0)
