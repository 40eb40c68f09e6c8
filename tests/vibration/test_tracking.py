import numpy as np
import pytest

from windcm.vibration.tracking import order_spectrum, order_track, synchronous_average

RATE = 8000
TIME = np.arange(3 * RATE + 1) / RATE
TURNS = 20 * TIME + TIME**2
PULSES = np.sqrt(100 + np.arange(70)) - 10


def wave(order, turns=TURNS):
    return np.cos(2 * np.pi * order * turns + 0.3)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize(("order", "per_rev"), [(7.3, None), (120, None), (12, 32), (50, 128)])
def test_a_run_up_becomes_a_pure_wave(order, per_rev, dtype):
    samples, per_rev = order_track(wave(order).astype(dtype), RATE, PULSES, samples_per_rev=per_rev)
    assert samples.dtype == dtype
    expected = wave(order, np.arange(69 * per_rev) / per_rev)
    np.testing.assert_allclose(samples[per_rev:-per_rev], expected[per_rev:-per_rev], atol=1e-3)


@pytest.mark.parametrize("order", [16.5, 25, 40, 61, 140])
def test_orders_too_high_for_the_samples_do_not_alias(order):
    samples, _ = order_track(wave(order), RATE, PULSES, samples_per_rev=32)
    assert np.abs(samples[32:-32]).max() < 1e-3


@pytest.mark.parametrize(
    ("turns", "speed"), [(TURNS, {"pulse_times": PULSES}), (24.6 * TIME, {"rpm": 1476})]
)
def test_order_spectrum_gives_peak_amplitude_at_the_order(turns, speed):
    signal = (5 + 0.7 * wave(23, turns)).astype(np.float32)
    orders, amplitudes = order_spectrum(signal, RATE, **speed)
    assert orders.dtype == amplitudes.dtype == np.float32
    assert orders[amplitudes.argmax()] == pytest.approx(23, abs=1e-3)
    assert amplitudes.max() == pytest.approx(0.7, rel=1e-3)


def test_the_average_keeps_one_shaft_and_strips_its_regular_lines():
    ratio = 23 / 71
    regular, sideband, fault = (1, 2, 71, 142), (70, 143), (5, 68)

    def waves(orders, turns):
        return sum(wave(order, turns) for order in orders)

    signal = waves(regular + sideband + fault, ratio * TURNS) + wave(3.4)
    result = synchronous_average(signal, RATE, pulse_times=PULSES, ratio=ratio, teeth=71)
    turns = np.arange(len(result.average)) / len(result.average)
    assert result.revolutions == 22
    np.testing.assert_allclose(result.average, waves(regular + sideband + fault, turns), atol=0.03)
    np.testing.assert_allclose(result.residual, waves(sideband + fault, turns), atol=0.03)
    np.testing.assert_allclose(result.difference, waves(fault, turns), atol=0.03)


def test_a_missing_speed_and_a_short_recording_are_named():
    with pytest.raises(ValueError, match="either rpm or pulse_times"):
        order_spectrum(wave(1), RATE)
    with pytest.raises(ValueError, match=r"only 0\.6 of a revolution"):
        synchronous_average(wave(1), RATE, rpm=12)
