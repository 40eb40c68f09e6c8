"""Write what `models/` keeps of a release: `python write_models.py FORMAT_VERSION`.

Run it once, with that release installed. Never write a released version's files again.

The zip holds a saved model of every kind, and beside each what the release predicted with it.
"""

import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import windcm

MODELS = Path(__file__).with_name("models")
TIMES = pd.date_range("2024-01-01", periods=30, freq="7D", tz="UTC")


class Case(NamedTuple):
    """How to write a kind of model, how to load it, and the arrays that it is to predict."""

    write: Callable
    load: Callable
    predict: Callable
    needs_torch: bool = False


def noise(seed, *shape):
    return np.random.default_rng(seed).normal(size=shape)


def tones(seed, sensors, length):
    """Slow and fast tones in noise, with their labels."""
    cycles = np.tile([0.05, 0.25], 8)[:, None, None] * np.arange(length)
    X = np.sin(2 * np.pi * cycles) + 0.3 * noise(seed, 16, sensors, length)
    return X.astype(np.float32), ["slow", "fast"] * 8


def indicators(seed):
    """Two indicators that depend on speed and on a yaw motor's state."""
    speed, yawing = np.linspace(1000, 1800, 60), np.arange(60) % 2
    X = pd.DataFrame({"speed": speed, "yaw": np.where(yawing, "on", "off")})
    levels = (speed / 1000 + yawing)[:, None] + 0.1 * noise(seed, 60, 2)
    return X, pd.DataFrame(np.exp(levels), columns=["rms", "peak"])


def temperatures(seed, hours):
    index = pd.date_range("2024-01-01", periods=hours, freq="h", tz="UTC")
    X = pd.DataFrame(noise(seed, hours, 2), index, ["power", "ambient"])
    y = 40 + 3 * X["power"].ewm(halflife=2).mean() + X["ambient"] + 0.2 * noise(seed + 1, hours)
    X.iloc[30:33, 0] = np.nan
    return X, y


def forecast_pairs(seed, steps):
    series = np.sin(0.3 * np.arange(steps + 1)) + 0.1 * noise(seed, steps + 1)
    return series[:-1], series[1:]


def history(number):
    """Every other turbine gets a line in its envelope spectrum."""
    spectra, envelopes = np.abs(noise(number, 2, len(TIMES), 16))
    envelopes[15:25, 5] += 20 * (number % 2)
    return windcm.SpectrumHistory(f"T{number}", TIMES, {"hss": spectra}, {"band": envelopes})


def fit_histories(model):
    log = {"turbine": ["T1", "T3"], "component": "bearing"}
    failures = pd.DataFrame(log | {"first_sign": TIMES[15], "failed": TIMES[24]})
    return model.fit([history(number) for number in range(4)], failures)


def write_trained(path):
    from farms import RECORDINGS, write_recordings

    with tempfile.TemporaryDirectory() as name:
        farm, log = Path(name, "farm.toml"), Path(name, "log.csv")
        for turbine in ("A", "BB", "CCC"):
            write_recordings(farm.parent, turbine, range(20), onset=12)
        farm.write_text(RECORDINGS)
        rows = [f"{turbine},bearing,2024-01-07,2024-01-11\n" for turbine in ("A", "BB", "CCC")]
        log.write_text("turbine,component,first_sign,failed\n" + "".join(rows))
        windcm.train(farm, log, path, excluded_days=1, epochs=2, test_turbines=["CCC"])


def load_trained(path):
    """No public call loads this kind, and the private one has moved since the first release."""
    try:
        from windcm.models.trained.model import read_model
    except ModuleNotFoundError:
        from windcm.monitoring.learned.trained_model import read_model
    return read_model(path.read_bytes(), path.name)


def predict_trained(model):
    inputs = model.inputs.read(noise(1, 4096), model.rate, None)
    return [model.probabilities([0], [inputs])["bearing"], model.rate, model.until]


def predict_dictionary(dictionary):
    code = windcm.encode(noise(1, 400), dictionary)
    return [code.atom, code.position, code.amplitude, dictionary.rate]


