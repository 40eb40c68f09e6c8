"""Prints days of warning and false alarms of a plain limit and of EnergyFaultDetector on real heat.

    python benchmarks/peers/heat.py DATA [--seeds 3]

DATA holds data/scada/hfj173 and data/scada/edp; the default is WINDCM_EVALUATION_DATA. The script
does not need windcm, so that it can run in an environment of the peer's own:

    pip install energy-fault-detector==0.8.1 pyarrow

Both methods see the same rows of production, and learn from the same baseline. Alarms are matched
as in `windcm evaluate`, except that no alarm on the oil that stays hot is false. The peer's alarms
name no component, so they count for any.
"""

import argparse
import logging
import os
import sys
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

DAY = pd.Timedelta(days=1)
HORIZON, NEAR, AFTERMATH = 180 * DAY, 7 * DAY, 30 * DAY
# A limit's alarm opens after so many hours of production in a row, and closes after a quiet time.
HOURS_ABOVE, QUIET = 3, 10 * DAY
MARGINS = (5, 10)  # °C over the baseline's 95th percentile.
CRITICALITY = 72  # The peer's own default for an alarm: 12 hours more of odd rows than of normal.

Alarm = tuple[
    str, pd.Timestamp, pd.Timestamp
]  # Its component or "", when it opened, when it ended.


@dataclass(frozen=True)
class Case:
    farm: str
    turbine: str
    rows: pd.DataFrame
    baseline_end: str
    temperatures: dict[str, list[str]]
    failure: tuple[str, pd.Timestamp] | None
    is_chronic: bool = False  # The fault lasts through all the data after the baseline.


def hot_oil(folder: Path) -> list[Case]:
    """The failure is the trip, 36 days after the controller's first warning. No repair follows."""
    years = [pd.read_csv(folder / f"{y}.csv", index_col=0, parse_dates=True) for y in (2017, 2018)]
    rows = pd.concat(years).sort_index().query("active_power > 0")
    bearings = ["Generator_bearing_tem_drive", "Generator_bearing_tem_nondrive"]
    watched = {"gearbox": ["Gearbox_oil_tem"], "generator": bearings}
    trip = "gearbox", pd.Timestamp("2018-04-18 17:19")
    rows = rows[~rows.index.duplicated()]
    return [Case("hot-oil", "HFJ173", rows, "2018-01-01", watched, trip, is_chronic=True)]


def edp(folder: Path) -> list[Case]:
    watched = {
        "gearbox": ["Gear_Bear_Temp_Avg", "Gear_Oil_Temp_Avg"],
        "generator": ["Gen_Bear_Temp_Avg", "Gen_Bear2_Temp_Avg", "Gen_Phase1_Temp_Avg"],
    }
    others = ["Grd_Prod_Pwr_Avg", "Gen_RPM_Avg", "Rtr_RPM_Avg", "Amb_WindSpeed_Avg"]
    columns = [*others, "Amb_Temp_Avg", "Nac_Temp_Avg", *watched["gearbox"], *watched["generator"]]
    failures = {
        6: ("gearbox", pd.Timestamp("2017-10-17 08:38")),
        7: ("generator", pd.Timestamp("2017-08-20 06:08")),
    }
    cases = []
    for number in (1, 6, 7, 11):
        parts = [pd.read_parquet(folder / f"10min/{number}/{n}.parquet") for n in ("train", "test")]
        rows = pd.concat(parts).tz_localize(None).sort_index()
        # Later rows are filtered as the publisher filtered the baseline's. Filled gaps go too.
        usual = rows["Amb_WindSpeed_Avg"].between(4, 25)
        usual &= rows["theoretical_performance_ratio"].between(50, 150)
        rows = rows.loc[usual & ~rows.index.duplicated() & rows.diff().any(axis=1), columns]
        cases.append(
            Case("edp", f"T{number:02}", rows, "2017-01-01", watched, failures.get(number))
        )
    return cases


def plain_limit(case: Case, margin: float | None) -> list[Alarm]:
    """Without a margin, the limit is the baseline's hottest hour."""
    hours = case.rows.resample("h").mean().dropna(how="all")
    baseline, later = (
        hours[(hours.index < case.baseline_end) == is_old] for is_old in (True, False)
    )
    limits = baseline.max() if margin is None else baseline.quantile(0.95) + margin
    alarms = []
    for component, names in case.temperatures.items():
        lasting = ((later[names] > limits[names]).rolling(HOURS_ABOVE).min() == 1).any(axis=1)
        times = (later.index[lasting] + pd.Timedelta(hours=1)).to_series()
        runs = times.groupby((times.diff() > QUIET).cumsum())
        alarms += [(component, run.iloc[0], run.iloc[-1] + QUIET) for _, run in runs]
    return alarms


