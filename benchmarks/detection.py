"""What the monitor and diagnose find, on public data and simulated faults.

    python benchmarks/detection.py DATA [farms] [diagnose] [heat] [days-left] [quiet] [gearbox]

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
from windcm.readers.recordings.recording import read_contents
from windcm.store.store import Store

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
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
    for name in ("ims", "ims-four", "wind-turbine", "femto", "edp"):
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
    """Real. The name given to each seeded fault."""
    folder, rows = DATA / "data/vibration", []
    for path in sorted((folder / "cwru").glob("*.mat")):
        key = f"X{int(path.stem.split('_')[-1]):03}"
        samples = windcm.read_recording(path, f"{key}_DE_time").samples
        rate, rpm = (
            48000 if "normal" in path.name else 12000,
            read_contents(path).number(f"{key}RPM"),
        )
        orders = {"inner": 5.415, "outer": 3.585, "roller": 2.357, "cage": 0.398}
        rows.append(
            ("cwru", path.name[:2].rstrip("0"), windcm.diagnose(samples, rate, rpm, orders))
        )
    for path in sorted((folder / "mfpt").glob("*.mat")):
        one = windcm.read_recording(path, "bearing.gs")
        orders = {"inner": 4.755, "outer": 3.245, "roller": 2.556, "cage": 0.5935}
        rows.append(("mfpt", path.name[:5], windcm.diagnose(one.samples, one.rate, 1500, orders)))
    for path in sorted((folder / "uestc-speeds").glob("*.mat")):
        (state, rpm, _), one = path.stem.split("_"), windcm.read_recording(path)
        orders = {"outer": 3.1, "inner": 4.9}
        found = windcm.diagnose(one.samples, one.rate, int(rpm), orders, speed_tolerance=0.07)
        rows.append(("uestc", state, found))
    orders = windcm.bearing_orders(16, 0.331, 2.815, 15.17)
    for number, record in enumerate(
        np.load(folder / "ims-test2/bearing1_all.npz")["milli_g"][:982]
    ):
        if number % 5 == 0 and not 500 <= number < 532:
            state = "healthy" if number < 500 else "outer"
            rows.append(("ims", state, windcm.diagnose(record, 20480, 2000, orders)))
    table = pd.DataFrame([(data, truth, found.fault or "none") for data, truth, found in rows])
    print(pd.crosstab([table[0], table[1]], table[2], rownames=["data", "truth"], colnames=[""]))


def heat() -> None:
    """Simulated heat on real EDP data: days to the alarm, at 0.1 °C more each day."""
    farm = lay_out("edp", "heat")
    farm.write_text(farm.read_text().replace(", generator-bearing = [", "}\n# "))
    for to_oil in (0.0, 0.5):
        for turbine in ("T01", "T06", "T07", "T11"):
            tables = {path: pd.read_parquet(path) for path in (farm.parent / turbine).iterdir()}
            delays = []
            for start in pd.date_range("2017-02-01", periods=4, freq="3MS", tz="UTC"):
                for path, table in tables.items():
                    days = ((table.index - start) / pd.Timedelta(days=1)).to_numpy().clip(min=0)
                    added = 0.1 * days * (table["Grd_Prod_Pwr_Avg"] > 0)
                    table.assign(
                        Gear_Bear_Temp_Avg=table["Gear_Bear_Temp_Avg"] + added,
                        Gear_Oil_Temp_Avg=table["Gear_Oil_Temp_Avg"] + to_oil * added,
                    ).to_parquet(path)
                alarms = windcm.monitor(farm, farm.parent / "out").alarms
                opened = alarms.query("turbine == @turbine and fault == 'overheating'").opened.min()
                delay = (
                    "never" if pd.isna(opened) else f"{(opened - start) / pd.Timedelta(days=1):.1f}"
                )
                delays.append(f"{start:%b} {delay}")
            for path, table in tables.items():
                table.to_parquet(path)
            print(f"{to_oil:.0%} to the oil, {turbine}:", ", ".join(delays), flush=True)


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
    "heat": heat,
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
