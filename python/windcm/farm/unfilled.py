"""The mark that `windcm init` leaves where only the user knows the value."""

from collections.abc import Iterator

FILL_IN = "FILL IN"


def unfilled_keys(value: object, place: str = "") -> Iterator[str]:
    """Where the mark stands in a farm file's tables, as in "vibration #2.rate"."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from unfilled_keys(inner, f"{place}.{key}" if place else key)
    elif isinstance(value, list):
        for number, inner in enumerate(value, 1):
            yield from unfilled_keys(inner, f"{place} #{number}" if len(value) > 1 else place)
    elif value == FILL_IN:
        yield place


def refuse_unfilled(tables: dict[str, object]) -> None:
    if keys := list(unfilled_keys(tables)):
        more = f" and {len(keys) - 12} more" if len(keys) > 12 else ""
        raise ValueError(
            f'replace "{FILL_IN}" with your own value at {", ".join(keys[:12])}{more}; '
            "the comments there say what is needed"
        )
