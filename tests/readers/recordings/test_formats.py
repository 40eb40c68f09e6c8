import struct
import sys
from datetime import UTC, datetime
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy.io import loadmat, savemat, wavfile

from sample_files import SAMPLES, START, WRITERS, write_lvm, write_uff
from windcm import read_recording
from windcm.readers.recordings.files import read_contents, stated_time
from windcm.readers.units import normal_unit, unit_factor

WHEN = datetime.fromisoformat(START).replace(tzinfo=UTC)


@pytest.mark.parametrize("name", [name for name in WRITERS if name not in ("a.wav", "a.npy")])
def test_each_format_gives_its_rate_unit_speed_and_time(tmp_path, name):
    WRITERS[name](path := tmp_path / name)
    recording = read_recording(path)
    np.testing.assert_allclose(recording.samples, SAMPLES, rtol=1e-6)
    assert (recording.rate, recording.unit, recording.time) == (2000, "m/s2", WHEN)
    assert recording.rpm == read_contents(path).rpm == (None if name == "a.lvm" else 1500)
    assert stated_time(path).replace(tzinfo=UTC) == WHEN
    np.testing.assert_allclose(read_recording(path, unit="g").samples, SAMPLES / 9.80665, rtol=1e-6)


@pytest.mark.parametrize("name", [name for name in WRITERS if name != "v4.mat"])
def test_a_file_is_known_by_its_bytes_and_refused_if_cut_short(tmp_path, name):
    WRITERS[name](tmp_path / name)
    path = (tmp_path / name).rename(tmp_path / "a.dat")
    np.testing.assert_allclose(read_recording(path).samples, SAMPLES, rtol=1e-6)
    if name not in ("a.txt", "a.lvm"):  # Text states no length that can be trusted.
        path.write_bytes(path.read_bytes()[:-200])
        with pytest.raises(ValueError, match=r"a\.dat: .*(cut short|damaged)"):
            read_recording(path)


@pytest.mark.parametrize("name", ["a.wav", "a.npy", "v5.mat"])
def test_bytes_already_read_are_not_read_again(tmp_path, name):
    WRITERS[name](tmp_path / name)
    contents = read_contents(tmp_path / "gone" / name, (tmp_path / name).read_bytes())
    np.testing.assert_array_equal(contents.channels[contents.channel_name(None)], SAMPLES)


@pytest.mark.parametrize("compressed", [False, True])
def test_the_time_in_a_mat_file_is_found_without_reading_the_samples(tmp_path, compressed):
    path, samples = tmp_path / "a.mat", np.random.default_rng(0).standard_normal(20_000)
    savemat(path, {"acc": samples, "time": START}, do_compression=compressed)
    data = bytearray(path.read_bytes())
    data[5000:100_000] = bytes(95_000)
    path.write_bytes(data)
    assert stated_time(path) == datetime.fromisoformat(START)


def test_mat_files_read_as_scipy_reads_them():
    folder = Path(scipy.io.__file__).parent / "matlab/tests/data"
    kinds = ("double", "matrix", "minus", "complex", "onechar", "string", "multi", "struct")
    paths = [path for kind in kinds for path in folder.glob(f"test{kind}_[4-7]*.mat")]
    if not paths:
        pytest.skip("this SciPy comes without its test files")
    for path in paths:
        contents, variables = read_contents(path), loadmat(path, simplify_cells=True)
        expected = {}
        for name, value in variables.items():
            fields = value if isinstance(value, dict) else {"": value}
            expected |= {f"{name}.{key}".rstrip("."): field for key, field in fields.items()}
        for name, value in expected.items():
            if name.startswith("__"):
                continue
            if np.ndim(value) == 0:
                assert contents.values[name] == value
            else:
                rows = [v for key, v in contents.channels.items() if key.split("[")[0] == name]
                np.testing.assert_array_equal(np.squeeze(rows), value)


def test_channels_keep_their_own_rates_units_and_speeds(tmp_path):
    runs = [{"x": SAMPLES, "fs": 100.0 * n, "unit": u, "rpm": n} for n, u in ((1, "G"), (2, "V"))]
    savemat(tmp_path / "a.mat", {"run": runs})
    write_uff(tmp_path / "a.uff", {}, {"x": np.arange(300) / 500, "id2": "RPM = 900"})
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["a/x"], file["b/x"], file["b/tacho"] = SAMPLES, SAMPLES, SAMPLES[:50]
        file["a/x"].attrs.update({"fs": 100, "unit": "g"})
        file["b"].attrs["dt"] = 0.004
    for name, channel, expected in [
        ("a.mat", "run[0].x", (100, "g", 1)),
        ("a.mat", "run[1].x", (200, "V", 2)),
        ("a.uff", 0, (2000, "m/s2", 1500)),
        ("a.uff", "acc[1]", (500, "m/s2", 900)),
        ("a.h5", "/a/x", (100, "g", None)),
        ("a.h5", "tacho", (250, None, None)),
    ]:
        recording = read_recording(tmp_path / name, channel)
        assert (recording.rate, recording.unit, recording.rpm) == expected
    with pytest.raises(ValueError, match=r"several channels named 'x'; choose one of 'a/x', 'b/x'"):
        read_recording(tmp_path / "a.h5", "x")


