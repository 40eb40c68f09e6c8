"""The stored form of models and states: JSON and plain arrays in a zip, with a kind and a version.

Nothing is pickled, so loading runs no code.
"""

import io
import json
import os
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

_ARRAY = "$array"


def pack(kind: str, version: int, content: dict[str, Any]) -> bytes:
    """Serialize nested dicts and lists of numbers, text, None and arrays."""
    arrays: dict[str, Any] = {}

    def set_aside(value: object) -> object:
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, np.ndarray) or value.dtype.hasobject:
            raise TypeError(f"cannot store a {type(value).__name__} in a {kind}")
        key = f"a{len(arrays)}"
        arrays[key] = value
        return {_ARRAY: key}

    header = json.dumps({"kind": kind, "version": version, "content": content}, default=set_aside)
    buffer = io.BytesIO()
    np.savez(buffer, header=np.frombuffer(header.encode(), np.uint8), **arrays)
    return buffer.getvalue()


def unpack(data: bytes, kind: str, version: int, source: str) -> dict[str, Any]:
    """The content given to `pack`; tuples come back as lists. Errors name `source`."""
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            header = json.loads(
                arrays["header"].tobytes(),
                object_hook=lambda node: arrays[node[_ARRAY]] if _ARRAY in node else node,
            )
        found_kind, found_version = header["kind"], int(header["version"])
        content = dict(header["content"])
    except (
        ValueError,
        KeyError,
        TypeError,
        EOFError,
        OSError,
        MemoryError,
        RuntimeError,
        zipfile.BadZipFile,
        zlib.error,
    ) as error:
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
    except (ValueError, KeyError, TypeError, EOFError, OSError, zipfile.BadZipFile, zlib.error):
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
