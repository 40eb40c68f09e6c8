"""Which recordings show an alarm, and which healthy ones wait for an alarm that may come."""

import math
from collections.abc import Generator, Iterable, Sequence
from typing import Any, TypedDict

import numpy as np

from windcm._base.checks import Floats
from windcm._base.time import EARLIEST
from windcm.alarms import settings
from windcm.alarms.alarm import Alarm
from windcm.detectors.indicators import Family, Indicator
from windcm.detectors.scores import Status
from windcm.pipeline.kept.copies import Shot
from windcm.pipeline.kept.shelf import Shelf
from windcm.pipeline.workers.tasks import Call
from windcm.store.store import Series

# The most recordings and bytes: of a sensor's baseline, and of one alarm on one sensor.
MOST_HEALTHY, _HEALTHY_ROOM = 6, 4 * 2**20
MOST_FOR_ALARM, _ALARM_ROOM = 12, 12 * 2**20
_CANDIDATES = 200  # Readings that are looked at, however long the period.
# A further healthy recording is kept only if it differs by this share of what counts as alike.
_WORTH_KEEPING = 0.5
# A recording does not stand for the present if its line is this much lower than of late.
_FAINTER_DB = 6.0


class Choice(TypedDict):
    """Recordings by their times. Where `now` or `before` is text, it says why there is none."""

    times: list[int]
    now: int | str
    before: int | str


def sensors_showing(alarm: Alarm, watched: Iterable[Series]) -> list[str]:
    """Those that have heard it, or else the first that records its component."""
    layouts = [series.layout for series in watched if series.layout.has_recordings]
    if alarm.fault == "sensor":
        return [layout.sensor for layout in layouts if layout.sensor == alarm.first_sensor][:1]
    own = list(dict.fromkeys(lay.sensor for lay in layouts if alarm.component in lay.components))
    return [name for name in own if name in (*alarm.witnesses, alarm.first_sensor)] or own[:1]


def lines_of(alarm: Alarm, shot: Shot) -> dict[Indicator, float]:
    """The measured heights of the fault's lines."""
    return {
        entry: shot.value(column)
        for column, entry in enumerate(shot.scores.layout.indicators)
        if (entry.family, entry.component, entry.fault)
        == (Family.LINES, alarm.component, alarm.fault)
        and not math.isnan(shot.value(column))
    }


def is_healthy(shot: Shot, opened: int) -> bool:
    """Whether it belongs to a baseline that was complete before an alarm `opened`."""
    return shot.time <= shot.series.summary.get("period", [0, opened])[1] < opened


def choose_healthy(shelf: Shelf, is_quiet: bool) -> Generator[Call, Any, list[int]]:
    """Of the present baseline: a typical recording, then those at other speeds and loads."""
    series = shelf.epochs[-1]
    shots = _baseline(shelf, series, series.last)
    is_complete, sensor = "period" in series.summary, shelf.settings[series.id]
    # The middle of the baseline is preferred: at its start the machine may be running in.
    middle = len(shots) / 2 if is_complete or not sensor else sensor.baseline.recordings / 2
    if is_complete and is_quiet and not any(map(shelf.has, shots)):
        # The baseline's files went before copies were kept. A quiet night stands in.
        latest = shelf.store.latest_scores(series, settings.LONG_WINDOW)
        shots = [Shot(series, latest, row) for row in np.flatnonzero(latest.running).tolist()]

    def choose() -> list[Shot]:
        rows = [row for row, shot in enumerate(shots) if shelf.has(shot)]
        if not rows:
            return []
        places = _conditions(shots)
        untypical = abs(places - np.median(places, axis=0)).sum(axis=1)
        typical = min(rows, key=lambda row: untypical[row] + 1e-6 * abs(row - middle))
        # An alarm that opens during the baseline is compared with its very beginning.
        first = [typical] if is_complete else [typical, rows[0]]
        return [shots[row] for row in _spread(places, first, rows, MOST_HEALTHY, _WORTH_KEEPING)]

    return [shot.time for shot in (yield from shelf.fetch(choose, _HEALTHY_ROOM))]


def choose_for(alarm: Alarm, shelf: Shelf) -> Generator[Call, Any, Choice]:
    """The last recording that showed it, one from before to compare with, and some in between."""
    at_opening = [shelf.epochs[0], *(s for s in shelf.epochs if s.layout.start <= alarm.opened)][-1]
    shots = _leading_up(alarm, shelf, at_opening)
    earlier = _baseline(shelf, at_opening, alarm.opened - 1)
    # If the baseline's recordings are gone, any other from before the alarm will do.
    others = shelf.shots(at_opening, EARLIEST, alarm.opened - 1, 1)
    others = [s for s in (*others, *shots) if s.is_running and s.time < alarm.opened]
    ranked: dict[str, list[Shot]] = {}

    def first(role: str) -> Shot | None:
        return next(filter(shelf.has, ranked.get(role, ())), None)

    def choose() -> list[Shot]:
        ranked["now"] = _latest(alarm, shots)
        if not (now := first("now")):
            return []
        if alarm.fault == "sensor":
            ranked["before"] = sorted(others, key=lambda shot: -shot.time)
            return [now, *filter(None, [first("before")])]
        ranked["before"] = [*_most_alike(earlier, now, alarm.opened), *others]
        pair = [now, *filter(None, [first("before")])]
        between = [s for s in shots if (pair[1].time if pair[1:] else EARLIEST) < s.time < now.time]
        return pair + _waterfall(shelf, between, now, alarm.opened)

    times = [shot.time for shot in (yield from shelf.fetch(choose, _ALARM_ROOM))]

    def outcome(role: str, absence: str) -> int | str:
        if (shot := first(role)) and shot.time in times:
            return shot.time
        return shelf.lacks.get(ranked[role][0].time, absence) if ranked.get(role) else absence

    return Choice(
        times=times,
        now=outcome("now", "the sensor has no recording of the running machine"),
        before=outcome("before", "the sensor has no recording from before the alarm"),
    )


