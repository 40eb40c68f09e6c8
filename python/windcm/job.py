"""The main job: a farm file in; a store, alarms.csv and report.html out."""

import os
import sqlite3
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from windcm.monitoring.condition import conditions
from windcm.monitoring.farm import Farm
from windcm.monitoring.farm_stage import watched_series
from windcm.monitoring.run import Run
from windcm.monitoring.store import FILE_NAME, Series, Store, sole_writer
from windcm.monitoring.tasks import workers
from windcm.report import tables
from windcm.report.page import write_report


@dataclass(frozen=True, eq=False)
class MonitorResult:
    """What the store holds after a run. All but `files_read` covers the whole history."""

    out: Path
    alarms: pd.DataFrame = field(repr=False)
    components: pd.DataFrame = field(repr=False)
    skipped: pd.DataFrame = field(repr=False)
    failures: pd.DataFrame = field(repr=False)
    warnings: tuple[str, ...]
    files_read: int
    _ends: dict[tuple[str, str, int], int] = field(repr=False)  # Of each series, after this run.

    @cached_property
    def indicators(self) -> pd.DataFrame:
        """Every indicator of every reading, one a row. It is read from the store on first use."""
        with Store(self.out) as store:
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
    progress: bool = False,
) -> MonitorResult:
    """Read what is new in the farm's files, and update the alarms and the report in `out`.

    A file that cannot be read is listed in `.skipped`, and a turbine that could not be finished in
    `.failures`; neither stops the run. A faulty farm file raises ValueError. `jobs` turbines are
    worked on at once, each in a process.
    """
    settings, folder = Farm(Path(farm).absolute()), Path(out).absolute()
    pool = workers(jobs)
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with sole_writer(folder), Store(folder, create=True) as store:
            store.set_farm_path(settings.path)
            run = Run(settings, store, pool, progress)
            run.execute()
            return _publish(run, folder)
    except sqlite3.Error as error:
        raise OSError(
            f"{folder / FILE_NAME}: {error}. What was finished is kept; mend this and run again"
        ) from error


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
    result = MonitorResult(
        folder,
        tables.alarm_table(alarms),
        tables.condition_table(states),
        skipped,
        pd.DataFrame(sorted(failures), columns=["turbine", "reason"]),
        tuple(run.warnings),
        run.files_read,
        {_key(series): series.last for own in watched.values() for series in own},
    )
    tables.write_csv(result.alarms, folder / "alarms.csv")
    problems = [*run.warnings, *(f"{turbine}: {reason}" for turbine, reason in sorted(failures))]
    write_report(folder / "report.html", farm, store, watched, alarms, states, problems)
    return result
