"""What can be said of each component now. Silence is not health, so each silence has its name."""

from dataclasses import dataclass

import numpy as np

from windcm._base.time import DAY, LATEST
from windcm.alarms.alarm import SEVERITIES, Alarm
from windcm.detectors.scores import Scores, Status
from windcm.farm.farm import Farm
from windcm.farm.watched import Lender
from windcm.sources.misdated import present
from windcm.store.store import Series, Store

HEALTHY, NO_DATA = "no alarm", "no recent data"
TOO_SHORT = "recording too short for this component"
# A sensor is overdue after this many of its usual intervals, and never later than this.
_MISSED_INTERVALS, _LONGEST_SILENCE = 10, 30 * DAY
_RECENT = 20
# If a component's sensors differ, it gets the first status in this list that any of them has.
PRECEDENCE = (
    HEALTHY,
    Status.LEARNING.label,
    Status.OUTSIDE.label,
    TOO_SHORT,
    Status.DEFECT.label,
    Status.STANDSTILL.label,
    NO_DATA,
)


@dataclass(frozen=True)
class Condition:
    turbine: str
    component: str
    status: str  # A severity, or why there is none.
    detail: str
    last_data: int | None


def conditions(
    farm: Farm, store: Store, watched: dict[str, list[Series]], alarms: list[Alarm]
) -> list[Condition]:
    """Each component's status at the time of the farm's latest data."""
    times = [series.last for own in watched.values() for series in own]
    waiting = store.latest_skipped()  # Such as recordings that wait for their speed.
    now = present(times if waiting is None else [*times, waiting])
    alarmed = {
        (alarm.turbine, alarm.component): alarm
        for alarm in alarms
        if alarm.closed is None and alarm.fault != "sensor"
    }
    result = []
    for turbine, own in watched.items():
        latest = {series.layout.sensor: series for series in own}.values()
        recent = [(s, store.latest_scores(s, _RECENT)) for s in latest]
        repairs, lender = farm.repairs_made(turbine, now), farm.lender(turbine)
        for component in farm.components(turbine, LATEST):
            repaired = max((r.time for r in repairs if r.component == component), default=None)
            said = [
                (*_sensor_state(series, scores, component, now, repaired, lender), series)
                for series, scores in recent
                if component in series.layout.components and len(scores)
            ]
            status = min((state for state, _, _ in said), key=PRECEDENCE.index, default=NO_DATA)
            if alarm := alarmed.get((turbine, component)):
                status = SEVERITIES[alarm.current_severity - 1]
            details = [
                f"{series.layout.sensor}: {text}"
                for state, remark, series in said
                for text in (state + remark, *series.summary.get("upgrading", ()))
                if text != HEALTHY
            ]
            last = max((series.last for *_, series in said), default=None)
            result.append(Condition(turbine, component, status, "; ".join(details), last))
    return result


def _sensor_state(
    series: Series,
    scores: Scores,
    component: str,
    now: int,
    repaired: int | None,
    lender: Lender | None,
) -> tuple[str, str]:
    interval = np.median(np.diff(scores.time)) if len(scores) > 1 else _LONGEST_SILENCE
    if now - series.last > min(_MISSED_INTERVALS * interval, max(_LONGEST_SILENCE, 2 * interval)):
        return NO_DATA, ""
    if repaired is not None and series.last < repaired:
        return NO_DATA, " since the repair"
    active = scores.rows(scores.status != Status.STANDSTILL).rows(slice(-5, None))
    if not len(active):
        return Status.STANDSTILL.label, ""
    # The most frequent status in the last few readings. The latest wins a tie.
    status = Status(max(reversed(active.status.tolist()), key=active.status.tolist().count))
    if status == Status.DEFECT:
        return status.label, f" ({active.note[active.status == status][-1]})"
    layout = series.layout
    if layout.revolutions_needed:
        needed = layout.revolutions_needed[layout.components.index(component)]
        turns = active.rpm * active.duration / 60
        if np.count_nonzero(turns < needed) > len(active) / 2:
            seconds = 60 * needed / np.nanmedian(active.rpm)
            return TOO_SHORT, f" (it needs {seconds:.2g} s; overall values are still watched)"
    if status == Status.LEARNING and active.status[-1] == status:
        return status.label, f" ({series.summary.get('learning', 'again')})"
    if status == Status.LEARNING:
        status = Status(active.status[-1])
    if status != Status.SCORED:
        return status.label, ""
    blind = series.summary.get("no_speed") and component in series.summary["no_speed"]
    remark = " (no speed is given, so its fault orders are not watched)" if blind else ""
    if lender and layout.has_recordings and "period" not in series.summary:
        remark = f" (by the baseline of {lender.name}, until its own is learned)"
    return HEALTHY, remark
