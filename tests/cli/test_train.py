import json
import shutil
import sys
import tomllib

import numpy as np
import pandas as pd
import pytest

import windcm
from failing_fleet import FIRST_SIGN, QUICK, RECORDINGS, SHORT, fleet, trained, write_fleet
from rig import RATE, Rig, number_of, scada_table, signal, time_of
from windcm._base.time import microseconds
from windcm.cli import main
from windcm.commands.train.examples import Sample
from windcm.commands.train.fitting import segments_for
from windcm.commands.train.labels import Labeler, Stage, failures_of
from windcm.commands.train.scoring import hold_out
from windcm.detectors.vibration.dictionary import DictionaryFit
from windcm.farm.farm import Farm
from windcm.sources.measurement import Measurement

pytest.importorskip("torch")
HEADER = "turbine,component,failed\n"


@pytest.fixture
def train(monkeypatch, capsys):
    def run(farm, log, *options):
        arguments = ["windcm", "train", farm, "--failures", log, *options]
        monkeypatch.setattr(sys, "argv", list(map(str, arguments)))
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize("kind", ["lstm", "spectrum-history"])
def test_either_kind_finds_the_fault_on_turbines_held_out(tmp_path_factory, kind):
    result = trained(tmp_path_factory, kind)
    (scores,) = result.scores.itertuples()
    assert (result.trained_on, result.tested_on) == (("A1", "A2", "B1"), ("A3", "B2"))
    assert scores.damaged == RECORDINGS - FIRST_SIGN
    assert scores.auc > 0.9 and scores.rms_auc > 0.9
    assert tomllib.loads(result.line) == {"models": [f"probe-{kind}.model"]}


def test_a_log_with_other_names_trains_without_standstill_and_bad_recordings(train, tmp_path):
    rig = write_fleet(tmp_path).describe('rpm = 1800\nmodels = "new/m.model"')
    rig.write(3, signal(0, size=SHORT) / 1000, "A3")
    rig.write(4, np.zeros(SHORT, np.float32), "A3")
    rig.path(5, "A3").write_text("broken")
    rows = [f"WTG {n},HSB,{time_of(21):%FT%R}\n" for n in (1, 3)] + [
        "WTG 1,MAST,2024-01-02T00:00\n"
    ]
    (tmp_path / "log.csv").write_text("Unit no,component,Kaputt\n" + "".join(rows))
    code, out, err = train(
        *(rig.farm, tmp_path / "log.csv", "--json", "--out", tmp_path / "new/m.model"),
        *("--column", "Unit no=turbine", "--column", "Kaputt=failed", "--component", "hsb=bearing"),
        *("--turbine", "WTG 1=A1", "--turbine", "WTG 3=A3", "--ignore-unknown", "--refit"),
        *("--warning-days", 3, "--excluded-days", 1, "--epochs", 1, "--test-turbine", "A3"),
    )
    assert code == 0, err
    result = json.loads(out)
    assert set(result) >= {"model", "kind", "sensor", "tested_on", "trained_until", "notes"}
    assert set(result["scores"][0]) >= {
        "component",
        "auc",
        "rms_auc",
        "damaged_flagged",
        "healthy_flagged",
    }
    # 15 to 21 are damaged, 13 and 14 excluded, and three of 0 to 12 are of no use.
    assert (result["scores"][0]["damaged"], result["scores"][0]["healthy"]) == (7, 10)
    assert (len(result["trained_on"]), result["line"]) == (5, 'models = ["new/m.model"]')
    assert "skipped 1 files" in err and "'MAST'" in err and "3 days" in err


@pytest.mark.parametrize(
    ("rows", "options", "said"),
    [
        ("A11,bearing,2024-01-10", [], "no turbine 'A11'; did you mean 'A1'?"),
        ("A1,baering,2024-01-10", [], "no component 'baering'; did you mean 'bearing'?"),
        ("A1,bearing,2024-01-10", [], "too few failures"),
        ("A1,mast,2024-01-10", ["--ignore-unknown"], "names no failure of 'bearing'"),
        ("A1,bearing,2024-01-10", ["--sensor", "prob"], "did you mean 'probe'?"),
        ("A1,bearing,2024-01-10", ["--test-turbine", "B22"], "did you mean 'B2'?"),
        ("A1,bearing,2024-01-10", ["--turbine", "A1"], "THEIRS=OURS"),
        ("A1,bearing,2024-01-10", ["--warning-days", "0"], "warning_days"),
    ],
)
def test_bad_input_gets_one_message(train, tmp_path, tmp_path_factory, rows, options, said):
    (tmp_path / "log.csv").write_text(f"{HEADER}{rows}\n")
    code, out, err = train(fleet(tmp_path_factory).farm, tmp_path / "log.csv", *options)
    assert (code, out, err.count("error: ")) == (2, "", 1)
    assert said in err


