import json
import shutil

import numpy as np
import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

from rig import Rig, damage, growing, signal, time_of
from windcm.cli.evaluate import evaluate as command
from windcm.commands.evaluate.run import evaluate

ODD_NAME = "=<b>pump"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """T1's bearing fails; T2 gets 2.5 times as loud, with no failure; T3's sensor dies."""
    rig = Rig(tmp_path_factory.mktemp("farm")).describe()
    for number in range(44):
        rig.write(number, signal(number, damages=damage("outer race", growing(number, 26, 0.08))))
        rig.write(number, signal(100 + number) * (2.5 if number >= 34 else 1), "T2")
        rig.write(number, signal(200 + number) * (number < 38), "T3")
    result = rig.run()
    for turbine in ("T1", "T2", "T3"):
        shutil.rmtree(rig.folder / turbine)
    return result


def log(*rows):
    rows = [(turbine, component, time_of(number)) for turbine, component, number in rows]
    return pd.DataFrame(rows, columns=["turbine", "component", "failed"])


@pytest.fixture(scope="module")
def result(run):
    rows = [("T1", "bearing", 44), ("T3", "bearing", 10), ("T3", "bearing", 500)]
    return evaluate(
        run.out, log(*rows, ("T2", ODD_NAME, 40), ("T9", "bearing", 40)), horizon_days=18
    )


def test_the_fused_counts_follow_from_the_stored_alarms(run, result):
    fused = result.summary.set_index("method").loc["fused"]
    opened = run.alarms.set_index("turbine").opened["T1"]
    assert (fused.failures, fused.caught, fused.false_alarms, fused.false_still_open) == (
        1,
        1,
        1,
        1,
    )
    assert fused.median_warning_days == (time_of(44) - opened) / pd.Timedelta(days=1)
    # Readings 20 to 43 are judged, twice a day; on T3, up to 37.
    assert fused.turbine_years * 365.25 == pytest.approx((23 + 23 + 17) / 2)
    alarms = result.alarms.query("method == 'fused'")
    assert dict(alarms[["turbine", "outcome"]].values) == {
        "T1": "caught",
        "T2": "false",
        "T3": "sensor",
    }
    assert set(alarms.id) == set(run.alarms.id)


def test_failures_that_nothing_watched_are_listed_and_not_missed(result):
    assert result.failures.outcome.tolist() == [
        *("still learning", "component not watched", "turbine not watched"),
        *("caught", "outside the data"),
    ]


def test_each_detector_answers_for_its_own_alarms(result):
    summary = result.summary.set_index("method")
    counts = summary[["caught", "false_alarms"]].apply(tuple, axis=1)
    assert counts["envelope alone"] == (1, 0)
    # T2 is louder, and so is what the dictionary leaves over.
    assert counts["dictionary alone"] == counts["without overall"] == (1, 1)
    assert counts["overall alone"][1] == counts["without envelope"][1] == 1
    auc = result.auc.set_index(["method", "lead_days"]).auc
    assert auc["envelope alone", 0] == 1


def test_the_rms_limit_trips_at_twice_the_baseline(result):
    alarms = result.alarms.query("method == 'RMS limit, customary' and turbine == 'T2'")
    assert alarms.opened.tolist() == [time_of(34 + 3)]
    matched = result.summary.set_index("method").loc["RMS limit, matched"]
    assert matched.false_alarms <= 1
    assert float(matched.setting.split()[0]) < 6


def test_names_from_the_log_stay_text(result):
    page = (result.out / "evaluation.html").read_text()
    assert "=&lt;b&gt;pump" in page
    assert ODD_NAME not in page
    assert f"'{ODD_NAME}" in (result.out / "evaluation-failures.csv").read_text()


def test_an_empty_log_leaves_false_alarms(run, tmp_path):
    shutil.copy(run.out / "windcm.sqlite", tmp_path)
    result = evaluate(tmp_path, log(), leave_out=False)
    assert (result.summary.failures[0], result.summary.false_alarms[0]) == (0, 2)
    assert not result.summary.method.str.startswith("without").any()
    assert result.auc.auc.isna().all()


