"""One run of the monitor: new files through both stages into the store."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import groupby

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from windcm._base.names import did_you_mean
from windcm.farm.farm import SINGLE_TURBINE, Farm
from windcm.farm.farm_file import Vibration
from windcm.pipeline.farm_stage import judge_farm
from windcm.pipeline.scada_history import ScadaFiles, update_column
from windcm.pipeline.vibration_history import SensorHistory
from windcm.pipeline.workers.tasks import Chain, WorkerDied, Workers
from windcm.sources.discovery import folder_of, turbines_with_files
from windcm.store.store import Store


class Run:
    """After `execute`, `failures` holds (turbine, reason) for each that could not be finished."""

    def __init__(self, farm: Farm, store: Store, workers: Workers, progress: bool) -> None:
        self.farm, self.store, self.workers = farm, store, workers
        self.failures: list[tuple[str, str]] = []
        self.warnings: list[str] = []
        self.files_read = 0
        self._files_found = 0
        self._owners: dict[tuple[str, str], set[str]] = {}  # By sensor and pattern.
        self._unmatched: dict[str, None] = {}
        self._sensor_warnings: list[str] = []
        self._repeats, self._first_repeat = 0, ("", "")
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
        self._turbine_task = self._bar.add_task("Turbines", total=None)

    def execute(self) -> None:
        farm, store = self.farm, self.store
        with self._bar:
            self._find_owners()
            for name, table in farm.scada:
                files = ScadaFiles(
                    farm, store, name, table, self._found, self._done, self._contained
                )
                files.update(self.workers)
            turbines = sorted(set(store.turbines()).union(*self._owners.values()))
            self._check_names(turbines)
            self._bar.update(self._turbine_task, total=len(turbines))
            # A sister's baseline must be up to date before it is borrowed.
            for _, group in groupby(
                sorted(turbines, key=farm.borrowing_depth), farm.borrowing_depth
            ):
                self._update(group)
            judge_farm(farm, store, self.workers, self._contained)
        self.warnings += sorted(self._sensor_warnings)
        if self._repeats:
            self.warnings.append(
                f"{self._repeats} recordings have the content of an earlier one, such as "
                f"{' and '.join(self._first_repeat)}; they were read at their own times"
            )

    def _update(self, turbines: Iterable[str]) -> None:
        """The turbine stage. All of these turbines are finished when it returns."""
        self.workers.run(chain for turbine in turbines for chain in self._turbine(turbine))

    def _find_owners(self) -> None:
        farm, root = self.farm, self.farm.path.parent
        folders = set()
        for name, source in (*farm.scada, *farm.vibration):
            names = turbines_with_files(root, source.files, source.turbine or SINGLE_TURBINE)
            if names:
                folders.add(folder_of(root, source.files, names[0]) or root)
            else:
                self._unmatched[source.files] = None
            if isinstance(source, Vibration):
                self._owners[name, source.files] = set(names)
        self.workers.require(map(str, [farm.path, *sorted(folders)]))

    def _found(self, count: int) -> None:
        self._files_found += count
        self._bar.update(self._file_task, total=self._files_found)

    def _done(self, count: int) -> None:
        self.files_read += count
        self._bar.advance(self._file_task, count)

    def _turbine(self, turbine: str) -> Iterator[Chain]:
        """A chain for each sensor and SCADA column. None depends on another."""
        farm, store = self.farm, self.store
        chains = []
        with self._contained(turbine):
            tables = [
                name
                for name, table in farm.scada
                if farm.applies(table, turbine) and store.scada_span(turbine, name)
            ]
            stored = {series.layout.sensor for series in store.series(turbine)}
            for name, source in farm.vibration:
                has_data = turbine in self._owners[name, source.files] or name in stored
                if has_data and farm.applies(source, turbine):
                    chains.append(self._sensor(turbine, name, source, tables))
            for name, table in farm.scada:
                columns = farm.columns(turbine, name, table) if name in tables else ()
                chains += [update_column(store, turbine, column) for column in columns]
        left = len(chains)

        def counted(chain: Chain) -> Chain:
            nonlocal left
            with self._contained(turbine):
                yield from chain
            left -= 1
            self._bar.advance(self._turbine_task, not left)

        self._bar.advance(self._turbine_task, not chains)
        return map(counted, chains)

    def _sensor(self, turbine: str, name: str, source: Vibration, tables: list[str]) -> Chain:
        if epochs := self.farm.epochs(turbine, name, source, tables):
            history = SensorHistory(self.farm, self.store, turbine, epochs, self._found, self._done)
            yield from history.update()
            self._sensor_warnings += history.warnings
            if history.repeats:
                first = history.repeats[0]
                self._first_repeat = min(first, self._first_repeat) if self._repeats else first
                self._repeats += len(history.repeats)

    @contextmanager
    def _contained(self, turbine: str) -> Iterator[None]:
        """One sensor's failure stops no other. A failing store stops all."""
        try:
            yield
        except sqlite3.Error:
            raise
        except Exception as error:
            reason = str(error) if isinstance(error, ValueError | WorkerDied) else repr(error)
            if (turbine, reason) not in self.failures:
                self.failures.append((turbine, reason))

    def _check_names(self, turbines: list[str]) -> None:
        farm, folder = self.farm, self.farm.path.parent
        unmatched = [
            f"no file matches {pattern!r} in {folder.resolve()}" for pattern in self._unmatched
        ]
        if not turbines and not self.store.problems() and not self.failures:
            if unmatched:
                raise ValueError(f'{farm.path}: {unmatched[0]}; correct "files"')
            raise ValueError(
                f'{farm.path}: no rows for any turbine; check the files and "turbines"'
            )
        self.warnings += unmatched
        sources = (*farm.file.vibration, *farm.file.scada)
        named = [*farm.file.turbines, *(repair.turbine for repair in farm.file.repairs)]
        named += [name for source in sources for name in source.turbines]
        layers = (farm.file, *farm.file.types.values(), *farm.file.turbines.values())
        named += [layer.baseline_from for layer in layers if layer.baseline_from]
        self.warnings += [
            f"the farm file names the turbine {name!r}, which has no data; "
            + did_you_mean(name, turbines)
            for name in sorted(set(named) - set(turbines) - farm.file.types.keys())
        ]
