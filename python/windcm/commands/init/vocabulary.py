"""What the names of columns, channels and folders say, in the languages of the larger markets."""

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
    "git": "gear oil inlet temp",
    "dst": "stator temp",
    "ot": "ambient temp",
    "yt": "nacelle temp",
}
_MEANINGS = {
    "derived": r"\b(min|max|std|stdev|stddev|sd|dev|lag|delta|diff|ref|sp|mx|mn)\b|minim|maxim"
    r"|deviation|rolling|set ?point|limit|count|sollwert|abweichung|desviacion|consign|温差|温升"
    r"|ecart|desvio|massim|最大|最小|标准差|设定",
    "power": r"power|pwr|leistung|poten[cz]i?a|puissance|vermogen|effekt|\bmoc\b|\bguc|功率|^kw\b",
    "not active": r"react|rea[kt]?ti|psble|possible|potential|theore|apparent|factor|curve|\btot\b"
    r"|avail|lost|\b[km]? ?wh\b|energy|rated|nominal|blind|schein|nenn|aparente|supply|\bkva|无功",
    "speed": r"rpm|speed|\bspd\b|drehzahl|velocid?[at]|revoluciones|vitesse|rotacao|\bgiri\b"
    r"|toerental|omdrejning|varvtal|predkosc|\bdevri?|转速",
    "wind": r"wind(?!ing)|viento|\bvento?\b|\bvind|wiatr|ruzgar|风速|\bfan\b|pump|pitch|yaw",
    "temperature": r"temp(?!o\b|s\b)|\bte?m\b|tmp\b|°c|\bdeg c\b|sicakl|温度|油温",
    "bearing": r"bear|\bbrn?g\b|lager|rodamiento|cojinete|palier|roulement|\brolamento|mancal"
    r"|cuscinett|leje|lozysk|rulman|轴承",
    "not drivetrain": r"pitch|yaw|blade|blatt|azimut|\bpal[ae]s?\b|tower|turm|torre|h[yi]dr|\bhyd"
    r"|idraul|trafo|transf|trasf|conver|inverter|umrichter|cabinet|schrank|armario|armoire"
    r"|\bcont\b|\bbox\b.*\btop|\btop box|brake|brems|freno|frein|igbt|breaker"
    r"|液压|变桨|偏航|变流|变频|变压|柜",
    "generator": r"\bw?gen\b|\bgn\b|generat|generador|gerador|alternat|jenerator|发电机",
    "gearbox": r"gear|\bgbx?\b|\bgbox|getriebe|m[ou]ltiplica|\b(hss|ims|lss)\b|planet|high speed"
    r"|reduct|riduttore|\bcaixa|tandwiel|vaxel|przekladni|disli|sanziman|齿轮",
    "main": r"\bmain|\bmb\b|haupt|principal|hoofd|hoved|huvud|glown|rotor|\brtr\b|\bhub\b|主轴"
    r"|风轮",
    "shaft": r"shaft|welle|\beje\b|arbre|eixo|albero|主轴",
    "oil": r"\boil|oil\b|\bo?el\b|\bol|getriebeo|aceite|huile|olie|olj[ae]|\bsump|\byag|油",
    "inlet": r"inlet|einlauf|eintritt|entrada|entree|ingresso|入口|进口",
    "ambient": r"\bamb|outdoor|outside|e[xs]tern|exteri|\bext\b|\bexl\b|aussen|umgebung|\benv"
    r"|buiten|omgeving|\bude|\bute|zewn|otocz|ortam|环境|舱外|室外",
    "nacelle": r"\bw?nac\b|nacel|gondel|gondol|navicella|机舱|舱内",
    "winding": r"stator|winding|wi[ck]k[e]?l[ui]ng|devanado|bobina|enroulement|enrolamento"
    r"|avvolgiment|vikling|lindning|uzwojen|\bsargi|\b(gen\w*|gn) (te?mp )?(phase|phs)"
    r"|绕组|定子",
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
    plain = plain.translate({0x131: "i", 0x142: "l"})  # Dotless i and barred l carry no accent.
    return " ".join(re.findall(r"°?[^\W\d_]+|\d+", plain))


def component_of(name: str) -> str | None:
    said = meanings(name)
    if "generator" in said:
        return "generator-bearing"
    if "gearbox" in said:
        return "gearbox-bearing" if "bearing" in said else "gearbox"
    return "main-bearing" if "main" in said else None


def _heated_component(name: str, said: frozenset[str]) -> str | None:
    """Where a temperature belongs. A gearbox's oil and bearings are one component."""
    if {"generator", "gearbox"} <= said:
        # In "gearbox bearing, generator side", the second only tells where it sits.
        side = re.split(_MEANINGS["gearbox"], words(name))[0]
        said -= {"gearbox" if "generator" in meanings(side) else "generator"}
    if "generator" in said or "winding" in said:
        return "generator-bearing" if "bearing" in said else "generator"
    if "gearbox" in said:
        return "gearbox"
    if "main" in said:
        return "main-bearing" if said & {"bearing", "shaft"} else None
    return "bearing" if "bearing" in said else "gearbox" if "oil" in said else None


def names_sensor(name: str) -> bool:
    return not meanings(name).isdisjoint({"generator", "gearbox", "main", "position", "vibration"})


@dataclass(frozen=True)
class Roles:
    """The SCADA columns that a farm file is likely to want."""

    power: str | None
    speed: str | None
    inputs: list[str]
    temperatures: dict[str, list[str]]
    warmed_by: dict[str, list[str]]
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
    parts = {"bearing", "gearbox", "generator", "oil", "winding"}
    ambient = plainest(having({"temperature", "ambient"}, {*parts, "nacelle"}))
    ambient = ambient or plainest(having({"temperature", "ambient"}, parts))
    nacelle = plainest(having({"temperature", "nacelle"}, {*parts, "ambient"}))
    temperatures: dict[str, list[str]] = {}
    for name in having({"temperature"}):
        if component := _heated_component(name, said[name]):
            temperatures.setdefault(component, []).append(name)

    def best_of(component: str, wanted: str) -> str | None:
        names = [name for name in temperatures.get(component, ()) if "bearing" not in said[name]]
        best = [name for name in names if wanted in said[name]]
        return plainest([name for name in best if "inlet" not in said[name]], best, names)

    # Heat reaches a bearing from the windings or the oil beside it, and from the nacelle's air.
    oil, winding = best_of("gearbox", "oil"), best_of("generator", "winding")
    warmed_by = {
        name: list(
            filter(None, [winding if "generator" in component else oil, ambient and nacelle])
        )
        for component, names in temperatures.items()
        for name in names
        if "bearing" in said[name] or component == "main-bearing"
    }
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
        list(filter(None, [ambient or nacelle])),
        temperatures,
        {name: sources for name, sources in warmed_by.items() if sources},
        vibration,
    )
