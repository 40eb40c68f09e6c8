"""Prints the normalizer's accuracy and cost: `python benchmarks/normalizer.py [SECTION ...]`.

Sections: calibration, tails, real, speed. The real data lie under WINDCM_EVALUATION_DATA.
"""

import os
import sys
import time
import tracemalloc
from pathlib import Path

import numpy as np
from scipy.stats import norm
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, WhiteKernel
from threadpoolctl import threadpool_limits

from windcm.models.normalizer.estimator import ConditionNormalizer

DATA = Path(os.environ.get("WINDCM_EVALUATION_DATA", Path(__file__).parents[2] / "shared"))


def bump(u, center, width):
    return np.exp(-(((u - center) / width) ** 2))


# Mean and scatter against the share of the speed range. Each scatter grows tenfold.
RESONANCES = {
    "broad": (lambda u: 1 + 2 * u + 3 * bump(u, 0.5, 0.08), lambda u: 0.05 + 0.45 * u),
    "lorentzian": (lambda u: u + 4 / (1 + ((u - 0.3) / 0.04) ** 2), lambda u: 0.05 * 10**u),
    "narrow": (lambda u: 5 * bump(u, 0.7, 0.025), lambda u: 0.05 + 0.45 * u**2),
    "knee": (
        lambda u: u**2 + 2 * bump(u, 0.4, 0.1),
        lambda u: 0.05 + 0.45 / (1 + np.exp(15 * (0.5 - u))),
    ),
}
SHAPES = {
    "flat": (np.zeros_like, np.ones_like),
    "ramp": (lambda u: 20 * u**2, lambda u: 10**u),
    **RESONANCES,
}


def healthy(shape, n_points, n_indicators, rng):
    mean, scatter = SHAPES[shape]
    u = rng.random((n_points, 1))
    return 1000 + 800 * u, mean(u) + scatter(u) * rng.normal(size=(n_points, n_indicators))


def fresh_z(shape, n_points, seed, size=1.0, **options):
    """Fresh speeds and their z, for ten baselines that share their speeds."""
    rng = np.random.default_rng([1, seed])
    speed, values = healthy(shape, n_points, 10, rng)
    model = ConditionNormalizer(**options).fit(speed, size * values)
    speed, values = healthy(shape, 10_000, 10, rng)
    z, covered = model.zscore(speed, size * values), model.covers(speed)
    return speed[covered, 0], z[covered]


def calibration():
    print("Simulated: of 200 baselines of 400 points, the share where, in every fifth of the")
    print("range, z has a mean within 0.3 of 0 and a deviation within a factor 1.2 of 1")
    cases = {
        "default": {},
        "width 1/1000": {"initial_width": 1e-3},
        "size 1e-4": {"size": 1e-4},
        "size 1e4": {"size": 1e4},
    }
    for shape in RESONANCES:
        shares = []
        for name, options in cases.items():
            passed = []
            for seed in range(20):
                speed, z = fresh_z(shape, 400, seed, **options)
                fifths = [z[(speed - 1000) // 160 == fifth] for fifth in range(5)]
                bias = np.abs([part.mean(axis=0) for part in fifths])
                spread = np.abs(np.log([part.std(axis=0) for part in fifths]))
                passed.append(((bias < 0.3) & (spread < np.log(1.2))).all(axis=0))
            shares.append(f"{name} {np.mean(passed):.1%}")
        print(f"  {shape:11}", ", ".join(shares))


def tails():
    print("Simulated: share of fresh healthy points with |z| > 4 (median deviation of z)")
    for shape in SHAPES:
        cells = []
        for n_points in (30, 200):
            fits = [fresh_z(shape, n_points, seed)[1] for seed in range(30)]
            beyond = np.mean([np.mean(np.abs(z) > 4) for z in fits])
            deviation = np.median([z.std(axis=0) for z in fits])
            cells.append(f"{n_points} points {beyond:.3%} ({deviation:.2f})")
        print(f"  {shape:11}", ", ".join(cells))


def gaussian_process():
    """Constant noise. On scaled data, with a good first guess and no restarts: at its fastest."""
    kernel = ConstantKernel() * RBF(0.1) + WhiteKernel(0.1)
    return GaussianProcessRegressor(kernel, normalize_y=True)


def real():
    print("Real: mean negative log density, 10 folds by row number")
    for name in ("mcycle", "lidar"):
        path = DATA / "data/scada/heteroscedastic" / f"{name}.csv"
        if not path.exists():
            print(f"  {name}: absent; set WINDCM_EVALUATION_DATA")
            continue
        x, y = np.loadtxt(path, delimiter=",", skiprows=1).T
        X = ((x - x.min()) / np.ptp(x))[:, None]
        losses, covered = np.empty((2, len(y))), 0
        for fold in range(10):
            held = np.arange(len(y)) % 10 == fold
            models = ConditionNormalizer(), gaussian_process()
            for loss, model in zip(losses, models, strict=True):
                mean, std = model.fit(X[~held], y[~held]).predict(X[held], return_std=True)
                loss[held] = -norm.logpdf(y[held], mean, std)
            covered += models[0].covers(X[held]).sum()
        ours, constant = losses.mean(axis=1)
        print(f"  {name}: {ours:.3f}, constant noise {constant:.3f}; {covered} of {len(y)} covered")


def seconds(model, X, y):
    """The least processor time of three fits."""
    times = []
    for _ in range(3):
        start = time.process_time()
        model.fit(X, y)
        times.append(time.process_time() - start)
    return min(times)


def speed():
    print("Fitting, on one thread")
    rng = np.random.default_rng(0)
    model = ConditionNormalizer()
    X, y = healthy("broad", 400, 1, rng)
    ours, peer = seconds(model, X, y), seconds(gaussian_process(), (X - 1000) / 800, y)
    print(f"  400 points: {ours:.3f} s, Gaussian process {peer:.3f} s, ratio {ours / peer:.2f}")
    for n_points in (5_000, 15_000, 50_000):
        X, y = healthy("broad", n_points, 1, rng)
        tracemalloc.start()
        model.fit(X, y)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"  {n_points} points: {seconds(model, X, y):.2f} s, peak {peak / 1e6:.0f} MB")
    for shape in ("flat", "broad"):
        X, y = healthy(shape, 200, 100, rng)
        power = 2000 * (X / 1800) ** 3 + 30 * rng.normal(size=X.shape)
        for name, conditions in (("speed", X), ("speed and power", np.hstack([X, power]))):
            one, many = seconds(model, conditions, y[:, 0]), seconds(model, conditions, y)
            print(
                f"  200 points, {shape}, {name}: 1 indicator {one:.3f} s, "
                f"100 at once {many:.2f} s ({many / one:.0f} times)"
            )


if __name__ == "__main__":
    sections = {section.__name__: section for section in (calibration, tails, real, speed)}
    asked = sys.argv[1:] or list(sections)
    if not set(asked) <= sections.keys():
        sys.exit(f"unknown section in {asked}; choose from {list(sections)}")
    with threadpool_limits(1):
        for name in asked:
            sections[name]()
