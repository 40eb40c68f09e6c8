"""What the monitor and diagnose find, on public data and simulated faults.

    python benchmarks/detection.py DATA [TABLE ...]

The tables are farms, gearbox, diagnose, gearbox-bearings, days-left and quiet.
DATA holds farms/make_farms.py and data/, as docs/results.md describes.
"""

import subprocess
import sys
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import windcm
from windcm._base.time import DAY
from windcm.alarms.fusion import judge
from windcm.alarms.time_left import days_left
from windcm.drivetrain.bearings import BearingOrders
from windcm.store.store import Store
from windcm.vibration.lines import line_families

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import diagnosis_cases as cases
from simulation.degradation import degradation

DATA = Path(sys.argv[1]) if len(sys.argv) > 1 else Path()
WORK = tempfile.TemporaryDirectory()


def lay_out(name: str, folder: str = "farms") -> Path:
    root = Path(WORK.name) / folder
    subprocess.run(
        [sys.executable, DATA / "farms/make_farms.py", root, name], check=True, capture_output=True
    )
    return root / name / "farm.toml"


@cache
def monitored(name: str) -> windcm.MonitorResult:
    return windcm.monitor(lay_out(name), Path(WORK.name) / name)


def farms() -> None:
    """Real. Beside each: the RMS at twice the median of the first 200 records, five in a row."""
    for name in ("ims", "ims-four", "wind-turbine", "femto"):
        result = monitored(name)
        for alarm in result.alarms.itertuples():
            line = f"{name} {alarm.turbine} {alarm.component}: {alarm.fault}, {alarm.severity}, "
            line += f"opened {alarm.opened:%Y-%m-%d %H:%M}, closed {alarm.closed}"
            own = result.indicators.query("turbine == @alarm.turbine and sensor == @alarm.sensor")
            rms = own.query("indicator == 'rms'").set_index("time").value
            if len(rms):
                doubled = (rms > rms.iloc[:200].median() + 20 * np.log10(2)).rolling(5).sum() == 5
                plain = doubled.to_numpy().argmax() if doubled.any() else "never"
                line += f"; record {rms.index.get_loc(alarm.opened)}; RMS rule: {plain}"
            print(line)


def diagnose() -> None:
    """Real. The name given to each seeded fault, and what is said of two bearings in service."""
    folder = DATA / "data/vibration"
    rows = [
        (name, truth or "healthy", windcm.diagnose(**case).fault or "none", _highest_line(**case))
        for name, recordings in cases.SEEDED.items()
        for truth, case in recordings(folder / name)
    ]
    _print_names(rows)
    for path in sorted((folder / "mfpt-field").glob("*.npz")):
        print(f"{path.stem}: {windcm.diagnose(**cases.field_bearing(path)).evidence}")


def gearbox_bearings() -> None:
    """Real. The names given to a gearbox's bearings, and its speed without the tacho."""
    folder, rows = DATA / "data/vibration/phm09-gearbox", []
    shafts = dict(zip(("input", "idler", "output"), cases.GEARBOX_SHAFTS, strict=True))
    bearings = [("sound", build, shaft) for build in cases.SOUND_BUILDS for shaft in shafts]
    bearings += [("inner race", "spur7", "input"), ("inner race", "helical3", "idler")]
    bearings += [("roller", "spur4", "input"), ("several", "helical3", "input")]
    for truth, build, shaft in bearings:
        for case in cases.gearbox(folder, build, shafts[shaft]):
            found = windcm.diagnose(**case).fault or "none"
            rows.append((shaft, truth, found, _highest_line(**case)))
    _print_names(rows)

    errors = []
    for path in sorted(folder.glob("*.npz")):
        meshes = [16, 32] if "spur" in path.stem else [8, 16]
        for case in cases.gearbox(folder, path.stem):
            signal, rate, setting = case["signal"], case["rate"], 60 * case["supply_hz"]
            true = windcm.Rotation.from_pulses(case["pulse_times"], 10, len(signal) / rate).rpm
            refined = windcm.refine_speed(signal, rate, setting, orders=meshes) or np.nan
            followed = windcm.follow_speed(signal, rate, setting, meshes[0])
            errors.append(np.array([setting, refined, followed.rpm if followed else np.nan]) / true)
    percent = pd.DataFrame(errors, columns=["drive's setting", "refine_speed", "follow_speed"])
    percent = 100 * (percent - 1).abs()
    print(percent.agg(["count", "median", "max"]).round(3), "\nOver 0.1 % off:")
    print((percent > 0.1).sum().to_string())


