"""evaluation.html: the operator's counts, and the ROC by lead time."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from windcm.report.pages import evaluation_tables as rows
from windcm.report.pages.page import write_page
from windcm.report.plots import figures
from windcm.report.plots.figures import AMBER, BLUE, GRAY, GREEN, PURPLE, RED, Spec, axis, line

_MOST_ROWS = 300
_MOST_CURVES = 4
# Only these methods are drawn with confidence bands. More bands would hide each other.
_COMPARED = {"fused": BLUE, "RMS limit": GRAY, "temperature limit": AMBER}
_DETECTORS = (GREEN, PURPLE, RED, "#00a5b5", "#e377c2", "#6d4c41", "#9aa300", "#000000")
_SHARES = (-0.02, 1.02)


def write_evaluation(
    path: Path,
    tables: Mapping[str, pd.DataFrame],
    notes: Sequence[str],
    horizon_days: float,
    margin_days: float,
) -> None:
    auc, alarms = tables["auc"], tables["alarms"]
    plots = _plots(auc, tables["curves"], tables["auc_since_first_sign"])
    counted_first = tables["failures"].sort_values(
        "outcome", key=lambda outcomes: ~outcomes.isin(["caught", "missed"]), kind="stable"
    )
    write_page(
        path,
        "evaluation.html",
        bool(plots),
        title="Evaluation",
        years=tables["summary"]["turbine_years"].iloc[0],
        notes=notes,
        horizon_days=horizon_days,
        margin_days=margin_days,
        summary=rows.summary_rows(tables["summary"]),
        auc=rows.auc_rows(auc, bands=True),
        plots=plots,
        failures=rows.failure_rows(counted_first),
        alarms=rows.alarm_rows(alarms[alarms["method"] == "fused"]),
        controller=rows.controller_rows(tables["controller"]),
        most_rows=_MOST_ROWS,
    )


def _plots(auc: pd.DataFrame, curves: pd.DataFrame, since: pd.DataFrame) -> dict[str, Spec]:
    """The AUC by lead time and since the first sign, and a few ROC curves, by their captions."""
    leads = rows.shown_leads(auc)
    if not leads:
        return {}
    others = [method for method in auc["method"].unique() if method not in _COMPARED]
    colors = _COMPARED | {name: _DETECTORS[n % len(_DETECTORS)] for n, name in enumerate(others)}
    trend = figures.figure(
        _lines(auc, "lead_days", "auc", colors, "linear"),
        axis("Days before the failure", autorange="reversed"),
        axis("AUC", range=_SHARES),
        420,
    )
    plots = {"AUC by lead time": figures.mark_level(trend, 0.5, "Chance")}
    if since["auc"].notna().any():
        trend = figures.figure(
            _lines(since, "days", "auc", colors, "linear"),
            axis("Days since the first sign"),
            axis("AUC", range=_SHARES),
            420,
        )
        plots["AUC since the first sign"] = figures.mark_level(trend, 0.5, "Chance")
    for lead in leads[:: -(-len(leads) // _MOST_CURVES)]:
        caption = f"ROC {lead:.3g} days before the failure" if lead else "ROC at the failure"
        plots[caption] = figures.figure(
            _lines(curves[curves["lead_days"] == lead], "fpr", "tpr", colors, "hv"),
            axis("Share of healthy turbines flagged", range=_SHARES),
            axis("Share of failing turbines flagged", range=_SHARES),
            400,
        )
    return plots


def _lines(
    table: pd.DataFrame, x: str, y: str, colors: Mapping[str, str], shape: str
) -> list[Spec]:
    traces: list[Spec] = []
    for method, own in table.dropna(subset=y).groupby("method", sort=False):
        color, compared = colors[method], method in _COMPARED
        banded = own.dropna(subset=f"{y}_low")
        shade = "rgba({}, {}, {}, 0.12)".format(*bytes.fromhex(color[1:]))
        for side, fill in (("low", "none"), ("high", "tonexty")) if compared else ():
            edge = line(banded[x].to_numpy(), banded[f"{y}_{side}"].to_numpy(), method, color, 0)
            hidden = {"hoverinfo": "skip", "showlegend": False}
            traces.append(edge | hidden | {"fill": fill, "fillcolor": shade})
        dash = "dash" if method.endswith("limit") else "solid"
        width = 3 if compared else 1.2
        trace = line(own[x].to_numpy(), own[y].to_numpy(), method, color, width, dash)
        traces.append(trace if len(own) > 1 else trace | {"mode": "markers"})
    for trace in traces:
        trace["legendgroup"], trace["line"]["shape"] = trace["name"], shape
    return traces
