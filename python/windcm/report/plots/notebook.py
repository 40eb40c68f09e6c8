"""The report's plots as Plotly figures, from the output folder of a run."""

import os
import warnings
from pathlib import Path

import plotly.graph_objects as go

from windcm._base.names import did_you_mean
from windcm._base.time import EARLIEST, LATEST
from windcm.farm.farm import Farm
from windcm.pipeline.farm_stage import Judged
from windcm.report.plots import figures
from windcm.report.plots.alarm import alarm_plots
from windcm.report.plots.controller import mark_warnings
from windcm.report.plots.history import Case, Trace, between, epochs_of, evidence_of
from windcm.report.plots.trends import trend_figure
from windcm.store.store import Store

_MOST_READINGS = 5000


def plot_alarm(out: str | os.PathLike[str], alarm_id: str) -> dict[str, go.Figure]:
    """The report's plots of one alarm, by name, from the `out` folder of `monitor`.

    Only those that apply are made: "trend" (also "trend 2" and "trend 3"), "days left",
    "temperature" (also "temperature 2"), "fleet", "spectrum", "envelope spectrum", "waterfall",
    "rhythm" and "atoms"; for a sensor alarm, "waveform" or "trace". One that cannot be made, as
    when the farm file is gone, is left out with a warning that says why. The recordings need not
    be there.
    """
    with Store(Path(out)) as store:
        alarms = {alarm.id: alarm for alarm in store.alarms()}
        if alarm_id not in alarms:
            raise ValueError(f'{out}: no alarm has the id {alarm_id!r}; see "id" in alarms.csv')
        try:
            farm: Farm | str = store.farm()
        except (ValueError, OSError) as error:
            farm = str(error)
        plots = alarm_plots(Case(Judged.of(store), alarms[alarm_id]), farm)
    for plot in plots:
        if plot.figure is None:
            warnings.warn(f"no plot {plot.name!r}: {plot.remark}", stacklevel=2)
    return {p.name: _titled(p.figure, p.title, p.remark) for p in plots if p.figure is not None}


def plot_indicator(
    out: str | os.PathLike[str], turbine: str, sensor: str, indicator: str
) -> go.Figure:
    """One indicator's history against its healthy band, whether or not it has raised an alarm.

    The names are those in `MonitorResult.indicators`. Of a long history, 5000 readings at even
    times are shown.
    """
    with Store(Path(out)) as store:
        judged = Judged.of(store)
        _require(out, "turbine", turbine, list(judged.watched))
        _require(out, "sensor", sensor, [s.layout.sensor for s in judged.watched[turbine]])
        epochs = between(judged, turbine, sensor, EARLIEST, LATEST - 1, _MOST_READINGS)
        trace = Trace.of([scores for _, scores in epochs], indicator)
        if trace is None:
            latest = epochs_of(judged, turbine, sensor)[-1]
            scores = evidence_of(judged, latest, LATEST, _MOST_READINGS).scores
            _require(out, "indicator", indicator, [i.name for i in scores.layout.indicators])
            trace = Trace.of([scores], indicator)
        if trace is None or not len(trace.time):
            raise ValueError(f"{out}: {sensor!r} on {turbine!r} has no values of {indicator!r} yet")
        own = trace.indicator.component
        components = [own] if own else epochs_of(judged, turbine, sensor)[-1].layout.components
        figure = mark_warnings(trend_figure(trace), store, turbine, components)
    return _titled(figure, f"{turbine}, {sensor}: {indicator}", "")


def _require(out: object, what: str, name: str, known: list[str]) -> None:
    if name not in known:
        hint = did_you_mean(str(name), sorted(set(known)))
        raise ValueError(f"{out}: there is no {what} {name!r}; {hint}")


def _titled(figure: figures.Spec, title: str, remark: str) -> go.Figure:
    words = figures.text(title) + (f"<br><sup>{figures.text(remark)}</sup>" if remark else "")
    layout = figure["layout"] | {
        "template": "none",
        "title": {"text": words, "x": 0, "xref": "paper", "y": 0.95, "yanchor": "top"},
        "height": figure["layout"]["height"] + 80,
        "margin": figure["layout"]["margin"] | {"t": 110},
    }
    return go.Figure(figure["data"], layout)
