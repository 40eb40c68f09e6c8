"""Turns nested dataclasses into the dicts, lists and arrays of an archive, and back."""

from dataclasses import asdict, is_dataclass
from functools import cache
from typing import Any, Self, get_args, get_origin, get_type_hints

import numpy as np

_field_types = cache(get_type_hints)


class Stored:
    """The base of a dataclass that is saved. Renaming one of its fields changes the format."""

    def to_content(self: Any) -> dict[str, Any]:
        """The fields as nested dicts, lists, numbers and arrays."""
        return asdict(self)

    @classmethod
    def from_content(cls, content: dict[str, Any]) -> Self:
        """The inverse of `to_content`. Raises ValueError if the content is damaged."""
        try:
            return _rebuild(cls, content)
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise ValueError(f"not a stored {cls.__name__}, or damaged: {error!r}") from error

    def _check_stored(self) -> None:
        """Raise ValueError if the fields that were read cannot be right."""


def check_finite(n_axes: int, **arrays: Any) -> None:
    """Raise ValueError unless each stored array is finite and has this many axes."""
    for name, array in arrays.items():
        if array.ndim != n_axes or not np.isfinite(array).all():
            raise ValueError(f"{name} must be finite and {n_axes}-dimensional")


def _rebuild(kind: Any, value: Any) -> Any:
    """Give a stored value the type of its field. Dataclasses are stored as dicts."""
    if get_origin(kind) in (list, tuple):
        return get_origin(kind)(_rebuild(get_args(kind)[0], item) for item in value)
    if isinstance(kind, type) and is_dataclass(kind):
        types = _field_types(kind)
        value = kind(**{name: _rebuild(types[name], field) for name, field in value.items()})
        if isinstance(value, Stored):
            value._check_stored()
    return value
