"""The files that a pattern of the farm file matches."""

import fnmatch
import glob
import os
import re
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

# A wide pattern also matches the farm file and a run's results, if they lie beside the data.
_NOT_DATA = re.compile(
    r"(^|/)(windcm\.sqlite[^/]*|alarms\.csv|(report|evaluation)\.html|[^/]*\.toml"
    r"|evaluation-(summary|failures|warning-days|alarms|auc|curves|controller)\.csv"
    r"|export/(indicators|alarms|acknowledgments|coverage)\.(csv|parquet))$"
)


def turbines_with_files(root: Path, pattern: str, single: str) -> list[str]:
    """The names that `{turbine}` takes; `single` if the pattern has none."""
    if "{turbine}" not in pattern:
        return [single] if _has_match(root, pattern, single) else []
    parts = pattern.split("/")
    depth = next(index for index, part in enumerate(parts) if "{turbine}" in part)
    head = "/".join(parts[: depth + 1])
    regex = _regex(head)
    names = {m["turbine"] for name in _matches(root, head, None) if (m := regex.fullmatch(name))}
    if depth == len(parts) - 1:
        return sorted(names)
    return sorted(name for name in names if _has_match(root, pattern, name))


def _has_match(root: Path, pattern: str, turbine: str) -> bool:
    """Unlike glob, it does not list a whole folder to find one name."""
    try:
        return any(not _NOT_DATA.search(name) for name, *_ in entries(root, pattern, turbine))
    except ValueError:
        return True  # A folder that cannot be listed: its turbine's failure will say so.


def folder_of(root: Path, pattern: str, turbine: str) -> Path | None:
    """A folder that holds files of this turbine."""
    with suppress(ValueError):
        for name, *_ in entries(root, pattern, turbine):
            return (root / name).parent
    return None


def belonging(pattern: str, turbine: str) -> Callable[[str], bool]:
    """Tells whether a name that `entries` found is really data of this turbine.

    With T1, the pattern "{turbine}*.csv" also finds the files of T10.
    """
    regex = _regex(pattern) if "{turbine}" in pattern else None

    def belongs(name: str) -> bool:
        match = regex and regex.fullmatch(name)
        return (not match or match["turbine"] == turbine) and not _NOT_DATA.search(name)

    return belongs


def entries(root: Path, pattern: str, turbine: str) -> Iterator[tuple[str, int, int]]:
    """The name, size and modification time of each regular file that matches."""
    folders, last = os.path.split(_expanded(pattern, turbine))
    if last == "**":
        folders, last = os.path.join(folders, last), "*"  # noqa: PTH118
    fits = re.compile(fnmatch.translate(last), re.IGNORECASE if os.name == "nt" else 0).match
    hidden = "" if last.startswith(".") else "."
    found = glob.glob(os.path.join(folders, ""), root_dir=root, recursive=True)  # noqa: PTH118, PTH207
    if not folders.replace("**", "").strip("/") and not folders.startswith("/"):
        found.append("")  # glob leaves out the folder from which it starts.
    for folder in found:
        if not glob.has_magic(last):  # No need to list a folder of 10,000 turbines' exports.
            yield from _single(root, folder.replace(os.sep, "/") + last)
            continue
        prefix = folder.replace(os.sep, "/")
        with _scanned(root / folder) as listing:
            for entry in listing:
                name = entry.name
                if name[0] == hidden or not fits(name):
                    continue
                try:
                    status = entry.stat()
                except OSError:
                    yield prefix + name, -1, 0  # Such as a broken link; reading it tells the user.
                    continue
                if stat.S_ISREG(status.st_mode):
                    yield prefix + name, status.st_size, status.st_mtime_ns


def _single(root: Path, name: str) -> Iterator[tuple[str, int, int]]:
    try:
        status = (root / name).stat()
    except OSError:
        if os.path.lexists(root / name):
            yield name, -1, 0
        return
    if stat.S_ISREG(status.st_mode):
        yield name, status.st_size, status.st_mtime_ns


@contextmanager
def _scanned(folder: Path) -> Iterator[Iterable[os.DirEntry[str]]]:
    """A folder's entries. Where the system allows, the folder is opened once for all of them."""
    with ExitStack() as stack:
        listing: Iterable[os.DirEntry[str]] = ()
        try:
            place: int | Path = folder
            if os.scandir in os.supports_fd:
                place = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, place)
            listing = stack.enter_context(os.scandir(place))
        except FileNotFoundError:
            pass  # Archived a moment ago.
        except OSError as error:
            raise ValueError(f"{folder}: cannot be listed ({error.strerror})") from None
        yield listing


def _expanded(pattern: str, turbine: str | None) -> str:
    field = "*" if turbine is None else glob.escape(turbine)
    expanded = re.sub(r"(?<=[^/*])\*\*+|\*\*+(?=[^/*])", "*", pattern.replace("{turbine}", "\0"))
    expanded = re.sub(r"\**\0\**", "\0", expanded) if turbine is None else expanded
    return expanded.replace("\0", field)


def _matches(root: Path, pattern: str, turbine: str | None) -> Iterator[str]:
    names = glob.iglob(_expanded(pattern, turbine), root_dir=root, recursive=True)  # noqa: PTH207
    slashed = (name.replace(os.sep, "/") for name in names)
    return (name for name in slashed if not _NOT_DATA.search(name))


def _regex(pattern: str) -> re.Pattern[str]:
    regex, named = "", False
    pattern = pattern.replace("{turbine}*", "{turbine}\0*")
    for part in re.split(r"(\{turbine\}|\*\*/|\*+|\?|\0|\[[^\]]+\])", pattern):
        if part == "{turbine}":
            # The shortest name that keeps its number: in "WT_01_2020.npy" it is WT_01, not WT.
            regex += "(?P=turbine)" if named else r"(?P<turbine>[^/\d]+[_-]\d{1,3}(?!\d)|[^/]+?)"
            named = True
        elif part == "\0":
            regex += r"(?![^\W_])"  # Before a star, the name runs to the end of its word.
        elif part.startswith("[") and part.endswith("]"):
            regex += "[^/]"
        elif part.startswith("*"):
            regex += "(?:.*/)?" if part == "**/" else "[^/]*"
        else:
            regex += "[^/]" if part == "?" else re.escape(part)
    return re.compile(regex, re.DOTALL)
