import numpy as np
import pandas as pd
import pytest

from windcm.models.spectrum_history.classifier import SpectrumHistoryClassifier
from windcm.models.spectrum_history.data import ONE_DAY, SpectrumHistory
from windcm.report.plots.spectrum_history import plot_spectrum_history

pytest.importorskip("torch")

TIMES = np.datetime64("2020-01-01", "us") + np.r_[:20, 30:50] * ONE_DAY
VALUES = np.random.default_rng(0).uniform(1, 9, (40, 16))
HISTORY = SpectrumHistory("T<b>1", TIMES, {"axial": VALUES}, {"low": VALUES, "high": VALUES})
FAILURES = pd.DataFrame(
    {
        "turbine": ["T<b>1", "T<b>1", "T2"],
        "component": ["gear", "rotor", "gear"],
        "first_sign": TIMES[[10, 30, 5]],
        "failed": [TIMES[15], None, TIMES[6]],
    }
)


def fit(**changes):
    sizes = {"rows": 4, "channels": (2, 2), "pipeline_units": 4, "merge_units": 4, "epochs": 1}
    model = SpectrumHistoryClassifier(window_days=16, excluded_days=0, random_state=0, **sizes)
    return model.set_params(**changes).fit([HISTORY], FAILURES)


@pytest.fixture(scope="module")
def model():
    return fit()


def test_lines_are_the_probabilities_and_break_at_a_gap(model):
    line = plot_spectrum_history(model, HISTORY).data[1]
    assert line.name == "rotor"
    assert np.isnan(line.y[20])
    np.testing.assert_allclose(np.delete(line.y, 20), model.predict_proba(HISTORY)["rotor"])


def test_panels_show_the_chosen_window_on_its_own_axes(model):
    figure = plot_spectrum_history(model, HISTORY, TIMES[12], orders={"axial": np.arange(16) * 10})
    axial, stacked = figure.select_traces({"type": "heatmap"})
    expected = model.activation_maps(HISTORY, TIMES[12])["axial"].max(axis=0)
    np.testing.assert_array_equal(axial.z, expected)
    np.testing.assert_allclose(axial.x, np.arange(5, 150, 20))
    np.testing.assert_allclose(stacked.x, np.arange(0.5, 15, 2))
    np.testing.assert_allclose(axial.y, [-14, -10, -6, -2])
    assert "2020-01-13" in figure.layout.title.text
    assert "<b>" not in figure.layout.title.text


def test_only_this_turbine_s_faults_are_shaded_and_an_open_one_ends_with_the_data(model):
    shapes = plot_spectrum_history(model, HISTORY, failures=FAILURES).layout.shapes
    spans = [(shape.x0, shape.x1) for shape in shapes if shape.name]
    assert spans == [(TIMES[10], TIMES[15]), (TIMES[30], TIMES[39])]


def test_model_without_convolutions_has_only_the_probability():
    figure = plot_spectrum_history(fit(model="logistic"), HISTORY, component="gear")
    assert [trace.name for trace in figure.data] == ["gear"]


def test_single_task_model_shows_the_chosen_component_s_network():
    model = fit(multi_task=False)
    panel = plot_spectrum_history(model, HISTORY, TIMES[12], component="rotor").data[1]
    gear, rotor = (
        model.activation_maps(HISTORY, TIMES[12], component=name)["axial"].max(axis=0)
        for name in ("gear", "rotor")
    )
    assert np.array_equal(panel.z, rotor)
    assert not np.array_equal(panel.z, gear)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"component": "pump"}, "component must be"), ({"orders": {"axial": [1]}}, "16 values")],
)
def test_bad_option_is_named(model, options, message):
    with pytest.raises(ValueError, match=message):
        plot_spectrum_history(model, HISTORY, **options)
