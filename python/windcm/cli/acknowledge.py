"""windcm acknowledge, and windcm close"""

from enum import StrEnum
from typing import Annotated, Any

import typer

from windcm.cli.output import JsonFlag, ResultsFolder, records, say, say_json

AlarmId = Annotated[str, typer.Argument(metavar="ID", help="The alarm's id, as in alarms.csv.")]
Comment = Annotated[str, typer.Option(help="What was seen or done.")]


def acknowledge(
    results: ResultsFolder,
    alarm: AlarmId,
    comment: Comment = "",
    as_json: JsonFlag = False,
) -> None:
    """Mark an alarm as seen, with a comment that later runs keep."""
    from windcm.commands import acknowledge as job

    row = job.acknowledge(results, alarm, comment)
    _say_row(row, as_json, f"Acknowledged {row['id']}")


class Finding(StrEnum):
    CONFIRMED = "confirmed"
    NO_FAULT = "no-fault"
    SENSOR = "sensor"


def close(
    results: ResultsFolder,
    alarm: AlarmId,
    finding: Annotated[
        Finding, typer.Option(help="What the inspection found.")
    ] = Finding.CONFIRMED,
    comment: Comment = "",
    as_json: JsonFlag = False,
) -> None:
    """Close an alarm, and record what was found."""
    from windcm.commands import acknowledge as job

    row = job.close(results, alarm, finding.value, comment)
    _say_row(row, as_json, f"Closed {row['id']} as {finding.value}")


def _say_row(row: Any, as_json: bool, done: str) -> None:
    import pandas as pd

    if as_json:
        say_json(records(pd.DataFrame([row]))[0])
    else:
        say(f"{done}: {row['turbine']}, {row['component']}, {row['severity']}.")
