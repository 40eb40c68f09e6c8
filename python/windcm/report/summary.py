"""Alarms in a few words, most urgent first, for the page and the terminal."""

import math
from collections.abc import Iterable

from windcm.alarms.alarm import Alarm
from windcm.report.tables import timestamps

_NAMES = {"unspecified": "abnormal vibration", "overheating": "overheating"}


def by_urgency(alarms: Iterable[Alarm]) -> list[Alarm]:
    def urgency(alarm: Alarm) -> tuple[bool, bool, int, float, int]:
        days = alarm.days_left[0] if alarm.days_left else math.inf
        closed, sensor = alarm.closed is not None, alarm.fault == "sensor"
        return closed, sensor, -alarm.current_severity, days, -alarm.opened

    return sorted(alarms, key=urgency)


def when(time: int | None, clock: bool = True) -> str:
    if time is None:
        return ""
    return timestamps([time])[0].strftime("%Y-%m-%d %H:%M" if clock else "%Y-%m-%d")


def headline(alarm: Alarm) -> str:
    if alarm.fault == "sensor":
        what = f"sensor {alarm.sensor} is faulty"
    else:
        fault = _NAMES.get(alarm.fault, f"{alarm.fault} fault")
        what = f"{alarm.component}: {fault}" + (f" on the {alarm.part}" if alarm.part else "")
    text = f"{alarm.turbine}, {what} since {when(alarm.opened, clock=False)}"
    if alarm.closed is not None:
        text += f", closed {when(alarm.closed, clock=False)}"
    if alarm.days_left:
        low, high = alarm.days_left
        text += f"; {_days(low)} to {_days(high)} days to its limit"
    return text + "."


def _days(days: float) -> str:
    return f"{days:.0f}" if days >= 3 else f"{days:.2g}"
