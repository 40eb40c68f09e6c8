"""The published six-turbine study, on simulated segments: train each baseline, then propagate it.

windcm does all of it. The twin does one step for every 500 of windcm's, with the atoms that windcm
has at the start of them, and that time is multiplied up.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from reference import distance as distance_twin
from reference import pursuit as pursuit_twin
from reference import update as update_twin
from speed_rows.timing import N_SAMPLES, Timer, row
from windcm.dictionary.atoms import Dictionary
from windcm.dictionary.distance import dictionary_distance
from windcm.dictionary.update import BLOCK_LENGTH, LEARNING_RATE, N_BLOCKS, propagate, train

N_TURBINES, N_RECORDINGS = 6, 10_430
STEPS_PER_SAMPLE = 500


def segments(rng: np.random.Generator, count: int) -> np.ndarray:
    """Noise through three resonances, which differ from turbine to turbine."""
    frequencies = np.fft.rfftfreq(N_SAMPLES)
    modes = rng.uniform(0.03, 0.4, (3, 1))
    response = (1 / (1 + 1j * (frequencies - modes) / (0.05 * modes))).sum(axis=0) + 0.05
    spectra = np.fft.rfft(rng.standard_normal((count, N_SAMPLES)))
    return np.fft.irfft(spectra * response).astype(np.float32)


def twin_step(segment: np.ndarray, dictionary: Dictionary, baseline: Dictionary | None) -> None:
    standard = (segment - segment.mean()) / segment.std()
    code = pursuit_twin.matching_pursuit(standard, dictionary.atoms, round(len(segment) / 10))
    atoms = update_twin.update_atoms(dictionary.atoms, code, LEARNING_RATE)
    if baseline:
        distance_twin.dictionary_distance(atoms, baseline.atoms)


def portions(total: int) -> list[int]:
    return [min(STEPS_PER_SAMPLE, total - done) for done in range(0, total, STEPS_PER_SAMPLE)]


def rows(timer: Timer) -> Iterator[str]:
    n_turbines, n_blocks, n_recordings = (
        (1, 3, 2) if timer.small else (N_TURBINES, N_BLOCKS, N_RECORDINGS)
    )
    ours = twin = 0.0
    lengths: list[int] = []
    for turbine in range(n_turbines):
        rng = np.random.default_rng(turbine)
        pool, dictionary = segments(rng, 2 if timer.small else 50), Dictionary.random()
        for steps in portions(n_blocks):
            twin += steps * timer.once(partial(twin_step, pool[0, :BLOCK_LENGTH], dictionary, None))
            start = timer.clock()
            dictionary = train(pool, n_blocks=steps, start=dictionary, seed=rng)
            ours += timer.clock() - start
        baseline = dictionary
        for steps in portions(len(range(turbine, n_recordings, n_turbines))):
            twin += steps * timer.once(partial(twin_step, pool[0], dictionary, baseline))
            start = timer.clock()
            for step in range(steps):
                dictionary, _ = propagate(dictionary, pool[step % len(pool)])
                dictionary_distance(dictionary, baseline)
            ours += timer.clock() - start
        lengths += dictionary.lengths
    work = (
        f"{n_turbines} × {n_blocks} training blocks, then {n_recordings:,} recordings; "
        f"atoms end at {min(lengths)} to {max(lengths)}"
    )
    yield row(work, ours, "NumPy twin, estimated", twin)
