"""Six turbines in the layout of the Luleå data, with one bearing fault and one bad sensor."""

import os
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windcm._base.checks import Floats, positive
from windcm.drivetrain.bearings import bearing_orders
from windcm.readers.recordings.lulea import RATE, SAMPLES, YEAR
from windcm.simulation.drivetrain import Casing, Damage, record
from windcm.simulation.operation import RATED_POWER, RATED_RPM, Operation, Weather, wander

TURBINES = tuple(f"DATASET{number:02}" for number in range(2, 8))
FAILING, BAD_SENSOR = TURBINES[4], TURBINES[1]
# In years from the start.
YEARS = 46 / 12
FIRST_SIGN, EXCHANGE = 0.55, 1.2
SENSOR_FAULT = (1.45, 1.75)
_LAST_SIZE = 3.0  # The damage grows steadily from its first sign to this size at the exchange.
_BEARING = bearing_orders(15, 28, 160, 10)
_MESH = 23
# With this, a loaded gearbox lies above the published gate of 0.5 g, and an idling one below.
_GAIN = 14.0
_IDLING_RPM = 400.0
_RIG_SECONDS = 20
_YEAR_DAYS = YEAR / timedelta(days=1)


def write_lulea_farm(
    folder: str | os.PathLike[str], start: datetime, *, per_day: float = 2.0, seed: int = 0
) -> None:
    """Write DATASET02.csv to DATASET07.csv, failures.csv, and an unrelated machine's foreign.npy.

    At the published two recordings a day, each turbine's file takes about 340 MB.
    """
    folder, days = Path(folder), YEARS * _YEAR_DAYS
    slots = np.arange(0, days, 1 / positive(per_day, "per_day"))
    folder.mkdir(parents=True, exist_ok=True)
    site = np.random.default_rng(seed)
    weather, make = Weather.draw(site, np.arange(0, days + 1, 1 / 24)), Casing.draw(site)
    for index, turbine in enumerate(TURBINES):
        rng = np.random.default_rng([seed, index + 1])
        operation, casing = Operation.draw(rng, weather), _of_make(rng, make)
        times = slots + rng.uniform(0, 0.9, len(slots)) / per_day
        with (folder / f"{turbine}.csv").open("wb") as file:
            for day in times[times < days]:
                hour, years = int(day * 24), day / _YEAR_DAYS
                rpm, load = operation.rpm[hour] or _IDLING_RPM, operation.power[hour] / RATED_POWER
                samples = _recording(rng, turbine, casing, years, rpm, load)
                file.write(_row(np.r_[round(years, 8), round(rpm, 1), samples.round(4)]))
    sign, failed = (
        f"{start + years * YEAR:%Y-%m-%dT%H:%M:%S%z}" for years in (FIRST_SIGN, EXCHANGE)
    )
    (folder / "failures.csv").write_text(
        f"turbine,component,failed,first_sign\n{FAILING},bearing,{failed},{sign}\n"
    )
    np.save(folder / "foreign.npy", _test_rig(site))


def _of_make(rng: np.random.Generator, make: Casing) -> Casing:
    """Vary the casing a little: turbines of one make sound alike, but not the same."""
    return replace(
        make,
        resonances=tuple(make.resonances * rng.uniform(0.98, 1.02, 3)),
        gain=_GAIN * rng.uniform(0.9, 1.1),
        mesh_amplitudes=make.mesh_amplitudes * rng.uniform(0.85, 1.15, 3),
    )


def _recording(
    rng: np.random.Generator, turbine: str, casing: Casing, years: float, rpm: float, load: float
) -> Floats:
    damages = []
    if turbine == FAILING and FIRST_SIGN <= years < EXCHANGE:
        size = _LAST_SIZE * (years - FIRST_SIGN) / (EXCHANGE - FIRST_SIGN)
        damages = [Damage.of_bearing("inner race", _BEARING, 1.0, size)]
    samples = record(
        rng,
        casing,
        rate=RATE,
        size=SAMPLES,
        rpm=rpm,
        speed_share=rpm / RATED_RPM,
        load_share=load,
        mesh=_MESH,
        damages=damages,
    )[0].astype(float)
    if turbine == BAD_SENSOR and SENSOR_FAULT[0] <= years < SENSOR_FAULT[1] and rng.random() < 0.5:
        # A loose connector: the bias wanders, and the mains hum comes in.
        hum = np.sin(2 * np.pi * (50 * np.arange(SAMPLES) / RATE + rng.random()))
        samples += 0.3 * wander(rng, SAMPLES, 200) + 0.2 * hum
    return samples


def _test_rig(rng: np.random.Generator) -> Floats:
    """A small motor without gears, which rings at other frequencies."""
    casing = Casing((0.11, 0.23, 0.41), 1.0, np.zeros(3), 1.0)
    size = int(_RIG_SECONDS * RATE)
    return record(rng, casing, rate=RATE, size=size, rpm=1797, speed_share=1, load_share=0)[0]


def _row(values: Floats) -> bytes:
    cells = pa.ListArray.from_arrays([0, len(values)], pa.array(values).cast(pa.string()))
    return pc.binary_join(cells, ",")[0].as_py().encode() + b"\n"
