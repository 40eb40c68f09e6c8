"""How the monitor's cost grows with history, turbines and jobs; and what a large fleet needs.

Run it on an idle machine with two cores or more: `python benchmarks/scaling.py [PART ...]`.
Each measured run has a new process, warmed by a small farm, so imports are not timed and the peak
memory is that run's own. The farms are simulated: one year of one turbine, repeated by hard links.
"""

import argparse
import math
import multiprocessing
import os
import resource
import shutil
import sqlite3
import statistics
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, nullcontext
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path
from unittest.mock import patch

import numpy as np

from windcm.commands import monitor as job
from windcm.farm.watched import Column
from windcm.pipeline.workers.tasks import Workers
from windcm.simulation.farm import Fault, date_of, write_farm

PARTS = ("history", "night", "turbines", "jobs", "sizing")
FLEET_TURBINES, FLEET_SENSORS, FLEET_YEARS = 10_000, 6, 4
_STAMP, _ROWS_PER_DAY = "%Y-%m-%dT%H-%M-%S", 144


@dataclass(frozen=True)
class Sizes:
    """In days. Each turbine has one sensor that records daily, and one temperature."""

    year: int = 365
    baseline: int = 40
    history: int = 200
    nights: int = 7
    night_turbines: int = 3
    turbines: int = 4
    turbine_days: int = 60
    factor: int = 10


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_mb: float
    steps: Counter  # What workers would do: seconds for "scada", and by function for the rest.
    publishing: float  # The caller's seconds for the component states, alarms.csv and the report.
    files: int

    @property
    def serial(self) -> float:
        return self.seconds - self.steps.total()


class Farms:
    def __init__(self, folder: Path, year: int) -> None:
        self.folder, self.year = folder, year
        # Damage that lasts for a part of each year gives the farm stage and the report real work.
        fault = Fault("T", "outer race", onset=45, end=100, first_size=1.0)
        path = write_farm(folder / "pool", ["T"], [fault], days=year + 1, baseline_days=0)
        self.farm_file = path.read_text().replace("scada/{turbine}.csv", "scada/{turbine}/*.csv")
        self.recordings = sorted((path.parent / "cms" / "T").iterdir())[:year]
        self.header, *rows = (path.parent / "scada" / "T.csv").read_text().splitlines()
        self.rows = [row.partition(",")[2] for row in rows[: year * _ROWS_PER_DAY]]

    def write(self, name: str, turbines: int, days: int, baseline: int, monthly: bool) -> Path:
        path = self.folder / name / "farm.toml"
        path.parent.mkdir()
        dates = (f"{date_of(day):%Y-%m-%d}" for day in (0, baseline))
        path.write_text(self.farm_file.replace(*dates))
        self.extend(path, turbines, range(days), monthly)
        return path

    def extend(self, farm: Path, turbines: int, days: range, monthly: bool) -> None:
        """SCADA goes into a file a month, or into one that grows for ever."""
        names = [f"T{number:03}" for number in range(turbines)]
        for name in names:
            for kind in ("cms", "scada"):
                (farm.parent / kind / name).mkdir(parents=True, exist_ok=True)
        for day in days:
            within = day % self.year
            source = self.recordings[within % len(self.recordings)]
            clock = datetime.strptime(source.stem, _STAMP).time()
            moment = datetime.combine(date_of(day), clock)
            stamps = np.datetime64(moment.date(), "s") + 600 * np.arange(_ROWS_PER_DAY)
            rows = self.rows[within * _ROWS_PER_DAY :][:_ROWS_PER_DAY]
            text = "".join(f"{t},{row}\n" for t, row in zip(stamps.astype(str), rows, strict=True))
            for name in names:
                os.link(source, farm.parent / "cms" / name / f"{moment:{_STAMP}}.mat")
                export = farm.parent / "scada" / name / f"{moment:%Y-%m}.csv"
                with (export if monthly else export.with_name("all.csv")).open("a") as file:
                    file.write(text if file.tell() else f"{self.header}\n{text}")


class _Timed(Workers):
    def __init__(self, clock) -> None:
        self.clock, self.seconds = clock, Counter()

    def _submit(self, step):
        start = self.clock()
        future = super()._submit(step)
        name = step.function.__name__
        is_scada = name == "export" or any(isinstance(each, Column) for each in step.arguments)
        self.seconds["scada" if is_scada else name] += self.clock() - start
        return future


