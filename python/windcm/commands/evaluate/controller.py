"""How long before the controller's own warnings the monitor's alarms opened."""

from collections.abc import Iterator, Sequence

import pandas as pd

from windcm._base.time import DAY, LATEST
from windcm.alarms.alarm import Alarm
from windcm.commands.evaluate.matching import NEAR
from windcm.commands.evaluate.replay import LONGEST_GAP
from windcm.detectors.scores import Status
from windcm.pipeline.farm_stage import Judged
from windcm.report.tables import grouped, typed_table

_COLUMNS = ("turbine", "component", "time", "message", "outcome", "warning_days", "id", "opened")
INSTEAD_OF_FAILURES = (
    "No failure log was given, so the controller's first warning about a component counts as its "
    "failure."
)


def controller_table(judged: Judged, alarms: Sequence[Alarm]) -> pd.DataFrame:
    """A row for each warning that is new: its text has not come for 30 days, or since a repair."""
    mechanical = grouped(((a.turbine, a.component), a) for a in alarms if a.fault != "sensor")
    rows = []
    for turbine, component, warnings in _warnings(judged):
        for text, times in grouped((text, time) for time, text in warnings).items():
            for first, last in _bouts(judged, turbine, component, times, LONGEST_GAP):
                about = [
                    alarm
                    for alarm in mechanical.get((turbine, component), ())
                    if alarm.opened <= last + NEAR and first - NEAR <= (alarm.closed or LATEST)
                    if not _is_repaired(judged, turbine, component, *sorted([alarm.opened, first]))
                ]
                row = dict.fromkeys(_COLUMNS) | {"turbine": turbine, "component": component}
                row |= {"time": first, "message": text, "id": ""}
                if about:
                    days = (first - about[0].opened) / DAY
                    row |= {"id": about[0].id, "opened": about[0].opened, "warning_days": days}
                    row["outcome"] = "alarm before" if days > 0 else "alarm after"
                else:
                    was_judged = _was_judged(judged, turbine, component, first, last)
                    row["outcome"] = "no alarm" if was_judged else "not judged"
                rows.append(row)
    return typed_table(rows, _COLUMNS).sort_values("time", kind="stable", ignore_index=True)


def as_failures(judged: Judged, horizon_days: float) -> pd.DataFrame:
    """Each component's first warning, and the first after each repair or quiet horizon."""
    rows = [
        {"turbine": turbine, "component": component, "failed": first}
        for turbine, component, warnings in _warnings(judged)
        for first, _ in _bouts(
            judged, turbine, component, [time for time, _ in warnings], round(horizon_days * DAY)
        )
    ]
    if not rows:
        raise ValueError(
            "there is nothing to compare the alarms with; give --failures, or add [[events]] with "
            "the controller's warnings to the farm file and run windcm monitor"
        )
    failures = typed_table(rows, ("turbine", "component", "failed"))
    failures.attrs["notes"] = [INSTEAD_OF_FAILURES]
    return failures


def _warnings(judged: Judged) -> Iterator[tuple[str, str, list[tuple[int, str]]]]:
    store = judged.neighborhoods.store
    for turbine, own in judged.watched.items():
        for component in sorted({name for series in own for name in series.layout.components}):
            yield turbine, component, store.controller_warnings(turbine, [component])


def _bouts(
    judged: Judged, turbine: str, component: str, times: list[int], gap: int
) -> list[list[int]]:
    """The first and last time of each run of warnings. A long gap or a repair ends a run."""
    bouts: list[list[int]] = []
    for time in times:
        last = bouts[-1][1] if bouts else None
        if (
            last is None
            or time - last > gap
            or _is_repaired(judged, turbine, component, last, time)
        ):
            bouts.append([time, time])
        bouts[-1][1] = time
    return bouts


def _is_repaired(judged: Judged, turbine: str, component: str, first: int, last: int) -> bool:
    return any(r.component == component and first < r.time <= last for r in judged.repairs[turbine])


def _was_judged(judged: Judged, turbine: str, component: str, first: int, last: int) -> bool:
    return any(
        judged.neighborhoods.store.first_with(series, Status.SCORED, first - NEAR) <= last
        for series in judged.watched[turbine]
        if component in series.layout.components
    )
