"""`Monitor`: data from memory gives what its files give, and bad data changes nothing."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

import windcm
from rig import ORDERS, RATE, damage, growing, same, scada_table, signal, time_of

PROBE = {"name": "probe", "components": ("bearing",), "rate": np.int64(RATE), "rpm": 1800}
HEAT = {"speed": "speed", "inputs": ["oil"], "temperatures": {"bearing": "bearing"}}


def farm(scada=None, top=(), **sensor):
    probe = {key: value for key, value in (PROBE | sensor).items() if value is not None}
    tables = {"baseline_recordings": 20, "baseline_days": 20, "vibration": [probe], **dict(top)}
    tables["components"] = {"bearing": {"orders": {k: getattr(ORDERS, k) for k in vars(ORDERS)}}}
    return tables | ({"scada": scada} if scada else {})


def failing(number):
    return signal(number, damages=damage("outer race", growing(number, 25, 0.15)))


def add(live, numbers, **options):
    for number in numbers:
        live.add_recording("T1", "probe", failing(number), time=time_of(number), **options)


def test_arrays_in_several_lives_give_the_alarm_of_their_files(rig):
    changes = []
    for numbers in (range(24), range(32, 23, -1), range(33, 34), range(34, 60)):
        with windcm.Monitor(farm(), rig.folder / "live") as live:
            add(live, numbers)
            result = live.update(report=numbers.stop == 60)
            assert live.update(report=False).changes.empty
        changes.append(result.changes.change.tolist())
        assert (result.out / "report.html").exists() == (numbers.stop == 60)
    rig.describe().write_failing(range(60))
    same(result, rig.run())
    assert changes == [[], ["opened"], [], ["raised"]]
    assert list(result.changes) == [*result.alarms, "change"]
    assert "waterfall" in windcm.plot_alarm(result.out, result.alarms.id[0])


def test_files_and_arrays_feed_one_sensor(rig):
    rig.describe().write_failing(range(25))
    with windcm.Monitor(rig.farm, rig.folder / "live") as live:
        add(live, range(25, 33))
        result = live.update()
    rig.write_failing(range(25, 33))
    same(result, rig.run())


def test_tables_in_any_order_give_the_alarm_of_their_file(rig):
    table, settings = scada_table(40, hot_from=30), farm(HEAT, {"timezone": "Asia/Tokyo"})
    naive = table.tz_convert("Asia/Tokyo").tz_localize(None)
    for part in (naive[:300], table[600:].sample(frac=1, random_state=0), naive[300:600]):
        with windcm.Monitor(settings, rig.folder / "live") as live:
            live.add_scada("T1", part)
            result = live.update(report=False)
    table.to_parquet(rig.folder / "T1.parquet")
    settings["scada"] = HEAT | {"files": rig.folder / "{turbine}.parquet"}
    same(result, windcm.monitor(settings, rig.out))


def test_the_samples_are_copied_and_not_changed(rig):
    buffer = np.empty(8192)
    with windcm.Monitor(farm(), rig.out) as live:
        for number in range(2):
            buffer[:] = 9.80665 * 10**number * signal(number) / signal(number).std()
            live.add_recording("T1", "probe", buffer, time_of(number), unit="m/s^2")
        levels = live.update().indicators.query("indicator == 'rms'").value
    assert levels.tolist() == pytest.approx([0, 20], abs=0.01) and buffer.std() > 98


@pytest.mark.parametrize(
    "time",
    [
        "2024-07-01T14:00",
        "2024-07-01 12:00:00Z",
        datetime(2024, 7, 1, 14),
        np.datetime64("2024-07-01T14:00:00.000000000"),
        pd.Timestamp("2024-07-01 08:00", tz="America/New_York"),
    ],
)
def test_a_time_without_a_zone_is_in_the_farms(rig, time):
    settings = farm(top={"timezone": "Europe/Berlin", "baseline_until": date(2025, 1, 1)})
    with windcm.Monitor(settings, rig.out) as live:
        live.add_recording("T1", "probe", signal(0), time)
        assert live.update().components.last_data[0] == pd.Timestamp("2024-07-01 12:00Z")


def test_speed_and_load_come_from_the_call_or_from_a_tacho(rig):
    with windcm.Monitor(farm(rpm=None, rate=None, tacho={"pulses_per_rev": 2}), rig.out) as live:
        add(live, [0], rate=RATE, pulse_times=np.arange(0, 1, 1 / 50), load=700)
        add(live, [1], rate=RATE, rpm=1200)
        rows = live.update().indicators.query("indicator == 'rms'")
    assert rows.rpm.tolist() == pytest.approx([1500, 1200]) and rows.load.iloc[0] == 700


def test_a_recording_waits_in_the_store_for_its_speed(rig):
    settings, table = farm({"speed": "speed"}, rpm=None), scada_table(3)
    with windcm.Monitor(settings, rig.out) as live:
        live.add_scada("T1", table[:20])
        add(live, range(4))
        assert live.update().skipped.reason.str.contains("waits for the SCADA").sum() == 2
        add(live, [4])  # Never updated in this life.
        live.add_scada("T1", table[20:30])
    with windcm.Monitor(settings, rig.out) as live:
        live.add_scada("T1", table[30:])
        result = live.update()
        assert live.update().files_read == 0
    speeds = result.indicators.query("indicator == 'rms'").rpm
    assert speeds.tolist() == pytest.approx(table.speed[:49:12].tolist(), rel=0.06)
    assert result.skipped.empty and not result.warnings


def test_a_sensor_goes_on_when_the_first_scada_rows_come_after_its_recordings(rig):
    table = scada_table(20)
    with windcm.Monitor(farm({"speed": "speed"}, rpm=None), rig.out) as live:
        add(live, range(2))
        live.update(report=False)
        live.add_scada("T1", table.assign(speed=1800 + table.oil / 100))
        add(live, range(2, 4))
        (warning,) = live.update(report=False).warnings
        assert "only later ones get their speed" in warning
        add(live, range(4, 34))
        result = live.update(report=False)
    assert result.unfinished.empty and not result.warnings
    assert result.alarms.fault.tolist() == ["outer race"]


@pytest.mark.parametrize("missing", [None, pd.NA, np.nan])
def test_a_single_row_may_lack_a_value_and_bring_it_later(rig, missing):
    row = scada_table(1)[:1]
    with windcm.Monitor(farm(HEAT), rig.out) as live:
        live.add_scada("T1", row.assign(bearing=missing))
        live.add_scada("T1", row)
        assert live.update(report=False).unfinished.empty


@pytest.fixture
def live(rig):
    with windcm.Monitor(farm(HEAT), rig.out) as live:
        add(live, [0, 2])
        live.add_scada("T1", scada_table(3))
        live.update()
        yield live


GOOD = {"turbine": "T1", "sensor": "probe", "samples": signal(5), "time": time_of(3)}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"sensor": "prob"}, "no sensor 'prob'; did you mean 'probe'"),
        ({"turbine": 1}, "turbine must be a name"),
        ({"turbine": " "}, "turbine must be a name"),
        ({"samples": []}, "samples is empty"),
        ({"samples": np.zeros((8192, 2))}, "must have one axis"),
        ({"samples": ["a"] * 999}, "real numbers"),
        ({"samples": np.full(999, np.nan)}, "NaN or infinity"),
        ({"samples": signal(0)[:50]}, "only 50 samples"),
        ({"time": 1_700_000_000}, "time must be a datetime"),
        ({"time": "01/02/2024"}, "time must be a datetime"),
        ({"time": pd.NaT}, "time must be a datetime"),
        ({"time": time_of(2)}, "already has a recording for this time"),
        ({"rate": 0}, "rate must be"),
        ({"rate": 4000}, "earlier recordings have 8192 Hz"),
        ({"unit": "m/s2"}, "its unit is m/s2"),
        ({"rpm": "fast"}, "rpm must be a number"),
        ({"pulse_times": [0.1, 0.2, 0.3]}, "pulses_per_rev"),
    ],
)
def test_a_bad_recording_is_refused_and_changes_nothing(live, rig, change, cause):
    before = (rig.out / "windcm.sqlite").read_bytes()
    with pytest.raises((ValueError, TypeError), match=cause):
        live.add_recording(**GOOD | change)
    live.close()
    assert (rig.out / "windcm.sqlite").read_bytes() == before


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda table: table.reset_index(), "index holds the times"),
        (lambda table: table.to_numpy(), "must be a DataFrame"),
        (lambda table: table.rename(columns={"oil": "oill"}), "did you mean 'oill'"),
        (lambda table: table.assign(oil="hot"), "holds text"),
        (lambda table: pd.concat([table, table + 1]), "more than once"),
        (lambda table: table.set_axis(table.index.where(table.oil > 56)), "missing times"),
    ],
)
def test_a_bad_table_is_refused_and_changes_nothing(live, rig, change, cause):
    before = (rig.out / "windcm.sqlite").read_bytes()
    with pytest.raises((ValueError, TypeError), match=cause):
        live.add_scada("T1", change(scada_table(5)))
    live.close()
    assert (rig.out / "windcm.sqlite").read_bytes() == before


def test_repeats_and_a_late_recording_get_a_note_and_change_no_reading(live):
    before = live.update().indicators
    add(live, [2, 1])
    live.add_scada("T1", scada_table(2) + 1)
    result = live.update()
    assert result.indicators.equals(before) and "came late" in result.skipped.reason[0]
    assert ["given before" in warning for warning in result.warnings] == [True, True]
    after = live.update()
    assert after.skipped.empty and not after.warnings


def test_a_farm_without_files_needs_a_monitor(rig):
    with pytest.raises(ValueError, match=r'"files" is missing.*windcm\.Monitor'):
        windcm.monitor(farm(), rig.out)
    with pytest.raises(ValueError, match="the farm: unknown key 'vibrations'"):
        windcm.Monitor({"vibrations": []}, rig.out)
    assert windcm.Monitor(farm(), rig.out).update().alarms.empty


def test_workers_get_the_arrays(rig):
    with windcm.Monitor(farm(), rig.out, jobs=2) as live:
        add(live, range(3))
        assert live.update().indicators.time.nunique() == 3


def test_a_repair_that_is_entered_after_its_recordings_are_gone_stops_nothing(rig):
    with windcm.Monitor(farm(), rig.out) as live:
        add(live, range(33))
        live.update(report=False)
    repair = {"turbine": "T1", "component": "bearing", "date": time_of(32)}
    for numbers, warnings in ((range(33, 43), 1), (range(43, 56), 0)):
        with windcm.Monitor(farm(top={"repairs": repair}), rig.out) as live:
            for number in numbers:
                live.add_recording("T1", "probe", signal(number), time_of(number))
            result = live.update(report=False)
        assert result.unfinished.empty and len(result.warnings) == warnings
    assert result.alarms.closed.tolist() == [time_of(32)]
    statuses = result.indicators.query("indicator == 'rms'").status.tolist()
    assert statuses[33:] == ["learning"] * 20 + ["scored"] * 3
