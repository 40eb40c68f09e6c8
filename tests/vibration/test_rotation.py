import numpy as np
import pytest

from windcm.vibration.rotation import Rotation, pulse_times


def time_at(turns):
    """Of a shaft whose angle is 20 t + t² revolutions."""
    return np.sqrt(100 + turns) - 10


def test_angle_between_pulses_follows_an_accelerating_shaft():
    rotation = Rotation.from_pulses(time_at(np.arange(139) / 2), 2, 3.1)
    turns = np.linspace(0, 69, 1000)
    np.testing.assert_allclose(rotation.times_at(turns), time_at(turns), atol=1e-7)
    assert rotation.rpm == pytest.approx(60 * 23)
    assert rotation.geared(0.25).revolutions == pytest.approx(69 / 4)


@pytest.mark.parametrize("false_pulse", [30, 30.01, 30.2, 30.5, 30.8])
def test_false_and_missed_pulses_leave_the_angle_right(false_pulse):
    turns = np.sort(np.append(np.delete(np.arange(70.0), [10, 50, 51]), false_pulse))
    rotation = Rotation.from_pulses(time_at(turns), 1, 3.1)
    assert rotation.revolutions == 69
    np.testing.assert_allclose(rotation.times, time_at(rotation.turns), atol=1e-12)


def test_uneven_marks_do_not_pass_for_a_change_of_speed():
    turns = np.add.outer(np.arange(60), [0, 0.31, 0.68]).ravel()
    np.testing.assert_allclose(Rotation.from_pulses(time_at(turns), 3, 3).turns, turns, atol=1e-6)


@pytest.mark.parametrize(
    ("pulses", "cause"),
    [
        (np.sort(np.random.default_rng(0).uniform(0, 3, 100)), "irregular"),
        (np.add.outer(np.arange(50), [0, 0.05]).ravel() / 20, "irregular"),
        ([0.3, 0.2, 0.1], "increase"),
        ([100, 200, 300], "in seconds"),
    ],
)
def test_unusable_pulses_are_named(pulses, cause):
    with pytest.raises(ValueError, match=cause):
        Rotation.from_pulses(pulses, 1, 3)


def test_a_steady_rotation_needs_a_speed():
    assert Rotation.steady(1500, 2).revolutions == 50
    with pytest.raises(ValueError, match="rpm"):
        Rotation.steady(0, 2)


def test_edges_are_timed_between_samples():
    wave = np.sin(2 * np.pi * 7.3 * (np.arange(1000) / 1000 - 0.05))
    np.testing.assert_allclose(pulse_times(wave, 1000), 0.05 + np.arange(7) / 7.3, atol=2e-5)


def test_noise_on_an_edge_is_one_pulse_and_a_flat_tacho_none():
    wave = np.sin(2 * np.pi * 7.3 * (np.arange(20000) / 20000 - 0.05))
    assert len(pulse_times(wave + np.random.default_rng(0).normal(0, 0.03, 20000), 20000)) == 7
    assert len(pulse_times(np.ones(100), 1000)) == 0
