"""What is watched and what is not: one table of components and faults, however large the farm."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from windcm.alarms.coverage import UNSPECIFIED
from windcm.pipeline.coverage import Coverage
from windcm.report.pages.overview import by_name
from windcm.report.tables import grouped

_FIRST = ("outer race", "inner race", "roller", "cage", "gear")


class Cell(NamedTuple):
    """A fault of one component, on one turbine or on all."""

    state: str = ""  # "seen", "partly" or "unseen"; empty if the component has no such fault.
    size: str = ""
    remark: str = ""


class Gap(NamedTuple):
    """Faults that are not watched for the same reason, apart from the numbers in it."""

    reason: str
    faults: dict[str, list[str]]  # By component.
    turbines: list[str]


@dataclass(frozen=True)
class Summary:
    faults: list[str]
    rows: dict[str, list[Cell]]  # By component.
    gaps: list[Gap]
    unseen: dict[tuple[str, str], list[str]]  # The faults, by turbine and component.
    # For the page's script: the distinct cells, and each turbine's table as indices into them.
    cells: list[Cell]
    tables: dict[str, list[int]]


def summary(rows: Sequence[Coverage]) -> Summary:
    """A fault counts as watched if any sensor sees it, and has the size of the keenest."""
    by_fault = grouped(((row.turbine, row.component, row.fault), row) for row in _filled(rows))
    best = [min(own, key=_keenness) for own in by_fault.values()]
    named = {row.fault for row in best}
    faults = [fault for fault in _FIRST if fault in named]
    faults += sorted(named - {*_FIRST}, key=lambda fault: (fault == UNSPECIFIED, fault))
    best.sort(key=lambda row: faults.index(row.fault))
    components = sorted({row.component for row in best}, key=by_name)
    places = grouped(((row.component, row.fault), row) for row in best)
    cells, tables = {Cell(): 0}, {}
    for turbine, own in grouped((row.turbine, row) for row in best).items():
        found = {(r.component, r.fault): cells.setdefault(_single(r), len(cells)) for r in own}
        tables[turbine] = [found.get((name, fault), 0) for name in components for fault in faults]
    unseen = [row for row in best if row.reason]
    gaps = map(_gap, grouped((re.sub(r"\d[\d.]*", "#", r.reason), r) for r in unseen).values())
    return Summary(
        faults,
        {name: [_cell(places.get((name, fault), [])) for fault in faults] for name in components},
        sorted(gaps, key=lambda gap: -len(gap.turbines)),
        grouped(((row.turbine, row.component), row.fault) for row in unseen),
        list(cells),
        tables,
    )


def _filled(rows: Sequence[Coverage]) -> Iterator[Coverage]:
    """A sensor without any data has one row. It misses all that it sees on other turbines."""
    by_sensor = grouped((row[:3], row) for row in rows).values()
    usual: dict[tuple[str, str], set[str]] = {}
    blank = []
    for own in by_sensor:
        if len(own) == 1 and own[0].reason and own[0].fault == UNSPECIFIED:
            blank += own
            continue
        yield from own
        for sensor in (own[0].sensor, ""):
            usual.setdefault((own[0].component, sensor), set()).update(row.fault for row in own)
    for row in blank:
        faults = usual.get((row.component, row.sensor), {UNSPECIFIED})
        yield from (row._replace(fault=fault) for fault in faults)


def _keenness(row: Coverage) -> tuple[bool, bool, float]:
    """Sizes in different units cannot be compared, so decibels are preferred."""
    return bool(row.reason), row.unit != "dB", 0 if row.reason else row.detectable


def _single(row: Coverage) -> Cell:
    if row.reason:
        return Cell("unseen", "not watched", row.reason)
    return Cell("seen", _sizes([row]), row.sensor)


def _cell(rows: Sequence[Coverage]) -> Cell:
    seen = [row for row in rows if not row.reason]
    if len(seen) == len(rows):
        return Cell("seen", _sizes(seen)) if rows else Cell()
    if seen:
        return Cell("partly", _sizes(seen), f"not on {len(rows) - len(seen)} of {len(rows)}")
    causes = sorted({re.split(r":| \(", row.reason)[0] for row in rows})
    return Cell("unseen", "not watched", "; ".join(causes))


def _sizes(rows: Sequence[Coverage]) -> str:
    spans = []
    for unit, sizes in grouped((row.unit, row.detectable) for row in rows).items():
        ends = (f"{size:.0f}" if size >= 10 else f"{size:.2g}" for size in (min(sizes), max(sizes)))
        spans.append(f"{'–'.join(dict.fromkeys(ends))} {unit}".strip())
    return ", ".join(spans)


def _gap(rows: Sequence[Coverage]) -> Gap:
    """Of reasons that differ in a number, such as "needs 38 s", the highest is shown."""
    reason = max({row.reason for row in rows}, key=by_name)
    faults = grouped(dict.fromkeys((row.component, row.fault) for row in rows))
    turbines = sorted({row.turbine for row in rows}, key=by_name)
    return Gap(reason, faults, turbines)
