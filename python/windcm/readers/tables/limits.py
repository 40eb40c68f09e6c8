"""How large a table may be: above what farms export, below what exhausts a machine."""

MAX_BYTES = 2_000_000_000  # Unpacked. Arrow addresses one column of text with 31 bits.
MAX_COLUMNS = 20_000  # Excel ends at 16,384.
MAX_CELLS = 250_000_000  # 2 GB of numbers; a year of 1-second rows by seven columns.
MAX_WORKBOOK_CELLS = 40_000_000  # Each becomes a Python object on the way.
MAX_LINE_CHARACTERS = 2_000_000  # 100 for each column.
MAX_MEMBERS = 10_000  # Files in one archive.
HEAD_ROWS = 300  # The header and the first row of data lie within these.

# Exports pack to between a third and a fiftieth. A small table of zeros may do better.
MAX_PACKING_RATIO = 200
ANY_RATIO_BYTES = 50_000_000


def most_unpacked(packed: int) -> int:
    """The bytes that a file of `packed` bytes may unpack to."""
    return min(MAX_BYTES, max(ANY_RATIO_BYTES, MAX_PACKING_RATIO * packed))


def check_unpacked(unpacked: int, packed: int) -> None:
    if unpacked > most_unpacked(packed):
        raise ValueError(
            f"unpacks to more than {most_unpacked(packed):,} bytes, the limit for a file of "
            f"{packed:,} bytes; unpack it, or export shorter periods"
        )


def check_shape(rows: int, columns: int, most_cells: int = MAX_CELLS) -> None:
    if columns > MAX_COLUMNS:
        raise ValueError(
            f"has {columns:,} columns, and the limit is {MAX_COLUMNS:,}; export fewer signals"
        )
    if rows * columns > most_cells:
        raise ValueError(
            f"has {rows:,} rows by {columns:,} columns, and the limit is {most_cells:,} cells; "
            "export shorter periods"
        )
