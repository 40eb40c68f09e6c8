"""The published comparison, on a simulated turbine: limits that move against limits that do not."""

import numpy as np
import pandas as pd
import pytest

from windcm import DynamicThreshold, EchoStateNetwork
from windcm.simulation.operation import Operation, Weather

PER_DAY = 2880


def alarm_days(seed, gain=lambda days: 1.0):
    """Trained on three calm days, after which the wind rises to a gale."""
    rng = np.random.default_rng(seed)
    days = np.arange(10 * PER_DAY) / PER_DAY
    wind = np.interp(days, [0, 3, 6, 8, 10], [6.5, 7, 19, 19, 8]) + 0.4 * np.sin(4 * days)
    operation = Operation.draw(rng, Weather(days, wind, 0 * days))
    running = pd.Series(operation.rpm > 0).rolling(40).min() > 0
    values = pd.Series(operation.vibration(rng, gain(days))).where(running).rolling(5).mean()
    before, now, first = values.shift().to_numpy()[:, None], values.to_numpy(), 3 * PER_DAY
    network = EchoStateNetwork(random_state=0).fit(before[:first], now[:first])
    residuals = now - network.predict(before)
    thresholds = (DynamicThreshold(static=s).fit(residuals[100:first]) for s in (True, False))
    return [days[first:][each.judge(residuals[first:]).alarm] for each in thresholds]


@pytest.mark.parametrize("seed", range(3))
def test_in_rising_wind_static_limits_raise_false_alarms_and_moving_ones_none(seed):
    static, dynamic = alarm_days(seed)
    assert len(static) > 10
    assert len(dynamic) == 0


def test_moving_limits_catch_a_sudden_fault():
    _, dynamic = alarm_days(0, lambda days: np.where(days > 9, 5.0, 1.0))
    assert 9 < dynamic[0] < 9.1
