import numpy as np
import pytest

from simulation.pitch import RATE, SENSOR_NOISE, simulate_pitch_turbine
from windcm.models.segments.cutting import LabeledSegments
from windcm.models.segments.studies import evaluate_classifier
from windcm.models.segments.svm import SVMClassifier

WIND, ROTOR, _, GENERATOR, TORQUE, PITCH_1, PITCH_2, PITCH_3 = range(8)


@pytest.fixture(scope="module")
def clean():
    runs = simulate_pitch_turbine(6, noise=0, random_state=0)
    return {name: runs.signals[runs.conditions == name].astype(float) for name in runs.conditions}


@pytest.fixture(scope="module")
def noisy():
    return simulate_pitch_turbine(6, random_state=0)


def test_controller_holds_five_megawatts_by_pitching_further_in_more_wind(clean):
    normal = clean["normal"]
    shaft_power = (normal[:, GENERATOR] * normal[:, TORQUE]).mean(axis=1)
    np.testing.assert_allclose(0.944 * shaft_power, 5e6, rtol=0.02)
    assert np.corrcoef(normal[:, WIND].ravel(), normal[:, PITCH_1].ravel())[0, 1] > 0.8


@pytest.mark.parametrize(
    ("name", "frequency", "damping"),
    [("air in oil", 5.73, 0.45), ("pump wear", 7.27, 0.75), ("leak", 3.42, 0.9)],
)
def test_faulty_actuator_lags_as_a_second_order_system(clean, name, frequency, damping):
    faulty, healthy = clean[name][:, PITCH_2], clean[name][:, PITCH_3]
    speed = np.gradient((faulty + healthy) / 2, 1 / RATE, axis=1)
    lag = ((healthy - faulty) * speed).sum() / (speed**2).sum()
    assert lag == pytest.approx(2 * damping / frequency - 2 * 0.6 / 11.11, rel=0.1)


def test_sensor_and_converter_faults_have_their_stated_sizes(clean):
    for name, ratio in (("normal", 97), ("speed sensor gain", 97 * 1.2)):
        assert np.mean(clean[name][:, GENERATOR] / clean[name][:, ROTOR]) == pytest.approx(
            ratio, rel=1e-3
        )
    assert np.median(clean["torque offset"][:, TORQUE] - clean["normal"][:, TORQUE]) == 2000


@pytest.mark.parametrize("angle", [5, 10])
def test_stuck_sensor_reads_one_value_while_the_turbine_runs_on(clean, noisy, angle):
    name = f"pitch stuck at {angle}"
    assert (noisy.signals[noisy.conditions == name, PITCH_1] == angle).all()
    np.testing.assert_allclose(clean[name][:, PITCH_2], clean["normal"][:, PITCH_2], atol=1e-4)


def test_all_conditions_meet_the_same_winds(clean):
    assert len(clean) == 8
    for signals in clean.values():
        np.testing.assert_array_equal(signals[:, WIND], clean["normal"][:, WIND])


def test_same_seed_gives_the_same_run_under_the_stated_noise(clean, noisy):
    noise = noisy.signals[noisy.conditions == "leak"] - clean["leak"]
    np.testing.assert_allclose(noise.std(axis=(0, 2)), list(SENSOR_NOISE.values()), rtol=0.05)


def test_linear_model_finds_the_sensor_faults_but_not_all_actuator_faults(noisy):
    result = evaluate_classifier(SVMClassifier(), *LabeledSegments(*noisy).hold_out([4, 5]))
    assert result.confusion.loc["pitch stuck at 5", "normal"] == 0
    assert 0.3 < result.accuracy < 0.9


@pytest.mark.parametrize("options", [{"n_winds": 0}, {"length": 0}, {"noise": -1}])
def test_bad_argument_is_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        simulate_pitch_turbine(**options)