def test_one_channels_rate_is_not_lent_to_another(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["fast"], file["other"] = SAMPLES, SAMPLES[:50]
        file["fast"].attrs["fs"] = 100
    assert read_recording(tmp_path / "a.h5", "other").rate is None


@pytest.mark.parametrize(
    ("values", "rpm"),
    [
        ({"speed": 25.0}, None),
        ({"rate": 25.0}, None),
        ({"rated_rpm": 1800.0}, None),
        ({"rotor_rpm": 15.0, "generator_rpm": 1500.0}, None),
        ({"X097RPM": 1796}, 1796),
        ({"speed_rpm": np.array([1490.0, 1510.0])}, 1500),
    ],
)
def test_a_speed_counts_only_if_it_is_clearly_the_one_in_rpm(tmp_path, values, rpm):
    savemat(tmp_path / "a.mat", {"acc": SAMPLES} | values)
    recording = read_recording(tmp_path / "a.mat", "acc")
    assert (recording.rpm, recording.rate) == (rpm, None)


@pytest.mark.parametrize(
    "stamp", [1614834367, 1614834367000, 738219 + 18367 / 86400, np.datetime64(START)]
)
def test_times_as_numbers(tmp_path, stamp):
    np.savez(tmp_path / "a.npz", acc=SAMPLES, timestamp=stamp)
    assert read_recording(tmp_path / "a.npz").time == WHEN


def test_parquet_with_one_row_of_lists_or_with_repeated_settings(tmp_path):
    one_row = {"acc": [SAMPLES], "fs": [2000], "time": [pd.Timestamp(WHEN)], "unit": ["g"]}
    repeated = {"acc": SAMPLES, "sample_rate": 2000, "time": START, "unit": "g"}
    for columns in (one_row, repeated):
        pd.DataFrame(columns).to_parquet(tmp_path / "a.parquet")
        recording = read_recording(tmp_path / "a.parquet")
        np.testing.assert_array_equal(recording.samples, SAMPLES)
        assert (recording.rate, recording.unit, recording.time) == (2000, "g", WHEN)


def test_integer_wav_is_scaled_to_full_scale_and_broadcast_wav_gives_its_time(tmp_path):
    path = tmp_path / "a.wav"
    wavfile.write(path, 8000, np.array([[-32768, 0], [16384, 1], [0, 5]], "i2"))
    chunk = (
        b"bext" + struct.pack("<I", 602) + (bytes(320) + b"2021:03:0405-06-07").ljust(602, b"\0")
    )
    body = b"WAVE" + chunk + path.read_bytes()[12:]
    path.write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)
    recording = read_recording(path, 0)
    assert (recording.samples.tolist(), recording.rate) == ([-1, 0.5, 0], 8000)
    assert recording.time == stated_time(path).replace(tzinfo=UTC) == WHEN


def test_labview_segments_with_a_gap_between_them_are_not_joined(tmp_path):
    write_lvm(tmp_path / "a.lvm", second_start="05:16:07")
    later = read_recording(tmp_path / "a.lvm", "acc[1]")
    np.testing.assert_array_equal(later.samples, SAMPLES[150:])
    assert later.time == WHEN.replace(minute=16)


def test_a_given_rate_settles_labviews_rounded_step(tmp_path):
    write_lvm(path := tmp_path / "a.lvm")
    path.write_text(path.read_text().replace("0.000500", "0.000020"))
    assert read_recording(path, 0).rate == 50_000
    assert read_recording(path, 0, rate=51_200).rate == 51_200


@pytest.mark.parametrize("encoding", ["ascii", "utf-16"])
def test_uff_as_an_editor_saves_it_keeps_its_last_function(tmp_path, encoding):
    write_uff(path := tmp_path / "a.uff", {}, {"id1": "last"})
    path.write_text(path.read_text().rstrip() + " " * 74, encoding=encoding)
    np.testing.assert_allclose(read_recording(path, "last").samples, SAMPLES)
    assert stated_time(path).replace(tzinfo=UTC) == WHEN


def test_tdms_without_its_extra_says_what_to_install(tmp_path, monkeypatch):
    (tmp_path / "a.tdms").write_bytes(b"TDSm" + bytes(40))
    monkeypatch.setitem(sys.modules, "nptdms", None)
    with pytest.raises(ValueError, match=r"a\.tdms: .*pip install \"windcm\[tdms\]\""):
        read_recording(tmp_path / "a.tdms")


@pytest.mark.parametrize(
    ("normal", "spellings"),
    [
        ("g", ["G", "[g]", "g's", "g pk", "g (RMS)"]),
        ("m/s2", ["m/s²", "m/s^2", "m/s/s", "m/sec**2", "m·s⁻²", "m s-2", "M/S2"]),
        ("mm/s2", ["mm/s²", "mm/sec^2"]),
        ("mm/s", ["mm/sec", "mm/s rms", "mm s^-1"]),
        ("ms", ["ms"]),
        ("Pa", [" Pa "]),
        (None, ["NONE", "", "-"]),
    ],
)
def test_spellings_of_units(normal, spellings):
    assert {normal_unit(spelling) for spelling in spellings} == {normal}


def test_only_like_quantities_convert(tmp_path):
    assert unit_factor("g", "mm/s²") == pytest.approx(9806.65)
    with pytest.raises(ValueError, match="'mm/s' cannot be converted to 'g'"):
        unit_factor("mm/s", "g")
    np.save(tmp_path / "a.npy", SAMPLES)
    with pytest.raises(ValueError, match="states no unit"):
        read_recording(tmp_path / "a.npy", unit="g")
