"""The interface that the LSTM and its baselines share: checks, prediction and storage."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import softmax
from sklearn.base import ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from windcm._base.checks import RATE_TOLERANCE, Floats, positive
from windcm.models.estimator import SavedEstimator
from windcm.models.segments.cutting import as_segments, cut_segments
from windcm.models.splits import as_labels, refuse_shared_samples

# Segments, and the position of each one's class in `classes_`.
Examples: TypeAlias = tuple[Floats, NDArray[np.int64]]


class SegmentClassifier(ClassifierMixin, SavedEstimator):
    """Names the condition of a machine from raw segments, shaped (segments, sensors, samples).

    Attributes
    ----------
    classes_
        The labels, in the order of the columns of `predict_proba`.
    n_sensors_, segment_length_
        The shape of a segment.
    rate_, unit_, sensors_
        The sample rate in Hz, the unit and the sensors' names that were given to `fit`, or None.
    """

    _VERSION = 2  # Version 1 has no unit and no names of sensors.
    unit_: str | None = None
    sensors_: list[str] | None = None
    # These attributes are saved. Each subclass adds its own.
    _LEARNED: ClassVar[tuple[str, ...]] = ("classes_", "n_sensors_", "segment_length_", "rate_")

    def fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        groups: ArrayLike | None = None,
        *,
        validation: tuple[ArrayLike, ArrayLike] | None = None,
        rate: float | None = None,
        unit: str | None = None,
        sensors: Sequence[str] | None = None,
    ) -> Self:
        """Learn from labeled segments.

        Parameters
        ----------
        groups
            The turbine or operating condition of each segment. A network then holds out a tenth of
            the groups, at least one, and stops training when the loss on them stops falling.
        validation
            Segments and labels to use for early stopping, instead. They must not overlap `X`.
        rate
            The sample rate in Hz. It is kept, so that `predict_recording` can refuse another.
        unit, sensors
            The samples' unit, such as "g", and the farm file's name for each sensor. They are kept,
            so that the monitor can refuse others.
        """
        self._forget()
        segments = as_segments(X)
        labels = as_labels(y, "y", len(segments))
        if labels.dtype.kind == "f" and (labels != labels.round()).any():
            raise ValueError("y must hold class labels, got fractions")
        self.classes_, codes = np.unique(labels, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError(f"y must hold at least two classes, got {self.classes_.tolist()}")
        self.n_sensors_, self.segment_length_ = segments.shape[1:]
        self.rate_ = None if rate is None else positive(rate, "rate")
        if unit is not None and not isinstance(unit, str):
            raise TypeError(f'unit must be a name such as "g", got {unit!r}')
        self.unit_, self.sensors_ = unit, _sensor_names(sensors, self.n_sensors_)
        if groups is not None and validation is not None:
            raise ValueError("give groups or validation to stop early by, not both")
        self._learn(
            (segments, codes.astype(np.int64)),
            None if groups is None else as_labels(groups, "groups", len(segments)),
            None if validation is None else self._held_out(segments, validation),
        )
        return self

    def predict_proba(self, X: ArrayLike) -> Floats:
        """The probability of each class, as (segments, classes)."""
        check_is_fitted(self)
        segments = self._like_training(X)
        scores = self._scores(segments)
        if not np.isfinite(scores).all():
            raise ValueError("X lies too far outside the training data to classify; check its unit")
        return softmax(scores.astype(np.float64), axis=1).astype(segments.dtype)

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """The likeliest class of each segment."""
        likeliest = self.predict_proba(X).argmax(axis=1)
        return self.classes_[likeliest]

    def predict_recording(self, recording: ArrayLike, rate: float | None = None) -> Floats:
        """Each class's mean probability over a recording of (samples,) or (sensors, samples)."""
        check_is_fitted(self)
        if rate is not None:
            rate = positive(rate, "rate")
            # Loggers round their rates, and a turbine's speed varies by more than the tolerance.
            if self.rate_ is not None and abs(rate / self.rate_ - 1) > RATE_TOLERANCE:
                raise ValueError(
                    f"the model was trained at {self.rate_:g} Hz, but the recording has "
                    f"{rate:g} Hz; resample it"
                )
        return self.predict_proba(cut_segments(recording, self.segment_length_)).mean(axis=0)

    def _to_content(self) -> dict[str, Any]:
        learned = {name: getattr(self, name) for name in self._LEARNED}
        return {"learned": learned, "unit": self.unit_, "sensors": self.sensors_}

    def _restore(self, content: dict[str, Any]) -> None:
        for name in self._LEARNED:
            setattr(self, name, content["learned"][name])
        self.unit_, self.sensors_ = content.get("unit"), content.get("sensors")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        return tags

    @abstractmethod
    def _learn(
        self, examples: Examples, groups: NDArray[Any] | None, validation: Examples | None
    ) -> None:
        """Set the attributes that the subclass adds to `_LEARNED`."""

    @abstractmethod
    def _scores(self, segments: Floats) -> Floats:
        """The logits, as (segments, classes)."""

    def _like_training(self, X: ArrayLike, name: str = "X") -> Floats:
        segments = as_segments(X, name)
        if segments.shape[1:] != (self.n_sensors_, self.segment_length_):
            raise ValueError(
                f"{name} must have the shape (segments, {self.n_sensors_}, "
                f"{self.segment_length_}) as in training, got {np.shape(X)}"
            )
        return segments

    def _held_out(self, training: Floats, validation: tuple[ArrayLike, ArrayLike]) -> Examples:
        if not isinstance(validation, tuple | list) or len(validation) != 2:
            raise TypeError("validation must be a pair (segments, labels)")
        segments = self._like_training(validation[0], "the validation data")
        labels = as_labels(validation[1], "the validation labels", len(segments))
        if unknown := sorted(set(labels.tolist()) - set(self.classes_.tolist())):
            raise ValueError(f"the validation labels {unknown} do not occur in y")
        refuse_shared_samples(training, segments, "validation")
        return segments, np.searchsorted(self.classes_, labels).astype(np.int64)


def _sensor_names(sensors: Sequence[str] | None, count: int) -> list[str] | None:
    if sensors is None:
        return None
    names = [sensors] if isinstance(sensors, str) else list(map(str, sensors))
    if not len(names) == len(set(names)) == count:
        raise ValueError(f"sensors must be {count} different names, as X has, got {names}")
    return names
