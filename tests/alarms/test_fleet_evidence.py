"""A dictionary's drift against the fleet's, in the farm stage, on made-up scores."""

import numpy as np
import pytest

from made_up import scores_of
from windcm._base.time import DAY
from windcm.alarms.fleet.common_mode import Departures
from windcm.alarms.fusion import judge
from windcm.detectors.indicators import DRIFT, Family, Indicator, Layout

DAYS = 400
LAYOUT = Layout(
    "a", -1, ("bearing",), tuple(Indicator(n, Family.CONTEXT, "°", quantity=n) for n in DRIFT)
)


def drifting(number, extra=0.0, age=50, days=DAYS):
    """Healthy drift grows with the root of age. Each turbine records at its own time of day."""
    ages = age + np.arange(days)
    distance = (0.15 + 0.01 * number) * np.sqrt(ages) + extra
    slope = distance - np.interp(ages - 20, ages, distance)
    times = np.arange(days) * DAY + number * DAY // 7
    return scores_of(LAYOUT, times, np.column_stack([distance, slope, ages]))


def alarms(own, peers, **options):
    return judge("T0", [(own, [Departures.of([peer]) for peer in peers])], **options)


def leaving(per_day):
    return per_day * (np.arange(DAYS) - 150).clip(min=0)


HEALTHY = [drifting(number) for number in range(1, 6)]


@pytest.mark.parametrize(("per_day", "said"), [(0.03, "distance is"), (0.15, "slope is")])
def test_a_turbine_that_leaves_the_fleet_gets_one_alarm(per_day, said):
    (alarm,) = alarms(drifting(0, leaving(per_day)), HEALTHY)
    assert 150 * DAY < alarm.opened < 150 * DAY + 7 / per_day * DAY
    assert said in alarm.first_evidence


def test_healthy_drift_raises_nothing():
    assert not alarms(drifting(9), HEALTHY)


def test_what_the_whole_fleet_does_raises_nothing():
    assert not alarms(drifting(0, leaving(0.1)), [drifting(n, leaving(0.1)) for n in range(1, 6)])


def test_too_few_turbines_raise_nothing():
    assert not alarms(drifting(0, leaving(0.1)), HEALTHY[:3])


def test_peers_that_fell_silent_do_not_speak():
    assert not alarms(drifting(0, leaving(0.1)), [drifting(n, days=140) for n in range(1, 6)])


def test_an_old_dictionary_is_not_held_against_newly_repaired_turbines():
    assert not alarms(drifting(3, age=4000), HEALTHY)


def test_no_later_reading_of_a_peer_bears_on_the_alarm():
    own = drifting(0, leaving(0.03))
    (alarm,) = alarms(own, HEALTHY)
    known = [peer.rows(peer.time <= alarm.opened) for peer in HEALTHY]
    (early,) = alarms(own, known, until=alarm.opened)
    assert (early.opened, early.first_evidence) == (alarm.opened, alarm.first_evidence)
