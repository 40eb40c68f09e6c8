"""An indicator over time: against its healthy band, its prediction, the fleet and its limit."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from windcm._base.checks import Floats
from windcm._base.time import DAY
from windcm.alarms import settings
from windcm.alarms.alarm import SEVERITIES
from windcm.alarms.fleet.statistics import known_median, latest_rows
from windcm.detectors.indicators import Family, Indicator
from windcm.detectors.vibration.classifier import JOINS
from windcm.report.plots import figures
from windcm.report.plots.figures import BLUE, GRAY, INK, PALE, RED, Spec, dates, line, points
from windcm.report.plots.history import Trace

_BAND_SIGMAS = 3
_HEALTHY_FILL, _PROJECTED_FILL = "rgba(27,127,59,0.2)", "rgba(179,38,30,0.13)"
# A line is broken where readings pause for this many of their usual intervals.
_GAP = 10
_MEDIAN_POINTS = 150
# Where the band is this many times its usual width, as at a rare speed, it may leave the plot.
_WIDE = 2


def _reference(indicator: Indicator) -> str:
    return "the fleet" if indicator.against else "healthy"


def axis_title(indicator: Indicator, over_healthy: bool = False) -> str:
    unit = figures.text(indicator.unit)
    if indicator.family == Family.CLASSIFIER:
        return "Probability of damage"
    if over_healthy:
        return f"Above {_reference(indicator)} ({unit or 'ratio'})"
    if indicator.family == Family.LINES:
        return f"Over the noise ({unit})"
    return f"{'Level' if indicator.family == Family.LEVEL else 'Value'} ({unit or 'ratio'})"


def _broken(time: np.ndarray, *ys: Floats) -> tuple[Any, ...]:
    """The dates and values, with a NaN put into each long pause so that no line crosses it."""
    steps = np.diff(time)
    gaps = np.flatnonzero(steps > _GAP * np.median(steps)) + 1 if len(steps) else steps
    return dates(np.insert(time, gaps, time[gaps])), *(np.insert(y, gaps, np.nan) for y in ys)


def _band(name: str, time: np.ndarray, center: Floats, sigma: Floats) -> Spec:
    if np.ptp(center) == 0 and np.ptp(sigma) == 0:
        time, center, sigma = time[[0, -1]], center[:2], sigma[:2]
    reach = _BAND_SIGMAS * sigma
    x, y = np.append(time, time[::-1]), np.append(center + reach, (center - reach)[::-1])
    return figures.area(dates(x), y, f"{name.capitalize()} (± {_BAND_SIGMAS} σ)", _HEALTHY_FILL)


def _judged(trace: Trace, since: int | None) -> bool:
    """Whether most of what is to be shown has a baseline."""
    scored = trace.scored if since is None else trace.scored[trace.time >= since]
    return bool(np.count_nonzero(scored) > len(scored) / 2)


def trend_figure(trace: Trace, opened: int | None = None) -> Spec:
    """One indicator over time, against its healthy band at each reading's speed and load."""
    indicator, scored = trace.indicator, trace.scored
    time, value, expected, sigma = trace.time, trace.value, trace.expected, trace.sigma
    if indicator.family == Family.CLASSIFIER:
        return _probability_figure(trace)
    # A band that jumps with speed and load would hide the trend.
    jumps = _judged(trace, opened) and expected[scored].std() > np.median(sigma[scored])
    if jumps := bool(jumps and not indicator.absolute):
        value, expected = value - expected, 0 * expected
    traces = []
    if scored.sum() > 1:
        traces.append(_band(_reference(indicator), time[scored], expected[scored], sigma[scored]))
    if not jumps and not scored.all():
        name = "Without a baseline"
        traces.append(points(dates(time[~scored]), value[~scored], name, GRAY, "circle-open"))
    if scored.any():
        traces.append(points(dates(time[scored]), value[scored], "Measured", BLUE))
    plot = figures.over_time(traces, axis_title(indicator, jumps))
    if indicator.absolute:
        _mark_steps(plot, indicator, 0.0, value, 0.0)
    elif scored.any():
        healthy = float(np.median(expected[scored]))
        reach = _BAND_SIGMAS * float(np.median(sigma[scored]))
        _mark_steps(plot, indicator, healthy, value[scored] - healthy, reach)
        if sigma[scored].max() > _WIDE * np.median(sigma[scored]):
            marks = [shape["y0"] for shape in plot["layout"].get("shapes", ())]
            shown = np.concatenate([value, marks, [healthy - reach, healthy + reach]])
            low, high = float(np.nanmin(shown)), float(np.nanmax(shown))
            plot["layout"]["yaxis"]["range"] = [low - (high - low) / 10, high + (high - low) / 10]
    return plot


