"""The studies are too long for CI. Loading each at least shows that what it imports is there."""

import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SCRIPTS = sorted([*ROOT.glob("*.py"), *ROOT.glob("peers/*.py")])


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.name)
def test_each_script_loads(script):
    assert any(map(callable, runpy.run_path(str(script)).values()))
