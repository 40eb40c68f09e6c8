"""Units of vibration, however they are spelled."""

import re
import unicodedata
from functools import lru_cache

_STANDARD_GRAVITY = 9.80665
_ACCELERATIONS = {
    "g": _STANDARD_GRAVITY,
    "mg": _STANDARD_GRAVITY / 1e3,
    "ug": _STANDARD_GRAVITY / 1e6,
    "m/s2": 1.0,
    "cm/s2": 1e-2,
    "mm/s2": 1e-3,
    "um/s2": 1e-6,
    "in/s2": 0.0254,
}
_VELOCITIES = {"m/s": 1.0, "mm/s": 1e-3, "um/s": 1e-6, "nm/s": 1e-9, "in/s": 0.0254}
_SPELLINGS = (
    (r"[\s_,(]*(?:rms|eff|peak|pk|0-pk?)\b\)?", ""),
    (r"[\s^*·⋅.']", ""),
    ("μ", "u"),
    ("−", "-"),
    ("met(?:er|re)s?", "m"),
    ("inch(?:es)?", "in"),
    ("per", "/"),
    ("se[ck](?:ond)?s?", "s"),
    ("squared$|(?<=/s)/?s$", "2"),
    ("s-2$", "/s2"),
    ("s-1$", "/s"),
    ("^g[sn]$", "g"),
    ("^ips$", "in/s"),
)


@lru_cache(maxsize=256)
def normal_unit(unit: str) -> str | None:
    """One spelling for each unit, such as "m/s2" for "m/sec²". Unknown units stay as written."""
    unit = unit.strip()[:80]
    if enclosed := re.fullmatch(r"\[([^\[\]]*)\]|\(([^()]*)\)", unit):
        unit = enclosed[0][1:-1].strip()
    plain = unicodedata.normalize("NFKC", unit).lower()
    if plain in ("", "-", "none", "n/a", "unknown"):
        return None
    for spelling, replacement in _SPELLINGS:
        plain = re.sub(spelling, replacement, plain)
    return plain if plain in _ACCELERATIONS or plain in _VELOCITIES else unit


def usual_unit(unit: str) -> str | None:
    """The unit to convert to: "g" for an acceleration, "mm/s" for a velocity, else None."""
    plain = normal_unit(unit)
    return "g" if plain in _ACCELERATIONS else "mm/s" if plain in _VELOCITIES else None


def same_scale(first: str, second: str) -> bool:
    """Whether values in two units are comparable after conversion to `usual_unit`.

    Values without a unit are never converted, so they match only a unit that needs no conversion.
    """
    if first and second:
        return usual_unit(first) == usual_unit(second)
    return usual_unit(first or second) in (None, normal_unit(first or second))


def unit_factor(source: str, target: str) -> float:
    """The factor that converts values from the unit `source` to the unit `target`."""
    first, second = normal_unit(source), normal_unit(target)
    if first == second:
        return 1.0
    for sizes in (_ACCELERATIONS, _VELOCITIES):
        if first in sizes and second in sizes:
            return sizes[first] / sizes[second]
    raise ValueError(
        f"values in {source!r} cannot be converted to {target!r}; "
        'accelerations convert between "g", "m/s2" and "mm/s2"'
    )
