"""How far dictionaries are apart, in degrees, and which of their atoms correspond."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windcm import _core
from windcm._checks import Floats, count
from windcm.dictionary.atoms import Dictionary, as_dictionary

# The arc cosine turns rounding of 1e-16 into 1e-6 degrees. This close to one, atoms are equal.
_EQUAL_COHERENCE = 1 - 1e-12


class AtomPair(NamedTuple):
    """Atom `first` is most like `sign` times atom `second`, started `shift` samples later."""

    first: int
    second: int
    shift: int
    sign: int
    degrees: float


def dictionary_distance(first: Iterable[ArrayLike], second: Iterable[ArrayLike]) -> float:
    """Mean angle, in degrees, from each atom to its best match in the other dictionary.

    Zero for equal dictionaries, whatever the order, sign or shift of their atoms.
    """
    coherence = np.abs(_cross_correlations(as_dictionary(first), as_dictionary(second))).max(axis=2)
    return float(_degrees(np.concatenate([coherence.max(axis=0), coherence.max(axis=1)])).mean())


def adaptation_rate(history: Iterable[Dictionary], lag: int = 1) -> Floats:
    """For each dictionary, its distance from the one `lag` segments before; NaN for the first."""
    lag = count(lag, "lag")
    dictionaries = list(history)
    rates = np.full(len(dictionaries), np.nan)
    rates[lag:] = list(map(dictionary_distance, dictionaries[lag:], dictionaries))
    return rates


def pair_atoms(first: Iterable[ArrayLike], second: Iterable[ArrayLike]) -> list[AtomPair]:
    """Match atoms one to one so that their angles sum to the least, in the order of `first`.

    The larger dictionary's spare atoms stay unpaired.
    """
    from scipy.optimize import linear_sum_assignment

    first, second = as_dictionary(first), as_dictionary(second)
    correlations = _cross_correlations(first, second)
    degrees = _degrees(np.abs(correlations).max(axis=2))
    pairs = []
    for i, j in zip(*linear_sum_assignment(degrees), strict=True):
        peak = int(np.abs(correlations[i, j]).argmax())
        shift = peak if peak < first.lengths[i] else peak - correlations.shape[2]
        sign = 1 if correlations[i, j, peak] > 0 else -1
        pairs.append(AtomPair(int(i), int(j), shift, sign, float(degrees[i, j])))
    return pairs


def _cross_correlations(first: Dictionary, second: Dictionary) -> Floats:
    """Inner products by [first atom, second atom, shift]; negative shifts count from the end."""
    first.check_rate(second.rate)
    size = _core.kernels.fast_size(max(first.lengths) + max(second.lengths) - 1)
    padded = np.zeros((len(first) + len(second), size))
    for row, atom in zip(padded, first.atoms + second.atoms, strict=True):
        row[: atom.size] = atom
    spectra = np.fft.rfft(padded)
    return np.fft.irfft(spectra[: len(first), None] * spectra[len(first) :].conj(), size)


def _degrees(coherence: Floats) -> Floats:
    return np.degrees(np.arccos(np.where(coherence > _EQUAL_COHERENCE, 1, coherence)))
