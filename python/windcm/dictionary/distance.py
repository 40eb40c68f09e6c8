"""How far dictionaries are apart, in degrees, and which of their atoms correspond."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windcm import _core
from windcm._base.checks import Floats, count
from windcm.dictionary.atoms import Dictionary, as_dictionary

# The arc cosine turns rounding of 1e-16 into 1e-6 degrees. Above this, atoms count as equal.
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
    first, second = as_dictionary(first), as_dictionary(second)
    first.check_rate(second.rate)
    best = _core.kernels.best_coherences(
        first.samples, first.lengths, second.samples, second.lengths
    )
    return sum(map(_degrees, best)) / len(best)


def adaptation_rate(history: Iterable[Dictionary], lag: int = 1) -> Floats:
    """Each dictionary's distance from the one `lag` segments before; NaN for the first `lag`."""
    lag = count(lag, "lag")
    dictionaries = list(history)
    rates = np.full(len(dictionaries), np.nan)
    rates[lag:] = list(map(dictionary_distance, dictionaries[lag:], dictionaries))
    return rates


def pair_atoms(first: Iterable[ArrayLike], second: Iterable[ArrayLike]) -> list[AtomPair]:
    """Match atoms one to one for the smallest sum of angles. Pairs follow the order of `first`.

    The larger dictionary's spare atoms stay unpaired.
    """
    from scipy.optimize import linear_sum_assignment

    first, second = as_dictionary(first), as_dictionary(second)
    first.check_rate(second.rate)
    # For each pair of atoms: the shift at which they are most alike, and their inner product there.
    aligned = _core.kernels.align_atoms(
        first.samples, first.lengths, second.samples, second.lengths
    )
    shifts, products = (values.reshape(len(first), -1) for values in aligned)
    degrees = np.vectorize(_degrees)(np.abs(products))
    return [
        AtomPair(
            int(i), int(j), int(shifts[i, j]), 1 if products[i, j] > 0 else -1, float(degrees[i, j])
        )
        for i, j in zip(*linear_sum_assignment(degrees), strict=True)
    ]


def _degrees(coherence: float) -> float:
    return 0.0 if coherence > _EQUAL_COHERENCE else math.degrees(math.acos(coherence))
