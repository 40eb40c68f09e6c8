"""Real recordings with known faults, each as the arguments of `diagnose`."""

import numpy as np

from windcm import bearing_orders, read_recording
from windcm.readers.recordings.recording import read_contents

GEARBOX_RATE, GEARBOX_SHAFTS = 200_000 / 9, (1, 1 / 3, 1 / 5)
SOUND_BUILDS = ("spur1", "helical1", "spur2")  # In spur2 only gears are damaged.
_TRUTH = {"I": "inner race", "O": "outer race", "B": "roller", "N": None}


def cwru(folder):
    orders = {"inner": 5.415, "outer": 3.585, "roller": 2.357, "cage": 0.398}
    for path in sorted(folder.glob("*.mat")):
        key, truth = f"X{int(path.stem.split('_')[-1]):03}", _TRUTH[path.name[0].upper()]
        signal = read_recording(path, f"{key}_DE_time").samples
        rate, rpm = 12000 if truth else 48000, read_contents(path).number(f"{key}RPM")
        yield truth, {"signal": signal, "rate": rate, "rpm": rpm, "orders": orders}


def mfpt(folder):
    orders = {"inner": 4.755, "outer": 3.245, "roller": 2.556, "cage": 0.5935}
    for path in sorted(folder.glob("*.mat")):
        one = read_recording(path, "bearing.gs")
        case = {"signal": one.samples, "rate": one.rate, "rpm": 1500, "orders": orders}
        yield _TRUTH[path.name[0]], case


def uestc(folder):
    known = {"orders": {"outer": 3.1, "inner": 4.9}, "speed_tolerance": 0.07}
    for path in sorted(folder.glob("*.mat")):
        (state, rpm, _), one = path.stem.split("_"), read_recording(path)
        yield _TRUTH[state], {"signal": one.samples, "rate": one.rate, "rpm": int(rpm), **known}


def ims(folder):
    known = {"rate": 20480, "rpm": 2000, "orders": bearing_orders(16, 0.331, 2.815, 15.17)}
    records = np.load(folder / "bearing1_all.npz")["milli_g"]
    for number in [*range(0, 500, 5), *range(535, 982, 5)]:
        yield "outer race" if number > 500 else None, {"signal": records[number], **known}


SEEDED = {"cwru": cwru, "mfpt": mfpt, "uestc-speeds": uestc, "ims-test2": ims}


def field_bearing(path):
    data = np.load(path)
    names = {"outer": "outer", "inner": "inner", "roller": "ball", "cage": "cage"}
    return {
        "signal": data["samples"],
        "rate": float(data["rate"]),
        "rpm": 60 * float(data["shaft_hz"]),
        "orders": {ours: float(data[theirs]) for ours, theirs in names.items()},
    }


def gearbox(folder, build, shaft=1, sensors=(0, 1)):
    """Each run's signals, for the bearing on `shaft`. Sensor 0 is on the input side."""
    data = np.load(folder / f"{build}.npz")
    for signals, pulses, run in zip(data["milli_g"], data["pulses"], data["run"], strict=True):
        for sensor in sensors:
            yield {
                "signal": signals[sensor],
                "rate": GEARBOX_RATE,
                "orders": bearing_orders(8, 0.3125, 1.319, 0),
                "pulse_times": pulses[~np.isnan(pulses)],
                "pulses_per_rev": 10 / shaft,
                "other_shafts": [other / shaft for other in GEARBOX_SHAFTS if other != shaft],
                "supply_hz": int(run[:2]),
            }
