"""Keep the logged stops out of baselines, also when the log tells of them late.

Stretches of time are held as *edges*: the sorted times at which one begins or has just ended.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from windcm._base.time import EARLIEST, HOUR, LATEST
from windcm.detectors.scores import Status
from windcm.farm.farm import Farm
from windcm.farm.watched import Column, Sensor
from windcm.store.store import Series, Store

W = TypeVar("W", Sensor, Column)
Times = NDArray[np.int64]


def edges_of(stops: Times, whole_hours: bool = False) -> Times:
    """SCADA is learned from hourly means, so there a stop spoils each hour that it touches."""
    first, after = stops[np.argsort(stops[:, 0])].T + np.array([[0], [1]])
    if whole_hours:
        first, after = first // HOUR * HOUR, -(-np.maximum(after - 1, first + 1) // HOUR) * HOUR
    after = np.maximum.accumulate(after)
    apart = np.flatnonzero(first[1:] > after[:-1])
    return np.sort(np.r_[first[:1], first[apart + 1], after[apart], after[-1:]])


def with_stops(sensors: list[W], stops: Times) -> list[W]:
    if not (sensors and len(stops)):
        return sensors
    edges = tuple(edges_of(stops, isinstance(sensors[0], Column)).tolist())
    return [replace(own, baseline=replace(own.baseline, stops=edges)) for own in sensors]


def late_stop_note(series: Series) -> str:
    """The key of the store's note that says from when the series must be worked out again."""
    return f"late stop {series.id}"


@contextmanager
def changing_stops(farm: Farm, store: Store, turbines: list[str]) -> Iterator[None]:
    """A transaction that notes each series whose baseline rests on stops that it changes."""
    with store.transaction():
        before = {turbine: store.stops(turbine) for turbine in turbines if store.series(turbine)}
        yield
        for turbine, old in before.items():
            new = store.stops(turbine)
            for series in () if np.array_equal(old, new) else store.series(turbine):
                first, key = (
                    _first_mislearned(farm, store, series, old, new),
                    late_stop_note(series),
                )
                if first < (store.note(key) or LATEST):
                    store.set_note(key, first)


def _first_mislearned(farm: Farm, store: Store, series: Series, old: Times, new: Times) -> int:
    """The first time that a baseline took in, or left out, and now should not. Else LATEST."""
    period, is_column = farm.baseline(series.turbine), not series.layout.has_recordings
    old, new = edges_of(old, is_column), edges_of(new, is_column)
    changed = np.setxor1d(old, new)
    learned = series.summary.get("period")
    end = max(learned[1], period.until or EARLIEST) if learned else LATEST
    if not len(changed):
        return LATEST
    if not is_column:
        times = store.scores(series, max(period.start, int(changed[0])), end).time
        return int(times[_inside(changed, times)].min(initial=LATEST))
    if not learned and _inside(new, changed[::2]).all():
        return LATEST  # A column learns all at once, when its baseline is complete.
    repairs = [
        r.time for r in farm.repairs(series.turbine) if r.component in series.layout.components
    ]
    for start in sorted([period.start, *repairs]):  # It learns from each until it is judged again.
        own = np.maximum(changed[::2], start)[changed[1::2] > start]
        judged = store.first_with(series, Status.SCORED, start)
        if len(own) and own[0] <= min(series.last, max(end, judged)):
            return int(own[0])
    return LATEST


def _inside(edges: Times, times: Times) -> NDArray[np.bool_]:
    return np.searchsorted(edges, times, "right") % 2 == 1
