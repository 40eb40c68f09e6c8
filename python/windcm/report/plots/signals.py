"""Signals as they are: a dictionary's atoms, and what a faulty sensor gives."""

from collections.abc import Sequence

import numpy as np

from windcm._base.checks import Floats
from windcm.dictionary.atoms import Dictionary
from windcm.dictionary.distance import pair_atoms
from windcm.report.plots import figures
from windcm.report.plots.figures import BLUE, GRAY, PALE, Spec, axis, line

_ATOMS_IN_A_ROW = 4
_MOST_POINTS = 2000


def atoms_figure(then: Dictionary, now: Dictionary) -> Spec:
    """Each atom over the healthy one that it pairs with, the most changed first."""
    assert then.rate
    pairs = sorted(pair_atoms(then, now), key=lambda pair: -pair.degrees)
    rows = -(-len(pairs) // _ATOMS_IN_A_ROW)
    centers = then.center_frequencies, now.center_frequencies
    traces, titles, axes = [], [], {}
    for index, pair in enumerate(pairs):
        row, column = divmod(index, _ATOMS_IN_A_ROW)
        own = str(index + 1) if index else ""
        start = min(0, pair.shift)
        for name, atom, first, look in (
            ("Healthy", then[pair.first], -start, (PALE, 3.5)),
            ("Now", pair.sign * now[pair.second], pair.shift - start, (BLUE, 1)),
        ):
            x = 1000 * (first + np.arange(len(atom))) / then.rate
            place: Spec = {"xaxis": f"x{own}", "yaxis": f"y{own}", "showlegend": not index}
            traces.append(line(x, atom, name, *look, legendgroup=name, **place))
        left, top = column / _ATOMS_IN_A_ROW, 1 - row / rows
        axes[f"xaxis{own}"] = axis(
            "Time (ms)" if row == rows - 1 else "",
            domain=[left + 0.01, left + 1 / _ATOMS_IN_A_ROW - 0.01],
            anchor=f"y{own}",
            showgrid=False,
            **({"matches": "x"} if index else {}),
        )
        axes[f"yaxis{own}"] = axis(
            "" if column else "Unit norm",
            domain=[top - 0.86 / rows, top - 0.16 / rows],
            anchor=f"x{own}",
            showticklabels=not column,
            **({"matches": "y"} if index else {}),
        )
        words = f"{centers[0][pair.first]:.0f} → {centers[1][pair.second]:.0f} Hz"
        middle = left + 0.5 / _ATOMS_IN_A_ROW
        placing = {"xref": "paper", "yref": "paper", "xanchor": "center", "yanchor": "bottom"}
        words += f", {pair.degrees:.{1 if pair.degrees < 10 else 0}f}°"
        titles.append(figures.label(middle, top - 0.16 / rows, words, figures.INK, **placing))
    return figures.figure(traces, {}, {}, 80 + 125 * rows, annotations=titles, **axes)


def stacked_figure(panels: Sequence[tuple[str, str, np.ndarray, Floats]], x_title: str) -> Spec:
    """From (name, axis title, x, y): one above the other, each on its own scale."""
    traces, axes = [], {}
    for index, (name, title, x, y) in enumerate(panels):
        own = str(index + 1) if index else ""
        x, y = figures.extremes(x, np.where(np.isfinite(y), y, np.nan), _MOST_POINTS)
        look = (GRAY, 0.8) if index else (BLUE, 1)
        traces.append(line(x, y, figures.text(name), *look, yaxis=f"y{own}"))
        top = 1 - index / len(panels)
        axes[f"yaxis{own}"] = axis(figures.text(title), domain=[top - 0.9 / len(panels), top])
    x_axis = axis(x_title, anchor=traces[-1]["yaxis"])
    return figures.figure(traces, x_axis, {}, 100 + 130 * len(panels), **axes)
