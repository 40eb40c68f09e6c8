"""What all plots share. They are plain dicts, since Plotly's own objects are slow to build."""

import base64
import html
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windcm._base.checks import Floats
from windcm._base.time import SECOND

Spec: TypeAlias = dict[str, Any]  # A figure, or a part of one, as Plotly takes it.

BLUE, RED, GREEN, AMBER, PURPLE = "#1f5fa8", "#b3261e", "#1b7f3b", "#b26a00", "#8a4fbf"
INK, GRAY, PALE = "#1c2329", "#5f6b76", "#b4bcc4"
TIME = "Time (UTC)"


class NoPlot(Exception):
    """A plot that applies cannot be made. The message says why."""


def text(name: str) -> str:
    """A user's name as plain text: Plotly reads tags, `%{...}` templates and `$` formulas."""
    return html.escape(name, quote=False).replace("$", "&#36;").replace("%", "&#37;")


def dates(times: ArrayLike) -> NDArray[np.datetime64]:
    return (np.asarray(times, np.int64) // SECOND).astype("datetime64[s]")


def axis(title: str, **settings: Any) -> Spec:
    return {
        "title": {"text": title, "standoff": 8},
        "gridcolor": "#eceff1",
        "zeroline": False,
        "ticklabelstandoff": 4,
        "automargin": True,
        **({"type": "date"} if title == TIME else {"exponentformat": "power", "minexponent": 5}),
        **settings,
    }


def figure(traces: Sequence[Spec], x: Spec, y: Spec, height: int = 300, **layout: Any) -> Spec:
    return {
        "data": list(traces),
        "layout": {
            "height": height,
            "margin": {"l": 60, "r": 15, "t": 30, "b": 45},
            "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
            "showlegend": True,
            "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
            "hoverlabel": {"namelength": -1},
            "xaxis": x,
            "yaxis": y,
            **layout,
        },
    }


def over_time(traces: Sequence[Spec], y_title: str, **y_settings: Any) -> Spec:
    return figure(traces, axis(TIME), axis(y_title, **y_settings))


def line(
    x: Any, y: Any, name: str, color: str, width: float = 1.5, dash: str = "solid", **more: Any
) -> Spec:
    style = {"color": color, "width": width, "dash": dash}
    return {"type": "scatter", "x": x, "y": y, "name": name, "mode": "lines", "line": style, **more}


def area(x: Any, y: Any, name: str, fill: str) -> Spec:
    """A shaded polygon without an outline."""
    return line(x, y, name, fill, 0, fill="toself", fillcolor=fill, hoverinfo="skip")


def points(x: Any, y: Any, name: str, color: str, symbol: str = "circle") -> Spec:
    marker = {"color": color, "symbol": symbol, "size": 4.5 if len(x) > 60 else 7}
    return {"type": "scatter", "x": x, "y": y, "name": name, "mode": "markers", "marker": marker}


def label(x: Any, y: float, words: str, color: str = GRAY, **placing: Any) -> Spec:
    font = {"size": 11, "color": color}
    return {"x": x, "y": y, "text": words, "showarrow": False, "font": font, **placing}


def mark_time(plot: Spec, time: int, name: str, color: str = RED, dash: str = "dash") -> Spec:
    at = str(dates(time))
    shape = {"type": "line", "x0": at, "x1": at, "y0": 0, "y1": 1, "yref": "paper", "name": name}
    shape |= {"line": {"color": color, "dash": dash, "width": 1.5}, "showlegend": True}
    plot["layout"].setdefault("shapes", []).append(shape)
    return plot


def mark_level(plot: Spec, level: float, name: str) -> Spec:
    shape = {"type": "line", "x0": 0, "x1": 1, "xref": "paper", "y0": level, "y1": level}
    style = {"color": GRAY, "dash": "dot", "width": 1}
    plot["layout"].setdefault("shapes", []).append(shape | {"line": style, "layer": "below"})
    words = label(0, level, name, xref="paper", xanchor="left", yanchor="bottom")
    plot["layout"].setdefault("annotations", []).append(words)
    return plot


def peaks(x: Floats, y: Floats, most: int) -> tuple[Floats, Floats]:
    """Thin to `most` points, keeping the highest of each stretch so that no line is lost."""
    rows = _highest(y, most)
    return x[rows], y[rows]


def extremes(x: Any, y: Floats, most: int) -> tuple[Any, Floats]:
    """Thin to `most` points, keeping the highest and lowest of each stretch, and the gaps."""
    rows = np.union1d(_highest(y, most // 2), _highest(-y, most // 2))
    return x[rows], y[rows]


def _highest(values: Floats, most: int) -> NDArray[np.intp]:
    width = -(-len(values) // most) or 1
    padded = np.full(-(-len(values) // width) * width, -np.inf)
    padded[: len(values)] = np.where(np.isnan(values), -np.inf, values)
    return padded.reshape(-1, width).argmax(axis=1) + np.arange(0, len(padded), width)


def packed(value: Any) -> Any:
    """NumPy values in a compact form for JSON. The page's script turns "seconds" into dates."""
    if isinstance(value, np.generic):
        return value.item()
    if value.dtype.kind == "M":
        return {"seconds": _base64(value.astype("datetime64[s]").astype(np.int64).astype("<f8"))}
    return {"dtype": "f4", "bdata": _base64(value.clip(-3e38, 3e38).astype("<f4"))}


def _base64(values: np.ndarray) -> str:
    return base64.b64encode(values.tobytes()).decode()
