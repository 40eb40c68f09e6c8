import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

from windcm._base import archive
from windcm.models.spectrum_history.classifier import SpectrumHistoryClassifier
from windcm.models.spectrum_history.data import ONE_DAY, SpectrumHistory
from windcm.models.spectrum_history.maps import MapMaker, Pipeline
from windcm.models.spectrum_history.networks import build_network, logits, masked_loss
from windcm.models.spectrum_history.settings import resolve
from windcm.models.splits import OverlapError

torch = pytest.importorskip("torch")

START = np.datetime64("2020-01-01", "us")
TIMES = START + np.arange(0, 120, 2) * ONE_DAY
LINES = {"gear": 8, "rotor": 24}
SMALL = {"window_days": 20, "rows": 4, "excluded_days": 10, "epochs": 8, "random_state": 0}
SMALL |= {"channels": (4, 4), "pipeline_units": 16, "merge_units": 16, "dropout": 0}


def turbine(number, component=None, turbine_class=""):
    """Noise at changing gain; a fault adds a line of 20 dB from day 60 to day 100."""
    rng = np.random.default_rng(number)
    spectrum = rng.uniform(1, 2, (60, 32)) * rng.uniform(1, 9, (60, 1))
    if component:
        spectrum[30:51, LINES[component]] *= 10
    envelopes = {"low": rng.uniform(1, 2, (60, 13)), "high": rng.uniform(1, 2, (60, 13))}
    return SpectrumHistory(
        f"T{number}", TIMES, {"order": spectrum}, envelopes, turbine_class=turbine_class
    )


def farm(components, first=0, classes=("",)):
    histories = [
        turbine(first + index, component, classes[index % len(classes)])
        for index, component in enumerate(components)
    ]
    rows = [
        (history.turbine, component, TIMES[30], TIMES[50])
        for history, component in zip(histories, components, strict=True)
        if component
    ]
    return histories, pd.DataFrame(rows, columns=["turbine", "component", "first_sign", "failed"])


def classifier(**changes):
    return SpectrumHistoryClassifier(**SMALL | changes)


TRAINING = farm(["gear", "rotor", None, "gear", "rotor"])
TEST = farm(["gear", "rotor", None], first=100)
FAULTY = TEST[0][0]


@pytest.fixture(scope="module", autouse=True)
def one_thread():
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    yield
    torch.set_num_threads(threads)


@pytest.fixture(scope="module")
def fitted():
    return classifier(epochs=15).fit(*TRAINING)


@pytest.mark.parametrize(
    "changes",
    [{"model": "logistic"}, {"model": "dense"}, {"model": "article-b"}, {"multi_task": False}],
    ids=str,
)
def test_each_model_learns_from_five_turbines_and_survives_saving(changes, tmp_path):
    model = classifier(**changes).fit(*TRAINING)
    for faulty, component in zip(TEST[0], LINES, strict=False):
        healthy = [model.decision_function(each, TIMES[9:25])[component].max() for each in TEST[0]]
        assert model.decision_function(faulty, TIMES[39:51])[component].min() > max(healthy)
    model.save(tmp_path / "model")
    loaded = SpectrumHistoryClassifier.load(tmp_path / "model")
    pd.testing.assert_frame_equal(loaded.predict_proba(FAULTY), model.predict_proba(FAULTY))
    assert (loaded.tasks_, loaded.losses_) == (model.tasks_, model.losses_)
    with pytest.raises(OverlapError):
        loaded.evaluate(*TRAINING)


def test_probability_names_the_component_and_falls_after_the_exchange(fitted):
    found = fitted.predict(FAULTY, TIMES[[20, 45, 59]])
    assert found.to_dict("list") == {"gear": [False, True, False], "rotor": [False] * 3}


def test_evaluation_scores_each_task_against_the_log(fitted):
    scores = fitted.evaluate(*TEST)
    swapped = TEST[1].assign(component=["rotor", "gear"])
    # Not 1: windows just after a first sign or an exchange hardly differ from those just before.
    assert fitted.score(*TEST) == scores["auc"].mean() > 0.85
    assert fitted.score(TEST[0], swapped) < 0.7
    assert (scores["faulty_windows"] >= 10).all()


