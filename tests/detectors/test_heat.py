"""Heat in a simulated gearbox, from the farm file that init drafts."""

import numpy as np
import pandas as pd
import pytest

from detectors.test_scada import day, export, ramp, write
from windcm import Monitor
from windcm.commands.init.draft import draft_farm

BEARING, OIL, AMBIENT = "gear_bearing_temp", "gear_oil_temp", "ambient_temp"
NAMES = {"bearing": BEARING, "oil": OIL, "ambient": AMBIENT, "nacelle": "nacelle_temp"}
HEALTHY_DAYS = 45


def gearbox(days=70, step=1800, **keys):
    table = export(days, step=step, **keys).drop(columns="shake")
    return table.rename(columns=NAMES | {"speed": "generator_speed"})


def warmed(table, heat, **shares):
    added = heat(day(table.index).to_numpy()) * (table.power > 0)
    return table.assign(
        **{NAMES[k]: table[NAMES[k]] + share * added for k, share in shares.items()}
    )


def run(rig, *tables, days=HEALTHY_DAYS, edit=lambda text: text):
    for number, table in enumerate(tables, 1):
        write(rig, table, f"T{number}")
    if not rig.farm.exists():
        rig.farm.write_text(
            f"baseline_days = {days}\n" + edit(draft_farm(rig.folder, rig.farm).text)
        )
    with Monitor(rig.farm, rig.out) as live:
        result = live.update(report=False)
    assert result.unfinished.empty, result.unfinished.values
    return result


def said(result):
    return result.alarms[["fault", "sensor"]].values.tolist()


def windy_from(table, first_day, hours=9):
    """The first time from that day on after which the turbine produces for some hours."""
    lowest = table.power[::-1].rolling(f"{hours}h").min()[::-1]
    return lowest[(day(table.index) >= first_day) & (lowest > 200)].index[0]


@pytest.mark.parametrize(
    ("shares", "source", "words"),
    [
        ({"bearing": 1, "oil": 0.5, "nacelle": 0.2}, BEARING, f"The heat starts at {BEARING}"),
        ({"oil": 1, "bearing": 0.85, "nacelle": 0.2}, OIL, "and at its cooling"),
    ],
    ids=["bearing", "oil"],
)
def test_heat_that_spreads_is_one_alarm_that_says_where_it_starts(rig, shares, source, words):
    result = run(rig, warmed(gearbox(), ramp(50, 1.0), **shares))
    assert said(result) == [["overheating", source]]
    assert words in result.alarms.evidence[0]


@pytest.mark.parametrize(
    ("shares", "component"),
    [({"bearing": 1, "oil": 0.3}, "bearing"), ({"oil": 1, "bearing": 0.85}, "gearbox")],
)
def test_heat_that_spreads_to_another_component_is_charged_to_its_source(rig, shares, component):
    def apart(text):
        both = f'temperatures.gearbox = ["{OIL}", "{BEARING}"]'
        assert both in text
        own = f'temperatures = {{ gearbox = "{OIL}", bearing = "{BEARING}" }}'
        return text.replace(both, own) + "[components.bearing]"

    result = run(rig, warmed(gearbox(), ramp(50, 1.0), **shares), edit=apart)
    assert result.alarms.component.tolist() == [component]


def test_fast_heat_alarms_within_hours_even_if_the_turbine_then_trips(rig):
    table = gearbox(60)
    start = windy_from(table, 52)
    table = warmed(table, lambda t: (160 * (t - day(start))).clip(0, 20), bearing=1)
    table.loc[start + pd.Timedelta(hours=5) :, ["power", "generator_speed"]] = 0.0
    once = run(rig, table).alarms
    (alarm,) = once.itertuples()
    assert pd.Timedelta(hours=2) < alarm.opened - start <= pd.Timedelta(hours=5)
    assert "sudden heat" in alarm.evidence

    # Live, it opens with the same row, and no sooner.
    rig.out = rig.folder / "live"
    assert run(rig, table[: alarm.opened][:-1]).alarms.empty
    assert run(rig, table[: alarm.opened]).alarms.id.tolist() == [alarm.id]
    pd.testing.assert_frame_equal(run(rig, table).alarms, once)


def test_heat_that_climbs_and_then_stands_still_is_no_stuck_sensor(rig):
    table = gearbox(56)
    start = windy_from(table, 52).ceil("h")
    hours = (table.index - start) / pd.Timedelta(hours=1)
    top = table[BEARING][(hours > 3) & (hours < 8)].max() + 18
    held = np.interp(hours, [0, 2.5], [table[BEARING][start], top])
    table[BEARING] = table[BEARING].mask((hours > 0) & (hours < 8), held)
    assert said(run(rig, table)) == [["overheating", BEARING]]


