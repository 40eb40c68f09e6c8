import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from failing_fleet import RECORDINGS, trained, write_turbine
from made_up import scores_of
from rig import RATE, number_of, signal
from windcm._base.time import DAY
from windcm.alarms.fusion import judge
from windcm.detectors.indicators import Family, Indicator, Layout
from windcm.detectors.scores import Status
from windcm.detectors.vibration.dictionary import DictionaryFit
from windcm.farm.farm import Farm
from windcm.models.segments.lstm import LSTMClassifier
from windcm.models.spectrum_history.classifier import SpectrumHistoryClassifier
from windcm.models.spectrum_history.data import SpectrumHistory
from windcm.models.trained.inputs import Spectrum

pytest.importorskip("torch")
KINDS = ["lstm", "spectrum-history"]
NAMED, BASELINE = 'rpm = 1800\nmodels = "m.model"', "baseline_recordings = 10"


@pytest.fixture(autouse=True)
def _without_dictionaries(monkeypatch):
    """Learning them would take most of these tests' time."""
    monkeypatch.setattr(DictionaryFit, "suits", lambda sensor: False)


@pytest.fixture
def with_model(rig, tmp_path_factory):
    def install(kind):
        shutil.copy(trained(tmp_path_factory, kind).path, rig.folder / "m.model")
        return rig.describe(NAMED, BASELINE)

    return install


def probabilities(result, turbine):
    table = result.indicators
    own = table[(table["turbine"] == turbine) & table["indicator"].str.contains("probability")]
    return pd.Series(own["value"].to_numpy(), number_of(own["time"]).to_numpy())


def sensor_of(rig, turbine="T1"):
    farm = Farm(rig.farm)
    return farm.epochs(turbine, farm.vibration[0][0], [])[0]


@pytest.mark.parametrize("kind", KINDS)
def test_a_model_joins_the_alarm_of_a_new_turbine_in_one_run_as_in_many(with_model, kind):
    rig = with_model(kind)
    for numbers in (range(7), range(7, 17), range(17, 26)):
        write_turbine(rig, "T1", numbers, lambda number: 1.0 * (number >= 14), seed=10)
        write_turbine(rig, "T2", numbers, lambda number: 0, seed=11)
        many = rig.run()
    once = rig.run(rig.folder / "once")
    pd.testing.assert_frame_equal(many.alarms, once.alarms)
    pd.testing.assert_series_equal(probabilities(many, "T1"), probabilities(once, "T1"))
    (alarm,) = once.alarms.itertuples()
    assert (alarm.turbine, alarm.fault) == ("T1", "outer race")
    assert "damage probability from the trained model m.model is " in alarm.evidence
    assert "Probability of damage" in (once.out / "report.html").read_text()


@pytest.mark.parametrize("kind", KINDS)
def test_a_model_does_not_judge_the_time_that_it_learned_from(with_model, kind):
    rig = with_model(kind)
    for turbine in ("B1", "B2"):  # Trained on, and held out.
        write_turbine(rig, turbine, range(RECORDINGS - 6, RECORDINGS + 4), lambda number: 0)
    result = rig.run()
    wait = 0 if kind == "lstm" else 2  # A history needs three recordings.
    assert probabilities(result, "B1").index[0] == RECORDINGS + wait
    assert probabilities(result, "B2").index[0] == RECORDINGS - 6 + wait


def test_the_fingerprint_follows_a_models_content_only(with_model, rig):
    plain = sensor_of(rig.describe(top=BASELINE))
    first, second = (sensor_of(with_model(kind)).fingerprint for kind in KINDS)
    assert len({plain.fingerprint, first, second}) == 3
    (rig.folder / "kept").mkdir()
    shutil.move(rig.folder / "m.model", rig.folder / "kept")
    moved = rig.describe(NAMED.replace("m.model", "kept/m.model"), BASELINE)
    assert sensor_of(moved).fingerprint == second


def test_a_farm_without_a_model_never_imports_torch(rig):
    rig.describe().write(0, signal(0))
    script = "import sys, windcm; windcm.monitor('farm.toml'); print('torch' in sys.modules)"
    run = subprocess.run([sys.executable, "-c", script], cwd=rig.folder, capture_output=True)
    assert run.stdout.strip() == b"False", run.stderr


def test_a_missing_or_unsuitable_model_is_an_error(with_model, rig):
    with pytest.raises(ValueError, match=r"sensor 'probe': the model .*m\.model cannot be read"):
        rig.describe(NAMED).run()
    (rig.folder / "m.model").write_text("text")
    with pytest.raises(ValueError, match="not a saved windcm trained model"):
        rig.run()
    with pytest.raises(ValueError, match="trained at 8192 Hz, but the sensor records at 4096 Hz"):
        with_model("lstm").describe(f"{NAMED}\nrate = 4096").run()
    with pytest.raises(ValueError, match="none of the sensor's components, 'gear'"):
        rig.describe(f'{NAMED}\ncomponents = "gear"', rest="[components.gear]").run()
    rig.describe(f'{NAMED}\nrate = "fs"\nchannel = "x"', suffix="mat").write(0, signal(0), fs=4096)
    assert "trained at 8192 Hz" in rig.run(may_fail=True).unfinished["reason"].item()


