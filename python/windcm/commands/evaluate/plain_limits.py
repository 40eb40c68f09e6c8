"""What an operator would do without windcm: a fixed limit on RMS, or on a temperature."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from windcm._base.checks import Floats
from windcm._base.time import EARLIEST, HOUR, LATEST
from windcm.alarms import settings
from windcm.commands.evaluate.matching import Episode
from windcm.detectors.indicators import Quantity
from windcm.detectors.scada.feed import PERIOD_HOURS
from windcm.detectors.scada.hours import POSSIBLE_TEMPERATURES, Hours
from windcm.detectors.scores import Scores, Status
from windcm.farm.watched import Repair
from windcm.store.store import Series, Store

# A limit is set above the level at full load, which is about this quantile of the baseline.
_LEVEL_QUANTILE = 0.95


@dataclass(frozen=True)
class Limit:
    name: str
    unit: str
    customary: float  # Over the baseline's level.
    hysteresis: float  # An alarm holds this far below the limit.


RMS = Limit("RMS limit", "dB", 6.0, 2.0)
TEMPERATURE = Limit("temperature limit", "°C", 10.0, 3.0)
LIMITS = (RMS, TEMPERATURE)


@dataclass(frozen=True)
class Gauge:
    """One series' raw values over its baseline's level; NaN where a limit has nothing to judge."""

    limit: Limit
    sensor: str
    components: tuple[str, ...]
    time: NDArray[np.int64]
    excess: Floats
    learning: NDArray[np.bool_]
    baseline_peak: float  # A limit up to here would have tripped in the baseline period.


@dataclass(frozen=True)
class Latch:
    """A plain limit's alarms at every setting: one is open while `height` reaches the setting."""

    components: tuple[str, ...]
    time: NDArray[np.int64]
    height: Floats

    def episodes(self, margin: float) -> list[Episode]:
        edges = self.time[np.diff(self.height >= margin, prepend=False)].tolist()
        ends = [*edges[1::2], None]
        return [Episode(self.components, *span) for span in zip(edges[::2], ends, strict=False)]


def gauges(store: Store, own: Sequence[Series]) -> list[Gauge]:
    """A gauge for each of a turbine's series. The old level holds while a new one is learned."""
    found, levels = [], dict[str, float]()
    for series in sorted(own, key=lambda series: series.layout.start):
        layout, scores = series.layout, store.scores(series)
        if (column := layout.find(Quantity.RMS)) is not None:
            limit, values = RMS, scores.value[:, column].astype(float)
        elif layout.kind == "temperature":
            limit, values = TEMPERATURE, _hottest_hours(store, series, scores)
        else:
            continue
        values[~scores.running] = np.nan
        first, last = series.summary.get("period", (LATEST, LATEST))[:2]
        scored = scores.time[scores.status == Status.SCORED]
        healthy = values[(scores.time >= first) & (scores.time <= last) & ~np.isnan(values)]
        level = np.full(len(scores), levels.get(layout.sensor, np.nan))
        if len(scored) and column is not None:
            # A borrowed baseline: what it expects of this turbine stands in for its readings.
            expected = scores.expected[scores.status == Status.SCORED, column]
            if not len(healthy):
                healthy, last = expected, scored[0] - 1
            elif series.summary.get("borrowed") and scored[0] <= last:
                lent = np.quantile(expected[scored <= last], _LEVEL_QUANTILE)
                level[scores.time >= scored[0]] = lent
        peak = np.nan
        if len(healthy):
            levels[layout.sensor] = float(np.quantile(healthy, _LEVEL_QUANTILE))
            level[scores.time > last] = levels[layout.sensor]
            peak = np.fmax.reduce(lasting(healthy)) - levels[layout.sensor]
        excess, learning = values - level, np.isnan(level)
        found.append(
            Gauge(limit, layout.sensor, layout.components, scores.time, excess, learning, peak)
        )
    return found


def _hottest_hours(store: Store, series: Series, scores: Scores) -> Floats:
    """For each reading, the highest hourly mean that was measured since the one before."""
    name, values = series.layout.sensor, np.full(len(scores), np.nan)
    for table in store.scada_tables(series.turbine):
        rows = store.scada(series.turbine, table, EARLIEST, LATEST)
        if name in rows.columns:
            names: list[str | None] = [name, *sorted(rows.columns.keys() - {name})]
            possible = np.array([POSSIBLE_TEMPERATURES] + [(-np.inf, np.inf)] * (len(names) - 1))
            hours = Hours.of(rows, names, possible)
            means = np.r_[np.full(PERIOD_HOURS, np.nan), hours.means[:, 0]]
            hottest = np.fmax.reduce(sliding_window_view(means, PERIOD_HOURS), axis=1)
            at = scores.time // HOUR - hours.first
            inside = (at >= 0) & (at < len(hottest))
            values[inside] = np.fmax(values[inside], hottest[at[inside]])
    return values


def _ranked(values: Floats, window: int, rank: int) -> Floats:
    """The `rank`-th highest of each value and those before it, `window` in all."""
    padded = np.r_[np.full(window, -np.inf), values]
    return np.sort(sliding_window_view(padded, window)[1:], axis=1)[:, -rank]


def lasting(values: Floats) -> Floats:
    """At each reading, the level reached in 4 of the last 5 or 10 of the last 20, as in alarms."""
    level = np.maximum(
        _ranked(values, settings.SHORT_WINDOW, settings.SHORT_COUNT),
        _ranked(values, settings.LONG_WINDOW, settings.LONG_COUNT),
    )
    return np.where(np.isinf(level), np.nan, level)


def stretches(
    own: Sequence[Gauge], repairs: Sequence[Repair]
) -> list[tuple[NDArray[np.int64], Floats, int]]:
    """One sensor's times and lasting excess, from each repair up to the time of the next."""
    times, excess = (np.concatenate([getattr(g, name) for g in own]) for name in ("time", "excess"))
    times, excess = times[~np.isnan(excess)], excess[~np.isnan(excess)]
    ends = sorted({repair.time for repair in repairs if repair.component in own[0].components})
    cuts = np.searchsorted(times, ends)
    parts = zip(np.split(times, cuts), np.split(excess, cuts), [*ends, LATEST], strict=True)
    return [(time, lasting(values), end) for time, values, end in parts if len(time)]


def latch(
    limit: Limit,
    components: tuple[str, ...],
    parts: Sequence[tuple[NDArray[np.int64], Floats, int]],
) -> Latch:
    """One alarm for the `stretches` of all sensors on these components."""
    moments = np.unique(np.concatenate([np.r_[time, end] for time, _, end in parts]))
    moments = moments[moments < LATEST]
    highest = np.full(len(moments), -np.inf)
    for time, level, end in parts:
        level = np.nan_to_num(level, nan=-np.inf)
        holds = _ranked(level, settings.QUIET_READINGS, 1) + limit.hysteresis
        heights = [-np.inf]
        for opens, held in zip(level.tolist(), holds.tolist(), strict=True):
            heights.append(max(opens, min(heights[-1], held)))
        own = np.array(heights)[np.searchsorted(time, moments, side="right")]
        highest = np.maximum(highest, np.where(moments < end, own, -np.inf))
    changes = highest != np.r_[-np.inf, highest[:-1]]
    return Latch(components, moments[changes], highest[changes])
