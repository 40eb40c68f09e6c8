"""Two small farms, monitored once for all the report's tests."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from rig import BEARING, RATE, Rig, damage, growing, signal
from windcm import acknowledge
from windcm.drivetrain.gears import ParallelStage
from windcm.simulation.drivetrain import Damage
from windcm.simulation.operation import Operation, Weather

# Each is markup to a browser, to Plotly, or inside a script tag.
TURBINE = "<img src=x onerror=alert(1)> $a$ %{x} &amp; <b>1"
COMPONENT = "</script><!--<i>bearing"
COMMENT = "<script>alert(2)</script> crane booked"
SPEEDS = (1500, 1650, 1800)
PINION = ParallelStage(23, 71).wheels()[0]


def _farm(rig, result, **more):
    ids = dict(zip(result.alarms.fault, result.alarms.id, strict=True))
    page = (rig.out / "report.html").read_text(encoding="utf-8")
    return SimpleNamespace(rig=rig, result=result, ids=ids, page=page, **more)


@pytest.fixture(scope="session")
def vibrating(tmp_path_factory):
    """An outer-race fault, a cracked pinion, a sensor that goes flat, and files that are broken."""
    rig = Rig(tmp_path_factory.mktemp("vibrating"))
    for number in range(36):
        rpm, size = SPEEDS[number % 3], growing(number, 25, 0.2)
        faults = {TURBINE: damage("outer race", size), "T2": [Damage.of_tooth(PINION, size)]}
        for turbine, damages in faults.items():
            rig.write(
                number, signal(number, rpm, damages if size else (), mesh=23), turbine, rpm=rpm
            )
    for number in range(26, 36):
        rig.write(number, signal(number) if number < 30 else np.full(8192, 0.3), "T10", rpm=1800)
    for number in range(3):
        rig.path(number, "unread", "mat").write_text("broken")
    rig.farm.write_text(
        f'name = "<b>farm"\nbaseline_recordings = 21\n[components."{COMPONENT}"]\n{BEARING}\n'
        '[components.pinion]\nteeth = 23\n[[vibration]]\nname = "probe"\nchannel = "x"\n'
        f'files = "{{turbine}}/*.mat"\nrpm = "rpm"\nrate = {RATE}\nunit = "m/s2"\n'
        f'components = ["{COMPONENT}", "pinion"]\n'
    )
    alarms = rig.run(may_fail=True).alarms
    acknowledge(rig.out, alarms.id[alarms.fault == "outer race"].item(), COMMENT)
    names = {"turbine": TURBINE, "component": COMPONENT, "comment": COMMENT}
    return _farm(rig, rig.run(may_fail=True), **names)


@pytest.fixture(scope="session")
def warming(tmp_path_factory):
    """From day 45 T1's bearing warms by 0.3 °C a day. From day 60 T3's thermometer reads 205."""
    rig, days = Rig(tmp_path_factory.mktemp("warming")), np.arange(70 * 144) / 144
    weather = Weather.draw(np.random.default_rng(0), days)
    index = pd.date_range("2024-01-01", periods=len(days), freq="600s", name="time", tz="UTC")
    for number in (1, 2, 3):
        rng = np.random.default_rng(number)
        operation = Operation.draw(rng, weather)
        columns = operation.temperatures(rng, (number == 1) * 0.3 * (days - 45).clip(min=0))
        columns |= {"ambient": operation.ambient, "power": operation.power, "speed": operation.rpm}
        columns["bearing"] = np.where((number == 3) & (days >= 60), 205, columns["bearing"])
        pd.DataFrame(columns, index).to_parquet(rig.folder / f"T{number}.parquet")
    rig.farm.write_text(
        'baseline_days = 40\n[components.bearing]\n[scada]\nfiles = "{turbine}.parquet"\n'
        'power = "power"\nspeed = "speed"\ninputs = ["oil", "nacelle", "ambient"]\n'
        'temperatures = { bearing = "bearing" }'
    )
    return _farm(rig, rig.run())
