"""The demo's farm: five turbines over five months, three of them with planted faults."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from windcm.simulation.farm import Fault, date_of, write_farm

_NAME = "Demo farm (simulated)"
_TURBINES = ("T01", "T02", "T03", "T04", "T05")
_DAYS, _BASELINE_DAYS = 160, 80


def planted_faults(seed: int) -> list[Fault]:
    """The demo's faults. The outer race vibrates for weeks before it heats."""
    rng = np.random.default_rng(seed)
    first, second, third = rng.permutation(_TURBINES)[:3].tolist()
    onsets = (_BASELINE_DAYS + rng.uniform([5, 10, 10, 45], [15, 25, 25, 60])).round().tolist()
    faults = [
        Fault(first, "outer race", onsets[0], _DAYS, heats_from=_DAYS - 30),
        Fault(second, str(rng.choice(["inner race", "roller"])), onsets[1], _DAYS, last_size=1.2),
        Fault(third, "gear", onsets[2], _DAYS, first_size=0.08, last_size=1.0),
        Fault(third, "open thermometer", onsets[3], _DAYS),
    ]
    return sorted(faults, key=lambda fault: fault.turbine)


def write_demo(folder: Path, seed: int) -> Path:
    """Write the farm, and return the farm file's path."""
    faults = planted_faults(seed)
    return write_farm(
        folder, _TURBINES, faults, days=_DAYS, baseline_days=_BASELINE_DAYS, seed=seed, name=_NAME
    )


def is_demo_file(path: Path) -> bool:
    if path.name == "farm.toml":
        return _NAME.encode() in path.read_bytes()
    return bool(
        re.search(r"(scada/T0[1-5]\.csv|cms/T0[1-5]/2025[-T\d]{15}\.mat)$", path.as_posix())
    )


def planted_table(faults: Sequence[Fault]) -> pd.DataFrame:
    return pd.DataFrame(
        [(f.turbine, f.component, f.alarm_name, date_of(f.onset)) for f in faults],
        columns=["turbine", "component", "planted", "began"],
    )


def beside_alarms(faults: Sequence[Fault], alarms: pd.DataFrame) -> pd.DataFrame:
    """A row for each fault with its alarm, each alarm without a fault, and each quiet turbine."""
    raised = alarms[["turbine", "component", "fault", "opened", "severity"]]
    table = planted_table(faults).merge(raised.rename(columns={"fault": "alarm"}), how="outer")
    return pd.DataFrame({"turbine": _TURBINES}).merge(table, how="left")
