"""Dictionary learning for one turbine, as a scikit-learn estimator."""

import math
import os
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from windcm._base import archive, estimator
from windcm._base.checks import Floats
from windcm.dictionary import update
from windcm.dictionary.atoms import Dictionary, as_dictionary
from windcm.dictionary.coding import EVENT_DENSITY, SparseCode, as_segments
from windcm.dictionary.distance import dictionary_distance

_KIND, _VERSION = "dictionary learner", 1


@dataclass(eq=False, repr=False)
class DictionaryLearner(BaseEstimator):
    """Shift-invariant dictionary learning (Martin-del-Campo, Sandin and Strömbergsson 2021).

    `fit` trains a baseline on healthy segments; `partial_fit` then follows the machine, segment by
    segment in time order. The defaults are the published settings.

    Parameters
    ----------
    n_atoms, atom_length : the random start; the length includes 10 zeros at each end.
    start : a dictionary to begin from instead, such as a sister turbine's baseline.
    learning_rate : the step size. Zero freezes the dictionary.
    n_blocks, block_length : the number of blocks that `fit` cuts, and their samples.
    method, event_density : `"mp"` or `"omp"`, and the events for each sample.
    max_atom_length : samples beyond which no atom grows.
    min_rms : segments with a lower RMS about their mean, in their own unit, are left out.
    rate : the sample rate in Hz. Once it is known, segments at another rate are refused.
    random_state : seeds the start and the blocks. Turbines to be compared must share it.

    Attributes
    ----------
    dictionary_ : the current dictionary.
    baseline_ : the dictionary that `fit` gave; without `fit`, the start.
    fidelity_ : the fidelity in dB of the last segment given to `partial_fit`; NaN if there was
        none or it was left out.
    n_segments_seen_ : the segments that `partial_fit` has coded since the baseline.
    """

    n_atoms: int = 8
    atom_length: int = 70
    _: KW_ONLY
    start: Iterable[ArrayLike] | None = None
    learning_rate: float = update.LEARNING_RATE
    n_blocks: int = update.N_BLOCKS
    block_length: int = update.BLOCK_LENGTH
    method: str = "mp"
    event_density: float = EVENT_DENSITY
    max_atom_length: int = update.MAX_ATOM_LENGTH
    min_rms: float = 0.0
    rate: float | None = None
    random_state: int | np.random.Generator | np.random.RandomState | None = 0

    def fit(self, segments: Iterable[ArrayLike], y: object = None) -> Self:
        """Train a new baseline on healthy segments: rows of an array, or arrays of any lengths."""
        settings = self.get_params()
        del settings["random_state"]
        self.dictionary_ = self.baseline_ = update.train(segments, seed=self._seed(), **settings)
        self.fidelity_, self.n_segments_seen_ = math.nan, 0
        return self

    def partial_fit(self, segment: Any, y: object = None, *, rate: float | None = None) -> Self:
        """Code one or several segments, updating the atoms after each. An error changes nothing."""
        if hasattr(self, "dictionary_"):
            baseline, dictionary, seen = self.baseline_, self.dictionary_, self.n_segments_seen_
        else:
            known_rate = rate if self.rate is None else self.rate
            baseline = update.starting_dictionary(
                self.start, self.n_atoms, self.atom_length, self._seed(), known_rate
            )
            dictionary, seen = baseline, 0
        dictionary.check_rate(self.rate)
        dictionary.check_rate(rate)
        fidelity = math.nan
        for samples in as_segments(segment, max(dictionary.lengths)):
            if update.passes_gate(samples, self.min_rms):
                dictionary, code = self._propagate(dictionary, samples, self.learning_rate)
                fidelity, seen = code.fidelity, seen + 1
            elif self.min_rms == 0:
                raise ValueError(
                    "nothing to learn from: the segment is silent (flat); "
                    "set min_rms to leave such segments out"
                )
            else:
                fidelity = math.nan
        self.baseline_, self.dictionary_ = baseline, dictionary
        self.fidelity_, self.n_segments_seen_ = fidelity, seen
        return self

    @property
    def distance_(self) -> float:
        """Degrees from the baseline to the current dictionary."""
        check_is_fitted(self)
        return dictionary_distance(self.baseline_, self.dictionary_)

    def encode(self, segment: ArrayLike, *, rate: float | None = None) -> SparseCode:
        """The code of a segment at zero mean and unit variance. Nothing is learned."""
        check_is_fitted(self)
        self.dictionary_.check_rate(rate)
        return self._propagate(self.dictionary_, segment, 0)[1]

    def score(self, segments: Iterable[ArrayLike], y: object = None) -> float:
        """The mean fidelity, in dB, of the segments that reach `min_rms`. Nothing is learned."""
        check_is_fitted(self)
        listed: list[Floats] = as_segments(segments, max(self.dictionary_.lengths))
        loud = update.gated(listed, self.min_rms)
        return float(np.mean([self.encode(segment).fidelity for segment in loud]))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write settings and state to a file that runs no code when it is loaded.

        A `random_state` that is a generator, not a number, is stored as None.
        """
        check_is_fitted(self)
        params = estimator.storable(self.get_params())
        params["start"] = None if self.start is None else _fields(as_dictionary(self.start))
        content = {
            "params": params,
            "baseline": _fields(self.baseline_),
            "dictionary": _fields(self.dictionary_),
            "fidelity": self.fidelity_,
            "n_segments_seen": self.n_segments_seen_,
        }
        archive.save(path, _KIND, _VERSION, content)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read what `save` wrote. The learner goes on exactly as the saved one would have."""
        with estimator.loading(path, _KIND, _VERSION) as content:
            learner = cls(**content["params"])
            if learner.start is not None:
                learner.start = Dictionary(**content["params"]["start"])
            learner.baseline_ = Dictionary(**content["baseline"])
            learner.dictionary_ = Dictionary(**content["dictionary"])
            learner.fidelity_ = float(content["fidelity"])
            learner.n_segments_seen_ = int(content["n_segments_seen"])
        return learner

    def _propagate(
        self, dictionary: Dictionary, segment: ArrayLike, learning_rate: float
    ) -> tuple[Dictionary, SparseCode]:
        return update.propagate(
            dictionary,
            segment,
            learning_rate,
            method=self.method,
            event_density=self.event_density,
            max_atom_length=self.max_atom_length,
        )

    def _seed(self) -> int | np.random.Generator | None:
        if isinstance(self.random_state, np.random.RandomState):
            return int(self.random_state.randint(2**31 - 1))
        return self.random_state


def _fields(dictionary: Dictionary) -> dict[str, Any]:
    return {"atoms": dictionary.atoms, "rate": dictionary.rate}
