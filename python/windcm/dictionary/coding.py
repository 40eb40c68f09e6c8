"""Sparse coding: a signal as a sum of events, each one atom at one position, and a residual."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windcm import _core
from windcm._checks import Floats, as_signal, count, positive
from windcm.dictionary.atoms import as_dictionary

EVENT_DENSITY = 0.1  # events per sample, as published

# The pursuit tabulates every pair of atoms at every shift. This many values take 2 GB in float64.
_MAX_TABLE_SIZE = 2**28


@dataclass(frozen=True, eq=False)
class SparseCode:
    """Events in the order they were picked, and what they leave of the signal.

    Event `i` is `amplitude[i]` times the unit-norm atom `atom[i]`, from sample `position[i]` on.
    `fidelity` is `20 log10(‖signal − residual‖ / ‖residual‖)` in dB; for silence it is zero.
    """

    atom: NDArray[np.int64]
    position: NDArray[np.int64]
    amplitude: Floats
    residual: Floats
    fidelity: float


def encode(
    signal: ArrayLike,
    atoms: Iterable[ArrayLike],
    n_events: int | None = None,
    method: str = "mp",
    *,
    target_fidelity: float | None = None,
    rate: float | None = None,
) -> SparseCode:
    """Code a signal by matching pursuit (`"mp"`) or local OMP (`"omp"`; Mailhé et al. 2009).

    `atoms` is a `Dictionary` or a list of arrays, which are then normalized. The pursuit stops
    after `n_events`, when the signal-to-residual ratio reaches `target_fidelity` dB, or when only
    rounding is left, so silence has no events. `n_events` is by default 10 % of the samples; with
    a `target_fidelity`, all of them. A `rate` is checked against the dictionary's.
    """
    samples = as_signal(signal)
    dictionary = as_dictionary(atoms)
    dictionary.check_rate(rate)
    check_method(method)
    longest = max(dictionary.lengths)
    if samples.size < longest:
        raise ValueError(
            f"signal has {samples.size} samples, shorter than the longest atom ({longest})"
        )
    if len(dictionary) ** 2 * 2 * longest > _MAX_TABLE_SIZE:
        raise ValueError(
            f"{len(dictionary)} atoms of up to {longest} samples need too much memory; "
            "use fewer or shorter atoms"
        )
    if n_events is None:
        n_events = event_count(samples.size, EVENT_DENSITY if target_fidelity is None else 1)
    elif count(n_events, "n_events", 0) > samples.size:
        raise ValueError(f"n_events must be at most the {samples.size} samples, got {n_events}")
    target = math.inf if target_fidelity is None else positive(target_fidelity, "target_fidelity")
    return SparseCode(
        *_core.kernels.pursue(
            samples, dictionary.samples, dictionary.lengths, int(n_events), target, method == "omp"
        )
    )


def check_method(method: object) -> None:
    if not isinstance(method, str) or method not in ("mp", "omp"):
        raise ValueError(f'method must be "mp" or "omp", got {method!r}')


def event_count(n_samples: int, event_density: float) -> int:
    """The events for so many samples; at least one."""
    if positive(event_density, "event_density") > 1:
        raise ValueError(f"event_density is events per sample, at most 1, got {event_density}")
    return max(1, round(event_density * n_samples))
