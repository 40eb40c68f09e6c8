"""Exporting a store, and acknowledging its alarms."""

import json
import shutil

import pandas as pd
import pytest

from rig import Rig, time_of
from windcm import acknowledge, export
from windcm.commands import export as exporting
from windcm.store.file import sole_writer
from windcm.store.store import Store

TOP = "baseline_recordings = 10"
MISSING = 12


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    rig = Rig(tmp_path_factory.mktemp("farm")).describe(top=TOP)
    rig.write_failing([number for number in range(18) if number != MISSING], onset=10)
    rig.write_failing(range(2), turbine="=T2")
    return rig, rig.run()


@pytest.fixture
def rig(original, tmp_path):
    shutil.copytree(original[0].folder, tmp_path, dirs_exist_ok=True)
    return Rig(tmp_path)


@pytest.fixture
def alarm(original):
    (alarm,) = original[1].alarms.itertuples()
    return alarm


def test_an_export_holds_what_the_library_gives(windcm, rig, original, monkeypatch):
    monkeypatch.setattr(exporting, "_BATCH", 5)
    monkeypatch.setattr(exporting, "_GROUP", 200)
    code, out, _ = windcm("export", "out", "--json")
    paths, result = json.loads(out), original[1]
    for name in ("indicators", "alarms"):
        written = pd.read_parquet(paths[name])
        pd.testing.assert_frame_equal(written, getattr(result, name), check_dtype=False)
    assert code == 0 and pd.read_parquet(paths["acknowledgments"]).empty

    text = pd.read_csv(export(rig.out, format="csv")[0], parse_dates=["time"])
    assert set(text.turbine) == {"'=T2", "T1"}
    numbers = ["time", "value", "z"]
    pd.testing.assert_frame_equal(text[numbers], result.indicators[numbers], check_dtype=False)


def test_an_export_keeps_to_the_turbines_and_times_asked_for(windcm, rig):
    options = "--to part --turbine T1 --since 2024-01-01T13:00+01:00 --until 2024-01-02"
    assert windcm("export", "out", *options.split())[0] == 0
    table = pd.read_parquet(rig.folder / "part" / "indicators.parquet")
    assert set(zip(table.turbine, table.time, strict=True)) == {
        ("T1", time_of(n)) for n in (1, 2, 3)
    }
    assert pd.read_parquet(rig.folder / "part" / "alarms.parquet").empty


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("export nowhere", "no windcm.sqlite here"),
        ("export out --turbine t1", "did you mean 'T1'"),
        ("export out --since 01/02/2024", "since must be a time like"),
        ("export out --since 2025-01-01 --until 2024-01-01", "is after until"),
        ("export out --to out --format csv", "would replace"),
        ("acknowledge out w123", "no alarm has the id 'w123'"),
        ("acknowledge nowhere w123", "no windcm.sqlite here"),
    ],
)
def test_bad_input_gets_one_line(windcm, rig, arguments, message):
    code, out, err = windcm(*arguments.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_a_failed_export_leaves_the_one_before(rig, monkeypatch):
    before = {p: p.read_bytes() for p in export(rig.out, turbines="T1")[0].parent.iterdir()}
    monkeypatch.setattr(Store, "time_after", lambda _, s, *r: 2**61 // (s.turbine != "T1"))
    with pytest.raises(ZeroDivisionError):
        export(rig.out)
    assert {path: path.read_bytes() for path in (rig.out / "export").iterdir()} == before


def test_both_work_while_a_run_is_going(rig, alarm, monkeypatch):
    add_step = Store.add_step

    def look_in(store, *arguments):
        add_step(store, *arguments)
        counts.append(pd.read_parquet(export(rig.out, turbines="T1")[0]).time.nunique())

    counts = []
    with sole_writer(rig.out):
        acknowledge(rig.out, alarm.id, "seen")
    monkeypatch.setattr(Store, "add_step", look_in)
    rig.write_failing([18], onset=10)
    assert rig.run().alarms.comment.tolist() == ["seen"]
    assert counts == [17]  # Without the step that was being written.


def test_comments_show_at_once_and_follow_an_alarm_whose_opening_moves(windcm, rig, alarm):
    assert windcm("acknowledge", "out", alarm.id, "--comment", "=ordered, 'new' one")[0] == 0
    row = pd.read_csv(rig.out / "alarms.csv").iloc[0]
    assert (row.comment, row.acknowledged_severity) == ("'=ordered, 'new' one", alarm.severity)
    assert abs(pd.Timestamp(row.acknowledged) - pd.Timestamp.now("UTC")) < pd.Timedelta("1h")
    rig.write_failing([MISSING], onset=10)
    (moved,) = rig.run().alarms.itertuples()
    assert moved.opened < alarm.opened and moved.id != alarm.id
    row = acknowledge(rig.out, alarm.id, "fitted")  # Its old id still finds it.
    assert (row.id, row.comment) == (moved.id, "=ordered, 'new' one | fitted")


def test_a_comment_outlives_its_alarm_and_this_is_said_once(rig, alarm):
    acknowledge(rig.out, alarm.id, "smells of oil")
    result = rig.describe(top="baseline_recordings = 99", component="").run()
    assert result.alarms.empty and "'smells of oil' is kept" in result.warnings[0]
    assert not rig.run().warnings
    kept = pd.read_parquet(export(rig.out)[2]).iloc[0]
    assert (kept.id, kept.original_id, kept.comment) == ("", alarm.id, "smells of oil")
    assert (kept.turbine, kept.component, kept.sensor) == ("T1", "bearing", "")


def test_an_acknowledged_alarm_counts_again_once_its_severity_rises(windcm, rig, alarm):
    monitor = ["monitor", "farm.toml", "--out", "out", "--fail-on", "watch"]
    acknowledge(rig.out, alarm.id)
    assert windcm(*monitor)[0] == 0
    for number in range(18, 24):
        rig.write_failing([number], onset=-200)
    code, out, _ = windcm(*monitor, "--json")
    (risen,) = json.loads(out)["alarms"]
    assert (code, risen["acknowledged_severity"]) == (3, alarm.severity)


def test_ctrl_c_gets_one_line(windcm, rig, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Store, "marks", interrupt)
    code, out, err = windcm("monitor", "farm.toml", "--out", "out")
    assert (code, out) == (130, "") and err.splitlines()[-1].startswith("Interrupted. ")
