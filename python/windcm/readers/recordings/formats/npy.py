"""NumPy's .npy and .npz files. Object arrays are pickles, and are never loaded."""

import math
import warnings
import zipfile
from functools import lru_cache
from io import BytesIO
from typing import IO, BinaryIO

import numpy as np
from numpy.lib import format as npy_format

from windcm.readers.errors import Refusal, damage_reported
from windcm.readers.limits import BRIEF_VALUES, Allowance
from windcm.readers.recordings.contents import Contents

_LONGEST_HEADER = 10_000  # NumPy's own limit.


def read_npy_file(file: BinaryIO, size: int, brief: bool) -> Contents:
    contents = Contents()
    _add(contents, "", file, size, brief)
    return contents


def read_npz(file: BinaryIO, size: int, brief: bool) -> Contents:
    contents, allowance = Contents(), Allowance(size)
    with damage_reported(".npz"), zipfile.ZipFile(file) as archive:
        members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
        if not members:
            raise Refusal("is a zip archive or a workbook; unpack it, or save the samples as CSV")
        allowance.take_items(len(members))
        allowance.take_bytes(sum(member.file_size for member in members))
        for member in members:
            # zipfile puts no bound on what the other methods unpack to.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise Refusal("is not packed as NumPy packs; save it with numpy.savez")
            with archive.open(member) as stream:
                _add(contents, member.filename[:-4], stream, member.file_size, brief)
    return contents


@lru_cache(maxsize=64)
def _header(length: bytes, text: bytes) -> tuple[tuple[int, ...], bool, np.dtype]:
    """Parse a header. This takes longer than reading the samples, so equal ones are cached."""
    old = len(length) == 2
    read = npy_format.read_array_header_1_0 if old else npy_format.read_array_header_2_0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About headers that Python 2 wrote.
        return read(BytesIO(length + text))


def _add(contents: Contents, name: str, stream: IO[bytes], size: int, brief: bool) -> None:
    with damage_reported(".npy"):
        length = stream.read(2 if npy_format.read_magic(stream) == (1, 0) else 4)
        text = stream.read(min(int.from_bytes(length, "little"), _LONGEST_HEADER))
        shape, by_column, dtype = _header(length, text)
    if dtype.hasobject:
        contents.refused[name] = "holds Python objects, which are never loaded; save plain numbers"
        return
    count = math.prod(shape)
    if min(shape, default=0) < 0 or count * dtype.itemsize > size - stream.tell():
        raise Refusal(f"is cut short: too few bytes for its shape {shape}")
    if brief and count > BRIEF_VALUES:
        count, shape = BRIEF_VALUES, (BRIEF_VALUES,)
    with damage_reported(".npy"):
        array = np.frombuffer(stream.read(count * dtype.itemsize), dtype, count)
        contents.add_array(name, array.reshape(shape, order="F" if by_column else "C"))
