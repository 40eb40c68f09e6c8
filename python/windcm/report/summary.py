"""Alarms in a few words, most urgent first, for the page and the terminal."""

import math
from collections.abc import Iterable

import numpy as np

from windcm.alarms.alarm import Alarm
from windcm.detectors.indicators import SHAFT_FAULTS

_NAMES = {"unspecified": "abnormal vibration", "overheating": "overheating"}
_NAMES |= {fault: fault for fault in SHAFT_FAULTS}


def by_urgency(alarms: Iterable[Alarm]) -> list[Alarm]:
    def urgency(alarm: Alarm) -> tuple[float, ...]:
        days = alarm.days_left[0] if alarm.days_left else math.inf
        if alarm.closed is not None:
            return 1, -alarm.closed
        return 0, alarm.fault == "sensor", -alarm.current_severity, days, -alarm.opened

    return sorted(alarms, key=urgency)


def when(time: int | None, clock: bool = True) -> str:
    if time is None:
        return ""
    return str(np.datetime64(time, "us").astype("M8[m]" if clock else "M8[D]")).replace("T", " ")


def fault_name(alarm: Alarm) -> str:
    fault = _NAMES.get(alarm.fault, f"{alarm.fault} fault")
    return f"{fault} on the {alarm.part}" if alarm.part else fault


def fault_heading(fault: str) -> str:
    return "any other" if fault == "unspecified" else fault


def days_to_limit(days_left: tuple[float, float]) -> str:
    unit, factor = ("hours", 24) if days_left[1] < 2 else ("days", 1)
    low, high = (factor * days for days in days_left)
    return f"{_rounded(low)} to {_rounded(high)} {unit} to its limit"


def headline(alarm: Alarm) -> str:
    if alarm.fault == "sensor":
        what = f"sensor {alarm.sensor} is faulty"
    else:
        what = f"{alarm.component}: {fault_name(alarm)}"
    text = f"{alarm.turbine}, {what} since {when(alarm.opened, clock=False)}"
    if alarm.closed is not None:
        text += f", closed {when(alarm.closed, clock=False)}"
    if alarm.days_left:
        text += f"; {days_to_limit(alarm.days_left)}"
    return text + "."


def _rounded(span: float) -> str:
    return f"{span:.0f}" if span >= 3 else f"{span:.2g}"
