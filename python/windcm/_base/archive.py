"""The stored form of models and states: JSON and plain arrays in a zip, with a kind and a version.

Nothing is pickled, so loading runs no code. The zip is a NumPy `.npz`. Each of its members takes
long to open, so small arrays lie end to end in one, `pool`.
"""

import io
import json
import math
import os
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

_ARRAY, _POOLED = "$array", "$pooled"
# In bytes: the largest array in the pool, and the multiple at which each starts there.
_LARGEST_POOLED, _ALIGNMENT = 2**16, 16
_DAMAGE = (
    ValueError,
    KeyError,
    TypeError,
    OverflowError,
    EOFError,
    OSError,
    MemoryError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
)


def pack(kind: str, version: int, content: dict[str, Any]) -> bytes:
    """Serialize nested dicts and lists of numbers, text, None and arrays."""
    arrays: dict[str, Any] = {}
    pool = bytearray()

    def set_aside(value: object) -> object:
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, np.ndarray) or value.dtype.hasobject:
            raise TypeError(f"cannot store a {type(value).__name__} in a {kind}")
        if value.nbytes <= _LARGEST_POOLED and value.dtype.kind != "V":
            pool.extend(bytes(-len(pool) % _ALIGNMENT))
            start, order = len(pool), "F" if np.isfortran(value) else "C"
            pool.extend(value.tobytes("A"))
            return {_POOLED: [start, value.dtype.str, value.shape, order]}
        key = f"a{len(arrays)}"
        arrays[key] = value
        return {_ARRAY: key}

    whole = {"kind": kind, "version": version, "content": content}
    header = json.dumps(whole, default=set_aside, separators=(",", ":"))
    if pool:
        arrays["pool"] = np.frombuffer(pool, np.uint8)
    buffer = io.BytesIO()
    np.savez(buffer, header=np.frombuffer(header.encode(), np.uint8), **arrays)
    return buffer.getvalue()


def unpack(data: bytes, kind: str, version: int, source: str) -> dict[str, Any]:
    """The content given to `pack`; tuples come back as lists. Errors name `source`."""
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            pool = arrays["pool"] if "pool" in arrays.files else bytearray()

            def put_back(node: dict[str, Any]) -> object:
                if _POOLED in node:
                    start, dtype, shape, order = node[_POOLED]
                    # A view, so that no claim in the header can cost memory.
                    values = np.frombuffer(pool, dtype, math.prod(map(int, shape)), start)
                    return values.reshape(shape, order=order)
                return arrays[node[_ARRAY]] if _ARRAY in node else node

            header = json.loads(arrays["header"].tobytes(), object_hook=put_back)
        found_kind, found_version = header["kind"], int(header["version"])
        content = dict(header["content"])
    except _DAMAGE as error:
        raise ValueError(f"{source}: not a saved windcm {kind}, or damaged") from error
    if found_kind != kind:
        raise ValueError(f"{source}: holds a {found_kind}, not a {kind}")
    if found_version > version:
        raise ValueError(
            f"{source}: {kind} format {found_version} is newer than this windcm reads "
            f"({version}); upgrade windcm"
        )
    return content


def kind_of(data: bytes) -> str:
    """The kind given to `pack`; empty if `data` is not its work."""
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            return str(json.loads(arrays["header"].tobytes())["kind"])
    except _DAMAGE:
        return ""


def write_whole(path: str | os.PathLike[str], data: bytes) -> None:
    """Replace a file in one step, so that a failed write leaves the old one as it was."""
    target = Path(path)
    partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        partial.write_bytes(data)
        partial.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(target)) from None
    finally:
        partial.unlink(missing_ok=True)


def save(path: str | os.PathLike[str], kind: str, version: int, content: dict[str, Any]) -> None:
    write_whole(path, pack(kind, version, content))


def load(path: str | os.PathLike[str], kind: str, version: int) -> dict[str, Any]:
    return unpack(Path(path).read_bytes(), kind, version, str(path))
