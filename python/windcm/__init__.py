"""Condition monitoring for wind-turbine drivetrains.

The names listed here are the public interface. Each loads its module on first use, so that
importing the package, or calling a kernel, loads NumPy and nothing heavier.
"""

from importlib import import_module
from typing import Any

_HOMES: dict[str, str] = {}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'windcm' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"windcm.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
