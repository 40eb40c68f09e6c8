"""Delimited text: a column for each channel, with or without lines above the numbers."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from io import BytesIO
from itertools import pairwise

import numpy as np

from windcm.readers.limits import MAX_ITEMS, check_cells, check_channels
from windcm.readers.recordings.contents import Contents
from windcm.readers.times.names import parse_stamp

_NUMBER = re.compile(r"[-+]?(\d++[.,]?\d*|[.,]\d+)(e[-+]?\d+)?|[-+]?(nan|inf|infinity)", re.I)
_GROUPED = re.compile(r"\s*[-+]?\d{1,3}([,. ']\d{3})+[.,]\d+\s*")
_COMMENT = re.compile(r"\s*(%|#(?!N/A|NV\b|[A-Z/0]+[!?]))")  # Not a spreadsheet's error.
_MISSING = {"", "-", "--", "n/a", "#n/a", "na", "null", "none"}
_UNIT = re.compile(r"\[([^\[\]]+)\]$|\(((?:[^()]|\([^()]*\))+)\)$")
_SETTING = re.compile(r"[#%\s\"]*([^\W\d][^:=,;\t]*?)\s*[:=,;\t]+\s*(.+?)[,;\t\s\"]*")
_QUANTITY = re.compile(r"([-+]?\d+[.,]?\d*(?:e[-+]?\d+)?)\s*(k?)(hz|rpm|1/min|s/s|[mu]?s)?", re.I)
_LONGEST_SETTING = 200
_HEAD_LINES, _LONGEST_PLAIN_LINE = 400, 100_000
_MOST_ROWS_AS_CHANNELS, _FEWEST_IN_A_ROW = 64, 256
_CLEANUP = str.maketrans(
    {"\u2212": "-", "\u00a0": " ", "\u200b": None, "\uff08": "(", "\uff09": ")"}
)


def read_text(text: str) -> Contents:
    text = text if text.isascii() else text.translate(_CLEANUP)
    return _read_plain(text) or _read_cells(text)[0]


def _read_plain(text: str) -> Contents | None:
    """Parse a long table of plain numbers quickly, with NumPy. None for any other text."""
    head = re.match(rf"(?:[^\n]{{0,{_LONGEST_PLAIN_LINE}}}+\n){{{_HEAD_LINES}}}", text)
    if not head or not (rest := text[head.end() :]).strip():
        return None
    try:
        contents, delimiter = _read_cells(head[0])
        if min(map(len, contents.channels.values()), default=0) < _HEAD_LINES * 3 // 4:
            return None
        last_rows = head[0][len(head[0]) * 3 // 4 :]
        if delimiter != "," and ("," in rest or "," in last_rows):
            if "." in rest or "." in last_rows:
                return None
            rest = rest.replace(",", ".")
        if last_rows.endswith(delimiter + "\n"):
            rest = rest.replace(delimiter + "\n", "\n")
        between = None if delimiter == " " else delimiter
        table = np.loadtxt(BytesIO(rest.encode("ascii")), delimiter=between, comments=None, ndmin=2)
        for name, column in zip(contents.channels, table.T, strict=True):
            contents.channels[name] = np.concatenate([contents.channels[name], column])
    except ValueError:
        return None
    return contents


def _read_cells(text: str) -> tuple[Contents, str]:
    """Parse any layout cell by cell, so errors can name their line. Also gives the delimiter."""
    check_cells(text)
    lines = text.split("\n")
    numbered = [
        (number, line) for number, line in enumerate(lines, 1) if line.strip().strip(' \t,;|"')
    ]
    table = [(number, line) for number, line in numbered if not _COMMENT.match(line)]
    if not table:
        raise ValueError("holds no rows of numbers")
    numbers, texts = [number for number, _ in table], [line for _, line in table]
    middle = slice(len(table) // 2, len(table) // 2 + 500)
    delimiter = _delimiter(texts[middle])
    rows = _split(texts, delimiter)
    contents = Contents()

    def describe(start: int, width: int) -> list[str]:
        above = [line for number, line in numbered if number < numbers[start]]
        return _describe(contents, above, delimiter, width)

    if len(rows) <= _MOST_ROWS_AS_CHANNELS and len(rows[-1]) >= _FEWEST_IN_A_ROW:
        start = next(index for index, row in enumerate(rows) if len(row) >= _FEWEST_IN_A_ROW)
        describe(start, 0)
        for number, row in zip(numbers[start:], rows[start:], strict=True):
            _add_row_as_channel(contents, row, number)
        return contents, delimiter

    width = Counter(map(len, rows[middle])).most_common(1)[0][0]
    check_channels(width)
    numeric = _numeric_columns(rows[middle], width)
    start = _first_data_row(rows, width, numeric)
    names = describe(start, width)
    numbers, rows = numbers[start:], rows[start:]
    for number, row in zip(numbers, rows, strict=True):
        if len(row) != width:
            raise ValueError(f"line {number} has {len(row)} columns, but the others have {width}")
    for index, cells in enumerate(zip(*rows, strict=True)):
        if index in numeric:
            contents.channels[names[index]] = to_numbers(cells, numbers)
        elif any(cell.strip() for cell in cells) or index < max(numeric):
            _add_stamps(contents, names[index], cells)
    return contents, delimiter


def _first_data_row(rows: list[list[str]], width: int, numeric: list[int]) -> int:
    start = next((i for i, row in enumerate(rows) if _is_data(row, width, numeric)), None)
    if start is None or not numeric:
        raise ValueError("holds no rows of numbers")
    # pandas writes the header 0, 1, 2 above columns that have no names.
    labels = [cell.strip() for cell in rows[start] if cell.strip()]
    fractions = any("." in cell for row in rows[start + 1 : start + 3] for cell in row)
    if start == 0 and fractions and labels == list(map(str, range(len(labels)))) and width > 1:
        return 1
    return start


def _add_row_as_channel(contents: Contents, row: list[str], line_number: int) -> None:
    """Add one long row, as MATLAB writes a row vector. It may start with the channel's name."""
    cells = row if row[-1].strip() else row[:-1]
    label, cells = ("", cells) if _is_number(cells[0]) else (cells[0].strip(), cells[1:] or [""])
    name = contents.unused_name(label)
    contents.channels[name] = to_numbers(cells, [line_number] * len(cells))