def energy_fault_detector(case: Case, setup: str, seed: int) -> list[Alarm]:
    """An alarm opens when the peer's criticality reaches 72, and closes when that is back at 0."""
    import keras
    from energy_fault_detector import FaultDetector
    from energy_fault_detector.config import generate_quickstart_config
    from energy_fault_detector.quick_fault_detection.configuration import select_config
    from energy_fault_detector.utils.analysis import calculate_criticality

    logging.getLogger("energy_fault_detector").setLevel(logging.ERROR)
    keras.utils.set_random_seed(seed)
    is_old = case.rows.index < case.baseline_end
    baseline, later = case.rows[is_old], case.rows[~is_old]
    normal = pd.Series(True, baseline.index)
    if setup == "quickstart":
        # Its manual advises these layers for few columns. The code must be narrower than they are.
        config = generate_quickstart_config(layers=[20, 10, 5], code_size=3)
    else:  # What its command line chooses, without the search for other settings.
        config = select_config(baseline, normal, 0.95, None, None, automatic_optimization=False)
    config["train"]["autoencoder"]["verbose"] = 0
    with TemporaryDirectory() as folder:
        detector = FaultDetector(config=config, model_directory=folder)
        detector.fit(sensor_data=baseline, normal_index=normal, save_models=False)
        level = calculate_criticality(detector.predict(later).predicted_anomalies.squeeze())
    runs = [run for _, run in level.groupby((level == 0).cumsum()) if run.max() >= CRITICALITY]
    return [("", (run >= CRITICALITY).idxmax(), run.index[-1]) for run in runs]


def outcome(case: Case, alarms: list[Alarm]) -> tuple[float | None, int]:
    """Days of warning, or None for a miss; and the number of false alarms."""
    if not case.failure:
        return None, len(alarms)
    component, failed = case.failure
    own = [(opened, ended) for name, opened, ended in alarms if name in ("", component)]
    if case.is_chronic:  # No alarm on its component is false, even if it closes again.
        days = [(failed - opened) / DAY for opened, _ in own if opened < failed]
        return max(days, default=None), len(alarms) - len(own)
    warned = [a for a, ended in own if failed - HORIZON <= a < failed <= ended + NEAR]
    late = [opened for opened, _ in own if failed <= opened < failed + AFTERMATH]
    return (failed - min(warned)) / DAY if warned else None, len(alarms) - len(warned) - len(late)


def show(method: str, cases: list[Case], alarms: list[list[Alarm]]) -> None:
    print(method)
    for farm in dict.fromkeys(case.farm for case in cases):
        own = [(c, found) for c, found in zip(cases, alarms, strict=True) if c.farm == farm]
        results = [(case, *outcome(case, found)) for case, found in own]
        warnings = [
            f"{case.turbine} " + ("missed" if days is None else f"{days:.0f} days")
            for case, days, _ in results
            if case.failure
        ]
        print(f"  {farm}: {', '.join(warnings)}; {sum(n for *_, n in results)} false")
        for case, found in own:
            spans = [f"{name} {a:%Y-%m-%d} to {b:%m-%d}".strip() for name, a, b in found]
            print(f"      {case.turbine}: {', '.join(spans) or 'none'}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", nargs="?", default=os.environ.get("WINDCM_EVALUATION_DATA"))
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    folder = Path(options.data or "") / "data/scada"
    if not (folder / "hfj173").is_dir() or not (folder / "edp").is_dir():
        sys.exit(f"{folder} lacks hfj173 or edp; give the folder of the evaluation data")
    cases = hot_oil(folder / "hfj173") + edp(folder / "edp")
    for margin in (None, *MARGINS):
        level = "hottest hour" if margin is None else f"95th percentile + {margin} °C"
        show(f"Limit at the baseline's {level}", cases, [plain_limit(c, margin) for c in cases])
    if not find_spec("energy_fault_detector"):
        print("EnergyFaultDetector is not installed, so it is skipped")
        return
    for seed in range(options.seeds):
        for setup in ("quickstart", "command line"):
            alarms = [energy_fault_detector(case, setup, seed) for case in cases]
            show(f"EnergyFaultDetector, {setup}, seed {seed}", cases, alarms)


if __name__ == "__main__":
    main()
