"""A later release on a live store: new detectors, new versions, new rules and new defaults."""

import numpy as np
import pytest

import windcm
from rig import number_of, scada_table, signal, time_of
from windcm.alarms import settings
from windcm.detectors import listed
from windcm.detectors.indicators import Family, Indicator, decibels
from windcm.detectors.protocol import Detector
from windcm.farm import farm_file
from windcm.pipeline import run
from windcm.store.store import Store

BASELINE = 12


class Loudness(Detector):
    name, reads = "loudness", "waveform"
    indicators = (Indicator("loudness", Family.LEVEL, "dB", (4.0, 8.0, 12.0)),)

    def measure(self, recording):
        return [decibels(recording.samples.std())]


class Loudness2(Loudness):
    """Its values lie 100 higher, so that one judged by the other's baseline would alarm."""

    version = 2

    def measure(self, recording):
        return [100 + super().measure(recording)[0]]


class Peak(Detector):
    name, reads = "peak", "waveform"
    indicators = (Indicator("peak", Family.SHAPE, "dB", (6.0,)),)

    def measure(self, recording):
        return [decibels(abs(recording.samples).max())]


@pytest.fixture
def release(monkeypatch):
    def install(*detectors, rules=settings.RULES_VERSION):
        monkeypatch.setattr(listed, "DETECTORS", list(detectors))
        monkeypatch.setattr(run, "RULES_VERSION", rules)

    install(Loudness)
    return install


@pytest.fixture
def live(rig, release):
    """A sensor whose baseline is complete, with recordings 0 to 19."""
    write(rig.describe(top=f"baseline_recordings = {BASELINE}", component=""), range(20))
    assert rig.run().alarms.empty
    return rig


def write(rig, numbers, gain=1.0):
    for number in numbers:
        rig.write(number, gain * np.random.default_rng(number).normal(size=2048))


def archive(rig):
    for path in (rig.folder / "T1").iterdir():
        path.unlink()


def versions(result):
    """For each reading, the version that measured it."""
    return (1 + (result.indicators.query("indicator == 'loudness'").value > 50)).tolist()


def assert_never_blind(result, count):
    rows = result.indicators.query("indicator == 'loudness'")
    assert rows.status.tolist() == ["learning"] * BASELINE + ["scored"] * (count - BASELINE)


def test_a_new_version_learns_from_the_baselines_recordings_and_takes_over(live, release):
    before = live.run().indicators
    release(Loudness, Loudness2)
    upgraded = live.run()  # With no new recording.
    assert upgraded.indicators.equals(before) and upgraded.components.detail[0] == ""
    archive(live)
    write(live, range(20, 24))
    write(live, range(24, 28), gain=3)
    result = live.run()
    assert versions(result) == [1] * 20 + [2] * 8
    assert_never_blind(result, 28)
    assert result.alarms.opened.tolist() == [time_of(26)]


def test_without_the_recordings_the_old_version_watches_until_the_new_has_learned(live, release):
    archive(live)
    release(Loudness, Loudness2)
    write(live, range(20, 25))
    assert (
        "version 2 of the loudness detector is learning, 5 of 12" in live.run().components.detail[0]
    )
    for numbers in (range(25, 32), range(32, 36)):
        write(live, numbers)
        result = live.run()
    assert versions(result) == [1] * 32 + [2] * 4
    assert_never_blind(result, 36)
    assert result.alarms.empty and result.components.detail[0] == ""


def test_a_fault_that_comes_while_the_new_version_learns_is_caught_and_not_learned(live, release):
    archive(live)
    release(Loudness, Loudness2)
    write(live, range(20, 24))
    write(live, range(24, 40), gain=3)  # More than enough to complete a baseline, in one run.
    opened = live.run().alarms
    write(live, range(40, 60), gain=3)
    result = live.run()
    assert opened.opened.tolist() == [time_of(26)] and versions(result) == [1] * 60
    assert result.alarms.id.tolist() == opened.id.tolist() and result.alarms.closed.isna().all()
    assert "once the alarm has closed" in result.components.detail[0]


@pytest.mark.parametrize("recordings_gone", [False, True])
def test_an_open_alarm_lives_through_an_upgrade_and_can_rise(live, release, recordings_gone):
    write(live, range(20, 32), gain=2)
    (before,) = live.run().alarms.itertuples()
    windcm.acknowledge(live.out, before.id, "seen")
    if recordings_gone:
        archive(live)
    release(Loudness, Loudness2)
    write(live, range(32, 38), gain=5)
    result = live.run()
    (alarm,) = result.changes.itertuples()
    assert (before.severity, alarm.severity, alarm.change) == ("watch", "critical", "raised")
    assert (alarm.id, alarm.comment) == (before.id, "seen")
    assert versions(result)[-1] == (1 if recordings_gone else 2)


