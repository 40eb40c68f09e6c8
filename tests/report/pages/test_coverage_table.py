"""The coverage of many turbines and sensors, as one table and a list of its gaps."""

from math import nan

from windcm.pipeline.coverage import Coverage
from windcm.report.pages.coverage import Cell, Gap, summary


def row(turbine, sensor, fault, size, component="bearing"):
    if isinstance(size, str):
        return Coverage(turbine, component, sensor, fault, nan, "", size)
    return Coverage(turbine, component, sensor, fault, size, "dB", "")


def test_the_keenest_sensor_counts_and_a_fault_that_none_sees_is_a_gap():
    short = "recording too short: needs {} s".format
    table = summary(
        [
            row("T2", "axial", "roller", 9.0),
            row("T2", "radial", "roller", 4.5),
            row("T10", "axial", "roller", "sensor fault"),
            row("T10", "radial", "roller", 12.3),
            row("T10", "axial", "cage", short(9)),
            row("T2", "axial", "cage", short(38)),
        ]
    )
    assert table.faults == ["roller", "cage"]
    assert table.rows["bearing"] == [
        Cell("seen", "4.5–12 dB"),
        Cell("unseen", "not watched", "recording too short"),
    ]
    assert table.gaps == [Gap(short(38), {"bearing": ["cage"]}, ["T2", "T10"])]
    assert table.cells[table.tables["T2"][0]] == Cell("seen", "4.5 dB", "radial")


def test_a_sensor_that_never_had_data_misses_what_it_sees_on_other_turbines():
    table = summary(
        [
            row("T1", "axial", "roller", 5.0),
            row("T2", "axial", "unspecified", "no recent data"),
            row("T1", "", "unspecified", "no sensor", "yaw"),
        ]
    )
    assert table.rows["bearing"] == [Cell("partly", "5 dB", "not on 1 of 2"), Cell()]
    assert table.unseen == {("T2", "bearing"): ["roller"], ("T1", "yaw"): ["unspecified"]}
