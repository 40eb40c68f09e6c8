"""What a rhythm in the dictionary's events is: which atom beats, how fast, and for which fault."""

from dataclasses import replace

import numpy as np

from windcm._base.checks import Floats
from windcm.detectors.indicators import Indicator, Layout, Quantity


def explain_rhythm(rhythm: Indicator, layout: Layout, recent: Floats) -> tuple[Indicator, str]:
    """The indicator, with a fault if most `recent` readings had its rate, and words for it."""
    beats = recent[:, [layout.find(q) or 0 for q in (Quantity.RATE, Quantity.ATOM, Quantity.PITCH)]]
    beats = beats[~np.isnan(beats[:, 0])]
    if not len(beats):
        return rhythm, ""
    # The reading with the median rate speaks, so that a stray one does not.
    rate, atom, pitch = beats[np.argsort(beats[:, 0], kind="stable")[len(beats) // 2]]
    who = f"atom {atom:.0f}, which rings at {pitch:.0f} Hz," if atom else "the residual"
    words = f", as {who} beats at {rate:.{0 if rate >= 100 else 1}f} Hz"
    for entry, matches in zip(layout.indicators, recent.T, strict=True):
        if entry.quantity == Quantity.MATCH and 2 * np.nansum(matches) > len(recent):
            named = replace(rhythm, component=entry.component, fault=entry.fault)
            return named, f"{words}, the rate of the {entry.fault}"
    return rhythm, words