def _mark_steps(
    plot: Spec, indicator: Indicator, healthy: float, excess: Floats, band: float
) -> None:
    """Mark the sizes passed and the next one. A size inside the healthy band raises no alarm."""
    side = -1 if indicator.two_sided and -excess.min() > excess.max() else 1
    for step, severity in dict(zip(indicator.steps, SEVERITIES, strict=False)).items():
        if step > band:
            figures.mark_level(plot, healthy + side * step, severity)
        if step > max(band, (side * excess).max()):
            break


def _probability_figure(trace: Trace) -> Spec:
    traces = [points(dates(trace.time), trace.value, "Model", BLUE)]
    plot = figures.over_time(
        traces, axis_title(trace.indicator), range=[-0.05, 1.05], tickformat=".0%"
    )
    figures.mark_level(plot, JOINS, "joins an alarm")
    return figures.mark_level(plot, settings.MODEL_OPENS, "may open an alarm")


def temperature_figure(trace: Trace) -> Spec:
    x, measured, predicted = _broken(trace.time, trace.value, trace.expected)
    dotted = line(x, predicted, "Predicted", GRAY, dash="dot")
    return figures.over_time([dotted, line(x, measured, "Measured", BLUE)], "Five-day mean (°C)")


def fleet_figure(turbine: str, own: Trace, peers: Mapping[str, Trace], opened: int) -> Spec:
    """One indicator on a turbine and its peers, less their healthy values if those are known."""
    relative = _judged(own, opened) and own.indicator.family != Family.CLASSIFIER
    curves = {}
    for name, trace in {**peers, turbine: own}.items():
        values = trace.value - trace.expected if relative else trace.value
        if (known := ~np.isnan(values)).any():
            curves[name] = trace.time[known], values[known]
    time, values = curves.pop(turbine)
    if not curves:
        raise figures.NoPlot("no other turbine has values of this indicator for that time")
    traces = []
    for name, curve in curves.items():
        x, y = _broken(*curve)
        traces.append(_sister(x, y, name))
    count = f"{len(curves)} other turbines" if len(curves) > 1 else traces[0]["name"]
    traces.append(line([None], [None], count, PALE, 1, legendgroup="peers"))
    if len(curves) >= settings.FEWEST_PEERS:
        grid = np.linspace(time[0], time[-1], _MEDIAN_POINTS).astype(np.int64)
        grid = time if len(time) < _MEDIAN_POINTS / 2 else grid  # A finer one would draw steps.
        # Row -1, for no recent reading, picks the NaN at the end.
        fleet = np.array(
            [np.append(y, np.nan)[latest_rows(x, grid, settings.FRESH)] for x, y in curves.values()]
        )
        median = known_median(fleet, settings.FEWEST_PEERS)
        traces.append(_median(*_broken(grid, median)))
    x, y = _broken(time, values)
    traces.append(_own(x, y, turbine))
    return figures.over_time(traces, axis_title(own.indicator, relative))


def looks() -> Spec:
    """The parts of a fleet plot, without their data, for the page's own script to fill in."""
    return {
        "layout": figures.over_time([], "", hoverformat=".3~r")["layout"],
        "band": figures.area([], [], f"Healthy (± {_BAND_SIGMAS} σ)", _HEALTHY_FILL),
        "sister": _sister([], [], ""),
        "median": _median([], []),
        "own": _own([], [], ""),
        "sigmas": _BAND_SIGMAS,
        "gap": _GAP,
        "fewest": settings.FEWEST_PEERS,
    }


def _sister(x: Any, y: Any, name: str) -> Spec:
    return line(x, y, figures.text(name), PALE, 1, showlegend=False, legendgroup="peers")


def _median(x: Any, y: Any) -> Spec:
    return line(x, y, "Their median", INK, dash="dot")


def _own(x: Any, y: Any, name: str) -> Spec:
    return line(x, y, figures.text(name), BLUE, mode="lines+markers", marker={"size": 3})


def days_left_figure(
    indicator: Indicator, time: np.ndarray, excess: Floats, days_left: tuple[float, float]
) -> Spec:
    """The rise so far, and a wedge from there to the first and last date of reaching the limit."""
    assert indicator.limit is not None
    now, level = int(time[-1]), float(np.median(excess[-3:]))
    x = dates([now, *(now + round(days * DAY) for days in days_left)])
    y = np.array([level, indicator.limit, indicator.limit])
    traces = [
        points(dates(time), excess, "Measured", BLUE),
        figures.area(x, y, "Projected", _PROJECTED_FILL),
        line(x[1:], y[1:], "Limit reached", RED, 3) | {"mode": "lines+markers"},
    ]
    plot = figures.over_time(traces, axis_title(indicator, True))
    return figures.mark_level(plot, indicator.limit, "limit")
