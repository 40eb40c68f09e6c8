"""Each plot shows what was planted. They are read through the library calls."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from large_farm import enlarge
from rig import ORDERS, RATE, Rig, damage, growing, signal
from windcm._base.time import EARLIEST, LATEST
from windcm.alarms.fleet.evidence import FLEET_INDICATORS
from windcm.detectors.indicators import Indicator
from windcm.dictionary.atoms import Dictionary
from windcm.report.plots import figures
from windcm.report.plots.history import Trace
from windcm.report.plots.notebook import plot_alarm, plot_indicator
from windcm.report.plots.signals import atoms_figure
from windcm.report.plots.trends import fleet_figure, trend_figure
from windcm.store.store import Store

DAY = 86400 * 10**6


def drawn(figure, start):
    (trace,) = [trace for trace in figure.data if trace.name.startswith(start)]
    return np.asarray(trace.x), np.asarray(trace.y)


def height(curve, order, reach=0.15):
    x, y = curve
    return y[abs(x - order) < reach].max()


@pytest.fixture(scope="module")
def bearing(vibrating):
    return plot_alarm(vibrating.rig.out, vibrating.ids["outer race"])


@pytest.fixture(scope="module")
def heat(warming):
    return plot_alarm(warming.rig.out, warming.ids["overheating"])


def test_only_the_plots_that_apply_are_made_and_each_axis_has_a_title(bearing, heat):
    assert {"trend", "fleet", "envelope spectrum", "waterfall", "atoms"} <= bearing.keys()
    assert not {"temperature", "spectrum"} & bearing.keys()
    assert heat.keys() - {"trend 2"} == {"trend", "days left", "temperature", "fleet"}
    for name, figure in [*bearing.items(), *heat.items()]:
        x_axis = figure.layout.xaxis5 if name == "atoms" else figure.layout.xaxis
        assert x_axis.title.text and figure.layout.yaxis.title.text
    assert bearing["envelope spectrum"].layout.yaxis.title.text.count("(g)") == 1


def test_the_trend_leaves_its_band_where_the_opening_is_marked(vibrating, bearing):
    alarm = vibrating.result.alarms.set_index("fault").loc["outer race"]
    (mark,) = [shape for shape in bearing["trend"].layout.shapes if shape.name == "Opened"]
    assert pd.Timestamp(mark.x0, tz="UTC") == alarm.opened
    times, values = drawn(bearing["trend"], "Measured")
    top = drawn(bearing["trend"], "Healthy")[1].max()
    assert (values[times >= np.datetime64(mark.x0)] > top).all()
    assert np.median(values[:4]) < top


def test_the_envelope_spectrum_has_the_fault_under_its_cursor_now_but_not_when_healthy(
    vibrating, bearing
):
    figure = bearing["envelope spectrum"]
    now, healthy = drawn(figure, "Now"), drawn(figure, "Healthy")
    assert height(now, ORDERS.outer) > 5 * height(healthy, ORDERS.outer)
    (cursor,) = [trace for trace in figure.data if "outer race" in trace.name]
    assert np.unique(cursor.x) == pytest.approx(ORDERS.outer * np.arange(1, 5), rel=0.02)
    assert sum(trace.name.endswith("1800 rpm") for trace in figure.data) == 2
    band = figure.layout.title.text.split(" of ")[1]
    assert f"line in the {band} envelope" in "".join(vibrating.result.alarms.evidence)


def test_the_waterfall_shows_the_line_growing(bearing):
    rows = [(t.x, t.y) for t in bearing["waterfall"].data if t.legendgroup]
    heights = [height(row, ORDERS.outer) - index for index, row in enumerate(rows)]
    assert len(rows) == 12
    assert heights[-1] > 5 * max(heights[:3])
    assert list(labels := bearing["waterfall"].layout.yaxis.ticktext) == sorted(labels)


def test_a_gear_shows_sidebands_one_order_apart_round_its_mesh(vibrating):
    plots = plot_alarm(vibrating.rig.out, vibrating.ids["gear"])
    assert "envelope spectrum" not in plots
    sidebands = np.unique(drawn(plots["spectrum"], "sidebands")[0])
    assert sidebands == pytest.approx(sidebands.round()) and sidebands.mean() % 23 == 0
    now, healthy = drawn(plots["spectrum"], "Now"), drawn(plots["spectrum"], "Healthy")
    assert np.median([height(now, at) - height(healthy, at) for at in sidebands]) > 10


def test_a_sensor_alarm_shows_what_the_sensor_gives(vibrating, warming):
    (waveform,) = plot_alarm(vibrating.rig.out, vibrating.ids["sensor"]).values()
    assert waveform.layout.yaxis.title.text == "g"
    assert drawn(waveform, "Faulty")[1] == pytest.approx(0.3 / 9.80665)
    assert drawn(waveform, "Sound")[1].max() == pytest.approx(signal(29).max() / 9.80665)
    (trace,) = plot_alarm(warming.rig.out, warming.ids["sensor"]).values()
    times, values = drawn(trace, "bearing")
    assert ((values == 205) == (times >= np.datetime64("2024-03-01"))).all()


def test_measured_parts_from_predicted_by_the_planted_heat(heat):
    (times, measured), (_, predicted) = (
        drawn(heat["temperature"], name) for name in ("Measured", "Predicted")
    )
    days = (times[-1] - np.datetime64("2024-01-01")) / np.timedelta64(1, "D")
    assert measured[-1] - predicted[-1] == pytest.approx(0.3 * (days - 45 - 2.5), abs=1)
    assert drawn(heat["fleet"], "T1")[1][-1] > 5 > 1 > np.nanmax(drawn(heat["fleet"], "Their")[1])


def test_days_left_are_drawn_where_the_alarm_puts_them(warming, heat):
    alarm = warming.result.alarms.set_index("fault").loc["overheating"]
    now = drawn(heat["days left"], "Measured")[0][-1]
    ends, limit = drawn(heat["days left"], "Limit reached")
    days = (ends - now) / np.timedelta64(1, "D")
    assert days == pytest.approx([alarm.days_left_low, alarm.days_left_high], abs=0.01)
    assert limit == pytest.approx(12)


def test_without_a_speed_spectra_are_in_hertz(tmp_path):
    rig = Rig(tmp_path).describe("", top="baseline_recordings = 10", component="")
    for number in range(18):
        size = 4 * growing(number, 11, 0.3)
        rig.write(number, signal(number, damages=damage("outer race", size), size=1000))
    (alarm,) = rig.run().alarms.id
    with pytest.warns(UserWarning, match="no plot 'atoms'"):  # Too short for a dictionary.
        plots = plot_alarm(rig.out, alarm)
    x, y = drawn(plots["envelope spectrum"], "Now")
    assert "Hz" in plots["envelope spectrum"].layout.xaxis.title.text
    assert x[y.argmax()] == pytest.approx(ORDERS.outer * 30, rel=0.05)
    # By Parseval, the density adds up to the variance.
    x, y = drawn(plots["spectrum"], "Healthy")
    assert np.mean(10 ** (y[1:-1] / 10)) * RATE / 2 == pytest.approx(signal(5).var(), rel=0.4)


def test_any_indicator_can_be_plotted_and_a_wrong_name_gets_the_nearest(vibrating):
    out, rows = vibrating.rig.out, vibrating.result.indicators
    figure = plot_indicator(out, "T10", "probe", "rms")
    expected = rows.query("turbine == 'T10' and indicator == 'rms'").value
    assert drawn(figure, "Without a baseline")[1] == pytest.approx(expected)
    with pytest.raises(ValueError, match=r"no indicator 'kurtosys'.*kurtosis"):
        plot_indicator(out, "T2", "probe", "kurtosys")
    with pytest.raises(ValueError, match="no turbine 'T3'"):
        plot_indicator(out, "T3", "probe", "rms")
    with pytest.raises(ValueError, match="no alarm has the id 'w0'"):
        plot_alarm(out, "w0")


def test_an_alarm_that_the_fleet_raised_is_drawn_against_the_fleet(vibrating, tmp_path):
    out, name = tmp_path / "out", FLEET_INDICATORS[0].name
    enlarge(vibrating.rig.out, out, vibrating.turbine, "T2", 4)
    with Store(out) as store:
        (alarm,) = store.alarms("W1")
        alarm = replace(alarm, first_indicator=name, witnesses={}, days_left=None)
        store.put_alarms("W1", [alarm], EARLIEST, LATEST)
    plots = plot_alarm(out, alarm.id)
    # Most of the fleet are its copies, so it stands at their median.
    assert plots["trend"].layout.yaxis.title.text == "Above the fleet (°)"
    assert drawn(plots["trend"], "Measured")[1] == pytest.approx(0)
    rows = vibrating.result.indicators.query(
        "turbine == 'T2' and indicator == 'dictionary distance'"
    )
    assert drawn(plots["fleet"], "W1")[1] == pytest.approx(rows.value)
    assert drawn(plot_indicator(out, "W1", "probe", name), "Measured")[1] == pytest.approx(0)


def trace(values, expected=0.0):
    values = np.asarray(values, float)
    indicator = Indicator("rms", "level", "dB", (4.0, 8.0, 12.0))
    times = DAY * np.arange(len(values))
    return Trace(indicator, times, values, expected + 0 * values, np.full(len(values), 0.1))


def test_a_band_that_follows_speed_is_flattened():
    expected = np.array([0.0, 10, 0, 10])
    figure = trend_figure(trace(expected + np.array([0, 0, 1, 5]), expected))
    band, measured = figure["data"]
    assert measured["y"] == pytest.approx([0, 0, 1, 5]) and abs(band["y"]) == pytest.approx(0.3)
    assert [note["text"] for note in figure["layout"]["annotations"]] == ["watch", "warning"]


def test_a_band_that_is_wide_at_one_reading_does_not_flatten_the_trend():
    wide = replace(trace([0, 1, 2, 3, 5]), sigma=np.array([0.1, 0.1, 20, 0.1, 0.1]))
    low, high = trend_figure(wide)["layout"]["yaxis"]["range"]
    assert -2 < low < 0 and 8 < high < 10  # Up to the next size, which is 8.


def test_the_fleets_median_leaves_the_turbine_out():
    peers = {name: trace([level + 20] * 4, 20) for name, level in {"a": 1, "b": 2, "c": 9}.items()}
    traces = {t["name"]: t for t in fleet_figure("own", trace([30] * 4), peers, 0)["data"]}
    assert traces["Their median"]["y"] == pytest.approx(2)


def test_atoms_are_paired_whatever_their_order_sign_and_shift():
    then = Dictionary.random(4, rate=1000)
    now = Dictionary([-np.pad(atom, (5, 0)) for atom in then.atoms[::-1]], 1000)
    traces = atoms_figure(then, now)["data"]
    for old, new in zip(traces[::2], traces[1::2], strict=True):
        assert np.interp(old["x"], new["x"], new["y"]) == pytest.approx(old["y"])


def test_thinning_keeps_a_line_of_one_point():
    x, y = np.arange(10_001.0), np.zeros(10_001)
    y[[777, 10_000]] = 5, -3
    kept_x, kept_y = figures.extremes(x, y, 100)
    assert len(kept_x) <= 100 and set(kept_x[kept_y != 0]) == {777, 10_000}
