"""From simulated SCADA exports to alarms."""

import shutil

import numpy as np
import pandas as pd
import pytest

from rig import BEARING, damage, signal, time_of
from windcm.simulation.farm import Fault, write_farm
from windcm.simulation.operation import Operation, Weather

START = pd.Timestamp("2024-01-01", tz="UTC")
HEAT = 'inputs = ["oil", "nacelle", "ambient"]\ntemperatures = { bearing = "bearing" }'
SHAKE = 'vibration = { bearing = "shake" }'


def export(days=110, heat=None, gain=None, seed=0, step=600, site=0):
    time = np.arange(days * 86400 // step) * step / 86400
    rng = np.random.default_rng([site, seed])
    operation = Operation.draw(rng, Weather.draw(np.random.default_rng(site), time))
    columns = operation.temperatures(rng, heat(time) if heat else 0 * time)
    columns |= {"ambient": operation.ambient, "power": operation.power, "speed": operation.rpm}
    columns["shake"] = operation.vibration(rng, gain(time) if gain else 1.0)
    index = pd.date_range(START, periods=len(time), freq=f"{step}s", name="time")
    return pd.DataFrame(columns, index).round(4)


def day(time):
    return (time - START) / pd.Timedelta(days=1)


def ramp(onset, per_day):
    return lambda time: per_day * (time - onset).clip(min=0)


def describe(rig, watched=HEAT, days=60, rest="", files="{turbine}/*.parquet"):
    rig.farm.write_text(
        f"baseline_days = {days}\n[components.bearing]\n{rest}\n"
        f'[scada]\nfiles = "{files}"\npower = "power"\nspeed = "speed"\n{watched}\n'
    )
    return rig


def write(rig, table, turbine="T1", name="all"):
    (rig.folder / turbine).mkdir(exist_ok=True)
    table.to_parquet(rig.folder / turbine / f"{name}.parquet")


def test_a_warming_bearing_is_flagged_with_its_days_left(rig):
    write(rig, export(heat=ramp(70, 0.15)))
    write(rig, export(seed=1), "T2")
    (alarm,) = describe(rig).run().alarms.itertuples()
    assert (alarm.turbine, alarm.sensor, alarm.fault) == ("T1", "bearing", "overheating")
    assert 70 < day(alarm.opened) < 90
    assert alarm.days_left_low < 70 + 12 / 0.15 - 110 < alarm.days_left_high


def test_a_trip_limit_from_the_farm_file_shortens_the_days_left(rig):
    table = export(heat=ramp(70, 0.15))
    write(rig, table)
    usual = describe(rig).run().alarms.days_left_high[0]
    limit = table.bearing[: 60 * 144].max() + 8
    assert describe(rig, rest=f"temperature_limit = {limit}").run().alarms.days_left_high[0] < usual


def test_heat_on_the_whole_farm_is_no_fault(rig):
    for seed in range(3):
        write(rig, export(90, heat=ramp(65, 0.3), seed=seed), f"T{seed}")
    assert describe(rig).run().alarms.empty


@pytest.mark.parametrize(
    ("column", "spoil", "words"),
    [
        ("bearing", lambda values: 205.0, "impossible"),
        ("bearing", lambda values: 75.0, "not changed"),
        ("bearing", lambda values: np.nan, "no values"),
        ("oil", lambda values: 205.0, "impossible"),
        ("oil", lambda values: 31.0, ""),
        ("oil", lambda values: values - 9, "explains why bearing seems warm"),
    ],
)
def test_a_bad_sensor_or_input_is_named_and_is_not_overheating(rig, column, spoil, words):
    table = export(90)
    late = day(table.index) > 70
    table.loc[late, column] = spoil(table.loc[late, column])
    write(rig, table)
    alarms = describe(rig).run().alarms
    assert alarms[["fault", "sensor"]].values.tolist() == [["sensor", column]], alarms.values
    assert words in alarms.evidence[0]


def test_gaps_and_stretches_filled_with_the_last_value_raise_nothing(rig):
    table = export(100)
    hottest = 65 * 144 + table.bearing[65 * 144 : 80 * 144].argmax()
    table.iloc[hottest : hottest + 8 * 144] = table.iloc[hottest].to_numpy()
    write(rig, table[day(table.index) % 1 > 1 / 24])
    result = describe(rig).run()
    assert result.alarms.empty
    assert result.components.status[0] == "no alarm"


def test_a_repair_closes_the_alarm_and_the_new_bearings_level_is_learned(rig):
    write(rig, export(190, lambda t: np.where(t < 91, ramp(70, 0.3)(t), 4 + ramp(160, 0.3)(t))))
    repair = "[[repairs]]\nturbine = 'T1'\ncomponent = 'bearing'\ndate = 2024-04-01"
    first, second = describe(rig, rest=repair).run().alarms.itertuples()
    assert day(first.closed) == 91
    assert 160 < day(second.opened) < 175


def test_appended_rows_and_overlapping_files_give_what_one_file_gives(rig):
    table = export(100, ramp(65, 0.2), lambda time: 1 + (time > 85))
    describe(rig, f"{HEAT}\n{SHAKE}", files="{turbine}/*.csv")
    (rig.folder / "T1").mkdir()
    text = table[: 80 * 144].to_csv()
    for share in (0.3, 0.75, 0.7503, 0.9, 1):
        (rig.folder / "T1" / "a.csv").write_text(text[: int(share * len(text))])
        rig.run()
    table[78 * 144 :].to_csv(rig.folder / "T1" / "b.csv")
    pieces = rig.run()
    write(rig, table)
    once = describe(rig, f"{HEAT}\n{SHAKE}").run(rig.folder / "once")
    assert len(once.alarms) == 1
    pd.testing.assert_frame_equal(pieces.alarms, once.alarms)
    pd.testing.assert_frame_equal(pieces.indicators, once.indicators, atol=1e-3)


def test_an_alarm_needs_no_row_after_its_opening(rig):
    table = export(100, ramp(65, 0.2))
    write(rig, table)
    opened = describe(rig).run().alarms.opened[0]
    write(rig, table[:opened])
    assert rig.run(rig.folder / "cut").alarms.opened.tolist() == [opened]


def test_a_late_export_is_scored_in_its_place(rig):
    table = export(100, ramp(65, 0.2))
    write(rig, table.drop(table.index[70 * 144 : 85 * 144]))
    describe(rig).run()
    write(rig, table[70 * 144 : 85 * 144], name="late")
    assert rig.run().alarms.equals(rig.run(rig.folder / "once").alarms)


def test_hourly_rows_of_all_turbines_in_one_file(rig):
    tables = [export(100, heat).resample("h").mean() for heat in (None, ramp(65, 0.2))]
    pd.concat([t.assign(unit=n) for t, n in zip(tables, ("01", "02"), strict=True)]).to_csv(
        rig.folder / "all.csv"
    )
    result = describe(rig, files="all.csv").run(may_fail=True)
    assert '"turbine_column"' in result.unfinished.reason[0]
    result = describe(rig, HEAT + '\nturbine_column = "unit"', files="all.csv").run()
    assert result.alarms.turbine.tolist() == ["02"]


def test_rows_of_one_second_are_kept_as_means(rig):
    write(rig, export(1, step=1))
    assert describe(rig).run().components.status[0] == "learning"
    assert (rig.out / "windcm.sqlite").stat().st_size < 86400 * 4


def test_a_misspelt_column_is_answered_with_the_nearest(rig):
    write(rig, export(3))
    result = describe(rig, HEAT.replace('"oil"', '"oill"')).run(may_fail=True)
    assert "did you mean 'oil'" in result.unfinished.reason[0]


@pytest.mark.parametrize(
    ("gain", "first", "last"),
    [(None, 0, 0), (lambda t: 1 + (t > 25), 25, 26), (lambda t: 1 + ramp(18, 0.05)(t), 20, 34)],
    ids=["healthy", "sudden", "slow"],
)
def test_a_thirty_second_vibration_channel(rig, gain, first, last):
    write(rig, export(36, gain=gain, step=30))
    alarms = describe(rig, SHAKE, days=14).run().alarms
    assert len(alarms) == (gain is not None)
    assert gain is None or first < day(alarms.opened[0]) < last


def test_a_channel_that_turns_rough_at_its_usual_level_is_caught_by_the_moving_limits(rig):
    table = export(22, step=30)
    late = day(table.index) > 18
    table.loc[late, "shake"] *= np.exp(0.6 * np.random.default_rng(0).standard_normal(late.sum()))
    write(rig, table)
    assert "abnormal ratio" in describe(rig, SHAKE, days=14).run().alarms.evidence[0]


def test_recordings_take_their_speed_from_scada_and_wait_for_it(rig):
    table = export(40)
    for number in range(70):
        rpm = table.speed[time_of(number)] * np.random.default_rng(number).uniform(0.97, 1.03)
        damages = damage("inner race", 1.5 * (number > 50))
        rig.write(number, signal(number, rpm, damages) if rpm else 0.01 * signal(number))
    scada = '[scada]\nfiles = "{turbine}/*.parquet"\nspeed = "speed"'
    write(rig, table[: 25 * 144])
    early = rig.describe("", "baseline_recordings = 35", BEARING, scada).run()
    assert early.alarms.empty
    assert early.skipped.reason.str.contains("waits for the SCADA").sum() == 20
    write(rig, table)
    result = rig.run()
    assert result.skipped.empty
    assert result.alarms.fault.tolist() == ["inner race"]


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table.assign(ambient=15.0),
        lambda table: table.assign(ambient=table.ambient / 20 + day(table.index) / 5),
        lambda table: table.assign(
            bearing=table.bearing.mask(np.arange(len(table)) % 20 == 7, 150)
        ),
    ],
    ids=["constant input", "season beyond the baseline", "spikes"],
)
def test_odd_but_harmless_data_neither_alarms_nor_blinds(rig, change):
    write(rig, change(export(100)), "healthy")
    write(rig, change(export(100, ramp(70, 0.3))), "warm")
    alarms = describe(rig, days=40).run().alarms
    assert alarms[["turbine", "fault"]].values.tolist() == [["warm", "overheating"]]