def test_one_hot_hour_is_no_alarm(rig):
    table = gearbox(60)
    start = windy_from(table, 52).ceil("h")
    table.loc[start : start + pd.Timedelta(minutes=59), BEARING] += 25
    assert run(rig, table).alarms.empty


@pytest.mark.parametrize(("column", "value"), [(OIL, 31.0), (AMBIENT, np.nan), (AMBIENT, 205.0)])
def test_a_bad_input_is_one_sensor_alarm_and_hides_no_heat(rig, column, value):
    table = gearbox(80)
    table.loc[day(table.index) > 48, column] = value
    result = run(rig, warmed(table, ramp(65, 1.0), bearing=1))
    assert said(result) == [["sensor", column], ["overheating", BEARING]]
    assert day(result.alarms.opened[1]) > 65


def test_a_loose_contact_is_one_alarm_that_closes_once_it_is_mended(rig):
    table = gearbox(115)
    days = day(table.index)
    table.loc[(days > 48) & (days < 85) & (days % 16 < 3), OIL] = 205.0
    result = run(rig, table)
    assert said(result) == [["sensor", OIL]]
    assert day(result.alarms.closed[0]) > 83


def test_an_input_that_the_baseline_lacks_is_done_without(rig):
    table = warmed(gearbox(), ramp(50, 1.0), bearing=1)
    table.loc[day(table.index) > 1, "nacelle_temp"] = np.nan
    assert said(run(rig, table)) == [["overheating", BEARING]]


def without_weather(days, swing=5, **keys):
    """Its oil follows the season by `swing` °C more than the simulated air makes it."""
    table = gearbox(days, step=3600, **keys).drop(columns=[AMBIENT, "nacelle_temp", BEARING])
    return table.assign(**{OIL: table[OIL] - swing * np.cos(2 * np.pi * day(table.index) / 365)})


def test_a_season_that_the_baseline_lacks_is_said_to_be_unknown_but_gross_heat_shows(rig):
    table = without_weather(200)
    result = run(rig, table, warmed(table, ramp(170, 2.0), oil=1))
    assert result.alarms[["turbine", "fault"]].values.tolist() == [["T2", "overheating"]]
    assert result.components.status[0] == "outside learned conditions"
    assert "lacks this season" in result.components.detail[0]


def test_sister_turbines_stand_in_for_the_weather(rig):
    tables = [without_weather(200, swing=0, seed=seed) for seed in range(3)]
    tables[0] = warmed(tables[0], lambda days: 18 * ((days - 170) / 10).clip(0, 1), oil=1)
    assert run(rig, tables[0]).alarms.empty
    assert run(rig, *tables).alarms.turbine.tolist() == ["T1"]


def test_a_year_of_baseline_stands_in_for_the_weather(rig):
    """In winter, this much heat is still cooler than a healthy summer."""
    table = warmed(without_weather(400), lambda days: 8 * ((days - 375) / 10).clip(0, 1), oil=1)
    (alarm,) = run(rig, table, days=365).alarms.itertuples()
    assert day(alarm.opened) > 375


def test_a_component_can_ask_for_a_larger_rise(rig):
    def larger(text):
        return text.replace(
            "[components.gearbox]", "[components.gearbox]\nleast_temperature_rise = 9"
        )

    table = warmed(gearbox(), ramp(50, 1.0), bearing=1)
    assert day(run(rig, table, edit=larger).alarms.opened[0]) > 59


@pytest.mark.parametrize(
    "model",
    [
        'noise = "varying"',
        "autoregressive = true",
        pytest.param('model = "network"', marks=pytest.mark.slow),
    ],
)
def test_the_farm_file_chooses_the_model(rig, model):
    if "network" in model:
        pytest.importorskip("torch")
    table = gearbox(30, step=3600).drop(columns=[OIL, "nacelle_temp"])
    start = day(windy_from(table, 24))
    table = warmed(table, lambda t: (400 * (t - start)).clip(0, 100), bearing=1)
    usual = run(rig, table, days=20).indicators.query("indicator == 'temperature'").z
    rig.farm.write_text(rig.farm.read_text() + f"temperature_model = {{ {model} }}")
    result = run(rig)
    assert said(result) == [["overheating", BEARING]]
    assert result.indicators.query("indicator == 'temperature'").z.max() != usual.max()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f'warmed_by.{OIL} = "{BEARING}"', "warms itself"),
        (f'warmed_by.gear_oil_tmp = "{AMBIENT}"', f"did you mean '{OIL}'"),
        ('temperature_model = { model = "forest" }', "'linear' or 'network'"),
    ],
)
def test_settings_that_cannot_work_are_refused(rig, line, words):
    with pytest.raises(ValueError, match=words):
        run(rig, gearbox(2), edit=lambda text: text + line)
