"""Other people's files, against the values that their makers' tools read."""

import json

import numpy as np
import pytest

import real_data
from windcm import read_recording
from windcm.readers.recordings.files import read_contents, stated_time
from windcm.readers.recordings.spectrum import read_spectrum

FOLDER = "data/vibration/formats"
SPELLINGS = {"m/s²": "m/s2", "m/s^2": "m/s2"}
REFUSED = {
    "uff/sample_dataset58_psd.uff": r"holds a spectrum .*function type 9",
    "uff/non_ascii_header.uff": "is a frequency response",
    "uff/geometry_only.uff": "no data set 58",
}


def entries(kind):
    folder = real_data.require(FOLDER)
    listed = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    return [(folder / name, name, listed[name]) for name in listed if name.startswith(kind)]


def read(path, expected):
    if "index" in expected:
        return [read_recording(path, expected["index"])]
    name = "/".join(filter(None, [expected.get("group"), expected["name"]]))
    narrow = min(expected.get("matlab_shape", [1]))
    columns = [f"{name}[{column}]" for column in range(narrow)] if narrow > 1 else [name]
    return [read_recording(path, column) for column in columns]


@pytest.mark.parametrize(
    ("kind", "count"), [("uff", 8), ("tdms", 13), ("lvm", 10), ("wav", 16), ("mat", 11), ("..", 13)]
)
def test_every_waveform_reads_as_its_makers_tools_read_it(kind, count):
    if kind == "tdms":
        pytest.importorskip("nptdms")
    checked = 0
    for path, name, entry in entries(kind):
        if name in REFUSED:
            with pytest.raises(ValueError, match=REFUSED[name]):
                read_recording(path)
            continue
        for expected in entry["channels"]:
            parts = read(path, expected)
            samples = np.concatenate([part.samples for part in parts])
            first, rate, unit = (expected[k] for k in ("first_values", "sample_rate_hz", "unit"))
            assert len(samples) == expected["length"], name
            np.testing.assert_allclose(samples[: len(first)], first, rtol=1e-6, err_msg=name)
            assert parts[0].rate == (rate and pytest.approx(rate, rel=1e-6)), name
            assert parts[0].unit == SPELLINGS.get(unit, unit), name
            checked += 1
        assert stated_time(path) == read_contents(path).time, name
    assert checked == count


def test_a_real_power_density_becomes_the_amplitude_in_each_line():
    found = read_spectrum(real_data.require(FOLDER) / "uff/sample_dataset58_psd.uff")
    np.testing.assert_allclose(found.frequencies[:3], [0, 1, 2])
    np.testing.assert_allclose(found.amplitudes[:3] ** 2, [0, 1.255863e-06, 4.31177e-07])
    assert (found.unit, found.time.isoformat()) == ("g", "2023-04-13T09:57:51+00:00")


def test_cwru_states_its_speed_and_mfpts_rate_is_neither_speed_in_rpm_nor_sample_rate():
    cwru = real_data.require("data/vibration/cwru") / "normal_load0_97.mat"
    assert read_recording(cwru, "X097_DE_time").rpm == 1796
    mfpt = read_recording(real_data.require("data/vibration/mfpt") / "InnerRaceFault_vload_1.mat")
    assert (mfpt.rate, mfpt.rpm) == (48828, None)
