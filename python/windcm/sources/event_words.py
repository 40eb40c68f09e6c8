"""What a controller's event means for the monitor, by the user's lists or else by its words."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from fnmatch import fnmatchcase

from windcm.farm.farm_file import Events

# English, German, Spanish and Chinese, in lower case and without accents.
_STOP = re.compile(
    r"\bstop|shut ?down|stand ?(by|still)|\bpause|outage|emergency|\bservic|maintenance|repair"
    r"|curtail|de ?rat(e|ing)|(power|output|noise) (reduc|limit)|partial performance"
    r"|(reduced|limited) (power|out)|abschalt|stillstand|wartung|reparatur|drossel|abregel|reduzier"
    r"|begrenz|parada|\bparo\b|mantenimiento|limitacion|停机|待机|维护"
    r"|检修|限功率|限电|降功率|降容"
)
# Categories that settle it: a fault stops the turbine, and a warning, even of a service, does not.
_FAULT = re.compile(r"(fault|error|trip|fehler|storung|fallo|averia|故障)s?")
_WARNING = re.compile(r"(warning|warnung|aviso|advertencia|告警|警告)s?")
_DAMAGE = re.compile(
    r"temp(?!o)|\bhot\b|overheat|vibra|particle|\bchip|debris|uberhitz|schwing|partikel|sobrecalent"
    r"|温|过热|振动|颗粒"
)
_NOT_DAMAGE = re.compile(
    r"\blow\b(?! speed)|\bcold|\bmin\b|sensor|pt ?100|\bheat(er|ing)|niedrig|unter|fuhler|\bbaja"
    r"|pitch|yaw|blade|hydraul|convert|umrichter|transform|cabinet|低|传感器|桨|偏航|变流|液压|柜"
)
_ASSEMBLIES = (
    r"\bgen\b|generator|generador|stator|发电机",
    r"gear|\bgbx?\b|getriebe|multiplicadora|\b(hss|ims|lss)\b|high speed|planet|齿轮",
    r"\bmain ?(bear|shaft|brg)|^main$|rotor ?(bear|lager)|hauptlager|principal|主轴",
)
_PARTS = (
    r"bear|\bbrg\b|lager|rodamiento|cojinete|轴承",
    r"\boil|oil\b|\bo?el\b|\bol|getriebeo|aceite|油",
    r"stator|winding|phase|wicklung|devanado|绕组|定子",
)


def is_stop(table: Events, code: str, message: str, categories: Sequence[str]) -> bool:
    """Whether it is a stop, a service or a curtailment, which no baseline should learn from."""
    if table.exclude is not None:
        return _is_listed(table.exclude, [code, message, *categories])
    kinds = list(map(_plain, categories))
    if any(map(_WARNING.fullmatch, kinds)):
        return False
    return any(map(_FAULT.fullmatch, kinds)) or any(map(_STOP.search, [_plain(message), *kinds]))


def warned_of(
    table: Events, components: Collection[str], code: str, message: str, categories: Sequence[str]
) -> list[str]:
    """The components whose heat, vibration or wear it reports."""
    if table.warnings is not None:
        texts = [code, message, *categories]
        return [name for name, own in table.warnings.items() if _is_listed(own, texts)]
    said = _plain(message)
    if not _DAMAGE.search(said) or _NOT_DAMAGE.search(said):
        return []
    assemblies = _found(_ASSEMBLIES, said) or _found(_ASSEMBLIES, _plain(" ".join(categories)))
    parts, merits = _found(_PARTS, said), {}
    for name in components:
        assembly, part = (_found(words, _plain(name)) for words in (_ASSEMBLIES, _PARTS))
        if assembly & assemblies or (not assembly and part & parts):
            # Hot gear oil is about "gearbox-oil", or else "gearbox", or else "gearbox-bearing".
            merits[name] = bool(assembly), bool(part & parts), not (part and parts)
    return [name for name, merit in merits.items() if merit == max(merits.values())]


def _is_listed(patterns: Sequence[str], texts: Sequence[str]) -> bool:
    return any(
        fnmatchcase(text.casefold(), pattern.strip().casefold().replace("[", "[[]"))
        for pattern in patterns
        for text in filter(None, texts)
    )


def _found(patterns: Sequence[str], text: str) -> set[str]:
    return {pattern for pattern in patterns if re.search(pattern, text)}


def _plain(text: str) -> str:
    """Split into plain words: "GearÖl_Temp" becomes "gear ol temp"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    bare = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced).casefold())
    return " ".join(re.findall(r"[^\W\d_]+|\d+", bare))