def save_lstm(rig, classes, rate=RATE, sensors=1):
    segments = np.random.default_rng(0).normal(size=(len(classes), sensors, 100))
    model = LSTMClassifier(n_units=2, epochs=1, random_state=0).fit(segments, classes, rate=rate)
    model.save(rig.folder / "m.model")
    return model


def test_a_saved_lstm_gives_the_sum_of_its_fault_classes_after_the_stated_time(rig):
    model = save_lstm(rig, ["Normal", "inner", "outer"])
    rig.describe(f"{NAMED}\nmodels_trained_until = 2024-01-01")
    for number in range(3):
        rig.write(number, signal(number, size=800))
    expected = 1 - model.predict_recording(signal(2, size=800))[0]
    assert probabilities(rig.run(), "T1").to_dict() == {2: pytest.approx(expected, abs=1e-5)}


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"classes": ["a", "b"]}, "none is clearly the healthy one"),
        ({"classes": [0, 1], "rate": None}, "does not say its sample rate"),
        ({"classes": [0, 1], "sensors": 2}, "reads 2 sensors at once"),
    ],
)
def test_a_saved_lstm_that_cannot_be_mapped_is_refused(rig, options, said):
    save_lstm(rig, **options)
    with pytest.raises(ValueError, match=said):
        rig.describe(NAMED).run()


def test_a_saved_history_model_serves_if_its_measurements_say_how_to_make_them(rig):
    def save(name):
        times, levels = pd.date_range("2020", periods=6), np.random.default_rng(0).random((6, 16))
        fleet = [SpectrumHistory(turbine, times, {name: levels}) for turbine in ("T1", "X")]
        log = {"turbine": ["X"], "component": "bearing", "first_sign": times[3], "failed": times[5]}
        model = SpectrumHistoryClassifier("logistic", rows=2, window_days=5, epochs=1)
        model.fit(fleet, log).save(rig.folder / "m.model")

    save("hss")
    with pytest.raises(ValueError, match="how to make the measurements 'hss'"):
        rig.describe(NAMED).run()
    save("spectrum to order 40")
    for turbine in ("T1", "T2"):
        write_turbine(rig, turbine, range(4), lambda number: 0)
    result = rig.run()
    # It saw T1, and does not say until when.
    assert (len(probabilities(result, "T1")), len(probabilities(result, "T2"))) == (0, 2)


@pytest.mark.parametrize("step", [0.05, 0.7])
def test_a_line_falls_in_its_orders_bin_at_any_resolution(step):
    orders = np.arange(0, 30, step)
    levels = Spectrum(20, 10).levels(orders, 1 + 1000 * (abs(orders - 7) < step / 2))
    assert levels == pytest.approx(10 * np.log10(1 + 500 * step * (np.arange(10) == 3)), abs=1e-6)


def alarms_of(probability, line_db=0.0, usual=0.05, status=Status.SCORED, line_of="bearing"):
    own = {"component": "bearing", "absolute": True}
    model = Indicator("damage probability", Family.CLASSIFIER, "", (0.7,), **own)
    line = Indicator("line", Family.LINES, "dB", (6, 14), component=line_of, fault="outer race")
    times, values = np.arange(len(probability)) * DAY, [[p, line_db] for p in probability]
    layout = Layout("probe", 0, ("bearing", "gear"), (model, line))
    return judge("T1", [(scores_of(layout, times, values, [usual, 0], 0.1, status), [])])


def test_a_model_alone_opens_an_alarm_only_if_high_and_lasting():
    (alarm,) = alarms_of([0.95] * 20)
    assert (alarm.opened, alarm.severity) == (7 * DAY, 1)
    assert alarm.evidence == "On probe: damage probability is 95 %."
    assert not alarms_of([0.85] * 30)
    assert not alarms_of(([0.99] * 7 + [0.1] * 3) * 3)


def test_a_model_has_no_say_before_the_baseline_or_if_it_condemns_the_baseline():
    assert not alarms_of([0.99] * 20, status=Status.LEARNING, usual=np.nan)
    assert not alarms_of([0.99] * 20, usual=0.8)


def test_a_model_strengthens_its_components_alarm_and_does_not_echo_anothers():
    assert [alarms_of([p] * 10, line_db=8)[0].severity for p in (0.5, 0.8)] == [1, 2]
    assert [a.component for a in alarms_of([0.99] * 20, line_db=8, line_of="gear")] == ["gear"]
