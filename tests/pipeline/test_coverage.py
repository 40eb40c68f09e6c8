"""What coverage says can be seen is seen, and what cannot has its reason."""

import numpy as np
import pandas as pd
import pytest

import windcm
from rig import BEARING, signal

ORDERS = "orders = { outer = 6.37, inner = 8.63 }"


def reasons(result):
    rows = result.coverage
    assert (rows.detectable.isna() == (rows.reason != "")).all()
    return dict(zip(rows.fault, rows.reason.str.split(r" \(|:").str[0], strict=True))


def write(rig, count, size=4096, **others):
    for number in range(count):
        rig.write(number, signal(number, size=size), **others)


@pytest.mark.parametrize(
    ("sensor", "component", "fault", "reason"),
    [
        ("rpm = 1800", ORDERS, "outer race", ""),
        ("rpm = 1800", ORDERS, "cage", "no order"),
        ("", ORDERS, "outer race", "no speed"),
        ("", "", "imbalance", "no speed"),
        ("rpm = 1800", f"{ORDERS}\nshaft = 0.01", "outer race", "recording too short"),
        ("rpm = 1800", "orders = { outer = 90 }", "outer race", "sample rate too low"),
        ("rpm = 1800", "teeth = 170", "gear", ""),  # Its low harmonics are still there.
    ],
)
def test_each_fault_has_a_size_or_a_reason(rig, sensor, component, fault, reason):
    write(rig.describe(sensor, "baseline_recordings = 10", component), 12)
    found = reasons(rig.run())
    assert (found[fault], found["unspecified"]) == (reason, "")


def test_the_length_that_is_asked_for_is_enough(rig):
    write(rig.describe(top="baseline_recordings = 10", component=f"{ORDERS}\nshaft = 0.1"), 12)
    asked = rig.run().coverage.query("fault == 'outer race'").reason.item()
    assert asked == "recording too short: needs 1.4 s"  # Four turns at 3 Hz.
    write(rig, 12, size=int(1.4 * 8192))
    assert reasons(rig.run())["outer race"] == ""


def test_a_sensor_that_is_not_scored_says_why(rig):
    rig.describe(
        'channel = "x"\nrpm = "speed"',
        "baseline_recordings = 10",
        BEARING,
        "[components.main]",
        "mat",
    )
    histories = {
        "still learning": [1800] * 5,
        "condition not in the baseline": [1800] * 35 + [900] * 5,
        "standstill": [1800] * 20 + [0] * 20,
        "no recent data": [1800] * 15,
    }
    for turbine, speeds in histories.items():
        first = 35 if turbine == "still learning" else 0
        for number, rpm in enumerate(speeds, first):
            rig.write(number, signal(number, size=4096), turbine, speed=rpm)
    rows = rig.run().coverage.query("fault in ('outer race', 'unspecified')")
    assert rows.detectable.isna().all()
    for row in rows.itertuples():
        assert row.reason.startswith("no sensor" if row.component == "main" else row.turbine)


def test_the_export_has_it_and_still_returns_three_paths(rig):
    write(rig.describe(top="baseline_recordings = 10"), 12)
    result = rig.run()
    indicators, _, _ = windcm.export(rig.out)
    pd.testing.assert_frame_equal(
        pd.read_parquet(indicators.with_stem("coverage")), result.coverage
    )


def test_a_noisier_machine_can_show_less(rig):
    for number in range(24):
        wander = 10 ** (np.random.default_rng(number).normal() * 4 / 20)
        for turbine, gain in (("calm", 1), ("noisy", wander)):
            rig.write(number, gain * signal(number, size=2048), turbine)
    sizes = rig.describe().run().coverage.query("fault == 'unspecified'").detectable.tolist()
    assert sizes[0] == 4 and 7 < sizes[1] < 13


def test_recordings_that_are_long_enough_only_at_top_speed_are_too_short(rig):
    rig.describe("", "baseline_recordings = 10", f"{ORDERS}\nshaft = 0.3", suffix="mat")
    for number in range(24):
        rpm = 900 if number % 4 else 1800
        rig.write(number, signal(number, size=4096), rpm=rpm)
    assert reasons(rig.run())["outer race"] == "recording too short"
