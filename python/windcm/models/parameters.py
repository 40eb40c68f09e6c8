"""Checks of the models' parameters. Each returns the value that it has checked."""

from collections.abc import Sequence
from numbers import Real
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
