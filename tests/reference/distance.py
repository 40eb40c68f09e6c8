"""The distance between dictionaries in NumPy."""

import numpy as np


def dictionary_distance(first, second):
    peaks = np.array([[abs(np.correlate(a, b, "full")).max() for b in second] for a in first])
    best = np.concatenate([peaks.max(axis=0), peaks.max(axis=1)])
    return np.degrees(np.arccos(best.clip(max=1))).mean()
