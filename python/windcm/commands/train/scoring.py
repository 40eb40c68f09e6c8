"""Turbines to hold out, and a model's scores on them beside those of plain RMS."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score

from windcm.commands.train.examples import Sample
from windcm.detectors.vibration.classifier import JOINS
from windcm.models.trained.model import TrainedModel

_HELD_OUT_SHARE = 1 / 3


def hold_out(turbines: Sequence[str], failing: Mapping[str, set[str]], seed: int) -> set[str]:
    """A third of each component's `failing` turbines and of the others, but never all of them."""
    order = [turbines[row] for row in np.random.default_rng(seed).permutation(len(turbines))]
    groups = sorted(failing.values(), key=len)
    groups.append(set(turbines).difference(*groups))
    held: set[str] = set()
    for group in groups:
        wanted = max(1, round(_HELD_OUT_SHARE * len(group)))
        for turbine in order:
            spared = all(other - held - {turbine} for other in groups if turbine in other)
            if turbine in group and spared and len(group & held) < wanted:
                held.add(turbine)
    return held


def score(
    model: TrainedModel, samples: Sequence[Sample], components: Sequence[str]
) -> pd.DataFrame:
    """A row for each component. A score that the held-out recordings cannot give is NaN."""
    rows: dict[str, list[tuple[bool, float, float]]] = {name: [] for name in components}
    for sample in samples:
        for epoch, own in sample.by_epoch():
            usual = sample.usual(epoch).level
            times, inputs = [e.time for e in own], [e.inputs for e in own]
            for last, example in enumerate(own):
                first = min(last, int(np.searchsorted(times, example.time - model.window, "right")))
                found = model.probabilities(times[first : last + 1], inputs[first : last + 1])
                for name in components:
                    label = sample.labeler.label(example.time, name)
                    if label is not None and not np.isnan(found[name]):
                        rows[name].append((label, found[name], example.level - usual))
    return pd.DataFrame([{"component": name, **_scores(own)} for name, own in rows.items()])


def _scores(rows: list[tuple[bool, float, float]]) -> dict[str, float]:
    labels, probabilities, rises = np.array(rows, float).reshape(-1, 3).T
    damaged, flagged = labels == 1, probabilities >= JOINS
    both = damaged.any() and not damaged.all()
    return {
        "damaged": int(damaged.sum()),
        "healthy": int((~damaged).sum()),
        "auc": roc_auc_score(damaged, probabilities) if both else np.nan,
        "rms_auc": roc_auc_score(damaged, rises) if both and np.isfinite(rises).all() else np.nan,
        "damaged_flagged": flagged[damaged].mean() if damaged.any() else np.nan,
        "healthy_flagged": flagged[~damaged].mean() if not damaged.all() else np.nan,
    }
