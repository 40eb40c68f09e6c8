import numpy as np
import pandas as pd
import pytest

from windcm._base.time import DAY
from windcm.commands.evaluate.counts import alarm_row, poisson_interval, tally
from windcm.commands.evaluate.matching import Episode, failures_in, match
from windcm.commands.evaluate.replay import Watch, watched_spans
from windcm.farm.watched import Repair


def failures(*days, first_sign=None, repairs=()):
    log = pd.DataFrame(
        {"turbine": "T1", "component": "a", "failed": pd.to_datetime(days, unit="D")}
    )
    if first_sign:
        log["first_sign"] = pd.to_datetime(first_sign, unit="D")
    return failures_in(log, 180, 30, {"T1": [Repair(day * DAY, "a") for day in repairs]})


def alarm(opened, closed=None, component="a"):
    return Episode((component,), opened * DAY, closed and closed * DAY)


@pytest.mark.parametrize(
    ("episode", "logged", "outcome"),
    [
        (alarm(820), failures(1000), "caught"),
        (alarm(819), failures(1000), "false"),
        (alarm(900, component="b"), failures(1000), "false"),
        (alarm(900, 993), failures(1000), "caught"),
        (alarm(900, 992), failures(1000), "false"),
        (alarm(1000), failures(1000), "after the failure"),
        (alarm(1031), failures(1000), "false"),
        (alarm(1010), failures(1000, repairs=[1005]), "false"),
        (alarm(940), failures(1000, first_sign=980), "false"),
        (alarm(950), failures(1000, first_sign=980), "caught"),
        (alarm(600), failures(1000, first_sign=610), "caught"),
        (alarm(900, 995), failures(1000, repairs=[995]), "false"),
        (alarm(900, 1000), failures(1000.5, repairs=[1000]), "caught"),
    ],
)
def test_an_alarm_counts_only_near_a_failure_of_its_component(episode, logged, outcome):
    assert match([episode], logged)[0][0] == outcome


def test_an_alarm_from_before_one_failure_does_not_catch_the_next():
    first, second = failures(1000, 1050, 1050)
    assert match([alarm(990)], [first, second]) == [("caught", [first])]


@pytest.mark.parametrize(
    ("opened", "repairs", "remark"), [(700, (), "too early"), (950, [998], "a repair or failure")]
)
def test_a_false_alarm_that_stood_at_a_failure_says_why(opened, repairs, remark):
    episode = alarm(opened, 998)
    ((outcome, stood),) = match([episode], failures(1000, repairs=repairs))
    assert alarm_row("fused", "T1", episode, outcome, stood)["remark"].startswith(remark)


def test_counts_are_those_worked_out_on_paper():
    logged = failures(300, 600, 900, 1400)
    episodes = [alarm(100, 110), alarm(260, 295), alarm(298, 300), alarm(590, 600), alarm(1300)]
    watches = {
        "T1": Watch([[0, 1461 * DAY]], episodes=episodes),
        "T2": Watch([[0, 1461 * DAY]], episodes=[alarm(880)]),
    }
    found = tally("fused", watches, {"T1": logged}, logged[:3])
    outcomes = ["false", "caught", "repeat", "caught", "uncounted failure", "false"]
    assert [row["outcome"] for row in found.alarms] == outcomes
    assert "still open" in found.alarms[-1]["remark"]
    expected = {"failures": 3, "caught": 2, "median_warning_days": 25, "mean_warning_days": 50 / 3}
    expected |= {"false_alarms": 2, "false_still_open": 1, "false_per_year": 2 / 8}
    assert {key: found.summary[key] for key in expected} == pytest.approx(expected)


def test_the_interval_is_the_tabulated_one():
    assert poisson_interval(0) == pytest.approx((0, 3.689), abs=1e-3)
    assert poisson_interval(10) == pytest.approx((4.795, 18.390), abs=1e-3)


def test_watched_time_leaves_out_learning_and_long_gaps():
    days = np.array([0, 1, 2, 3, 4, 5, 6, 7, 50, 51])
    kinds = np.array(list("ljsjljjjjj"))  # Learning, judged, standstill.
    spans = watched_spans(days * DAY, kinds == "j", kinds == "l")
    assert (np.array(spans) / DAY).tolist() == [[1, 3], [5, 7], [50, 51]]