def test_the_other_detectors_watch_while_a_new_one_learns(live, release):
    archive(live)
    release(Loudness, Peak)
    write(live, range(20, 33))
    result = live.run()
    assert_never_blind(result, 33)
    assert "12 of 12 recordings, and the other detectors keep" in result.components.detail[0]
    write(live, range(33, 35))
    peaks = live.run().indicators.query("indicator == 'peak'")
    assert peaks.time.tolist() == [time_of(33), time_of(34)] and peaks.z.abs().max() < 5


def test_an_upgrade_half_way_through_the_baseline_ends_like_a_fresh_start(rig, release):
    write(rig.describe(top=f"baseline_recordings = {BASELINE}", component=""), range(6))
    rig.run()
    release(Loudness, Loudness2, Peak)
    write(rig, range(6, 20))
    upgraded, fresh = (
        rig.run(out).indicators.query("status == 'scored'") for out in (rig.out, rig.folder / "new")
    )
    assert len(fresh) == 2 * 8 and upgraded.z.tolist() == fresh.z.tolist()


def test_a_late_file_goes_back_across_an_upgrade(live, release):
    release(Loudness, Loudness2)
    write(live, [20, 22, 23])
    live.run()
    write(live, [21])
    result = live.run()
    assert versions(result) == [1] * 20 + [2] * 4 and result.alarms.empty


def test_a_new_scada_detector_learns_from_the_stored_rows(rig, monkeypatch):
    class Spread(Detector):
        name, reads = "spread", "temperature"
        indicators = (Indicator("spread", Family.SHAPE, "°C", (3.0,)),)

        def measure(self, stretch):
            return [np.ptp(stretch.values())]

    watched = {"speed": "speed", "inputs": ["oil"], "temperatures": {"bearing": "bearing"}}
    farm, table = (
        {"baseline_days": 20, "components": {"bearing": {}}, "scada": watched},
        scada_table(40),
    )

    def scored(out, *parts):
        with windcm.Monitor(farm, out) as monitor:
            for part in parts:
                monitor.add_scada("T1", part)
            return monitor.update(report=False).indicators.query("status == 'scored'")

    scored(rig.out, table[: 30 * 24])
    monkeypatch.setattr(listed, "DETECTORS", [*listed.DETECTORS, Spread])
    upgraded = scored(rig.out, table[30 * 24 :]).query("indicator == 'spread'")
    fresh = scored(rig.folder / "new", table).query("indicator == 'spread'")
    assert number_of(upgraded.time.min()) == 60
    assert upgraded.z.tolist() == pytest.approx(
        fresh.z[-len(upgraded) :].tolist(), abs=1e-4, nan_ok=True
    )


@pytest.fixture
def lenient(live, release, monkeypatch):
    """An alarm was opened, and then came rules under which it would not have been."""
    write(live, range(20, 25), gain=3)
    (alarm,) = live.run().alarms.itertuples()
    windcm.acknowledge(live.out, alarm.id, "seen")
    release(Loudness, rules=settings.RULES_VERSION + 1)
    monkeypatch.setattr(settings, "SOONER", [(7, 2.0)])
    monkeypatch.setattr(settings, "SHORT_WINDOW", 8)
    monkeypatch.setattr(settings, "SHORT_COUNT", 7)
    return alarm


def test_new_rules_leave_the_past_alone_even_if_it_must_be_judged_again(live, lenient):
    live.path(21).unlink()
    write(live, [21], gain=3.1)
    result = live.run()
    assert result.alarms[["id", "comment"]].values.tolist() == [[lenient.id, "seen"]]
    assert result.changes.empty and "unless you use --rebuild" in result.warnings[0]


def test_a_repair_from_before_new_rules_still_closes_the_alarm(live, lenient):
    live.run()
    repair = f"[[repairs]]\nturbine = 'T1'\ncomponent = 'bearing'\ndate = {time_of(24).isoformat()}"
    result = live.describe(top=f"baseline_recordings = {BASELINE}", component="", rest=repair).run()
    assert result.changes[["id", "closed"]].values.tolist() == [[lenient.id, time_of(24)]]


def test_a_rebuild_applies_the_new_rules_to_the_past_and_keeps_the_comment(live, lenient):
    write(live, range(25, 30), gain=3)
    assert live.run().alarms.id.tolist() == [lenient.id]
    with Store(live.out) as store:
        assert store.frozen("T1")[0] > 0
    result = live.run(rebuild=True)
    assert (result.files_read, result.alarms.opened.tolist()) == (30, [time_of(26)])
    assert live.run(live.folder / "new").alarms.id.tolist() == result.alarms.id.tolist()
    comments = windcm.export(live.out, format="csv")[2].read_text()
    assert "seen" in comments and lenient.id in comments


