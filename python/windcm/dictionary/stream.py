"""Coding, and learning from, a signal that arrives in blocks without gaps."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from windcm._base.checks import Floats, as_signal, count
from windcm.dictionary.atoms import as_dictionary
from windcm.dictionary.coding import EVENT_DENSITY, SparseCode, check_method, encode, event_count
from windcm.dictionary.update import MAX_ATOM_LENGTH, update_atoms, zero_or_more


class StreamEncoder:
    """Carries the residual's tail into the next block, so that events can span block edges.

    Blocks are not standardized one by one, which would put steps at their edges; remove a sensor's
    offset first. With a `learning_rate` above zero, `dictionary` is updated after each block.
    Each block gets events in proportion to its length, so blocks should be many atoms long.
    """

    def __init__(
        self,
        atoms: Iterable[ArrayLike],
        learning_rate: float = 0.0,
        *,
        rate: float | None = None,
        method: str = "mp",
        event_density: float = EVENT_DENSITY,
        max_atom_length: int = MAX_ATOM_LENGTH,
    ) -> None:
        self.dictionary = as_dictionary(atoms)
        self.dictionary.check_rate(rate)
        check_method(method)
        event_count(1, event_density)
        self._learning_rate = zero_or_more(learning_rate, "learning_rate")
        self._method = method
        self._event_density = event_density
        self._max_atom_length = count(max_atom_length, "max_atom_length")
        self._tail: Floats = np.empty(0, np.float32)
        self._tail_start = 0  # counted from the stream's first sample
        self._events_granted = 0

    @property
    def tail(self) -> Floats:
        """The end of the residual, which later events may still change."""
        return self._tail.copy()

    def push(self, block: ArrayLike) -> SparseCode:
        """Code the next block with the current dictionary.

        Positions count from the start of the stream. The residual holds only samples that no later
        event can change; joined together and followed by `tail`, the residuals cover the stream.
        Fidelity covers the carried tail and this block. Input shorter than an atom waits for more.
        """
        samples = np.concatenate([self._tail, as_signal(block, "block")])
        longest = max(self.dictionary.lengths)
        if samples.size < longest:
            self._tail = samples
            none = np.empty(0, np.int64)
            return SparseCode(none, none, samples[:0], samples[:0], 0.0)

        # Counted over the whole stream, so that rounding does not add up.
        granted = event_count(self._tail_start + samples.size, self._event_density)
        code = encode(samples, self.dictionary, granted - self._events_granted, self._method)
        if code.atom.size:
            self.dictionary = update_atoms(
                self.dictionary, code, self._learning_rate, max_atom_length=self._max_atom_length
            )
        final = max(samples.size - (max(self.dictionary.lengths) - 1), 0)
        result = replace(
            code, position=code.position + self._tail_start, residual=code.residual[:final]
        )
        self._tail = code.residual[final:].copy()
        self._tail_start += final
        self._events_granted = granted
        return result
