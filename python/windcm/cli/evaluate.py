"""windcm evaluate"""

from pathlib import Path
from typing import Annotated

import typer

from windcm.cli.failure_log import ColumnFlag, ComponentFlag, DayFirstFlag, TurbineFlag, log_options
from windcm.cli.output import JsonFlag, ResultsFolder, records, say, say_json, warn

_MOST_ROWS = 30


def evaluate(
    results: ResultsFolder,
    failures: Annotated[
        list[Path] | None,
        typer.Option(
            help="The log: turbine, component, failed and, if known, first_sign. May be repeated. "
            "Without it, the controller's first warnings stand in."
        ),
    ] = None,
    horizon_days: Annotated[
        float, typer.Option(help="An alarm that opened longer before a failure is false.")
    ] = 180,
    margin_days: Annotated[
        float, typer.Option(min=0, help="How long before a first_sign an alarm may open.")
    ] = 30,
    leave_out: Annotated[
        bool, typer.Option(help="Also judge without each detector in turn.")
    ] = True,
    column: ColumnFlag = None,
    turbine: TurbineFlag = None,
    component: ComponentFlag = None,
    dayfirst: DayFirstFlag = None,
    timezone: Annotated[
        str | None,
        typer.Option(help="For times in the log that carry none; by default the farm's."),
    ] = None,
    jobs: Annotated[int, typer.Option(min=1, help="Turbines to work on at once.")] = 1,
    as_json: JsonFlag = False,
) -> None:
    """Compare a run's alarms with a failure log, and with plain limits."""
    import pandas as pd

    from windcm.commands.evaluate import run
    from windcm.readers.tables.failures import read_failures
    from windcm.report.pages import evaluation_tables as rows

    with log_options(dayfirst, column=column, turbine=turbine, component=component) as options:
        timezone = timezone or run.farm_timezone(results.absolute())
        logs = [read_failures(path, timezone, **options) for path in failures or ()]
    log = pd.concat(logs, ignore_index=True) if logs else None
    if log is not None:
        log.attrs = {"notes": [note for each in logs for note in each.attrs["notes"]]}
    result = run.evaluate(
        results,
        log,
        horizon_days=horizon_days,
        margin_days=margin_days,
        leave_out=leave_out,
        jobs=jobs,
    )
    for note in result.notes:
        warn(f"note: {note}")
    if as_json:
        tables = {name: records(getattr(result, name)) for name in run.TABLES}
        say_json({"report": str(result.out / "evaluation.html"), **tables, "notes": result.notes})
        return
    alarms = result.alarms[result.alarms["method"] == "fused"]
    counted = result.failures["outcome"].isin(["caught", "missed"])
    say(f"Turbine-years watched: {result.summary['turbine_years'].iloc[0]:.2f}")
    say(f"Sensor alarms, counted apart: {(alarms['outcome'] == 'sensor').sum()}")
    if (found := alarms["finding"][alarms["finding"] != ""].value_counts()).any():
        say("Findings: " + ", ".join(f"{count} {finding}" for finding, count in found.items()))
    if not counted.all():
        reasons = result.failures["outcome"][~counted].value_counts()
        say("Failures not counted: " + ", ".join(f"{n} {why}" for why, n in reasons.items()))
    _say_table(rows.summary_rows(result.summary))
    say("Days of warning: the median is over those caught; the mean counts a miss as 0.")
    if result.summary["setting"].any():
        say("A matched limit is set in hindsight, to the fused alarm's false-alarm rate.")
    _say_table(rows.failure_rows(result.failures[counted]))
    _say_table(rows.alarm_rows(alarms[alarms["outcome"] == "false"]))
    _say_table(rows.controller_rows(result.controller))
    _say_table(rows.auc_rows(result.auc, bands=False))
    say(f"\nReport: {result.out / 'evaluation.html'}")


def _say_table(rows: list[list[str]]) -> None:
    if len(rows) < 2:
        return
    shown = rows[: _MOST_ROWS + 1]
    widths = [max(map(len, column)) for column in zip(*shown, strict=True)]
    say()
    for row in shown:
        say("  ".join(map(str.ljust, row, widths)).rstrip())
    if len(rows) > len(shown):
        say(f"... and {len(rows) - len(shown)} more")
