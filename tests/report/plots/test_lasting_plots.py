"""An alarm's plots outlast its recordings, since the store keeps copies of a few."""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rig import ORDERS, RATE, Rig, damage, growing, number_of, signal, time_of
from windcm import Monitor, plot_alarm
from windcm.pipeline.kept import choice, copies, keep, shelf
from windcm.sources.measurement import Measurement
from windcm.store.file import FILE_NAME

pytestmark = pytest.mark.filterwarnings("ignore:no plot 'atoms'")
SPEEDS = (1500, 1650, 1800)


def query(out, text):
    with closing(sqlite3.connect(out / FILE_NAME, isolation_level=None)) as connection:
        return connection.execute(text).fetchall()


def kept(out):
    """The numbers of the recordings whose copies are in the store."""
    times = query(out, "SELECT time FROM kept ORDER BY time")
    return [round(number_of(pd.Timestamp(time, unit="us", tz="UTC"))) for (time,) in times]


def plots_of(out, alarm):
    return {name: figure.to_json() for name, figure in plot_alarm(out, alarm).items()}


def line(figure, start):
    """The curve's name, and its height at the outer race's order."""
    (trace,) = [trace for trace in figure.data if trace.name.startswith(start)]
    return trace.name, np.asarray(trace.y)[abs(np.asarray(trace.x) - ORDERS.outer) < 0.15].max()


def failing(folder, recordings=20):
    rig = Rig(folder).describe(top="baseline_recordings = 10")
    rig.write_failing(range(recordings), onset=12)
    return rig


def test_the_plots_are_the_same_once_the_recordings_are_deleted(vibrating, tmp_path):
    shutil.copytree(vibrating.rig.folder, tmp_path, dirs_exist_ok=True)
    rig = Rig(tmp_path)
    before = {fault: plots_of(rig.out, alarm) for fault, alarm in vibrating.ids.items()}
    assert "waterfall" in before["gear"] and "waveform" in before["sensor"]
    for path in tmp_path.glob("*/*.mat"):
        path.unlink()
    rig.run(may_fail=True, rebuild=True)
    assert {fault: plots_of(rig.out, alarm) for fault, alarm in vibrating.ids.items()} == before
    assert "is not shown" not in (rig.out / "report.html").read_text(encoding="utf-8")


def test_recordings_from_memory_give_a_healthy_spectrum_at_a_like_speed_and_a_waterfall(tmp_path):
    farm = {
        "baseline_recordings": 21,
        "components": {"bearing": {"orders": vars(ORDERS)}},
        "vibration": [{"name": "probe", "components": ["bearing"], "rate": RATE}],
    }
    with Monitor(farm, tmp_path) as live:
        for number in range(59):
            rpm, faults = SPEEDS[number % 3], damage("outer race", min(2, growing(number, 25, 0.2)))
            live.add_recording(
                "T1", "probe", signal(number, rpm, faults), time=time_of(number), rpm=rpm
            )
            if number % 4 == 2:
                alarms = live.update(report=False).alarms
            if number == 22:
                assert sorted(SPEEDS[n % 3] for n in kept(tmp_path)) == list(SPEEDS)
    plots = plot_alarm(tmp_path, alarms.id.item())
    now, healthy = (line(plots["envelope spectrum"], word) for word in ("Now", "Healthy"))
    assert now[0] == f"Now, {time_of(58):%Y-%m-%d %H:%M}, 1650 rpm"
    assert healthy[0].endswith("1650 rpm") and now[1] > 5 * healthy[1]
    assert len(plots["waterfall"].layout.yaxis.ticktext) == 12
    # The rows cover the whole alarm, and not only its last nights.
    rows = [number_of(alarms.opened.item()), *kept(tmp_path)[3:]]
    assert len(rows) == 12 and np.diff(rows).max() <= 6


def test_files_that_are_archived_each_night_leave_a_healthy_spectrum(tmp_path, monkeypatch):
    rig, read = Rig(tmp_path).describe(top="baseline_recordings = 10"), []
    monkeypatch.setattr(shelf, "copy_of", lambda *a: read.append(a) or copies.copy_of(*a))

    def night(numbers):
        read.clear()
        rig.write_failing(numbers, onset=20)
        alarms = rig.run().alarms
        shutil.rmtree(tmp_path / "T1")
        return alarms

    for first in (0, 4, 8):
        night(range(first, first + 4))
    assert kept(rig.out) == [5]  # At one speed, the middle of the baseline is enough.
    assert night(range(12, 20)).empty and not read
    figure = plot_alarm(rig.out, night(range(20, 28)).id.item())["envelope spectrum"]
    assert line(figure, "Now")[1] > 5 * line(figure, f"Healthy, {time_of(5):%Y-%m-%d}")[1]
    night(range(28, 29))
    assert len(read) == 1


