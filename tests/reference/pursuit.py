"""Matching pursuit and local OMP in NumPy.

Like the kernel, these correlate once and then update only the shifts that an event overlaps.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


class Code(NamedTuple):
    atom: np.ndarray
    position: np.ndarray
    amplitude: np.ndarray
    residual: np.ndarray


def unit(atoms, dtype=np.float64):
    return [(atom / np.linalg.norm(atom)).astype(dtype) for atom in atoms]


def synthesize(code, atoms, n):
    """The sum of the events."""
    model = np.zeros(n)
    for atom, position, amplitude in zip(code.atom, code.position, code.amplitude, strict=True):
        model[position : position + len(atoms[atom])] += amplitude * atoms[atom]
    return model


def fidelity(signal, residual):
    return 20 * np.log10(np.linalg.norm(signal - residual) / np.linalg.norm(residual))


class Correlations:
    """values[m, reach + p] is the inner product of the residual with atom m at position p."""

    def __init__(self, signal, atoms):
        n, longest = len(signal), max(map(len, atoms))
        self.reach = reach = longest - 1
        self.width = 2 * reach + 1
        bank = np.array([np.pad(atom, (0, longest - len(atom))) for atom in atoms])

        def correlate(x):
            windows = sliding_window_view(np.pad(x, reach), longest)
            return bank @ np.ascontiguousarray(windows).T

        self.values = correlate(np.pad(signal, (0, reach)))
        self.gram = [correlate(atom) for atom in bank]
        positions = np.arange(-reach, n + reach)
        self.fits = np.array([(positions >= 0) & (positions + len(atom) <= n) for atom in atoms])
        self.values *= self.fits
        self.inner = range(reach, n - 2 * reach)
        # Searching the best atom at each position is much less work than searching all values.
        self.peaks = np.abs(self.values).max(axis=0)

    def best(self):
        column = int(self.peaks.argmax())
        atom = int(np.abs(self.values[:, column]).argmax())
        return atom, column - self.reach, self.values[atom, column]

    def subtract(self, atom, position, amplitude):
        near = slice(position, position + self.width)
        values = self.values[:, near]
        values -= amplitude * self.gram[atom]
        if position not in self.inner:
            values *= self.fits[:, near]
        self.peaks[near] = np.abs(values).max(axis=0)


def matching_pursuit(signal, atoms, n_events):
    atoms = unit(atoms, signal.dtype)
    correlations, residual, events = Correlations(signal, atoms), signal.copy(), []
    for _ in range(n_events):
        atom, position, amplitude = event = correlations.best()
        events.append(event)
        correlations.subtract(*event)
        residual[position : position + len(atoms[atom])] -= amplitude * atoms[atom]
    return Code(*map(np.array, zip(*events, strict=True)), residual)


def local_omp(signal, atoms, n_events):
    atoms = unit(atoms, signal.dtype)
    correlations, residual = Correlations(signal, atoms), signal.copy()
    gram, reach = np.array(correlations.gram), correlations.reach
    atom, start, end = np.zeros((3, n_events), int)
    amplitude = np.zeros(n_events, signal.dtype)
    current = np.zeros(n_events, bool)  # an event that is picked again takes over from the old one
    for i in range(n_events):
        atom[i], start[i], _ = correlations.best()
        end[i] = start[i] + len(atoms[atom[i]])
        current &= (atom != atom[i]) | (start != start[i])
        current[i] = True
        near = np.flatnonzero(current & (start < end[i]) & (end > start[i]))
        lags = start[near] - start[near, None]
        products = gram[atom[near, None], atom[near], reach + lags.clip(-reach, reach)]
        steps = np.linalg.solve(
            products * (np.abs(lags) <= reach), correlations.values[atom[near], reach + start[near]]
        )
        amplitude[near] += steps
        for j, step in zip(near.tolist(), steps, strict=True):
            correlations.subtract(int(atom[j]), int(start[j]), step)
            residual[start[j] : end[j]] -= step * atoms[atom[j]]
    return Code(atom, start, amplitude, residual)
