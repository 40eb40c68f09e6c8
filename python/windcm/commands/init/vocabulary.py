"""What the names of columns, channels and folders say, in English, German, Spanish and Chinese."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

# ENGIE's open data has codes in place of words.
_CODES = {
    "p": "power",
    "ds": "generator speed",
    "rs": "rotor speed",
    "db1t": "generator bearing temp",
    "db2t": "generator bearing temp",
    "gb1t": "gear bearing temp",
    "gb2t": "gear bearing temp",
    "rbt": "rotor bearing temp",
    "gost": "gear oil temp",
    "dst": "stator temp",
    "ot": "ambient temp",
    "yt": "nacelle temp",
}
_MEANINGS = {
    "derived": r"\b(min|max|std|stdev|stddev|sd|dev|lag|delta|diff|ref|sp|mx|mn)\b|minim|maxim"
    r"|deviation|rolling|set ?point|limit|count|sollwert|abweichung|desviacion|consigna|温差|温升",
    "power": r"power|pwr|leistung|potencia|功率|^kw\b",
    "not active": r"react|psble|possible|potential|theore|apparent|factor|curve|\btot\b|avail|lost"
    r"|\b[km]? ?wh\b|energy|rated|nominal|blind|schein|nenn|aparente|supply|\bkva|无功",
    "speed": r"rpm|speed|\bspd\b|drehzahl|velocidad|revoluciones|转速",
    "wind": r"wind|viento|风速|\bfan\b|pump|pitch|yaw",
    "temperature": r"temp|\btmp\b|°c|\bdeg c\b|温度",
    "bearing": r"bear|\bbrg\b|lager|rodamiento|cojinete|轴承",
    "not drivetrain": r"pitch|yaw|blade|blatt|azimut|\bpala|tower|turm|torre|hyd|hidr|trafo|transf"
    r"|convert|umrichter|cabinet|\bcont\b|\bbox\b.*\btop|\btop box",
    "generator": r"\bw?gen\b|generator|generador|发电机",
    "gearbox": r"gear|\bgbx?\b|getriebe|multiplicadora|\b(hss|ims|lss)\b|planet|high speed|齿轮箱",
    "main": r"\bmain|\bmb\b|haupt|principal|rotor|\brtr\b|\bhub\b|主轴|风轮",
    "oil": r"\boil|oil\b|\bo?el\b|\bol|getriebeo|aceite|油",
    "inlet": r"inlet|einlauf|entrada",
    "ambient": r"\bamb|outdoor|outside|extern|exterior|aussen|umgebung|\benv|环境",
    "nacelle": r"\bw?nac\b|nacelle|gondel|gondola|机舱",
    "winding": r"stator|winding|wicklung|devanado|estator|\bgen\w* phase|绕组",
    "vibration": r"\bvib|\bacc|schwing|beschleunigung|aceleracion|振动",
    "tacho": r"tach|\btaco|key ?phas|pulse|impuls|\bonce per rev",
    "position": r"\b(ch|chan|channel|kanal|canal|sensor|ai|de|nde|ds|nds|x|y|z)\b|axial|radial"
    r"|horiz|vertical|vertikal|tangential|envelope|spectr|spektr",
    "not vibration": r"current|strom|corriente|torque|moment|\bload\b|pressure|encoder|trigger",
}
_PER_MINUTE = re.compile(r"(?<![^\W_])(?:(?:1|u|r|tr|rev) ?/ ?min|min\^?[-⁻][1¹])(?![^\W_])", re.I)


@lru_cache(maxsize=4096)
def meanings(name: str) -> frozenset[str]:
    """The keys of `_MEANINGS` whose words occur in the name."""
    name = _PER_MINUTE.sub("rpm", name)
    first = name.lower().partition("_")[0]
    text = words(_CODES[first] + name[len(first) :] if first in _CODES else name)
    return frozenset(key for key, pattern in _MEANINGS.items() if re.search(pattern, text))


def words(name: str) -> str:
    """Split a name into lower-case words: "Gen_Bear2Temp" becomes "gen bear 2 temp"."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name[:200])
    plain = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name).casefold())
    return " ".join(re.findall(r"°?[^\W\d_]+|\d+", plain))


def component_of(name: str) -> str | None:
    said = meanings(name)
    if "generator" in said:
        return "generator-bearing"
    if "gearbox" in said:
        return "gearbox-bearing" if "bearing" in said else "gearbox"
    return "main-bearing" if "main" in said else None


def names_sensor(name: str) -> bool:
    return not meanings(name).isdisjoint({"generator", "gearbox", "main", "position", "vibration"})


@dataclass(frozen=True)
class Roles:
    """The SCADA columns that a farm file is likely to want."""

    power: str | None
    speed: str | None
    inputs: list[str]
    temperatures: dict[str, list[str]]
    vibration: dict[str, list[str]]


def roles(columns: Iterable[str], units: dict[str, str] | None = None) -> Roles:
    said = {name: meanings(f"{name} {(units or {}).get(name, '')}") for name in columns}
    said = {name: own for name, own in said.items() if "derived" not in own}

    def having(wanted: set[str], unwanted: Iterable[str] = ()) -> list[str]:
        barred = {"not drivetrain", *unwanted}
        return [name for name, own in said.items() if wanted <= own and own.isdisjoint(barred)]

    def plainest(*choices: list[str]) -> str | None:
        """The name with the fewest words, from the first list that is not empty."""
        names = next(filter(None, choices), [])
        return min(names, key=lambda name: len(words(name).split()), default=None)

    not_speed = ("wind", "temperature", "vibration")
    oil = {"temperature", "oil"}
    inputs = [
        plainest(having(oil, {"inlet", "bearing"}), having(oil, {"bearing"})),
        plainest(having({"temperature", "ambient"}, {"bearing"})),
        plainest(having({"temperature", "nacelle"}, {"ambient", "bearing"})),
        plainest(having({"temperature", "winding"}, {"bearing"})),
    ]
    temperatures: dict[str, list[str]] = {}
    for name in having({"temperature", "bearing"}):
        temperatures.setdefault(component_of(name) or "bearing", []).append(name)
    vibration: dict[str, list[str]] = {}
    for name in having({"vibration"}, {"nacelle", "temperature", "power", "speed"}):
        if not re.search(r"accum|access|accur", words(name)):
            vibration.setdefault(component_of(name) or "drivetrain", []).append(name)
    return Roles(
        plainest(having({"power"}, {"not active", "temperature", "wind"})),
        plainest(
            having({"speed", "generator"}, not_speed),
            having({"speed"}, {*not_speed, "main"}),
            having({"speed"}, not_speed),
        ),
        [name for name in dict.fromkeys(inputs) if name],
        temperatures,
        vibration,
    )
