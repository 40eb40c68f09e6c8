"""Any file that holds a table, told by its content and not by its name."""

import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windcm._base.names import listed
from windcm.readers.decoding import decode
from windcm.readers.tables.delimited import read_delimited
from windcm.readers.tables.limits import (
    MAX_BYTES,
    MAX_MEMBERS,
    check_shape,
    check_unpacked,
    most_unpacked,
)
from windcm.readers.tables.table import Table, unique_names

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_GZIP = b"\x1f\x8b"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_TABLE_SUFFIXES = {".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".parquet"}


@dataclass(frozen=True)
class FileSettings:
    encoding: str | None = None
    sheet: str | int | None = None
    decimal: str | None = None
    typed_by_hand: bool = False


def read_table(path: str | os.PathLike[str], settings: FileSettings) -> Table:
    file = Path(path)
    if file.exists() and not file.is_file():
        raise ValueError("is not a file")
    if file.stat().st_size > MAX_BYTES:
        raise ValueError(f"is over the limit of {MAX_BYTES:,} bytes; export shorter periods")
    data = file.read_bytes()
    return _from_bytes(data, settings, len(data), unpacked=False)


def _from_bytes(data: bytes, settings: FileSettings, size: int, *, unpacked: bool) -> Table:
    if data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\0" in data[:200]):
        return _read_parquet(data)
    if data.startswith((*_ZIP, _GZIP)):
        with _archive_damage_reported():
            is_workbook = data.startswith(_ZIP) and _is_workbook(data, size)
            if not is_workbook:
                if unpacked:
                    raise ValueError("holds an archive inside an archive; unpack it")
                data, settings = _unpack(data, settings)
        if not is_workbook:
            return _from_bytes(data, settings, size, unpacked=True)
    elif not data.startswith(_OLD_EXCEL):
        text = decode(data, settings.encoding)
        if text[:100].lstrip()[:9].lower().startswith(("<?xml", "<html", "<!doctype", "<table")):
            raise ValueError("is HTML or XML, not a table; save it as .xlsx or CSV")
        return read_delimited(text, typed_by_hand=settings.typed_by_hand)
    from windcm.readers.tables.workbook import read_workbook

    return read_workbook(data, settings.sheet, settings.decimal)


@contextmanager
def _archive_damage_reported() -> Iterator[None]:
    try:
        yield
    # zipfile raises RuntimeError for a password and for an unknown kind of packing.
    except (
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
        EOFError,
        OSError,
        OverflowError,
        RuntimeError,
    ) as error:
        raise ValueError(f"cannot be unpacked ({error}); unpack it, or copy it again") from None


def _is_workbook(data: bytes, size: int) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = {name.lower() for name in archive.namelist()}
        if len(names) > MAX_MEMBERS:
            raise ValueError(f"holds more than {MAX_MEMBERS:,} files; unpack it")
        if "xl/workbook.bin" in names or {"mimetype", "content.xml"} <= names:
            raise ValueError("is a kind of workbook that is not read; save it as .xlsx or CSV")
        if "xl/workbook.xml" not in names:
            return False
        from windcm.readers.tables.workbook import check_extent

        check_extent(archive, size)
        return True


def _unpack(data: bytes, settings: FileSettings) -> tuple[bytes, FileSettings]:
    """The table's file, and the settings that are left for it."""
    if data.startswith(_GZIP):
        with gzip.open(io.BytesIO(data)) as stream:
            content = stream.read(most_unpacked(len(data)) + 1)
        check_unpacked(len(content), len(data))
        return content, settings
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        files = [
            name
            for name in archive.namelist()
            if not name.endswith("/") and not PurePosixPath(name).name.startswith((".", "~$"))
        ]
        tables = [name for name in files if PurePosixPath(name).suffix.lower() in _TABLE_SUFFIXES]
        chosen = tables or files
        if isinstance(settings.sheet, str) and (named := _matching(files, settings.sheet)):
            chosen, settings = named, replace(settings, sheet=None)
        elif isinstance(settings.sheet, str) and not any(".xls" in name.lower() for name in files):
            raise ValueError(f'holds no {settings.sheet!r}; set "sheet" to one of {listed(files)}')
        if not chosen:
            raise ValueError("is an empty archive")
        if len(chosen) > 1:
            raise ValueError(
                f'holds several files; unpack it, or set "sheet" to one of {listed(chosen)}'
            )
        member = archive.getinfo(chosen[0])
        check_unpacked(member.file_size, len(data))
        with archive.open(member) as part:
            return part.read(member.file_size), settings


def _matching(names: list[str], pattern: str) -> list[str]:
    if pattern in names:
        return [pattern]
    return [
        name for name in names if fnmatchcase(PurePosixPath(name).name.lower(), pattern.lower())
    ]


def _read_parquet(data: bytes) -> Table:
    from pyarrow import parquet

    try:
        about = parquet.read_metadata(pa.BufferReader(data))
        groups = [about.row_group(at) for at in range(about.num_row_groups)]
        check_shape(max(about.num_rows, sum(g.num_rows for g in groups)), about.num_columns)
        check_unpacked(sum(group.total_byte_size for group in groups), len(data))
        fields = about.schema.to_arrow_schema()
        flat = [field.name for field in fields if not pa.types.is_nested(field.type)]
        # As dictionaries, so that a long text in every row is measured before it is repeated.
        file = parquet.ParquetFile(pa.BufferReader(data), read_dictionary=flat)
        table = file.read(list(dict.fromkeys(flat)), use_threads=False)
        table.validate(full=True)
        if sum(map(_text_bytes, table.columns)) > MAX_BYTES:
            raise ValueError(f"holds more than {MAX_BYTES:,} bytes of text; export less")
        columns = dict(
            zip(unique_names(table.column_names), map(_plain, table.columns), strict=True)
        )
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise ValueError(f"is not readable as Parquet ({error}); is it complete?") from None
    nested = [field.name for field in fields if pa.types.is_nested(field.type)]
    notes = (f"columns of lists or records are left out: {listed(nested)}",) if nested else ()
    return Table(columns, np.arange(1, table.num_rows + 1), decimal=".", notes=notes)


def _text_bytes(column: pa.ChunkedArray) -> int:
    kind = column.type
    if not (pa.types.is_dictionary(kind) and kind.value_type in (pa.string(), pa.binary())):
        return 0
    return sum(
        pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0
        for chunk in column.chunks
    )


def _plain(column: pa.ChunkedArray) -> pa.Array:
    """As numbers, time stamps or text."""
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    kind = column.type
    if pa.types.is_floating(kind) or pa.types.is_decimal(kind) or pa.types.is_boolean(kind):
        column = column.cast(pa.float64())
    elif pa.types.is_duration(kind):
        per_second = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}[kind.unit]
        column = pc.divide(column.cast(pa.int64()).cast(pa.float64(), safe=False), per_second)
    elif not (pa.types.is_integer(kind) or pa.types.is_timestamp(kind)):
        column = column.cast(pa.string())
    return column.combine_chunks()
