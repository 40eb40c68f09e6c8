import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from rig import Rig, damage, signal


def test_monitor_writes_its_three_files_and_alarms_count_only_when_asked(windcm, tmp_path):
    rig = Rig(tmp_path).describe()
    rig.write_failing(range(34))
    rig.path(40).write_text("broken")
    code, out, err = windcm("monitor", "farm.toml", "--out", "out", "--json")
    (alarm,) = json.loads(out)["alarms"]
    assert (code, alarm["fault"], alarm["closed"]) == (0, "outer race", None)
    assert "skipped T1/2024-01-21T00-00-00.npy: not a .npy file" in err
    with (rig.out / "alarms.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert list(row)[:13] == [
        *("id", "turbine", "component", "sensor", "fault", "severity", "current_severity"),
        *("opened", "updated", "closed", "days_left_low", "days_left_high", "evidence"),
    ]
    assert (row["opened"], row["closed"]) == (alarm["opened"], "")
    assert row["opened"].startswith("2024-01-1") and row["opened"].endswith(":00:00Z")
    assert alarm["id"] in (rig.out / "report.html").read_text()
    assert windcm("monitor", "farm.toml", "--out", "out", "--fail-on", "critical")[0] == 0
    code, out, _ = windcm("monitor", "farm.toml", "--out", "out", "--fail-on", "watch")
    assert code == 3
    assert "T1, bearing: outer race fault since 2024-01-1" in out


def test_an_unfinished_turbine_shows_in_the_exit_status(windcm, tmp_path):
    Rig(tmp_path).describe().path(0).write_text("broken")
    code, _, err = windcm("monitor", "farm.toml")
    assert code == 1
    assert "T1 was not finished" in err


def test_users_names_stay_text_in_the_page_and_the_csv(tmp_path):
    name = "=1+1<img src=x onerror=alert(1)>"
    rig = Rig(tmp_path).describe(top='name = "</script><b>farm"')
    rig.write_failing(range(34), turbine=name)
    assert rig.run().alarms.turbine.tolist() == [name]
    page = (rig.out / "report.html").read_text()
    assert "<img src=x" not in page and "<b>farm" not in page
    assert "&lt;img src=x" in page
    assert f",'{name}," in (rig.out / "alarms.csv").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("monitor missing.toml", "missing.toml: No such file"),
        ("monitor x.npy", "x.npy: "),
        (
            "diagnose x.npy --rpm 1800 --outer 6.37",
            "x.npy: no sample rate in the file; give --rate",
        ),
        ("diagnose x.npy --rpm 1800 --rate 8192", "--geometry"),
        ("diagnose x.npy --outer 3 --rate 8192 --rpm 9 --other-shafts 1:3", "like 1/3"),
        ("diagnose x.npy --outer 3 --rate 8192", "--rpm or --tacho"),
        ("diagnose x.npy --outer 3 --rate 8192 --rpm 9 --plot x.npy", "would replace"),
    ],
)
def test_bad_input_gets_one_line(windcm, tmp_path, arguments, message):
    np.save(tmp_path / "x.npy", signal(0))
    code, out, err = windcm(*arguments.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_diagnose_names_the_fault_and_plots_it(windcm, tmp_path):
    np.save(tmp_path / "x.npy", signal(0, damages=damage("inner race", 2), size=16384))
    options = "--rate 8192 --rpm 1800 --outer 6.37 --inner 8.63 --json"
    code, out, _ = windcm("diagnose", "x.npy", *options.split())
    assert (code, json.loads(out)["fault"]) == (0, "inner race")
    assert "(found)" in (tmp_path / "diagnosis.html").read_text()


@pytest.mark.parametrize(
    ("flags", "fault"),
    [("", "outer race"), ("--other-shafts 1/3,191/30", None), ("--supply-hz 95.5", None)],
)
def test_diagnose_rules_out_what_it_is_told_of(windcm, tmp_path, flags, fault):
    pulses = np.cos(np.pi * 191 * np.arange(16384) / 8192) ** 8
    np.save(tmp_path / "x.npy", (0.3 + pulses) * np.random.default_rng(0).standard_normal(16384))
    options = f"--rate 8192 --rpm 1800 --outer 6.37 --json {flags}"
    found = json.loads(windcm("diagnose", "x.npy", *options.split())[1])
    assert (found["fault"], found["unexplained"]) == (fault, {})


def test_the_demo_never_replaces_a_users_farm(windcm, tmp_path):
    (tmp_path / "farm.toml").write_text("mine")
    assert windcm("demo", "--out", ".")[0] == 2
    assert (tmp_path / "farm.toml").read_text() == "mine"


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 5))]
)
def test_the_demo_names_every_planted_fault_and_raises_nothing_else(windcm, seed):
    code, out, _ = windcm("demo", "--seed", seed, "--json")
    result = json.loads(out)
    planted = [row for row in result["planted"] if row["planted"]]
    assert (code, len(planted), len(result["alarms"])) == (0, 4, 4)
    for row in planted:
        assert row["alarm"] == row["planted"]
        assert row["opened"] > row["began"]
    assert "drawing it failed" not in Path(result["report"]).read_text()
    (heated,) = (alarm for alarm in result["alarms"] if alarm["fault"] == "outer race")
    assert heated["opened"] < "2025-05-11"  # When it begins to heat.
    assert heated["severity"] == "critical" and "temperature" in heated["evidence"]


def test_a_kernel_call_loads_numpy_only():
    code = (
        "import sys, windcm; windcm.envelope([1.0, 2, 3]); windcm.encode([1.0, 2, 3], [[1.0]]);"
        "print({'scipy', 'pandas', 'sklearn', 'torch'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_every_public_name_loads():
    import windcm

    assert all(getattr(windcm, name).__name__ == name for name in windcm.__all__)
