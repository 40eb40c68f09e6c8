import runpy
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd
import pytest

from windcm.readers.recordings.lulea import read_lulea
from windcm.simulation.lulea import FAILING

main = runpy.run_path(Path(__file__).parents[2] / "examples/six_turbines.py")["main"]
TINY = ["--blocks", "3", "--samples", "512", "--slope-days", "300"]


def run(data, out, *flags):
    main([str(data), "--out", str(out), *TINY, *flags])
    return pd.read_csv(out / "indicators.csv", parse_dates=["time"])


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    return folder, run(folder / "data", folder / "out", "--simulate", "0.014", "--methods", "mp")


def test_the_study_runs_every_baseline_and_says_that_it_is_simulated(study):
    folder, table = study
    distances = table.groupby("baseline").distance.max()
    assert distances["frozen"] == pytest.approx(0, abs=1e-4)
    assert (distances[["own", "sister", "foreign"]] > 1e-3).all()
    assert set(table.turbine[table.faulty]) == {FAILING}
    summary = pd.read_csv(folder / "out/summary.csv", index_col="baseline")
    assert summary.loc["own", ["auc_slope", "auc_minimum_difference"]].notna().all()
    assert "<h1>Six turbines (simulated)" in (folder / "out/study.html").read_text("utf-8")


def test_the_gate_drops_the_unloaded_recordings(study):
    folder, table = study
    recordings = [
        each
        for path in (folder / "data").glob("DATASET*")
        for each in read_lulea(path, "2011-01-01")
    ]
    loaded = {each.time for each in recordings if each.samples[:512].std() >= 0.5}
    assert set(table.time) == loaded
    idling = {each.time for each in recordings if each.rpm < 500}
    assert idling
    assert not idling & loaded


def test_a_causal_study_judges_only_what_follows_its_baseline(study, tmp_path):
    flags = ["--causal", "3", "--methods", "omp", "--baselines", "own"]
    table = run(study[0] / "data", tmp_path, *flags)
    assert table.time.min() > datetime(2013, 12, 31, tzinfo=UTC)
    assert set(table.method) == {"omp"}


def test_a_simulation_does_not_overwrite_real_files(tmp_path):
    (tmp_path / "DATASET02.csv").write_text("real")
    with pytest.raises(SystemExit, match="simulate into a new folder"):
        main([str(tmp_path), "--simulate", "1"])
