"""What the calls of the kernels share: cheap checks of their input, and threads for batches."""

import os
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from windcm._checks import Floats, as_signal, count

Result = TypeVar("Result")

# Starting a thread, and making its plans, takes about as long as the envelope of this many samples.
_SAMPLES_PER_THREAD = 2**17
# Several parts to a thread even out the load, and let an interrupt through.
_PARTS_PER_THREAD = 16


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

    step = -(-n_segments // (_PARTS_PER_THREAD * wanted))
    with ThreadPoolExecutor(wanted) as pool:
        return list(pool.map(work, (slice(at, at + step) for at in range(0, n_segments, step))))


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
