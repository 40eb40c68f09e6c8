"""Errors from the libraries that read binary formats."""

from collections.abc import Iterator
from contextlib import contextmanager

from windcm.readers.recordings.limits import Refusal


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
