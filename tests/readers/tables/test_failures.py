import pandas as pd
import pytest

from real_data import require
from windcm.readers.tables.failures import read_failures

HEADER = "turbine,component,failed,first_sign\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **settings):
        path = tmp_path / "failures.csv"
        path.write_text(text, "utf-8")
        return read_failures(path, **settings)

    return read


def utc(text):
    return pd.Timestamp(text, tz="UTC")


def test_log_is_sorted_and_in_utc(read):
    log = read(
        HEADER + "07,gearbox,2021-07-01 12:00,2021-01-01\n10,main bearing,2020-02-03",
        timezone="Europe/Berlin",
    )
    assert log.to_dict("list") == {
        "turbine": ["10", "07"],
        "component": ["main bearing", "gearbox"],
        "failed": [utc("2020-02-02 23:00"), utc("2021-07-01 10:00")],
        "first_sign": [pd.NaT, utc("2020-12-31 23:00")],
    }


def test_other_names_are_mapped(read):
    log = read(
        "Anlage;Bauteil;Datum;Uhrzeit\nT01;GETRIEBE;13.01.2021;10:30\nT02;Nabe;14.01.2021;9:00\n",
        columns={"bauteil": "component"},
        components={"Getriebe": "gearbox"},
        turbines={"T01": "1"},
    )
    assert list(log["turbine"]) == ["1", "T02"]
    assert list(log["component"]) == ["gearbox", "Nabe"]
    assert log["failed"][0] == utc("2021-01-13 10:30")


def test_either_column_shows_the_order_of_day_and_month(read):
    assert read(HEADER + "A,b,01/02/2021,13/01/2021\n")["failed"][0] == utc("2021-02-01")


def test_log_without_failures_has_the_same_types(read):
    assert read(HEADER).dtypes.equals(read(HEADER + "A,b,2021-01-01,2020-01-01\n").dtypes)


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        (HEADER + "A,b,01/02/2021,\n", {}, 'set "dayfirst"'),
        (HEADER + "A,b,2021-01-01,\nB,b,,\n", {}, "line 3: has values but no time stamp"),
        (HEADER + "A,b,unknown,\nB,b,2021-01-01,\n", {}, "line 2: 'unknown' is no time stamp"),
        (HEADER + "A,,2021-01-01,\n", {}, "line 2: the failure has no component"),
        (HEADER + "A,b,2021-01-01,2021-02-01\n", {}, "first sign comes after"),
        (HEADER + "A,b,2021-01-01,spring\n", {}, "line 2: 'spring' is not a date"),
        ("turbine,what,failed\nA,b,2021-01-01\n", {}, "no column 'component'; set \"columns\""),
        (HEADER, {"columns": {"failed": "faild"}}, "did you mean 'failed'"),
    ],
)
def test_doubtful_log_is_refused(read, text, settings, message):
    with pytest.raises(ValueError, match=rf"failures\.csv: .*{message}"):
        read(text, **settings)


def test_edp_log_needs_no_settings():
    log = read_failures(require("data/scada/edp/htw-failures-2017.csv"))
    assert len(log) == 12
    bearing = log[(log["turbine"] == "T07") & (log["component"] == "GENERATOR_BEARING")]
    assert list(bearing["failed"]) == [utc("2017-08-20 06:08")]
