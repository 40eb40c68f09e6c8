"""One untimed run of startup.py, and the reason why its starts are quick."""

import re
import runpy
from pathlib import Path

import pytest

BENCHMARK = runpy.run_path(str(Path(__file__).parents[1] / "startup.py"))
HEAVY = {"numpy", "pandas", "plotly", "pyarrow", "pydantic", "rich", "scipy", "sklearn", "torch"}


def test_each_start_succeeds_and_gets_a_row():
    table = BENCHMARK["table"](BENCHMARK["best_seconds"](rounds=1))
    assert re.findall(r"^\| `(.*?)`", table, re.M) == list(BENCHMARK["STARTS"])


@pytest.mark.parametrize("name", ["import windcm", "windcm --help"])
def test_nothing_heavy_is_loaded(name):
    log = BENCHMARK["start"](["-X", "importtime", *BENCHMARK["STARTS"][name][0]]).stderr
    packages = set(re.findall(r"\| +(\w+)", log))
    assert "windcm" in packages
    assert not packages & HEAVY
