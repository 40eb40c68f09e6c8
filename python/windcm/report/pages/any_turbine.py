"""Every turbine's trends, packed so that the page can draw any of them and stay bounded in size."""

import base64
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from windcm._base.checks import Floats
from windcm._base.time import DAY, SECOND
from windcm.alarms.fleet.common_mode import peers_of
from windcm.detectors.indicators import Family, Indicator, Quantity
from windcm.pipeline.farm_stage import Judged
from windcm.report.plots import figures, trends
from windcm.report.plots.history import epochs_of
from windcm.store.store import Series, Store

_SPAN = 365 * DAY  # Up to each sensor's last reading.
# For the whole farm: the bytes of packed curves, and the readings taken from the store.
_ROOM, _MOST_READINGS = 3_000_000, 100_000
# A larger farm gets fewer readings in each curve, and below the fewest, fewer indicators.
_MOST_POINTS, _FEWEST_POINTS = 240, 24
_MISSING = 255  # The other codes of a byte are even steps from a curve's lowest to its highest.
# Bytes beside the points: of one curve, of one sensor on one turbine, and of an indicator's names.
_PER_CURVE, _PER_SERIES, _PER_NAME = 20, 40, 150
_LATEST = 5  # Readings by which the indicators are ranked.


def all_trends(judged: Judged) -> dict[str, Any] | None:
    """What trends.js reads. None if no sensor has a reading of a running machine."""
    owners, store = judged.neighborhoods.owners, judged.neighborhoods.store
    epochs = {name: [epochs_of(judged, t, name) for t in own] for name, own in owners.items()}
    indicators = {name: _indicators(own) for name, own in epochs.items()}
    points, most = _sizes([(len(owners[name]), len(indicators[name])) for name in owners])
    sensors = []
    for name in sorted(owners):
        tables = [_readings(store, own, indicators[name], points) for own in epochs[name]]
        having = {t: table for t, table in zip(owners[name], tables, strict=True) if len(table[0])}
        if ranked := _ranked(indicators[name], [numbers for _, numbers in having.values()]):
            shown = sorted(ranked[:most])
            sensor = {"name": name, "first": shown.index(ranked[0]), "omitted": len(ranked[most:])}
            sensor["indicators"] = [_described(indicators[name][column]) for column in shown]
            sensors.append(sensor | {"turbines": _turbines(having, shown)})
    return {"sensors": sensors, "looks": trends.looks()} if sensors else None


def _indicators(epochs: Sequence[Sequence[Series]]) -> list[Indicator]:
    """Those that the sensor now has on any turbine."""
    layouts = {id(own[-1].layout): own[-1].layout for own in epochs}
    return list({e.name: e for layout in layouts.values() for e in layout.indicators}.values())


