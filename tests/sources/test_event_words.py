"""Which of a controller's events are stops, and which are warnings about which component."""

import pytest

from windcm.farm.farm_file import Events
from windcm.sources.event_words import is_stop, warned_of

USUAL = Events(files="log.csv")
COMPONENTS = ["gearbox-oil", "gearbox-bearing", "generator-bearing", "generator", "main-bearing"]


@pytest.mark.parametrize(
    ("message", "category", "expected"),
    [
        ("Battery test", "Stop", True),
        ("Pitch runaway", "Fault", True),
        ("PowerReduction by grid operator", "", True),
        ("Wartungsschalter betätigt", "", True),
        ("维护模式", "故障和告警", True),
        ("齿轮箱油温高", "故障和告警", False),
        ("Service is due", "Warning", False),
        ("Mains operation", "Informational", False),
    ],
)
def test_stops_are_known_by_their_words(message, category, expected):
    assert is_stop(USUAL, "1", message, [category]) is expected


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("High temp. gear oil", ["gearbox-oil"]),
        ("Gearbox overheated", ["gearbox-oil", "gearbox-bearing"]),
        ("GenBearing2Temp high", ["generator-bearing"]),
        ("Statortemperatur zu hoch", ["generator"]),
        ("主轴轴承温度高", ["main-bearing"]),
        ("Gear oil temperature low", []),
        ("Gear oil temperature sensor broken", []),
        ("Pitch gear temperature high", []),
        ("Generator overspeed", []),
    ],
)
def test_a_warning_goes_to_the_component_that_it_names(message, expected):
    assert warned_of(USUAL, COMPONENTS, "1", message, []) == expected


def test_the_users_lists_replace_the_words():
    table = Events(files="log.csv", exclude=[51, "*[grid]*"], warnings={"generator": "7*"})
    assert is_stop(table, "51", "", []) and is_stop(table, "1", "Limit [GRID] on", [])
    assert not is_stop(table, "510", "Manual stop", [])
    assert warned_of(table, COMPONENTS, "71", "", []) == ["generator"]
    assert warned_of(table, COMPONENTS, "1", "High temp. gear oil", []) == []
