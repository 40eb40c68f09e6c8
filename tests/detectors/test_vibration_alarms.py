"""From simulated files to alarms."""

import numpy as np
import pytest

from rig import BEARING, ORDERS, RATE, damage, growing, number_of, signal
from windcm.drivetrain.bearings import BearingOrders
from windcm.drivetrain.gears import GearTrain, ParallelStage, PlanetaryStage
from windcm.simulation.drivetrain import Damage

MEASURED = 'channel = "x"\nrpm = "speed"'


def only(result):
    assert len(result.alarms) == 1, result.alarms[["component", "fault", "evidence"]].values
    return result.alarms.iloc[0]


def status(result, component="bearing"):
    return result.components.set_index("component").loc[component, "status"]


@pytest.mark.parametrize("fault", ["outer race", "inner race", "roller", "cage"])
def test_each_bearing_fault_is_named(rig, fault):
    for number in range(40):
        damages = damage(fault, growing(number, 25, 0.15))
        rig.write(number, signal(number, damages=damages, size=16384))
    alarm = only(rig.describe().run())
    assert (alarm.turbine, alarm.component, alarm.sensor) == ("T1", "bearing", "probe")
    assert alarm.fault == fault
    assert 25 < number_of(alarm.opened) < 38


@pytest.mark.parametrize("scale", [1e-20, 1e20])
def test_the_signals_scale_changes_no_alarm(rig, scale):
    rig.describe().write_failing(range(35))
    for number in range(35):
        rig.write(number, np.load(rig.path(number)) * np.float32(scale), "T2")
    first, second = rig.run().alarms.sort_values("turbine").itertuples()
    assert (first.opened, first.evidence) == (second.opened, second.evidence)


def test_a_component_without_orders_is_watched_unnamed(rig):
    for number in range(32):
        rig.write(number, signal(number, damages=damage("outer race", 6 * (number > 24))))
    assert only(rig.describe(sensor="", component="").run()).fault == "unspecified"


def test_the_dictionary_finds_a_change_of_waveform_at_equal_levels(rig):
    time = np.arange(8192) / RATE
    for number in range(40):
        rng = np.random.default_rng(number)
        samples = rng.standard_normal(8192)
        if number >= 30:  # Each octave keeps its power, but in one tone.
            tones = [
                np.sqrt(2 / 2**n) * np.sin(2 * np.pi * 5900 / 2**n * time) for n in range(1, 8)
            ]
            samples = np.sum(tones, axis=0) + 0.1 * samples
        rig.write(number, samples)
    assert "dictionary" in only(rig.describe(sensor="", component="").run()).evidence


def test_a_fault_that_shows_only_at_low_speed_and_below_the_healthy_maximum(rig):
    rng = np.random.default_rng(0)
    for number in range(150):
        rpm = rng.uniform(1000, 1800)
        gain = 2.0 if number >= 90 and rpm < 1150 else 1.0
        rig.write(number, gain * signal(number, rpm, size=4096), speed=rpm)
    result = rig.describe(MEASURED, "baseline_recordings = 90", "", suffix="mat").run()
    rms = result.indicators.query("indicator == 'rms'")
    assert rms.query("status == 'scored' and rpm < 1150").value.max() < rms.value[:90].max()
    assert number_of(only(result).opened) > 90


def test_a_windy_month_on_a_healthy_turbine_raises_nothing(rig):
    rng = np.random.default_rng(1)
    for number in range(140):
        wind = rng.uniform(5, 13) if number < 80 else rng.uniform(11.5, 20)
        rpm, load = min(1800, 180 * wind) * rng.normal(1, 0.003), min(1, (wind / 12) ** 3)
        # A harmless outer-race line, which comes with load.
        samples = signal(number, rpm, damage("outer race", 0.5 * load), 4096, load=load, mesh=23)
        rig.write(number, samples, speed=rpm, power=2000 * load)
    result = rig.describe(
        MEASURED + '\nload = "power"', "baseline_recordings = 80", suffix="mat"
    ).run()
    assert result.alarms.empty
    assert (result.indicators.query("indicator == 'rms'").status[80:] == "scored").mean() > 0.9


def test_speeds_that_were_never_learned_are_shown_as_such(rig):
    for number in range(40):
        rpm = 1000 + 10 * (number % 20) if number < 30 else 1800
        rig.write(number, signal(number, rpm, size=4096), speed=rpm)
    result = rig.describe(MEASURED, "baseline_recordings = 30", suffix="mat").run()
    assert result.alarms.empty
    assert status(result) == "outside learned conditions"


