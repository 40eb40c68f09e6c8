"""Real failures, with default settings. The answers are the data makers', or a simple rule's."""

import shutil
import subprocess
import sys
import tomllib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import real_data
from windcm import Monitor, monitor
from windcm.alarms.fusion import judge
from windcm.commands.init.draft import draft_farm
from windcm.store.store import Store


def lay_out(folder, name):
    script = real_data.require("farms/make_farms.py")
    subprocess.run([sys.executable, script, folder, name], check=True, capture_output=True)
    return folder / name / "farm.toml"


def record_times(folder):
    stems = sorted(path.stem for path in folder.iterdir())
    return pd.to_datetime(stems, format="%Y-%m-%dT%H-%M-%S", utc=True)


def utc(text):
    return pd.Timestamp(text, tz="UTC")


def test_ims(tmp_path):
    farm, out = lay_out(tmp_path, "ims"), tmp_path / "out"
    rig = farm.parent / "rig"
    times = record_times(rig)
    held = sorted(rig.rename(tmp_path / "held").iterdir())
    rig.mkdir()

    def alarm_up_to(record):
        for path in held[len(list(rig.iterdir())) : record + 1]:
            shutil.move(path, rig)
        (alarm,) = monitor(farm, out).alarms.itertuples()
        return alarm

    early, running, stopped = map(alarm_up_to, (536, 981, 983))
    assert times[500] <= early.opened <= times[536]
    assert early.fault == running.fault == "outer race"
    assert (running.id, running.opened) == (early.id, early.opened)
    assert running.severity == "critical" and pd.isna(running.closed)
    assert repr(stopped) == repr(running)
    assert repr(next(monitor(farm, tmp_path / "once").alarms.itertuples())) == repr(stopped)


def test_ims_from_arrays_in_two_lives_of_a_program(tmp_path):
    farm = lay_out(tmp_path, "ims")
    paths, times = sorted((farm.parent / "rig").iterdir()), record_times(farm.parent / "rig")
    settings, changes = tomllib.loads(farm.read_text()), []
    del settings["vibration"][0]["files"]
    for records in (range(500), range(500, 560)):
        with Monitor(settings, tmp_path / "live") as live:
            for record in records:
                live.add_recording("rig", "bearing-1", np.load(paths[record]), time=times[record])
            result = live.update(report=False)
        changes.append(result.changes.change.tolist())
    for path in paths[560:]:
        path.unlink()
    assert changes == [[], ["opened"]]
    pd.testing.assert_frame_equal(result.alarms, monitor(farm, tmp_path / "out").alarms)


@pytest.mark.slow
def test_no_alarm_on_machines_drawn_from_the_healthy_ims_records(tmp_path):
    records = np.load(real_data.require("data/vibration/ims-test2/bearing1_all.npz"))["milli_g"]
    shutil.copy(real_data.require("farms/ims.toml"), tmp_path / "farm.toml")
    for seed in range(3):
        rng, folder = np.random.default_rng(seed), tmp_path / f"machine-{seed}"
        drawn = rng.integers(5, 480, 1000).tolist()
        for place in rng.integers(1000, size=8):
            drawn[place:place] = rng.choice([982, 983], rng.integers(1, 30))  # A stopped machine.
        folder.mkdir()
        for time, record in zip(
            pd.date_range("2020", periods=len(drawn), freq="12h"), drawn, strict=True
        ):
            np.save(folder / f"{time:%Y-%m-%dT%H-%M-%S}.npy", records[record] / np.float32(1000))
    result = monitor(tmp_path / "farm.toml", tmp_path / "out")
    assert result.alarms.empty, result.alarms.evidence.tolist()
    judged = result.indicators.query("indicator == 'rms' and status == 'scored'")
    assert judged.groupby("turbine").size().between(790, 800).tolist() == [True] * 3


