"""Spectra under fault cursors: two recordings against each other, and many as a waterfall."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.ndimage import uniform_filter1d

from windcm._base.checks import Floats
from windcm.report.plots import figures
from windcm.report.plots.figures import AMBER, BLUE, GRAY, GREEN, PURPLE, RED, Spec, axis, line
from windcm.report.plots.recordings import Kind, Spectrum, View

_MOST_POINTS, _MOST_IN_WATERFALL = 1500, 500
_OTHERS = ((GREEN, "dash"), (PURPLE, "dashdot"), (AMBER, "longdash"), (GRAY, "longdashdot"))
# A waterfall's highest line rises through this many rows.
_ROWS_HIGH = 3.0
_IN_DECIBELS = (Kind.AMPLITUDE, Kind.DENSITY)
GROUNDS = {
    Kind.AMPLITUDE: "Each row shows what stands above its own background.",
    Kind.DENSITY: "Each row shows what has risen since the lowest row.",
}
_SMOOTHING = 7  # Points: the difference of two densities is noisy.


@dataclass(frozen=True)
class Cursor:
    """Lines at `order` and its harmonics, each with so many `pairs` of sidebands."""

    name: str
    order: float
    harmonics: int = 3
    spacing: float = 0.0
    pairs: int = 0
    named: bool = False  # The alarm's own fault.
    without: tuple[int, ...] = ()  # The harmonics that are not marked.


def _x_axis(view: View, spectra: Sequence[Spectrum]) -> Spec:
    title = "Order (multiples of the reference shaft's speed)"
    limits = [view.low, max(float(x[-1]) for x, _ in spectra)]
    return axis(title if view.in_orders else "Frequency (Hz)", range=limits, showgrid=False)


def _quantity(view: View, unit: str | None) -> tuple[str, str]:
    """What the heights are, and their unit."""
    name, template = view.kind.value
    unit = unit and figures.text(unit)
    squared = f"({unit})²" if unit else "signal units²"
    return name, template.format(unit=unit or "signal units", squared=squared)


def _shown(spectrum: Spectrum, view: View, most: int) -> tuple[Floats, Floats]:
    x, y = figures.peaks(*spectrum, most)
    return x, 20 * np.log10(np.maximum(y, 1e-30)) if view.kind in _IN_DECIBELS else y


def _add_cursors(plot: Spec, cursors: Sequence[Cursor], start: float = 0.0) -> Spec:
    """Draw the cursors behind the spectra, from the share `start` of the height upwards.

    They are traces and not shapes, so that a click in the legend hides one.
    """
    layout, traces = plot["layout"], []
    (low, high), (bottom, top) = layout["xaxis"]["range"], layout["yaxis"]["range"]

    def verticals(orders: Floats, name: str, reach: float, *look: Any) -> None:
        if len(orders := orders[(orders >= low) & (orders <= high)]):
            y = bottom + (top - bottom) * np.tile([start, reach, np.nan], len(orders))
            traces.append(line(orders.repeat(3), y, name, *look, opacity=0.7, hoverinfo="x+name"))

    others = 0
    for cursor in cursors:
        name = f"{cursor.order:.4g}: {figures.text(cursor.name)}"
        numbers = np.setdiff1d(np.arange(1, cursor.harmonics + 1), cursor.without).astype(int)
        harmonics = cursor.order * numbers
        if not cursor.named:
            color, dash = _OTHERS[others % len(_OTHERS)]
            verticals(harmonics, name, 0.92, color, 1, dash)
            others += 1
            continue
        verticals(harmonics, name, 0.92, RED, 1.2)
        steps = np.arange(1, cursor.pairs + 1) * cursor.spacing
        sidebands = np.add.outer(harmonics, np.append(steps, -steps)).ravel()
        verticals(sidebands, f"sidebands, {cursor.spacing:.3g} apart", 0.88, RED, 1, "dot")
        layout["annotations"] = [
            figures.label(at, 1, f"{number}×", RED, yref="paper", yanchor="top")
            for number, at in zip(numbers.tolist(), harmonics.tolist(), strict=True)
            if low <= at <= high
        ]
    for trace in plot["data"]:
        trace.setdefault("legendrank", 2)
    plot["data"] = traces + plot["data"]
    return plot


def spectrum_figure(
    view: View, spectra: Sequence[tuple[str, Spectrum]], cursors: Sequence[Cursor], unit: str | None
) -> Spec:
    """The first of the named `spectra` as a line, over the second as a gray area."""
    curves = [(name, *_shown(spectrum, view, _MOST_POINTS)) for name, spectrum in spectra]
    heights = np.concatenate([y for *_, y in curves])
    bottom = 0.0
    if view.kind in _IN_DECIBELS:
        bottom = float(max(min(np.quantile(y, 0.05) for *_, y in curves) - 5, heights.max() - 90))
    top = bottom + 1.15 * (float(heights.max()) - bottom or 1.0)
    traces = []
    for name, x, y in curves[1:]:
        outline = np.concatenate([x[:1], x, x[-1:]]), np.concatenate([[bottom], y, [bottom]])
        traces.append(
            line(*outline, name, GRAY, 0.6, fill="toself", fillcolor="rgba(150,160,170,0.7)")
        )
    name, x, y = curves[0]
    # On a linear scale the healthy one is small, and must lie on top to be seen.
    now = line(x, y, name, BLUE, 1.2, legendrank=1)
    traces.insert(len(traces) if view.kind in _IN_DECIBELS else 0, now)
    x_axis = _x_axis(view, [spectrum for _, spectrum in spectra])
    y_axis = axis("{} ({})".format(*_quantity(view, unit)), range=[bottom, top])
    return _add_cursors(figures.figure(traces, x_axis, y_axis, 340), cursors)


def _over_ground(view: View, x: Floats, y: Floats, first: tuple[Floats, Floats]) -> Floats:
    """A waterfall row's heights. Decibels have no natural zero, so `GROUNDS` states one."""
    if view.kind == Kind.AMPLITUDE:
        y = y - np.median(y)
    elif view.kind == Kind.DENSITY:
        y = uniform_filter1d(y - np.interp(x, *first), _SMOOTHING)
    return np.maximum(y, 0)


