"""One waveform in every format, written by each format's usual library."""

import h5py
import numpy as np
import pandas as pd
import pytest
import pyuff
from scipy.io import savemat, wavfile

SAMPLES = np.random.default_rng(0).standard_normal(300).round(3)
START = "2021-03-04T05:06:07"
SETTINGS = {"fs": 2000.0, "unit": "m/s^2", "rpm": 1500.0, "start_time": START}


def write_uff(path, *functions):
    defaults = {"type": 58, "func_type": 1, "id1": "acc", "id2": "1500 rpm", "binary": 0}
    defaults |= {"id3": "04-Mar-21 05:06:07", "rsp_node": 1, "rsp_dir": 1, "ref_node": 0}
    defaults |= {"ref_dir": 0, "abscissa_spacing": 1, "abscissa_spec_data_type": 17}
    defaults |= {"ordinate_spec_data_type": 12, "orddenom_spec_data_type": 0}
    defaults |= {"ordinate_axis_units_lab": "m/s^2", "data": SAMPLES, "x": np.arange(300) / 2000}
    sets = [defaults | function for function in functions or [{}]]
    pyuff.UFF(str(path)).write_sets(sets, mode="add")


def write_tdms(path):
    nptdms = pytest.importorskip("nptdms")
    about = {
        "wf_increment": 1 / 2000,
        "unit_string": "m/s^2",
        "wf_start_time": np.datetime64(START, "us"),
    }
    with nptdms.TdmsWriter(path) as writer:
        root = nptdms.RootObject({"RPM": 1500.0})
        writer.write_segment([root, nptdms.ChannelObject("run", "acc", SAMPLES[:100], about)])
        writer.write_segment([nptdms.ChannelObject("run", "acc", SAMPLES[100:])])


def write_hdf5(path):
    with h5py.File(path, "w") as file:
        file.attrs.update({"rpm": 1500, "start_time": START})
        dataset = file.create_dataset("run/acc", data=SAMPLES, compression="gzip")
        dataset.attrs.update({"rate": 2000, "units": np.bytes_("m/s^2")})


def write_mat73(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        for key, value in (SETTINGS | {"acc": SAMPLES}).items():
            text = isinstance(value, str)
            data = np.array([ord(letter) for letter in value], "u2") if text else value
            dataset = file.create_dataset(f"run/{key}", data=np.reshape(data, (-1, 1)))
            dataset.attrs["MATLAB_class"] = np.bytes_("char" if text else "double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def write_parquet(path):
    stamps = pd.Timestamp(START, tz="UTC") + pd.to_timedelta(np.arange(300) * 500, unit="us")
    table = pd.DataFrame({"at": stamps.tz_convert("Asia/Tokyo"), "acc": SAMPLES})
    table.attrs = {"unit": "m/s^2", "rpm": 1500}
    table.to_parquet(path)


def write_text(path):
    header = "Date: 04.03.2021\nTime: 05:06:07\nSample rate: 2 kHz\nSpeed: 1500 rpm\nacc [m/s²]\n"
    path.write_text(header + "".join(f"{x}\n" for x in SAMPLES), encoding="utf-8")


def write_lvm(path, second_start="05:06:07.075"):
    lines = ["LabVIEW Measurement\t", "Separator\tTab", "***End_of_Header***\t"]
    for start, part in (("05:06:07", SAMPLES[:150]), (second_start, SAMPLES[150:])):
        lines += ["\t", "Channels\t1\t", "Date\t2021/03/04\t", f"Time\t{start}\t"]
        lines += ["Y_Unit_Label\tm/s^2\t", "X_Dimension\tTime\t", "Delta_X\t0.000500\t"]
        lines += ["***End_of_Header***\t", "X_Value\tacc\tComment", *(f"\t{x}" for x in part)]
    path.write_text("\n".join(lines) + "\n")


WRITERS = {
    "a.uff": write_uff,
    "binary.uff": lambda path: write_uff(path, {"binary": 1}),
    "a.tdms": write_tdms,
    "a.h5": write_hdf5,
    "v4.mat": lambda path: savemat(path, SETTINGS | {"acc": SAMPLES}, format="4"),
    "v5.mat": lambda path: savemat(path, {"acc": SAMPLES, "about": SETTINGS}),
    "v7.mat": lambda path: savemat(path, {"run": SETTINGS | {"acc": SAMPLES}}, do_compression=True),
    "v73.mat": write_mat73,
    "a.npz": lambda path: np.savez_compressed(path, acc=SAMPLES, **SETTINGS),
    "a.parquet": write_parquet,
    "a.txt": write_text,
    "a.lvm": write_lvm,
    "a.wav": lambda path: wavfile.write(path, 2000, SAMPLES),
    "a.npy": lambda path: np.save(path, SAMPLES),
}
