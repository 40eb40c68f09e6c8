"""The reservoir of an echo state network in NumPy."""

import numpy as np
from scipy.sparse import csr_array


def recurrent_weights(reservoir):
    n = reservoir.settings.n_units
    return csr_array((reservoir.weights, reservoir.columns, reservoir.row_starts), shape=(n, n))


def run(reservoir, inputs, readout, targets=None):
    """States and outputs from rest, for standardized inputs and targets."""
    weights, leak = recurrent_weights(reservoir), reservoir.settings.leak
    bias, feedback = [1] if reservoir.settings.bias_scale else [], reservoir.settings.feedback_scale
    units, latest = np.zeros(weights.shape[0]), np.zeros(len(readout))
    states = np.full((len(inputs), len(units)), np.nan)
    outputs = np.full((len(inputs), len(readout)), np.nan)
    for n, row in enumerate(inputs):
        if np.isnan(row).any():
            continue
        signals = np.concatenate([row, bias, latest if feedback else []])
        units = (1 - leak) * units + leak * np.tanh(weights @ units + signals @ reservoir.drive)
        latest = readout @ np.concatenate([units, row, [1]])
        states[n], outputs[n] = units, latest
        if targets is not None:
            latest = np.where(np.isnan(targets[n]), latest, targets[n])
    return states, outputs
