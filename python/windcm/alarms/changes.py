"""What has happened to the alarms between one run and the next."""

from collections.abc import Sequence
from dataclasses import replace

from windcm.alarms.alarm import Alarm, heir


def changes(before: Sequence[Alarm], now: Sequence[Alarm]) -> list[tuple[Alarm, str]]:
    """Each changed alarm with "opened", "raised" or "closed". An alarm can be listed twice."""
    by_turbine: dict[str, list[Alarm]] = {}
    for alarm in now:
        by_turbine.setdefault(alarm.turbine, []).append(alarm)
    found, former = [], {}
    for old in sorted(before, key=lambda alarm: alarm.opened):
        own = by_turbine.get(old.turbine, [])
        if successor := heir(own, old.id, old.subject, old.opened, old.updated):
            former[successor.id] = old
        elif old.closed is None:
            evidence = f"{old.evidence} It no longer arises from the data and settings."
            found.append((replace(old, closed=old.updated, evidence=evidence), "closed"))
    for alarm in now:
        was = former.get(alarm.id)
        if was is None or (was.closed is not None and alarm.closed is None):
            found.append((alarm, "opened"))
        elif alarm.severity > was.severity:
            found.append((alarm, "raised"))
        if alarm.closed is not None and (was is None or was.closed is None):
            found.append((alarm, "closed"))
    return found
