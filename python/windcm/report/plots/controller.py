"""The controller's own warnings, as marks on a plot over time."""

from collections.abc import Collection

import numpy as np

from windcm._base.time import DAY, LATEST
from windcm.report.plots import figures
from windcm.report.plots.figures import AMBER, Spec, dates, points
from windcm.store.store import Store

_MOST_MARKS = 200
# A trip ends the readings, so warnings are shown for this long after the last one.
_AFTER = 30 * DAY


def mark_warnings(
    plot: Spec, store: Store, turbine: str, components: Collection[str], last: int = LATEST
) -> Spec:
    """Add a row of marks along the top, from the plot's first reading up to `last`."""
    if not plot["data"]:
        return plot
    shown = np.concatenate([trace["x"] for trace in plot["data"]]).astype("M8[us]").view(np.int64)
    first, last = int(shown.min()), min(last, int(shown.max()) + _AFTER)
    warnings = store.controller_warnings(turbine, components, first, last)
    if not warnings:
        return plot
    # A controller may repeat itself every minute. Of a text's marks that would overlap, one stays.
    width = (warnings[-1][0] - first) // _MOST_MARKS + 1
    kept = {((time - first) // width, text): time for time, text in reversed(warnings)}
    times, texts = zip(*sorted((time, text) for (_, text), time in kept.items()), strict=True)
    marks = points(
        dates(times), np.ones(len(times)), "Controller's warning", AMBER, "triangle-down"
    )
    marks["marker"]["size"] = 9
    hover = {"text": list(map(figures.text, texts)), "hoverinfo": "x+text"}
    plot["data"].append(marks | hover | {"yaxis": "y2"})
    hidden = {"overlaying": "y", "visible": False, "fixedrange": True}
    plot["layout"]["yaxis2"] = hidden | {"range": [0, 1.03]}
    return plot
