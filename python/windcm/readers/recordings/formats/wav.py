"""WAV files. Whole numbers are scaled so that full scale is 1."""

import re
import struct
import warnings
from io import BytesIO
from typing import BinaryIO

import numpy as np

from windcm.readers.errors import Refusal, damage_reported
from windcm.readers.limits import Allowance
from windcm.readers.recordings.contents import Contents, decode_label

# As a chunk's size, this means "see the ds64 chunk" in RF64, and otherwise "up to the file's end".
_UNSTATED = 0xFFFFFFFF
_BEXT_TIME = slice(320, 338)


def read_wav(file: BinaryIO, size: int, brief: bool) -> Contents:
    contents = Contents(rates_are_own=True)
    with damage_reported("WAV"):
        _read_chunks(contents, file, size)
    if brief:
        return contents
    from scipy.io import wavfile

    file.seek(0)
    with damage_reported("WAV"), warnings.catch_warnings():
        warnings.simplefilter("ignore", wavfile.WavFileWarning)  # About chunks it does not know.
        rate, samples = wavfile.read(BytesIO(file.read()))
        if rate <= 0:
            raise ValueError("its sample rate is 0")
    if samples.dtype.kind != "f":
        full_scale = 2.0 ** (8 * samples.itemsize - 1)
        offset = full_scale if samples.dtype.kind == "u" else 0.0
        samples = samples.astype(np.float32 if samples.itemsize <= 2 else np.float64)
        samples = (samples - offset) / full_scale
    for index, channel in enumerate(np.atleast_2d(samples.T)):
        contents.channels[str(index)] = channel
        contents.rates[str(index)] = float(rate)
    return contents


def _read_chunks(contents: Contents, file: BinaryIO, size: int) -> None:
    """Check the chunk lengths and read the recording's time. SciPy does neither."""
    order = ">" if file.read(12).startswith(b"RIFX") else "<"
    allowance, long_length, has_samples = Allowance(size), None, False
    while len(tag := file.read(8)) == 8:
        allowance.take_items()
        kind, length = struct.unpack(order + "4sI", tag)
        start = file.tell()
        if kind == b"data":
            has_samples = True
            if length == _UNSTATED:
                length = size - start if long_length is None else long_length
        if start + length > size:
            if has_samples and kind != b"data":
                return  # Padding or a tag after the end.
            raise Refusal(f"is cut short: it claims {start + length:,} bytes and has {size:,}")
        if kind == b"ds64":
            long_length = struct.unpack("<QQ", file.read(16))[1]
        elif kind == b"bext" and length >= _BEXT_TIME.stop:
            stamp = decode_label(file.read(_BEXT_TIME.stop)[_BEXT_TIME])
            contents.values["time"] = re.sub(r"\D", "", stamp)
        elif kind == b"LIST":
            created = re.search(rb"ICRD.{4}([ -~]+)", file.read(min(length, 4096)), re.S)
            if created:
                contents.values["date"] = decode_label(created[1])
        file.seek(start + length + length % 2)
    if not has_samples:
        raise Refusal("is cut short: it has no samples")
