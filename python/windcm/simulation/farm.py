"""A farm with planted faults, written as the files that a real one would export."""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
from scipy.io import savemat

from windcm._base.checks import Floats
from windcm.drivetrain.bearings import bearing_orders
from windcm.drivetrain.gears import ParallelStage
from windcm.simulation.drivetrain import Casing, Damage, record
from windcm.simulation.operation import RATED_POWER, RATED_RPM, Operation, Weather

START = datetime(2025, 1, 1, tzinfo=UTC)
RATE, SAMPLES, PULSES_PER_REV = 12_800, 16_384, 4
BEARING = bearing_orders(15, 28, 160, 10)
STAGE = ParallelStage(23, 97)
_BEARING_FAULTS = ("outer race", "inner race", "roller", "cage")

_FARM_FILE = """\
name = "{name}"
baseline_until = {baseline_until:%Y-%m-%d}

[components.hss-bearing]
geometry = {{ elements = 15, element_diameter = 28, pitch_diameter = 160, contact_angle = 10 }}

[components.gearbox]
stages = [{{ name = "high-speed", pinion = 23, wheel = 97 }}]

[scada]
files = "scada/{{turbine}}.csv"
power = "power_kw"
speed = "generator_rpm"
inputs = ["oil_temp", "nacelle_temp", "ambient_temp"]
temperatures = {{ hss-bearing = "bearing_temp" }}
"""
_SLOW_VIBRATION = 'vibration = { hss-bearing = "drivetrain_acc" }\n'
_RECORDINGS = """
[[vibration]]
name = "hss"
files = "cms/{turbine}/*.mat"
channel = "vibration"
tacho = { channel = "tacho", pulses_per_rev = 4 }
components = ["hss-bearing", "gearbox"]
"""


@dataclass(frozen=True)
class Fault:
    """A fault that grows steadily in dB, from `first_size` on day `onset` to `last_size` on `end`.

    Sizes are as in `Damage`. `fault` is a bearing fault such as "outer race", or else "gear",
    "overheating", "sensor" (a dead accelerometer), "stuck thermometer" or "open thermometer".
    """

    turbine: str
    fault: str
    onset: float
    end: float
    first_size: float = 0.15
    last_size: float = 2.5
    heats_from: float | None = None
    last_heat: float = 8.0  # °C on the day `end`.

    @property
    def component(self) -> str:
        return "gearbox" if self.fault == "gear" else "hss-bearing"

    @property
    def alarm_name(self) -> str:
        """What the monitor should call it."""
        return "sensor" if self.fault.endswith("thermometer") else self.fault

    def size(self, day: float) -> float:
        if not self.onset <= day <= self.end:
            return 0.0
        progress = (day - self.onset) / (self.end - self.onset)
        return self.first_size * (self.last_size / self.first_size) ** progress

    def heat(self, days: Floats) -> Floats:
        if self.heats_from is None:
            return np.zeros_like(days)
        progress = (days - self.heats_from) / (self.end - self.heats_from)
        return self.last_heat * np.where(days <= self.end, progress, 0).clip(min=0)

    def damages(self, day: float) -> list[Damage]:
        size = self.size(day)
        if not size or self.fault not in (*_BEARING_FAULTS, "gear"):
            return []
        if self.fault == "gear":
            return [Damage.of_tooth(STAGE.wheels()[0], size)]
        return [Damage.of_bearing(self.fault, BEARING, 1.0, size)]


class Disturbances:
    """What happens to a healthy turbine and its sensors. By default, nothing does."""

    heat: Floats | float = 0.0  # °C in the bearing that no input explains.

    def is_lost(self, rng: np.random.Generator, row: int) -> bool:
        return False

    def casing(self, new: Casing, row: int) -> Casing:
        return new

    def knocked(self, rng: np.random.Generator, signal: Floats) -> Floats:
        return signal


def date_of(day: float) -> datetime:
    return START + timedelta(days=day)


