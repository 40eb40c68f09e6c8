import numpy as np
import pandas as pd
import pytest

from windcm.report.plots.classifiers import (
    plot_confusion,
    plot_embedding,
    plot_hidden_states,
    plot_small_data,
)


def test_small_data_curve_shows_mean_and_range_in_percent():
    rows = [("LSTM", 1.0, 1.0), ("LSTM", 0.1, 0.5), ("LSTM", 0.1, 0.75), ("SVM", 0.1, 0.25)]
    lstm, svm = plot_small_data(pd.DataFrame(rows, columns=["model", "share", "accuracy"])).data
    assert (lstm.name, list(lstm.x), list(lstm.y)) == ("LSTM", [10, 100], [62.5, 100])
    assert list(lstm.error_y.array) == list(lstm.error_y.arrayminus) == [12.5, 0]
    assert lstm.error_y.visible and not svm.error_y.visible


def test_confusion_is_shaded_by_row_and_labeled_with_counts():
    figure = plot_confusion(pd.DataFrame([[3, 1], [0, 0]], [7, 21], [7, 21]))
    assert figure.data[0].z.tolist() == [[75, 25], [0, 0]]
    assert list(figure.data[0].text[0]) == ["3", "1"]
    assert "3 of 4" in figure.layout.title.text


def test_heat_map_gathers_each_class_and_its_units_in_a_block():
    figure = plot_hidden_states([[1, 0], [0, 1], [1, 0]], ["outer", "ball", "outer"])
    assert figure.data[0].z.tolist() == [[1, 0], [0, 1], [0, 1]]
    assert list(figure.layout.yaxis.ticktext) == ["ball", "outer"]
    assert list(figure.layout.yaxis.tickvals) == [0, 1.5]


def test_embedding_has_a_panel_for_each_step_and_one_look_for_each_class():
    columns = {"step": [1, 1, 9, 9], "segment": [0, 1] * 2, "label": ["a", "b"] * 2}
    traces = plot_embedding(pd.DataFrame(columns | {"x": range(4), "y": 0})).data
    assert [(t.name, t.xaxis, t.x[0], t.showlegend) for t in traces] == [
        ("a", "x", 0, True),
        ("a", "x2", 2, False),
        ("b", "x", 1, True),
        ("b", "x2", 3, False),
    ]
    assert traces[0].marker.color == traces[1].marker.color != traces[2].marker.color


@pytest.mark.parametrize("plot", [plot_small_data, plot_confusion, plot_embedding])
def test_wrong_table_is_refused(plot):
    with pytest.raises(ValueError, match=r"expected (the table of|a confusion matrix)"):
        plot(pd.DataFrame({"x": [1]}))


def test_heat_map_refuses_whole_sequences():
    with pytest.raises(ValueError, match=r"\(segments, units\)"):
        plot_hidden_states(np.ones((2, 3, 4)), [0, 1])