def _delimiter(lines: list[str]) -> str:
    for delimiter in "\t;|":
        if sum(delimiter in line for line in lines) > len(lines) / 2:
            return delimiter
    # "0,012" is one number, and "0,012 -0,5" two: whole numbers have no leading zero or "-0".
    words = " ".join(lines).split()
    if all(re.fullmatch(r"[-+]?\d+(,\d+)?(e[-+]?\d+)?", word, re.I) for word in words) and any(
        re.search(r",0\d|^-0,|e", word, re.I) for word in words
    ):
        return " "
    return "," if sum("," in line for line in lines) >= len(lines) / 2 else " "


def _split(lines: list[str], delimiter: str) -> list[list[str]]:
    if delimiter == " ":
        return [line.replace('"', "").split() for line in lines]
    try:
        return [
            next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            if '"' in line
            else line.split(delimiter)
            for line in lines
        ]
    except csv.Error as error:
        raise ValueError(f"not delimited text ({error})") from None


def _is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell.strip()) is not None


def _numeric_columns(rows: list[list[str]], width: int) -> list[int]:
    columns = zip(*(row for row in rows if len(row) == width), strict=True)
    # Count columns with many damaged numbers too, so that they are reported, not skipped as text.
    return [
        index
        for index, cells in enumerate(columns)
        if sum(_is_number(cell) or bool(_GROUPED.fullmatch(cell)) for cell in cells)
        > sum(cell.strip().lower() not in _MISSING for cell in cells) / 4
    ]


def _is_data(row: list[str], width: int, numeric: list[int]) -> bool:
    cells = [row[index].strip() for index in numeric] if len(row) == width else []
    if any(map(_is_number, cells)) and all(_is_number(c) or c.lower() in _MISSING for c in cells):
        return True
    # A first row with a damaged cell is still data if it has a time or a fraction: names never do.
    if cells and numeric[0] > 0 and parse_stamp(row[0]):
        return True
    if len(cells) > 1 and any(_is_number(cell) and re.search("[.,]", cell) for cell in cells):
        if re.search(r"\d[.,]\d|^#", row[0]):
            return True
        return (
            width > 2 or not _SETTING.fullmatch(",".join(row)[:_LONGEST_SETTING]) or numeric[0] > 0
        )
    return False


