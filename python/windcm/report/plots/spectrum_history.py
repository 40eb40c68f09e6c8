"""A spectrum-history model's probability over time, beside what its last convolution sees."""

from collections.abc import Mapping
from html import escape
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import ArrayLike
from plotly.subplots import make_subplots

from windcm.models.spectrum_history.classifier import SpectrumHistoryClassifier
from windcm.models.spectrum_history.data import ONE_DAY, SpectrumHistory, as_times
from windcm.models.spectrum_history.labels import faults_of
from windcm.report.plots.figures import line

# Okabe and Ito's colors, which stay apart under color blindness.
_COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
# A line is broken where recordings pause for this share of a window.
_GAP_SHARE = 1 / 6


def plot_spectrum_history(
    model: SpectrumHistoryClassifier,
    history: SpectrumHistory,
    time: Any = None,
    *,
    component: str | None = None,
    failures: Any = None,
    orders: Mapping[str, ArrayLike] | None = None,
) -> go.Figure:
    """Each component's probability over time, and below it the activation maps of one window.

    A pipeline's panel shows the strongest of its maps at each place. A model without convolutions
    has only the probability.

    Parameters
    ----------
    time
        The end of the window; by default, where the probability is highest.
    component
        Show only this one.
    failures
        A failure log. This turbine's faults are shaded from first sign to exchange.
    orders
        For each measurement, the order at each bin. Without it, panels are marked in bins.
    """
    probability = model.predict_proba(history)
    if component is not None:
        if component not in probability:
            raise ValueError(f"component must be one of {list(probability)}, got {component!r}")
        probability = probability[[component]]
    if probability.isna().all(axis=None):
        raise ValueError(f"{history.turbine}: too few recordings for any window to be judged")
    probability = probability.tz_localize(None)
    if time is None:
        time = probability.max(axis=1, skipna=False).idxmax()
    at_time = model.predict_proba(history, time)[probability.columns]
    if len(at_time) != 1:
        raise ValueError(f"time must be one time, got {len(at_time)}")
    end = pd.Timestamp(as_times(time, "time")[0])
    activations = {}
    if model.model in ("convolutional", "article-b"):
        likeliest = at_time.iloc[0].fillna(0).idxmax()
        activations = model.activation_maps(history, end, component=likeliest)

    columns = max(len(activations), 1)
    specs: list[list[Any]] = [[{"colspan": columns}] + [None] * (columns - 1)]
    specs += [[{}] * columns] if activations else []
    titles = ["", *(escape(name).replace(" + ", "<br>") for name in activations)]
    figure = make_subplots(
        len(specs), columns, specs=specs, subplot_titles=titles, vertical_spacing=0.24
    )
    figure.update_annotations(font_size=12)
    colors = dict(zip(probability, cycle(_COLORS)))
    times = probability.index.to_numpy()
    after_gap = np.flatnonzero(np.diff(times) / ONE_DAY > _GAP_SHARE * model.window_days) + 1
    for name, values in probability.items():
        x, y = np.insert(times, after_gap, times[after_gap]), values.to_numpy()
        trace = line(x, np.insert(y, after_gap, np.nan), escape(name), colors[name])
        trace |= {"mode": "lines+markers", "hovertemplate": "%{x|%Y-%m-%d}: %{y:.2f}"}
        figure.add_trace(trace | {"marker": {"size": 3}}, row=1, col=1)
    figure.update_yaxes(title="Probability", range=[-0.03, 1.03], row=1, col=1)
    for fault in () if failures is None else faults_of(failures, model.assumed_warning_days):
        first, last = max(fault.change_point, times[0]), min(fault.exchange, times[-1])
        if fault.turbine == history.turbine and fault.component in colors and first <= last:
            shade = {"fillcolor": colors[fault.component], "opacity": 0.15, "line_width": 0}
            legend = {"name": f"logged {escape(fault.component)} fault", "showlegend": True}
            span = pd.Timestamp(first), pd.Timestamp(last)
            figure.add_vrect(*span, layer="below", row=1, col=1, **shade, **legend)
    title = f"{escape(history.turbine)}: probability of damage"
    if activations:
        _add_activations(figure, model, activations, orders or {})
        start = end - pd.Timedelta(days=model.window_days)
        outline = {"color": "#444", "width": 1, "dash": "dot"}
        figure.add_vrect(start, end, line=outline, row=1, col=1)
        title += f", and activations in the dotted window up to {end:%Y-%m-%d}"
    return figure.update_layout(
        title=title,
        template="plotly_white",
        height=680 if activations else 380,
        legend={"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        showlegend=True,
    )


def _add_activations(
    figure: go.Figure,
    model: SpectrumHistoryClassifier,
    activations: Mapping[str, np.ndarray],
    orders: Mapping[str, ArrayLike],
) -> None:
    for column, pipeline in enumerate(model.pipelines_, start=1):
        strongest = activations[pipeline.name].max(axis=0)
        rows, places = strongest.shape
        axis, unit = _frequency_axis(pipeline.measurements, pipeline.bins, orders)
        centers = (np.arange(places) + 0.5) * pipeline.bins / places - 0.5
        panel = go.Heatmap(
            z=strongest,
            x=np.interp(centers, np.arange(pipeline.bins), axis),
            y=(np.arange(rows) + 0.5 - rows) * model.window_days / rows,
            coloraxis="coloraxis",
            hovertemplate=unit + " %{x:.1f}, day %{y:.0f}: %{z:.2f}<extra></extra>",
        )
        figure.add_trace(panel, row=2, col=column)
        figure.update_xaxes(title=unit, row=2, col=column)
    figure.update_yaxes(title="Days from the window's end", row=2, col=1)
    bar = {"title": "Activation", "len": 0.45, "y": 0, "yanchor": "bottom", "thickness": 12}
    figure.update_layout(coloraxis={"colorscale": "Viridis", "cmin": 0, "colorbar": bar})


def _frequency_axis(
    names: tuple[str, ...], bins: int, orders: Mapping[str, ArrayLike]
) -> tuple[np.ndarray, str]:
    """Orders, where all measurements of a pipeline have the same ones; else bin numbers."""
    axes = [np.asarray(orders[name], float) for name in names if name in orders]
    if any(axis.shape != (bins,) for axis in axes):
        raise ValueError(f"orders must have {bins} values for each of {list(names)}")
    if len(axes) == len(names) and all(np.array_equal(axis, axes[0]) for axis in axes):
        return axes[0], "Order"
    return np.arange(bins), "Bin"
