"""The tables of docs/methods/lstm.md: `python benchmarks/classifiers.py [TABLE ...] [--quick]`.

The real data lie under WINDCM_EVALUATION_DATA. Everything runs on one thread.
"""

import argparse
import os
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import torch
from scipy.io import loadmat
from sklearn.base import clone
from threadpoolctl import threadpool_limits

from windcm.models.segments.cutting import LabeledSegments, cut_recordings
from windcm.models.segments.feedforward import DCNNClassifier, MLPClassifier, WDCNNClassifier
from windcm.models.segments.lstm import LSTMClassifier, RNNClassifier
from windcm.models.segments.studies import evaluate_classifier, small_data_study
from windcm.models.segments.svm import SVMClassifier

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from simulation.pitch import simulate_pitch_turbine

DATA = Path(os.environ.get("WINDCM_EVALUATION_DATA", Path(__file__).parents[2] / "shared"))
LENGTH = 2000


def files(folder, pattern):
    found = sorted((DATA / "data" / "vibration" / folder).glob(pattern))
    if not found:
        sys.exit(f"no data/vibration/{folder}/{pattern} under {DATA}; set WINDCM_EVALUATION_DATA")
    return found


def cut(rows, unit_rms=False):
    recordings, labels, groups = zip(*rows, strict=True)
    if unit_rms:
        centered = [x - x.mean(axis=-1, keepdims=True) for x in recordings]
        recordings = [x / x.std(axis=-1, keepdims=True) for x in centered]
    return cut_recordings(recordings, labels, groups, LENGTH)


def read_cwru(n_sensors):
    rows = []
    for path in files("cwru", "[BIO]*_load*.mat"):
        fault, load, number = path.stem.split("_")
        content = loadmat(path)
        signals = [content[f"X{number}_{end}_time"].ravel() for end in ("DE", "FE", "BA")]
        rows.append((np.stack(signals[:n_sensors]), fault.removesuffix("at6"), int(load[-1])))
    return cut(rows)


def read_uestc(unit_rms):
    rows = []
    for path in files("uestc-speeds", "*.mat"):
        state, rpm, _ = path.stem.split("_")
        rows.append((loadmat(path)["Data"].ravel(), state, int(rpm)))
    return cut(rows, unit_rms)


def read_gearbox(unit_rms):
    rows = []
    for path in files("spectraquest-gearbox", "*.csv"):
        state, load = path.stem.split("30hz")
        rows.append((pd.read_csv(path).to_numpy(np.float32).T, state, int(load)))
    return cut(rows, unit_rms)


MODELS = {
    "LSTM": LSTMClassifier(),
    "LSTM, convolution": LSTMClassifier(front_end="convolution"),
    "LSTM, convolution, decorrelated": LSTMClassifier(front_end="convolution", decorrelate=True),
    "RNN": RNNClassifier(),
    "MLP": MLPClassifier(),
    "WDCNN": WDCNNClassifier(),
    "DCNN": DCNNClassifier(),
    "SVM": SVMClassifier(),
}
FORMS = ["LSTM", "LSTM, convolution", "LSTM, convolution, decorrelated"]
BASELINES = ["RNN", "MLP", "WDCNN", "DCNN", "SVM"]
MAIN = ["LSTM", "LSTM, convolution", "SVM"]


def prepare(name, options):
    model = clone(MODELS[name])
    if isinstance(model, SVMClassifier):
        return model
    return model.set_params(random_state=options.seed, epochs=1 if options.quick else None)


def chosen(names, options):
    return [name for name in names if not options.lstm_only or name in FORMS]


def compare(title, names, train, test, options):
    print(f"\n{title}: {len(train.y)} training and {len(test.y)} test segments")
    evaluations = {}
    for name in chosen(names, options):
        start = time.process_time()
        evaluations[name] = result = evaluate_classifier(prepare(name, options), train, test)
        seconds = time.process_time() - start
        print(f"  {name:32}{100 * result.accuracy:6.1f} %{seconds:6.0f} s of CPU", flush=True)
    return evaluations


def cwru(n_sensors, options):
    title = f"CWRU (real), {n_sensors} of 3 sensors, tested on loads 2 and 3"
    names = (FORMS if n_sensors > 1 else FORMS[:2]) + BASELINES
    evaluations = compare(title, names, *read_cwru(n_sensors).hold_out([2, 3]), options)
    for name, result in evaluations.items():
        counts = result.confusion.stack().items()
        errors = [f"{n} {actual} as {said}" for (actual, said), n in counts if n and actual != said]
        if errors and name in FORMS:
            print(f"  Errors of {name}: {', '.join(errors)}")


def small_data(n_sensors, names, options):
    print(f"\nCWRU (real), {n_sensors} of 3 sensors: accuracy in %; the cwru table has all data")
    models = {name: prepare(name, options) for name in chosen(names, options)}
    train, test = read_cwru(n_sensors).hold_out([2, 3])
    study = small_data_study(models, train, test, (0.4, 0.2, 0.1, 0.05), random_state=options.seed)
    table = study.pivot(index=["share", "segments"], columns="model", values="accuracy")
    print((100 * table).round(1).to_string(), flush=True)


def at_both_levels(title, read, held_out, options):
    for unit_rms, level in ((False, "as recorded"), (True, "at unit RMS")):
        compare(f"{title}, {level}", MAIN, *read(unit_rms).hold_out(held_out), options)


def pitch(options):
    n_train, n_test = (4, 2) if options.quick else (64, 100)
    runs = LabeledSegments(*simulate_pitch_turbine(n_train + n_test, random_state=options.seed))
    train, test = runs.hold_out(range(n_train, n_train + n_test))
    names = [*FORMS, "SVM"]
    evaluations = compare("Pitch turbine (simulated), unseen winds", names, train, test, options)
    for name, result in evaluations.items():
        print(f"\n{name}\n{result.confusion.to_string()}")


TABLES = {
    "cwru-1": partial(cwru, 1),
    "cwru-3": partial(cwru, 3),
    "small-data-1": partial(small_data, 1, MAIN),
    "small-data-3": partial(small_data, 3, ["LSTM, convolution", "SVM"]),
    "uestc": partial(at_both_levels, "UESTC (real), tested at 1200 rpm", read_uestc, [1200]),
    "gearbox": partial(at_both_levels, "Gearbox (real), loads 60 and 90 %", read_gearbox, [60, 90]),
    "pitch": pitch,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"some of {', '.join(TABLES)}; default: all")
    parser.add_argument("--quick", action="store_true", help="one epoch: a check, not a result")
    parser.add_argument("--lstm-only", action="store_true", help="leave out the baselines")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if unknown := [name for name in options.tables if name not in TABLES]:
        parser.error(f"no tables {unknown}; choose from {', '.join(TABLES)}")
    torch.set_num_threads(1)
    # The first optimizer loads seconds of modules, which no model should be charged for.
    torch.optim.Adagrad(torch.nn.Linear(1, 1).parameters())
    with threadpool_limits(1):
        for name in options.tables or TABLES:
            TABLES[name](options)


if __name__ == "__main__":
    main()
