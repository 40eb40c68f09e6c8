import numpy as np
import pandas as pd
import pytest

from windcm.models.splits import (
    OverlapError,
    refuse_shared_groups,
    refuse_shared_samples,
    split_by_group,
)

TURBINES = np.repeat([f"T{number:02}" for number in range(20)], 3)


@pytest.fixture
def recording():
    return np.random.default_rng(0).normal(size=(2, 3000))


def cuts(recording, starts, length=500):
    return np.stack([recording[..., start : start + length] for start in starts])


def test_default_split_gives_65_10_and_25_percent_of_whole_groups():
    split = split_by_group(TURBINES, random_state=0)
    assert [len(set(TURBINES[rows])) for rows in split] == [13, 2, 5]
    assert sorted(np.concatenate(split)) == list(range(60))


def test_seed_decides_the_split():
    first, again, other = (split_by_group(TURBINES, random_state=s).test for s in (1, 1, 2))
    assert first.tolist() == again.tolist() != other.tolist()


def test_named_groups_go_where_they_are_told():
    split = split_by_group(pd.Series([0, 1, 2, 3, 0, 2]), test=[2, 3], validation=0)
    assert [rows.tolist() for rows in split] == [[0, 1, 4], [], [2, 3, 5]]


@pytest.mark.parametrize("seed", range(10))
def test_stratified_split_tests_on_a_quarter_of_the_failed_turbines(seed):
    failed = np.isin(np.arange(60), [0, 9, 30, 57])
    assert failed[split_by_group(TURBINES, stratify=failed, random_state=seed).test].sum() == 1


@pytest.mark.parametrize(
    ("groups", "options", "message"),
    [
        ([0, 1], {}, "leave none of the 2 groups"),
        ([0, 1, 2], {"test": [7]}, "names the group 7"),
        ([0, 1, 2], {"test": 2}, r"list of groups such as \[2\]"),
        (["a", "b", "c"], {"test": "a"}, "share or a list"),
        ([0, 1, 2], {"test": [1], "validation": [1]}, "both test and validation"),
        ([0, np.nan, 2], {}, "missing value in row 1"),
        (["a", None, "c"], {}, "none missing"),
        ([0, 1, 2], {"stratify": [0, 1]}, "2 values for 3 rows"),
    ],
)
def test_impossible_split_is_explained(groups, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        split_by_group(groups, **options)


def test_only_shared_groups_are_refused():
    refuse_shared_groups(["T1", "T2"], ["T3"])
    with pytest.raises(OverlapError, match=r"share the groups \['T2'\]"):
        refuse_shared_groups(["T1", "T2"], ["T2", "T3"])


@pytest.mark.parametrize("start", [1000, 1001, 1468, 532, 777])
def test_overlapping_cuts_are_refused_in_either_order_and_precision(recording, start):
    held_out = cuts(recording, [2400, start]).astype(np.float32)
    with pytest.raises(OverlapError, match="test row 1 shares samples with training row 0"):
        refuse_shared_samples(cuts(recording, [1000, 0]), held_out)


def test_short_cut_from_inside_a_long_one_is_refused(recording):
    with pytest.raises(OverlapError):
        refuse_shared_samples(cuts(recording[0], [0]), cuts(recording[0], [123], length=64))


def test_repeated_short_rows_are_refused():
    with pytest.raises(OverlapError, match="row 0 shares samples with training row 1"):
        refuse_shared_samples([[1, 2, 3], [4, 5, 6]], [[4, 5, 6]])


def test_adjoining_cuts_and_flat_stretches_are_accepted(recording):
    recording[:, 400:600] = recording[:, 1500:] = 0
    refuse_shared_samples(cuts(recording, [0, 1000, 2000]), cuts(recording, [500, 2500]))


def test_coarsely_quantized_recordings_are_accepted():
    flips = np.random.default_rng(0).random((200, 300)) < 0.03
    refuse_shared_samples(flips[:100].astype(int), flips[100:].astype(int))
