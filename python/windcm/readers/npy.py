"""NumPy's .npy files."""

import io
import math

import numpy as np
from numpy.lib import format as npy_format

from windcm.readers.contents import Contents


def read_npy(data: bytes) -> Contents:
    stream = io.BytesIO(data)
    try:
        old = npy_format.read_magic(stream) == (1, 0)
        read = npy_format.read_array_header_1_0 if old else npy_format.read_array_header_2_0
        shape, by_column, dtype = read(stream)
    except Exception as error:  # The header's parser lets several kinds through.
        raise ValueError("not a .npy file, or its header is damaged") from error
    if dtype.hasobject:
        raise ValueError("holds Python objects, which are never loaded; save plain numbers")
    size = math.prod(shape)
    if min(shape, default=0) < 0 or size * dtype.itemsize > len(data) - stream.tell():
        raise ValueError(f"is cut short: too few bytes for its shape {shape}")
    array = np.frombuffer(data, dtype, size, stream.tell())
    array = array.reshape(shape, order="F" if by_column else "C")
    contents = Contents()
    for name in dtype.names or [""]:
        part = array[name] if name else array
        if part.dtype.kind not in "fiu":
            raise ValueError(f"holds {part.dtype} values; a waveform needs real numbers")
        if part.squeeze().ndim > 2:
            raise ValueError(f"has shape {part.shape}; expected samples, or samples by channels")
        contents.add_array(name, part)
    return contents
