"""The JSON keys, columns and indicator names that users' programs read. None may go."""

import json

import pandas as pd
import pytest

from rig import RATE, Rig, scada_table, time_of

SCADA = """[scada]
files = "{turbine}/*.csv"
speed = "speed"
temperatures = { bearing = "bearing" }
"""
ALARM = """id turbine component sensor fault severity current_severity opened updated closed
    days_left_low days_left_high evidence part acknowledged acknowledged_severity comment"""
EVALUATION = {
    "summary": """method setting failures caught median_warning_days mean_warning_days false_alarms
        false_still_open turbine_years false_per_year false_per_year_low false_per_year_high""",
    "failures": "turbine component failed outcome warning_days",
    "warning_days": "method turbine component failed warning_days",
    "alarms": "method id turbine component opened closed outcome failed remark",
    "auc": "method lead_days auc auc_low auc_high positives negatives",
    "curves": "method lead_days fpr tpr tpr_low tpr_high",
}


def assert_has(content, top, **tables):
    """`top` has the outermost keys; `tables`, those of the first row under a key."""
    assert set(content) >= {*top.split(), *tables}
    for name, columns in tables.items():
        assert set(content[name][0]) >= set(columns.split())


@pytest.fixture
def told(windcm):
    def run(*arguments):
        code, out, err = windcm(*arguments, "--json")
        assert code in (0, 1), err
        return json.loads(out)

    return run


def test_the_commands_keep_their_keys_columns_and_names(told, tmp_path):
    rig = Rig(tmp_path).describe(top="baseline_recordings = 10", rest=SCADA)
    rig.write_failing(range(20), onset=12)
    rig.write_failing(range(20), onset=99, turbine="T2")
    rig.path(0, "T3").write_text("broken")
    scada_table(10).to_csv(tmp_path / "T1" / "scada.csv")

    run = told("monitor", "farm.toml", "--out", "out")
    assert_has(
        run,
        "warnings files_read report",
        alarms=ALARM,
        components="turbine component status detail last_data",
        skipped="turbine sensor file reason",
        unfinished="turbine reason",
    )
    assert_has(told("acknowledge", "out", run["alarms"][0]["id"]), ALARM)
    assert_has(told("save-baseline", "out", "T2", "--to", "t2.baseline"), "file sensors")
    assert (tmp_path / "t2.baseline").exists()

    files = told("export", "out")
    assert_has(files, "indicators alarms acknowledgments")
    assert_has(
        pd.read_parquet(files["acknowledgments"]),
        "id original_id turbine component sensor severity comment acknowledged",
    )
    assert set(pd.read_parquet(files["indicators"]).indicator) >= {
        *("rms", "peak", "crest factor", "kurtosis", "rms 2048–4096 Hz"),
        "bearing outer race line in the 2048–4096 Hz envelope",
        *("bearing outer race order", "bearing outer race loudness"),
        *("dictionary fidelity", "dictionary adaptation rate", "dictionary distance"),
    }

    (tmp_path / "log.csv").write_text(f"turbine,component,failed\nT1,bearing,{time_of(20)}\n")
    evaluation = told("evaluate", "out", "--failures", "log.csv")
    assert_has(evaluation, "report notes", **EVALUATION)
    assert {row["method"] for row in evaluation["summary"]} >= {
        *("fused", "envelope alone", "overall alone", "dictionary alone", "without envelope"),
        *("RMS limit, customary", "RMS limit, matched"),
    }

    diagnosis = told("diagnose", rig.path(19), "--rate", RATE, "--rpm", 1800, "--outer", 6.37)
    assert_has(diagnosis, "fault evidence order band strengths plot")
    draft = told("init", ".", "--out", "draft.toml")
    assert_has(draft, "farm_file turbines sensors scada fill_in advice", left_out="files reason")