def test_a_farm_that_cannot_be_learned_from_is_told_why(train, tmp_path):
    rig, log = Rig(tmp_path).describe(), tmp_path / "log.csv"
    log.write_text(f"{HEADER}T1,bearing,2024-01-10\n")
    rig.write(0, signal(0))
    assert "at least 3 turbines" in train(rig.farm, log)[2]
    rig.farm.write_text('[scada]\nfiles = "*.csv"\npower = "p"\n')
    assert "has no vibration sensor" in train(rig.farm, log)[2]


def test_other_files_are_not_overwritten_and_torch_is_asked_for(
    train, tmp_path_factory, monkeypatch
):
    rig = fleet(tmp_path_factory)
    log = rig.folder / "log.csv"
    assert "is not a trained model" in train(rig.farm, log, "--out", log)[2]
    monkeypatch.setitem(sys.modules, "torch", None)
    code, _, err = train(rig.farm, log)
    assert code == 2 and 'pip install "windcm[torch]"' in err and "Reading" not in err


@pytest.mark.parametrize("kind", ["lstm", "spectrum-history"])
def test_a_model_of_two_sensors_learns_the_logs_faults_and_runs_as_listed(
    tmp_path, tmp_path_factory, monkeypatch, kind
):
    monkeypatch.setattr(DictionaryFit, "suits", lambda sensor: False)
    rig = Rig(shutil.copytree(fleet(tmp_path_factory).folder, tmp_path / "farm"))
    for number, path in enumerate(sorted(rig.folder.glob("*/*.npy"))):
        (path.parent / "far").mkdir(exist_ok=True)
        if number % RECORDINGS != FIRST_SIGN:  # A second sensor, deaf to the damage, with a gap.
            np.save(path.parent / "far" / path.name, signal([99, number], size=SHORT))
    far = f'name = "far"\nfiles = "{{turbine}}/far/*.npy"\nrate = {RATE}\nrpm = 1800\nunit = "g"'
    rig.describe('rpm = 1800\nunit = "g"', rest=f'[[vibration]]\n{far}\ncomponents = "bearing"')
    log = rig.folder / "log.csv"
    pd.read_csv(log).assign(Fault="Outer race").to_csv(log, index=False)
    result = windcm.train(
        rig.farm, log, kind=kind, sensor=["probe", "far"], name_faults=True, **QUICK
    )
    (scores,) = result.scores.itertuples()
    assert (scores.component, scores.damaged) == (
        "bearing: outer race",
        RECORDINGS - FIRST_SIGN - 1,
    )
    assert scores.auc > 0.9 and not result.line

    for turbine in ("A1", "A2", "B1", "B2"):
        shutil.rmtree(rig.folder / turbine)
    rig.farm.write_text(rig.farm.read_text() + result.table)
    table = rig.run().indicators
    own = table[table["indicator"].str.startswith("bearing: outer race probability")]
    is_late = own["time"] > time_of(FIRST_SIGN + 4)
    assert own["value"][is_late].min() > own["value"][own["time"] < time_of(FIRST_SIGN)].max()
    rig.farm.write_text(rig.farm.read_text().replace('"g"', '"mm/s"'))
    with pytest.raises(ValueError, match="samples in g, but the sensor records in mm/s"):
        rig.run()


def test_confirmed_alarms_are_learned_from_in_place_of_a_log(
    train, tmp_path, tmp_path_factory, monkeypatch
):
    monkeypatch.setattr(DictionaryFit, "suits", lambda sensor: False)
    rig = Rig(shutil.copytree(fleet(tmp_path_factory).folder, tmp_path / "farm"))
    alarms = rig.describe(top="baseline_recordings = 10").run().alarms.set_index("turbine")
    with pytest.raises(ValueError, match="no alarm on a component is confirmed"):
        windcm.train(rig.farm, findings=rig.out)
    for turbine, finding in (("A1", "confirmed"), ("A2", "no-fault"), ("A3", "confirmed")):
        windcm.close(rig.out, alarms["id"][turbine], finding)
    options = QUICK | {"epochs": 1, "findings": rig.out}
    result = windcm.train(rig.farm, name_faults=True, **options)
    (scores,) = result.scores.itertuples()
    assert scores.component == "bearing: outer race"
    assert scores.damaged == RECORDINGS - number_of(alarms["opened"]["A3"])
    assert "failed on only 1 of the training turbines" in result.notes[-1] + result.notes[-2]
    # Where the log has the same failure, its earlier first sign counts.
    log = rig.folder / "log.csv"
    code, out, err = train(
        rig.farm, log, "--findings", rig.out, "--excluded-days", 1, "--epochs", 1
    )
    assert code == 0 and f"of {RECORDINGS - FIRST_SIGN} damaged" in out, err
    assert 'file = "probe-lstm.model"\nsensors = ["probe"]' in out


