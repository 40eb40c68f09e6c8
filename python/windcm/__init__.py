"""Condition monitoring for wind-turbine drivetrains.

The public names are listed in `__init__.pyi`. Each loads its module on first use, so that
importing the package, or calling a kernel, loads NumPy and nothing heavier.
"""

import pkgutil
import re
from importlib import import_module
from typing import Any

_STUB = (pkgutil.get_data(__name__, "__init__.pyi") or b"").decode()
_HOMES = {name: home for home, name in re.findall(r"from (\S+) import \(?\s*(\w+) as", _STUB)}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'windcm' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return __all__
