"""The files that a pattern of the farm file matches."""

import glob
import os
import re
import stat
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

# A wide pattern also matches the farm file and a run's results, if they lie beside the data.
_NOT_DATA = re.compile(r"(^|/)(windcm\.sqlite[^/]*|alarms\.csv|report\.html|[^/]*\.toml)$")


@dataclass(frozen=True, slots=True)
class File:
    name: str  # As the pattern gives it: relative to the farm file, as a rule.
    size: int
    modified: int  # Nanoseconds.


def turbines_with_files(root: Path, pattern: str, single: str) -> list[str]:
    """The names that `{turbine}` takes; `single` if the pattern has none."""
    if "{turbine}" not in pattern:
        return [single] if any(True for _ in _matches(root, pattern, None)) else []
    parts = pattern.split("/")
    depth = next(index for index, part in enumerate(parts) if "{turbine}" in part)
    head = "/".join(parts[: depth + 1])
    regex = _regex(head)
    names = {m["turbine"] for name in _matches(root, head, None) if (m := regex.fullmatch(name))}
    if depth == len(parts) - 1:
        return sorted(names)
    return sorted(name for name in names if any(True for _ in _matches(root, pattern, name)))


def files_of(root: Path, pattern: str, turbine: str) -> list[File]:
    regex = _regex(pattern) if "{turbine}" in pattern else None
    files = []
    for name in sorted(_matches(root, pattern, turbine)):
        match = regex and regex.fullmatch(name)
        if match and match["turbine"] != turbine:
            continue  # "{turbine}*.csv" with T1 also finds the files of T10.
        try:
            status = os.stat(os.path.join(root, name))  # noqa: PTH116, PTH118 - far quicker than Path
        except OSError:
            files.append(File(name, -1, 0))  # Such as a broken link; reading it tells the user.
            continue
        if stat.S_ISREG(status.st_mode):
            files.append(File(name, status.st_size, status.st_mtime_ns))
    return files


def _matches(root: Path, pattern: str, turbine: str | None) -> Iterator[str]:
    field = "*" if turbine is None else glob.escape(turbine)
    expanded = re.sub(r"(?<=[^/*])\*\*+|\*\*+(?=[^/*])", "*", pattern.replace("{turbine}", "\0"))
    expanded = re.sub(r"\**\0\**", "\0", expanded) if turbine is None else expanded
    names = glob.iglob(expanded.replace("\0", field), root_dir=root, recursive=True)  # noqa: PTH207
    slashed = (name.replace(os.sep, "/") for name in names)
    return (name for name in slashed if not _NOT_DATA.search(name))


def _regex(pattern: str) -> re.Pattern[str]:
    regex, named = "", False
    pattern = pattern.replace("{turbine}*", "{turbine}\0*")
    for part in re.split(r"(\{turbine\}|\*\*/|\*+|\?|\0|\[[^\]]+\])", pattern):
        if part == "{turbine}":
            # As short as may be, but with its number: in "WT_01_2020.npy" it is WT_01, not WT.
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
