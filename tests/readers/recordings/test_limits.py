"""Small files that claim much, and damaged files of every format."""

import os
import pickle
import random
import struct
import tracemalloc
import zipfile
import zlib
from contextlib import suppress

import h5py
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.lib import format as npy_format
from scipy.io import savemat

from sample_files import SAMPLES, WRITERS
from windcm import read_recording
from windcm.readers import limits
from windcm.readers.recordings.files import read_contents, stated_time
from windcm.readers.recordings.recording import waveform
from windcm.readers.recordings.spectrum import spectrum

MAT_HEADER = b"MATLAB 5.0".ljust(124) + b"\x00\x01IM"
MUTATIONS = int(os.environ.get("WINDCM_MUTATIONS", 40))


def element(kind, body):
    return struct.pack("<II", kind, len(body)) + body + bytes(-len(body) % 8)


def matrix(kind, shape, rest=b""):
    flags, size = struct.pack("<II", kind, 0), struct.pack("<ii", *shape)
    return element(14, element(6, flags) + element(5, size) + element(1, b"x") + rest)


def npy_claim(path):
    with path.open("wb") as file:
        npy_format.write_array_header_1_0(
            file, {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
        )


def npz_bomb(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("x.npy", bytes(4_000_000))


def mat_bomb(path):
    packed = zlib.compress(struct.pack("<II", 14, 2**31) + bytes(10_000))
    path.write_bytes(MAT_HEADER + struct.pack("<II", 15, len(packed)) + packed)


def mat_nest(path):
    cell = b""
    for _ in range(500):
        cell = matrix(1, (1, 1), cell)
    path.write_bytes(MAT_HEADER + cell)


def hdf5(build):
    def write(path):
        with h5py.File(path, "w") as file:
            build(file)

    return write


def patched(name, old, new):
    def write(path):
        WRITERS[name](path)
        assert old in path.read_bytes()
        path.write_bytes(path.read_bytes().replace(old, new, 1))

    return write


def virtual(file):
    layout = h5py.VirtualLayout((10,), "f8")
    layout[:] = h5py.VirtualSource("other.h5", "x", (10,))
    file.create_virtual_dataset("x", layout)


CLAIMS = {
    "npy shape": (npy_claim, "cut short"),
    "npz": (npz_bomb, "unpacks to more than"),
    "mat packed": (mat_bomb, "unpacks to more than"),
    "mat cell": (lambda p: p.write_bytes(MAT_HEADER + matrix(1, (2**30, 2**30))), "damaged"),
    "mat nest": (mat_nest, "nested more than 32"),
    "mat channels": (lambda p: savemat(p, {"x": np.zeros((60, 60))}), "channels, the limit"),
    "hdf5 shape": (hdf5(lambda f: f.create_dataset("x", (10**12,), "f8", chunks=True)), "claims"),
    "hdf5 chunk": (
        hdf5(lambda f: f.create_dataset("x", (9,), "f8", maxshape=(None,), chunks=(10**8,))),
        "claims",
    ),
    "hdf5 nest": (hdf5(lambda f: f.create_group("a/" * 40)), "nested more than 32"),
    "hdf5 loop": (hdf5(lambda f: f.create_group("a").update(b=f)), "holds no waveform"),
    "hdf5 link": (hdf5(lambda f: f.update(x=h5py.ExternalLink("b.h5", "x"))), "another file"),
    "hdf5 storage": (
        hdf5(lambda f: f.create_dataset("x", (9,), "u1", external=[("b.bin", 0, 9)])),
        "another file",
    ),
    "hdf5 virtual": (hdf5(virtual), "another file"),
    "hdf5 heap": (patched("a.h5", struct.pack("<Q", 19) + b"2021", bytes(8) + bytes(4)), "garbled"),
    "wav": (patched("a.wav", b"data" + struct.pack("<I", 2400), b"data\0\0\0\xf0"), "cut short"),
    "uff": (patched("a.uff", b"       300", b"2000000000"), "cut short"),
    "tdms": (
        lambda p: p.write_bytes(b"TDSm" + struct.pack("<IIQQI", 14, 4713, 2**40, 4, 1)),
        "cut short",
    ),
    "parquet": (lambda p: pd.DataFrame({"x": np.zeros(500_000, "i1")}).to_parquet(p), "claims"),
    "text cells": (lambda p: p.write_text("a;1\n" * 30_000), "cells, the limit"),
}


@pytest.mark.parametrize("name", CLAIMS)
def test_a_small_file_that_claims_much_is_refused_before_memory_is_taken(
    tmp_path, monkeypatch, name
):
    write, message = CLAIMS[name]
    write(path := tmp_path / "a.bin")
    monkeypatch.setattr(limits, "ANY_RATIO_BYTES", 1_000_000)
    monkeypatch.setattr(limits, "MAX_CHANNELS", 50)
    monkeypatch.setattr(limits, "MAX_CELL_BY_CELL", 50_000)
    with pytest.raises(ValueError, match=message):
        read_recording(path)
    tracemalloc.start()  # Only now, with the libraries loaded.
    try:
        with pytest.raises(ValueError, match=message):
            read_recording(path)
        assert tracemalloc.get_traced_memory()[1] < 3_000_000
    finally:
        tracemalloc.stop()


class Touch:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_a_pickle_in_an_npz_file_is_passed_over(tmp_path):
    np.savez(tmp_path / "a.npz", x=SAMPLES, about=np.array(Touch(tmp_path / "ran")))
    (tmp_path / "b.npy").write_bytes(pickle.dumps(Touch(tmp_path / "ran")))
    assert len(read_recording(tmp_path / "a.npz").samples) == len(SAMPLES)
    with pytest.raises(ValueError, match="never loaded"):
        read_recording(tmp_path / "a.npz", "about")
    with pytest.raises(ValueError, match=r"not a \.npy file"):
        read_recording(tmp_path / "b.npy")
    assert not (tmp_path / "ran").exists()


def read_all(path):
    """Lets through any error but ValueError."""
    with suppress(ValueError):
        assert stated_time(path) is None or stated_time(path).year
    with suppress(ValueError):
        contents = read_contents(path)
        assert all(0 < rate < np.inf for rate in contents.rates.values())
        for name in list(contents.channels)[:5]:
            with suppress(ValueError):
                assert waveform(contents, name)[0].ndim == 1
            with suppress(ValueError):
                assert (spectrum(contents, name, 1.0).amplitudes >= 0).all()


# HDF5 and Parquet are parsed by their own libraries.
@pytest.mark.parametrize("name", sorted(WRITERS.keys() - {"a.h5", "v73.mat", "a.parquet"}))
def test_a_damaged_file_is_read_or_refused(tmp_path, name):
    WRITERS[name](path := tmp_path / name)
    sound, rng = path.read_bytes(), random.Random(0)
    patches = (b"\0", b"\xff" * 4, b"\x7f", b"\n", b"-", b"9" * 9, b"e999", b"nan", b"\t", b"\x01")
    for _ in range(MUTATIONS):
        data = bytearray(sound)
        for _ in range(rng.randint(1, 3)):
            # Headers stand near the two ends.
            at = (
                rng.choice([1, -1])
                * rng.randrange(min(len(data), rng.choice([200, 900])))
                % len(data)
            )
            patch = rng.choice([*patches, rng.randbytes(2)])
            data[at : at + len(patch)] = patch
        path.write_bytes(data)
        read_all(path)


WORDS = [
    "time",
    "Hz",
    "freq",
    "a [dB]",
    "[g^2/Hz]",
    "fs",
    "rpm",
    "dt",
    "unit",
    "X_Value",
    "Channels",
]
WORDS += ["Delta_X", "2020-01-01T00:00:00", "1e308", "-1e308", "1e-320", "nan", "1700000000"]


@settings(max_examples=4 * MUTATIONS, derandomize=True, deadline=None)
@given(
    st.sampled_from(["", "LabVIEW Measurement\t\n"]),
    st.lists(st.sampled_from([*WORDS, *'0123.,;\t\t\n\n\n -#":=']), max_size=40),
    st.sampled_from(["", "0\t1\n1\t2\n2.5\t0\n", "0,1\n0.1,1e308\n0.2,-1e308\n"]),
)
def test_any_text_is_read_or_refused(tmp_path_factory, start, words, rows):
    path = tmp_path_factory.getbasetemp() / "any.txt"
    path.write_text(start + "".join(words) + rows, encoding="utf-8")
    read_all(path)
