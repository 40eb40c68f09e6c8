"""The alarms that people confirmed with `windcm close`, as rows of a failure log."""

from pathlib import Path

import pandas as pd

from windcm._base.time import microseconds
from windcm.commands.evaluate.matching import AFTERMATH
from windcm.store.store import Store


def with_findings(log: pd.DataFrame | None, folder: Path) -> pd.DataFrame:
    """Each confirmed alarm is damage from its opening to its closing, unless the log has it too."""
    with Store(folder) as store:
        findings = {now: e.finding for now, e in store.placed_acknowledgments() if e.finding}
        alarms = [a for a in store.alarms() if findings.get(a.id) == "confirmed"]
    logged = [] if log is None else list(log.itertuples())
    rows = []
    for alarm in alarms:
        end = alarm.closed or alarm.updated
        is_logged = any(
            (row.turbine, row.component) == (alarm.turbine, alarm.component)
            and alarm.opened <= microseconds(row.failed) <= end + AFTERMATH
            for row in logged
        )
        if alarm.fault != "sensor" and not is_logged:
            fault = "" if alarm.fault == "unspecified" else alarm.fault
            rows.append((alarm.turbine, alarm.component, fault, alarm.opened, end))
    if not rows and log is None:
        raise ValueError(
            f"{folder}: no alarm on a component is confirmed; record findings with windcm close"
        )
    found = pd.DataFrame(rows, columns=["turbine", "component", "fault", "first_sign", "failed"])
    for name in ("first_sign", "failed"):
        found[name] = pd.to_datetime(found[name], unit="us", utc=True)
    return pd.concat([log, found], ignore_index=True)
