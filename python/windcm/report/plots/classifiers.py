"""Plotly figures for the studies of a segment classifier."""

from itertools import cycle

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import ArrayLike
from plotly.colors import qualitative
from plotly.subplots import make_subplots

from windcm._base.checks import as_signal
from windcm.models.splits import as_labels

_TEMPLATE = "plotly_white"
# Ten colors and seven shapes make 70 different looks; the shapes also serve the color-blind.
_COLORS = qualitative.D3
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "triangle-down", "cross")


def plot_small_data(study: pd.DataFrame) -> go.Figure:
    """Accuracy against the share of training data, from the table of `small_data_study`.

    A point is the mean of the repeats, and its bar their range.
    """
    _require_columns(study, ["model", "share", "accuracy"], "small_data_study")
    figure = go.Figure()
    for (name, rows), color, symbol in zip(
        study.groupby("model", sort=False), cycle(_COLORS), cycle(_SYMBOLS)
    ):
        points = 100 * rows.groupby("share")["accuracy"].agg(["mean", "min", "max"])
        figure.add_scatter(
            x=100 * points.index,
            y=points["mean"],
            error_y={
                "array": points["max"] - points["mean"],
                "arrayminus": points["mean"] - points["min"],
                "visible": len(rows) > len(points),
            },
            name=str(name),
            mode="lines+markers",
            marker={"color": color, "symbol": symbol, "size": 9},
        )
    shares = 100 * np.unique(study["share"])
    figure.update_xaxes(title="Share of the training data, %", type="log", tickvals=shares)
    figure.update_yaxes(title="Test accuracy, %")
    return figure.update_layout(
        title="Accuracy with less training data", template=_TEMPLATE, showlegend=True
    )


def plot_confusion(table: pd.DataFrame) -> go.Figure:
    """The `confusion` of `evaluate_classifier`, shaded by the share of the actual class."""
    if not isinstance(table, pd.DataFrame) or table.empty or not table.index.equals(table.columns):
        raise ValueError("expected a confusion matrix: a table with the same classes on both axes")
    counts = table.to_numpy()
    names = [str(name) for name in table.index]
    figure = go.Figure().add_heatmap(
        x=names,
        y=names,
        z=100 * counts / counts.sum(axis=1, keepdims=True).clip(min=1),
        text=[[str(value or "") for value in row] for row in counts],
        texttemplate="%{text}",
        hovertemplate="%{y} taken for %{x}: %{z:.1f} %<extra></extra>",
        zmin=0,
        zmax=100,
        colorscale="Blues",
        colorbar={"title": "% of the row"},
        xgap=1,
        ygap=1,
    )
    figure.update_xaxes(title="Predicted", type="category", showgrid=False)
    figure.update_yaxes(title="Actual", type="category", showgrid=False, autorange="reversed")
    title = f"Confusion matrix: {np.trace(counts)} of {counts.sum()} segments right"
    return figure.update_layout(title=title, template=_TEMPLATE)


def plot_hidden_states(states: ArrayLike, labels: ArrayLike) -> go.Figure:
    """A heat map of `hidden_states(X)`, with the segments sorted by class.

    The units are sorted by the class that raises them most, so that each class shows as a block.
    """
    values = as_signal(states, "states", batch=True)
    if values.ndim != 2:
        raise ValueError(f"states must be (segments, units), got shape {values.shape}")
    classes, codes, sizes = np.unique(
        as_labels(labels, "labels", len(values)), return_inverse=True, return_counts=True
    )
    means = np.array([values[codes == code].mean(axis=0) for code in range(len(classes))])
    units = np.lexsort((-means.max(axis=0), means.argmax(axis=0)))
    figure = go.Figure(
        go.Heatmap(
            z=values[np.argsort(codes, kind="stable")][:, units],
            x=[str(unit) for unit in units],
            hovertemplate="unit %{x}: %{z:.2f}<extra></extra>",
            zmid=0,
            colorscale="RdBu_r",
            colorbar={"title": "State"},
        )
    )
    edges = sizes.cumsum() - 0.5
    for edge in edges[:-1]:
        figure.add_hline(y=edge, line={"color": "black", "width": 1})
    figure.update_xaxes(title="Hidden units, sorted", type="category", showticklabels=False)
    figure.update_yaxes(
        title="Segments",
        tickvals=edges - sizes / 2,
        ticktext=[str(name) for name in classes],
        autorange="reversed",
    )
    return figure.update_layout(title="Last hidden state", template=_TEMPLATE)


def plot_embedding(embedding: pd.DataFrame) -> go.Figure:
    """The t-SNE maps of `embed_hidden_states`, with one panel for each step."""
    _require_columns(embedding, ["step", "segment", "label", "x", "y"], "embed_hidden_states")
    steps = sorted(set(embedding["step"]))
    n_columns = int(np.ceil(np.sqrt(len(steps)))) if len(steps) > 3 else len(steps)
    n_rows = -(-len(steps) // n_columns)
    figure = make_subplots(
        n_rows,
        n_columns,
        subplot_titles=[f"After step {step}" for step in steps],
        horizontal_spacing=0.06 / n_columns,
        vertical_spacing=0.16 / n_rows,
    )
    for (name, rows), color, symbol in zip(
        embedding.groupby("label"), cycle(_COLORS), cycle(_SYMBOLS)
    ):
        for index, (step, points) in enumerate(rows.groupby("step")):
            row, column = divmod(steps.index(step), n_columns)
            figure.add_scatter(
                x=points["x"],
                y=points["y"],
                customdata=points["segment"],
                hovertemplate="segment %{customdata}",
                mode="markers",
                marker={"color": color, "symbol": symbol, "size": 6, "opacity": 0.8},
                name=str(name),
                legendgroup=str(name),
                showlegend=index == 0,
                row=row + 1,
                col=column + 1,
            )
    # The coordinates of a t-SNE map mean nothing; only neighborhoods do.
    frame = dict.fromkeys(["showticklabels", "showgrid", "zeroline"], False)
    figure.update_xaxes(**frame, showline=True, mirror=True, linecolor="lightgray")
    figure.update_yaxes(**frame, showline=True, mirror=True, linecolor="lightgray")
    return figure.update_layout(
        title="Hidden states along the sequence (t-SNE)",
        template=_TEMPLATE,
        height=160 + 280 * n_rows,
    )


def _require_columns(table: pd.DataFrame, columns: list[str], maker: str) -> None:
    if not isinstance(table, pd.DataFrame) or table.empty or not set(columns) <= set(table.columns):
        raise ValueError(f"expected the table of {maker}, with rows and the columns {columns}")