def test_latest_window_needs_only_its_own_recordings(fitted):
    recent = {name: each.levels[36:46] for name, each in FAULTY.measurements.items()}
    spectra = {"order": recent.pop("order")}
    short = SpectrumHistory("T", TIMES[36:46], spectra, recent, decibels=True)
    expected = fitted.decision_function(FAULTY).iloc[[45]]
    pd.testing.assert_frame_equal(fitted.decision_function(short, TIMES[45]), expected, atol=1e-4)


def test_window_with_too_few_recordings_is_not_judged(fitted):
    times = [TIMES[1], TIMES[2], TIMES[-1] + 30 * ONE_DAY]
    assert fitted.predict_proba(FAULTY, times)["gear"].isna().tolist() == [True, False, True]
    assert fitted.predict(FAULTY, TIMES[0]).isna().all(axis=None)
    with pytest.raises(ValueError, match="fewer than 3 recordings"):
        fitted.input_maps(FAULTY, TIMES[0])


def test_maps_show_the_line_where_and_when_it_is(fitted):
    image = fitted.input_maps(FAULTY, TIMES[34])["order"]
    assert image[-1].argmax() == LINES["gear"]
    assert image[0, LINES["gear"]] < 1 < image[-1, LINES["gear"]]
    activations = fitted.activation_maps(FAULTY, TIMES[45])
    shapes = {name: maps.shape for name, maps in activations.items()}
    assert shapes == {"order": (4, 4, 16), "high + low": (4, 4, 7)}
    assert abs(activations["order"].max(axis=(0, 1)).argmax() - LINES["gear"] / 2) <= 1


def test_each_turbine_class_has_its_own_outputs():
    model = classifier(model="logistic").fit(*farm(["gear", "rotor"] * 2, classes="AB"))
    assert model.tasks_ == (("gear", "A"), ("rotor", "B"))
    assert model.predict(turbine(9, "rotor", "B"), TIMES[45]).to_dict("list") == {"rotor": [True]}
    with pytest.raises(ValueError, match="no failure of turbine class 'C'"):
        model.predict(turbine(9, None, "C"))


def test_missing_labels_add_nothing_to_the_loss(fitted):
    network, maps = fitted.networks_[0], (torch.ones(2, 1, 4, 32), torch.ones(2, 2, 4, 13))
    labels = torch.tensor([[1, np.nan], [np.nan, 0]])
    probability = logits(network, *maps).detach().double().sigmoid()
    expected = -(probability[0, 0].log() + (1 - probability[1, 1]).log()) / 2
    assert masked_loss(network, labels, *maps).item() == pytest.approx(expected.item(), rel=1e-4)


def test_seed_decides_the_model():
    first = classifier(epochs=1, dropout=0.3)
    models = [first, clone(first), clone(first).set_params(random_state=1)]
    odds = [model.fit(*TRAINING).decision_function(FAULTY, TIMES[45]) for model in models]
    assert odds[0].equals(odds[1])
    assert not odds[0].equals(odds[2])
    assert pickle.loads(pickle.dumps(first)).decision_function(FAULTY, TIMES[45]).equals(odds[0])


def test_maps_are_made_one_batch_at_a_time(monkeypatch):
    sizes, make = [], MapMaker.maps

    def counting(self, histories, ends):
        sizes.append(len(ends))
        return make(self, histories, ends)

    monkeypatch.setattr(MapMaker, "maps", counting)
    classifier(model="logistic", epochs=1, batch_size=7).fit(*TRAINING).predict(FAULTY)
    assert max(sizes) == 7
    assert sum(sizes) == 5 * 10 + 4 * 10 + 58


def test_only_a_fleet_that_can_spare_faults_holds_turbines_out():
    model = classifier(model="logistic", epochs=2, validation_fraction=0.25)
    assert model.fit(*TRAINING).validation_turbines_ == []
    model.fit(*farm(["gear"] * 12))
    assert len(model.validation_turbines_) == 3
    assert len(model.losses_[0].validation_loss) == 2


