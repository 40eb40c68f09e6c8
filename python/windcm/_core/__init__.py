"""The compiled kernels, in the fastest build that this processor runs.

`WINDCM_ISA` names another build: `baseline` (SSE2, or NEON on ARM), `avx2` or `avx512`.
"""

import os
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING


def available() -> list[str]:
    """The instruction sets that are both built and supported here, slowest first."""
    if find_spec(f"{__name__}._baseline") is None:
        raise ImportError("the compiled core of windcm is missing; build it with `pip install .`")
    supported = import_module(f"{__name__}._baseline").supported_isas()
    return [name for name in supported if find_spec(f"{__name__}._{name}")]


def load(name: str) -> ModuleType:
    """The kernels for one instruction set. One that would crash this processor is refused."""
    if name not in available():
        raise ImportError(
            f"no kernels for the instruction set {name!r} on this machine; "
            f"unset WINDCM_ISA, or set it to one of {', '.join(available())}"
        )
    return import_module(f"{__name__}._{name}")


isa = os.environ.get("WINDCM_ISA", "").strip().lower() or available()[-1]

if TYPE_CHECKING:
    from windcm._core import _baseline

    kernels = _baseline
else:
    kernels = load(isa)
