"""The main job: a farm file in; a store, alarms.csv and report.html out."""

import os
import sys
import time
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from windcm._base.checks import count
from windcm._base.names import did_you_mean
from windcm._base.time import SECOND
from windcm.farm.farm import Farm
from windcm.pipeline.condition import conditions
from windcm.pipeline.farm_stage import watched_series
from windcm.pipeline.run import Run
from windcm.pipeline.workers.tasks import Workers
from windcm.report import tables
from windcm.report.pages.page import write_report
from windcm.store.file import explained, sole_writer
from windcm.store.store import Series, Store


@dataclass(frozen=True, eq=False)
class MonitorResult:
    """What the store holds after a run. All but `files_read` covers the whole history."""

    out: Path
    alarms: pd.DataFrame = field(repr=False)
    components: pd.DataFrame = field(repr=False)
    skipped: pd.DataFrame = field(repr=False)
    unfinished: pd.DataFrame = field(repr=False)
    warnings: tuple[str, ...]
    files_read: int
    _ends: dict[tuple[str, str, int], int] = field(repr=False)  # Of each series, after this run.

    @cached_property
    def indicators(self) -> pd.DataFrame:
        """Every indicator of every reading, one a row. It is read from the store on first use."""
        with explained(self.out), Store(self.out) as store:
            return tables.joined(
                tables.indicator_table(turbine, store.scores(series, last=self._ends[_key(series)]))
                for turbine in store.turbines()
                for series in store.series(turbine)
                if _key(series) in self._ends
            )


def _key(series: Series) -> tuple[str, str, int]:
    return series.turbine, series.layout.sensor, series.layout.start


def monitor(
    farm: str | os.PathLike[str],
    out: str | os.PathLike[str] = "results",
    *,
    jobs: int = 1,
    client: Any = None,
    progress: bool = False,
) -> MonitorResult:
    """Read what is new in the farm's files, and update the alarms and the report in `out`.

    A file that cannot be read is listed in `.skipped`, and a turbine that could not be finished in
    `.unfinished`; neither stops the run. A faulty farm file raises ValueError. The work is shared
    among `jobs` processes, or among the workers of `client`: a `distributed.Client` or the address
    of a Dask scheduler. The results are the same.
    """
    settings, folder = Farm(Path(farm).absolute()), Path(out).absolute()
    with _workers(jobs, client, progress) as workers, explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with sole_writer(folder), Store(folder, create=True) as store:
            with store.transaction():
                store.set_farm_path(settings.path)
                store.set_timezone(settings.file.timezone)
                for name in ("alarms.csv", "report.html"):  # What a killed run was writing.
                    for partial in folder.glob(f".{name}.*.partial"):
                        partial.unlink(missing_ok=True)
            run = Run(settings, store, workers, progress)
            run.execute()
            return _publish(run, folder)


def _workers(jobs: int, client: Any, progress: bool) -> AbstractContextManager[Workers]:
    jobs = count(jobs, "jobs")
    if client is not None:
        from windcm.pipeline.workers.cluster import cluster

        if jobs > 1:
            raise ValueError("give either jobs or a scheduler; a cluster's workers set its size")
        return cluster(client, lambda text: print(text, file=sys.stderr) if progress else None)
    if jobs > 1:
        from windcm.pipeline.workers.processes import processes

        return processes(jobs)
    return nullcontext(Workers())


def acknowledge(out: str | os.PathLike[str], alarm_id: str, comment: str = "") -> pd.Series:
    """Mark the alarm with this id as seen, and return its row of alarms.csv, which is updated.

    Later runs keep the comment, and earlier ones stay. It may be called while a run is going.
    """
    folder = Path(out).absolute()
    comment = comment.encode(errors="replace").decode().strip()
    with explained(folder), Store(folder) as store:
        with store.transaction():
            alarms = {each.id: each for each in store.alarms()}
            former = {entry.alarm: now for now, entry in store.placed_acknowledgments() if now}
            found = alarms.get(former.get(alarm_id, alarm_id))
            if found is None:
                hint = did_you_mean(alarm_id, list(alarms)) if alarms else "it has no alarms"
                raise ValueError(f"{folder}: no alarm has the id {alarm_id!r}; {hint}")
            store.acknowledge(found, time.time_ns() // 10**9 * SECOND, comment)
        table = _write_alarms(store)
    return table.set_index("id", drop=False).reindex([found.id]).iloc[0]


def _write_alarms(store: Store) -> pd.DataFrame:
    # Under the store's lock, so that a run and an acknowledgment cannot undo each other's file.
    with store.transaction():
        table = tables.alarm_table(store.alarms(), store.placed_acknowledgments())
        tables.write_csv(table, store.path.with_name("alarms.csv"))
    return table


def _orphans(store: Store) -> dict[str, str]:
    """A warning for each acknowledgment whose alarm is no more, by a key of its own."""
    return {
        f"{entry.alarm} {number}": f"{entry.turbine}, {entry.subject}: the acknowledged alarm "
        f"{entry.alarm} no longer arises from the data and settings; its comment "
        f"{entry.comment!r} is kept, and `windcm export` lists it"
        for number, (now, entry) in enumerate(store.placed_acknowledgments())
        if now is None
    }


def _publish(run: Run, folder: Path) -> MonitorResult:
    farm, store = run.farm, run.store
    watched = watched_series(farm, store)
    alarms = store.alarms()
    states = conditions(farm, store, watched, alarms)
    skipped = pd.DataFrame(store.problems(), columns=["turbine", "sensor", "file", "reason"])
    failures = list(run.failures)
    for turbine, own in skipped.groupby("turbine"):
        if not watched.get(turbine) and not store.has_used_files(turbine):
            file, reason = own.iloc[0][["file", "reason"]]
            failures.append((turbine, f"none of its files could be used; {file}: {reason}"))
    orphans, told = _orphans(store), store.note("orphans told") or []
    run.warnings += [text for key, text in orphans.items() if key not in told]
    result = MonitorResult(
        folder,
        _write_alarms(store),
        tables.condition_table(states),
        skipped,
        pd.DataFrame(sorted(failures), columns=["turbine", "reason"]),
        tuple(run.warnings),
        run.files_read,
        {_key(series): series.last for own in watched.values() for series in own},
    )
    problems = [*run.warnings, *(f"{turbine}: {reason}" for turbine, reason in sorted(failures))]
    write_report(folder / "report.html", farm, store, watched, alarms, states, problems)
    if list(orphans) != told:
        store.set_note("orphans told", list(orphans))
    return result
