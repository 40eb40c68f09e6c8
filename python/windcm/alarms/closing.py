"""What a person's finding does to an alarm, and to the alarms that would follow it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windcm.alarms import settings
from windcm.alarms.alarm import Alarm
from windcm.alarms.evidence import Evidence, Finding

FINDINGS = ("confirmed", "no-fault", "sensor")


@dataclass(frozen=True)
class Closure:
    """It closes whichever alarm is open on its subject, whatever that alarm's id now is."""

    time: int  # Just after the last data that had been judged when the person closed the alarm.
    subject: str
    finding: str


def close(alarm: Alarm, closure: Closure, sensors: Sequence[Evidence] = ()) -> None:
    """If the machine was found sound, note how high each indicator has lately been."""
    alarm.closed = max(alarm.updated, closure.time // 1000 * 1000)  # The time of that data.
    alarm.finding, alarm.days_left = closure.finding, None
    if closure.finding == "confirmed" or alarm.fault == "sensor":
        return
    for evidence in sensors:
        layout = evidence.layout
        row = int(np.searchsorted(evidence.scores.time, closure.time)) - 1
        if row < 0 or alarm.component not in layout.components:
            continue
        rows = evidence.history(row)[-settings.LONG_WINDOW :]
        tables = evidence.size[rows], np.nan_to_num(evidence.scores.value[rows], nan=-np.inf)
        # The second highest, so that one knock does not raise the bar.
        highest = (np.sort(table, axis=0)[-2:][:1].ravel().tolist() for table in tables)
        alarm.accepted[layout.sensor] = {
            entry.name: levels
            for entry, *levels in zip(layout.indicators, *highest, strict=False)
            if entry.steps and entry.component in (None, alarm.component)
        }


def accepted_levels(alarms: Sequence[Alarm], sensor: str) -> dict[str, list[float]]:
    """By indicator: the excess, and the value, that people have found to be no fault."""
    levels: dict[str, list[float]] = {}
    for alarm in sorted((a for a in alarms if a.accepted), key=lambda a: a.closed or 0):
        levels |= alarm.accepted.get(sensor, {})
    return levels


def is_accepted(finding: Finding, levels: dict[str, list[float]]) -> bool:
    if finding.indicator.name not in levels:
        return False
    excess, value = levels[finding.indicator.name]
    beyond = abs(finding.excess) - excess
    if np.isnan(finding.z):  # Without a baseline, only values can be compared.
        beyond = finding.reference + finding.excess - value
    return beyond < settings.FURTHER_GROWTH * finding.indicator.steps[0]
