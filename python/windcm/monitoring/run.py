"""One run of the monitor: new files through both stages into the store."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from windcm.monitoring.discovery import turbines_with_files
from windcm.monitoring.farm import SINGLE_TURBINE, Farm
from windcm.monitoring.farm_stage import judge_farm
from windcm.monitoring.scada_history import scada_files, update_column
from windcm.monitoring.store import Store
from windcm.monitoring.tasks import Chain, Workers
from windcm.monitoring.vibration_history import SensorHistory
from windcm.readers.contents import did_you_mean


class Run:
    """After `execute`, `failures` holds (turbine, reason) for each that could not be finished."""

    def __init__(self, farm: Farm, store: Store, workers: Workers, progress: bool) -> None:
        self.farm, self.store, self.workers = farm, store, workers
        self.failures: list[tuple[str, str]] = []
        self.warnings: list[str] = []
        self.files_read = 0
        self._files_found = 0
        self._bar = Progress(
            "{task.description}",
            BarColumn(),
            MofNCompleteColumn(),
            TimeRemainingColumn(elapsed_when_finished=True),
            console=Console(stderr=True),
            disable=not progress,
            redirect_stdout=False,
        )
        self._file_task = self._bar.add_task("Files", total=0)

    def execute(self) -> None:
        farm, store = self.farm, self.store
        with self._bar:
            for name, table in farm.scada:
                self.workers.run(scada_files(farm, store, name, table, self._found, self._done))
            owners = {
                (name, source.files): set(
                    turbines_with_files(
                        farm.path.parent, source.files, source.turbine or SINGLE_TURBINE
                    )
                )
                for name, source in farm.vibration
            }
            turbines = sorted(set(store.turbines()).union(*owners.values()))
            self._check_names(turbines, owners)
            task = self._bar.add_task("Turbines", total=len(turbines))

            def chain(turbine: str) -> Chain:
                yield from self._turbine(turbine, owners)
                self._bar.advance(task)

            self.workers.run(chain(turbine) for turbine in turbines)
            judge_farm(farm, store, self.workers)

    def _found(self, count: int) -> None:
        self._files_found += count
        self._bar.update(self._file_task, total=self._files_found)

    def _done(self, count: int) -> None:
        self.files_read += count
        self._bar.advance(self._file_task, count)

    def _turbine(self, turbine: str, owners: dict[tuple[str, str], set[str]]) -> Chain:
        farm, store = self.farm, self.store
        tables = [
            name
            for name, table in farm.scada
            if farm.applies(table, turbine) and store.scada_span(turbine, name)
        ]
        stored = {series.layout.sensor for series in store.series(turbine)}
        for name, source in farm.vibration:
            has_data = turbine in owners[name, source.files] or name in stored
            if not has_data or not farm.applies(source, turbine):
                continue
            with self._contained(turbine):
                if epochs := farm.epochs(turbine, name, source, tables):
                    history = SensorHistory(farm, store, turbine, epochs, self._found, self._done)
                    yield from history.update()
        for name, table in farm.scada:
            for column in farm.columns(turbine, name, table) if name in tables else ():
                with self._contained(turbine):
                    yield from update_column(store, turbine, column)

    @contextmanager
    def _contained(self, turbine: str) -> Iterator[None]:
        """One sensor's failure stops no other. A failing store stops all."""
        try:
            yield
        except sqlite3.Error:
            raise
        except Exception as error:
            reason = str(error) if isinstance(error, ValueError) else repr(error)
            if (turbine, reason) not in self.failures:
                self.failures.append((turbine, reason))

    def _check_names(self, turbines: list[str], owners: dict[tuple[str, str], set[str]]) -> None:
        farm, folder = self.farm, self.farm.path.parent
        patterns = [pattern for (_, pattern), names in owners.items() if not names]
        patterns += [
            table.files
            for _, table in farm.scada
            if not turbines_with_files(folder, table.files, "")
        ]
        unmatched = [
            f"no file matches {pattern!r} in {folder.resolve()}"
            for pattern in dict.fromkeys(patterns)
        ]
        if not turbines and not self.store.problems():
            if unmatched:
                raise ValueError(f'{farm.path}: {unmatched[0]}; correct "files"')
            raise ValueError(
                f'{farm.path}: no rows for any turbine; check the files and "turbines"'
            )
        self.warnings += unmatched
        sources = (*farm.file.vibration, *farm.file.scada)
        named = [*farm.file.turbines, *(repair.turbine for repair in farm.file.repairs)]
        named += [name for source in sources for name in source.turbines]
        self.warnings += [
            f"the farm file names the turbine {name!r}, which has no data; "
            + did_you_mean(name, turbines)
            for name in sorted(set(named) - set(turbines) - farm.file.types.keys())
        ]
