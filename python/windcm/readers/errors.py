"""Errors that name the file, the cause and the remedy."""

import os
from collections.abc import Iterator
from contextlib import contextmanager


class Refusal(ValueError):
    """An error that windcm worded itself. `damage_reported` lets it pass unchanged."""


@contextmanager
def errors_naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's path in front of the message of any ValueError raised inside."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None


@contextmanager
def damage_reported(format_name: str) -> Iterator[None]:
    """Turn the many errors that libraries raise on a damaged file into one with a remedy."""
    try:
        yield
    except (Refusal, ImportError):
        raise
    except Exception as error:
        cause = str(error)[:200] or type(error).__name__
        raise ValueError(
            f"not a {format_name} file, or damaged ({cause}); copy or export it again"
        ) from error
