"""The controller's log in the monitor, its plots, `evaluate` and `init`."""

import shutil
import time
from collections import Counter
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import real_data
import windcm
from rig import START, same, scada_table, signal
from windcm._base.time import HOUR
from windcm.commands.init.draft import draft_farm
from windcm.farm.farm import Farm
from windcm.farm.farm_file import Events
from windcm.pipeline.stops import with_stops
from windcm.sources.events import read_log
from windcm.store.store import Store

EVENTS = '[[events]]\nfiles = "log.csv"\n'
HOT = "High temp. gear bearing <b>"
SERVICE = (5, 10, "Service")
# The bearing runs 25 °C hotter during the service, and 10 °C from day 28.
ROWS = scada_table(40, hot_from=28)
ROWS.iloc[5 * 24 : 10 * 24, ROWS.columns.get_loc("bearing")] += 25


def at(day):
    return START + timedelta(days=day)


def write_log(rig, *events, turbine="T1"):
    lines = [f"{turbine},{at(a)},{at(b)},7,{text}\n" for a, b, text in events]
    (rig.folder / "log.csv").write_text("Turbine,Start,End,Code,Message\n" + "".join(lines))


def describe(rig, events=EVENTS, days=40):
    ROWS[: days * 24].to_csv(rig.folder / "T1.scada")
    rig.farm.write_text(
        'baseline_days = 20\n[components.gearbox]\n[scada]\nfiles = "{turbine}.scada"\n'
        'speed = "speed"\ninputs = ["oil", "ambient"]\ntemperatures = { gearbox = "bearing" }\n'
        + events
    )
    return rig


def series_of(rig):
    with Store(rig.out) as store:
        return [(series.id, series.fingerprint) for series in store.series("T1")]


def test_a_service_that_is_logged_late_is_taken_out_of_the_baseline(rig):
    assert describe(rig, "").run().alarms.empty
    ((_, mark),) = series_of(rig)
    write_log(rig, SERVICE)
    late = describe(rig).run()
    assert at(28) < late.alarms.opened.item() < at(33)
    assert series_of(rig)[0][1] == mark
    same(late, rig.run(rig.folder / "at once"))
    assert describe(rig, "").run().alarms.empty


def test_a_log_that_grows_or_rolls_works_nothing_out_again(rig, monkeypatch):
    events = [SERVICE, (12, 12.1, "Manual stop"), (23, 24, "Curtailment"), (35, 36, "Service")]
    monkeypatch.setattr(Store, "cut_series", lambda *_: pytest.fail("it went back"))
    for days, known in ((11, events[:0]), (15, events[:2]), (30, events[1:3]), (40, events[2:])):
        write_log(rig, *known)
        nightly = describe(rig, days=days).run()
    (rig.folder / "log.csv").unlink()
    assert "no file matches 'log.csv'" in rig.run().warnings[0]
    with Store(rig.out) as store:
        assert len(store.stops("T1")) == 4
    write_log(rig, *events)
    same(nightly, rig.run(rig.folder / "at once"))


def test_recordings_made_in_a_stop_are_not_learned(rig):
    for number in range(32):
        rig.write(number, signal(number) * (4 if 4 <= number <= 9 or number > 26 else 1))
    write_log(rig)
    rig.describe(top="baseline_recordings = 14", rest=EVENTS).run()
    write_log(rig, (1.9, 4.6, "Service"))
    late = rig.run()
    assert (late.indicators.groupby("time").status.first() == "learning").sum() == 14 + 6
    same(late, rig.run(rig.folder / "at once"))
    # With the recordings archived, only a stop that holds one of the baseline's needs a word.
    shutil.rmtree(rig.folder / "T1")
    write_log(rig, (1.9, 4.6, "Service"), (6.1, 6.2, "Stop"), (13, 14, "Stop"))
    assert not [text for text in rig.run().warnings if "baseline" in text]
    write_log(rig, (1.9, 5.6, "Service"))
    kept = rig.run()
    assert "T1 keeps its baseline: the log's stops came late" in " ".join(kept.warnings)
    same(late, kept)


