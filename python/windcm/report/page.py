"""The pages: report.html, and the one for a diagnosis. Each is a single file that opens offline."""

import base64
import hashlib
import math
import time
from collections.abc import Sequence
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from windcm._archive import write_whole
from windcm.alarms.alarm import Alarm
from windcm.alarms.scores import DAY, SECOND, SEVERITIES
from windcm.monitoring.condition import Condition
from windcm.monitoring.farm import Farm
from windcm.monitoring.store import Series, Store
from windcm.report.figures import Spec, packed
from windcm.report.plots import diagnosis_figure, trend_figure
from windcm.report.summary import by_urgency, headline, when
from windcm.vibration.diagnosis import Diagnosis

# The page must stay quick on a large farm: only the most urgent alarms get plots.
_MOST_PLOTTED, _MOST_SKIPPED = 50, 200
_PLOTTED_READINGS = 5000
_OLD_DATA_DAYS = 7
_USUAL_HEIGHT = 450  # Pixels.


class _Script(NamedTuple):
    code: Markup
    source: str  # As the Content-Security-Policy names it: no other script may run.


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("windcm.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"default": packed, "separators": (",", ":")}
    environment.filters["height"] = lambda plot: _layout(plot).get("height") or _USUAL_HEIGHT
    environment.globals |= {"when": when, "severities": SEVERITIES}
    return environment


def _layout(plot: Any) -> Spec:
    return plot.get("layout", {}) if isinstance(plot, dict) else plot.layout.to_plotly_json()


@cache
def _script(package: str, name: str) -> _Script:
    # Read as text, its line ends are those that the browser will hash.
    code = (resources.files(package) / name).read_text(encoding="utf-8")
    digest = base64.b64encode(hashlib.sha256(code.encode()).digest()).decode()
    return _Script(Markup(code), f"'sha256-{digest}'")


def write_page(path: Path, template: str, has_plots: bool, **values: Any) -> None:
    """From a template that extends base.html, which needs a `title`."""
    scripts = [_script("windcm.report", "templates/page.js")]
    if has_plots:
        scripts.append(_script("plotly", "package_data/plotly.min.js"))
        scripts.append(_script("windcm.report", "templates/plots.js"))
    page = _environment().get_template(template).render(scripts=scripts, **values)
    write_whole(path, page.encode(errors="replace"))


def write_diagnosis(path: Path, name: str, diagnosis: Diagnosis) -> None:
    figure = diagnosis_figure(diagnosis)
    write_page(path, "diagnosis.html", True, title=name, diagnosis=diagnosis, figure=figure)


def write_report(
    path: Path,
    farm: Farm,
    store: Store,
    watched: dict[str, list[Series]],
    alarms: Sequence[Alarm],
    conditions: Sequence[Condition],
    problems: Sequence[str],
) -> None:
    entries = [
        {
            "alarm": alarm,
            "headline": headline(alarm),
            "plots": _plots(store, watched.get(alarm.turbine, []), alarm)
            if rank < _MOST_PLOTTED
            else [],
        }
        for rank, alarm in enumerate(by_urgency(alarms))
    ]
    grid: dict[str, dict[str, Condition]] = {}
    for condition in conditions:
        grid.setdefault(condition.turbine, {})[condition.component] = condition
    latest = max((c.last_data for c in conditions if c.last_data is not None), default=None)
    age = 0 if latest is None else int((time.time() * SECOND - latest) / DAY)
    skipped = store.problems()
    write_page(
        path,
        "report.html",
        any(entry["plots"] for entry in entries),
        title=farm.file.name,
        latest=latest,
        age=age if age > _OLD_DATA_DAYS else 0,
        entries=entries,
        open_ids={
            (alarm.turbine, alarm.component): alarm.id
            for alarm in alarms
            if alarm.closed is None and alarm.fault != "sensor"
        },
        components=list(dict.fromkeys(condition.component for condition in conditions)),
        grid=grid,
        problems=problems,
        skipped=skipped[:_MOST_SKIPPED],
        skipped_count=len(skipped),
        baselines=[_baseline(series) for own in watched.values() for series in own],
    )


def _plots(store: Store, own: list[Series], alarm: Alarm) -> list[dict[str, Any]]:
    """The indicator that opened the alarm, and those that speak for it now."""
    shown = [(alarm.first_sensor, alarm.first_indicator)]
    for sensor, witness in alarm.witnesses.items():
        shown += [(sensor, testimony.indicator) for testimony in witness.families.values()]
    plots = []
    for sensor, name in dict.fromkeys(shown):
        epochs = [s for s in own if s.layout.sensor == sensor and s.layout.start <= alarm.updated]
        column = epochs[-1].layout.index(name) if epochs else None
        if column is not None:
            first = store.time_before(epochs[-1], alarm.opened, _PLOTTED_READINGS)
            figure = trend_figure(store.scores(epochs[-1], first), column, alarm.opened)
            plots.append({"caption": f"{sensor}: {name}", "figure": figure})
    return plots


def _baseline(series: Series) -> list[str]:
    summary = series.summary
    period = f"learning {summary.get('learning', '')}"
    if "period" in summary:
        period = " to ".join(when(time, clock=False) for time in summary["period"][:2])
    spans = [
        "" if math.isnan(low) else f"{low:.4g}" if low == high else f"{low:.4g} to {high:.4g}"
        for low, high in summary.get("ranges", [[math.nan] * 2] * 2)
    ]
    return [series.turbine, series.layout.sensor, period, *spans]
