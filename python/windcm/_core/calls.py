"""What the calls of the kernels share: cheap checks of their input, and threads for batches."""

import os
from collections import deque
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from windcm._base.checks import Floats, as_signal, count

Result = TypeVar("Result")

# Starting a thread, and making its plans, takes about as long as the envelope of this many samples.
_SAMPLES_PER_THREAD = 2**17
# An error or an interrupt waits for the parts that are under way.
_SAMPLES_PER_PART = 2**21


def kernel_signal(values: ArrayLike, name: str = "signal", *, batch: bool = False) -> Floats:
    """As `as_signal`, but an array that a kernel can read as it is may still hold NaN or infinity.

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
    """`work` of successive parts of the segments, which hold `n_samples` in all.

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

    # The caller works too: it is running already, and has its plans.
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
