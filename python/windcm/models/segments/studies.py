"""Studies of a segment classifier. `report.plots.classifiers` draws their results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.manifold import TSNE

from windcm._base.checks import as_signal, count, positive
from windcm.models.segments.classifier import SegmentClassifier
from windcm.models.segments.cutting import LabeledSegments, as_segments
from windcm.models.splits import as_labels, refuse_shared_groups, refuse_shared_samples
from windcm.models.torch_loop import draw_seed


@dataclass(frozen=True)
class ClassifierEvaluation:
    """A fitted model, the share of the test segments it got right, and its confusion matrix.

    `confusion` counts segments, with a row for each actual class and a column for each predicted.
    """

    model: SegmentClassifier
    accuracy: float
    confusion: pd.DataFrame


def evaluate_classifier(
    model: SegmentClassifier, train: LabeledSegments, test: LabeledSegments
) -> ClassifierEvaluation:
    """Fit a copy of the model and test it. Data that share a group or samples are refused."""
    return _evaluate(model, *_kept_apart(train, test))


def confusion_table(actual: ArrayLike, predicted: ArrayLike) -> pd.DataFrame:
    """Counts of segments, with a row for each actual class and a column for each predicted one."""
    truth = as_labels(actual, "actual")
    answers = as_labels(predicted, "predicted", len(truth))
    classes, codes = np.unique(np.stack([truth, answers]), return_inverse=True)
    counts = np.zeros((len(classes), len(classes)), int)
    np.add.at(counts, tuple(codes.reshape(2, -1)), 1)
    return pd.DataFrame(
        counts, pd.Index(classes, name="actual"), pd.Index(classes, name="predicted")
    )


def small_data_study(
    models: Mapping[str, SegmentClassifier],
    train: LabeledSegments,
    test: LabeledSegments,
    shares: Sequence[float] = (1.0, 0.4, 0.2, 0.1, 0.05),
    *,
    repeats: int = 1,
    random_state: object = None,
) -> pd.DataFrame:
    """Measure the test accuracy after training on only a share of each class's segments.

    Each class keeps at least one segment. All models get the same segments, and a smaller share is
    a subset of a larger one. Each repeat draws new segments. The columns are `model`, `share`,
    `segments`, `repeat` and `accuracy`.
    """
    if not models or not len(shares):
        raise ValueError("the study needs at least one model and one share")
    if any(positive(share, "a share") > 1 for share in shares):
        raise ValueError(f"shares must lie above 0 and at most at 1, got {list(shares)}")
    train, test = _kept_apart(train, test)
    generator = np.random.default_rng(draw_seed(random_state))
    results = []
    for repeat in range(count(repeats, "repeats")):
        by_class = [generator.permutation(np.flatnonzero(train.y == c)) for c in np.unique(train.y)]
        for share in shares:
            drawn = [rows[: max(1, round(share * len(rows)))] for rows in by_class]
            subset = train.take(np.sort(np.concatenate(drawn)))
            for name, model in models.items():
                accuracy = _evaluate(model, subset, test).accuracy
                results.append((name, share, len(subset.y), repeat, accuracy))
    return pd.DataFrame(results, columns=["model", "share", "segments", "repeat", "accuracy"])


def embed_hidden_states(
    states: ArrayLike,
    labels: ArrayLike,
    steps: Sequence[int] | None = None,
    *,
    random_state: object = None,
) -> pd.DataFrame:
    """A t-SNE map of the segments at some steps, to show when the classes come apart.

    `states` is what `hidden_states(X, sequence=True)` returns. `steps` count from 1; by default
    there are four from the first to the last. Each step is mapped on its own. The columns are
    `step`, `segment`, `label`, `x` and `y`.
    """
    sequences = as_signal(states, "states", batch=True)
    if sequences.ndim != 3 or len(sequences) < 4 or sequences.shape[2] < 2:
        raise ValueError(
            "states must be (segments, steps, units) with at least 4 segments and 2 units, as from "
            f"hidden_states(X, sequence=True); got shape {sequences.shape}"
        )
    n_segments, n_steps, _ = sequences.shape
    names = as_labels(labels, "labels", n_segments)
    if steps is None:
        steps = np.unique(np.geomspace(1, n_steps, 4).round().astype(int)).tolist()
    if not len(steps) or any(count(step, "a step") > n_steps for step in steps):
        raise ValueError(f"steps must be some of 1 to {n_steps}, got {list(steps)}")
    # t-SNE looks at three times as many neighbors as its perplexity.
    perplexity = min(30, (n_segments - 1) / 3)
    tsne = TSNE(perplexity=perplexity, random_state=draw_seed(random_state) % 2**32)
    maps = []
    for step in steps:
        points = sequences[:, step - 1]
        # scikit-learn divides by the spread of the points, and can crash if there is none.
        spread = np.ptp(points, axis=0).any()
        x, y = tsne.fit_transform(points).T if spread else np.zeros((2, n_segments))
        columns = {"step": step, "segment": np.arange(n_segments), "label": names, "x": x, "y": y}
        maps.append(pd.DataFrame(columns))
    return pd.concat(maps, ignore_index=True)


def _kept_apart(
    train: LabeledSegments, test: LabeledSegments
) -> tuple[LabeledSegments, LabeledSegments]:
    train, test = _checked(train, "train"), _checked(test, "test")
    refuse_shared_groups(train.groups, test.groups)
    refuse_shared_samples(train.X, test.X)
    return train, test


def _checked(data: LabeledSegments, name: str) -> LabeledSegments:
    if not isinstance(data, tuple) or len(data) != 3:
        raise TypeError(f"{name} must be (segments, labels, groups), as from cut_recordings")
    segments = as_segments(data[0], f"{name}.X")
    labels = as_labels(data[1], f"{name}.y", len(segments))
    return LabeledSegments(segments, labels, as_labels(data[2], f"{name}.groups", len(segments)))


def _evaluate(
    model: SegmentClassifier, train: LabeledSegments, test: LabeledSegments
) -> ClassifierEvaluation:
    fitted = clone(model).fit(train.X, train.y)
    predicted = fitted.predict(test.X)
    accuracy = float(np.mean(predicted == test.y))
    return ClassifierEvaluation(fitted, accuracy, confusion_table(test.y, predicted))
