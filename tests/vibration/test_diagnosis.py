import re

import numpy as np
import pytest
from scipy.signal import lfilter

import diagnosis_cases as cases
import real_data
from rig import ORDERS, RATE, damage, signal
from windcm import diagnose
from windcm.drivetrain.bearings import BearingOrders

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
        ({"other_shafts": [0.5, -1]}, "each of other_shafts"),
        ({"supply_hz": 0}, "supply_hz"),
        ({"speed_tolerance": 7}, "0.07 for 7 %"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        diagnose(**{"signal": NOISE, "rate": RATE, "rpm": 1800, "orders": ORDERS} | changes)


def swinging(depth, harmonics, seconds=4):
    """Noise whose envelope swings by `depth` at each of these harmonics of order 6.37."""
    time = np.arange(seconds * RATE) / RATE
    swings = sum(np.cos(2 * np.pi * 30 * 6.37 * number * time) for number in harmonics)
    return np.random.default_rng(1).standard_normal(len(time)) * (1 + depth * swings)


@pytest.mark.parametrize(
    ("samples", "fault", "confidence", "reason"),
    [
        (swinging(0.4, [1, 2, 3]), "outer race", "high", "The outer race lines"),
        (swinging(0.22, [1, 2, 3], 1), "outer race", "moderate", "The outer race lines"),
        (swinging(0.16, [1]), None, "low", "lack the harmonics"),
        (swinging(0.05, [1, 2, 3], 20), None, "low", "swing it by only"),
        (NOISE, None, "moderate", "No fault stands out"),
    ],
    ids=["strong", "faint", "smooth", "shallow", "noise"],
)
def test_a_faint_line_names_a_fault_only_if_it_looks_like_impacts(
    samples, fault, confidence, reason
):
    found = diagnose(samples, RATE, 1800, {"outer": 6.37, "inner": 8.63})
    assert (found.fault, found.confidence) == (fault, confidence)
    assert reason in found.evidence and confidence in found.evidence


def test_strong_lines_at_no_given_order_are_reported():
    found = diagnose(ringing(6.1) + 0.1 * NOISE, RATE, 1800, {"outer": 6.37, "inner": 8.63})
    assert (found.fault, found.confidence) == (None, "low")
    assert next(iter(found.unexplained)) == pytest.approx(6.1, abs=0.003)
    assert "orders 6.10, 12.20, 18.30" in found.evidence
    assert "4.2 % below the outer race's order" in found.evidence
    assert "No fault stands out" not in found.evidence


@pytest.mark.parametrize(
    ("name", "size", "right"),
    [("cwru", 25, 16), ("mfpt", 4, 4), ("uestc-speeds", 16, 8), ("ims-test2", 190, 87)],
)
def test_real_race_faults_are_named_and_no_name_is_wrong(name, size, right):
    recordings = cases.SEEDED[name](real_data.require(f"data/vibration/{name}"))
    names = [(truth, diagnose(**case).fault) for truth, case in recordings]
    assert len(names) == size
    assert [(truth, fault) for truth, fault in names if fault not in (truth, None)] == []
    assert sum(fault is not None for _, fault in names) >= right


@pytest.mark.parametrize(
    ("name", "orders"), [("intermediate-speed", [3.70, 7.41]), ("planet", [4.74, 10.15])]
)
def test_the_field_bearings_lines_are_in_the_evidence(name, orders):
    path = real_data.require(f"data/vibration/mfpt-field/{name}-bearing.npz")
    evidence = diagnose(**cases.field_bearing(path)).evidence
    stated = np.array(re.findall(r"\d+\.\d\d", re.sub(r"\(.*?\)", "", evidence)), float)
    assert all(abs(stated / order - 1).min() < 0.005 for order in orders)
    assert "No fault stands out" not in evidence


def test_a_real_gearbox_has_its_damaged_bearing_named_and_its_sound_ones_not():
    folder = real_data.require("data/vibration/phm09-gearbox")
    damaged = [diagnose(**case).fault for case in cases.gearbox(folder, "spur7")]
    assert set(damaged) <= {"inner race", None}
    assert damaged.count("inner race") >= 0.7 * len(damaged)
    for shaft, step in (1, 1), (1 / 3, 5):
        sound = [
            case for build in cases.SOUND_BUILDS for case in cases.gearbox(folder, build, shaft)
        ]
        assert np.mean([diagnose(**case).fault is not None for case in sound[::step]]) <= 0.05


@pytest.mark.parametrize("inner", [4.947, 5.0, 9.0])
def test_an_inner_race_whose_sidebands_lie_near_shaft_harmonics_is_named(inner):
    found = diagnose(
        ringing(inner, depth=0.8)[: 2 * RATE], RATE, 1800, {"inner": inner, "outer": 3.053}
    )
    assert found.fault == "inner race"
