"""Columns of table cells as Arrow arrays, and the spellings of a missing value."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_NO_VALUE_WORDS = ("n/a", "na", "n.a.", "nan", "-nan", "nat", "null", "none", "<na>", "\\N")
_SPREADSHEET_ERRORS = ("#N/A", "#NV", "#VALUE!", "#DIV/0!", "#REF!", "#NUM!", "#NAME?", "#NULL!")
NO_VALUE = frozenset(
    {"", "-", "--", "---", "–", "—", "?", "NaN", "NaT", *_SPREADSHEET_ERRORS}
    | {case(word) for word in _NO_VALUE_WORDS for case in (str, str.upper, str.title)}
)


def is_text(cells: pa.Array) -> bool:
    return bool(pa.types.is_string(cells.type))


def as_text(cells: pa.Array) -> pa.Array:
    """The cells as trimmed text, with null for each spelling of a missing value."""
    if pa.types.is_floating(cells.type):
        values = cells.to_numpy(zero_copy_only=False)
        present = values[~np.isnan(values)]
        if ((np.abs(present) < 2.0**63) & (present == np.round(present))).all():
            cells = pa.array(values, from_pandas=True).cast(pa.int64())
    text = pc.utf8_trim_whitespace(cells.cast(pa.string()))
    absent = pc.is_in(text, pa.array(sorted(NO_VALUE)))
    return pc.if_else(absent, None, text) if absent.true_count else text


def mask(flags: pa.Array) -> np.ndarray:
    """An Arrow array of booleans as a NumPy mask, with null as False."""
    return np.array(flags.fill_null(False).to_numpy(zero_copy_only=False))


def sample(cells: pa.Array, size: int = 60) -> pa.Array:
    """Up to `size` cells that are not null, spread evenly over the column."""
    present = cells.drop_null()
    if len(present) <= size:
        return present
    return present.take(np.linspace(0, len(present) - 1, size).astype(np.int64))
