"""Each kind of classifier, set up for a farm's sensors and fitted to its examples."""

import math
from collections.abc import Sequence
from dataclasses import astuple

import numpy as np
import pandas as pd

from windcm._base.checks import Floats
from windcm._base.time import DAY
from windcm.commands.train.examples import Sample
from windcm.commands.train.labels import Stage
from windcm.farm.model_use import HEALTHY
from windcm.farm.watched import Component
from windcm.models.segments.lstm import LSTMClassifier
from windcm.models.spectrum_history.classifier import SpectrumHistoryClassifier
from windcm.models.trained.inputs import Segments, Spectra, Spectrum
from windcm.models.trained.model import as_history
from windcm.sources.measurement import Measurement

# Twenty of the LSTM's steps, or as many as a short recording holds.
_SEGMENT_LENGTH, _STEP = 2000, 100
# Segments of each class. More cost time and teach little: they come from the same few failures.
_FEWEST_SEGMENTS, _MOST_SEGMENTS = 192, 1500
_COLUMN_STEPS = 24  # The LSTM's steps in a segment of SCADA rows.
_BINS = 96
# Envelope spectra span three harmonics of the highest fault order, or of this one if none is known.
_HARMONICS, _USUAL_FAULT_ORDER = 3.3, 10.0
# The order spectrum spans two harmonics of the highest mesh.
_MESH_HARMONICS = 2.2
# An epoch draws at least about this many windows, so that a small fleet gets enough updates.
_FEWEST_WINDOWS, _HISTORY_EPOCHS = 200, 8


def segments_for(measurement: Measurement, consecutive: int = 0) -> Segments:
    length = min(_SEGMENT_LENGTH, len(measurement.samples) // _STEP * _STEP)
    return Segments(length, unit_rms=True, consecutive=consecutive)


def spectra_for(components: Sequence[Component], measurement: Measurement) -> Spectra:
    """An order spectrum, and the envelope spectra of the three highest octaves."""
    faults = [
        order * component.shaft
        for component in components
        for bearing in component.bearings
        for order in astuple(bearing)
        if order
    ]
    faults = faults or [_USUAL_FAULT_ORDER * component.shaft for component in components]
    meshes = [wheel.mesh for component in components for wheel in component.wheels]
    top = float(f"{_HARMONICS * max(faults):.3g}")
    whole = float(f"{max(2 * top, _MESH_HARMONICS * max(meshes, default=0)):.3g}")
    # A little under the Nyquist frequency, since loggers differ in their rates by a percent.
    edge = float(f"{0.48 * measurement.rate:.3g}")
    parts = [Spectrum(whole, _BINS)]
    parts += [Spectrum(top, _BINS, (edge / 2 / share, edge / share)) for share in (4, 2, 1)]
    return Spectra({part.name: part for part in parts})


def fit_lstm(
    samples: Sequence[Sample], names: Sequence[str], epochs: int | None, seed: int
) -> LSTMClassifier:
    model = LSTMClassifier(front_end="convolution", epochs=epochs, random_state=seed)
    return model.fit(*_balanced(samples, names, seed), rate=samples[0].rate)


def fit_columns(
    samples: Sequence[Sample], names: Sequence[str], epochs: int | None, seed: int
) -> LSTMClassifier:
    segments, classes = _balanced(samples, names, seed)
    # Levels and their order in time are what slow columns show, so training must not vary them.
    model = LSTMClassifier(
        fold=max(1, segments.shape[2] // _COLUMN_STEPS),
        shift=False,
        augment=False,
        epochs=epochs,
        random_state=seed,
    )
    return model.fit(segments, classes, rate=samples[0].rate)


def _balanced(
    samples: Sequence[Sample], names: Sequence[str], seed: int
) -> tuple[Floats, list[str]]:
    """Segments and their classes. The classes weigh the same, as do a class's turbines."""
    pools: dict[str, dict[str, list[Floats]]] = {name: {} for name in (HEALTHY, *names)}
    for sample in samples:
        for example in sample.examples:
            labels = {name: sample.labeler.label(example.time, name) for name in names}
            damaged = [name for name in names if labels[name]]
            for name in damaged or ([] if None in labels.values() else [HEALTHY]):
                pools[name].setdefault(sample.turbine, []).extend(example.inputs)
    rarest = min(sum(map(len, pool.values())) for pool in pools.values())
    size = min(max(2 * rarest, _FEWEST_SEGMENTS), _MOST_SEGMENTS)
    rng = np.random.default_rng(seed)
    segments, classes = [], []
    for name, pool in pools.items():
        for own in pool.values():
            rows = np.resize(rng.permutation(len(own)), math.ceil(size / len(pool)))
            segments += [own[row] for row in rows]
            classes += [name] * len(rows)
    return np.stack(segments), classes


def fit_history(
    samples: Sequence[Sample], classes: Sequence[str], epochs: int | None, seed: int
) -> SpectrumHistoryClassifier:
    """A repair starts a new history, as in the monitor. Half of the windows come from faults."""
    histories, log = [], []
    for sample in samples:
        assert isinstance(sample.inputs, Spectra)
        for epoch, own in sample.by_epoch():
            name, times = f"{sample.turbine} from {epoch}", [example.time for example in own]
            histories.append(as_history(name, times, [e.inputs for e in own], sample.inputs))
            log += [
                (name, f.label, *np.array([f.first_sign, f.failed], "datetime64[us]"))
                for f in sample.labeler.failures
                if f.label in classes and f.repaired > epoch
            ]
    faults = sum(any(e.stage == Stage.DAMAGED for e in sample.examples) for sample in samples)
    half = max(_FEWEST_WINDOWS // 2, 10 * len(histories))
    model = SpectrumHistoryClassifier(
        window_days=samples[0].window / DAY,
        excluded_days=samples[0].labeler.excluded / DAY,
        # The small network: a farm has far too few failures for the published size.
        rows=6,
        channels=(12, 12),
        pipeline_units=32,
        merge_units=64,
        epochs=epochs or _HISTORY_EPOCHS,
        windows_per_turbine=math.ceil(half / len(histories)),
        windows_per_fault=math.ceil(half / faults),
        # It would split by history, and one turbine may have several.
        validation_fraction=0,
        random_state=seed,
    )
    return model.fit(
        histories, pd.DataFrame(log, columns=["turbine", "component", "first_sign", "failed"])
    )
