"""Overheating on real farms, and heat planted in them, from the farm file that init drafts.

    python benchmarks/heat.py DATA [farms] [planted] [short] [gaps] [margins] [models]

DATA holds farms/make_farms.py and data/, as docs/results.md describes. Without names, it prints all
tables but `models`, which needs PyTorch and hours. The controller's log is not read.
"""

import copy
import subprocess
import sys
import tempfile
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from windcm._base.time import DAY, EARLIEST, HOUR, as_datetime, microseconds
from windcm.alarms.alarm import Alarm
from windcm.alarms.fleet.common_mode import Departures
from windcm.alarms.fusion import judge
from windcm.commands.init.draft import draft_farm
from windcm.detectors.driver import Health, State, Step, step
from windcm.detectors.indicators import Quantity
from windcm.detectors.listed import suiting
from windcm.detectors.scores import Scores, Status
from windcm.farm.farm import Farm
from windcm.farm.watched import Column, ModelKind
from windcm.readers.tables.scada import read_scada
from windcm.sources.rows import ScadaRows

DATA = Path(sys.argv[1]) if len(sys.argv) > 1 else Path()
WORK = tempfile.TemporaryDirectory()
UNTIL = {"edp": "2016-12-31", "hot-oil": "2017-12-31"}
# An alarm on the component counts as a warning if it opened in the half year before the failure.
FAILURES = {
    "edp": {("T07", "generator-bearing"): "2017-08-20", ("T06", "gearbox"): "2017-10-17"},
    "hot-oil": {("turbine", "gearbox"): "2018-03-13"},
}
BEARING, OIL = "Gear_Bear_Temp_Avg", "Gear_Oil_Temp_Avg"


def moment(text: str) -> int:
    return microseconds(pd.Timestamp(text, tz="UTC"))


@cache
def drafted(name: str) -> tuple[Farm, dict[str, ScadaRows]]:
    """The farm as init drafts it, plus `baseline_until`, and each turbine's rows."""
    script, folder = DATA / "farms/make_farms.py", Path(WORK.name) / name
    subprocess.run([sys.executable, script, WORK.name, name], check=True, capture_output=True)
    draft = draft_farm(folder, folder / "farm.toml")
    (folder / "farm.toml").write_text(f"baseline_until = {UNTIL[name]}\n{draft.text}", "utf-8")
    farm, rows = Farm(folder / "farm.toml"), {}
    for turbine in draft.turbines:
        paths = sorted(folder.glob(farm.scada[0][1].files.format(turbine=turbine)))
        tables = [read_scada(path).select_dtypes("number") for path in paths]
        rows[turbine] = ScadaRows.merged(
            [ScadaRows(t.index.as_unit("us").asi8, {k: t[k].to_numpy() for k in t}) for t in tables]
        )
    return farm, rows


def as_scores(done: Step) -> Scores:
    readings, layout = done.readings, done.layout
    unknown = np.full((3, len(layout.indicators)), np.nan)
    numbers = np.stack([next(iter(r.numbers.values()), unknown) for r in readings], axis=1)
    fields = ("time", "status", "rpm", "load", "level", "duration", "note", "culprit")
    time, status, *rest = (np.array([getattr(r, name) for r in readings]) for name in fields)
    return Scores(layout, time, status, *numbers, *rest)


