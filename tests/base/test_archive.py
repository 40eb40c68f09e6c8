import io
import json

import numpy as np
import pytest

from windcm._base import archive

ARRAYS = [
    np.arange(3, dtype=np.int8),
    np.asfortranarray(np.arange(6.0).reshape(2, 3)),
    np.arange(24, dtype=np.float16).reshape(2, 3, 4)[:, ::2],
    np.array(2.5, ">f4"),
    np.empty((0, 3)),
    np.array(["häuslich", ""]),
    np.array(["2020-01-31"], "datetime64[us]"),
    np.array([(1, 2.0)], [("count", "i4"), ("level", "f8")]),
    np.arange(100_000.0),
]


@pytest.mark.parametrize("arrays", [ARRAYS, [np.empty(0)]])
def test_arrays_come_back_as_they_were(arrays):
    data = archive.pack("item", 1, {"arrays": arrays})
    for back, array in zip(archive.unpack(data, "item", 1, "")["arrays"], arrays, strict=True):
        np.testing.assert_array_equal(back, array, strict=True)
        assert np.isfortran(back) == np.isfortran(array)
        assert back.flags.writeable
        assert back.flags.aligned


def test_a_flipped_bit_in_an_array_is_noticed():
    values = np.arange(100.0)
    data = bytearray(archive.pack("item", 1, {"values": values}))
    data[data.index(values.tobytes()) + 400] ^= 1
    with pytest.raises(ValueError, match="file: not a saved windcm item, or damaged"):
        archive.unpack(bytes(data), "item", 1, "file")


@pytest.mark.parametrize(
    "claim",
    [
        [0, "<f8", [10**12], "C"],
        [0, "<f8", [10**30], "C"],
        [64, "<f8", [1], "C"],
        [-8, "<f8", [1], "C"],
        [0, "O", [1], "C"],
        [0, "<f8"],
    ],
)
def test_an_array_that_the_file_cannot_hold_is_refused(claim):
    header = json.dumps({"kind": "item", "version": 1, "content": {"values": {"$pooled": claim}}})
    file = io.BytesIO()
    np.savez(file, header=np.frombuffer(header.encode(), np.uint8), pool=np.zeros(64, np.uint8))
    with pytest.raises(ValueError, match="damaged"):
        archive.unpack(file.getvalue(), "item", 1, "file")
