from dataclasses import replace

import pytest

from windcm.alarms.alarm import Alarm
from windcm.alarms.changes import changes

OPEN = Alarm("T1", "bearing", "probe", "outer race", opened=10, updated=20)
CLOSED = replace(OPEN, closed=30)


@pytest.mark.parametrize(
    ("before", "now", "expected"),
    [
        ([OPEN], [replace(OPEN, updated=25)], []),
        ([], [replace(OPEN, severity=3)], ["opened"]),
        ([OPEN], [replace(OPEN, severity=2)], ["raised"]),
        ([OPEN], [CLOSED], ["closed"]),
        ([], [CLOSED], ["opened", "closed"]),
        ([CLOSED], [CLOSED, replace(OPEN, opened=40, updated=40)], ["opened"]),
        # Late data has moved the opening, done away with the alarm, or undone its closing.
        ([OPEN], [replace(OPEN, opened=8)], []),
        ([OPEN], [], ["closed"]),
        ([CLOSED], [OPEN], ["opened"]),
        ([OPEN], [OPEN, replace(OPEN, turbine="T2")], ["opened"]),
    ],
)
def test_what_counts_as_a_change(before, now, expected):
    assert [change for _, change in changes(before, now)] == expected
