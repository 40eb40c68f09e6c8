"""What the estimators' `save` and `load` share."""

import os
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from numbers import Integral
from pathlib import Path
from typing import Any

from windcm._base import archive


def storable(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters to save. A generator as `random_state` cannot be saved, and becomes None."""
    kept = dict(parameters)
    if not isinstance(kept.get("random_state", 0), Integral):
        kept["random_state"] = None
    # Where a model was trained says nothing of the machine that will load it.
    kept.pop("device", None)
    return kept


def loading(
    path: str | os.PathLike[str], kind: str, version: int
) -> AbstractContextManager[dict[str, Any]]:
    """As `unpacking`, for a file."""
    return unpacking(Path(path).read_bytes(), kind, version, str(path))


@contextmanager
def unpacking(data: bytes, kind: str, version: int, source: str) -> Iterator[dict[str, Any]]:
    """Yield saved content. If building an estimator from it fails, report `source` as damaged."""
    content = archive.unpack(data, kind, version, source)
    try:
        yield content
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise ValueError(f"{source}: the saved {kind} is damaged") from error
