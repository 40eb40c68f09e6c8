"""Tables in Excel workbooks. Only stored values are read: no formula or macro runs."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from itertools import islice

import numpy as np
import pyarrow as pa
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from windcm._base.names import did_you_mean, listed
from windcm.readers.cells import NO_VALUE
from windcm.readers.limits import HEAD_ROWS, MAX_WORKBOOK_CELLS, check_shape, check_unpacked
from windcm.readers.tables.header import find_header
from windcm.readers.tables.table import Table
from windcm.readers.times.stamps import looks_like_date

_SCAN_BYTES = 1 << 24


def check_extent(archive: zipfile.ZipFile, packed: int) -> None:
    """Refuse huge sheets first: Calamine allocates the whole rectangle around the used cells."""
    check_unpacked(sum(member.file_size for member in archive.infolist()), packed)
    for member in archive.infolist():
        rows = columns = 0
        with archive.open(member) as part:
            rest = b""
            while block := part.read(_SCAN_BYTES):
                text = rest + block
                rest = text[-100:]
                # The pattern skips <c/> tags: they are formatted but empty, and take no memory.
                found = re.findall(rb"""\sr=["']([A-Za-z]{1,7})(\d{1,10})["'][^<>/]*>""", text)
                if found:
                    letters, numbers = map(set, zip(*found, strict=True))
                    rows = max(rows, *map(int, numbers))
                    columns = max(columns, *map(_column_number, letters))
        check_shape(rows, columns, MAX_WORKBOOK_CELLS)


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**place for place, code in enumerate(letters.upper()[::-1]))


def read_workbook(data: bytes, sheet: str | int | None, decimal: str | None) -> Table:
    with _damage_reported():
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    chosen = _choose(book, sheet)
    check_shape(chosen.total_height, chosen.total_width, MAX_WORKBOOK_CELLS)
    with _damage_reported():
        rows = chosen.to_python()
    if not rows:
        raise ValueError(f"sheet {chosen.name!r} is empty")
    header = find_header([[_text(cell) for cell in row] for row in rows[:HEAD_ROWS]])
    body = rows[header.body :]
    columns = {
        name: _column([row[at] for row in body], decimal) for at, name in enumerate(header.names)
    }
    first = (chosen.start or (0, 0))[0] + header.body + 1
    return Table(columns, first + np.arange(len(body)), "row", header.preamble, header.units)


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # A panic in Rust is no Exception.
        raise ValueError(
            f"is not readable as an Excel workbook ({error}); save it again, without a password"
        ) from None


def _choose(book: CalamineWorkbook, sheet: str | int | None) -> CalamineSheet:
    """The sheet asked for; else the only visible one that holds rows with dates."""
    names = book.sheet_names
    if isinstance(sheet, int):
        if not 0 <= sheet < len(names):
            raise ValueError(f'has no sheet {sheet}; set "sheet" to one of {listed(names)}')
        names = [names[sheet]]
    elif sheet is not None:
        names = [name for name in names if name.strip().casefold() == sheet.strip().casefold()]
        if not names:
            raise ValueError(f"has no sheet {sheet!r}; {did_you_mean(sheet, book.sheet_names)}")
    else:
        names = [
            about.name
            for about in book.sheets_metadata
            if about.visible == SheetVisibleEnum.Visible and about.typ == SheetTypeEnum.WorkSheet
        ]
    with _damage_reported():
        filled, dated = [], []
        for name in names:
            candidate = book.get_sheet_by_name(name)
            if len(names) == 1:
                return candidate
            if candidate.height:
                filled.append(name)
                dated += [name] if _has_dated_rows(candidate) else []
        if len(dated or filled) == 1:
            return book.get_sheet_by_name((dated or filled)[0])
    if not filled:
        raise ValueError("is empty")
    raise ValueError(f'has several sheets; set "sheet" to one of {listed(dated or filled)}')


def _has_dated_rows(sheet: CalamineSheet) -> bool:
    """Whether the sheet has more dates than a cover sheet, which may show one or two."""
    rows = [[_text(cell) for cell in row] for row in islice(sheet.iter_rows(), HEAD_ROWS)]
    dated = sum(any(map(looks_like_date, row)) for row in rows)
    undated = sum(map(any, rows)) - dated
    return dated > 3 or (dated > 0 and undated < 2 * dated)


def _column(cells: Sequence[object], decimal: str | None) -> pa.Array:
    if {type(cell) for cell in cells if cell != ""} <= {float, int}:
        return pa.array(
            np.array([np.nan if c == "" else c for c in cells], float), from_pandas=True
        )
    texts = (_text(cell, decimal or ".") for cell in cells)
    return pa.array([None if text in NO_VALUE else text for text in texts], pa.string())


def _text(cell: object, decimal: str = ".") -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # Write 1.234 as 1.2340, so that the point is not taken for a thousands separator.
        return (text + "0" if text[-4:-3] == "." else text).replace(".", decimal)
    if isinstance(cell, datetime):
        # Excel stores times as fractional days. Adding them up drifts by some milliseconds.
        whole = cell.replace(microsecond=0)
        if cell.microsecond >= 990_000 and cell.year < 9999:
            return str(whole + timedelta(seconds=1))
        return str(whole if cell.microsecond <= 10_000 else cell)
    if isinstance(cell, date | time):
        return cell.isoformat()
    return "24:00:00" if cell == timedelta(days=1) else str(cell)
