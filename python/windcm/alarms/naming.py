"""Which fault an alarm names, and for a gear which wheel."""

from collections.abc import Sequence

from windcm.alarms import settings
from windcm.alarms.alarm import Alarm
from windcm.alarms.evidence import Finding
from windcm.detectors.indicators import EITHER, SHAFT_FAULTS, Family


def name_fault(alarm: Alarm, found: Sequence[Finding]) -> None:
    """Count one reading's findings, the strongest first. The name goes to the most votes so far."""
    voters = (Family.LINES, Family.CLASSIFIER)
    lines = [f for f in found if f.grade and f.indicator.family in voters and f.indicator.fault]
    if lines:
        fault = lines[0].indicator.fault or ""
        alarm.votes[fault] = alarm.votes.get(fault, 0) + lines[0].size
        alarm.fault = max(alarm.votes, key=lambda own: (own not in SHAFT_FAULTS, alarm.votes[own]))
    elif not alarm.votes and any(f.grade and f.indicator.fault == "overheating" for f in found):
        alarm.fault = "overheating"
    for finding in lines:
        if part := finding.indicator.part:
            alarm.part_votes[part] = alarm.part_votes.get(part, 0) + finding.size
    if alarm.part_votes:
        alarm.part = _wheel(alarm.part_votes) if alarm.fault == "gear" else ""


def _wheel(votes: dict[str, float]) -> str:
    """First the shaft with the most evidence. Then one of its wheels, or all if none stands out.

    A shaft's harmonics vote for all of its wheels, and the sidebands of a mesh for one.
    """

    def wheels(part: str) -> list[str]:
        return part.split(EITHER)

    shaft = max(votes, key=lambda part: sum(votes.get(own, 0) for own in {part, *wheels(part)}))
    best = max(wheels(shaft), key=lambda wheel: votes.get(wheel, 0))
    others = sum(votes.get(wheel, 0) for wheel in wheels(shaft) if wheel != best)
    return best if votes.get(best, 0) > settings.ONE_WHEEL * others else shaft