class Replay:
    """The monitor's two stages without a store, so that one fit serves many trials."""

    has_sisters = True

    def __init__(
        self,
        name: str,
        change: Callable[[Column], Column | None] = lambda column: column,
        spoil: Callable[[ScadaRows], ScadaRows] = lambda rows: rows,
        turbines: Collection[str] = (),
    ) -> None:
        """`change` alters or drops a column's settings, and `spoil` alters a turbine's rows."""
        farm, rows = drafted(name)
        self.name, self.rows = name, {each: spoil(rows[each]) for each in turbines or rows}
        self.learned: dict[str, dict[Column, State]] = {}
        for turbine, own in self.rows.items():
            self.learned[turbine] = {
                c: step(c, suiting(c), {}, own.between(0, c.baseline.until + DAY), Health()).state
                for c in filter(None, map(change, farm.columns(turbine)))
            }
        self.scores = {t: self.score(t, own) for t, own in self.rows.items()}

    def score(self, turbine: str, rows: ScadaRows, changed: set[str] | None = None) -> dict:
        return {
            column.name: as_scores(step(column, suiting(column), state, rows, Health()))
            for column, state in self.learned[turbine].items()
            if changed is None or changed.intersection(column.reads)
        }

    def judge(self, turbine: str, scores: dict, after: int = EARLIEST) -> list[Alarm]:
        peers = [own for name, own in self.scores.items() if name != turbine and self.has_sisters]
        sensors = [(s, [Departures.of([p[name]]) for p in peers]) for name, s in scores.items()]
        return judge(turbine, sensors, after=after)

    def summary(self) -> str:
        """Each failure's days of warning, and the other alarms."""
        alarms = [alarm for t, scores in self.scores.items() for alarm in self.judge(t, scores)]
        said = []
        for place, day in FAILURES[self.name].items():
            if place[0] not in self.rows:
                continue
            ahead = {(moment(day) - a.opened) / DAY: a for a in alarms if _place(a) == place}
            days = max((days for days in ahead if 0 < days < 183), default=None)
            said.append(f"{' '.join(place)} " + (f"{days:.0f} days ahead" if days else "missed"))
            alarms = [alarm for alarm in alarms if alarm is not ahead.get(days)]
        others = [f"{' '.join(_place(a))} {as_datetime(a.opened):%Y-%m-%d}" for a in alarms]
        return f"{'; '.join(said)}; {len(others)} other alarms: {', '.join(others)}"

    def starts(self, turbine: str, every: int, hours: int) -> Iterator[int]:
        """Times in 2017, about `every` days apart, from which the turbine produces for `hours`."""
        rows, column = self.rows[turbine], next(iter(self.learned[turbine]))
        power, rng = rows.column(column.power), np.random.default_rng(0)
        times, count = rows.time[power > 0.05 * np.nanmax(power)], 6 * hours
        steady = times[:-count][times[count:] - times[:-count] <= hours * HOUR]
        for first in range(moment("2017-01-15"), moment("2017-11-15"), every * DAY):
            if len(own := steady[(steady >= first) & (steady < first + every * DAY)]):
                yield int(rng.choice(own))

    def plant(
        self, shares: dict[str, float], heat: Callable, every: int, hours: int, days: int
    ) -> tuple[np.ndarray, list[list[Alarm]]]:
        """Add a share of `heat(hours since the start)` to some columns, while the turbine produces.

        Returns the hours to the alarm, and the new alarms, of each trial. A start counts only if
        the component has no alarm without the heat in the `days` that follow it.
        """
        delays, raised = [], []
        for turbine, all_rows in self.rows.items():
            column = next(c for c in self.learned[turbine] if c.name in shares)
            for start in self.starts(turbine, every, hours):
                first, last = start - 14 * DAY, start + days * DAY
                sound = {
                    name: own.rows((own.time > first) & (own.time <= last))
                    for name, own in self.scores[turbine].items()
                }
                before = self.judge(turbine, sound, start)
                if (turbine, column.component) in map(_place, before):
                    continue
                rows = all_rows.between(first, last)
                added = heat((rows.time - start).clip(min=0) / HOUR)
                added *= rows.column(column.power) > 0
                warm = {name: rows.column(name) + share * added for name, share in shares.items()}
                scores = self.score(turbine, ScadaRows(rows.time, rows.columns | warm), set(shares))
                alarms = self.judge(turbine, sound | scores, start)
                alarms = [a for a in alarms if _place(a) not in map(_place, before)]
                hits = [a.opened for a in alarms if _place(a) == (turbine, column.component)]
                delays.append((min(hits) - start) / HOUR if hits else np.inf)
                raised.append(alarms)
        return np.array(delays), raised

    def fast(self, shares: dict[str, float], every: int = 15) -> str:
        hours, _ = self.plant(shares, lambda hours: 20 * np.minimum(hours / 3, 1), every, 9, 4)
        return (
            f"20 °C in 3 hours: {(hours <= 9).sum()} of {len(hours)} within 9 hours, "
            f"median {np.median(hours):.1f}, longest {hours.max():.1f}"
        )

    def slow(self, shares: dict[str, float], every: int = 30, days: int = 45) -> str:
        hours, raised = self.plant(shares, lambda hours: 0.1 * hours / 24, every, 1, days)
        source = next(iter(shares))
        right = sum([alarm.sensor for alarm in alarms] == [source] for alarms in raised)
        return (
            f"0.1 °C a day: {np.isfinite(hours).sum()} of {len(hours)} within {days} days, median "
            f"{np.median(hours) / 24:.1f} days; {right} raised just one alarm, at {source}"
        )


def _place(alarm: Alarm) -> tuple[str, str]:
    return alarm.turbine, f"sensor {alarm.sensor}" if alarm.fault == "sensor" else alarm.component


as_drafted = cache(Replay)


def farms() -> None:
    """Real. The warnings of each failure, and all other alarms."""
    for name in UNTIL:
        print(f"{name}: {as_drafted(name).summary()}")