def test_warnings_are_plotted_and_evaluated_but_change_no_alarm(rig):
    write_log(rig, SERVICE)
    unwarned = describe(rig).run(rig.folder / "unwarned")
    with pytest.raises(ValueError, match="give --failures"):
        windcm.evaluate(unwarned.out)
    early = "Gearbox vibration"
    write_log(rig, SERVICE, (12, 15, early), (37, 38, HOT), (39, 39, HOT), (39, 39, "Yaw temp"))
    result = rig.run()
    same(result, unwarned)
    (alarm,) = result.alarms.itertuples()
    plots = windcm.plot_alarm(rig.out, alarm.id)
    indicator = windcm.plot_indicator(rig.out, "T1", "bearing", "temperature")
    for figure in (plots["trend"], plots["temperature"], indicator):
        (marks,) = figure.select_traces({"name": "Controller's warning"})
        assert list(pd.to_datetime(marks.x, utc=True)) == [at(37), at(39)]
        assert marks.text[0] == "7 High temp. gear bearing &lt;b&gt;"

    failures = pd.DataFrame({"turbine": ["T1"], "component": "gearbox", "failed": at(39.5)})
    learning, warned = windcm.evaluate(rig.out, failures).controller.itertuples()
    assert (learning.outcome, warned.outcome, warned.id) == ("not judged", "alarm before", alarm.id)
    assert warned.warning_days == pytest.approx((at(37) - alarm.opened) / timedelta(days=1))
    assert "bearing &lt;b&gt;" in (rig.out / "evaluation.html").read_text(encoding="utf-8")
    assert windcm.evaluate(rig.out, horizon_days=20).failures.outcome.iloc[-1] == "caught"


def test_a_log_that_cannot_be_used_is_reported_and_stops_nothing(rig):
    (rig.folder / "log.csv").write_text("Start,Code\n01/02/2024 10:00,1\n")
    for _ in range(2):
        assert "log.csv is skipped: line 2" in describe(rig, days=3).run().warnings[0]
    write_log(rig, (0, 1, "Stop"), (2, 50, "Noise reduction"), (60, 61, "Stop"), turbine="WEA 1")
    assert "no data: 'WEA 1'" in (said := " ".join(rig.run().warnings)) and '"exclude"' in said
    mapped = EVENTS + 'turbine_names = { "WEA 1" = "T1" }\nexclude = "stop"'
    assert not describe(rig, mapped, days=3).run().warnings
    with Store(rig.out) as store:
        assert len(store.stops("T1")) == 2


def test_admitting_is_exact_and_quick_with_many_stops(rig):
    rng = np.random.default_rng(0)
    starts = rng.integers(0, 50_000, 20_000) * HOUR + HOUR // 4
    stops = np.c_[starts, starts + rng.integers(0, 2, len(starts)) * HOUR]
    (column,) = with_stops(Farm(describe(rig, days=1).farm).columns("T1"), stops)
    began = time.process_time()
    refused = {hour for hour in range(50_002) if not column.baseline.admits(hour * HOUR)}
    assert time.process_time() - began < 2
    assert refused == set((stops // HOUR).ravel().tolist())


def test_init_drafts_a_table_for_logs_and_none_for_failures(rig):
    for turbine in ("T01", "T02"):
        ROWS.rename(columns={"bearing": "gear bearing temp"}).to_csv(rig.folder / f"{turbine}.csv")
        (rig.folder / "logs").mkdir(exist_ok=True)
        (rig.folder / f"logs/status_{turbine}_2024.csv").write_text(
            f"Start,End,Code,Message\n{at(1)},{at(2)},51,Service\n{at(3)},{at(4)},52,{HOT}\n"
        )
    (rig.folder / "failures.csv").write_text(
        "Turbine,Component,Timestamp,Remarks\nT01,GEARBOX,2024-02-01,Stopped for repair\n"
    )
    draft = draft_farm(rig.folder, rig.farm)
    rig.farm.write_text(draft.text, encoding="utf-8")
    assert [table.files for _, table in Farm(rig.farm).events] == ["logs/status_{turbine}_*.csv"]
    assert list(draft.left_out) == ["failures.csv"]
    assert "Kept out of baselines: '51 Service'" in draft.text


def test_a_log_of_numbers_is_not_taken_for_signals_and_asks_for_its_codes(rig):
    ROWS.assign(code=0, status="OK").to_csv(rig.folder / "scada.csv")
    times = {"TimeOn": ROWS.index, "TimeOff": ROWS.index + timedelta(minutes=5)}
    log = pd.DataFrame(times | {"StationNr": 2304, "Alarmcode": np.arange(len(ROWS)) % 7})
    log.to_csv(rig.folder / "log.csv", index=False)
    rig.farm.write_text(draft_farm(rig.folder, rig.farm).text, encoding="utf-8")
    farm = Farm(rig.farm).file
    assert [table.files for table in (*farm.scada, *farm.events)] == ["scada.csv", "log.csv"]
    assert not farm.vibration
    assert "it has only codes" in " ".join(rig.run().warnings)


def test_the_real_log_of_a_hot_gearbox_needs_only_its_name():
    folder = real_data.require("data/scada/hfj173")
    log = read_log(Events(files="*"), "Asia/Shanghai", ["gearbox"], folder / "events.csv")
    warned = Counter(event.text.split()[0] for event in log.events if event.component)
    stopped = {event.text.split()[0] for event in log.events if not event.component}
    assert warned == {"5615": 30, "5603": 3}
    assert {"5108", "5121"} <= stopped and "5615" not in stopped
