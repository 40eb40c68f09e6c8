"""Times each kernel and its twin or peer in turns, and prints the table of ratios.

Run it on an idle machine: `python benchmarks/speed.py`. `WINDCM_ISA` picks the instruction set.
"""

import argparse
import math
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import signal as scipy_signal
from threadpoolctl import threadpool_limits

from windcm import _core
from windcm.dictionary.atoms import Dictionary
from windcm.dictionary.coding import encode
from windcm.dictionary.distance import dictionary_distance
from windcm.dictionary.update import update_atoms
from windcm.vibration.envelope import envelope, envelope_spectrum

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from reference import distance as distance_twin
from reference import envelope as envelope_twin
from reference import pursuit as pursuit_twin
from reference import update as update_twin

N_SAMPLES, N_EVENTS = 16384, 1600
RATE, BAND = 20480, (3000, 6000)  # Hz
SECONDS_PER_TURN = 0.03


class Case(NamedTuple):
    work: str
    kernel: Callable[[], object]
    peer_name: str
    peer: Callable[[], object]


def noise(n: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal(n, np.float32)


def scipy_envelope(signal: np.ndarray) -> np.ndarray:
    return abs(scipy_signal.hilbert(signal))


def scipy_envelope_spectrum(signal: np.ndarray, sos: np.ndarray, window: np.ndarray) -> np.ndarray:
    values = scipy_envelope(scipy_signal.sosfiltfilt(sos, signal))
    return abs(np.fft.rfft((values - values.mean()) * window))


def dictionary_cases() -> list[Case]:
    signal, twin = noise(N_SAMPLES), "NumPy twin"
    short, long = Dictionary.random(8, 70, seed=1), Dictionary.random(8, 256, seed=2)
    mp, long_mp = (partial(encode, signal, atoms, N_EVENTS) for atoms in (short, long))
    mp_twin, long_mp_twin = (
        partial(pursuit_twin.matching_pursuit, signal, each.atoms, N_EVENTS)
        for each in (short, long)
    )
    omp = partial(encode, signal, short, N_EVENTS, "omp")
    omp_twin = partial(pursuit_twin.local_omp, signal, short.atoms, N_EVENTS)
    code = mp()
    return [
        Case("MP, 8 atoms of 70", mp, twin, mp_twin),
        Case("MP, 8 atoms of 256", long_mp, twin, long_mp_twin),
        Case("Local OMP, 8 atoms of 70", omp, twin, omp_twin),
        Case("Local OMP, 8 atoms of 70", omp, "our MP", mp),
        Case(
            "Atom update",
            partial(update_atoms, short, code, 1e-6),
            twin,
            partial(update_twin.update_atoms, short.atoms, code, 1e-6),
        ),
        Case(
            "Dictionary distance, 8 atoms of 256",
            partial(dictionary_distance, long, long),
            twin,
            partial(distance_twin.dictionary_distance, long.atoms, long.atoms),
        ),
    ]


def envelope_cases() -> list[Case]:
    cases = [
        Case(
            f"Envelope, {x.size:,} samples",
            partial(envelope, x),
            "SciPy",
            partial(scipy_envelope, x),
        )
        for x in map(noise, (N_SAMPLES, 585_936, 100_003))
    ]
    signal = noise(N_SAMPLES)
    spectrum = partial(envelope_spectrum, signal, RATE, BAND)
    size = 2 * (spectrum().frequencies.size - 1)
    sos = scipy_signal.butter(4, BAND, "bandpass", fs=RATE, output="sos").astype(np.float32)
    window = np.hanning(N_SAMPLES).astype(np.float32)
    peers = {
        "NumPy twin": partial(envelope_twin.envelope_spectrum, signal, RATE, BAND, size),
        "SciPy": partial(scipy_envelope_spectrum, signal, sos, window),
    }
    return cases + [Case("Band envelope spectrum", spectrum, *peer) for peer in peers.items()]


def cases() -> list[Case]:
    return dictionary_cases() + envelope_cases()


def best_of_turn(call: Callable[[], object]) -> float:
    """The shortest time, in seconds, of as many calls as fit in a turn; at least one."""
    best, end = math.inf, time.perf_counter() + SECONDS_PER_TURN
    while True:
        start = time.perf_counter()
        call()
        now = time.perf_counter()
        best = min(best, now - start)
        if now >= end:
            return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=15, help="turns for each side")
    rounds = max(parser.parse_args().rounds, 1)
    print(f"{_core.isa}, one thread, float32, {N_SAMPLES:,} samples, {N_EVENTS} events\n")
    print("| Work | windcm, ms | Beside | Its ms | Ratio |\n|---|--:|---|--:|--:|")
    with threadpool_limits(1):
        for case in cases():
            turns = [(best_of_turn(case.kernel), best_of_turn(case.peer)) for _ in range(rounds)]
            ours, theirs = 1000 * np.min(turns, axis=0)
            ratio = theirs / ours
            print(f"| {case.work} | {ours:.3f} | {case.peer_name} | {theirs:.3f} | {ratio:.3g}× |")


if __name__ == "__main__":
    main()
