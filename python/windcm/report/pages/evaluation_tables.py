"""An evaluation's tables as rows of text, headings first, for the terminal and for the page."""

import math

import pandas as pd

Rows = list[list[str]]
_SHOWN_LEADS = (0, 1, 3, 6, 9, 12, 18)  # Their places among an evaluation's lead times.


def _number(value: float, form: str) -> str:
    return "-" if math.isnan(value) else format(value, form)


def _days(value: float) -> str:
    return _number(value, ".1f" if value < 10 else ".0f")


def _time(time: pd.Timestamp) -> str:
    return "" if pd.isna(time) else f"{time:%Y-%m-%d %H:%M}"


def summary_rows(summary: pd.DataFrame) -> Rows:
    rows = [["Method", "Caught", "Median days", "Mean days", "False", "Per turbine-year (95 %)"]]
    for row in summary.itertuples():
        span = f"{row.false_per_year_low:.2f} to {row.false_per_year_high:.2f}"
        rows.append(
            [
                f"{row.method} ({row.setting})" if row.setting else row.method,
                f"{row.caught} of {row.failures}",
                _days(row.median_warning_days),
                _days(row.mean_warning_days),
                f"{row.false_alarms}"
                + f" ({row.false_still_open} open)" * bool(row.false_still_open),
                f"{row.false_per_year:.2f} ({span})" if row.turbine_years else "nothing judged",
            ]
        )
    return rows


def failure_rows(failures: pd.DataFrame) -> Rows:
    return [["Turbine", "Component", "Failed, UTC", "Outcome", "Days of warning"]] + [
        [row.turbine, row.component, _time(row.failed), row.outcome, _days(row.warning_days)]
        for row in failures.itertuples()
    ]


def alarm_rows(alarms: pd.DataFrame) -> Rows:
    return [["Turbine", "Component", "Opened, UTC", "Closed, UTC", "Outcome", "Remark"]] + [
        [row.turbine, row.component, _time(row.opened), _time(row.closed), row.outcome, row.remark]
        for row in alarms.itertuples()
    ]


def controller_rows(warnings: pd.DataFrame) -> Rows:
    return [["Turbine", "Component", "Controller warned, UTC", "Outcome", "Days ahead", "Text"]] + [
        [
            row.turbine,
            row.component,
            _time(row.time),
            row.outcome,
            _days(row.warning_days),
            row.message,
        ]
        for row in warnings.itertuples()
    ]


def shown_leads(auc: pd.DataFrame) -> list[float]:
    """A few of the lead times, out of those that have a failure to judge."""
    leads = auc.groupby("lead_days")["positives"].max().iloc[list(_SHOWN_LEADS)]
    return leads.index[leads > 0].tolist()


def auc_rows(auc: pd.DataFrame, bands: bool) -> Rows:
    leads = shown_leads(auc)
    rows = [["AUC, days before", *(f"{lead:.3g}" for lead in leads)]]
    shown = auc[auc["lead_days"].isin(leads)]
    most = shown.groupby("lead_days")["positives"].max()
    for method, own in shown.groupby("method", sort=False):
        cells = [
            _number(row.auc, ".2f")
            + f" ({row.auc_low:.2f}–{row.auc_high:.2f})" * (bands and row.positives > 1)
            + f" [{row.positives}]" * int(0 < row.positives < most[row.lead_days])
            for row in own.itertuples()
        ]
        rows.append([method, *cells])
    return [*rows, ["failures [if fewer]", *map(str, most)]] if leads else []