def _sizes(sensors: Sequence[tuple[int, int]]) -> tuple[int, int]:
    """The readings in a curve and the most indicators of a sensor, from (turbines, indicators)."""

    def fits(points: int, most: int) -> bool:
        curve, series = 2 * points + _PER_CURVE, 4 * points + _PER_SERIES
        sizes = (t * series + min(i, most) * (t * curve + _PER_NAME) for t, i in sensors)
        return sum(sizes) <= _ROOM

    every = max((count for _, count in sensors), default=1)
    readable = min(_MOST_POINTS, _MOST_READINGS // max(1, sum(count for count, _ in sensors)))
    points = next(
        (n for n in range(readable, _FEWEST_POINTS, -4) if fits(n, every)), _FEWEST_POINTS
    )
    return points, next((most for most in range(every, 1, -1) if fits(points, most)), 1)


def _readings(
    store: Store, epochs: Sequence[Series], indicators: Sequence[Indicator], points: int
) -> tuple[np.ndarray, Floats]:
    """Times, and a table by (value, excess or σ), reading and indicator, through repairs."""
    last = max(series.last for series in epochs)
    recent = [series for series in epochs if series.last > last - _SPAN]
    starts = [min(store.time_after(s, last - _SPAN, 1), s.last) for s in recent]
    spans = [series.last - start + 1 for series, start in zip(recent, starts, strict=True)]
    parts = [
        store.running_scores(series, start, max(1, points * span // sum(spans)))
        for series, start, span in zip(recent, starts, spans, strict=True)
    ]
    tables = []
    for scores in parts:
        # Column -1, for an indicator that this series lacks, picks the NaN at the end.
        columns = [scores.layout.columns.get(entry.name, -1) for entry in indicators]
        numbers = np.stack([scores.value, scores.value - scores.expected, scores.sigma])
        blank = np.full((3, len(scores), 1), np.nan, np.float32)
        tables.append(np.concatenate([numbers, blank], axis=2)[:, :, columns])
    table = np.concatenate(tables, axis=1)
    return np.concatenate([s.time for s in parts]), np.where(np.isfinite(table), table, np.nan)


def _ranked(indicators: Sequence[Indicator], tables: Sequence[Floats]) -> list[int]:
    """The columns that have values. The overall level leads, then one of each kind, and so on.

    Of one kind, such as a fault's line in several bands, the one that has risen most comes first.
    """
    rises, has_values = np.full(len(indicators), -np.inf), np.zeros(len(indicators), bool)
    for numbers in tables:
        rises = np.fmax(rises, numbers[1, -_LATEST:].mean(axis=0))
        has_values |= ~np.isnan(numbers[0]).all(axis=0)
    rises /= [entry.steps[0] if entry.steps else 1 for entry in indicators]
    seen: Counter[object] = Counter()
    places = {}
    for column in np.argsort(-rises, kind="stable").tolist():
        entry = indicators[column]
        kind = entry.family, entry.component, entry.fault
        leads = entry.quantity in (Quantity.RMS, Quantity.TEMPERATURE)
        turn = -len(indicators) + column if leads else seen[kind]
        places[column] = entry.family == Family.CONTEXT, turn
        seen[kind] += 1
    return sorted((column for column in places if has_values[column]), key=places.__getitem__)


def _described(indicator: Indicator) -> dict[str, Any]:
    titles = [trends.axis_title(indicator, over_healthy) for over_healthy in (False, True)]
    return {"name": indicator.name, "family": indicator.family, "titles": titles}


def _turbines(tables: dict[str, tuple[np.ndarray, Floats]], columns: list[int]) -> list[list[Any]]:
    """For each: its name, that name for Plotly, the rows that hold its sisters, and its curves."""
    names = list(tables)
    rows = {name: row for row, name in enumerate(names)}
    entries = []
    for name, (time, numbers) in tables.items():
        near = [rows[each] for each in (name, *peers_of(name, names))]
        curves = _packed(time, numbers[:, :, columns])
        entries.append(
            [name, figures.text(name), min(near), max(near), int(time[0] // SECOND), curves]
        )
    return entries


def _packed(time: np.ndarray, numbers: Floats) -> str:
    """Seconds since the first reading, then five numbers for each indicator, then the codes.

    The five are the lowest of its values and of its excesses, the step of each, and its usual σ.
    """
    curves = numbers[:2].transpose(2, 0, 1).astype(np.float64)  # Indicator, kind, reading.
    low, high = np.fmin.reduce(curves, axis=2), np.fmax.reduce(curves, axis=2)
    step = np.where(high > low, (high - low) / (_MISSING - 1), 1)
    codes = np.nan_to_num(np.round((curves - low[..., None]) / step[..., None]), nan=_MISSING)
    sigmas = np.sort(numbers[2], axis=0)  # Those that are not known come last.
    sigma = sigmas[(~np.isnan(sigmas)).sum(axis=0) // 2, np.arange(len(curves))]
    seconds = (time // SECOND - time[0] // SECOND).astype("<u4")
    parts = seconds, np.column_stack([low, step, sigma]).astype("<f4"), codes.astype(np.uint8)
    return base64.b64encode(b"".join(part.tobytes() for part in parts)).decode()
