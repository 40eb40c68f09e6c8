"""The cases of speed.py under pytest-benchmark: each kernel in a group with its twin or peer."""

import runpy
from pathlib import Path

import pytest
from threadpoolctl import threadpool_limits

CASES = runpy.run_path(str(Path(__file__).with_name("speed.py")))["cases"]()
CALLS = {(case.work, "windcm"): case.kernel for case in CASES}
CALLS |= {(case.work, case.peer_name): case.peer for case in CASES}


@pytest.mark.parametrize(("work", "side"), sorted(CALLS))
def test_speed(benchmark, work, side):
    benchmark.group = work
    with threadpool_limits(1):
        benchmark(CALLS[work, side])
