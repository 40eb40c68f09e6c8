"""Changes planted in the healthy IMS bearing: what opens an alarm, and what must not."""

import tomllib

import numpy as np
import pandas as pd
import pytest

import real_data
import windcm

RATE = 20480


@pytest.fixture(scope="module")
def records():
    path = real_data.require("data/vibration/ims-test2/bearing1_all.npz")
    return np.load(path)["milli_g"] / np.float32(1000)


@pytest.fixture(scope="module")
def after(records, tmp_path_factory):
    """Goes on from a store that has read records 0 to 259, and returns the result."""
    farm = tomllib.loads(real_data.require("farms/ims.toml").read_text())
    farm["components"]["slow"] = farm["components"]["bearing-1"] | {"shaft": 0.01}
    farm["vibration"][0] |= {"name": "probe", "files": "", "components": ["bearing-1", "slow"]}
    healthy = b""

    def run(samples, first=260):
        out = tmp_path_factory.mktemp("ims")
        (out / "windcm.sqlite").write_bytes(healthy)
        with windcm.Monitor(farm, out) as live:
            for number, own in enumerate(samples, first):
                live.add_recording(
                    "rig", "probe", own, pd.Timestamp("2020") + pd.Timedelta(hours=number)
                )
            return live.update(report=False)

    healthy = (run(records[:260], 0).out / "windcm.sqlite").read_bytes()
    return run


def with_impacts(samples, size, hertz):
    """Each rings at 4 kHz. `size` is their RMS over that of the samples."""
    since = np.arange(samples.shape[-1]) / RATE % (1 / hertz)
    ringing = np.exp(-1500 * since) * np.sin(2 * np.pi * 4000 * since)
    return samples + np.float32(size * samples.std() / ringing.std()) * ringing.astype(np.float32)


def test_gross_damage_needs_two_records_and_one_knock_is_no_alarm(after, records):
    assert len(after(records[[972, 973]]).alarms) == 1
    assert after([8 * records[260], *records[261:270]]).alarms.empty


def test_a_loss_of_gain_is_no_fault_and_hides_no_impacts(after, records):
    quieter = records[260:320] * np.float32(10 ** (-3 / 20))
    assert after(quieter).alarms.empty
    result = after([*quieter[:30], *with_impacts(quieter[30:40], 0.5, 7)])
    assert "kurtosis" in result.alarms.evidence.item()


def test_a_slow_bearing_is_shown_as_unseen(after):
    rows = after([]).coverage.query("fault == 'outer race'").set_index("component")
    assert rows.detectable["bearing-1"] > 0 and np.isnan(rows.detectable["slow"])
    assert rows.reason["slow"].startswith("recording too short: needs 12 s")


@pytest.mark.parametrize(("multiple", "alarms"), [(0.5, 0), (2, 1)])
def test_the_detectable_rise_in_level(after, records, multiple, alarms):
    size = after([]).coverage.query("fault == 'unspecified'").detectable.max()
    assert len(after(records[260:290] * np.float32(10 ** (multiple * size / 20))).alarms) == alarms


@pytest.mark.parametrize(("multiple", "faults"), [(0.5, []), (2, ["outer race"])])
def test_the_detectable_outer_race_fault(after, records, multiple, faults):
    rows = after([]).coverage.query("fault == 'outer race' and component == 'bearing-1'")
    wanted, low, high = multiple * rows.detectable.item(), 0.01, 1.0
    for _ in range(7):  # Find the impacts that raise the best band's line by that much.
        size = np.sqrt(low * high)
        lines = after(with_impacts(records[260:266], size, 236.4)).indicators
        lines = (
            lines[lines.indicator.str.startswith("bearing-1 outer race line")]
            .groupby("indicator")
            .tail(6)
        )
        rise = (lines.value - lines.expected).groupby(lines.indicator).median().max()
        low, high = (size, high) if rise < wanted else (low, size)
    assert rise == pytest.approx(wanted, abs=0.7)
    assert after(with_impacts(records[266:306], size, 236.4)).alarms.fault.tolist() == faults
