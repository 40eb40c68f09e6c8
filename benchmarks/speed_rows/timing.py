"""Two calls side by side: how they are timed, and their row of the table."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

Call = Callable[[], object]

N_SAMPLES, N_EVENTS = 16384, 1600
HEADER = "| Work | windcm, ms | Beside | Its ms | Ratio | Target |\n|---|--:|---|--:|--:|---|"

_SECONDS_PER_TURN = 0.03
# Slow calls get fewer turns: so many as fit in this time, but at least three.
_SECONDS_PER_CASE, _FEWEST_ROUNDS = 8, 3


class Case(NamedTuple):
    work: str
    ours: Call
    peer_name: str
    peer: Call
    at_least: float | None = None  # times as fast as the peer
    at_most: float | None = None  # times the peer's time
    threaded: bool = False  # Only the wall clock can time it.


class Timer(NamedTuple):
    rounds: int = 15
    clock: Callable[[], float] = time.perf_counter
    small: bool = False  # Each call once, at small sizes: to see that it runs.

    def best(self, *calls: Call) -> list[float]:
        """The shortest time of each call, in seconds, over turns that they take in order."""
        turns, end = [], self.clock() + _SECONDS_PER_CASE
        while len(turns) < self.rounds and (len(turns) < _FEWEST_ROUNDS or self.clock() < end):
            turns.append([self._best_of_turn(call) for call in calls])
        return np.min(turns, axis=0).tolist()

    def once(self, call: Call) -> float:
        start = self.clock()
        call()
        return self.clock() - start

    def row(self, case: Case) -> str:
        timer = self._replace(clock=time.perf_counter) if case.threaded else self
        ours, theirs = timer.best(case.ours, case.peer)
        return row(case.work, ours, case.peer_name, theirs, case.at_least, case.at_most)

    def _best_of_turn(self, call: Call) -> float:
        end = self.clock() + _SECONDS_PER_TURN
        best = self.once(call)
        while not self.small and self.clock() < end:
            best = min(best, self.once(call))
        return best


def row(
    work: str,
    ours: float,
    peer_name: str,
    theirs: float,
    at_least: float | None = None,
    at_most: float | None = None,
) -> str:
    ratio, target = f"{figure(theirs / ours)}× as fast", ""
    if at_least:
        target = f"at least {at_least:g}×: {'met' if theirs / ours >= at_least else 'missed'}"
    if at_most:
        ratio = f"{figure(ours / theirs)}× its time"
        verdict = "met" if ours / theirs <= at_most else "missed"
        target = f"at most {at_most:.3g}×: {verdict}"
    return cells(work, figure(1000 * ours), peer_name, figure(1000 * theirs), ratio, target)


def cells(*texts: str) -> str:
    return f"| {' | '.join(texts)} |"


def figure(value: float) -> str:
    """To three digits, without an exponent."""
    decimals = 2 - math.floor(math.log10(abs(value) or 1))
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"


def noise(*shape: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal(shape, np.float32)