def test_a_rebuild_uses_the_newest_detectors_and_keeps_acknowledgments(live, release):
    write(live, range(20, 26), gain=3)
    windcm.acknowledge(live.out, live.run().alarms.id[0], "seen")
    release(Loudness, Loudness2)
    result = live.run(rebuild=True)
    assert versions(result) == [2] * 26
    assert result.alarms.comment.tolist() == ["seen"] and result.changes.empty


@pytest.mark.parametrize("spoil", [lambda path: path.unlink(), lambda path: path.write_text("?")])
def test_a_rebuild_keeps_the_readings_of_a_sensor_that_has_lost_a_recording(live, spoil):
    write(live, range(20, 26), gain=3)
    before = live.run()
    spoil(live.path(3))
    result = live.run(rebuild=True)
    assert "keeps its stored readings" in result.warnings[0]
    assert result.indicators.equals(before.indicators) and result.alarms.equals(before.alarms)


def test_a_borrower_stays_watched_when_its_sister_is_rebuilt_with_a_new_version(live, release):
    def write_borrower(numbers):
        for number in numbers:
            live.write(number, np.random.default_rng(number).normal(size=2048), "T2")

    borrows = "[turbines.T2]\nbaseline_from = 'T1'"
    live.describe(top=f"baseline_recordings = {BASELINE}", component="", rest=borrows)
    write_borrower(range(20, 23))
    live.run()
    live.path(20, "T2").unlink()
    release(Loudness, Loudness2)
    live.run(rebuild=True)
    write_borrower(range(23, 40))
    result = live.run()
    assert result.indicators.query("turbine == 'T2'").z.count() == 20 and result.alarms.empty


def test_a_rebuild_reads_scada_exports_again_and_keeps_the_rows_of_those_that_are_gone(rig):
    table = scada_table(40, hot_from=30)
    (rig.folder / "T1").mkdir()
    for name, part in (("a", table[:500]), ("b", table[500:])):
        part.to_csv(rig.folder / "T1" / f"{name}.csv")
    rig.farm.write_text(
        'baseline_days = 20\n[components.bearing]\n[scada]\nfiles = "{turbine}/*.csv"\n'
        'speed = "speed"\ninputs = ["oil"]\ntemperatures = { bearing = "bearing" }'
    )
    before = rig.run()
    indicators = before.indicators
    (rig.folder / "T1" / "a.csv").unlink()
    result = rig.run(rebuild=True)
    assert result.files_read == 1 and len(before.alarms) == 1
    assert result.alarms.equals(before.alarms) and result.indicators.equals(indicators)


def test_a_series_keeps_the_default_that_it_began_with(rig, monkeypatch):
    def default(count):
        field = farm_file.Settings.model_fields["baseline_recordings"]
        monkeypatch.setattr(field, "default", count)
        farm_file.Settings.model_rebuild(force=True)

    def learning(result):
        rows = result.indicators.query("indicator == 'rms' and status == 'learning'")
        return rows.groupby("turbine").size().to_dict()

    rig.describe(top="# The baseline's length is left open.")
    try:
        default(12)
        for number in range(8):
            rig.write(number, signal(number, size=1000))
        rig.run()
        archive(rig)
        default(10)
        for number in range(8, 24):
            for turbine in ("T1", "T2"):
                rig.write(number, signal(number, size=1000), turbine)
        assert learning(rig.run()) == {"T1": 12, "T2": 10}
    finally:
        monkeypatch.undo()
        farm_file.Settings.model_rebuild(force=True)
    with Store(rig.out) as store:
        stored = store.series("T1")[0].settings
    assert (stored["baseline"]["recordings"], stored["source"]["speed_ratio"]) == (12, 1.0)


@pytest.mark.parametrize("later", [{"rules": 99}, (Loudness, Loudness2), (Loudness, Peak)])
def test_a_store_with_newer_rules_or_detectors_is_refused_untouched(live, release, later):
    release(Loudness, **later) if isinstance(later, dict) else release(*later)
    live.run()
    release(Loudness)
    before = (live.out / "windcm.sqlite").read_bytes()
    for start in (windcm.monitor, windcm.Monitor):
        with pytest.raises(ValueError, match=r"newer than this windcm.*upgrade windcm"):
            start(live.farm, live.out)
    assert (live.out / "windcm.sqlite").read_bytes() == before
