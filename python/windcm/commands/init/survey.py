"""A sample of the files in a folder, however many it has."""

import os
import random
import re
from collections import deque
from itertools import islice
from pathlib import Path

# After listing this many names in all, list only _FEWEST_NAMES in each further folder.
_MOST_NAMES = 1_000_000
_FEWEST_NAMES = 200
_MOST_FOLDERS = 20_000
_DEEPEST = 12
# Names kept per suffix and folder: enough to include each of 500 turbines in one flat folder.
_KEPT = 5000
_KEPT_IN_ALL = 30_000
_KEPT_LATER = 24
_DATED_FOLDERS = 3
_DATED = re.compile(r"(?<!\d)(19|20)\d\d(?:[-_.]?[01]\d(?:[-_.]?[0-3]\d)?)?(?![\d])")
_SYSTEM = {"__macosx", "__pycache__", "$recycle.bin", "system volume information", "node_modules"}


def sample_files(root: Path) -> list[str]:
    """Paths relative to `root`, with slashes. The same folder always gives the same sample."""
    files: list[str] = []
    seen: set[object] = set()
    waiting, listed = deque([("", False)]), 0
    while waiting and len(seen) < _MOST_FOLDERS:
        prefix, in_year = waiting.popleft()
        try:
            status = (root / prefix).stat()
            # A link may lead back to a folder above.
            identity = (status.st_dev, status.st_ino) if status.st_ino else prefix
            if identity in seen:
                continue
            seen.add(identity)
            folders, by_suffix = _listing(root / prefix, max(_FEWEST_NAMES, _MOST_NAMES - listed))
        except OSError:
            if not prefix:
                raise
            continue
        for names in by_suffix.values():
            listed += len(names)
            most = _KEPT if len(files) < _KEPT_IN_ALL else _KEPT_LATER
            kept = random.Random(0).sample(sorted(names), most) if len(names) > most else names
            files += [prefix + name for name in kept]
        dated = [n for n in folders if _DATED.match(n) or (in_year and n.isdecimal())]
        others = sorted(set(folders) - set(dated))
        if prefix.count("/") < _DEEPEST:
            waiting += [(f"{prefix}{name}/", True) for name in spread(dated, _DATED_FOLDERS)]
            waiting += [(f"{prefix}{name}/", False) for name in others]
    return sorted(files)


def _listing(folder: Path, most: int) -> tuple[list[str], dict[str, list[str]]]:
    folders: list[str] = []
    by_suffix: dict[str, list[str]] = {}
    with os.scandir(folder) as entries:
        for entry in islice(entries, most):
            name = entry.name
            if name[0] in ".~":
                continue
            if entry.is_file():
                suffix = name.rpartition(".")[2]
                by_suffix.setdefault(suffix if len(suffix) < 11 else "", []).append(name)
            elif entry.is_dir() and name.lower() not in _SYSTEM:
                folders.append(name)
    return sorted(folders), by_suffix


def spread(items: list[str], count: int) -> list[str]:
    """Pick `count` evenly spaced items, including the first and the last."""
    if len(items) <= count:
        return items
    return [items[round(at * (len(items) - 1) / (count - 1))] for at in range(count)]