@pytest.mark.parametrize("index", [0, 1, 3])
def test_a_cracked_tooth_is_named_with_its_wheel(rig, index):
    wheel = GearTrain([ParallelStage(23, 71), ParallelStage(19, 61)]).wheels[index]
    for number in range(32):
        damages = [Damage.of_tooth(wheel, 1.5)] * (number > 22)
        rig.write(number, signal(number, 1750, damages, 32768, 4096, mesh=wheel.mesh))
    stages = "stages = [{ pinion = 23, wheel = 71 }, { pinion = 19, wheel = 61 }]"
    alarm = only(rig.describe("rpm = 1750\nrate = 4096", component=stages).run())
    assert alarm.fault == "gear"
    assert f"stage {index // 2 + 1} {wheel.name}" in alarm.part


@pytest.mark.parametrize("index", range(3))
def test_a_cracked_tooth_in_a_planetary_stage_is_named_with_its_wheel(rig, index):
    wheel = PlanetaryStage(23, 37, 97).wheels()[index]
    for number in range(30):
        damages = [Damage.of_tooth(wheel, 1.5)] * (number > 22)
        rig.write(number, signal(number, 1750, damages, 16384, 4096, mesh=wheel.mesh))
    stages = "stages = [{ sun = 23, planet = 37, ring = 97 }]"
    alarm = only(rig.describe("rpm = 1750\nrate = 4096", component=stages).run())
    assert (alarm.fault, alarm.part) == ("gear", f"stage 1 {wheel.name}")


def test_a_cracked_tooth_is_no_fault_of_the_bearing_beside_it(rig):
    wheel = ParallelStage(23, 71).wheels()[0]
    for number in range(32):
        rig.write(
            number, signal(number, damages=[Damage.of_tooth(wheel, 2)] * (number > 22), mesh=23)
        )
    rig.describe(
        'rpm = 1800\ncomponents = ["bearing", "pinion"]',
        component="orders = { outer = 6.05, inner = 8.95 }",
        rest="[components.pinion]\nteeth = 23",
    )
    alarm = only(rig.run())
    assert (alarm.component, alarm.fault) == ("pinion", "gear")


def test_a_main_bearing_at_12_rpm_needs_long_recordings_and_says_so(rig):
    orders = BearingOrders(outer=11.3, inner=13.7)
    for number in range(32):
        damages = damage("outer race", 0.5 * (number > 22), orders, shaft=0.01)
        samples = signal(number, 1200, damages, size=60 * 1024, rate=1024)
        rig.write(number, samples, "long")
        rig.write(number, samples[:1331], "short")
    main = "shaft = 0.01\norders = { outer = 11.3, inner = 13.7 }"
    result = rig.describe("rpm = 1200\nrate = 1024", component=main).run()
    assert (only(result).turbine, only(result).fault) == ("long", "outer race")
    short = result.components.set_index("turbine").loc["short"]
    assert short.status == "recording too short for this component"


def test_the_candidate_bearing_that_fits_names_the_fault(rig):
    rig.write_failing(range(35), fault="inner race")
    candidates = "orders = [{ outer = 4.6, inner = 7.4 }, { outer = 6.37, inner = 8.63 }]"
    assert only(rig.describe(component=candidates).run()).fault == "inner race"


def test_a_stated_speed_that_is_five_percent_off_is_refined(rig):
    for number in range(34):
        rpm = 1650 * np.random.default_rng(number).uniform(1.035, 1.055)
        damages = damage("outer race", 1.0 * (number > 24))
        rig.write(number, signal(number, rpm, damages, size=16384, mesh=23))
    gear = f"{BEARING}\nteeth = 23"
    result = rig.describe("rpm = 1650\nspeed_tolerance = 0.07", component=gear).run()
    assert only(result).fault == "outer race"
    found = result.indicators.query("indicator == 'bearing outer race order'").value[-8:]
    assert abs(found.median() / ORDERS.outer - 1) < 0.02


def test_an_encoder_is_a_sensor(rig):
    angle = np.arange(256 * 100) / 256
    for number in range(32):
        rng = np.random.default_rng(number)
        dips = (angle * ORDERS.outer) % 1 < 0.04
        steps = 1 + 1e-4 * rng.standard_normal(len(angle)) + 5e-4 * dips * (number > 24)
        rig.write(number, np.cumsum(steps * 120e6 / 25 / 256).astype(np.int64))
    result = rig.describe("encoder = { pulses_per_rev = 256, clock_rate = 120e6 }").run()
    assert "angular speed" in only(result).evidence
    assert result.indicators.rpm.iloc[0] == pytest.approx(1500, rel=1e-3)


