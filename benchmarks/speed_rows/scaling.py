"""The kernels beside themselves: on more threads, on longer signals and on awkward ones."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from hashlib import sha256

import numpy as np

from speed_rows.kernels import BAND, RATE, SHORT
from speed_rows.timing import N_EVENTS, N_SAMPLES, Case, noise
from windcm.dictionary.atoms import Dictionary
from windcm.dictionary.coding import encode
from windcm.vibration.envelope import envelope, envelope_spectrum


def _hash(data: bytes, times: int, threads: int) -> None:
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(lambda _: [sha256(data) for _ in range(times // 8)], range(2)))


def threads(small: bool) -> list[Case]:
    rows = noise(16 if small else 1024, N_SAMPLES)
    few = rows[: len(rows) // 4]
    calls = {
        f"MP, {len(few)} segments": partial(encode, few, SHORT, N_EVENTS),
        f"Envelope, {len(rows)} segments": partial(envelope, rows),
        f"Band envelope spectrum, {len(rows)} segments": partial(
            envelope_spectrum, rows, RATE, BAND
        ),
    }
    # Hashing one buffer shares nothing, so it shows how much of a second core there is to be had.
    control = partial(_hash, rows[:8].tobytes(), len(rows) // 2)
    return [
        Case(
            "Control: SHA-256, two threads",
            partial(control, 2),
            "One thread",
            partial(control, 1),
            threaded=True,
        )
    ] + [
        Case(
            f"{work}, two threads",
            partial(call, threads=2),
            "One thread",
            partial(call, threads=1),
            at_least=1.8,
            threaded=True,
        )
        for work, call in calls.items()
    ]


def growth(small: bool) -> list[Case]:
    def mp(n: int) -> partial:
        return partial(encode, noise(n), SHORT, n * N_EVENTS // N_SAMPLES)

    def case(n: int, shorter: int) -> Case:
        n_log_n = n * math.log(n) / (shorter * math.log(shorter))
        return Case(
            f"MP, {n:,} samples", mp(n), f"{shorter:,} samples", mp(shorter), at_most=n_log_n
        )

    base = 100 if small else N_SAMPLES
    # Both of the second pair are coded in windows.
    return [case(100 * base, base), case(400 * base, 100 * base)]


def awkward(small: bool) -> list[Case]:
    n, n_events = (1000, 50) if small else (N_SAMPLES, N_EVENTS)
    t = np.arange(n)
    # Nearly alike, so that they make singular neighborhoods and cannot fit a spike.
    tonal = Dictionary([np.sin(0.3 * t[:70] + 0.4 * i) * np.hanning(70) for i in range(8)])
    signals = {
        "a pure tone": (np.sin(0.3 * t), SHORT),
        "a pure tone, tonal atoms": (np.sin(0.3 * t), tonal),
        "silence": (0 * t, SHORT),
        "one spike": (t == n // 2, SHORT),
        "one spike, tonal atoms": (t == n // 2, tonal),
    }
    return [
        Case(
            f"{name} on {kind}",
            partial(encode, signal.astype(np.float32), atoms, n_events, method),
            "On noise",
            partial(encode, noise(n), SHORT, n_events, method),
            at_most=10,
        )
        for name, method in (("MP", "mp"), ("Local OMP", "omp"))
        for kind, (signal, atoms) in signals.items()
    ]
