"""The spectrum-history models on a simulated fleet, over five splits by turbine.

    python benchmarks/spectrum_history.py [--quick] [--seed N]

Prints the tables of docs/methods/spectrum-history.md. Small networks on small maps stand in for the
published ones, which are only built and given a few steps.
"""

import argparse
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import torch
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from windcm.models.spectrum_history.classifier import SpectrumHistoryClassifier
from windcm.models.spectrum_history.data import ONE_DAY, SpectrumHistory
from windcm.models.spectrum_history.fitting import fault_patterns
from windcm.models.spectrum_history.labels import (
    Task,
    Windows,
    candidates_of,
    draw_windows,
    faults_of,
)
from windcm.models.spectrum_history.maps import row_weights
from windcm.models.spectrum_history.scores import score_tasks
from windcm.models.splits import split_by_group

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from simulation.fleet_spectra import CLASSES, POSITIONS, simulate_fleet

Fleet = Sequence[SpectrumHistory]

BINS, BANDS = 96, 12
TEST_WINDOWS = 5
TASKS = [Task(component, name) for component in POSITIONS for name in CLASSES]
# The contrast scales are the published tenth of a map's width, and a fifth of its height.
SMALL = {"rows": 6, "spectrum_scale": BINS / 10, "envelope_scale": BINS / 10, "time_scale": 1.2}
SMALL |= {"windows_per_turbine": 2, "windows_per_fault": 2}
CONVOLUTIONAL = {"channels": (12, 12), "pipeline_units": 32, "merge_units": 64}
ARTICLE_B = {"model": "article-b", "channels": (4, 8), "pipeline_units": 32, "merge_units": 32}
# A single-task model is given only the two measurements of its own bearing.
MODELS: dict[str, dict[str, Any]] = {
    "Logistic": {"model": "logistic", "epochs": 4},
    "Fully connected": {"model": "dense", "epochs": 4},
    "Article B, single-task": ARTICLE_B | {"multi_task": False, "epochs": 2},
    "Convolutional, single-task": CONVOLUTIONAL | {"multi_task": False, "epochs": 2},
    "Convolutional, multi-task": CONVOLUTIONAL | {"epochs": 6},
}


def windows_of(fleet: Fleet, failures: pd.DataFrame, seed: int) -> Windows:
    """One draw of labeled windows, each with at least three recordings."""
    faults = faults_of(failures)
    candidates = []
    for history in fleet:
        times = history.times
        ends = times[2:][times[2:] - times[:-2] < 180 * ONE_DAY]
        candidates.append(candidates_of(history, ends, faults, TASKS, excluded_days=730))
    return draw_windows(candidates, TEST_WINDOWS, TEST_WINDOWS, np.random.default_rng(seed))


def band_levels(windows: Windows) -> dict[str, np.ndarray]:
    """For each bearing: its bands' levels in the last 30 days, and their rise over 150 days."""
    features: dict[str, list[np.ndarray]] = {component: [] for component in POSITIONS}
    for history, end in zip(windows.histories, windows.ends, strict=True):
        days = (history.measurements["rotor"].times - end) / ONE_DAY
        inside = (days > -180) & (days <= 0)
        weights = row_weights(days[inside], 180, 6)[[0, -1]]
        for component, rows in features.items():
            names = (component, f"{component} envelope")
            levels = np.hstack([history.measurements[name].levels[inside] for name in names])
            power = (10 ** (levels / 10)).reshape(len(levels), 2 * BANDS, -1).mean(axis=2)
            oldest, newest = weights @ (10 * np.log10(power))
            rows.append(np.r_[newest, newest - oldest])
    return {component: np.array(rows) for component, rows in features.items()}


def band_log_odds(training: Windows, test: Windows) -> np.ndarray:
    learned, judged = band_levels(training), band_levels(test)
    columns = []
    for (component, _), labels in zip(TASKS, training.labels.T, strict=True):
        known = ~np.isnan(labels)
        model = make_pipeline(StandardScaler(), LogisticRegression(max_iter=1000))
        model.fit(learned[component][known], labels[known])
        columns.append(model.decision_function(judged[component]))
    return np.column_stack(columns)


