"""A fault that was there from the first day shows only beside the sister turbines."""

from dataclasses import replace

import numpy as np
import pytest

import windcm
from rig import RATE, damage, number_of
from windcm.simulation.drivetrain import Casing, record


@pytest.mark.parametrize(("turbines", "faults"), [(4, [["T0", "inner race"]]), (2, [])])
def test_it_is_caught_and_named_although_every_mounting_differs(rig, turbines, faults):
    for turbine in range(turbines):
        rng = np.random.default_rng(turbine)
        casing = replace(Casing.draw(rng), gain=3.0**turbine)
        running = {"rate": RATE, "size": 8192, "rpm": 1800, "speed_share": 1, "load_share": 1}
        for number in range(16):
            damages = damage("inner race", 1.5 * (turbine == 0))
            rig.write(number, record(rng, casing, damages=damages, **running)[0], f"T{turbine}")
    alarms = rig.describe(top="baseline_recordings = 10").run().alarms
    assert alarms[["turbine", "fault"]].values.tolist() == faults
    for alarm in alarms.itertuples():
        assert number_of(alarm.opened) < 14 and "dB above the fleet's median" in alarm.evidence
        assert {"trend", "fleet", "envelope spectrum"} <= set(windcm.plot_alarm(rig.out, alarm.id))
