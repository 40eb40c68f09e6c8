import numpy as np
import pytest

from windcm.commands.evaluate.counts import matched_margin
from windcm.commands.evaluate.plain_limits import RMS, Gauge, latch, stretches
from windcm.commands.evaluate.replay import Watch
from windcm.farm.watched import Repair


def latched(*sensors, repairs=()):
    parts = []
    for excess in sensors:
        times = np.arange(len(excess))
        gauge = Gauge(RMS, "probe", ("a",), times, np.array(excess, float), times < 0, 0.0)
        parts += stretches([gauge], [Repair(time, "a") for time in repairs])
    return latch(RMS, ("a",), parts)


def spans(found, margin=6):
    return [(episode.opened, episode.closed) for episode in found.episodes(margin)]


def test_a_limit_needs_four_of_five_readings_or_ten_of_twenty():
    assert spans(latched([0] * 10 + [9] * 3 + [0] * 30)) == []
    assert spans(latched([0] * 10 + [9, 9, np.nan, 0, 9, 9])) == [(15, None)]
    assert spans(latched([0, 9] * 15)) == [(19, None)]


def test_a_limit_holds_until_forty_readings_lie_well_below_it():
    assert spans(latched([9] * 5 + [5] * 100)) == [(3, None)]
    # Four of the last five are high up to reading 5.
    assert spans(latched([9] * 5 + [3] * 100)) == [(3, 45)]
    assert spans(latched(([9] * 5 + [0] * 30) * 3)) == [(3, None)]


def test_a_repair_resets_a_limit_and_two_sensors_share_one_alarm():
    assert spans(latched([9] * 20, repairs=[10])) == [(3, 10), (13, None)]
    assert spans(latched([9] * 5 + [0] * 100, [0] * 30 + [9] * 5 + [0] * 70)) == [(3, 75)]


@pytest.mark.parametrize(("allowed", "margin"), [(0, 7.1), (1, 5.1), (2, 3.1), (3, 0.6)])
def test_the_matched_setting_is_the_lowest_with_no_more_false_alarms(allowed, margin):
    watches = {
        str(bump): Watch(latches=[latched([-5] * 9 + [bump] * 9)], baseline_peaks=[0.55])
        for bump in (3.05, 5.05, 7.05)
    }
    assert matched_margin(watches, {}, allowed) == pytest.approx(margin)
