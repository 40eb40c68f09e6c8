"""The atom update in NumPy."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


def rms(values):
    return np.sqrt(np.mean(values**2))


def update_atoms(atoms, code, learning_rate, max_length=512):
    step = learning_rate / code.residual.var()
    updated = []
    for index, atom in enumerate(atoms):
        own = code.atom == index
        windows = sliding_window_view(code.residual, len(atom))[code.position[own]]
        moved = atom + step * (code.amplitude[own] @ windows)
        updated.append(grow(moved / np.linalg.norm(moved), max_length))
    return updated


def grow(atom, max_length):
    levels = [rms(atom[:10]), rms(atom[-10:])]
    zeros = [0, 0]
    for end in sorted((0, 1), key=lambda end: -levels[end]):
        if levels[end] > 0.1 * rms(atom) and len(atom) + sum(zeros) + 10 <= max_length:
            zeros[end] = 10
    return np.pad(atom, zeros) if any(zeros) else atom
