import numpy as np
import pytest
from scipy.signal import lfilter

import real_data
from rig import ORDERS, RATE, damage, signal
from windcm import diagnose, read_recording
from windcm.drivetrain.bearings import BearingOrders
from windcm.readers.recordings.recording import read_contents

TIME = np.arange(4 * RATE) / RATE
NOISE = np.random.default_rng(0).standard_normal(len(TIME))


def ringing(order, depth=0.0, noise=0.05, shaft_hz=30):
    """Impacts without slip at `order`, modulated once a revolution, through one resonance."""
    strikes = np.diff(np.floor(TIME * shaft_hz * order), prepend=0)
    strikes *= 1 + depth * np.cos(2 * np.pi * shaft_hz * TIME)
    return lfilter([1], [1, -1.8 * np.cos(1.7), 0.81], strikes) + noise * NOISE


@pytest.mark.parametrize("fault", ["outer race", "inner race", "roller", "cage"])
@pytest.mark.parametrize("seed", range(3))
def test_a_simulated_fault_is_named(fault, seed):
    samples = signal(seed, damages=damage(fault, 1.0), size=4 * RATE, mesh=23)
    found = diagnose(samples, RATE, 1800, ORDERS)
    assert found.fault == fault
    assert found.order == pytest.approx(found.cursors[fault], rel=0.02)
    assert fault in found.evidence


@pytest.mark.parametrize("noise", [0, 0.05, 0.3])
def test_impacts_without_slip_are_not_taken_for_gear_tones(noise):
    assert diagnose(ringing(6.37, noise=noise), RATE, 1800, ORDERS).fault == "outer race"


def test_healthy_machines_get_no_name():
    found = {diagnose(signal(seed, mesh=23), RATE, 1800, ORDERS).fault for seed in range(40)}
    assert found == {None}


@pytest.mark.parametrize("order", [1, 3, 6])
@pytest.mark.parametrize("outer", [6.04, 5.9])
def test_a_shaft_harmonic_is_no_fault_line(order, outer):
    assert diagnose(ringing(order), RATE, 1800, {"outer": outer, "inner": 9.1}).fault is None


def test_shaft_harmonics_are_no_fault_line_when_the_speed_is_a_little_off():
    knocks = ringing(1, shaft_hz=30.3)
    assert diagnose(knocks, RATE, 1800, {"outer": 6.04, "inner": 9.1}).fault is None


def test_a_fault_line_beside_shaft_harmonics_is_found():
    both = ringing(1) + ringing(6.1)
    assert diagnose(both, RATE, 1800, {"outer": 6.1, "inner": 8.9}).fault == "outer race"


@pytest.mark.parametrize("outer", [7.4, 6.4])
def test_a_sideband_on_another_faults_order_is_not_that_fault(outer):
    found = diagnose(ringing(8.4, depth=1), RATE, 1800, {"outer": outer, "inner": 8.4})
    assert found.fault == "inner race"
    assert found.strengths["outer race"] < 11


@pytest.mark.parametrize("fault", ["outer race", "roller"])
def test_sidebands_decide_between_faults_of_one_order(fault):
    orders = BearingOrders(outer=6.37, roller=3.2, cage=0.42)
    samples = signal(1, damages=damage(fault, 1.5, orders), size=4 * RATE)
    assert diagnose(samples, RATE, 1800, orders).fault == fault


def test_two_gear_tones_that_beat_at_a_fault_order_are_no_fault():
    tones = sum(np.sin(2 * np.pi * hz * TIME) for hz in (2400.3, 2400.3 + 30 * 6.37))
    assert diagnose(tones + 0.1 * NOISE, RATE, 1800, ORDERS).fault is None


def test_the_search_is_narrow_unless_told():
    samples = ringing(6.37 * 1.06)
    assert diagnose(samples, RATE, 1800, ORDERS).fault is None
    assert diagnose(samples, RATE, 1800, ORDERS, speed_tolerance=0.07).fault == "outer race"