def test_velocity_is_held_against_the_users_limits(rig):
    time = np.arange(8192) / RATE
    for number in range(12):
        velocity = 2.0 if number < 6 else 8.0  # mm/s RMS at 50 Hz.
        tone = np.sqrt(2) * velocity * 1e-3 * 2 * np.pi * 50 * np.sin(2 * np.pi * 50 * time)
        rig.write(number, tone + 0.01 * np.random.default_rng(number).standard_normal(8192))
    sensor = 'unit = "m/s2"\nvelocity_limits = { warning = 4.5, critical = 11 }'
    alarm = only(rig.describe(sensor, component="").run())
    assert alarm.severity == "warning"
    assert "velocity rms is 8 mm/s, against a limit of 4.5" in alarm.evidence


@pytest.mark.parametrize(
    ("spoil", "word"),
    [
        (lambda x: np.full_like(x, 0.3), "flat"),
        (lambda x: np.clip(5 * x, -0.4, 0.4), "clipped"),
        (lambda x: np.where(np.arange(len(x)) > 3000, x[3000], x), "sticks"),
        (lambda x: signal(0), "repeats"),
        (lambda x: x * 1e5, "impossible"),
        (lambda x: np.where(x > 0.1, np.nan, x), "impossible"),
    ],
)
def test_a_bad_sensor_is_not_a_bad_bearing(rig, spoil, word):
    for number in range(32):
        rig.write(number, spoil(signal(number)) if number > 24 else signal(number))
    result = rig.describe().run()
    assert only(result).fault == "sensor"
    assert word in only(result).evidence
    assert status(result) == "sensor fault"


@pytest.mark.parametrize(
    ("sensor", "speed", "faults"),
    [('channel = "x"\nrpm = 1800', 0, []), (MEASURED, 0, []), (MEASURED, 1800, ["sensor"])],
    ids=["stated speed", "measured stop", "measured running"],
)
def test_near_silence_is_standstill_unless_a_measured_speed_says_otherwise(
    rig, sensor, speed, faults
):
    for number in range(32):
        quiet = number > 24
        rig.write(number, signal(number) * (0.01 if quiet else 1), speed=speed if quiet else 1800)
    assert rig.describe(sensor, suffix="mat").run().alarms.fault.tolist() == faults


def test_a_history_that_begins_at_standstill_learns_only_the_running_machine(rig):
    for number in range(45):
        benign = damage("outer race", 0.6)
        rig.write(number, signal(number, damages=benign) if number >= 12 else 0.01 * signal(number))
    result = rig.describe().run()
    assert result.alarms.empty
    scored = result.indicators.query("indicator == 'rms' and status == 'scored'")
    assert number_of(scored.time.min()) == 32
    assert abs(scored.value - scored.expected).max() < 2


def test_longer_recordings_do_not_make_a_harmless_line_grow(rig):
    for number in range(32):
        rig.write(
            number,
            signal(number, damages=damage("outer race", 0.6), size=8192 << 3 * (number > 22)),
        )
    assert rig.describe().run().alarms.empty


def test_learning_and_silence_are_not_shown_as_health(rig):
    rig.write_failing(range(5), turbine="stopped")
    rig.write_failing(range(30, 40), onset=99, turbine="new")
    rig.write_failing(range(40), onset=99, turbine="old")
    assert rig.describe().run().components.set_index("turbine").status.to_dict() == {
        "new": "learning",
        "old": "no alarm",
        "stopped": "no recent data",
    }


def test_a_repair_closes_the_alarm_and_the_new_bearing_gets_its_own_baseline_and_orders(rig):
    other = BearingOrders(outer=5.3, inner=7.7)
    rig.write_failing(range(36))
    for number in range(36, 70):
        rig.write(
            number, 3 * signal(number, damages=damage("inner race", 1.2 * (number > 60), other))
        )
    before = rig.describe().run()
    repair = "[[repairs]]\nturbine = 'T1'\ncomponent = 'bearing'\ndate = 2024-01-19\n"
    result = rig.describe(rest=repair + "orders = { outer = 5.3, inner = 7.7 }").run()
    first, second = result.alarms.itertuples()
    assert (first.id, number_of(first.closed)) == (before.alarms.id[0], 36)
    assert (second.fault, number_of(second.opened)) == ("inner race", 62)
    assert result.alarms.equals(rig.run(rig.folder / "afresh").alarms)