def _describe(contents: Contents, above: list[str], delimiter: str, width: int) -> list[str]:
    """Take names, units and "key: value" settings from the lines above the numbers."""
    headers: list[list[str]] = []
    for line in above[:MAX_ITEMS]:
        if line.lower().startswith("sep="):
            continue
        setting = len(line) <= _LONGEST_SETTING and _SETTING.fullmatch(line)
        quantity = _QUANTITY.fullmatch(setting[2]) if setting else None
        if setting and quantity:
            value = float(quantity[1].replace(",", "."))
            contents.values[setting[1]] = value * (1000 if quantity[2] else 1)
            if quantity[3]:
                contents.units[setting[1]] = quantity[3]
        elif setting and (parse_stamp(setting[2]) or re.search("[:=]", line)):
            contents.values[setting[1]] = setting[2]
        else:
            bare = line.lstrip("#% ")
            cells = [bare] if width == 1 else _split([bare], delimiter)[0]
            headers.append([cell.strip().strip('"') for cell in cells])
    headers = [cells for cells in headers if len(cells) == width]
    units = [""] * width
    if len(headers) > 1 and all(map(_looks_like_unit, headers[-1])):
        units = headers.pop()
    names: list[str] = []
    taken: set[str] = set()
    for index, cell in enumerate(headers[-1] if headers else [""] * width):
        name = own = cell or str(index)
        while own in taken:
            own = f"{own}[{index}]"
        names.append(own)
        taken.add(own)
        bracketed = _UNIT.search(name[-_LONGEST_SETTING:])
        if unit := (bracketed[1] or bracketed[2]) if bracketed else units[index]:
            contents.units[own] = unit
    return names


def _looks_like_unit(cell: str) -> bool:
    known = {"", "-", "s", "sec", "ms", "us", "µs", "g", "mg", "v", "mv", "rpm", "hz", "kw", "unit"}
    known |= {"cpm", "khz", "orders", "g²", "g^2"}
    return cell.lower() in known or cell[0] in "([" or bool(re.search("/s|/hz|^db", cell, re.I))


def to_numbers(cells: Sequence[str], line_numbers: list[int]) -> np.ndarray:
    joined = "\n".join(cells)
    if "," in joined and "." in joined:
        number, cell = next((n, c) for n, c in zip(line_numbers, cells, strict=True) if "," in c)
        raise ValueError(
            f"line {number} has {cell.strip()!r} in a column with decimal points; "
            "save it with one decimal mark and no thousands separators"
        )
    plain = joined.replace(",", ".").split("\n")
    try:
        return np.array(plain, dtype=np.float64)
    except ValueError:
        for number, cell in zip(line_numbers, cells, strict=True):
            if not _is_number(cell) and cell.strip().lower() not in _MISSING:
                raise ValueError(f"line {number}: {cell.strip()[:40]!r} is not a number") from None
        return np.array([cell if _is_number(cell) else "nan" for cell in plain], dtype=np.float64)


def _add_stamps(contents: Contents, name: str, cells: Sequence[str]) -> None:
    """Add a text column as an empty channel, so numbering holds. Stamps give start and rate."""
    contents.channels[name] = np.empty(0)
    first, last = parse_stamp(cells[0]), parse_stamp(cells[-1])
    if first and not last:
        raise ValueError(f"{name!r} ends with {cells[-1].strip()[:40]!r}, which is no time")
    if not first or not last or contents.time or (first.tzinfo is None) != (last.tzinfo is None):
        return
    contents.time = first
    # Stamps that repeat are too coarse to give a rate.
    if last > first and all(a != b for a, b in pairwise(cells)):
        contents.rate = rate = (len(cells) - 1) / (last - first).total_seconds()
        for row in range(0, len(cells), max(1, len(cells) // 50)):
            time = parse_stamp(cells[row])
            comparable = time and (time.tzinfo is None) == (first.tzinfo is None)
            if time and comparable and abs((time - first).total_seconds() * rate - row) > 2:
                raise ValueError(f"{name!r} does not step evenly: samples are missing")
