import numpy as np
import pytest
from scipy.spatial import KDTree

from windcm.models.segments.cutting import LabeledSegments
from windcm.models.segments.studies import (
    confusion_table,
    embed_hidden_states,
    evaluate_classifier,
    small_data_study,
)
from windcm.models.segments.svm import SVMClassifier
from windcm.models.splits import OverlapError


@pytest.fixture
def data():
    """Training and test segments whose level is their class, a quarter of them loud."""
    loud = np.arange(80) % 4 == 0
    X = np.random.default_rng(0).normal(size=(80, 1, 200)) * np.where(loud, 5, 1)[:, None, None]
    return LabeledSegments(X, np.where(loud, "loud", "quiet"), np.arange(80) // 40).hold_out([1])


def test_confusion_has_actual_classes_in_rows_and_keeps_those_only_predicted():
    table = confusion_table(["a", "a", "a", "b"], ["a", "c", "c", "a"])
    assert table.index.tolist() == table.columns.tolist() == ["a", "b", "c"]
    assert table.to_numpy().tolist() == [[1, 0, 2], [1, 0, 0], [0, 0, 0]]


def test_evaluation_scores_the_test_data_with_a_copy_of_the_model(data):
    train, test = data
    test.y[:4] = "loud"
    model = SVMClassifier()
    result = evaluate_classifier(model, train, test)
    assert result.accuracy == 37 / 40
    assert result.confusion.loc["loud", "quiet"] == 3
    assert not hasattr(model, "classes_")


@pytest.mark.parametrize("part", ["groups", "X"])
def test_studies_refuse_a_shared_group_or_segment(data, part):
    train, test = data
    getattr(test, part)[5] = getattr(train, part)[7]
    with pytest.raises(OverlapError):
        evaluate_classifier(SVMClassifier(), train, test)
    with pytest.raises(OverlapError):
        small_data_study({"SVM": SVMClassifier()}, train, test)


def test_small_data_study_draws_nested_shares_of_each_class(data):
    seen = []

    class Watched(SVMClassifier):
        def fit(self, X, y):
            seen.append(dict(zip(X[:, 0, 0], y, strict=True)))
            return super().fit(X, y)

    study = small_data_study({"SVM": Watched()}, *data, (0.4, 0.01), repeats=2, random_state=0)
    assert study["segments"].tolist() == [16, 2, 16, 2]
    assert [list(drawn.values()).count("loud") for drawn in seen] == [4, 1, 4, 1]
    assert seen[1].keys() < seen[0].keys() != seen[2].keys()


def test_shares_in_percent_are_refused(data):
    with pytest.raises(ValueError, match="at most at 1"):
        small_data_study({"SVM": SVMClassifier()}, *data, (100, 40))


def test_embedding_separates_classes_at_the_step_where_the_states_do():
    labels = np.arange(40) % 2
    states = np.random.default_rng(0).normal(size=(40, 3, 5))
    states[:, 0] = 0
    states[:, 2] += 10 * labels[:, None]
    agreement = {}
    for step, rows in embed_hidden_states(states, labels, random_state=0).groupby("step"):
        points = rows[["x", "y"]].to_numpy()
        nearest = KDTree(points).query(points, 2)[1][:, 1]
        agreement[step] = np.mean(labels[nearest] == rows["label"])
    assert agreement[1] < 0.75 and agreement[2] < 0.75 and agreement[3] == 1


def test_embedding_needs_the_whole_sequence_and_steps_within_it():
    with pytest.raises(ValueError, match="sequence=True"):
        embed_hidden_states(np.ones((9, 5)), range(9))
    with pytest.raises(ValueError, match="some of 1 to 3"):
        embed_hidden_states(np.ones((9, 3, 5)), range(9), steps=[4])
