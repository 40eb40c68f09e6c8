"""For callers of the kernels: a cheap check of the input, and threads for batches."""

import os
from collections import deque
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from windcm._base.checks import Floats, as_signal, count

Result = TypeVar("Result")

# Starting a thread and planning its FFTs takes about as long as the envelope of this many samples.
_SAMPLES_PER_THREAD = 2**17
# Parts are kept this small because an error or an interrupt must wait for those under way.
_SAMPLES_PER_PART = 2**21


def kernel_signal(values: ArrayLike, name: str = "signal", *, batch: bool = False) -> Floats:
    """Like `as_signal`, but an array that needs no conversion is not checked for NaN or infinity.

    The kernel finds those in a pass that it makes anyway; `as_signal` can then say where they are.
    """
    if (
        type(values) is np.ndarray
        and values.dtype in (np.float32, np.float64)
        and (values.ndim == 1 or (batch and values.ndim > 1))
        and values.size
        and values.flags.c_contiguous
        and values.flags.aligned
    ):
        return values
    return as_signal(values, name, batch=batch)


def map_parts(
    work: Callable[[slice], Result], n_segments: int, n_samples: int, threads: int | None
) -> list[Result]:
    """Call `work` on successive slices of the segments, which hold `n_samples` in all.

    It runs in at most `threads` threads; with None, one for each core that this process may use.
    """
    wanted = min(n_segments, n_samples // _SAMPLES_PER_THREAD)
    if threads is not None:
        wanted = min(wanted, count(threads, "threads"))
    elif wanted > 1:
        wanted = min(wanted, usable_cores())
    if wanted < 2:
        return [work(slice(None))]

    from concurrent.futures import ThreadPoolExecutor

    # Parts shrink towards the end, so that the threads finish together.
    parts, at = deque[slice](), 0
    largest = max(1, _SAMPLES_PER_PART * n_segments // n_samples)
    while at < n_segments:
        size = max(1, min(largest, (n_segments - at) // (2 * wanted)))
        parts.append(slice(at, at + size))
        at += size
    results: dict[int, Result] = {}

    def drain() -> None:
        try:
            while True:
                try:
                    part = parts.popleft()
                except IndexError:
                    return
                results[part.start] = work(part)
        finally:
            parts.clear()  # After an error or an interrupt, the others stop too.

    # The caller works too: its thread is running already, and has its FFT plans.
    with ThreadPoolExecutor(wanted - 1) as pool:
        helpers = [pool.submit(drain) for _ in range(wanted - 1)]
        drain()
    for helper in helpers:
        helper.result()
    return [results[start] for start in sorted(results)]


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
