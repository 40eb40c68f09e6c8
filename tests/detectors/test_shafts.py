"""Eccentric wheels, imbalance, misalignment and foreign lines, on simulated recordings."""

import numpy as np
import pytest

from rig import RATE, number_of
from windcm import plot_alarm

TIME = np.arange(2 * RATE) / RATE
STAGES = "stages = [{ pinion = 20, wheel = 60 }, { pinion = 30, wheel = 50 }]"


def run(rig, added, component="", gain=1.0, top="", rpm=1800):
    """From recording 22 on, `added(turns, rng)` is in the signal."""
    for number in range(30):
        rng, turns = np.random.default_rng(number), rpm / 60 * TIME
        samples = 0.1 * rng.normal(size=len(TIME)) + 0.02 * np.cos(2 * np.pi * turns)
        samples = gain * samples + added(turns, rng) if number >= 22 else samples
        rig.write(number, samples, tacho=np.arange(0, 2, 60 / rpm))
    sensor = 'channel = "x"\ntacho = { channel = "tacho" }'
    return rig.describe(sensor, top, component, suffix="mat").run()


def harmonics(orders, size):
    return lambda turns, rng: size * np.cos(2 * np.pi * np.outer(orders, turns)).sum(axis=0)


@pytest.mark.parametrize(
    ("orders", "size", "fault"), [([1], 0.07, "imbalance"), ([2, 3], 0.02, "misalignment")]
)
def test_a_shaft_fault_is_named_and_plotted(rig, orders, size, fault):
    (alarm,) = run(rig, harmonics(orders, size)).alarms.itertuples()
    assert (alarm.fault, alarm.part) == (fault, "") and 22 < number_of(alarm.opened) <= 26
    assert "shaft's harmonics" in plot_alarm(rig.out, alarm.id)["spectrum"].layout.title.text


def test_an_eccentric_wheel_is_placed_on_its_shaft_and_is_no_imbalance(rig):
    (alarm,) = run(rig, harmonics(np.arange(1, 11) / 3, 0.01), STAGES).alarms.itertuples()
    assert (alarm.fault, alarm.part) == ("gear", "stage 1 wheel or stage 2 pinion")
    # Every third harmonic is the input shaft's too, so it gets no cursor.
    marks = plot_alarm(rig.out, alarm.id)["spectrum"].layout.annotations
    assert [mark.text for mark in marks] == [f"{n}×" for n in (1, 2, 4, 5, 7, 8, 10)]


def test_a_rise_of_the_whole_spectrum_names_no_wheel_and_no_shaft(rig):
    assert run(rig, lambda turns, rng: 0, STAGES, gain=5).alarms.fault.tolist() == ["unspecified"]


@pytest.mark.parametrize(
    ("told", "order"),
    [("[components.pump]\nshaft = 1.53", 4 * 1.53), ("supply_hz = 92", 2 * 92 / 30)],
    ids=["another shaft", "the supply"],
)
def test_a_line_that_the_farm_file_explains_is_no_bearings(rig, told, order):
    def modulated(turns, rng):
        return 0.06 * np.cos(2 * np.pi * order * turns).clip(0) ** 4 * rng.normal(size=len(turns))

    def bearing_alarms(top):
        result = run(rig, lambda *given: 3 * modulated(*given), "orders = { outer = 6.1 }", top=top)
        (rig.out / "windcm.sqlite").unlink()
        return result.alarms.fault.tolist().count("outer race")

    assert bearing_alarms("") == 1
    assert bearing_alarms(f"baseline_recordings = 20\n{told}") == 0