def predict_learner(learner):
    learner.partial_fit(noise(2, 400))
    return [learner.fidelity_, learner.distance_, learner.n_segments_seen_]


def case(model, fit, predict, needs_torch=False):
    return Case(lambda path: fit(model).save(path), type(model).load, predict, needs_torch)


def temperature_case(**parameters):
    X, y = temperatures(5, 60)
    return case(
        windcm.TemperatureModel(random_state=0, **parameters),
        lambda model: model.fit(*temperatures(0, 400)),
        lambda model: [*model.predict(X, y, return_std=True), model.explain(X, y), model.scores_],
    )


def segment_case(model, sensors, length):
    return case(
        model,
        lambda model: model.fit(*tones(0, sensors, length), rate=1000),
        lambda model: [model.predict_proba(tones(1, sensors, length)[0]), model.rate_],
        needs_torch=not isinstance(model, windcm.SVMClassifier),
    )


BRIEF = {"epochs": 2, "random_state": 0}
SMALL_LSTM = {"fold": 10, "n_units": 4, **BRIEF}
SMALL_MAPS = {"rows": 4, "channels": (2,), "pipeline_units": 4, "merge_units": 4, **BRIEF}
CASES = {
    "dictionary": case(
        windcm.Dictionary(list(noise(0, 3, 12)), rate=1000), lambda same: same, predict_dictionary
    ),
    "learner": case(
        windcm.DictionaryLearner(3, 30, n_blocks=4, block_length=200),
        lambda model: model.fit(noise(0, 2, 400)).partial_fit(noise(1, 400)),
        predict_learner,
    ),
    "normalizer": case(
        windcm.ConditionNormalizer(regimes="yaw", y_transform="log"),
        lambda model: model.fit(*indicators(0)),
        lambda model: [model.zscore(*indicators(1)), model.predict(indicators(1)[0])],
    ),
    "temperature-linear": temperature_case(range_scaled=["power"]),
    "temperature-varying": temperature_case(noise="varying", autoregressive=True),
    "temperature-network": temperature_case(model="network", n_units=4, epochs=2),
    "echo-state": case(
        windcm.EchoStateNetwork(20, density=0.2, feedback_scale=0.1, washout=10, random_state=0),
        lambda model: model.fit(*forecast_pairs(0, 200)),
        lambda model: [model.predict(*forecast_pairs(1, 40), carry_state=True)],
    ),
    "threshold": case(
        windcm.DynamicThreshold(window=40, block=10),
        lambda model: model.fit(noise(0, 50)),
        lambda model: model.judge(noise(1, 60) + 5 * (np.arange(60) >= 40)),
    ),
    "lstm": segment_case(windcm.LSTMClassifier(**SMALL_LSTM), 2, 60),
    "lstm-convolution": segment_case(
        windcm.LSTMClassifier(front_end="convolution", **SMALL_LSTM), 1, 60
    ),
    "rnn": segment_case(windcm.RNNClassifier(**BRIEF), 1, 200),
    "mlp": segment_case(windcm.MLPClassifier(**BRIEF), 1, 12),
    "wdcnn": segment_case(windcm.WDCNNClassifier(**BRIEF), 1, 256),
    "dcnn": segment_case(windcm.DCNNClassifier(**BRIEF), 1, 128),
    "svm": segment_case(windcm.SVMClassifier(), 2, 60),
    "spectrum-history": case(
        windcm.SpectrumHistoryClassifier(window_days=42, excluded_days=30, **SMALL_MAPS),
        fit_histories,
        lambda model: [model.decision_function(history(5))],
        needs_torch=True,
    ),
    "trained": Case(write_trained, load_trained, predict_trained, needs_torch=True),
}


def predictions(name, path):
    """What the saved model predicts for its case's fixed inputs, as one row of numbers."""
    parts = CASES[name].predict(CASES[name].load(path))
    return np.concatenate([np.asarray(part, float).ravel() for part in parts])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name in CASES:
            path = Path(folder, f"{name}.model")
            CASES[name].write(path)
            np.save(path.with_suffix(".npy"), predictions(name, path))
        shutil.make_archive(str(MODELS / f"models-{sys.argv[1]}"), "zip", folder)
