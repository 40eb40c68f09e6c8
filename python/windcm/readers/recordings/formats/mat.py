"""MATLAB files up to version 7. Version 7.3 is HDF5.

Versions 5 to 7 are parsed here and not by SciPy, which allocates whatever a header claims,
follows any nesting, and must unpack every sample to find the time.
"""

import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from io import BytesIO
from typing import BinaryIO

import numpy as np

from windcm.readers.errors import Refusal, damage_reported
from windcm.readers.limits import BRIEF_VALUES, Allowance
from windcm.readers.recordings.contents import Contents, decode_label

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_STORED_AS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8"}
_STORED_AS |= {12: "i8", 13: "u8"}
_CELL, _STRUCT, _CHAR = 1, 2, 4
_NUMERIC = dict(enumerate(("f8", "f4", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"), start=6))
_COMPLEX_FLAG = 0x800
# Enough bytes for a variable's name and first values, even if it is compressed.
_BRIEF_BYTES = 1024


def read_mat4(file: BinaryIO, size: int, brief: bool) -> Contents:
    from scipy.io.matlab import loadmat, matfile_version

    contents = Contents()
    # Reading from memory cannot allocate more than the file's size, whatever a header claims.
    stream = BytesIO(file.read())
    with damage_reported("MATLAB"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if matfile_version(stream)[0] != 0:
            raise ValueError("its header is unknown")
        for name, value in loadmat(stream).items():
            if isinstance(value, np.ndarray):
                contents.add_array(name, value)
    return contents


def read_mat5(file: BinaryIO, size: int, brief: bool) -> Contents:
    order = "<" if file.read(_HEADER_BYTES).endswith(b"IM") else ">"
    walk = _Walk(Contents(), Allowance(size), order)
    with damage_reported("MATLAB"):
        while len(tag := file.read(8)) == 8:
            kind, length = struct.unpack(order + "II", tag)
            start = file.tell()
            if start + length > size:
                raise Refusal("is cut short; copy or save it again")
            if kind not in (_MATRIX, _COMPRESSED):
                raise ValueError(f"a variable is of type {kind}")
            if not (brief and length > _BRIEF_BYTES and walk.add_start(file, kind)):
                file.seek(start)
                body = file.read(length)
                walk.add(None, memoryview(walk.unpacked(body) if kind == _COMPRESSED else body))
            file.seek(start + length)
    return walk.contents


@dataclass
class _Walk:
    contents: Contents
    allowance: Allowance
    order: str

    def unpacked(self, packed: bytes) -> bytes:
        stream = zlib.decompressobj()
        _, length = struct.unpack(self.order + "II", stream.decompress(packed, 8))
        self.allowance.take_bytes(length)
        # Ask for a few more bytes, so that zlib reaches the checksum and verifies it.
        body = stream.decompress(stream.unconsumed_tail, length + 8)
        if len(body) < length:
            raise ValueError("a variable ends early")
        return body

    def add_start(self, file: BinaryIO, kind: int) -> bool:
        """Add the first values of a long array of numbers. False for any other variable."""
        head = file.read(_BRIEF_BYTES)
        if kind == _COMPRESSED:
            head = zlib.decompressobj().decompress(head, _BRIEF_BYTES)[8:]
        if len(head) < _BRIEF_BYTES // 2:
            return False
        parts = self._elements(memoryview(head))
        if self._numbers(*next(parts))[0] & 0xFF not in _NUMERIC:
            return False
        _, (_, name), (stored_as, values) = next(parts), next(parts), next(parts)
        first = self._numbers(stored_as, values[: 8 * BRIEF_VALUES])
        self.contents.add_array(decode_label(bytes(name)), first)
        return True

    def add(self, name: str | None, body: memoryview, depth: int = 0) -> None:
        self.allowance.take_items(1, depth)
        if not body:
            return
        parts = self._elements(body)
        flags = int(self._numbers(*next(parts))[0])
        kind = flags & 0xFF
        if kind not in _NUMERIC and kind not in (_CELL, _STRUCT, _CHAR):
            return  # Objects, functions and sparse matrices.
        shape = self._numbers(*next(parts))[:64].tolist()
        own_name = decode_label(bytes(next(parts)[1]))
        name, count = name or own_name, math.prod(shape)
        if not name:
            return  # MATLAB's own store for objects.
        if kind in _NUMERIC:
            self._add_numbers(name, parts, shape, flags)
        elif kind == _CHAR:
            if 0 < count == max(shape):
                self.contents.values[name] = self._text(*next(parts))
        else:
            fields = [""] if kind == _CELL else self._field_names(parts)
            for index in range(count if fields else 0):
                item = name if count == 1 else f"{name}[{index}]"
                for field in fields:
                    self.add(item + field, next(parts)[1], depth + 1)

    def _add_numbers(
        self, name: str, parts: Iterator[tuple[int, memoryview]], shape: list[int], flags: int
    ) -> None:
        # MATLAB saves whole numbers in the smallest type that holds them.
        values, dtype = self._numbers(*next(parts)), np.dtype(_NUMERIC[flags & 0xFF])
        with np.errstate(all="ignore"):
            if flags & _COMPLEX_FLAG:
                values = values + 1j * self._numbers(*next(parts))
            elif values.dtype != dtype:
                self.allowance.take_bytes(values.size * dtype.itemsize - values.nbytes)
                values = values.astype(dtype)
        self.contents.add_array(name, values.reshape(shape, order="F"))

    def _field_names(self, parts: Iterator[tuple[int, memoryview]]) -> list[str]:
        width, names = int(self._numbers(*next(parts))[0]), bytes(next(parts)[1])
        starts = range(0, len(names), max(width, 1))
        self.allowance.take_items(len(starts))
        return [
            "." + decode_label(names[at : at + width].partition(b"\0")[0][:255]) for at in starts
        ]

    def _elements(self, body: memoryview) -> Iterator[tuple[int, memoryview]]:
        at = 0
        while True:
            kind, length = struct.unpack_from(self.order + "II", body, at)
            if kind >> 16:  # A small element: up to four bytes of data lie inside the tag.
                yield kind & 0xFFFF, body[at + 4 : at + 4 + min(kind >> 16, 4)]
                at += 8
            else:
                yield kind, body[at + 8 : at + 8 + length]
                at += 8 + length + -length % 8

    def _numbers(self, stored_as: int, data: memoryview) -> np.ndarray:
        if stored_as not in _STORED_AS:
            raise ValueError(f"numbers are of type {stored_as}")
        return np.frombuffer(data, self.order + _STORED_AS[stored_as])

    def _text(self, stored_as: int, data: memoryview) -> str:
        bits = {4: 16, 17: 16, 18: 32}.get(stored_as)
        if bits is None:
            return decode_label(bytes(data))
        ending = "le" if self.order == "<" else "be"
        return bytes(data).decode(f"utf-{bits}-{ending}", "replace").strip("\0 ")
