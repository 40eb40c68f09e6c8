"""The flags for reading a failure log."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer


def _renaming(what: str) -> typer.models.OptionInfo:
    return typer.Option(metavar="THEIRS=OURS", help=f"Rename {what} of the log. May be repeated.")


ColumnFlag = Annotated[list[str] | None, _renaming("a column")]
TurbineFlag = Annotated[list[str] | None, _renaming("a turbine")]
ComponentFlag = Annotated[list[str] | None, _renaming("a component")]
DayFirstFlag = Annotated[
    bool | None, typer.Option("--dayfirst/--monthfirst", help="For dates such as 03/04/2020.")
]


def _pairs(given: list[str] | None, flag: str) -> dict[str, str]:
    renamed = {}
    for text in given or ():
        theirs, _, ours = (part.strip() for part in text.rpartition("="))
        if not theirs or not ours:
            raise ValueError(f"{flag} takes the log's name and ours, as THEIRS=OURS; got {text!r}")
        renamed[theirs] = ours
    return renamed


@contextmanager
def log_options(dayfirst: bool | None, **renamings: list[str] | None) -> Iterator[dict[str, Any]]:
    """Give the flags as arguments of `read_failures`, and reword its errors to name the flags."""
    options = {f"{flag}s": _pairs(given, f"--{flag}") for flag, given in renamings.items()}
    try:
        yield {"dayfirst": dayfirst, **options}
    except ValueError as error:
        message = str(error).replace('set "columns"', "use --column THEIRS=OURS")
        raise ValueError(message.replace('"dayfirst"', "--dayfirst or --monthfirst")) from None
