import numpy as np
import pytest
from scipy.io import loadmat

from diagnosis_cases import gearbox
from real_data import require
from windcm.vibration.rotation import Rotation
from windcm.vibration.speed import follow_speed, refine_speed

RATE, RPM, MESH = 8000, 1452.0, 23
TIME = np.arange(3 * RATE) / RATE
STEADY = TIME * RPM / 60
WANDERING = STEADY + 0.15 * np.sin(2 * np.pi * 0.4 * TIME)
HUM = sum(np.sin(2 * np.pi * 50.03 * k * TIME + k) for k in range(1, 25))


def machine(orders, turns=STEADY, seed=0):
    noise = np.random.default_rng(seed).normal(0, 0.5, len(turns))
    return noise + sum(0.3 * np.cos(2 * np.pi * order * turns + order) for order in orders)


@pytest.mark.parametrize("error", [-0.04, 0, 0.03])
@pytest.mark.parametrize(("lines", "orders"), [([1, 2, 3], ()), ([23, 46, 69], [MESH])])
@pytest.mark.parametrize("scale", [1e-15, 1e15])
def test_speed_is_found_beside_hum_and_bearing_lines(lines, orders, error, scale):
    signal = scale * (machine([*lines, *(3.05 * np.arange(1, 9))]) + HUM)
    found = refine_speed(signal.astype(np.float32), RATE, RPM * (1 + error), orders=orders)
    assert found == pytest.approx(RPM, rel=5e-4)


@pytest.mark.parametrize(
    "signal",
    [
        pytest.param(np.ones(len(TIME)), id="flat"),
        pytest.param(machine([]), id="noise"),
        pytest.param(machine([]) + HUM, id="hum"),
        pytest.param(machine([22.4]), id="one line"),
        pytest.param(machine(3.05 * np.arange(1, 20)), id="outer race near order 3"),
        pytest.param(machine(5.6 * np.arange(1, 14)), id="outer race near the mesh"),
        pytest.param(
            machine(np.add.outer(7.4 * np.arange(1, 7), [-2, -1, 0, 1, 2]).ravel()), id="inner race"
        ),
        pytest.param(machine([1, 2, 3, MESH], 1.08 * STEADY), id="beyond the tolerance"),
        pytest.param(machine([1, 2, 3, 1.04, 2.08, 3.12]), id="two machines"),
        pytest.param(machine([1, 23.4, 46.8]), id="sidebands without their mesh"),
        pytest.param(machine([1, 2, 3])[:1000], id="three revolutions"),
    ],
)
def test_an_unclear_recording_gives_no_speed(signal):
    assert refine_speed(signal, RATE, RPM, orders=[MESH]) is None


def test_a_wandering_speed_gives_its_mean():
    found = refine_speed(machine([MESH, 2 * MESH], WANDERING), RATE, 1490, orders=[MESH])
    assert found == pytest.approx(60 * WANDERING[-1] / TIME[-1], rel=1e-3)


@pytest.mark.parametrize("error", [-0.02, 0.02])
def test_the_followed_angle_is_within_a_degree(error):
    rotation = follow_speed(machine([MESH], WANDERING), RATE, RPM * (1 + error), MESH)
    assert 360 * np.std(rotation.turns - np.interp(rotation.times, TIME, WANDERING)) < 1


@pytest.mark.parametrize(
    "signal",
    [
        pytest.param(machine([]), id="noise"),
        pytest.param(machine([]) + np.sin(2 * np.pi * 550.2 * TIME), id="hum"),
        pytest.param(machine([22.4, 23.6]), id="two lines"),
        pytest.param(np.where(TIME < 1.5, machine([MESH]), machine([])), id="line that ends"),
        pytest.param(machine([1.1 * MESH]), id="beyond the tolerance"),
    ],
)
def test_an_unclear_line_is_not_followed(signal):
    assert follow_speed(signal, RATE, RPM, MESH) is None


def test_a_sideband_that_outgrows_the_mesh_is_not_followed():
    assert follow_speed(machine([1, 2, 3, 4, MESH + 1 / 3]), RATE, RPM, MESH) is None
    assert follow_speed(machine([1, 2, 3, 4, MESH]), RATE, RPM * 1.015, MESH) is not None


def test_a_tolerance_in_percent_is_named():
    with pytest.raises(ValueError, match="share of the speed"):
        refine_speed(machine([1]), RATE, RPM, tolerance=5)


def test_speeds_match_those_recorded_by_case_western():
    paths = sorted(require("data/vibration/cwru").glob("*load2*.mat"))
    assert paths
    for path in paths:
        data, number = loadmat(path), path.stem[-3:]
        rpm = float(data[f"X{number}RPM"].item())
        found = refine_speed(data[f"X{number}_DE_time"].ravel(), 12000, 1.03 * rpm)
        assert found == pytest.approx(rpm, rel=0.002)


def test_a_turbine_agrees_with_its_tacho_or_gives_no_speed():
    answers = 0
    for path in sorted(require("data/vibration/wind-turbine-hss-bearing").glob("*.mat")):
        data = loadmat(path)
        rpm = Rotation.from_pulses(data["tach"].ravel(), 2, 3).rpm
        found = refine_speed(data["vibration"].ravel(), 97656, 0.98 * rpm, orders=[20])
        if found is not None:
            answers += 1
            assert found == pytest.approx(rpm, rel=0.003)
    assert answers >= 3


def test_an_eccentric_gearbox_agrees_with_its_tacho_or_gives_no_speed():
    refined, followed = [], []
    for case in gearbox(require("data/vibration/phm09-gearbox"), "spur2"):
        signal, rate, setting = case["signal"], case["rate"], 60 * case["supply_hz"]
        rpm = Rotation.from_pulses(case["pulse_times"], 10, len(signal) / rate).rpm
        if found := refine_speed(signal, rate, setting, orders=[16, 32]):
            refined.append(found / rpm)
        if rotation := follow_speed(signal, rate, setting, 16):
            followed.append(rotation.rpm / rpm)
    assert len(refined) >= 30 and refined == pytest.approx([1] * len(refined), abs=0.003)
    assert followed and followed == pytest.approx([1] * len(followed), abs=0.001)