def cost(farm: Path, out: Path, jobs: int, clock) -> Cost:
    workers, publish, publishing = _Timed(clock), job._publish, []

    def timed_publish(*arguments):
        start = clock()
        result = publish(*arguments)
        publishing.append(clock() - start)
        return result

    timed = patch.object(job, "Workers", lambda: workers) if jobs == 1 else nullcontext()
    with timed, patch.object(job, "_publish", timed_publish):
        start = clock()
        result = job.monitor(farm, out, jobs=jobs)
        seconds = clock() - start
    if len(result.unfinished):
        raise RuntimeError(result.unfinished.to_string())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak /= 1e6 if sys.platform == "darwin" else 1e3
    return Cost(seconds, peak, workers.seconds, publishing[0], result.files_read)


def _warm_then_cost(warm: Path, farm: Path, out: Path, jobs: int, clock) -> Cost:
    with tempfile.TemporaryDirectory() as scratch:
        job.monitor(warm, scratch)
    return cost(farm, out, jobs, clock)


class Benchmark:
    def __init__(self, folder: Path, sizes: Sizes, clock=time.perf_counter, apart=True) -> None:
        self.sizes, self.clock, self.apart = sizes, clock, apart
        self.farms = Farms(folder, sizes.year)
        self.warm = self.farms.write("warm", 1, sizes.turbine_days, sizes.baseline, True)

    def backfill(self, farm: Path, jobs: int = 1) -> Cost:
        arguments = farm, farm.with_name(f"out-{jobs}"), jobs, self.clock
        if not self.apart:
            return cost(*arguments)
        with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as process:
            return process.submit(_warm_then_cost, self.warm, *arguments).result()

    def history(self) -> list[str]:
        sizes = self.sizes
        days = sizes.history, sizes.factor * sizes.history
        short, long = (
            self.backfill(self.farms.write(f"history-{n}", 1, n, sizes.baseline, True))
            for n in days
        )
        what = f"{days[1]} days against {days[0]}"
        return [
            _row(f"Time, {what}", long.seconds, short.seconds, "s", "at most 11"),
            _row(f"Peak memory, {what}", long.peak_mb, short.peak_mb, "MB", "at most 1.3"),
        ]

    @cached_property
    def _aged(self) -> tuple[list[Cost], list[Cost], Cost, Path]:
        """Nights after one year and after four, in turns; and the backfill of years two to four."""
        sizes, farms = self.sizes, self.farms
        turbines, ages = sizes.night_turbines, (sizes.year, FLEET_YEARS * sizes.year)
        young, old = (farms.write(f"age-{n}", turbines, n, sizes.baseline, False) for n in ages)
        outs = [farm.with_name("out") for farm in (young, old)]
        cost(young, outs[0], 1, self.clock)
        shutil.copytree(*outs)
        backfill = cost(old, outs[1], 1, self.clock)
        nights: tuple[list[Cost], list[Cost]] = [], []
        for night in range(sizes.nights):
            for farm, out, age, costs in zip((young, old), outs, ages, nights, strict=True):
                farms.extend(farm, turbines, range(age + night, age + night + 1), False)
                costs.append(cost(farm, out, 1, self.clock))
        return *nights, backfill, outs[1] / "windcm.sqlite"

    def night(self) -> list[str]:
        young, old, _, _ = self._aged
        measures = {
            "A night after four years against one": lambda c: c.seconds,
            "The same without the report": lambda c: c.seconds - c.publishing,
            "Of this, looking at the files' sizes and times": lambda c: c.steps["survey"],
        }
        return [
            _row(what, 1e3 * _median(old, of), 1e3 * _median(young, of), "ms", aim)
            for (what, of), aim in zip(measures.items(), ("the same", "", ""), strict=True)
        ]

    def _fleet(self, turbines: int) -> Path:
        days, baseline = self.sizes.turbine_days, self.sizes.baseline
        return self.farms.write(f"fleet-{turbines}", turbines, days, baseline, True)

    @cached_property
    def _large(self) -> tuple[Path, Cost]:
        farm = self._fleet(self.sizes.factor * self.sizes.turbines)
        return farm, self.backfill(farm)

    def turbines(self) -> list[str]:
        few = self.sizes.turbines
        small, large = self.backfill(self._fleet(few)), self._large[1]
        what = f"Time with the report, {self.sizes.factor * few} turbines against {few}"
        return [_row(what, large.seconds, small.seconds, "s", "at most 11")]

    def jobs(self) -> list[str]:
        farm, one = self._large
        two = self.backfill(farm, jobs=2)
        what = "Time of one job against two, the workers' start included"
        return [_row(what, one.seconds, two.seconds, "s", "at least 1.7")]

    def sizing(self) -> list[str]:
        _, nights, backfill, store = self._aged
        turbines, days = self.sizes.night_turbines, FLEET_YEARS * self.sizes.year
        recordings = turbines * (days - self.sizes.year)
        per_recording, per_sensor, per_scada_day = _store_bytes(store, turbines, days)

        def split(cost: Cost, count: int) -> tuple[float, float, float]:
            """Seconds for the workers' sensor, the workers' SCADA, and the caller."""
            scada = cost.steps["scada"]
            return (cost.steps.total() - scada) / count, scada / count, cost.serial / count

        night = np.median([split(cost, turbines) for cost in nights], axis=0)
        publishing = _median(nights, lambda cost: cost.publishing) / turbines
        past = split(backfill, recordings)
        # The report of three turbines is mostly plots, whose number is capped; the rest is small.
        night[2] -= publishing
        lines = [
            "",
            "| Measured, for each | In a night | In a backfill |",
            "|---|--:|--:|",
            *(
                f"| {what} | {1e3 * a:.1f} ms | {1e3 * b:.1f} ms |"
                for what, a, b in zip(
                    (
                        "Sensor and day: workers",
                        "Turbine and day of SCADA: workers",
                        "Sensor and day: the caller, with the SCADA and without the report",
                    ),
                    night,
                    past,
                    strict=True,
                )
            ),
            "",
            f"The store takes {per_recording:.0f} bytes a recording, {per_sensor / 1e3:.0f} kB a "
            f"sensor for states (with a temperature's), and "
            f"{per_scada_day / 1e3:.1f} kB a turbine and day for SCADA.",
            "",
            f"| {FLEET_TURBINES:,} turbines, {FLEET_SENSORS} sensors each | A night "
            f"| A backfill of {FLEET_YEARS} years |",
            "|---|--:|--:|",
        ]
        sensors, columns = FLEET_TURBINES * FLEET_SENSORS, []
        for (sensor, scada, caller), span in ((night, 1), (past, FLEET_YEARS * 365)):
            work = span * (sensors * sensor + FLEET_TURBINES * scada) / 3600
            serial = span * sensors * caller / 3600
            disk = span * (sensors * per_recording + FLEET_TURBINES * per_scada_day)
            disk += sensors * per_sensor * (span > 1)
            columns.append(
                (
                    f"{span * sensors:,}",
                    f"{work:,.1f}",
                    f"{serial:,.2f}",
                    f"{math.ceil(work / serial)}",
                    f"{serial + work / 8:,.1f}",
                    f"{disk / 1e9:,.2f}",
                )
            )
        names = (
            "Recordings",
            "Workers' core-hours",
            "The caller's hours: the least that one store takes",
            "Cores that one caller keeps busy",
            "Hours on 8 cores, at most",
            "Store, GB",
        )
        return lines + [f"| {n} | {a} | {b} |" for n, a, b in zip(names, *columns, strict=True)]


