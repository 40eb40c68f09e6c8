"""How well a learned dictionary still describes the signal, and how it has had to change."""

from typing import Any

import numpy as np

from windcm._checks import Floats
from windcm.alarms.scores import Family, Indicator
from windcm.dictionary.atoms import Dictionary
from windcm.dictionary.distance import dictionary_distance
from windcm.dictionary.update import propagate, standardize, train
from windcm.monitoring.detectors.detector import Detector, decibels
from windcm.monitoring.farm import Sensor
from windcm.monitoring.measurement import Measurement

# The update is a sum over events, so each recording gives the same bounded part.
_CODED_SAMPLES = 16_384
_FEWEST_SAMPLES = 1024
# The baseline keeps at most this many recordings to train on, spread evenly over its period.
_MOST_KEPT = 100
# A tenth of the published blocks at ten times the rate fits as well, in a tenth of the time.
_TRAINING_BLOCKS, _TRAINING_RATE = 500, 1e-5
# Tonal signals grow atoms to any cap; coding time grows with it, and detection does not.
_LONGEST_ATOM = 128
# The adaptation rate is the distance moved over this many recordings.
_LAG = 5
# Sizes for watch and warning, in dB. Fidelity falls with some faults and rises with others.
_FIDELITY_STEPS = (3.0, 6.0)
_ADAPTATION_STEPS = (12.0,)


class DictionaryFit(Detector):
    name = "dictionary"

    def __init__(self, sensor: Sensor, rate: float, state: dict[str, Any]) -> None:
        super().__init__(sensor, rate, state)
        self.indicators = [
            Indicator(
                "dictionary fidelity",
                Family.SHAPE,
                "dB",
                _FIDELITY_STEPS,
                two_sided=True,
                shared=True,
            ),
            Indicator(
                "dictionary adaptation rate", Family.SHAPE, "dB", _ADAPTATION_STEPS, shared=True
            ),
            # It drifts on a healthy machine too, so it has no threshold of its own.
            Indicator("dictionary distance", Family.CONTEXT, "°"),
        ]
        self.kept: list[tuple[int, Floats]] = [(time, part) for time, part in state.get("kept", [])]
        self.seen: int = state.get("seen", 0)
        self.stride: int = state.get("stride", 1)
        self.baseline = self._unpacked(state["baseline"]) if state.get("baseline") else None
        self.recent = [self._unpacked(packed) for packed in state.get("recent", [])]

    def learn(self, measurement: Measurement) -> None:
        if len(measurement.samples) < _FEWEST_SAMPLES:
            return
        if self.seen % self.stride == 0 and len(self.kept) == _MOST_KEPT:
            self.kept, self.stride = self.kept[::2], 2 * self.stride
        if self.seen % self.stride == 0:
            part = standardize(measurement.samples[:_CODED_SAMPLES])[0]
            self.kept.append((measurement.time, part.astype(np.float16)))
        self.seen += 1

    def finish_baseline(self, times: list[int]) -> dict[int, Floats]:
        wanted = set(times)
        parts = {time: part.astype(np.float32) for time, part in self.kept if time in wanted}
        self.kept = []
        if len(parts) <= _LAG:
            return {}
        self.baseline = train(
            list(parts.values()),
            rate=self.rate,
            max_atom_length=_LONGEST_ATOM,
            n_blocks=_TRAINING_BLOCKS,
            learning_rate=_TRAINING_RATE,
        )
        self.recent = [self.baseline]
        values = {time: self._code(part) for time, part in parts.items()}
        # The dictionary has now settled at the rate at which it will go on.
        self.baseline = self.recent[-1]
        for row in values.values():
            row[-1] = np.nan
        return values

    def measure(self, measurement: Measurement) -> Floats:
        if self.baseline is None or len(measurement.samples) < _FEWEST_SAMPLES:
            return np.full(len(self.indicators), np.nan)
        return self._code(standardize(measurement.samples[:_CODED_SAMPLES])[0].astype(np.float32))

    def _code(self, part: Floats) -> Floats:
        assert self.baseline
        current, code = propagate(self.recent[-1], part, max_atom_length=_LONGEST_ATOM)
        moved = dictionary_distance(current, self.recent[0]) if len(self.recent) == _LAG else np.nan
        self.recent = [*self.recent, current][-_LAG:]
        fidelity = code.fidelity if np.isfinite(code.fidelity) else np.nan
        adaptation = float(decibels(np.maximum(moved, 1e-4)))
        return np.array([fidelity, adaptation, dictionary_distance(current, self.baseline)])

    def state(self) -> dict[str, Any]:
        return {
            "kept": self.kept,
            "seen": self.seen,
            "stride": self.stride,
            "baseline": self.baseline and _packed(self.baseline),
            "recent": [_packed(dictionary) for dictionary in self.recent],
        }

    def _unpacked(self, packed: dict[str, Any]) -> Dictionary:
        return Dictionary(np.split(packed["samples"], packed["ends"][:-1]), self.rate)


def _packed(dictionary: Dictionary) -> dict[str, Any]:
    ends = np.cumsum([len(atom) for atom in dictionary.atoms]).tolist()
    return {"samples": np.concatenate(dictionary.atoms), "ends": ends}
