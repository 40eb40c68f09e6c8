"""How large a recording's file may be: above what monitoring systems write."""

from windcm.readers.errors import Refusal
from windcm.readers.tables.limits import MAX_BYTES, most_unpacked

MAX_TEXT_BYTES = 500_000_000
MAX_CELL_BY_CELL = 20_000_000  # In text that is more than plain numbers, each is a Python object.
MAX_CHANNELS = 10_000
MAX_ITEMS = 100_000  # Variables, fields, groups, attributes and chunks in one file.
MAX_NESTING = 32
BRIEF_VALUES = 16  # Of each array, where only the time is wanted.


def check_size(size: int, most: int = MAX_BYTES) -> None:
    if size == 0:
        raise Refusal("the file is empty")
    if size > most:
        raise Refusal(f"has {size:,} bytes, and the limit is {most:,}; save shorter recordings")


def check_cells(text: str) -> None:
    if len(text) <= MAX_CELL_BY_CELL:
        return
    # A comma may be a decimal mark, and a space may be padding.
    delimiters = max(*map(text.count, "\t;|,"), text.count(" ") - 2 * text.count("  "))
    if text.count("\n") + delimiters > MAX_CELL_BY_CELL:
        raise Refusal(
            f"has more than {MAX_CELL_BY_CELL:,} cells, the limit for text that is more than "
            "plain numbers; save shorter recordings"
        )


def check_channels(count: int) -> None:
    if count > MAX_CHANNELS:
        raise Refusal(
            f"has more than {MAX_CHANNELS:,} channels, the limit; save one recording in each file"
        )


class Allowance:
    """What one file may still unpack to. Asked before anything is allocated."""

    def __init__(self, file_bytes: int) -> None:
        self._file_bytes = file_bytes
        self._bytes_left = most_unpacked(file_bytes)
        self._items_left = MAX_ITEMS

    def take_bytes(self, count: int) -> None:
        self._bytes_left -= count
        if self._bytes_left < 0:
            raise Refusal(
                f"claims or unpacks to more than {most_unpacked(self._file_bytes):,} bytes, the "
                f"limit for a file of {self._file_bytes:,} bytes; save shorter recordings, or "
                "save them without compression"
            )

    def take_items(self, count: int = 1, depth: int = 0) -> None:
        self._items_left -= count
        if self._items_left < 0:
            raise Refusal(
                f"has more than {MAX_ITEMS:,} variables and fields, the limit; "
                "save the samples as one array"
            )
        if depth > MAX_NESTING:
            raise Refusal(
                f"is nested more than {MAX_NESTING} levels deep, the limit; save a flatter file"
            )
