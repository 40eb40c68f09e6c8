"""Finding file patterns such as "cms/{turbine}/*.mat" from the paths in a folder."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from fnmatch import translate
from typing import TypeVar

from windcm.commands.init.vocabulary import names_sensor
from windcm.readers.times.names import AM_PM, HOUR_PATTERN, NO_CLOCK
from windcm.readers.times.stamps import MONTHS

_T = TypeVar("_T")
_K = TypeVar("_K", bound=Hashable)

TURBINE = "{turbine}"
_CLOCK = (
    rf"{NO_CLOCK}{HOUR_PATTERN}(?:[-_.:h]?[0-5]\d){{1,2}}(?:[.,]\d+(?!\w))?(?:{AM_PM})?"
    r"(?:Z|[-+]\d\d:?\d\d)?"
)
# Leave out the short month names that may also mean a sensor or a kind of data.
_MONTH = f"(?i:{'|'.join(sorted(MONTHS.keys() - {'gen', 'set', 'out', 'mag'}))}|märz)"
_TIME = re.compile(
    r"(?<!\d)(?:(?:19|20)\d\d([-_.]?)[01]\d\1[0-3]\d|[0-3]\d([-_.])[0-3]\d\2(?:19|20)\d\d)"
    rf"(?:[T_ .-]{{0,3}}{_CLOCK}|[T_ ]{NO_CLOCK}[0-2]\dh?)?(?!\d)"
    rf"|(?<![^\W_])(?:{_MONTH}[-_ .]?(?:19|20)\d\d(?![-_.]\d)"
    rf"|(?:19|20)\d\d[-_ .]?{_MONTH})(?![^\W_])"
    rf"|(?<![^\W_])(?:19|20)\d\d(?:[-_.]?[01]\d)?(?![^\W_])|(?<![^\W_])\d{{8,}}"
)
TURBINE_NAME = re.compile(
    r"(?<![^\W_])(?:t|wt|wtg|wea|wec|wka|ag|turbine|turbina|anlage|aero|aerogenerador)"
    r"[-_ ]?\d{1,6}(?![^\W_])",
    re.I,
)
_KIND_OF_DATA = re.compile(
    r"cms|scada|data|daten|datos|raw|roh|export|record|waveform|backup|\bold\b|archiv|copy", re.I
)
_SUFFIX = re.compile(r"\.(?:[A-Za-z]\w{0,9})(?:\.gz|\.zip)?$")
_STARS = re.compile(r"\*(?:[-_ .]*\*)+")
_TOKEN = re.compile(r"\{turbine\}|\*|[^\W_]+|.", re.S)
# If one part of the names has more variants than this, they are serial numbers, not sensors.
_MOST_SENSORS = 32


@dataclass(frozen=True)
class MaskedFile:
    """A file, and its path with `*` for what changes from one file to the next."""

    path: str
    folder: str  # Empty, or ending in a slash.
    stem: str
    suffix: str
    turbine: str | None = None
    label: str = ""  # The words that tell its sensor from others.

    @property
    def pattern(self) -> str:
        return self.folder + self.stem + self.suffix


def grouped(items: Iterable[_T], key: Callable[[_T], _K]) -> dict[_K, list[_T]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def literal(text: str) -> str:
    """A pattern that matches this text. Characters with a meaning in patterns become "?"."""
    return re.sub(r"[*?\[\]{}\\\x00-\x1f\x7f\ud800-\udfff]", "?", text)


def place_files(paths: list[str]) -> list[MaskedFile]:
    """Replace times in each path with "*", and the turbine, if the path shows it, with TURBINE."""
    folders = {folder: _masked_folder(folder) for folder in {p[: p.rfind("/") + 1] for p in paths}}
    files = []
    for path in paths:
        start = path.rfind("/") + 1
        (folder, turbine), name = folders[path[:start]], literal(path[start:])
        suffix = match[0] if (match := _SUFFIX.search(name)) else ""
        stem, turbine = _with_turbine(_without_times(name.removesuffix(suffix)), turbine)
        # If the folder has the date, the name may have only the time of day.
        if "*" in folder and "*" not in stem:
            stem = re.sub(rf"(?<![^\W_]){_CLOCK}(?![^\W_])", "*", stem)
        files.append(MaskedFile(path, folder, stem, suffix, turbine))
    return _with_sibling_turbines(files)


def _without_times(text: str) -> str:
    return _STARS.sub("*", _TIME.sub("*", text))


def _masked_folder(folder: str) -> tuple[str, str | None]:
    parts: list[str] = []
    for part in literal(folder).split("/")[:-1]:
        month_or_day = parts[-1:] == ["*"] and re.fullmatch(rf"\d\d?|{_MONTH}", part)
        parts.append("*" if month_or_day else _without_times(part))
    return _with_turbine("".join(f"{part}/" for part in parts), None)


def _with_turbine(text: str, turbine: str | None) -> tuple[str, str | None]:
    turbine = turbine or (match[0] if (match := TURBINE_NAME.search(text)) else None)
    if turbine:
        text = re.sub(rf"(?<![^\W_]){re.escape(turbine)}(?![^\W_])", TURBINE, text)
    return text, turbine


def _with_sibling_turbines(files: list[MaskedFile]) -> list[MaskedFile]:
    """Take sibling folders with the same kind of files for turbines, unless named like sensors.

    The deepest level goes first, so that a site's folder is not taken for a turbine.
    """
    for level in reversed(range(max((file.folder.count("/") for file in files), default=0))):
        done, by_place = [], defaultdict(list)
        for file in files:
            parts = file.folder.split("/")
            part = parts[level] if level < len(parts) else ""
            if file.turbine or not part or "*" in part or not _may_be_turbine(part):
                done.append(file)
            else:
                parts[level] = TURBINE
                by_place["/".join(parts), file.suffix].append((file, part))
        for (folder, _), members in by_place.items():
            several = len({part for _, part in members}) > 1
            for file, part in members:
                stem = _with_turbine(file.stem, part)[0] if not part.isdecimal() else file.stem
                done.append(
                    replace(file, folder=folder, stem=stem, turbine=part) if several else file
                )
        files = done
    return sorted(files, key=lambda file: file.path)


def _may_be_turbine(name: str) -> bool:
    return not (names_sensor(name) or _KIND_OF_DATA.search(name))


def with_one_pattern_each(
    files: list[MaskedFile],
    *,
    sensors: bool,
    are_turbines: Callable[[list[list[MaskedFile]]], bool],
) -> list[list[MaskedFile]]:
    """Split similar files of one folder into groups that each share a pattern.

    A part that differs between the names is a sensor's label (only if `sensors`), or the turbine
    (if none is known yet and `are_turbines` accepts the groups). Any other part becomes "*".
    """
    tokens = {stem: _TOKEN.findall(stem) for stem in {file.stem for file in files}}
    if len({len(own) for own in tokens.values()}) > 1:
        tokens = _in_three_parts(tokens)
    rows = [list(tokens[file.stem]) for file in files]
    files = list(files)
    for at in range(len(rows[0])):
        by_value = grouped(range(len(files)), lambda index: rows[index][at])  # noqa: B023
        if len(by_value) == 1:
            continue
        groups = [[files[index] for index in own] for own in by_value.values()]
        # A sensor's label repeats among one turbine's files; a serial number does not.
        returns = len(files) >= 1.1 * len(
            {(f.turbine, row[at]) for f, row in zip(files, rows, strict=True)}
        )
        named = all(names_sensor(value) for value in by_value if value)
        placed = files[0].turbine is not None
        plain = not any("*" in value or TURBINE in value for value in by_value)
        if sensors and len(by_value) <= _MOST_SENSORS and (named or (placed and returns)):
            files = [
                replace(file, label=f"{file.label} {row[at].replace(TURBINE, '')}")
                for file, row in zip(files, rows, strict=True)
            ]
            continue
        turbines = not placed and plain and all(by_value) and are_turbines(groups)
        for index, row in enumerate(rows):
            if turbines:
                files[index] = replace(files[index], turbine=row[at])
            row[at] = TURBINE if turbines else _anything(by_value, placed, files[index])
    stems = (_STARS.sub("*", "".join(row)) for row in rows)
    files = [replace(file, stem=stem) for file, stem in zip(files, stems, strict=True)]
    return list(grouped(files, lambda file: file.pattern).values())


def _anything(values: Iterable[str], placed: bool, file: MaskedFile) -> str:
    """The wildcard for a part that varies. It keeps TURBINE if no folder names the turbine."""
    if placed and TURBINE not in file.folder and all(TURBINE in value for value in values):
        return f"{TURBINE}*" if all(v.startswith(TURBINE) for v in values) else f"*{TURBINE}*"
    return "*"


def _in_three_parts(tokens: dict[str, list[str]]) -> dict[str, list[str]]:
    """Split names of different lengths into common start, varying middle and common end."""
    rows, start, end = list(tokens.values()), 0, 0
    shortest = min(map(len, rows))
    while start < shortest and len({row[start] for row in rows}) == 1:
        start += 1
    while start + end < shortest and len({row[-end - 1] for row in rows}) == 1:
        end += 1
    return {
        stem: ["".join(part) for part in (r[:start], r[start : len(r) - end], r[len(r) - end :])]
        for stem, r in tokens.items()
    }


def tightest_needed(files: list[MaskedFile], paths: list[str]) -> tuple[str, list[str]]:
    """The simplest pattern that matches `files` and the fewest other `paths`; and those others."""
    first, own = files[0], {file.path for file in files}
    stems = [first.stem, first.stem.replace("*", "[0-9]*", 1)]
    stems.append("*[0-9]".join(stems[1].rsplit("*", 1)))
    # Without a suffix, a lone star would match whatever is put there later.
    stems = stems[1:] + stems[:1] if not first.suffix else stems
    strangers: dict[str, list[str]] = {}
    for stem in stems:
        pattern = first.folder + stem + first.suffix
        regex = re.compile(translate(pattern.replace(TURBINE, "*")))
        depth = pattern.count("/")
        matched = {path for path in paths if path.count("/") == depth and regex.match(path)}
        if own == matched:
            return pattern, []
        if own < matched:
            strangers[pattern] = sorted(matched - own)
    return min(strangers.items(), key=lambda item: len(item[1]), default=(first.pattern, []))