def _store_bytes(path: Path, turbines: int, days: int) -> tuple[float, float, float]:
    """From what a copy shrinks by as its parts are deleted; indexes and half-full pages count."""
    temperature = "series IN (SELECT id FROM series WHERE sensor = 'bearing_temp')"
    parts = (
        f"DELETE FROM scada; DELETE FROM readings WHERE {temperature}; "
        f"DELETE FROM numbers WHERE track IN (SELECT id FROM tracks WHERE {temperature})",
        "DELETE FROM states; DELETE FROM checkpoints",
        "DELETE FROM readings; DELETE FROM numbers; DELETE FROM files; DELETE FROM listings",
    )
    with closing(sqlite3.connect(shutil.copy(path, path.with_name("copy")))) as store:

        def used() -> int:
            pages, free, size = (
                store.execute(f"PRAGMA {name}").fetchone()[0]
                for name in ("page_count", "freelist_count", "page_size")
            )
            return (pages - free) * size

        sizes = [used()]
        for part in parts:
            store.executescript(part)
            sizes.append(used())
    scada, states, recordings = -np.diff(sizes) / turbines
    return recordings / days, states, scada / days


def _median(costs: list[Cost], measure) -> float:
    return statistics.median(map(measure, costs))


def _row(what: str, first: float, second: float, unit: str, aim: str) -> str:
    return f"| {what} | {first:.1f} {unit} | {second:.1f} {unit} | {first / second:.2f} | {aim} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}")
    parser.add_argument("--cpu", action="store_true", help="CPU time, for a busy machine")
    options = parser.parse_args()
    parts = options.parts or [part for part in PARTS if part != "jobs" or not options.cpu]
    if set(parts) - set(PARTS) or (options.cpu and "jobs" in parts):
        parser.error(f"the parts are {', '.join(PARTS)}; jobs needs the wall clock")
    with tempfile.TemporaryDirectory() as folder:
        clock = time.process_time if options.cpu else time.perf_counter
        benchmark = Benchmark(Path(folder), Sizes(), clock)
        print("| Measure | First | Second | Ratio | Aim |\n|---|--:|--:|--:|---|")
        for part in PARTS:
            if part in parts:
                print("\n".join(getattr(benchmark, part)()), flush=True)


if __name__ == "__main__":
    main()