def _baseline(shelf: Shelf, series: Series, until: int) -> list[Shot]:
    first, last, *_ = series.summary.get("period", (EARLIEST, until))
    shots = shelf.shots(series, first, min(last, until), _CANDIDATES)
    sensor = shelf.settings[series.id]
    return [s for s in shots if s.is_running and (not sensor or sensor.baseline.admits(s.time))]


def _leading_up(alarm: Alarm, shelf: Shelf, at_opening: Series) -> list[Shot]:
    """From a while before the opening to the last reading that supported the alarm."""
    first = shelf.store.time_before(at_opening, alarm.opened, settings.LONG_WINDOW)
    first = min(first, alarm.opened - (alarm.updated - alarm.opened))
    shots: dict[int, Shot] = {}
    for series in shelf.epochs:
        lately = max(first, shelf.store.time_before(series, alarm.updated, settings.LONG_WINDOW))
        for start in (first, lately):
            shots |= {s.time: s for s in shelf.shots(series, start, alarm.updated, _CANDIDATES)}
    ordered = [shots[time] for time in sorted(shots)]
    if alarm.fault == "sensor":
        return ordered
    running = [shot for shot in ordered if shot.is_running]
    with_speed = [shot for shot in running if shot.rpm > 0]
    return with_speed if with_speed and with_speed[-1].time >= alarm.opened else running


def _latest(alarm: Alarm, shots: list[Shot]) -> list[Shot]:
    """Those that can stand for the present, the best first."""
    if alarm.fault == "sensor":
        return [s for s in reversed(shots) if s.scores.status[s.row] == Status.DEFECT]
    since = [shot for shot in reversed(shots) if shot.time >= alarm.opened] or shots[-1:]
    lines = {shot: own for shot in since[: settings.LONG_WINDOW] if (own := lines_of(alarm, shot))}
    # A bearing's line comes and goes with the load, and the very last recording may lack it.
    heights = {
        shot: max((height for entry, height in own.items() if entry.clear), default=0.0)
        for shot, own in list(lines.items())[: settings.SHORT_WINDOW]
    }
    least = max(heights.values(), default=0.0) - _FAINTER_DB
    return [*(shot for shot in heights if heights[shot] >= least), *lines, *since]


def _most_alike(shots: list[Shot], now: Shot, opened: int) -> list[Shot]:
    """In order of their likeness in speed and load."""
    if not shots:
        return []
    healthy, rows = is_healthy(shots[0], opened), np.arange(len(shots))
    places = _conditions([*shots, now])
    unlike = abs(places[:-1] - places[-1]).sum(axis=1) + 1e-6 * abs(rows - healthy * len(rows) / 2)
    # Without a complete baseline, the fault may have grown through all but the first third.
    is_late = (rows >= max(1, len(rows) // 3)) & (not healthy)
    return [shots[row] for row in np.lexsort((unlike, is_late * rows))]


def _waterfall(shelf: Shelf, shots: list[Shot], now: Shot, opened: int) -> list[Shot]:
    """Spread over time, in such an order that the first few are spread too."""
    most, since = MOST_FOR_ALARM - 2, sum(shot.time >= opened for shot in shots) + 1
    shots = shots[-(since + max(2 * since // 3, MOST_FOR_ALARM)) :]
    chosen: list[int] = []
    for stretch in np.array_split(np.arange(len(shots)), most):
        # The one nearest the present speed, since lines rise with speed too. Then one that is kept.
        rows = sorted(
            stretch.tolist(),
            key=lambda row: (
                np.nan_to_num(abs(shots[row].rpm - now.rpm)),
                shots[row].time not in shelf.sizes,
            ),
        )
        chosen += next(([row] for row in rows if shelf.has(shots[row])), [])
    # Where a stretch's files are gone, the other copies make up the number.
    places = np.arange(len(shots), dtype=float)[:, None]
    kept = [row for row, shot in enumerate(shots) if shot.time in shelf.sizes]
    chosen = _spread(places, _spread(places, chosen[:1], chosen, most), kept, most)
    return [shots[row] for row in chosen]


def _conditions(shots: Sequence[Shot]) -> Floats:
    """Speed and load, in multiples of the differences up to which readings count as alike."""
    values = np.array([[shot.rpm, shot.load] for shot in shots])
    full = np.fmax.reduce(abs(values), axis=0, initial=1e-30)
    return np.nan_to_num(values / full, nan=-1) / [settings.ALIKE_SPEED, settings.ALIKE_LOAD]


def _spread(
    places: Floats, first: list[int], rows: list[int], most: int, least: float = 0.0
) -> list[int]:
    """To the `first` rows, keep adding the one farthest from all so far, if beyond `least`."""
    chosen = list(dict.fromkeys(first))
    while chosen and rows and len(chosen) < most:
        distances = abs(places[rows, None] - places[chosen]).sum(axis=2).min(axis=1)
        if distances.max() <= least:
            break
        chosen.append(rows[int(distances.argmax())])
    return chosen