def test_ims_with_four_sensors(tmp_path):
    farm = lay_out(tmp_path, "ims-four")
    (alarm,) = monitor(farm, tmp_path / "out").alarms.itertuples()
    assert (alarm.component, alarm.fault) == ("bearing-1", "outer race")
    assert alarm.opened >= record_times(farm.parent / "rig")[-(-500 // 8)]


def test_gearbox_builds(tmp_path):
    """The makers' labels: spur2 and spur4 have an eccentric stage 2 pinion, and so on."""
    alarms = monitor(lay_out(tmp_path, "gearbox-spur"), tmp_path / "out").alarms
    assert (alarms.opened >= utc("2009-01-21")).all()
    gears = alarms.query("fault == 'gear'").set_index("turbine").part
    assert sorted(gears.index) == ["spur2", "spur4"] and gears.str.contains("stage 2 pinion").all()
    others = alarms.query("fault != 'gear'").set_index("turbine")
    assert set(others.component) == {"input-bearing"} and "spur2" not in others.index
    assert others.fault["spur7"] == "inner race"


@pytest.mark.parametrize("kind", ["spur", "helical"])
def test_a_healthy_gearbox_raises_nothing_in_whatever_order_its_conditions_come(tmp_path, kind):
    data = np.load(real_data.require(f"data/vibration/phm09-gearbox/{kind}1.npz"))
    farm = tomllib.loads(real_data.require(f"farms/gearbox-{kind}.toml").read_text())
    del farm["baseline_recordings"]
    with Monitor(
        farm | {"vibration": [v | {"files": ""} for v in farm["vibration"]]}, tmp_path
    ) as live:
        for day, (pair, pulses) in enumerate(zip(data["milli_g"], data["pulses"], strict=True)):
            for sensor, samples in zip(("input-side", "output-side"), pair, strict=True):
                time, tacho = utc("2009") + pd.Timedelta(days=day), pulses[~np.isnan(pulses)]
                live.add_recording("T", sensor, samples / np.float32(1000), time, pulse_times=tacho)
        assert live.update(report=False).alarms.empty
    # Without a baseline, a recording's values do not depend on its place in the history.
    with Store(tmp_path) as store:
        sensors = [store.scores(series) for series in store.series("T")]
    for seed in range(16):
        order = np.random.default_rng(seed).permutation(20)
        assert judge("T", [(replace(own.rows(order), time=own.time), []) for own in sensors]) == []


def test_wind_turbine(tmp_path):
    (alarm,) = monitor(lay_out(tmp_path, "wind-turbine"), tmp_path / "out").alarms.itertuples()
    assert alarm.fault == "inner race"
    assert alarm.opened < utc("2013-03-27")


def test_femto(tmp_path):
    farm = lay_out(tmp_path, "femto")
    alarms = monitor(farm, tmp_path / "out").alarms.set_index("turbine")
    # Where the RMS has been twice the median of records 0 to 199 for five records.
    latest = {"bearing1_1": 2022, "bearing2_1": 896, "bearing3_1": 497}
    # Where each has stopped getting quieter.
    earliest = {"bearing1_1": 1000, "bearing2_1": 200, "bearing3_1": 480}
    assert alarms.index.tolist() == list(latest)
    for name, alarm in alarms.iterrows():
        times = record_times(farm.parent / name)
        assert times[earliest[name]] <= alarm.opened <= times[latest[name]]
        assert pd.isna(alarm.closed)


def test_edp(tmp_path):
    alarms = monitor(lay_out(tmp_path, "edp"), tmp_path / "out").alarms.query("fault != 'sensor'")

    def before(turbine, component, failed):
        within = alarms.opened.between(failed - pd.DateOffset(months=6), failed)
        return (alarms.turbine == turbine) & (alarms.component == component) & within

    generator = before("T07", "generator-bearing", utc("2017-08-20"))
    gearbox = before("T06", "gearbox-bearing", utc("2017-10-17"))
    assert alarms.opened[generator].min() <= utc("2017-07-21")
    assert (~generator & ~gearbox).sum() <= 2
    # The 205 °C readings are of 28 August.
    assert not (alarms.updated[alarms.turbine == "T07"] >= utc("2017-08-28")).any()


def from_the_draft(folder, name, until):
    farm = lay_out(folder, name)
    farm.write_text(f"baseline_until = {until}\n{draft_farm(farm.parent, farm).text}", "utf-8")
    return monitor(farm, folder / "out").alarms


def test_hot_oil_from_the_draft(tmp_path):
    alarms = from_the_draft(tmp_path, "hot-oil", "2017-12-31")
    oil = alarms.sort_values("opened").iloc[0]
    assert (oil.sensor, oil.fault) == ("Gearbox_oil_tem", "overheating")
    assert oil.opened < utc("2018-03-13")  # The controller's first warning.
    assert len(alarms) <= 2


@pytest.mark.slow
def test_edp_from_the_draft(tmp_path):
    alarms = from_the_draft(tmp_path, "edp", "2016-12-31")
    generator = alarms.query("turbine == 'T07' and component == 'generator-bearing'")
    gearbox = alarms.query("turbine == 'T06' and component == 'gearbox'")
    assert utc("2017-02-20") < generator.opened.min() < utc("2017-08-20")
    assert len(alarms) - 1 - (gearbox.opened < utc("2017-10-17")).any() <= 3


@pytest.mark.parametrize(("turbine", "start"), [("T01", "2017-03-01"), ("T11", "2017-09-15")])
def test_heat_added_to_a_healthy_edp_bearing(tmp_path, turbine, start):
    farm = lay_out(tmp_path, "edp")
    text = farm.read_text().split("[[repairs]]")[0].replace(", generator-bearing = [", "}\n# ")
    farm.write_text(text.replace("[scada]", f'[scada]\nturbines = ["{turbine}"]'))
    for path in (farm.parent / turbine).iterdir():
        table = pd.read_parquet(path)
        days = ((table.index - utc(start)) / pd.Timedelta(days=1)).to_numpy().clip(min=0)
        table["Gear_Bear_Temp_Avg"] += 0.1 * days * (table["Grd_Prod_Pwr_Avg"] > 0)
        table.to_parquet(path)
    alarm = monitor(farm, tmp_path / "out").alarms.iloc[0]
    assert (alarm.component, alarm.fault) == ("gearbox-bearing", "overheating")
    assert utc(start) < alarm.opened <= utc(start) + pd.Timedelta(days=25)
