"""Parsing a column of time stamps, in the forms that exports use."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from windcm.readers.cells import as_text, mask, sample
from windcm.readers.labels import folded

SECOND_NS = 10**9
HOUR_NS = 3600 * SECOND_NS
DAY_NS = 24 * HOUR_NS
_YEARS = range(1971, 2200)  # A clock that was never set says 1970, or 1900.
_EPOCH = date(1970, 1, 1)
_SERIAL_DAYS = (32_874, 55_153)  # Spreadsheets' day numbers for 1990 and 2051.
_SERIAL_EPOCH = 25_569
_UNIX_SECONDS = (6.3e8, 2.6e9)  # The same years.

# English, German, French, Spanish, Portuguese, Italian and Dutch.
_MONTH_NAMES = (
    "jan january januar janv janvier ene enero janeiro gen gennaio januari",
    "feb february februar fevr fevrier febrero fev fevereiro febbraio februari",
    "mar march marz mrz mars marzo marco mrt maart",
    "apr april avr avril abr abril aprile",
    "may mai mayo maio mag maggio mei",
    "jun june juni juin junio junho giu giugno",
    "jul july juli juil juillet julio julho lug luglio",
    "aug august aout ago agosto augustus",
    "sep sept september septembre septiembre set setembro settembre",
    "oct october okt oktober octobre octubre out outubro ott ottobre",
    "nov november novembre noviembre novembro",
    "dec december dez dezember decembre dic diciembre dezembro dicembre",
)
MONTHS = {name: at for at, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}

# _STAMP must be valid both for Python's re and for Arrow's RE2.
_PART = "(?:[0-9]{1,4}|[A-Za-zäçéûÄÉ]{3,10})"
_STAMP = re.compile(
    "^(?:(?i:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? )?"
    f"(?P<date>(?:19|20)[0-9][0-9][01][0-9][0-3][0-9]|[0-9][0-9]?[A-Za-z]{{3}}[0-9]{{4}}"
    f"|{_PART}[-/.,年 ]{{1,2}}{_PART}[-/.,月 ]{{1,2}}[0-9]{{1,4}}日?)"
    "[-Tt_,.: ]{0,3}(?P<clock>.*)$"
)
_CLOCK = re.compile(
    r"(?P<before>上午|下午)? ?(?:(?P<hour>\d\d?)[:h]|(?P<hour2>\d\d)[-.]?)(?P<minute>[0-5]\d)"
    r"(?:(?(hour):|[-.]?)(?P<second>[0-5]\d)(?:[.,](?P<fraction>\d{1,9})|:(?P<milli>\d{3}))?)?"
    r"\s?(?:(?P<half>[ap])\.?\s?m\.?)?\s?"
    r"(?P<zone>z|(?:utc|gmt)?(?:(?P<sign>[-+])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?)?)",
    re.IGNORECASE | re.ASCII,
)

Place = Callable[[int], str]  # Says where a row is in its file, such as "line 12", for messages.


@dataclass(frozen=True)
class Stamps:
    nanoseconds: np.ndarray  # Since 1970: in UTC where `zoned`, else on the local clock.
    zoned: np.ndarray


def looks_like_date(cell: str) -> bool:
    """Whether the cell starts with a date, in any order of day and month."""
    match = _STAMP.match(cell) if 6 <= len(cell) <= 60 else None
    if not match or not re.match(r"$|[上下]午|\d\d?[-:.h]?\d\d", match["clock"]):
        return False
    if match["date"].isdigit() and match["clock"] and cell[8] in ".,":
        return False
    return any(_day(match["date"], order) is not None for order in ("dmy", "mdy", "ymd"))


def looks_like_clock(cell: str) -> bool:
    return ":" in cell and _clock(cell) is not None


def date_part(cells: pa.Array) -> pa.Array:
    """The cells without the "00:00:00" that spreadsheets add to a date."""
    return pc.replace_substring_regex(cells, r"[T ]0?0:00(:00(\.0+)?)?$", "")


def parse_stamps(
    cells: pa.Array,
    place: Place,
    *,
    time_format: str | None,
    dayfirst: bool | None,
    regular: bool,
) -> Stamps:
    """Parse cells, none of which may be null, as time stamps.

    If day and month could be swapped, the time step of a `regular` series may show which is right.
    """
    if pa.types.is_timestamp(cells.type):
        return _from_typed(cells, place)
    text = as_text(cells)
    if not len(text):
        return Stamps(np.zeros(0, np.int64), np.zeros(0, bool))
    if time_format:
        return _from_format(text, time_format, place)
    return (
        _from_iso(text, place) or from_numbers(text) or _from_parts(text, place, dayfirst, regular)
    )


def _from_typed(cells: pa.Array, place: Place) -> Stamps:
    times = cells.cast(pa.int64()).to_numpy().view(f"M8[{cells.type.unit}]")
    for row in (int(times.argmin()), int(times.argmax())) if len(times) else ():
        if int(times[row].astype("M8[Y]").astype(np.int64)) + 1970 not in _YEARS:
            raise ValueError(f"{place(row)}: {times[row]} is no plausible time; correct the row")
    zoned = np.full(len(cells), cells.type.tz is not None)
    return Stamps(times.astype("M8[ns]").view(np.int64), zoned)


def _from_iso(text: pa.Array, place: Place) -> Stamps | None:
    for kind in (pa.timestamp("ns"), pa.timestamp("ns", "UTC")):
        try:
            sample(text).cast(kind)  # A failing cast is slow, so try a few cells first.
            typed = text.cast(kind)
        except pa.ArrowInvalid:
            continue
        return _from_typed(typed, place)
    return None


def from_numbers(text: pa.Array) -> Stamps | None:
    """Read Unix time (s, ms, µs or ns) or spreadsheet day numbers. None for other cells."""
    number = r"^[0-9]{5,19}([.,][0-9]*)?$"
    if any(pc.match_substring_regex(part, number).false_count for part in (sample(text), text)):
        return None
    values = pc.replace_substring(text, ",", ".").cast(pa.float64()).to_numpy()
    low, high = values.min(), values.max()
    if _SERIAL_DAYS[0] <= low and high < _SERIAL_DAYS[1]:
        seconds = np.round((values - _SERIAL_EPOCH) * 86_400).astype(np.int64)
        return Stamps(seconds * SECOND_NS, np.zeros(len(text), bool))
    if all(map(looks_like_date, sample(text).to_pylist())):
        return None
    for per_second in (1, 1e3, 1e6, 1e9):
        if _UNIX_SECONDS[0] <= low / per_second and high / per_second < _UNIX_SECONDS[1]:
            micro = np.round(values * (1e6 / per_second)).astype(np.int64)
            return Stamps(micro * 1000, np.ones(len(text), bool))
    return None


def _from_format(text: pa.Array, time_format: str, place: Place) -> Stamps:
    codes = set(re.findall("%(.)", time_format))
    if not codes & set("Yy") or not codes & set("dj"):
        raise ValueError(
            f'"time_format" must hold a whole date, as "%d/%m/%Y"; got {time_format!r}'
        )
    if "I" in codes and "p" not in codes:
        raise ValueError('"time_format" has a 12-hour clock (%I) without AM or PM (%p)')
    try:
        times = pd.to_datetime(text.to_pandas(), format=time_format, errors="coerce", utc=True)
    except (ValueError, re.error) as error:
        raise ValueError(f'"time_format" is not valid: {error}') from None
    # pandas takes "now" and "today" for the present, whatever the format.
    wrong = times.isna().to_numpy() | ~mask(pc.match_substring_regex(text, r"\d"))
    _refuse(text, place, wrong, f'does not fit "time_format" {time_format!r}')
    return _from_typed(pa.array(times if codes & set("zZ") else times.dt.tz_localize(None)), place)


def _refuse(text: pa.Array, place: Place, wrong: np.ndarray, cause: str) -> None:
    """Raise an error about the first cell that is marked as `wrong`, if there is one."""
    if wrong.any():
        row = int(wrong.argmax())
        raise ValueError(f"{place(row)}: {text[row].as_py()[:60]!r} {cause}")


def _from_parts(text: pa.Array, place: Place, dayfirst: bool | None, regular: bool) -> Stamps:
    """Parse date and time of day separately. Both repeat, so each distinct one is parsed once."""
    refuse = partial(_refuse, text, place)

    unknown = 'is not a date and time in a known form; correct it, or set "time_format"'
    parts = pc.extract_regex(text, _STAMP.pattern)
    refuse(mask(parts.is_null()), unknown)
    dates, clocks = (parts.field(name).dictionary_encode() for name in ("date", "clock"))
    date_at, clock_at = dates.indices.to_numpy(), clocks.indices.to_numpy()
    read = [_clock(clock) for clock in clocks.dictionary.to_pylist()]
    refuse(np.array([clock is None for clock in read])[clock_at], unknown)
    since_midnight, zoned = np.array(read, np.int64)[clock_at].T

    written = dates.dictionary.to_pylist()
    orders = ["dmy", "mdy", "ymd"] if dayfirst is None else ["dmy" if dayfirst else "mdy"]
    if any("." in day or re.search("[^-/ 0-9]", day) for day in written) and dayfirst is None:
        orders.remove("ymd")  # Nobody writes 21.03.14 or 21-Mar-14 for a day in 2021.
    days = {order: np.array([_day(day, order) for day in written], float) for order in orders}
    valid = {order: found for order, found in days.items() if not np.isnan(found).any()}
    if not valid:
        lost = [np.isnan(found)[date_at] for found in days.values()]
        if dayfirst is not None:
            first = "day" if dayfirst else "month"
            refuse(lost[0], f'is no date with the {first} first; correct it, or set "dayfirst"')
        refuse(np.logical_and.reduce(lost), unknown)
        refuse(min(lost, key=np.sum), "has day and month in another order than the other rows")
    # A spreadsheet in another locale rewrites the dates it can parse, and swaps day and month.
    year_first = np.array([bool(re.match(r"\d{4}", day)) for day in written])
    in_digits = np.array([not re.search("[A-Za-z]", day) for day in written])
    if year_first.any():
        refuse((in_digits & ~year_first)[date_at], "is unlike the dates that start with the year")

    readings = {
        found.tobytes(): found.astype(np.int64)[date_at] * DAY_NS + since_midnight
        for found in valid.values()
    }
    times = list(readings.values())
    chosen = times[0] if len(times) == 1 else _continuous(times) if regular else None
    if chosen is None:
        row = int((times[0] != times[1]).argmax())
        one, other = (np.datetime64(int(found[row]), "ns").astype("M8[D]") for found in times[:2])
        raise ValueError(
            f'{place(row)}: {text[row].as_py()!r} may be {one} or {other}; set "dayfirst" to true '
            'or false, or set "time_format"'
        )
    return Stamps(chosen, zoned.astype(bool))


def _continuous(readings: list[np.ndarray]) -> np.ndarray | None:
    """Of the ways to read the dates, the only one that keeps the usual step at most midnights."""
    shares = []
    for times in readings:
        distinct = np.unique(times)
        steps = np.diff(distinct)
        new_day = np.diff(distinct // DAY_NS) > 0
        if new_day.all() or not new_day.any():
            return None
        shares.append(np.mean(steps[new_day] <= min(6 * np.median(steps[~new_day]), 12 * HOUR_NS)))
    second, best = np.argsort(shares)[-2:]
    return readings[best] if shares[best] >= 0.5 and shares[best] > 2 * shares[second] else None


def _day(text: str, order: str) -> int | None:
    """A date as days since 1970, or None. `order`, such as "dmy", applies if it is ambiguous."""
    if text.isdigit():
        parts = [text[:4], text[4:6], text[6:]]
    else:
        parts = re.findall(r"\d+|[^\W\d年月日]+", text)
    if len(parts) != 3:
        return None
    if len(parts[0]) == 4 and parts[0].isdigit():
        order = "ymd"
    elif not parts[0].isdigit():
        order = "mdy"
    elif not parts[1].isdigit():
        order = "dmy"
    year, month, day = (parts[order.index(code)] for code in "ymd")
    if not (year.isdigit() and day.isdigit() and len(year) in (2, 4) and len(day) <= 2):
        return None
    if month.isdigit() and len(month) > 2:
        return None
    number = int(month) if month.isdigit() else MONTHS.get(folded(month), 0)
    full_year = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 80 else 1900)
    try:
        return (date(full_year, number, int(day)) - _EPOCH).days if full_year in _YEARS else None
    except ValueError:
        return None


def _clock(text: str) -> tuple[int, bool] | None:
    """Nanoseconds since midnight minus the UTC offset, and whether the text states a zone."""
    if not text:
        return 0, False
    match = _CLOCK.fullmatch(text.replace("\u202f", " "))
    if not match:
        return None
    hour = int(match["hour"] or match["hour2"])
    if half := match["half"] or match["before"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if half in ("p", "P", "下午") else 0)
    seconds = hour * 3600 + int(match["minute"]) * 60 + int(match["second"] or 0)
    if seconds > 86_400:
        return None
    offset = int(match["hours"] or 0) * 3600 + int(match["minutes"] or 0) * 60
    seconds += offset if match["sign"] == "-" else -offset
    fraction = int((match["fraction"] or match["milli"] or "").ljust(9, "0"))
    return seconds * SECOND_NS + fraction, bool(match["zone"])
