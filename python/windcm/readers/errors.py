"""Errors from the libraries that read binary formats."""

import os
from collections.abc import Iterator
from contextlib import contextmanager


class Refusal(ValueError):
    """An error in windcm's own words, which passes through a library's unchanged."""


@contextmanager
def errors_naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Makes every complaint about the file a ValueError that starts with its path."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None


@contextmanager
def damage_reported(format_name: str) -> Iterator[None]:
    """Libraries raise many kinds of error on a damaged file, and none says what to do."""
    try:
        yield
    except (Refusal, ImportError):
        raise
    except Exception as error:
        cause = str(error)[:200] or type(error).__name__
        raise ValueError(
            f"not a {format_name} file, or damaged ({cause}); copy or export it again"
        ) from error
