"""A table as its file has it, before its cells are taken for numbers or times."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windcm._base.names import did_you_mean

_NO_VALUE_WORDS = ("n/a", "na", "n.a.", "nan", "-nan", "nat", "null", "none", "<na>", "\\N")
_SPREADSHEET_ERRORS = ("#N/A", "#NV", "#VALUE!", "#DIV/0!", "#REF!", "#NUM!", "#NAME?", "#NULL!")
NO_VALUE = frozenset(
    {"", "-", "--", "---", "–", "—", "?", "NaN", "NaT", *_SPREADSHEET_ERRORS}
    | {case(word) for word in _NO_VALUE_WORDS for case in (str, str.upper, str.title)}
)


@dataclass(frozen=True)
class Table:
    """Errors raised here are ValueErrors without the file's name, which the caller adds."""

    columns: dict[str, pa.Array]  # Text, unless the format stores types.
    lines: np.ndarray  # Where each row is in the file, counted from 1.
    line_word: str = "row"
    preamble: str = ""  # What stands above the header.
    units: dict[str, str] = field(default_factory=dict)
    decimal: str | None = None  # The decimal mark that the format suggests.
    open_column: str | None = None  # Its last cell ends the file, and may be cut short.
    notes: tuple[str, ...] = ()

    def place(self, row: int) -> str:
        return f"{self.line_word} {self.lines[row]}"

    def keep(self, rows: np.ndarray) -> "Table":
        """The rows where the mask is true."""
        if rows.all():
            return self
        mask = pa.array(rows)
        return replace(
            self,
            columns={name: cells.filter(mask) for name, cells in self.columns.items()},
            lines=self.lines[rows],
            open_column=self.open_column if rows[-1] else None,
        )

    def noting(self, note: str) -> "Table":
        return replace(self, notes=(*self.notes, note))

    def find(self, name: str, setting: str) -> str:
        """The column that a setting names, whatever its letter case and spacing."""
        if name in self.columns:
            return name
        alike = [known for known in self.columns if folded(known) == folded(name)]
        if len(alike) != 1:
            hint = did_you_mean(name, self.columns)
            raise ValueError(f'"{setting}" names {name!r}, which is no column; {hint}')
        return alike[0]

    def row(self, row: int) -> list[object]:
        return [cells[row].as_py() for cells in self.columns.values()]


def folded(name: str) -> str:
    """A name in lower case, without accents, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name).casefold())


def unique_names(names: Iterable[str]) -> list[str]:
    """Repeats become "name.1", "name.2", as in pandas; an empty name becomes "column 3"."""
    given = [" ".join(name.split()) or f"column {at}" for at, name in enumerate(names, 1)]
    taken = set(given)
    repeats: dict[str, int] = {}
    unique = []
    for name in given:
        label = name
        while name in repeats and label in taken:
            repeats[name] += 1
            label = f"{name}.{repeats[name]}"
        repeats.setdefault(name, 0)
        taken.add(label)
        unique.append(label)
    return unique


def is_text(cells: pa.Array) -> bool:
    return bool(pa.types.is_string(cells.type))


def as_text(cells: pa.Array) -> pa.Array:
    """Trimmed text, null where there is no value."""
    if pa.types.is_floating(cells.type):
        values = cells.to_numpy(zero_copy_only=False)
        present = values[~np.isnan(values)]
        if ((np.abs(present) < 2.0**63) & (present == np.round(present))).all():
            cells = pa.array(values, from_pandas=True).cast(pa.int64())
    text = pc.utf8_trim_whitespace(cells.cast(pa.string()))
    absent = pc.is_in(text, pa.array(sorted(NO_VALUE)))
    return pc.if_else(absent, None, text) if absent.true_count else text


def mask(flags: pa.Array) -> np.ndarray:
    """Arrow's flags for NumPy, false where null."""
    return np.array(flags.fill_null(False).to_numpy(zero_copy_only=False))


def sample(cells: pa.Array, size: int = 60) -> pa.Array:
    """Cells that have a value, spread over the column."""
    present = cells.drop_null()
    if len(present) <= size:
        return present
    return present.take(np.linspace(0, len(present) - 1, size).astype(np.int64))