def planted() -> None:
    """Heat planted in EDP's real data of 2017."""
    replay = as_drafted("edp")
    for title, shares in {
        "gearbox bearing": {BEARING: 1},
        "gearbox bearing, half of it also in the oil": {BEARING: 1, OIL: 0.5},
        "oil, nine tenths of it also in the bearing": {OIL: 1, BEARING: 0.9},
        "generator bearing": {"Gen_Bear_Temp_Avg": 1},
    }.items():
        print(f"{title}\n  {replay.fast(shares)}\n  {replay.slow(shares)}", flush=True)


def short() -> None:
    """Real. EDP's gearboxes and windings, with a baseline of three months of 2016."""

    def change(column: Column, first: str, ambient: bool) -> Column | None:
        period = replace(column.baseline, start=moment(first), until=moment(first) + 91 * DAY)
        if not ambient:
            column = replace(column, inputs=(), warmed_by=column.warmed_by[:1])
        is_kept = column.name in (BEARING, OIL, "Gen_Phase1_Temp_Avg")
        return replace(column, baseline=period) if is_kept else None

    for ambient, first in product((True, False), ("2016-01-01", "2016-07-01")):
        replay = Replay("edp", partial(change, first=first, ambient=ambient))
        status = np.concatenate([own[OIL].status for own in replay.scores.values()])
        share = np.mean(status[status <= Status.OUTSIDE] == Status.OUTSIDE)
        print(f"from {first}, ambient {ambient}: the oil is outside in {share:.0%} of readings")
        print(f"  {replay.summary()}")
        replay.has_sisters = False
        print(f"  each turbine alone: {replay.summary()}", flush=True)


def gaps() -> None:
    """Real, with a third of the rows taken out in stretches, and a tenth of each column's rest."""

    def spoil(rows: ScadaRows) -> ScadaRows:
        rng = np.random.default_rng(0)

        def lost(share: float) -> np.ndarray:
            stretch = np.cumsum(rng.random(len(rows)) < 1 / 36)  # Six hours long on average.
            return rng.random(stretch[-1] + 1)[stretch] < share

        columns = {name: np.where(lost(0.1), np.nan, own) for name, own in rows.columns.items()}
        return ScadaRows(rows.time, columns).rows(~lost(1 / 3))

    for name in ("hot-oil", "edp"):
        print(f"{name}: {(replay := Replay(name, spoil=spoil)).summary()}", flush=True)
    print(f"  {replay.fast({BEARING: 1})}\n  {replay.slow({BEARING: 1})}")


def margins() -> None:
    """Real. The same alarms, with other limits for the five-day means."""
    trials = [{"least_z": z} for z in (3.5, 4.5, 5.0)] + [{"own": size} for size in (0.6, 1.0)]
    for trial, name in product(trials, UNTIL):
        replay = copy.copy(as_drafted(name))
        replay.scores = {
            turbine: {sensor: _with_limits(scores, **trial) for sensor, scores in own.items()}
            for turbine, own in replay.scores.items()
        }
        print(f"{trial} {name}: {replay.summary()}")


def _with_limits(scores: Scores, least_z: float = 0.0, own: float = 0.0) -> Scores:
    indicators = list(scores.layout.indicators)
    for index, entry in enumerate(indicators):
        if least_z and entry.lag_days > 1:
            indicators[index] = replace(entry, least_z=least_z)
        if own and entry.quantity == Quantity.OWN_HEAT:
            indicators[index] = replace(entry, steps=(own, *entry.steps[1:]))
    return replace(scores, layout=replace(scores.layout, indicators=tuple(indicators)))


def models() -> None:
    """The eight models on hot-oil's oil, and on two bearings of EDP's T07."""

    def change(column: Column, kind: ModelKind) -> Column | None:
        is_kept = column.name in ("Gearbox_oil_tem", BEARING, "Gen_Bear_Temp_Avg")
        return replace(column, model=kind) if is_kept else None

    for choice in product(("linear", "network"), ("constant", "varying"), (False, True)):
        print(kind := ModelKind(*choice))
        for name, turbine in (("hot-oil", "turbine"), ("edp", "T07")):
            replay = Replay(name, partial(change, kind=kind), turbines=[turbine])
            print(f"  {name}: {replay.summary()}")
        print(f"  {replay.fast({BEARING: 1}, 30)}\n  {replay.slow({BEARING: 1})}", flush=True)


TABLES = {table.__name__: table for table in (farms, planted, short, gaps, margins, models)}

if __name__ == "__main__":
    if not (DATA / "farms").is_dir() or not set(sys.argv[2:]) <= TABLES.keys():
        sys.exit(__doc__)
    for chosen in sys.argv[2:] or list(TABLES)[:-1]:
        print(f"\n{TABLES[chosen].__doc__}")
        TABLES[chosen]()
