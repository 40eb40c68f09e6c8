"""A segment or spectrum-history classifier as the monitor uses it, and the file that holds it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from windcm._base import archive
from windcm._base.checks import Floats, same_rate
from windcm._base.names import listed
from windcm._base.time import DAY
from windcm.models.estimator import from_bytes, to_bytes
from windcm.models.segments.classifier import SegmentClassifier
from windcm.models.segments.feedforward import DCNNClassifier, MLPClassifier, WDCNNClassifier
from windcm.models.segments.lstm import LSTMClassifier, RNNClassifier
from windcm.models.segments.svm import SVMClassifier
from windcm.models.spectrum_history.classifier import SpectrumHistoryClassifier
from windcm.models.spectrum_history.data import SpectrumHistory
from windcm.models.torch_loop import require_torch
from windcm.models.trained.inputs import MOST_SEGMENTS, Segments, Spectra, Spectrum, sensor_in

KIND, _VERSION = "trained model", 2  # Version 1 has no unit.
_NETWORKS = (LSTMClassifier, RNNClassifier, MLPClassifier, WDCNNClassifier, DCNNClassifier)
_CLASSIFIERS = {k.__name__: k for k in (*_NETWORKS, SVMClassifier, SpectrumHistoryClassifier)}
# Of several sensors, a classifier that was saved from Python reads up to this many segments.
_MOST_JOINED = 32


@dataclass(frozen=True, eq=False)
class TrainedModel:
    """A classifier, and how to make its input from a recording.

    It learned from `turbines`, with data up to the time `until`. Each is None if not known.
    """

    classifier: SegmentClassifier | SpectrumHistoryClassifier
    inputs: Segments | Spectra
    rate: float | None
    turbines: tuple[str, ...] | None
    until: int | None
    summary: dict[str, Any] = field(default_factory=dict)  # How it was made, and how it scored.
    unit: str | None = None
    sensors: tuple[str, ...] = ()  # In the order in which it reads them; empty if not known.

    @property
    def sensor_count(self) -> int:
        if isinstance(self.classifier, SegmentClassifier):
            return self.classifier.n_sensors_
        return len(self.sensors) or 1

    @property
    def segment_length(self) -> int:
        return self.inputs.length if isinstance(self.inputs, Segments) else 0

    @property
    def window(self) -> int:
        """How far back the model looks, in microseconds; 0 if it reads one recording only."""
        if isinstance(self.classifier, SegmentClassifier):
            return 0
        return round(self.classifier.window_days * DAY)

    @property
    def outputs(self) -> list[tuple[str, str]]:
        """The model's outputs: for each, the name of a class or component, and a turbine class."""
        if isinstance(self.classifier, SegmentClassifier):
            return [(str(label), "") for label in self.classifier.classes_.tolist()]
        return [(task.component, task.turbine_class) for task in self.classifier.tasks_]

    def probabilities(
        self, times: Sequence[int], rows: Sequence[Floats], turbine_class: str = ""
    ) -> dict[str, float]:
        """Each output's probability at the last of `times`. `rows` come from `inputs.read`."""
        if isinstance(self.classifier, SegmentClassifier):
            mean = self.classifier.predict_proba(rows[-1]).mean(axis=0)
            return {name: float(p) for (name, _), p in zip(self.outputs, mean, strict=True)}
        assert isinstance(self.inputs, Spectra)
        history = as_history("", times, rows, self.inputs, turbine_class)
        return self.classifier.predict_proba(history, history.times[-1:]).iloc[0].to_dict()

    def problem(self, rate: float | None, unit: str | None) -> str:
        """Why the model cannot read such recordings; empty if it can, as far as they are known."""
        if self.unit and unit and _spelled(unit) != _spelled(self.unit):
            return f"was trained on samples in {self.unit}, but the sensor records in {unit}"
        if rate is None:
            return ""
        if self.rate is not None and not same_rate(rate, self.rate):
            return f"was trained at {self.rate:g} Hz, but the sensor records at {rate:g} Hz"
        parts = self.inputs.parts.values() if isinstance(self.inputs, Spectra) else ()
        top = max((part.band[1] for part in parts if part.band), default=0)
        if top > rate / 2:
            return f"reads up to {top:g} Hz, but the sensor records at only {rate:g} Hz"
        return ""

    def save(self, path: Path) -> None:
        saved = np.frombuffer(to_bytes(self.classifier), np.uint8)
        names = ("rate", "turbines", "until", "summary", "unit", "sensors")
        content = {name: getattr(self, name) for name in names}
        archive.save(path, KIND, _VERSION, content | {"classifier": saved})


