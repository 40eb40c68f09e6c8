"""One turbine's history, judged again by each method. Only what the counts need is kept."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from windcm._base.checks import Floats
from windcm._base.time import DAY, EARLIEST
from windcm.alarms.alarm import Alarm
from windcm.alarms.evidence import Evidence
from windcm.alarms.fleet.common_mode import Departures
from windcm.alarms.fusion import gather_evidence, judge
from windcm.commands.evaluate.lead_time import latest
from windcm.commands.evaluate.matching import Episode
from windcm.commands.evaluate.plain_limits import Gauge, Latch, latch, stretches
from windcm.detectors.scores import Scores, Status
from windcm.farm.watched import Repair
from windcm.report.tables import grouped

FUSED = "fused"
YEAR = 365.25 * DAY
# The time between two readings counts as watched, unless it is longer than this.
LONGEST_GAP = 30 * DAY


def alone(detector: str) -> str:
    return f"{detector} alone"


def without(detector: str) -> str:
    return f"without {detector}"


@dataclass
class Watch:
    """One method's record on one turbine: the time it watched, its scores and its alarms."""

    spans: list[list[int]] = field(default_factory=list)  # Of watched time, joined and in order.
    samples: dict[str, Floats] = field(default_factory=dict)  # Each component's score, for the ROC.
    episodes: list[Episode] = field(default_factory=list)
    latches: list[Latch] = field(default_factory=list)
    baseline_peaks: list[float] = field(default_factory=list)

    @property
    def years(self) -> float:
        return sum(last - first for first, last in self.spans) / YEAR

    def set_at(self, margin: float) -> "Watch":
        """A plain limit's record, with the alarms that it raises `margin` above the baseline."""
        found = (episode for latch in self.latches for episode in latch.episodes(margin))
        return replace(self, episodes=sorted(found, key=lambda episode: episode.opened))

    def add_time(
        self, times: NDArray[np.int64], judged: NDArray[np.bool_], learning: NDArray[np.bool_]
    ) -> None:
        self.spans = _joined([*self.spans, *watched_spans(times, judged, learning)])

    def add_scores(
        self, component: str, times: NDArray[np.int64], values: Floats, moments: NDArray[np.int64]
    ) -> None:
        found = latest(times, values, moments)
        self.samples[component] = np.fmax(found, self.samples.get(component, found))


def watched_spans(
    times: NDArray[np.int64], judged: NDArray[np.bool_], learning: NDArray[np.bool_]
) -> list[list[int]]:
    """The spans that judged readings cover. A long gap or a time of learning ends a span."""
    times, lessons = times[judged], np.cumsum(learning)[judged]
    breaks = np.flatnonzero((np.diff(times) > LONGEST_GAP) | (np.diff(lessons) > 0)) + 1
    return [[int(run[0]), int(run[-1])] for run in np.split(times, breaks) if len(run)]


def _joined(spans: Iterable[list[int]]) -> list[list[int]]:
    joined = [[EARLIEST, EARLIEST]]
    for first, last in sorted(spans):
        if first <= joined[-1][1]:
            joined[-1][1] = max(joined[-1][1], last)
        else:
            joined.append([first, last])
    return joined[1:]


def episodes_of(
    alarms: Iterable[Alarm], findings: Mapping[str, str] | None = None
) -> list[Episode]:
    """Only the stored alarms have ids, and `findings` by id."""
    return [
        Episode((alarm.component,), alarm.opened, alarm.closed)
        if findings is None
        else Episode(
            (alarm.component,), alarm.opened, alarm.closed, alarm.id, findings.get(alarm.id, "")
        )
        for alarm in sorted(alarms, key=lambda alarm: alarm.opened)
        if alarm.fault != "sensor"
    ]


def replay(
    turbine: str,
    sensors: Sequence[tuple[Scores, Sequence[Departures]]],
    repairs: Sequence[Repair],
    gauges: Sequence[Gauge],
    moments: Mapping[str, NDArray[np.int64]],
    leave_out: bool,
) -> tuple[list[str], dict[str, Watch]]:
    """The detectors that can raise an alarm on this turbine, and each method's watch."""
    watches = {FUSED: Watch()}
    named: set[str] = set()
    for evidence in gather_evidence(sensors, repairs):
        named |= {entry.detector for entry in evidence.layout.indicators if entry.steps}
        _follow(evidence, moments, watches)
    detectors = sorted(named)
    for name in detectors:
        own = watches.setdefault(alone(name), Watch())
        own.episodes = episodes_of(judge(turbine, sensors, repairs, detectors={name}))
        if leave_out:
            alarms = judge(turbine, sensors, repairs, detectors=named - {name})
            watches[without(name)] = Watch(watches[FUSED].spans, episodes=episodes_of(alarms))
    for (limit, components), group in grouped(((g.limit, g.components), g) for g in gauges).items():
        watch = watches.setdefault(limit.name, Watch())
        by_sensor = grouped((gauge.sensor, gauge) for gauge in group)
        parts = [part for own in by_sensor.values() for part in stretches(own, repairs)]
        for gauge in group:
            watch.add_time(gauge.time, ~np.isnan(gauge.excess), gauge.learning)
            watch.baseline_peaks.append(gauge.baseline_peak)
        for time, level, _ in parts:
            for component in moments.keys() & components:
                watch.add_scores(component, time, level, moments[component])
        if parts:
            watch.latches.append(latch(limit, components, parts))
    return detectors, watches


def _follow(
    evidence: Evidence, moments: Mapping[str, NDArray[np.int64]], watches: dict[str, Watch]
) -> None:
    """Add one sensor's watched time and scores to the fused watch, and to each detector's."""
    scores, indicators = evidence.scores, evidence.layout.indicators
    scored, learning = scores.status == Status.SCORED, scores.status == Status.LEARNING
    watches[FUSED].add_time(scores.time, scored, learning)
    counting = [column for column, entry in enumerate(indicators) if entry.steps]
    by_method = grouped((m, c) for c in counting for m in (FUSED, alone(indicators[c].detector)))
    asked = moments.keys() & evidence.layout.components
    strengths = evidence.strengths() if asked else np.empty(0)
    for method, columns in by_method.items():
        watch = watches.setdefault(method, Watch())
        measured = ~np.isnan(evidence.excess[:, columns]).all(axis=1)
        watch.add_time(scores.time, scored & measured, learning)
        for component in asked:
            if own := [c for c in columns if indicators[c].component in (None, component)]:
                strongest = np.fmax.reduce(strengths[:, own], axis=1)
                watch.add_scores(component, scores.time, strongest, moments[component])