def test_tacho_pulses_follow_a_run_up():
    turns = 25 * TIME + 1.5 * TIME**2
    strikes = np.diff(np.floor(turns * 6.37), prepend=0)
    samples = lfilter([1], [1, 0.2, 0.81], strikes) + 0.3 * NOISE
    pulses = np.interp(np.arange(turns[-1]), turns, TIME)
    assert diagnose(samples, RATE, orders=ORDERS, pulse_times=pulses).fault == "outer race"
    assert diagnose(samples, RATE, 60 * turns[-1] / 4, ORDERS).fault is None


def test_a_short_recording_says_how_long_it_should_be():
    found = diagnose(NOISE[:10000], RATE, 12, {"outer": 11.3})
    assert found.fault is None
    assert "too short" in found.evidence and "20 s" in found.evidence


@pytest.mark.parametrize(
    "samples", [np.zeros(9000), np.ones(9000, int), np.eye(1, 9000, 50)[0], [1.0]]
)
def test_silence_and_a_spike_get_no_name(samples):
    assert diagnose(samples, RATE, 1800, ORDERS).fault is None


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"signal": [1, np.nan]}, "NaN"),
        ({"signal": np.ones((2, 999))}, "one axis"),
        ({"rpm": None}, "either rpm or pulse_times"),
        ({"rpm": -5}, "rpm"),
        ({"orders": {"bpfo": 3}}, "unknown order 'bpfo'"),
        ({"orders": {}}, "at least one"),
        ({"speed_tolerance": 7}, "0.07 for 7 %"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        diagnose(**{"signal": NOISE, "rate": RATE, "rpm": 1800, "orders": ORDERS} | changes)


def test_cwru_race_faults_are_named_and_the_healthy_bearing_is_not():
    orders = {"inner": 5.415, "outer": 3.585, "roller": 2.357, "cage": 0.398}
    truth = {"IR": "inner race", "OR": "outer race", "no": None}
    paths = [p for p in real_data.require("data/vibration/cwru").glob("*.mat") if p.name[0] != "B"]
    assert len(paths) == 17
    for path in paths:
        key = f"X{int(path.stem.split('_')[-1]):03}"
        rate = 48000 if path.name.startswith("normal") else 12000
        rpm = read_contents(path).number(f"{key}RPM")
        found = diagnose(read_recording(path, f"{key}_DE_time").samples, rate, rpm, orders)
        assert found.fault == truth[path.name[:2]], path.name


def test_mfpt_race_faults_are_named():
    hz = {"inner": 118.875, "outer": 81.125, "roller": 63.91, "cage": 14.8375}
    paths = list(real_data.require("data/vibration/mfpt").glob("*.mat"))
    assert len(paths) == 4
    for path in paths:
        recording = read_recording(path, "bearing.gs")
        found = diagnose(
            recording.samples, recording.rate, 1500, {k: v / 25 for k, v in hz.items()}
        )
        assert found.fault == f"{path.name[:5].lower()} race"


def test_uestc_race_faults_are_named_with_the_speed_seven_percent_off():
    paths = list(real_data.require("data/vibration/uestc-speeds").glob("[ION]_*.mat"))
    assert len(paths) == 12
    for path in paths:
        state, rpm, _ = path.stem.split("_")
        recording, orders = read_recording(path), {"outer": 3.1, "inner": 4.9}
        found = diagnose(recording.samples, recording.rate, int(rpm), orders, speed_tolerance=0.07)
        assert found.fault == {"I": "inner race", "O": "outer race", "N": None}[state], path.name


@pytest.mark.parametrize("inner", [4.947, 5.0, 9.0])
def test_an_inner_race_whose_sidebands_lie_near_shaft_harmonics_is_named(inner):
    found = diagnose(
        ringing(inner, depth=0.8)[: 2 * RATE], RATE, 1800, {"inner": inner, "outer": 3.053}
    )
    assert found.fault == "inner race"