def test_validation_turbines_are_kept_from_training_and_from_testing():
    model = classifier(model="logistic", epochs=1)
    with pytest.raises(OverlapError, match="T0"):
        model.fit(*TRAINING, validation=TRAINING[0][:1])
    model.fit(TRAINING[0][1:], TRAINING[1], validation=TRAINING[0][:1])
    with pytest.raises(OverlapError, match="T0"):
        model.evaluate(TRAINING[0][:1], TRAINING[1])


def test_failure_before_the_recordings_is_left_out_with_a_warning():
    old = pd.DataFrame(
        [("T2", "pump", START - 9 * ONE_DAY, START - ONE_DAY)], columns=TRAINING[1].columns
    )
    with pytest.warns(UserWarning, match="'pump' has no faulty window"):
        model = classifier(model="logistic", epochs=1).fit(
            TRAINING[0], pd.concat([TRAINING[1], old])
        )
    assert [task.component for task in model.tasks_] == ["gear", "rotor"]


def test_default_network_has_the_published_size():
    pipelines = (
        *(Pipeline((name,), 1000, False) for name in "abc"),
        Pipeline((*"def",), 400, True),
    )
    settings = resolve(SpectrumHistoryClassifier().get_params(), pipelines)
    network = build_network(settings.architecture, pipelines, settings.maker.rows, 6)
    assert settings.maker.rows * (3 * 1000 + 3 * 400) == 210_000
    assert sum(p.numel() for p in network.parameters()) == pytest.approx(13e6, rel=0.05)


@pytest.mark.parametrize("model", ["convolutional", "article-b"])
def test_maps_smaller_than_the_kernels_pass(model):
    tiny = [SpectrumHistory("T0", TIMES, envelopes={"a": np.ones((60, 3))})]
    learned = classifier(model=model, rows=1, channels=None, epochs=1).fit(tiny, TRAINING[1])
    assert 0 < learned.predict_proba(tiny[0], TIMES[-1]).iloc[0, 0] < 1


@pytest.mark.parametrize(
    ("changes", "data", "message"),
    [
        ({"model": "cnn"}, TRAINING, "model must be one of"),
        ({"contrast": "time"}, TRAINING, "contrast must be one of"),
        ({"window_days": 0}, TRAINING, "window_days must be finite and above zero"),
        ({"dropout": 1}, TRAINING, "dropout must be from 0"),
        ({"channels": 8}, TRAINING, "channels must list"),
        ({"measurements": "order"}, TRAINING, "must be a list of names"),
        ({"measurements": ["axial"]}, TRAINING, "T0: no measurement 'axial'"),
        ({}, (FAULTY, TEST[1]), "must be a list of SpectrumHistory"),
        ({}, ([FAULTY, FAULTY], TEST[1]), "'T100' twice"),
        ({}, (TRAINING[0], TEST[1]), "no failure to learn from"),
        ({"excluded_days": 730}, ([FAULTY], TEST[1].assign(failed=None)), "lower excluded_days"),
    ],
)
def test_bad_fit_is_refused_with_the_cause(changes, data, message):
    with pytest.raises((ValueError, TypeError), match=message):
        classifier(**changes).fit(*data)


def test_history_of_another_form_is_refused(fitted):
    envelopes = dict.fromkeys(["low", "high"], np.ones((60, 13)))
    other = SpectrumHistory("T9", TIMES, {"order": np.ones((60, 31))}, envelopes)
    with pytest.raises(ValueError, match=r"T9: measurement 'order' is a spectrum of 31 bins.* 32"):
        fitted.predict_proba(other)
    with pytest.raises(NotFittedError):
        classifier().predict_proba(FAULTY)


def test_file_of_format_1_still_loads():
    model = SpectrumHistoryClassifier.load(
        Path(__file__).parent / "saved" / "spectrum-history-1.npz"
    )
    assert model.predict(FAULTY, TIMES[[20, 45]])["gear"].tolist() == [False, True]


def test_damaged_file_is_named(tmp_path):
    archive.save(tmp_path / "model", "SpectrumHistoryClassifier", 1, {"parameters": {}})
    with pytest.raises(ValueError, match="model: the saved SpectrumHistoryClassifier is damaged"):
        SpectrumHistoryClassifier.load(tmp_path / "model")


def test_importing_does_not_load_torch():
    modules = "windcm.report.plots.spectrum_history"
    code = f"import sys, {modules}; sys.exit('torch' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
