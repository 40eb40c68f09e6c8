"""The scores of a spectrum-history model, for each component and turbine class."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.metrics import roc_auc_score

from windcm.models.spectrum_history.labels import Task


def score_tasks(
    tasks: Sequence[Task], labels: NDArray[Any], log_odds: NDArray[Any]
) -> pd.DataFrame:
    """A row for each task: AUC, mean log-likelihood in nats, and the numbers of windows.

    Both arrays are (windows, tasks); a NaN label is skipped. The AUC is NaN for a task that has
    only one kind of label.
    """
    rows = []
    for truth, odds in zip(labels.T, log_odds.T.astype(float), strict=True):
        known = ~np.isnan(truth)
        faulty, odds = truth[known] == 1, odds[known]
        auc = roc_auc_score(faulty, odds) if 0 < faulty.sum() < len(faulty) else np.nan
        losses = np.logaddexp(0, np.where(faulty, -odds, odds))
        rows.append((auc, -losses.mean() if len(odds) else np.nan, faulty.sum(), (~faulty).sum()))
    return pd.DataFrame(
        rows,
        pd.MultiIndex.from_tuples(tasks, names=Task._fields),
        ["auc", "log_likelihood", "faulty_windows", "healthy_windows"],
    )