def test_a_repair_inside_the_baseline_starts_it_again(rig):
    write(rig, export(130, lambda t: np.where(t < 31, ramp(10, 0.8)(t), ramp(105, 0.2)(t))))
    repair = "[[repairs]]\nturbine = 'T1'\ncomponent = 'bearing'\ndate = 2024-02-01"
    (alarm,) = describe(rig, rest=repair).run().alarms.itertuples()
    assert 105 < day(alarm.opened) < 122


def test_a_sensor_that_is_stuck_from_the_start_is_reported_while_learning(rig):
    write(rig, export(20).assign(bearing=40.0))
    assert describe(rig).run().alarms.fault.tolist() == ["sensor"]


def test_a_dead_power_column_is_no_standstill(rig):
    table = export(80)
    write(rig, table.assign(power=table.power.where(day(table.index) < 70)))
    assert describe(rig).run().alarms.sensor.tolist() == ["power"]


def test_the_simulators_scada_faults_are_found_without_recordings(rig):
    faults = [
        Fault("T1", "outer race", 17, 26, heats_from=21),
        Fault("T2", "open thermometer", 19, 26),
        Fault("T3", "stuck thermometer", 17, 26),
    ]
    step = pd.Timedelta(seconds=30)
    write_farm(
        rig.folder,
        ["T1", "T2", "T3"],
        faults,
        days=26,
        baseline_days=15,
        recordings_per_day=0,
        scada_step=step,
    )
    alarms = rig.run().alarms.sort_values("turbine")
    assert alarms.fault.tolist() == ["overheating", "sensor", "sensor"]
    assert "drivetrain_acc" in alarms.evidence.iloc[0] and "bearing_temp" in alarms.evidence.iloc[0]


def warming_and_shaking():
    return export(36, heat=ramp(20, 0.5), gain=lambda time: 1 + (time > 31), step=1800)


def test_a_store_of_format_1_with_scada_models_opens_and_goes_on(rig, request):
    """It holds the first 30 days, whose file is gone."""
    rig.out.mkdir()
    shutil.copy(request.path.parent / "saved" / "store-scada-1.sqlite", rig.out / "windcm.sqlite")
    table = warming_and_shaking()
    write(rig, table[day(table.index) >= 30], name="later")
    result = describe(rig, f"{HEAT}\n{SHAKE}", days=16).run()
    (alarm,) = result.alarms.itertuples()
    assert 20 < day(alarm.opened) < 30 and day(alarm.updated) > 35
    assert "On bearing" in alarm.evidence and "On shake" in alarm.evidence