def network_log_odds(
    parameters: dict[str, Any], train: Fleet, validation: Fleet, failures: Any, test: Windows
) -> np.ndarray:
    jobs = [(None, failures)]
    if not parameters.get("multi_task", True):
        jobs = [([name, f"{name} envelope"], log) for name, log in failures.groupby("component")]
    log_odds = np.full(test.labels.shape, np.nan)
    for measurements, log in jobs:
        model = SpectrumHistoryClassifier(measurements=measurements, **parameters)
        model.fit(train, log, validation=validation)
        for history in dict.fromkeys(test.histories):
            rows = [row for row, each in enumerate(test.histories) if each is history]
            for component, odds in model.decision_function(history, test.ends[rows]).items():
                log_odds[rows, TASKS.index(Task(component, history.turbine_class))] = odds
    return log_odds


def compare(turbines: int, splits: int, seed: int, overrides: dict[str, Any]) -> pd.DataFrame:
    """Every model's scores on the same test windows, for each split and task."""
    fleet = simulate_fleet(
        turbines, spectrum_bins=BINS, envelope_bins=BINS, interval_days=5, random_state=seed
    )
    histories, failures = fleet.histories, fleet.failures
    print(f"Simulated: {turbines} turbines, {len(failures)} faults, seed {seed}, {splits} splits")
    names = [history.turbine for history in histories]
    patterns = fault_patterns(histories, faults_of(failures))
    scores = {}
    for split in range(splits):
        parts = split_by_group(names, stratify=patterns, random_state=seed + split)
        train, validation, test = ([histories[row] for row in rows] for rows in parts)
        windows = windows_of(test, failures, seed + split)
        for name in ["Band levels", *MODELS]:
            start = time.process_time()
            if name in MODELS:
                parameters = SMALL | MODELS[name] | overrides | {"random_state": seed + split}
                log_odds = network_log_odds(parameters, train, validation, failures, windows)
            else:
                log_odds = band_log_odds(windows_of(train, failures, seed + split), windows)
            table = score_tasks(TASKS, windows.labels, log_odds)
            scores[name, split] = table.assign(seconds=(seconds := time.process_time() - start))
            note = f"split {split + 1}, {name}: AUC {table['auc'].mean():.3f}, {seconds:.0f} s"
            print(note, file=sys.stderr, flush=True)
    return pd.concat(scores, names=["model", "split"])


def print_table(scores: pd.DataFrame, column: str, title: str) -> None:
    tasks = [f"{component} {name}" for component, name in TASKS]
    print(f"\n| {title} | {' | '.join(tasks)} | Mean | Range of splits | CPU s a split |")
    print("|---" * (len(tasks) + 4) + "|")
    for name, rows in scores.groupby("model", sort=False):
        by_task = rows[column].groupby(list(Task._fields), sort=False).mean()
        by_split = rows[column].groupby("split").mean()
        cells = " | ".join(f"{value:.3f}" for value in [*by_task, by_task.mean()])
        spread = f"{by_split.min():.3f} to {by_split.max():.3f}"
        print(f"| {name} | {cells} | {spread} | {rows['seconds'].mean():.0f} |", flush=True)


def published_size(steps: int, seed: int) -> None:
    """Build the default network on the published inputs, and train it for a few steps."""
    fleet = simulate_fleet(
        8, years=2, spectrum_bins=1000, envelope_bins=400, fault_share=0.6, random_state=seed
    )
    # Single windows, a batch that holds them all, and so one step an epoch.
    model = SpectrumHistoryClassifier(
        epochs=steps,
        windows_per_turbine=1,
        windows_per_fault=1,
        batch_size=8 + len(fleet.failures),
        excluded_days=0,
        validation_fraction=0,
        random_state=seed,
    )
    start = time.process_time()
    model.fit(fleet.histories, fleet.failures)
    seconds = (time.process_time() - start) / steps
    inputs = sum(image.size for image in model.input_maps(fleet.histories[0]).values())
    weights = sum(parameter.numel() for parameter in model.networks_[0].parameters())
    losses = ", ".join(f"{loss:.2f}" for loss in model.losses_[0].training_loss)
    print(
        f"\nPublished size: {inputs:,} inputs, {weights:,} parameters, {seconds:.1f} CPU s a step "
        f"of {model.batch_size} windows. Loss with its penalty, by step: {losses}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="a smoke run; its scores mean nothing")
    parser.add_argument("--seed", type=int, default=2018, help="the settings were chosen on seed 0")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    if arguments.quick:
        scores = compare(60, 1, arguments.seed, {"epochs": 1})
    else:
        scores = compare(480, 5, arguments.seed, {})
    print_table(scores, "auc", "AUC")
    print_table(scores, "log_likelihood", "Log-likelihood")
    published_size(1 if arguments.quick else 5, arguments.seed)


if __name__ == "__main__":
    main()
