"""A small fleet with a failure log, and a model of each kind that was trained on it once."""

from functools import cache

from rig import Rig, damage, signal, time_of
from windcm.commands.train.run import train

FAILING, HEALTHY = ("A1", "A2", "A3"), ("B1", "B2")
RECORDINGS, FIRST_SIGN = 24, 14
QUICK = {"excluded_days": 1, "window_days": 3, "epochs": 8, "test_turbines": ["A3", "B2"]}
SHORT = 4096


def write_turbine(rig, turbine, numbers, size_of, seed=0):
    for number in numbers:
        damages = damage("outer race", size_of(number))
        rig.write(number, signal([seed, number], damages=damages, size=SHORT), turbine)


def write_fleet(folder):
    rig = Rig(folder).describe()
    for seed, turbine in enumerate(FAILING + HEALTHY, 1):
        size = 1.0 if turbine in FAILING else 0
        write_turbine(
            rig, turbine, range(RECORDINGS), lambda n, s=size: s * (n >= FIRST_SIGN), seed
        )
    sign, failed = (f"{time_of(n):%Y-%m-%dT%H:%M}" for n in (FIRST_SIGN, RECORDINGS - 1))
    rows = [f"{turbine},bearing,{sign},{failed}\n" for turbine in FAILING]
    (folder / "log.csv").write_text("turbine,component,first_sign,failed\n" + "".join(rows))
    return rig


def fleet(factory):
    folder = factory.getbasetemp() / "fleet"
    if folder.exists():
        return Rig(folder)
    folder.mkdir()
    return write_fleet(folder)


def trained(factory, kind):
    return _trained(fleet(factory).folder, kind)


@cache
def _trained(folder, kind):
    return train(folder / "farm.toml", folder / "log.csv", kind=kind, **QUICK)
