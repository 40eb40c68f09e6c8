"""Writes the simulated farm and failure log on which docs/training.md measures `windcm train`."""

import argparse
from pathlib import Path

from windcm.simulation.farm import Fault, date_of, write_farm

TURBINES = [f"T{number:02}" for number in range(1, 13)]
ONSETS = (70, 80, 90, 95, 85, 75)
DAYS, BASELINE_DAYS, GROWTH_DAYS = 150, 45, 50


def write(folder: Path) -> None:
    plan = zip(TURBINES, ["outer race", "inner race"] * 3, ONSETS, strict=False)
    faults = [Fault(turbine, fault, onset, onset + GROWTH_DAYS) for turbine, fault, onset in plan]
    write_farm(folder, TURBINES, faults, days=DAYS, baseline_days=BASELINE_DAYS)
    rows = [
        f"{f.turbine},{f.component},{date_of(f.onset):%F},{date_of(f.end):%F}\n" for f in faults
    ]
    (folder / "failures.csv").write_text("turbine,component,first_sign,failed\n" + "".join(rows))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a new folder")
    folder = parser.parse_args().folder
    if folder.exists():
        parser.error(f"{folder} exists; name a new folder")
    write(folder)
