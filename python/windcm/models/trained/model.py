"""An LSTM or spectrum-history model as the monitor uses it, and the file that holds it."""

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
from windcm.models.segments.lstm import LSTMClassifier
from windcm.models.spectrum_history.classifier import SpectrumHistoryClassifier
from windcm.models.spectrum_history.data import SpectrumHistory
from windcm.models.torch_loop import require_torch
from windcm.models.trained.inputs import Segments, Spectra, Spectrum

KIND, _VERSION = "trained model", 1
_CLASSIFIERS = {kind.__name__: kind for kind in (LSTMClassifier, SpectrumHistoryClassifier)}


@dataclass(frozen=True, eq=False)
class TrainedModel:
    """A classifier, and how to make its input from a recording.

    It learned from `turbines`, with data up to the time `until`. Each is None if not known.
    """

    classifier: LSTMClassifier | SpectrumHistoryClassifier
    inputs: Segments | Spectra
    rate: float | None
    turbines: tuple[str, ...] | None
    until: int | None
    summary: dict[str, Any] = field(default_factory=dict)  # How it was made, and how it scored.

    @property
    def window(self) -> int:
        """How far back the model looks, in microseconds; 0 if it reads one recording only."""
        if isinstance(self.classifier, LSTMClassifier):
            return 0
        return round(self.classifier.window_days * DAY)

    @property
    def outputs(self) -> list[tuple[str, str]]:
        """The model's outputs: for each, the name of a class or component, and a turbine class."""
        if isinstance(self.classifier, LSTMClassifier):
            return [(str(label), "") for label in self.classifier.classes_.tolist()]
        return [(task.component, task.turbine_class) for task in self.classifier.tasks_]

    def probabilities(
        self, times: Sequence[int], rows: Sequence[Floats], turbine_class: str = ""
    ) -> dict[str, float]:
        """Each output's probability at the last of `times`. `rows` come from `inputs.read`."""
        if isinstance(self.classifier, LSTMClassifier):
            mean = self.classifier.predict_proba(rows[-1]).mean(axis=0)
            return {name: float(p) for (name, _), p in zip(self.outputs, mean, strict=True)}
        assert isinstance(self.inputs, Spectra)
        history = as_history("", times, rows, self.inputs, turbine_class)
        return self.classifier.predict_proba(history, history.times[-1:]).iloc[0].to_dict()

    def rate_problem(self, rate: float) -> str:
        """Why the model cannot read recordings of this sample rate; empty if it can."""
        if self.rate is not None and not same_rate(rate, self.rate):
            return f"was trained at {self.rate:g} Hz, but the sensor records at {rate:g} Hz"
        parts = self.inputs.parts.values() if isinstance(self.inputs, Spectra) else ()
        top = max((part.band[1] for part in parts if part.band), default=0)
        if top > rate / 2:
            return f"reads up to {top:g} Hz, but the sensor records at only {rate:g} Hz"
        return ""

    def save(self, path: Path) -> None:
        saved = np.frombuffer(to_bytes(self.classifier), np.uint8)
        content = {name: getattr(self, name) for name in ("rate", "turbines", "until", "summary")}
        archive.save(path, KIND, _VERSION, content | {"classifier": saved})


def as_history(
    name: str, times: Sequence[int], rows: Sequence[Floats], inputs: Spectra, kind: str = ""
) -> SpectrumHistory:
    stamps = np.array(times, "datetime64[us]")
    spectra, envelopes = inputs.split(np.stack(rows))
    return SpectrumHistory(name, stamps, spectra, envelopes, turbine_class=kind, decibels=True)


def read_model(data: bytes, name: str) -> TrainedModel:
    """Read a file from `windcm train` or from a classifier's `save`. Errors begin with `name`."""
    require_torch(f"the model {name}")
    if archive.kind_of(data) in _CLASSIFIERS:
        classifier = _read_classifier(data, name)
        inputs = _inputs(classifier, name, unit_rms=False)
        if isinstance(classifier, SpectrumHistoryClassifier):
            return TrainedModel(classifier, inputs, None, tuple(classifier.turbines_), None)
        if classifier.rate_ is None:
            raise ValueError(f"{name}: does not say its sample rate; fit it again with rate=")
        return TrainedModel(classifier, inputs, classifier.rate_, None, None)
    content = archive.unpack(data, KIND, _VERSION, name)
    try:
        classifier = _read_classifier(content["classifier"].tobytes(), name)
        return TrainedModel(
            classifier,
            _inputs(classifier, name, unit_rms=True),
            float(content["rate"]),
            tuple(content["turbines"]),
            int(content["until"]),
            content["summary"],
        )
    except (KeyError, TypeError, AttributeError):
        raise ValueError(f"{name}: the saved {KIND} is damaged") from None


def _read_classifier(data: bytes, name: str) -> Any:
    return from_bytes(_CLASSIFIERS[archive.kind_of(data)], data, name)


def _inputs(
    classifier: LSTMClassifier | SpectrumHistoryClassifier, name: str, *, unit_rms: bool
) -> Segments | Spectra:
    if isinstance(classifier, LSTMClassifier):
        if classifier.n_sensors_ != 1:
            raise ValueError(
                f"{name}: reads {classifier.n_sensors_} sensors at once, but a [[vibration]] "
                "table is one sensor; train it on one"
            )
        return Segments(classifier.segment_length_, unit_rms)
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
    return Spectra(parts)
