"""A speed that the baseline has not seen is learned when it comes."""

import numpy as np
import pytest

import windcm
from rig import ORDERS, RATE, damage, number_of, same, signal, time_of

FARM = {
    "baseline_recordings": 12,
    "components": {"bearing": {"orders": vars(ORDERS)}},
    "vibration": {"name": "probe", "components": "bearing", "rate": RATE},
}


def run(out, history, every=1000):
    """`history` holds each recording's speed, and the size of its outer-race damage."""
    with windcm.Monitor(FARM, out) as live:
        for number, (rpm, size) in enumerate(history, 1):
            samples = signal(number, rpm, damage("outer race", size), size=4096)
            live.add_recording("T1", "probe", samples, time_of(number - 1), rpm=rpm)
            if number % every == 0:
                live.update(report=False)
        return live.update(report=False)


def statuses(result):
    return result.indicators.query("indicator == 'rms'").status.str[0].str.cat()


def test_it_is_learned_from_ten_readings_and_then_watched_in_one_run_or_many(tmp_path):
    history = [(1000, 0)] * 14 + [(1800, 0)] * 14 + [(1800, 0.7)] * 6 + [(1400, 0)]
    result = run(tmp_path / "once", history)
    assert statuses(result) == "l" * 12 + "ss" + "o" * 10 + "s" * 10 + "o"
    assert 28 < number_of(result.alarms.opened[0]) < 34
    same(result, run(tmp_path / "often", history, every=5))


@pytest.mark.parametrize(
    "history",
    [
        [(1000, 1.5)] * 6 + [(1800, 1.5)] * 14,
        [(1000, 0)] * 6 + [(1800, size) for size in np.linspace(0, 2, 14)],
    ],
    ids=["under an alarm", "while a line grows"],
)
def test_it_is_not_learned_from_a_damaged_machine(tmp_path, history):
    result = run(tmp_path, [(1000, 0)] * 12 + history)
    assert statuses(result).endswith("s" + "o" * 14)
    assert result.alarms.fault.tolist() == ["outer race"]


@pytest.mark.parametrize(("key", "alarms"), [('regime = "yawing"', 1), ("", 0)])
def test_each_regime_has_its_own_healthy_values(rig, key, alarms):
    """The yaw motor adds 12 dB. A fault that adds 7 dB, with the motor off, lies in between."""
    for number in range(40):
        yawing = number % 2 if number < 34 else 0
        gain = 4 if yawing else 2.2 if number >= 34 else 1
        rig.write(number, gain * signal(number, size=2048), yawing=yawing)
    result = rig.describe(
        f'channel = "x"\n{key}', "baseline_recordings = 24", "", suffix="mat"
    ).run()
    assert statuses(result) == "l" * 24 + "s" * 16
    assert [number_of(opened) for opened in result.alarms.opened] == [37] * alarms