def write_farm(
    folder: Path,
    turbines: Sequence[str],
    faults: Sequence[Fault],
    *,
    days: float,
    baseline_days: float,
    recordings_per_day: float = 1.0,
    scada_step: timedelta = timedelta(minutes=10),
    seed: int = 0,
    name: str = "Simulated farm",
    disturb: Callable[[np.random.Generator, Operation], Disturbances] | None = None,
) -> Path:
    """Write recordings, SCADA exports and a farm file, and return the farm file's path.

    SCADA at a step of a minute or less also has a slow vibration channel. `disturb` draws each
    turbine's disturbances, such as drift, icing, knocks and lost recordings.
    """
    steps = np.arange(0, days, scada_step / timedelta(days=1))
    is_fast = scada_step <= timedelta(minutes=1)
    weather = Weather.draw(np.random.default_rng([seed, 0]), steps)
    for number, turbine in enumerate(turbines, 1):
        rng = np.random.default_rng([seed, number])
        own = [fault for fault in faults if fault.turbine == turbine]
        operation = Operation.draw(rng, weather)
        upsets = disturb(rng, operation) if disturb else Disturbances()
        _write_scada(folder / "scada" / f"{turbine}.csv", rng, operation, own, upsets, is_fast)
        if recordings_per_day:
            _write_recordings(
                folder / "cms" / turbine, rng, operation, own, upsets, recordings_per_day
            )
    path = folder / "farm.toml"
    text = _FARM_FILE.format(name=name, baseline_until=date_of(baseline_days))
    path.write_text(text + _SLOW_VIBRATION * is_fast + _RECORDINGS * bool(recordings_per_day))
    return path


def _write_scada(
    path: Path,
    rng: np.random.Generator,
    operation: Operation,
    faults: list[Fault],
    upsets: Disturbances,
    is_fast: bool,
) -> None:
    friction = sum((fault.heat(operation.days) for fault in faults), np.zeros_like(operation.days))
    friction += upsets.heat
    temperatures = operation.temperatures(rng, friction) | {"ambient": operation.ambient}
    power = np.ones_like(friction)
    for fault in faults:
        during = np.flatnonzero((operation.days >= fault.onset) & (operation.days <= fault.end))
        if fault.fault == "open thermometer":
            temperatures["bearing"][during] = 205
        elif fault.fault == "stuck thermometer":
            temperatures["bearing"][during] = temperatures["bearing"][during[:1]]
        elif is_fast and fault.fault in _BEARING_FAULTS:
            power[during] += np.vectorize(fault.size, otypes=[float])(operation.days[during]) ** 2
    measured = {
        "wind_speed": operation.wind,
        "power_kw": operation.power,
        "generator_rpm": operation.rpm,
        **{f"{name}_temp": values for name, values in temperatures.items()},
    }
    times = np.rint(START.timestamp() + operation.days * 86400).astype("datetime64[s]")
    table = {"time": times} | {name: values.round(1) for name, values in measured.items()}
    if is_fast:
        table["drivetrain_acc"] = operation.vibration(rng, np.sqrt(power)).round(4)
    path.parent.mkdir(parents=True, exist_ok=True)
    pyarrow.csv.write_csv(pa.table(table), path)


def _write_recordings(
    folder: Path,
    rng: np.random.Generator,
    operation: Operation,
    faults: list[Fault],
    upsets: Disturbances,
    per_day: float,
) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    casing = Casing.draw(rng)
    count = int(operation.days[-1] * per_day)
    for day in (np.arange(count) + rng.uniform(0, 0.9, count)) / per_day:
        row = int(np.searchsorted(operation.days, day, side="right")) - 1
        if upsets.is_lost(rng, row):
            continue
        # The speed during a recording differs a little from SCADA's ten-minute mean.
        rpm = operation.rpm[row] * (1 + 0.01 * rng.normal())
        if rpm > 0:
            signal, turns = record(
                rng,
                upsets.casing(casing, row),
                rate=RATE,
                size=SAMPLES,
                rpm=rpm,
                speed_share=rpm / RATED_RPM,
                load_share=operation.power[row] / RATED_POWER,
                mesh=STAGE.pinion,
                damages=[damage for fault in faults for damage in fault.damages(day)],
            )
            signal = upsets.knocked(rng, signal)
            marks = np.arange(0, turns[-1], 1 / PULSES_PER_REV)
            pulses = np.interp(marks, turns, np.arange(SAMPLES) / RATE)
        else:
            signal, pulses = 0.002 * rng.standard_normal(SAMPLES, np.float32), np.empty(0)
        if any(fault.fault == "sensor" and fault.size(day) for fault in faults):
            signal = np.full_like(signal, 0.37)  # A broken cable leaves the input's offset.
        name = f"{date_of(day):%Y-%m-%dT%H-%M-%S}.mat"
        content = io.BytesIO()  # savemat seeks to and fro, which is slow in a file.
        savemat(content, {"vibration": signal, "tacho": pulses, "fs": RATE, "unit": "g"})
        (folder / name).write_bytes(content.getvalue())