def test_a_model_of_scada_columns_is_learned_from_the_log_and_opens_the_alarm(tmp_path):
    for seed, turbine in enumerate(("A1", "A2", "A3", "B1", "B2")):
        table = scada_table(30, seed, hot_from=20 if turbine < "B" else None)
        table.to_csv(tmp_path / f"{turbine}-scada.csv")
    farm, log = tmp_path / "farm.toml", tmp_path / "log.csv"
    scada = '[scada]\nfiles = "{turbine}-scada.csv"\nspeed = "speed"\n'
    farm.write_text(f"baseline_days = 14\n[components.bearing]\n{scada}")
    rows = [f"A{n},bearing,2024-01-22,2024-01-31,overheating\n" for n in (1, 2, 3)]
    log.write_text("turbine,component,first_sign,failed,fault\n" + "".join(rows))
    options = QUICK | {"kind": "scada", "name_faults": True}
    with pytest.raises(ValueError, match="no column named 'oll'; did you mean 'oil'"):
        windcm.train(farm, log, sensor=["bearing", "oll"], **options)
    result = windcm.train(farm, log, sensor=["bearing", "oil"], **options)
    assert result.scores["auc"].item() > 0.95 and np.isnan(result.scores["rms_auc"].item())
    farm.write_text(farm.read_text() + result.table)
    # It does not judge the time that it learned from, so only the held-out failure shows.
    run = windcm.monitor(farm, tmp_path / "out")
    alarms, statuses = run.alarms, run.components.set_index("turbine")["status"]
    assert (statuses["A1"], statuses["B2"]) == ("learning", "no alarm")
    assert alarms[["turbine", "fault"]].values.tolist() == [["A3", "overheating"]]


def test_stages_follow_first_sign_failure_and_repair(tmp_path):
    repair = '[[repairs]]\nturbine = "T1"\ncomponent = "bearing"\ndate = 2024-{}\n'
    farm = Farm(Rig(tmp_path).describe(rest=repair.format("03-10") + repair.format("09-01")).farm)
    log = pd.DataFrame({"turbine": ["T1"], "component": "bearing", "first_sign": pd.NaT})
    log["failed"] = pd.Timestamp("2024-03-01", tz="UTC")
    labeler = Labeler(farm, "T1", ["bearing"], failures_of(log, farm, 10), 10, 5)
    expected = {
        Stage.HEALTHY: ["02-14", "03-11", "08-16", "09-02"],
        Stage.DOUBTFUL: ["02-15", "02-19"],
        Stage.DAMAGED: ["02-20", "03-01"],
        Stage.UNKNOWN: ["03-02", "03-10", "08-17", "09-01"],
    }
    for stage, days in expected.items():
        times = [microseconds(pd.Timestamp(f"2024-{day}", tz="UTC")) for day in days]
        assert [labeler.stage(time) for time in times] == [stage] * len(days)


def test_a_long_history_is_sampled_within_bounds_and_all_along(tmp_path):
    farm = Farm(Rig(tmp_path).describe().farm)
    (sensor,) = farm.epochs("T1", farm.vibration[0][0], [])
    sample = Sample("T1", Labeler(farm, "T1", ["bearing"], [], 1, 1), segments_for, 0, 40, 0)
    samples = signal(0, size=512)
    for time in range(1000):
        sample.offer(sensor, Measurement(time, samples, RATE, 1800, 1, False, None, 0), 0.0)
    times = [example.time for example in sample.examples]
    assert len(times) == 40 and np.histogram(times, 4, (0, 1000))[0].min() >= 4


@pytest.mark.parametrize("seed", range(5))
def test_each_component_keeps_a_failure_on_both_sides_of_the_split(seed):
    failing = {"bearing": {"a", "b"}, "gear": {"b", "c", "d"}}
    held = hold_out(list("abcdefg"), failing, seed)
    assert all(own & held and own - held for own in (*failing.values(), set("efg")))
