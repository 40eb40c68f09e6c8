import numpy as np
import pytest

from windcm.vibration.angular_speed import (
    angular_speed,
    angular_speed_indicator,
    angular_speed_spectrum,
)

PER_REV, CLOCK, OUTER = 512, 120e6, 7.31


def encoder(fault=0.0, mark_error=0.0):
    """Ticks of a shaft that gusts between about 1200 and 1800 rpm."""
    rng = np.random.default_rng(0)
    turns = np.arange(200 * PER_REV + 77) / PER_REV
    speed = 25 + 5 * np.sin(turns / 20) + rng.normal(0, 0.005, len(turns))
    speed -= fault * (turns * OUTER % 1 < 0.05)
    widths = np.resize(1 + mark_error * rng.normal(size=PER_REV), len(turns))
    return (CLOCK * np.cumsum(widths / PER_REV / speed)).astype(np.int64)


def indicator(ticks):
    return angular_speed_indicator(angular_speed_spectrum(ticks, PER_REV, clock_rate=CLOCK), OUTER)


def test_speed_is_angle_step_over_time_step():
    times = np.sqrt(100 + np.arange(5000) / 100) - 10
    np.testing.assert_allclose(angular_speed(times, 100), 60 * (20 + times[1:] + times[:-1]))


@pytest.mark.parametrize(("start", "dtype"), [(2**32 - 5000, np.uint32), (2**62, np.int64)])
def test_ticks_are_exact_when_huge_or_wrapping(start, dtype):
    ticks = (start + 1001 * np.arange(100)).astype(dtype)
    np.testing.assert_allclose(angular_speed(ticks, 60, clock_rate=1001e3), 1000, rtol=1e-12)


def test_missed_and_false_pulses_are_mended():
    times = np.sort(np.append(np.delete(np.arange(1000.0), 300), 600.4)) / 1000
    np.testing.assert_allclose(angular_speed(times, 60), np.full(999, 1000))


@pytest.mark.parametrize("mark_error", [0, 0.02])
def test_a_healthy_indicator_is_that_of_noise_whatever_the_marks(mark_error):
    rayleigh_mean_over_median = np.sqrt(np.pi / (4 * np.log(2)))
    healthy = indicator(encoder(0, mark_error))
    assert healthy == pytest.approx(rayleigh_mean_over_median, abs=0.015)


def test_an_outer_race_fault_shows_under_far_larger_mark_errors():
    ticks = encoder(fault=0.02, mark_error=0.02)
    orders, heights = angular_speed_spectrum(ticks, PER_REV, clock_rate=CLOCK)
    assert orders[heights[orders < 10].argmax()] == pytest.approx(OUTER, abs=0.005)
    assert indicator(ticks) > 1.12


def test_unusable_times_are_named():
    with pytest.raises(ValueError, match="clock_rate"):
        angular_speed(encoder(), PER_REV)
    with pytest.raises(ValueError, match="must increase"):
        angular_speed(encoder()[::-1].astype(np.uint32), PER_REV, clock_rate=CLOCK)
    with pytest.raises(ValueError, match="float32 is too coarse"):
        angular_speed((100 + encoder() / CLOCK).astype(np.float32), PER_REV)
    with pytest.raises(ValueError, match="at least 8"):
        indicator(encoder()[:2000])
    with pytest.raises(ValueError, match="at least 146 pulses"):
        angular_speed_indicator(angular_speed_spectrum(encoder()[::8] / CLOCK, 64), OUTER)
