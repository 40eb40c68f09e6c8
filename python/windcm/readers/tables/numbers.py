"""Which columns hold numbers, and their values, with a decimal point or a decimal comma."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import contextmanager

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windcm._base.names import listed
from windcm.readers.cells import as_text, is_text, mask, sample
from windcm.readers.tables.table import Table

_SPACES = " '\u2019\u00a0\u202f\u2009"
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}$")  # "1.234" may be about 1, or 1234.
_FLAGS = {"true": "1", "false": "0"}
# If more than this share of cells mix digits and letters, they are codes, not damaged numbers.
_CODE_SHARE = 0.1
TEXT_ADVICE = ', or set "text" if the column holds no signal'


def _pattern(decimal: str) -> str:
    group = ("," if decimal == "." else ".") + _SPACES
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})+)"
    digits = rf"(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?"
    return rf"^[-+]?(?:{digits}|(?i:inf|infinity))$"


_NUMBER = {decimal: _pattern(decimal) for decimal in ".,"}
_ANY_NUMBER = "|".join(_NUMBER.values())


def read_columns(
    table: Table, decimal: str | None, text: Collection[str], needed: Collection[str] | None = None
) -> tuple[dict[str, np.ndarray | pa.Array], list[str]]:
    """Each column as float64 or as text, and notes on the words that were taken for no value.

    If only some columns are `needed`, a damaged number in another is no error.
    """
    spare = set(table.columns).difference(table.columns if needed is None else needed)

    @contextmanager
    def forgiving(name: str) -> Iterator[None]:
        try:
            yield
        except ValueError:
            if name not in spare:
                raise
            columns[name] = as_text(table.columns[name])

    columns: dict[str, np.ndarray | pa.Array] = {}
    notes: list[str] = []
    undecided: dict[str, pa.Array] = {}
    marks: set[str] = set()
    for name, cells in table.columns.items():
        if name in text or pa.types.is_timestamp(cells.type):
            columns[name] = as_text(cells)
        elif not is_text(cells):
            columns[name] = _floats(cells)
        elif plain := _plain(cells, decimal, marks):
            columns[name] = plain[0]
            marks.update(plain[1])
        elif (numbers := _number_cells(table, name, notes, name in spare)) is None:
            columns[name] = as_text(cells)
        else:
            columns[name] = undecided[name] = numbers
    own: dict[str, str | None] = {}
    for name, cells in undecided.items():
        with forgiving(name):
            own[name] = decimal or _own_mark(table, name, cells)
    marks.update(mark for mark in own.values() if mark)
    for name, mark in own.items():
        # If no column is named, any may be wanted later. So let the error ask for "decimal".
        if not needed:
            mark = mark or _borrowed_mark(table, name, undecided[name], marks)
        with forgiving(name):
            mark = mark or _borrowed_mark(table, name, undecided[name], marks)
            columns[name] = _convert(table, name, undecided[name], mark)
    return columns, notes


def _floats(cells: pa.Array) -> np.ndarray:
    return np.asarray(cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))


def _plain(cells: pa.Array, decimal: str | None, marks: set[str]) -> tuple[np.ndarray, str] | None:
    """Parse a column of plain numbers quickly: their values and decimal mark. None for others."""
    known = decimal or (next(iter(marks)) if len(marks) == 1 else None)
    some = [cell.strip() for cell in sample(cells, 20).to_pylist()]
    proofs = [cell for cell in some if not _EITHER.match(cell)]
    mark = next((m for m in ".," if any(m in cell for cell in proofs)), "")
    if decimal and mark not in ("", decimal):
        return None
    if not mark and known and any(known in cell for cell in some):
        mark = known
    if not all(re.match(_NUMBER[mark or "."], cell) for cell in some):
        return None
    if mark != "." and _holds(cells, "."):
        return None
    if not mark and _has_leading_zeros(cells):
        return None
    if _holds(cells, " "):
        cells = pc.ascii_trim_whitespace(cells)
    try:
        return _floats(pc.replace_substring(cells, ",", ".") if mark == "," else cells), mark
    except pa.ArrowInvalid:
        return None


def _holds(cells: pa.Array, character: str) -> bool:
    """Whether any cell has the character. Searching the raw buffer is many times faster."""
    data = cells.buffers()[2]
    return data is not None and character.encode() in data.to_pybytes()


def _has_leading_zeros(cells: pa.Array) -> bool:
    return bool(pc.match_substring_regex(pc.unique(cells), r"^\s*0\d+\s*$").true_count)


def _number_cells(table: Table, name: str, notes: list[str], spare: bool) -> pa.Array | None:
    """The cells that are numbers, with null for the others. None for a column of text."""
    encoded = as_text(table.columns[name]).dictionary_encode()
    values = encoded.dictionary
    if not pc.all(pc.string_is_ascii(values), min_count=0).as_py():
        values = pa.array([_in_ascii(value) for value in values.to_pylist()], pa.string())
    # Accounting formats: (12.5) and 12.5- are negative.
    if pc.match_substring_regex(values, "[-)]$").true_count:
        values = pc.replace_substring_regex(values, r"^\(([0-9.,]+)\)$|^([0-9.,]+)-$", r"-\1\2")
    if 0 < len(values) <= 6 and {value.lower() for value in values.to_pylist()} <= set(_FLAGS):
        values = pa.array([_FLAGS[value.lower()] for value in values.to_pylist()])
    if _has_leading_zeros(values) and not pc.match_substring_regex(values, "[.,]").true_count:
        return None
    is_number = mask(pc.match_substring_regex(values, _ANY_NUMBER))
    if not is_number.all():
        counts = np.bincount(encoded.indices.drop_null().to_numpy(), minlength=len(values))
        # A sensor that is down for most of a file repeats one word. Its column is still numeric if
        # the other cells are fractions, or many different numbers.
        varied = is_number.sum() > 2 * (~is_number).sum()
        fractions = is_number & mask(pc.match_substring_regex(values, "[.,]"))
        varied |= fractions.any() and (~is_number).sum() == 1
        if 2 * counts[is_number].sum() < counts.sum() and not varied:
            return None
        garbled = ~is_number & mask(pc.match_substring_regex(values, r"\d"))
        if counts[garbled].sum() > max(1, _CODE_SHARE * counts.sum()):
            notes.append(f"{name!r} mixes numbers with other text, and is kept as text")
            return None
        if garbled.any() and not spare:
            row = int(mask(pa.array(garbled).take(encoded.indices)).argmax())
            raise ValueError(
                f"{_cell(table, name, row)} is not a number; correct or empty the cell{TEXT_ADVICE}"
            )
        words = listed(values.filter(pa.array(~is_number)).to_pylist(), 3)
        notes.append(f"{name!r}: {words} read as no value, in {counts[~is_number].sum()} rows")
        values = pc.if_else(pa.array(is_number), values, None)
    return values.take(encoded.indices)


def _in_ascii(value: str) -> str:
    """Convert full-width digits and "−" to ASCII. Superscripts stay, since 10² is not 102."""
    wide = re.sub("[\uff01-\uff5e]+", lambda run: unicodedata.normalize("NFKC", run[0]), value)
    return wide.replace("−", "-").replace("∞", "inf")


def _own_mark(table: Table, name: str, cells: pa.Array) -> str | None:
    point, comma = (mask(pc.match_substring_regex(cells, _NUMBER[mark])) for mark in ".,")
    only_point, only_comma = point & ~comma, comma & ~point
    if only_point.any() and only_comma.any():
        raise ValueError(
            f"{_cell(table, name, int(only_point.argmax()))} has a decimal point, but "
            f"{_cell(table, name, int(only_comma.argmax()))} has a decimal comma; use one of them"
            + (', or set "decimal"' if table.line_word == "row" else "")
        )
    return "." if only_point.any() else "," if only_comma.any() else None


def _borrowed_mark(table: Table, name: str, cells: pa.Array, marks: set[str]) -> str:
    """The decimal mark for a column that does not show its own: that of the other columns."""
    either = mask(pc.match_substring_regex(cells, "[.,]"))
    if len(marks) == 1:
        return next(iter(marks))
    by_format = table.decimal == "." and not marks and not pc.match_substring(cells, ",").true_count
    if by_format or not either.any():
        return "."
    raise ValueError(
        f"{_cell(table, name, int(either.argmax()))} may have decimals or thousands; "
        'set "decimal" to "." or ","'
    )


def _convert(table: Table, name: str, cells: pa.Array, decimal: str) -> np.ndarray:
    wrong = mask(pc.invert(pc.match_substring_regex(cells, _NUMBER[decimal])))
    if wrong.any():
        raise ValueError(
            f'{_cell(table, name, int(wrong.argmax()))} is not a number with "{decimal}" before '
            'its decimals; correct the cell, or set "decimal"'
        )
    group = "," if decimal == "." else "."
    bare = pc.replace_substring_regex(cells, f"[{group}{_SPACES}]", "")
    return _floats(pc.replace_substring(bare, ",", "."))


def _cell(table: Table, name: str, row: int) -> str:
    return f"{table.place(row)}: {table.columns[name][row].as_py()[:60]!r} in column {name!r}"
