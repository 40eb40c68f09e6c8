"""How well a learned dictionary still describes the signal, and how it has had to change."""

from itertools import pairwise
from statistics import median
from typing import Any, TypeAlias

import numpy as np

from windcm._base.checks import Floats
from windcm.detectors.indicators import Family, Indicator, Quantity, decibels
from windcm.detectors.protocol import Detector, Lesson
from windcm.dictionary.atoms import Dictionary
from windcm.dictionary.coding import SparseCode
from windcm.dictionary.distance import dictionary_distance
from windcm.dictionary.update import propagate, standardize, train
from windcm.farm.watched import Sensor
from windcm.sources.measurement import Measurement

# The update is a sum over events and grows with the signal, so only this many samples are coded.
CODED_SAMPLES = 16_384
_FEWEST_SAMPLES = 1024
# The baseline keeps at most this many recordings to train on, spread evenly over its period.
_MOST_KEPT = 100
# A tenth of the published blocks at ten times the rate fits as well, in a tenth of the time.
_TRAINING_BLOCKS, _TRAINING_RATE = 500, 1e-5
# Tonal signals grow atoms to any cap; coding time grows with it, and detection does not.
_LONGEST_ATOM = 128
_FEWEST_RECORDINGS = 6
# The slope is the distance gained over this many recordings. It is taken from the median step, so
# that a single knock does not count.
_SLOPE_RECORDINGS = 20
# Sizes for watch and warning, in dB. Fidelity falls with some faults and rises with others.
_FIDELITY_STEPS = (3.0, 6.0)
_ADAPTATION_STEPS = (12.0,)

# The values of the indicators, the samples that were coded, and their code.
Coded: TypeAlias = tuple[Floats, Floats, SparseCode]


class DictionaryFit(Detector[Sensor, Measurement]):
    """Version 1 of the detector. `DictionaryEvents` builds on it."""

    name, reads = "dictionary", "waveform"
    trains = True

    def __init__(self, sensor: Sensor, state: dict[str, Any]) -> None:
        super().__init__(sensor, state)
        self.indicators = [
            Indicator(
                "dictionary fidelity",
                Family.SHAPE,
                "dB",
                _FIDELITY_STEPS,
                two_sided=True,
                shared=True,
            ),
            # Over one recording. Over several, a single knock would pass for a lasting change.
            Indicator(
                "dictionary adaptation rate", Family.SHAPE, "dB", _ADAPTATION_STEPS, shared=True
            ),
            # A healthy dictionary drifts too, so these are judged only against the fleet.
            Indicator("dictionary distance", Family.CONTEXT, "°", quantity=Quantity.DISTANCE),
            Indicator("dictionary distance slope", Family.CONTEXT, "°", quantity=Quantity.SLOPE),
            Indicator("dictionary age", Family.CONTEXT, "recordings", quantity=Quantity.AGE),
        ]
        self.kept: list[tuple[int, Floats]] = [(time, part) for time, part in state.get("kept", [])]
        self.seen: int = state.get("seen", 0)
        self.stride: int = state.get("stride", 1)
        self.baseline = self._unpacked(state.get("baseline"))
        self.current = self._unpacked(state.get("current"))
        self.distances: list[float] = state.get("distances", [])
        self.age: int | None = state.get("age")  # None until the baseline is its own.

    def borrow(self, state: dict[str, Any]) -> None:
        if self.baseline is None:
            self.baseline = self.current = self._unpacked(state.get("baseline"))

    def learn(self, recording: Measurement) -> None:
        if len(recording.samples) < _FEWEST_SAMPLES:
            return
        if self.seen % self.stride == 0 and len(self.kept) == _MOST_KEPT:
            self.kept, self.stride = self.kept[::2], 2 * self.stride
        if self.seen % self.stride == 0:
            part = standardize(recording.samples[:CODED_SAMPLES])[0]
            self.kept.append((recording.time, part.astype(np.float16)))
        self.seen += 1

    def fit(self, lesson: Lesson) -> dict[int, Floats]:
        return {time: values for time, (values, _, _) in self._train(lesson).items()}

    def _train(self, lesson: Lesson) -> dict[int, Coded]:
        wanted = set(lesson.times)
        parts = {time: part.astype(np.float32) for time, part in self.kept if time in wanted}
        self.kept, self.baseline, self.current = [], None, None
        if len(parts) < _FEWEST_RECORDINGS:
            return {}
        self.baseline = self.current = train(
            list(parts.values()),
            rate=self.sensor.rate,
            max_atom_length=_LONGEST_ATOM,
            n_blocks=_TRAINING_BLOCKS,
            learning_rate=_TRAINING_RATE,
            method=self.sensor.source.dictionary_method,
        )
        values = {time: self._code(part) for time, part in parts.items()}
        # The dictionary has now settled at the rate at which it will go on.
        self.baseline, self.distances, self.age = self.current, [], 0
        return values

    def measure(self, recording: Measurement) -> Floats:
        coded = self._follow(recording)
        return coded[0] if coded else np.full(len(self.indicators), np.nan)

    def _follow(self, recording: Measurement) -> Coded | None:
        if self.baseline is None or len(recording.samples) < _FEWEST_SAMPLES:
            return None
        return self._code(_single(recording.samples[:CODED_SAMPLES]))

    def _code(self, part: Floats) -> Coded:
        assert self.baseline and self.current
        method = self.sensor.source.dictionary_method
        current, code = propagate(self.current, part, method=method, max_atom_length=_LONGEST_ATOM)
        moved = float(decibels(max(dictionary_distance(current, self.current), 1e-4)))
        self.current = current
        fidelity = code.fidelity if np.isfinite(code.fidelity) else np.nan
        distance, slope, age = dictionary_distance(current, self.baseline), np.nan, np.nan
        if self.age is not None:
            age = self.age = self.age + 1
            self.distances = [*self.distances[-_SLOPE_RECORDINGS:], distance]
            if len(self.distances) > _SLOPE_RECORDINGS:
                slope = _SLOPE_RECORDINGS * median(b - a for a, b in pairwise(self.distances))
        return np.array([fidelity, moved, distance, slope, age]), part, code

    def state(self) -> dict[str, Any]:
        return {
            "kept": self.kept,
            "seen": self.seen,
            "stride": self.stride,
            "baseline": self.baseline and _packed(self.baseline),
            "current": self.current and _packed(self.current),
            "distances": self.distances,
            "age": self.age,
        }

    def _unpacked(self, packed: dict[str, Any] | None) -> Dictionary | None:
        if not packed:
            return None
        return Dictionary(np.split(packed["samples"], packed["ends"][:-1]), self.sensor.rate)


def _single(samples: Floats) -> Floats:
    """In float32, which an offset or an odd scale in float64 might not survive as it is."""
    return samples if samples.dtype == np.float32 else standardize(samples)[0].astype(np.float32)


def _packed(dictionary: Dictionary) -> dict[str, Any]:
    ends = np.cumsum([len(atom) for atom in dictionary.atoms]).tolist()
    return {"samples": np.concatenate(dictionary.atoms), "ends": ends}