def test_going_back_leaves_no_copy_of_what_has_changed(tmp_path):
    rig = failing(tmp_path)
    (alarm,) = rig.run().alarms.id
    weak = line(plot_alarm(rig.out, alarm)["envelope spectrum"], "Now")[1]
    rig.write(19, 2 * np.load(rig.path(19)))
    rig.run()
    strong = line(plot_alarm(rig.out, alarm)["envelope spectrum"], "Now")[1]
    assert strong == pytest.approx(2 * weak, rel=0.01)
    rig.write_failing(range(12, 20), onset=99)
    assert rig.run().alarms.empty and kept(rig.out) == [5]


def test_a_last_recording_that_lacks_the_line_does_not_stand_for_the_alarm(tmp_path):
    rig = failing(tmp_path)
    rig.write(20, signal(20))
    alarms = rig.run().alarms
    assert alarms.updated.item() == time_of(20)
    figure = plot_alarm(rig.out, alarms.id.item())["envelope spectrum"]
    assert line(figure, f"Last seen, {time_of(19):%Y-%m-%d %H}")[1] > 5 * line(figure, "Healthy")[1]


def test_a_run_that_ends_before_its_copies_are_made_leaves_them_to_the_next(tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    rig = failing(tmp_path)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(keep, "choose_for", interrupt)
        rig.run()
    assert rig.run().files_read == 0 and len(kept(rig.out)) == 12


def test_a_store_without_copies_plots_from_its_files_and_names_those_that_are_gone(tmp_path):
    rig = failing(tmp_path)
    (alarm,) = rig.run().alarms.id
    with_copies = plots_of(rig.out, alarm)
    for table in ("kept", "choices"):
        query(rig.out, f"DELETE FROM {table}")
    from_files = plots_of(rig.out, alarm)
    assert from_files["envelope spectrum"] == with_copies["envelope spectrum"]
    assert "waterfall" in from_files
    rig.write(19, signal(0))
    figure = plot_alarm(rig.out, alarm)["envelope spectrum"]
    assert f"{time_of(18):%Y-%m-%d %H:%M}" in line(figure, "Last seen")[0]
    for number in range(18):
        rig.path(number).unlink()
    with pytest.warns(UserWarning, match="only one of its recordings"):
        title = plot_alarm(rig.out, alarm)["envelope spectrum"].layout.title.text
    assert "nothing to compare with" in title and ".npy is gone" in title
    rig.path(18).unlink()
    with pytest.warns(UserWarning, match="has changed since it was read"):
        assert "envelope spectrum" not in plot_alarm(rig.out, alarm)
    rig.farm.write_text(rig.farm.read_text().replace("rate = 8192", "rate = 9000"))
    with pytest.warns(UserWarning, match="settings have changed"):
        assert "trend" in plot_alarm(rig.out, alarm)
    rig.farm.write_text("[")
    with pytest.warns(UserWarning, match=r"farm\.toml"):
        assert "trend" in plot_alarm(rig.out, alarm)


def test_a_quiet_night_stands_in_for_a_baseline_that_was_archived_before_the_upgrade(tmp_path):
    rig = failing(tmp_path, 11)
    rig.run()
    for table in ("kept", "choices"):
        query(rig.out, f"DELETE FROM {table}")
    for numbers in (range(11, 12), range(12, 20)):
        shutil.rmtree(tmp_path / "T1")
        rig.write_failing(numbers, onset=12)
        alarms = rig.run().alarms
    figure = plot_alarm(rig.out, alarms.id.item())["envelope spectrum"]
    assert line(figure, "Now")[1] > 5 * line(figure, f"Early, {time_of(11):%Y-%m-%d %H}")[1]


def test_long_recordings_are_cut_and_fewer_are_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(copies, "_MOST_SAMPLES", 6000)
    monkeypatch.setattr(choice, "_ALARM_ROOM", 4.5 * 2 * 6000)
    rig = failing(tmp_path)
    plots = plot_alarm(rig.out, rig.run().alarms.id.item())
    assert len(plots["waterfall"].layout.yaxis.ticktext) == 4
    assert query(rig.out, "SELECT sum(length(copy)) FROM kept")[0][0] < 4.5 * 2 * 6000


def test_a_copy_keeps_gaps_offsets_low_lines_and_an_encoders_digits():
    def copied(values, kind, **more):
        whole = replace(Measurement(0, values, 1000.0, 60.0, 1.0, True, None, 0.0), **more)
        return copies.unpacked(copies._packed(whole, kind, None)).measurement.samples

    wave = 1e4 + np.sin(np.arange(1000.0))
    wave[7] = np.nan
    assert copied(wave, "waveform") == pytest.approx(wave, abs=2**-15, nan_ok=True)
    assert np.isnan(copied(np.full(300, np.inf), "waveform")).all()
    lines = np.logspace(-5, 0, 100)
    assert copied(lines, "spectrum", axis="Hz") == pytest.approx(lines, rel=0.01)
    ticks = 2**40 + 1001 * np.arange(500)
    assert (copied(ticks, "encoder") == ticks).all()
