import numpy as np
import pandas as pd
import pytest
from scipy.ndimage import gaussian_filter

from windcm.models.spectrum_history.data import ONE_DAY, SpectrumHistory
from windcm.models.spectrum_history.maps import (
    CONTRAST_FLOOR_DB,
    MapMaker,
    normalize_contrast,
    pipelines_of,
    row_weights,
    stretch_orders,
)

START = np.datetime64("2020-01-01", "us")
TIMES = START + np.arange(3) * ONE_DAY
ONES = np.ones((3, 4))


def maker_for(history):
    return MapMaker(pipelines_of(history, list(history.measurements)), 30, 5, 2, 4, 2, None)


def test_recordings_are_sorted_and_kept_in_decibels_and_utc():
    times = ["2020-01-02T01:00+01:00", "2020-01-01"]
    history = SpectrumHistory("T1", times, {"a": [[10, 100, 100], [0, 1, 1]]})
    np.testing.assert_array_equal(history.times, TIMES[:2])
    levels = history.measurements["a"].levels
    np.testing.assert_allclose(levels, [[-40, 0, 0], [20, 40, 40]], atol=1e-5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((TIMES,), "at least one measurement"),
        ((TIMES, ONES), "must map names to arrays"),
        ((TIMES[:2], {"a": ONES}), "each of its 2 times"),
        ((TIMES, {"a": -ONES}), "decibels=True"),
        ((TIMES, {"a": ONES * np.nan}), "T1: measurement 'a' holds NaN"),
        ((TIMES[[0, 1, 1]], {"a": ONES}), "two recordings at 2020-01-02"),
        (([1, 2, 3], {"a": ONES}), "got numbers"),
        ((["1/2/2020"] * 3, {"a": ONES}), "ISO 8601"),
        (([pd.NaT, *TIMES[1:]], {"a": ONES}), "missing time"),
        (({"b": TIMES}, {"a": ONES}), "no entry in times"),
        ((TIMES, {"a": ONES}, {"a": ONES}), "both spectra and envelopes"),
    ],
)
def test_bad_history_is_refused_with_the_cause(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        SpectrumHistory("T1", *arguments)


@pytest.mark.parametrize("recordings", [1, 2, 7, 300])
def test_row_is_the_mean_of_the_interpolated_recordings_in_its_slot(recordings):
    rng = np.random.default_rng(recordings)
    days, values = np.sort(rng.uniform(-60, 0, recordings)), rng.normal(size=recordings)
    fine = (np.arange(60_000) + 0.5) / 1000 - 60
    expected = np.interp(fine, days, values).reshape(12, -1).mean(axis=1)
    np.testing.assert_allclose(row_weights(days, 60, 12) @ values, expected, atol=1e-3)


@pytest.mark.parametrize(("frequency_scale", "time_scale"), [(5, None), (100, None), (5, 2)])
def test_contrast_normalization_equals_direct_gaussian_filters(frequency_scale, time_scale):
    maps = np.random.default_rng(0).normal(size=(2, 14, 70)) * np.linspace(0.1, 12, 70)

    def local_mean(values):
        scales = (0, time_scale or 0, frequency_scale)
        total = gaussian_filter(np.ones_like(values), scales, mode="constant", truncate=4)
        return gaussian_filter(values, scales, mode="constant", truncate=4) / total

    detail = maps - local_mean(maps)
    expected = detail / np.maximum(np.sqrt(local_mean(detail**2)), CONTRAST_FLOOR_DB)
    found = normalize_contrast(maps, frequency_scale, time_scale)
    np.testing.assert_allclose(found, expected, atol=1e-10)


def test_maps_ignore_the_gain_of_each_recording():
    rng = np.random.default_rng(0)
    amplitudes = rng.uniform(1, 9, (3, 20))
    plain, loud = (
        SpectrumHistory("T1", TIMES, {"a": amplitudes * gain}) for gain in (1, np.c_[[1e-6, 3, 50]])
    )
    first, second = maker_for(plain).maps([plain, loud], TIMES[[2, 2]])[0]
    assert first.std() > 0.5
    np.testing.assert_allclose(first, second, atol=1e-4)


def test_maps_use_only_recordings_inside_the_window():
    rng = np.random.default_rng(0)
    times, amplitudes = START + np.arange(0, 80, 5) * ONE_DAY, rng.uniform(1, 9, (16, 20))

    def map_after_changing(rows):
        changed = amplitudes.copy()
        changed[rows, 3] *= 10
        history = SpectrumHistory("T1", times, {"a": changed})
        return maker_for(history).maps([history], times[[10]] + 2 * ONE_DAY)[0]

    unchanged = map_after_changing([])
    np.testing.assert_array_equal(map_after_changing(np.r_[:5, 11:16]), unchanged)
    assert not np.allclose(map_after_changing([10]), unchanged)
    assert not np.allclose(map_after_changing([5]), unchanged)


def test_each_measurement_may_have_its_own_times():
    values = np.random.default_rng(0).uniform(1, 9, (3, 8))
    times = {"a": TIMES, "b": TIMES + 20 * ONE_DAY}
    both = SpectrumHistory("T1", times, {"a": values, "b": values})
    alone = SpectrumHistory("T1", times["b"], {"b": values})
    ends = START + np.array([20, 22, 31]) * ONE_DAY
    assert maker_for(both).covers(both, ends).tolist() == [False, True, False]
    np.testing.assert_array_equal(
        maker_for(both).maps([both], ends[[1]])[1], maker_for(alone).maps([alone], ends[[1]])[0]
    )


def test_envelope_spectra_of_one_size_share_a_pipeline():
    envelopes = {"c": ONES, "d": np.ones((3, 9)), "e": ONES}
    history = SpectrumHistory("T1", TIMES, {"a": ONES, "b": ONES}, envelopes)
    names = [pipeline.name for pipeline in maker_for(history).pipelines]
    assert names == ["a", "b", "c + e", "d"]


def test_stretch_moves_a_line_in_proportion_to_its_order():
    maps = np.zeros((2, 1, 1, 100))
    maps[..., [20, 80]] = 1
    stretched = stretch_orders(maps, np.array([1.05, 0.95]))
    assert [np.flatnonzero(image).tolist() for image in stretched] == [[21, 84], [19, 76]]
