"""Where the public data sets lie. They are not part of the project, so tests skip without them."""

import os
from pathlib import Path

import pytest

ROOT = Path(os.environ.get("WINDCM_EVALUATION_DATA", Path(__file__).parents[2] / "shared"))


def require(relative):
    path = ROOT / relative
    if not path.exists():
        pytest.skip(f"the evaluation data is absent: no {relative} under WINDCM_EVALUATION_DATA")
    return path