def waterfall_figure(
    view: View,
    spectra: Sequence[tuple[str, bool, Spectrum]],
    cursors: Sequence[Cursor],
    unit: str | None,
) -> Spec:
    """From (label, whether the alarm was open, spectrum), the oldest first. All share one scale."""
    curves = [_shown(spectrum, view, _MOST_IN_WATERFALL) for *_, spectrum in spectra]
    heights = [_over_ground(view, x, y, curves[0]) for x, y in curves]
    step = max(float(y.max()) for y in heights) / _ROWS_HIGH or 1.0
    rows = [row + y / step for row, y in enumerate(heights)]
    traces, seen = [], set()
    for (_, is_open, _), (x, _), y in zip(spectra, curves, rows, strict=True):
        name, look = ("In alarm", (BLUE, 1.3)) if is_open else ("Before it opened", (GRAY, 0.8))
        more: Spec = {"legendgroup": name, "showlegend": name not in seen, "hoverinfo": "x"}
        traces.append(line(x, y, name, *look, **more))
        seen.add(name)
    unit = "dB" if view.kind in _IN_DECIBELS else _quantity(view, unit)[1]
    y_axis = axis(
        f"One row is {step:.2g} {unit}",
        tickvals=list(range(len(spectra))),
        ticktext=[name for name, *_ in spectra],
        range=[-0.3, 1.2 * max(float(y.max()) for y in rows)],
    )
    plot = figures.figure(traces, _x_axis(view, [s for *_, s in spectra]), y_axis, 400)
    # Above the rows only: they would hide the first small lines.
    return _add_cursors(plot, [cursor for cursor in cursors if cursor.named], start=0.84)
