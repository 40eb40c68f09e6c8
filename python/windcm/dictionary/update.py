"""Learning atoms, as plain functions (Martin-del-Campo, Sandin and Strömbergsson 2021)."""

from collections.abc import Iterable
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from windcm import _core
from windcm._base.checks import Floats, as_signal, count, positive
from windcm._core.calls import kernel_signal
from windcm.dictionary.atoms import GROWTH, Dictionary, as_dictionary
from windcm.dictionary.coding import (
    EVENT_DENSITY,
    SparseCode,
    as_segments,
    check_method,
    encode,
    event_count,
    pursue,
)

LEARNING_RATE = 1e-6  # published; it suits about 2.6 s of signal a day
N_BLOCKS = 5000
BLOCK_LENGTH = 12_800  # samples
MAX_ATOM_LENGTH = 512  # samples; on tonal signals atoms would grow without end

_GROWTH_LEVEL = 0.1  # an end grows when its RMS is above this share of the atom's


def update_atoms(
    dictionary: Dictionary,
    code: SparseCode,
    learning_rate: float = LEARNING_RATE,
    *,
    max_atom_length: int = MAX_ATOM_LENGTH,
) -> Dictionary:
    """Take a gradient step on the atoms that gave `code`, and lengthen ends that are not quiet.

    No atom grows beyond `max_atom_length`, or beyond the coded signal.
    """
    max_atom_length = count(max_atom_length, "max_atom_length")
    if zero_or_more(learning_rate, "learning_rate") == 0:
        return dictionary
    samples, lengths = _core.kernels.update_atoms(
        dictionary.samples,
        dictionary.lengths,
        code.atom,
        code.position,
        code.amplitude,
        code.residual,
        float(learning_rate),
        min(max_atom_length, code.residual.size),
        GROWTH,
        _GROWTH_LEVEL,
    )
    return dictionary._with_atoms(samples, lengths)


def propagate(
    dictionary: Dictionary,
    segment: ArrayLike,
    learning_rate: float = LEARNING_RATE,
    *,
    rate: float | None = None,
    method: str = "mp",
    event_density: float = EVENT_DENSITY,
    max_atom_length: int = MAX_ATOM_LENGTH,
) -> tuple[Dictionary, SparseCode]:
    """Standardize a segment, code it, and update the atoms. Returns the new dictionary and code.

    The code describes the standardized segment with the atoms before the update. The dictionary
    comes back as it is if `learning_rate` is zero, or the segment is flat and so has no events.
    """
    dictionary = as_dictionary(dictionary)
    samples, rms = standardize(segment)
    code = encode(samples, dictionary, event_count(samples.size, event_density), method, rate=rate)
    updated = update_atoms(dictionary, code, learning_rate, max_atom_length=max_atom_length)
    return (updated if rms > 0 else dictionary), code


def train(
    segments: Iterable[ArrayLike],
    *,
    rate: float | None = None,
    n_blocks: int = N_BLOCKS,
    learning_rate: float = LEARNING_RATE,
    seed: int | np.random.Generator | None = 0,
    start: Iterable[ArrayLike] | None = None,
    n_atoms: int = 8,
    atom_length: int = 70,
    block_length: int = BLOCK_LENGTH,
    min_rms: float = 0.0,
    method: str = "mp",
    event_density: float = EVENT_DENSITY,
    max_atom_length: int = MAX_ATOM_LENGTH,
) -> Dictionary:
    """Learn a baseline from `n_blocks` blocks, cut at random from random healthy segments.

    Learning begins at `start`, or else at `Dictionary.random` with that `seed`.
    Segments that are flat, or whose RMS about their mean is below `min_rms`, are left out.
    """
    check_method(method)
    zero_or_more(learning_rate, "learning_rate")
    count(n_blocks, "n_blocks", 0)
    generator = np.random.default_rng(seed)
    dictionary = starting_dictionary(start, n_atoms, atom_length, generator, rate)
    longest = max(dictionary.lengths)
    count(block_length, "block_length", longest)

    loud = gated(as_segments(segments, longest), min_rms)
    # Atoms must go on fitting into every block.
    max_atom_length = min(count(max_atom_length, "max_atom_length"), *map(len, loud))

    events = {size: event_count(size, event_density) for size in {block_length, *map(len, loud)}}

    # This is `propagate`, without checking the same arguments for every block.
    for _ in range(n_blocks if learning_rate else 0):
        segment = loud[generator.integers(len(loud))]
        offset = generator.integers(max(segment.size - block_length, 0) + 1)
        block, rms = _core.kernels.standardize(segment[offset : offset + block_length])
        if rms > 0:
            code = pursue(block, dictionary, events[block.size], method)
            dictionary = update_atoms(
                dictionary, code, learning_rate, max_atom_length=max_atom_length
            )
    return dictionary


def starting_dictionary(
    start: Iterable[ArrayLike] | None,
    n_atoms: int,
    atom_length: int,
    seed: int | np.random.Generator | None,
    rate: float | None,
) -> Dictionary:
    """The atoms of `start`, checked against `rate`. Without a `start`, random atoms."""
    if start is None:
        return Dictionary.random(n_atoms, atom_length, random_state=seed, rate=rate)
    dictionary = as_dictionary(start)
    dictionary.check_rate(rate)
    return dictionary if dictionary.rate is not None else dictionary.with_rate(rate)


def gated(segments: list[Floats], min_rms: float) -> list[Floats]:
    """The segments that are not flat and reach `min_rms`. It is an error if none does."""
    loud = [segment for segment in segments if passes_gate(segment, min_rms)]
    if not loud:
        cause = f"has an RMS below min_rms={min_rms}" if min_rms else "is silent (flat)"
        raise ValueError(f"no usable segment: every one {cause}")
    return loud


def passes_gate(segment: Floats, min_rms: float) -> bool:
    """Whether a segment is not flat, and has at least this RMS about its mean."""
    rms = standardize(segment)[1]
    return rms >= zero_or_more(min_rms, "min_rms") and rms > 0


def standardize(segment: ArrayLike) -> tuple[Floats, float]:
    """A segment at zero mean and unit variance, and its RMS about the mean. Flat gives zeros."""
    try:
        return _core.kernels.standardize(kernel_signal(segment, "segment"))
    except ValueError:
        as_signal(segment, "segment")  # If a value is not finite, this says which.
        raise


def zero_or_more(value: float, name: str) -> float:
    if isinstance(value, Real) and value < 0:
        raise ValueError(f"{name} must be zero or more, got {value}")
    return 0.0 if isinstance(value, Real) and value == 0 else positive(value, name)
