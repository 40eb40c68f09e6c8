"""What the estimators' `save` and `load` share."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral
from typing import Any

import numpy as np

from windcm._base import archive


def storable(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """A `random_state` that is a generator, not a number, becomes None."""
    kept = dict(parameters)
    if not isinstance(kept.get("random_state", 0), Integral):
        kept["random_state"] = None
    # Where a model was trained says nothing of the machine that will load it.
    kept.pop("device", None)
    return kept


def with_tuples(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """The archive gives tuples back as lists."""
    return {key: tuple(v) if isinstance(v, list) else v for key, v in parameters.items()}


def feature_names(estimator: object) -> list[str] | None:
    names = getattr(estimator, "feature_names_in_", None)
    return None if names is None else names.tolist()


def set_feature_names(estimator: Any, names: list[str] | None) -> None:
    if names is not None:
        estimator.feature_names_in_ = np.array(names, dtype=object)


@contextmanager
def loading(path: str | os.PathLike[str], kind: str, version: int) -> Iterator[dict[str, Any]]:
    """A file's content. An error in building the estimator from it is reported as damage."""
    content = archive.load(path, kind, version)
    try:
        yield content
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise ValueError(f"{path}: the saved {kind} is damaged") from error
