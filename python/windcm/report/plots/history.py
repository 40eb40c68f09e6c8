"""The stored readings that plots show. Their number is bounded, however long the history."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from windcm._base.checks import Floats
from windcm._base.time import LATEST
from windcm.alarms.alarm import Alarm
from windcm.alarms.evidence import Evidence
from windcm.alarms.fusion import gather_evidence
from windcm.detectors.indicators import Family, Indicator
from windcm.detectors.scores import Scores
from windcm.pipeline.farm_stage import Judged
from windcm.report.plots.figures import NoPlot
from windcm.store.store import Series, Store

MOST_READINGS = 1000
# An alarm's plots begin this many readings before it opened, or earlier if it has lasted long.
_BEFORE = 400


@dataclass(frozen=True)
class Trace:
    """One indicator over time, through repairs. `expected` is NaN without a baseline."""

    indicator: Indicator
    time: NDArray[np.int64]
    value: Floats
    expected: Floats
    sigma: Floats

    @classmethod
    def of(cls, epochs: Sequence[Scores], name: str) -> "Trace | None":
        """None if no epoch has the indicator that an alarm or a user has named."""
        found = [(s, column) for s in epochs if (column := s.layout.columns.get(name)) is not None]
        if not found:
            return None
        time = np.concatenate([scores.time for scores, _ in found])
        tables = [
            np.concatenate([getattr(scores, table)[:, column] for scores, column in found])
            for table in ("value", "expected", "sigma")
        ]
        known = np.isfinite(tables[0])
        indicator = found[-1][0].layout.indicators[found[-1][1]]
        return cls(indicator, time[known], *(table[known] for table in tables))

    @property
    def scored(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.expected)


def epochs_of(judged: Judged, turbine: str, sensor: str) -> list[Series]:
    return [series for series in judged.watched.get(turbine, ()) if series.layout.sensor == sensor]


def evidence_of(judged: Judged, series: Series, last: int, most: int = MOST_READINGS) -> Evidence:
    """The last readings as the farm stage saw them, with the indicators that the fleet adds."""
    store = judged.neighborhoods.store
    scores = store.latest_scores(series, most, last)
    peers = judged.neighborhoods.departures(series, scores)
    return gather_evidence([(scores, peers)], judged.repairs.get(series.turbine, ()))[0]


@dataclass
class Case:
    """One alarm, and its turbine's readings around it."""

    judged: Judged
    alarm: Alarm
    _windows: dict[str, list[tuple[Series, Scores]]] = field(default_factory=dict)

    @property
    def store(self) -> Store:
        return self.judged.neighborhoods.store

    @property
    def end(self) -> int:
        """A closed alarm is shown with a little of what followed."""
        opened, closed = self.alarm.opened, self.alarm.closed
        return LATEST - 1 if closed is None else closed + (closed - opened) // 3

    def series(self, sensor: str, time: int) -> Series:
        """The sensor's series that was in force at `time`."""
        epochs = epochs_of(self.judged, self.alarm.turbine, sensor)
        if not epochs:
            raise NoPlot(f"the sensor {sensor} is no longer in the farm file")
        return [epochs[0], *(series for series in epochs if series.layout.start <= time)][-1]

    def window(self, sensor: str) -> list[tuple[Series, Scores]]:
        """The sensor's readings, from a while before the alarm opened."""
        alarm = self.alarm
        if sensor not in self._windows:
            first = self.store.time_before(self.series(sensor, alarm.opened), alarm.opened, _BEFORE)
            first = min(first, alarm.opened - (alarm.updated - alarm.opened))
            self._windows[sensor] = between(self.judged, alarm.turbine, sensor, first, self.end)
        return self._windows[sensor]

    def trace(self, sensor: str, name: str) -> Trace:
        trace = Trace.of([scores for _, scores in self.window(sensor)], name)
        if trace is None:  # Comparisons with the fleet are not stored, but worked out.
            series = self.series(sensor, self.alarm.updated)
            trace = Trace.of([evidence_of(self.judged, series, self.end).scores], name)
        if trace is None or not len(trace.time):
            raise NoPlot("the store holds no values of this indicator")
        return trace

    def indicators(self) -> list[tuple[str, str]]:
        """Its evidence as (sensor, indicator): the strongest first, and what opened it last."""
        alarm = self.alarm
        ranked = [
            (sensor == alarm.sensor, family == Family.LINES, grade, size, sensor, name)
            for sensor, witness in alarm.witnesses.items()
            for family, (grade, size, name, _) in witness.families.items()
            if grade
        ]
        named = [(sensor, name) for *_, sensor, name in sorted(ranked, reverse=True)]
        return list(dict.fromkeys([*named, (alarm.first_sensor, alarm.first_indicator)]))


def between(
    judged: Judged, turbine: str, sensor: str, first: int, last: int, most: int = MOST_READINGS
) -> list[tuple[Series, Scores]]:
    """A sensor's readings from `first` to `last`, thinned to `most` in each of its series."""
    epochs = [
        (series, judged.neighborhoods.store.sampled(series, first, last, most))
        for series in epochs_of(judged, turbine, sensor)
        if series.layout.start <= last and series.last >= first
    ]
    return [(series, scores) for series, scores in epochs if len(scores)]
