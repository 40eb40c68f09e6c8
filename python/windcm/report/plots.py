"""Plotly figures. Users' names stay out of them, since Plotly reads its texts as markup."""

import numpy as np
import plotly.graph_objects as go

from windcm.alarms.scores import Family, Scores
from windcm.alarms.settings import MODEL_JOINS, MODEL_OPENS
from windcm.report.tables import timestamps
from windcm.vibration.diagnosis import Diagnosis

_MOST_POINTS = 1500
_BLUE, _RED, _GRAY = "#1f5fa8", "#b3261e", "#5f6b76"
_DASHES = {"outer race": "solid", "inner race": "dash", "roller": "dot", "cage": "dashdot"}
_COLORS = {"outer race": _RED, "inner race": "#1b7f3b", "roller": "#8a4fbf", "cage": "#b26a00"}


def _figure(x_title: str, y_title: str, height: int) -> go.Figure:
    grid = {"gridcolor": "#e6e9ec", "zeroline": False, "automargin": True}
    return go.Figure(
        layout={
            "template": "none",
            "height": height,
            "margin": {"l": 60, "r": 20, "t": 30, "b": 45},
            "font": {"family": "system-ui, sans-serif", "size": 12},
            "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
            "xaxis": {"title": {"text": x_title}, **grid},
            "yaxis": {"title": {"text": y_title}, **grid},
        }
    )


def trend_figure(scores: Scores, column: int, opened: int) -> go.Figure:
    """One indicator over time, against its healthy band at each reading's speed and load."""
    indicator = scores.layout.indicators[column]
    known = np.flatnonzero(~np.isnan(scores.value[:, column]))
    scores = scores.rows(known[::-1][:: -(-len(known) // _MOST_POINTS) or 1][::-1])
    times = timestamps(scores.time).strftime("%Y-%m-%d %H:%M:%S").to_numpy(object)
    value, expected, sigma = (t[:, column] for t in (scores.value, scores.expected, scores.sigma))
    scored, title = ~np.isnan(expected), indicator.unit or "ratio"
    if indicator.family == Family.CLASSIFIER:
        return _mark_opening(_probability_figure(times.tolist(), value), opened)
    # A band that jumps with speed and load would hide the trend.
    if scored.any() and expected[scored].std() > np.median(sigma[scored]):
        times, value, sigma = times[scored], (value - expected)[scored], sigma[scored]
        expected, scored, title = np.zeros_like(value), scored[scored], f"{title} above healthy"
    figure = _figure("Time (UTC)", title, 280)
    if scored.any():
        band = {"x": times[scored].tolist(), "mode": "lines", "line_width": 0, "hoverinfo": "skip"}
        figure.add_scatter(y=(expected - 3 * sigma)[scored], showlegend=False, **band)
        figure.add_scatter(
            y=(expected + 3 * sigma)[scored],
            fill="tonexty",
            fillcolor="rgba(27,127,59,0.22)",
            name="Healthy (± 3 σ)",
            **band,
        )
    for chosen, name, marker in (
        (~scored, "Measured, without a baseline", {"color": _GRAY, "symbol": "circle-open"}),
        (scored, "Measured", {"color": _BLUE}),
    ):
        if chosen.any():
            figure.add_scatter(
                x=times[chosen].tolist(),
                y=value[chosen],
                mode="markers",
                marker={"size": 5, **marker},
                name=name,
            )
    return _mark_opening(figure, opened)


def _probability_figure(times: list[str], probabilities: np.ndarray) -> go.Figure:
    figure = _figure("Time (UTC)", "Probability of damage", 280)
    marker = {"size": 5, "color": _BLUE}
    figure.add_scatter(x=times, y=probabilities, mode="markers", marker=marker, name="Model")
    for level, dash, name in ((MODEL_JOINS, "dot", "Joins"), (MODEL_OPENS, "dash", "May open")):
        line = {"color": _GRAY, "dash": dash, "width": 1}
        figure.add_hline(level, line=line, name=f"{name} an alarm", showlegend=True)
    return figure.update_yaxes(range=[-0.05, 1.05], tickformat=".0%")


def _mark_opening(figure: go.Figure, opened: int) -> go.Figure:
    at = timestamps([opened])[0].strftime("%Y-%m-%d %H:%M:%S")
    figure.add_shape(
        type="line",
        x0=at,
        x1=at,
        y0=0,
        y1=1,
        yref="paper",
        line={"color": _RED, "dash": "dash"},
        name="Alarm opened",
        showlegend=True,
    )
    return figure.update_layout(showlegend=True)


def diagnosis_figure(diagnosis: Diagnosis) -> go.Figure:
    """The envelope spectrum that a diagnosis rests on, under cursors at three harmonics."""
    figure = _figure("Order (multiples of shaft speed)", "Envelope amplitude (signal's unit)", 480)
    last = 3.3 * max(diagnosis.cursors.values())
    shown = diagnosis.orders <= last
    top = float(diagnosis.amplitudes[shown].max(initial=0)) * 1.05 or 1.0
    for fault, order in diagnosis.cursors.items():
        named = fault == diagnosis.fault
        at = diagnosis.order if named and diagnosis.order else order
        figure.add_scatter(
            x=[x for harmonic in (1, 2, 3) for x in (harmonic * at, harmonic * at, None)],
            y=[0, top, None] * 3,
            mode="lines",
            line={"color": _COLORS[fault], "dash": _DASHES[fault], "width": 4 if named else 1.5},
            opacity=0.45,
            name=f"{fault}, {at:.3g}" + (" (found)" if named else ""),
        )
    if diagnosis.band:
        figure.add_scatter(
            x=diagnosis.orders[shown],
            y=diagnosis.amplitudes[shown],
            mode="lines",
            line={"color": _BLUE, "width": 1},
            name="Envelope of {:.0f}–{:.0f} Hz".format(*diagnosis.band),
        )
    return figure.update_xaxes(range=[0, last]).update_yaxes(range=[0, top])
