import numpy as np
import pytest

from windcm import diagnose
from windcm.drivetrain.bearings import BearingOrders
from windcm.vibration.band_spectra import default_bands
from windcm.vibration.foreign import Foreign
from windcm.vibration.lines import CLEAR_DB, find_lines, line_families
from windcm.vibration.rotation import Rotation

RATE, SHAFT_HZ, SECONDS = 12_000, 30, 5
TURNS = np.arange(SECONDS * RATE) * SHAFT_HZ / RATE
NOISE = np.random.default_rng(0).standard_normal(len(TURNS))
PULSES = np.arange(SECONDS * SHAFT_HZ) / SHAFT_HZ
SPEEDS = [{"rpm": 1800}, {"rpm": 1820}, {"pulse_times": PULSES}]


def bursts(order, sharpness=4):
    """An envelope that peaks `order` times a revolution."""
    return np.exp(sharpness * (np.cos(2 * np.pi * order * TURNS) - 1))


def heard(*envelopes):
    return NOISE * (0.3 + sum(envelopes))


@pytest.mark.parametrize("speed", SPEEDS)
def test_another_shafts_knocks_are_no_fault(speed):
    samples, orders = heard(bursts(23 / 17, 30)), {"outer": 4.08, "inner": 5.92}
    assert diagnose(samples, RATE, orders=orders, **speed).fault == "outer race"
    found = diagnose(samples, RATE, orders=orders, other_shafts=[23 / 17], **speed)
    assert found.fault is None
    assert "is taken for a shaft's" in found.evidence
    assert not found.unexplained


@pytest.mark.parametrize("idler", [1 / 3, 0.333])
def test_lines_that_two_gears_make_together_are_no_fault(idler):
    samples, orders = heard(5 * bursts(1 / 3, 300) * bursts(1 / 5, 800)), {"outer": 3.07}
    assert diagnose(samples, RATE, 1800, orders).strengths["outer race"] > CLEAR_DB
    found = diagnose(samples, RATE, 1800, orders, other_shafts=[idler, 1 / 5])
    assert found.strengths["outer race"] < CLEAR_DB


@pytest.mark.parametrize("speed", SPEEDS)
def test_a_fault_beside_another_shafts_harmonic_is_named(speed):
    samples = heard(bursts(23 / 17, 30), bursts(4.09))
    found = diagnose(samples, RATE, orders={"outer": 4.08}, other_shafts=[23 / 17], **speed)
    assert found.fault == "outer race"
    assert found.order == pytest.approx(4.09 * 1800 / speed.get("rpm", 1800), abs=0.005)


@pytest.mark.parametrize("mains_hz", [50, 50.08])
def test_the_supplys_pulses_are_no_fault(mains_hz):
    samples, orders = heard(bursts(2 * mains_hz / SHAFT_HZ)), {"outer": 3.3}
    assert diagnose(samples, RATE, 1800, orders).fault == "outer race"
    assert diagnose(samples, RATE, 1800, orders, supply_hz=50).fault is None
    assert diagnose(samples, RATE, 1800, orders, supply_hz=60).fault == "outer race"


def strength_beside_converter(envelope, orders):
    rotation, families = Rotation.steady(1800, SECONDS), line_families(orders)
    foreign = Foreign(rotation, [1.0], synchronous=1.0)
    [line], _ = find_lines(
        heard(envelope), RATE, rotation, families, default_bands(RATE), foreign=foreign
    )
    return line.strength


@pytest.mark.parametrize("slip", [-0.01, 0.007, 0.02])
def test_a_converters_frequency_is_found_near_the_synchronous_speed(slip):
    pulses = bursts(2 * (1 + slip), 10)
    assert strength_beside_converter(pulses, BearingOrders(outer=4.02)) < CLEAR_DB


@pytest.mark.parametrize("fault", ["outer", "inner"])
@pytest.mark.parametrize("order", [4.05, 8.02, 9.98])
def test_a_fault_near_an_even_order_is_not_taken_for_a_converter(fault, order):
    impacts = bursts(order) * (bursts(1, 1) if fault == "inner" else 1)
    assert strength_beside_converter(impacts, BearingOrders(**{fault: order})) > 20