def test_the_temperature_limit_reads_the_measured_temperature(tmp_path):
    random = np.random.default_rng(0)
    times = pd.date_range("2024-01-01", periods=24 * 50, freq="h", tz="UTC")
    power = random.uniform(1000, 2000, len(times))
    heat = 50 + random.normal(0, 0.1, len(times)) + 8 * (times >= "2024-02-01")
    heat += 4 * (times >= "2024-02-10")
    pd.DataFrame({"time": times, "power": power, "heat": heat}).to_csv(
        tmp_path / "T1.csv", index=False
    )
    rig = Rig(tmp_path)
    rig.farm.write_text(
        'baseline_until = 2024-01-20\n[components.bearing]\n[scada]\nfiles = "{turbine}.csv"\n'
        'power = "power"\ntemperatures = { bearing = "heat" }'
    )
    alarms = evaluate(rig.run().out, log(("T1", "bearing", 100))).alarms.set_index("method")
    # Four readings of six hours after the step that passes 10 °C.
    assert alarms.opened["temperature limit, customary"] == pd.Timestamp("2024-02-11", tz="UTC")


def test_the_command_reads_a_log_like_edps(run, tmp_path):
    shutil.copy(run.out / "windcm.sqlite", tmp_path)
    (tmp_path / "log.csv").write_text(
        "\ufeffTurbine_ID;Component;Timestamp;Remarks\n"
        "T1;GENERATOR_BEARING;2024-01-23T00:00:00+00:00;Damaged\n"
    )
    app = typer.Typer()
    app.command()(command)
    arguments = [str(tmp_path), "--failures", str(tmp_path / "log.csv"), "--no-leave-out"]
    unmapped = CliRunner().invoke(app, arguments)
    assert "not watched: 'GENERATOR_BEARING'" in unmapped.stderr
    assert "Failures not counted: 1 component not watched" in unmapped.stdout
    mapped = CliRunner().invoke(
        app, [*arguments, "--component", "GENERATOR_BEARING=bearing", "--json"]
    )
    (failure,) = json.loads(mapped.stdout)["failures"]
    assert (failure["failed"], failure["outcome"]) == ("2024-01-23T00:00:00Z", "caught")


def test_a_log_without_a_zone_is_in_the_farms(tmp_path):
    rig = Rig(tmp_path).describe(top='timezone = "Asia/Tokyo"')
    rig.write_failing(range(2))
    rig.run()
    (path := tmp_path / "log.csv").write_text(
        "turbine,component,failed\nT1,bearing,2024-01-02 12:00"
    )
    assert evaluate(rig.out, path).failures.failed[0] == pd.Timestamp("2024-01-02T03:00Z")
    app = typer.Typer()
    app.command()(command)
    for options, clock in (([], "03:00"), (["--timezone", "Europe/Berlin"], "11:00")):
        said = CliRunner().invoke(app, [str(rig.out), "--failures", str(path), "--json", *options])
        assert json.loads(said.stdout)["failures"][0]["failed"] == f"2024-01-02T{clock}:00Z"


def test_a_folder_without_a_store_is_refused(tmp_path):
    with pytest.raises(ValueError, match="give the --out folder"):
        evaluate(tmp_path, log())


def test_the_auc_rises_with_the_time_since_the_first_sign(run, result, tmp_path):
    assert result.auc_since_first_sign.empty
    failures = log(("T1", "bearing", 44)).assign(first_sign=time_of(26))
    found = evaluate(shutil.copytree(run.out, tmp_path / "out"), failures, leave_out=False)
    auc = found.auc_since_first_sign.query("method == 'envelope alone'").set_index("days")["auc"]
    assert auc.index.tolist() == [n / 2 for n in range(-3, 19)]
    assert auc.loc[:0].min() < 1 and (auc.loc[6:] == 1).all()
    assert "Days since the first sign" in (found.out / "evaluation.html").read_text()