def _highest_line(signal, rate, orders, rpm=None, speed_tolerance=0.0, **tacho) -> str:
    """The simple rule: the highest line near a fault's order, if it is five times the median."""
    if rpm is None:
        pulses = tacho["pulse_times"]
        rpm = 60 / tacho["pulses_per_rev"] / np.diff(pulses).mean()
    hertz, heights = windcm.envelope_spectrum(signal, rate, windcm.kurtogram(signal, rate).band)
    ratios = {"none": 5.0}
    for family in line_families(BearingOrders(**orders) if isinstance(orders, dict) else orders):
        off = abs(hertz * 60 / rpm / family.order - 1)
        if family.fault != "cage" and (near := heights[off <= 0.02 + speed_tolerance]).size:
            ratios[family.fault] = near.max() / np.median(heights[off < 0.25])
    return max(ratios, key=ratios.get)


def _print_names(rows: list[tuple]) -> None:
    table = pd.DataFrame(rows, columns=["data", "truth", "diagnose", "highest line"])
    for method in table.columns[2:]:
        print(pd.crosstab([table["data"], table["truth"]], table[method]))


def time_left() -> None:
    """How often the 90 % interval for the days left holds the truth."""
    rng, outcomes, widths = np.random.default_rng(777), [], []
    for _ in range(3000):
        days, excess, end = degradation(rng, 12)
        now = rng.integers(np.argmax(excess > 2), len(days))
        left = days_left(days[: now + 1][-200:], excess[: now + 1][-200:], 12)
        outcomes.append((left, end - days[now]))
        widths += [left[1] / left[0]] if left and left[0] else []
    _print_coverage("simulated", outcomes)
    print(f"  its upper end over its lower: median {np.median(widths):.1f}")
    for name in ("ims", "femto"):
        with Store(monitored(name).out) as store:
            for turbine in store.turbines():
                scores = store.scores(store.series(turbine)[0])
                times = scores.time[scores.running].tolist()
                alarms, after, outcomes = [], -1, []
                for time in times[:-1:3]:
                    alarms = judge(turbine, [(scores, [])], (), alarms, after, time)
                    after = time
                    outcomes += [(a.days_left, (times[-1] - time) / DAY) for a in alarms]
                _print_coverage(f"{name} {turbine} (real, to the end of the test)", outcomes)


def _print_coverage(name: str, outcomes: list) -> None:
    given = np.array([(*left, truth) for left, truth in outcomes if left]).reshape(-1, 3)
    sooner, later = (given[:, 2] < given[:, 0]).sum(), (given[:, 2] > given[:, 1]).sum()
    print(
        f"{name}: given {len(given)} of {len(outcomes)} times; held {len(given) - sooner - later}, "
        f"the end came sooner {sooner}, later {later}"
    )


def quiet() -> None:
    """Real. Histories drawn from IMS's healthy records, where only growth can raise an alarm."""
    with Store(monitored("ims").out) as store:
        scores = store.scores(store.series("rig")[0])
    rng, raised = np.random.default_rng(0), 0
    for _ in range(300):
        drawn = scores.rows(rng.choice(np.arange(5, 200), 100, replace=False))
        drawn.time[:] = scores.time[:100]
        raised += bool(judge("rig", [(drawn, [])]))
    print(f"{raised} of 300 healthy histories of 100 recordings raised an alarm")


def gearbox() -> None:
    """Real. Each damaged build after the healthy one; then the healthy one in 200 orders."""
    for name in ("gearbox-spur", "gearbox-helical"):
        result = monitored(name)
        print(result.alarms[["turbine", "component", "fault", "part", "opened"]].to_string())
        rms = result.indicators.query("indicator == 'rms'").groupby(["turbine", "sensor"]).value
        for key, own in rms:
            doubled = (own > own.iloc[:20].median() + 20 * np.log10(2)).rolling(5).sum() == 5
            print(f"  RMS rule, {key}: {'an alarm' if doubled.any() else 'none'}")
        # The first 20 recordings are the healthy build's, all read while the baseline is learned.
        with Store(result.out) as store:
            sensors = [store.scores(s).rows(slice(20)) for s in store.series(store.turbines()[0])]
        orders = (np.random.default_rng(seed).permutation(20) for seed in range(200))
        histories = ([(replace(s.rows(o), time=s.time), []) for s in sensors] for o in orders)
        print(f"  {sum(bool(judge('T', own)) for own in histories)} of 200 healthy histories alarm")


TABLES = {
    "farms": farms,
    "diagnose": diagnose,
    "gearbox-bearings": gearbox_bearings,
    "days-left": time_left,
    "quiet": quiet,
    "gearbox": gearbox,
}

if __name__ == "__main__":
    if not (DATA / "farms").is_dir() or not set(sys.argv[2:]) <= TABLES.keys():
        sys.exit(__doc__)
    for chosen in sys.argv[2:] or TABLES:
        print(f"\n{TABLES[chosen].__doc__}")
        TABLES[chosen]()
