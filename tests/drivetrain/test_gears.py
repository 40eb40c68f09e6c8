import numpy as np
import pytest

from windcm.drivetrain.gears import GearTrain, ParallelStage, PlanetaryStage

STAGES = [ParallelStage(22, 88), ParallelStage(23, 82), PlanetaryStage(21, 39, 99)]


def test_each_parallel_wheel_strikes_once_a_turn():
    pinion, wheel = ParallelStage(20, 80).wheels(0.5)
    assert (pinion.name, pinion.mesh, pinion.shaft, pinion.fault) == ("pinion", 10, 0.5, 0.5)
    assert (wheel.name, wheel.mesh, wheel.shaft, wheel.fault) == ("wheel", 10, 0.125, 0.125)


def test_planetary_orders_follow_from_motion_relative_to_the_carrier():
    sun, planet, ring = PlanetaryStage(20, 40, 100, planets=3).wheels(6)
    assert (sun.shaft, ring.shaft) == pytest.approx((6, 1))
    assert sun.mesh == pytest.approx(20 * (6 - 1))
    assert (sun.fault, planet.fault, ring.fault) == pytest.approx((3 * (6 - 1), 2.5, 3))


def test_a_train_multiplies_its_ratios():
    train = GearTrain(STAGES)
    assert [1 / shaft for shaft in train.shafts] == pytest.approx([1, 4, 14.261, 81.491], rel=1e-4)
    assert train.stage_wheels[1][0].shaft == train.stage_wheels[0][1].shaft
    assert [wheel.name for wheel in train.wheels[3:]] == ["wheel", "sun", "planet", "ring"]


def test_orders_can_count_from_the_rotor():
    assert GearTrain(STAGES, reference=3).wheels[-1].mesh == pytest.approx(99)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: ParallelStage(80, 20), "swapped"),
        (lambda: PlanetaryStage(99, 39, 21), "swapped"),
        (lambda: PlanetaryStage(21, 39, 99, 0), "planets"),
        (lambda: GearTrain([]), "at least one stage"),
        (lambda: GearTrain(STAGES, reference=4), "0 to 3"),
    ],
)
def test_impossible_gears_are_named(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()


def test_small_integer_types_do_not_overflow():
    assert PlanetaryStage(*np.array([91, 59, 209], np.uint8)).ratio == 91 / 300
