"""Checks of the models' parameters. Each returns the value in the form to use."""

from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np

from windcm._base.checks import positive

RandomState: TypeAlias = int | np.random.Generator | np.random.RandomState | None


def flag(value: object, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, got {value!r}")
    return bool(value)


def one_of(value: Any, name: str, choices: Sequence[Any]) -> Any:
    if value not in choices:
        raise ValueError(f"{name} must be one of {list(choices)}, got {value!r}")
    return value


def zero_or_positive(value: object, name: str) -> float:
    is_zero = isinstance(value, Real) and value == 0
    return 0.0 if is_zero else positive(value, f"{name}, unless zero,")


def find_columns(wanted: Any, name: str, columns: list[Any]) -> list[int]:
    """The positions of the `wanted` columns of X, which are given by name or by position."""
    if np.ndim(wanted) != 1:
        raise TypeError(f"{name} must be a list of columns, got {wanted!r}")
    positions = []
    for column in wanted:
        is_position = isinstance(column, Integral) and not isinstance(column, bool)
        if isinstance(column, str) and column in columns:
            positions.append(columns.index(column))
        elif is_position and -len(columns) <= int(column) < len(columns):
            positions.append(int(column) % len(columns))
        else:
            raise ValueError(f"{name} names the column {column!r}, but X has the columns {columns}")
    return positions
