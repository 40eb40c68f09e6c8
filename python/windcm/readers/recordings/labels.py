"""The parts of a channel's or value's name."""

import re
from functools import lru_cache

# A dot or slash parts a path, except within brackets or before a space, as in "Acc. x [m/s2]".
_LEVEL = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|([./])(?! )")
_BRACKETED = re.compile(r"[(\[](.*[^\d\W].*)[)\]]")
_UNIT_SUFFIX = re.compile(r"(.+)[_ ](s|ms|us|ns|k?hz|cpm)", re.I)
_LONGEST = 300


@lru_cache(maxsize=4096)
def owners(name: str) -> tuple[str, ...]:
    """The name, and then each matrix, struct or group that holds it, ending with the file's ""."""
    cuts = [level.start() for level in _LEVEL.finditer(name[:_LONGEST]) if level[1]]
    matrix = re.search(r"\[\d+\]$", name[:_LONGEST])
    cuts += [matrix.start()] if matrix else []
    return (name, *(name[:cut] for cut in reversed(cuts)), "")


@lru_cache(maxsize=4096)
def key_and_unit(name: str) -> tuple[str, str]:
    """The last field of a name, without case or separators; and the unit in it, if any."""
    name = re.sub(r"\[\d+\]$", "", name[:_LONGEST])
    field = name[len(owners(name)[1]) :].lstrip("./")
    bare = re.split(r"[(\[]", field, maxsplit=1)[0].strip()
    bracketed = _BRACKETED.fullmatch(field[len(bare) :].strip())
    unit = bracketed[1].strip() if bracketed else ""
    if not unit and (suffixed := _UNIT_SUFFIX.fullmatch(bare)):
        bare, unit = suffixed.groups()
    return re.sub(r"[\W_]", "", bare.lower()), unit
