"""Sorting a folder's files into sets of recordings, sets of SCADA exports, and the rest."""

import re
from dataclasses import dataclass
from pathlib import Path

from windcm.commands.init.patterns import (
    TURBINE,
    MaskedFile,
    grouped,
    place_files,
    tightest_needed,
    with_one_pattern_each,
)
from windcm.commands.init.probe import Export, long_channels, probe
from windcm.commands.init.survey import sample_files, spread
from windcm.readers.recordings.contents import Contents
from windcm.readers.recordings.plugins import added_readers

_NEVER_DATA = re.compile(
    r"(\.(toml|md|rst|pdf|docx?|pptx?|html?|png|jpe?g|gif|svg|bmp|json|xml|ya?ml|ini|cfg|log|py|m"
    r"|ipynb|sh|bat|exe|dll|lnk|db|bak|tmp|lock|tdms_index|sqlite[-\w]*)"
    r"|(^|/)(alarms\.csv|readme[^/]*|licen[sc]e[^/]*))$",
    re.I,
)
# With up to this many kinds of name in a folder, each kind is opened. More are assumed alike.
_MOST_FAMILIES = 24
_MOST_OPENED = 400
_TRIES = 3


@dataclass(frozen=True)
class Source:
    """Files that share a pattern, and what some of them hold."""

    pattern: str
    files: list[MaskedFile]
    # The few files that were opened. One of these two lists is empty.
    exports: list[Export]
    recordings: list[Contents]
    strangers: list[str]  # Other files that the pattern matches too.

    @property
    def turbines(self) -> list[str]:
        return sorted({file.turbine for file in self.files if file.turbine})


class _Folder:
    """Opens files for inspection: each only once, and at most `_MOST_OPENED` in all."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._opened: dict[str, Export | Contents | str] = {}

    def open(self, path: str) -> Export | Contents | str:
        """What the file holds, or why it is of no use."""
        if path not in self._opened:
            if len(self._opened) >= _MOST_OPENED:
                return "not opened: the folder has too many kinds of file; run init on a part of it"
            try:
                self._opened[path] = _thinned(probe(self._root / path))
            except OSError as error:
                self._opened[path] = str(error.strerror)
            except ValueError as error:
                self._opened[path] = str(error)
        return self._opened[path]

    def first_usable(self, files: list[MaskedFile]) -> Export | Contents | str:
        paths = spread([file.path for file in files], _TRIES)
        usable = (found for found in map(self.open, paths) if not isinstance(found, str))
        return next(usable, None) or self.open(paths[0])

    def overlap(self, groups: list[list[MaskedFile]]) -> bool:
        """Whether exports cover the same time, as those of different turbines do."""
        first, second = (self.open(group[0].path) for group in groups[:2])
        if not (isinstance(first, Export) and isinstance(second, Export)):
            return False
        if first.turbine_column or not (first.span and second.span):
            return not first.turbine_column
        starts, ends = zip(first.span, second.span, strict=True)
        return min(ends) - max(starts) > min(ends[0] - starts[0], ends[1] - starts[1]) / 2


def _thinned(found: Export | Contents) -> Export | Contents:
    """Keep only the start of each channel, since hundreds of recordings may be held in memory."""
    if isinstance(found, Contents):
        found.channels = {name: values[:65_536].copy() for name, values in found.channels.items()}
    return found


def find_sources(root: Path) -> tuple[list[Source], dict[str, str]]:
    """The sets of files that can be monitored, and the reason for each pattern that is left out."""
    paths, folder = sample_files(root), _Folder(root)
    sources, left_out = [], {}
    data = [p for p in paths if not _NEVER_DATA.search(p) or added_readers(Path(p))]
    # The files that a pattern could match by mistake. The monitor ignores its own outputs.
    rivals = [p for p in paths if not re.search(r"\.toml$|(^|/)(alarms\.csv|report\.html)$", p)]
    for place in grouped(place_files(data), lambda file: (file.folder, file.suffix)).values():
        alike: dict[object, tuple[Export | Contents, list[MaskedFile]]] = {}
        for family in _families(place):
            found = folder.first_usable(family)
            if isinstance(found, str):
                left_out[family[0].path if len(family) == 1 else _loose(family)] = found
            else:
                kind = found.columns if isinstance(found, Export) else len(long_channels(found))
                alike.setdefault((kind, not family[0].turbine), (found, []))[1].extend(family)
        for found, files in alike.values():
            recordings = isinstance(found, Contents)
            test = _each_has_a_history if recordings else folder.overlap
            for own in with_one_pattern_each(files, sensors=recordings, are_turbines=test):
                pattern, strangers = tightest_needed(own, rivals)
                opened = map(folder.open, spread([file.path for file in own], _TRIES))
                samples = [sample for sample in opened if type(sample) is type(found)]
                exports = [sample for sample in samples or [found] if isinstance(sample, Export)]
                contents = [sample for sample in samples or [found] if isinstance(sample, Contents)]
                sources.append(Source(pattern, own, exports, contents, strangers))
    return sources, left_out


def _families(files: list[MaskedFile]) -> list[list[MaskedFile]]:
    """Group the files whose names differ only in their numbers."""
    families = grouped(files, lambda file: re.sub(r"\d+", "0", file.stem))
    if len(families) > _MOST_FAMILIES:
        return list(grouped(files, lambda file: not file.turbine).values())
    return list(families.values())


def _loose(files: list[MaskedFile]) -> str:
    stems = {re.sub(r"\d+", "*", file.stem) for file in files}
    stem = stems.pop() if len(stems) == 1 else "*"
    return (files[0].folder + stem + files[0].suffix).replace(TURBINE, "*")


def _each_has_a_history(groups: list[list[MaskedFile]]) -> bool:
    return sum(map(len, groups)) >= 2 * len(groups)
