"""One-step forecast errors on a real vibration level, beside the baselines and reservoirpy.

`python benchmarks/echo_state.py FOLDER/bearing1_1.npz`. The file holds `milli_g`: the horizontal
acceleration of one FEMTO bearing, a row for each record.
"""

import argparse
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from windcm.models.echo_state.estimator import EchoStateNetwork

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from reference.forecast_baselines import forecast_last, forecast_nar

N_RECORDS, N_TRAINING, SMOOTHING = 1400, 1000, 5


def smoothed_rms(path: Path) -> np.ndarray:
    """The trailing mean of each record's RMS, in g."""
    with np.load(path) as file:
        rms = np.sqrt(np.mean((file["milli_g"][:N_RECORDS] / 1000) ** 2, axis=1))
    window = np.ones(SMOOTHING)
    return (np.convolve(rms, window) / np.convolve(np.ones_like(rms), window))[: len(rms)]


def ours(series: np.ndarray, seed: int) -> np.ndarray:
    network = EchoStateNetwork(random_state=seed)
    network.fit(series[: N_TRAINING - 1], series[1:N_TRAINING])
    return np.r_[np.nan, network.predict(series[:-1])]


def peer(series: np.ndarray, seed: int) -> np.ndarray:
    """With our settings, uniform weights, standardized data, and the input in the readout."""
    from reservoirpy.mat_gen import uniform
    from reservoirpy.nodes import Reservoir, Ridge

    same = EchoStateNetwork()
    reservoir = Reservoir(
        same.n_units,
        sr=same.spectral_radius,
        input_scaling=same.input_scale,
        rc_connectivity=same.density,
        input_connectivity=1.0,
        W=uniform,
        Win=uniform,
        seed=seed,
    )
    mean, std = series[:N_TRAINING].mean(), series[:N_TRAINING].std()
    scaled = ((series - mean) / std)[:, None]
    features = np.c_[reservoir.run(scaled[:-1]), scaled[:-1]]
    readout = Ridge(same.ridge)
    readout.fit(features[: N_TRAINING - 1], scaled[1:N_TRAINING], warmup=same.washout)
    return np.r_[np.nan, mean + std * readout.run(features)[:, 0]]


METHODS = {
    "next = last": lambda series, seed: forecast_last(series),
    "NAR network": lambda series, seed: forecast_nar(
        series, series[:N_TRAINING], random_state=seed
    ),
    "reservoirpy": peer,
    "EchoStateNetwork": ours,
}


def errors(method: str, series: np.ndarray, n_seeds: int) -> np.ndarray:
    """The mean absolute and the RMS error after the training records, a row for each seed."""
    forecasts = np.array([METHODS[method](series, seed) for seed in range(n_seeds)])
    misses = (forecasts - series)[:, N_TRAINING:]
    return np.c_[np.abs(misses).mean(axis=1), np.sqrt((misses**2).mean(axis=1))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--seeds", type=int, default=10)
    arguments = parser.parse_args()
    if not arguments.file.is_file():
        parser.error(f"no such file: {arguments.file}")
    series = smoothed_rms(arguments.file)
    if len(series) <= N_TRAINING:
        parser.error(f"more than {N_TRAINING} records are needed, got {len(series)}")
    print("| Forecast | MAE, mg | Range over seeds | RMSE, mg |\n|---|--:|--:|--:|")
    for method in METHODS:
        if method == "reservoirpy" and not find_spec(method):
            print(f"| {method} | not installed | | |")
            continue
        mae, rmse = 1000 * errors(method, series, max(arguments.seeds, 1)).T
        spread = f"{mae.min():.2f}–{mae.max():.2f}"
        print(f"| {method} | {mae.mean():.2f} | {spread} | {rmse.mean():.2f} |")


if __name__ == "__main__":
    main()
