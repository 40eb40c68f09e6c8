import numpy as np
import pytest

from windcm.drivetrain.gears import GearTrain, ParallelStage, PlanetaryStage
from windcm.vibration.mesh import mesh_levels
from windcm.vibration.rotation import Rotation

RATE, RPM = 5000, 1530
TRAIN = GearTrain([ParallelStage(25, 104), ParallelStage(23, 82), PlanetaryStage(21, 39, 99)])


def gearbox(wheels, turns, cracked=None, *, impacts=False, seed=0, noise=0.1):
    """Mesh tones in noise. A cracked tooth swells its mesh as it passes, or knocks."""
    signal = np.random.default_rng(seed).normal(0, noise, len(turns))
    for mesh in {wheel.mesh for wheel in wheels}:
        tones = sum(np.cos(2 * np.pi * k * mesh * turns + k) / k for k in (1, 2, 3))
        signal += tones
        if cracked and cracked.mesh == mesh:
            teeth_away = (turns * cracked.fault % 1 - 0.5) * mesh / cracked.fault
            if impacts:
                signal += 3 * np.exp(-((8 * teeth_away) ** 2))
            else:
                signal += np.exp(-((2 * teeth_away) ** 2)) * tones
    return signal


def steady_turns(seconds):
    return np.arange(seconds * RATE) / RATE * RPM / 60


def sidebands(signal, wheels, rpm=RPM):
    levels = mesh_levels(signal, RATE, Rotation.steady(rpm, len(signal) / RATE), wheels)
    return np.array([level.sideband_db for level in levels])


def assert_only_raised(levels, index):
    assert levels[index] > 8
    assert np.abs(np.delete(levels, index)).max() < 4


@pytest.mark.parametrize("error", [0, 0.01, -0.01])
@pytest.mark.parametrize("index", [0, 2, 3, 4, 5, 6])
def test_a_crack_raises_its_own_wheel_alone_in_three_stages(index, error):
    signal = gearbox(TRAIN.wheels, steady_turns(20), TRAIN.wheels[index])
    assert_only_raised(sidebands(signal, TRAIN.wheels, RPM * (1 + error)), index)


def test_a_crack_that_spreads_to_the_pinion_on_its_shaft_is_highest_on_its_own_wheel():
    levels = sidebands(gearbox(TRAIN.wheels, steady_turns(20), TRAIN.wheels[1]), TRAIN.wheels)
    assert levels.argmax() == 1
    assert_only_raised(np.delete(levels, 2), 1)


@pytest.mark.parametrize("impacts", [False, True])
@pytest.mark.parametrize("index", range(3))
def test_planetary_wheels_are_named_when_teeth_do_not_divide_by_planets(index, impacts):
    wheels = PlanetaryStage(19, 35, 89).wheels(0.25)
    signal = gearbox(wheels, steady_turns(10), wheels[index], impacts=impacts)
    assert_only_raised(sidebands(signal, wheels), index)


@pytest.mark.parametrize("index", range(2))
def test_a_tacho_names_the_wheel_during_a_run_up(index):
    wheels = TRAIN.stage_wheels[0]
    time = np.arange(3 * RATE) / RATE
    signal = gearbox(wheels, 20 * time + time**2, wheels[index]).astype(np.float32)
    rotation = Rotation.from_pulses(np.sqrt(100 + np.arange(69)) - 10, 1, 3)
    assert_only_raised(
        np.array([level.sideband_db for level in mesh_levels(signal, RATE, rotation, wheels)]),
        index,
    )


@pytest.mark.parametrize("noise", [0.03, 1])
def test_healthy_levels_stay_near_zero_however_loud_the_noise(noise):
    wheels, turns = TRAIN.stage_wheels[0], steady_turns(3)
    levels = [sidebands(gearbox(wheels, turns, seed=s, noise=noise), wheels) for s in range(30)]
    assert np.abs(np.mean(levels, axis=0)).max() < 1
    assert np.std(levels, axis=0).max() < 1.5


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_mesh_amplitude_is_found_at_a_wrong_speed(scale):
    wheels = TRAIN.stage_wheels[0]
    signal = (scale * gearbox(wheels, steady_turns(3))).astype(np.float32)
    level, _ = mesh_levels(signal, RATE, Rotation.steady(RPM * 1.012, 3), wheels)
    assert level.mesh_amplitude / scale == pytest.approx(1, rel=0.02)


def test_what_cannot_be_measured_is_nan():
    signal = gearbox(TRAIN.wheels, steady_turns(2))
    too_slow = [wheel.fault * RPM / 60 * 2 < 6 for wheel in TRAIN.wheels]
    assert np.isnan(sidebands(signal, TRAIN.wheels))[too_slow].all()
    assert np.isnan(sidebands(signal, ParallelStage(20, 80).wheels())).tolist() == [True, False]
    assert np.isnan(sidebands(np.zeros(RATE), TRAIN.wheels)).all()
    beyond, _ = mesh_levels(signal, RATE, Rotation.steady(RPM, 2), ParallelStage(120, 131).wheels())
    assert np.isnan(beyond[1:]).all()


def test_a_rotation_longer_than_the_recording_is_named():
    with pytest.raises(ValueError, match="recording lasts 1 s"):
        mesh_levels(np.ones(RATE), RATE, Rotation.steady(RPM, 2), TRAIN.wheels)