def _spelled(unit: str) -> str:
    return unit.strip().casefold().replace("²", "2").replace("^", "")


def as_history(
    name: str, times: Sequence[int], rows: Sequence[Floats], inputs: Spectra, kind: str = ""
) -> SpectrumHistory:
    stamps = np.array(times, "datetime64[us]")
    spectra, envelopes = inputs.split(np.stack(rows))
    return SpectrumHistory(name, stamps, spectra, envelopes, turbine_class=kind, decibels=True)


def read_model(data: bytes, name: str) -> TrainedModel:
    """Read a file from `windcm train` or from a classifier's `save`. Errors begin with `name`."""
    if archive.kind_of(data) in _CLASSIFIERS:
        classifier = _read_classifier(data, name)
        inputs = _inputs(classifier, name, is_trained=False)
        if isinstance(inputs, Spectra):
            turbines = tuple(classifier.turbines_)
            return TrainedModel(classifier, inputs, None, turbines, None, sensors=inputs.sensors)
        if classifier.rate_ is None:
            raise ValueError(f"{name}: does not say its sample rate; fit it again with rate=")
        stated = classifier.unit_, tuple(classifier.sensors_ or ())
        return TrainedModel(classifier, inputs, classifier.rate_, None, None, {}, *stated)
    content = archive.unpack(data, KIND, _VERSION, name)
    try:
        classifier = _read_classifier(content["classifier"].tobytes(), name)
        return TrainedModel(
            classifier,
            _inputs(classifier, name, is_trained=True),
            float(content["rate"]),
            tuple(content["turbines"]),
            int(content["until"]),
            content["summary"],
            content.get("unit"),
            tuple(content.get("sensors") or [content["summary"]["sensor"]]),
        )
    except (KeyError, TypeError, AttributeError):
        raise ValueError(f"{name}: the saved {KIND} is damaged") from None


def _read_classifier(data: bytes, name: str) -> Any:
    kind = _CLASSIFIERS[archive.kind_of(data)]
    if kind is not SVMClassifier:
        require_torch(f"the model {name}")
    return from_bytes(kind, data, name)


def _inputs(
    classifier: SegmentClassifier | SpectrumHistoryClassifier, name: str, *, is_trained: bool
) -> Segments | Spectra:
    """`is_trained` is True if `windcm train` made it."""
    if isinstance(classifier, SegmentClassifier):
        most = MOST_SEGMENTS if is_trained else _MOST_JOINED
        return Segments(classifier.segment_length_, is_trained, most * (classifier.n_sensors_ > 1))
    parts, unknown = {}, []
    for pipeline in classifier.pipelines_:
        for measurement in pipeline.measurements:
            part = Spectrum.named(measurement, pipeline.bins)
            if part and bool(part.band) == pipeline.envelope:
                parts[measurement] = part
            else:
                unknown.append(measurement)
    if unknown:
        raise ValueError(
            f"{name}: the monitor cannot tell how to make the measurements {listed(unknown)} from "
            "a recording; name them like 'spectrum to order 60' and 'envelope 1000-2000 Hz to "
            "order 30', or use windcm train"
        )
    if len({not sensor_in(measurement) for measurement in parts}) > 1:
        raise ValueError(
            f"{name}: name all measurements like 'SENSOR: spectrum to order 60', or none"
        )
    return Spectra(dict(sorted(parts.items(), key=lambda part: sensor_in(part[0]))))
