"""The scaling benchmark at a tiny size, untimed, so that it keeps working."""

import runpy
from pathlib import Path


def test_the_scaling_benchmark_runs(tmp_path):
    scaling = runpy.run_path(str(Path(__file__).parents[1] / "scaling.py"))
    sizes = scaling["Sizes"](
        year=2, history=1, nights=1, night_turbines=1, turbines=1, turbine_days=1, factor=2
    )
    benchmark = scaling["Benchmark"](tmp_path, sizes, apart=False)
    tables = {part: getattr(benchmark, part)() for part in scaling["PARTS"] if part != "jobs"}
    assert "| Recordings | 60,000 | 87,600,000 |" in tables["sizing"]
    assert "SCADA: workers | 0.0 ms" not in "".join(tables["sizing"])
    assert [len(tables[part]) for part in ("history", "night", "turbines")] == [2, 3, 1]
