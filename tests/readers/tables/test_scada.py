"""Layouts and numbers in text files."""

import json

import numpy as np
import pandas as pd
import pytest

from real_data import require
from windcm.readers.tables.scada import read_scada

CLEAN = """time,turbine,power,oil
2021-03-13 23:40:00,007,1234.5,61.25
2021-03-13 23:50:00,007,-3.5,
2021-03-14 00:00:00,007,980,60.75
"""
HEADER, *ROWS = CLEAN.splitlines(keepends=True)
BODY = "".join(ROWS)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(text, /, **settings):
        path = tmp_path / "export.csv"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_scada(path, **settings)

    return read


def column(*cells, separator=";"):
    rows = (f"2021-01-01 00:{at:02}{separator}{cell}\n" for at, cell in enumerate(cells))
    return f"time{separator}x\n" + "".join(rows)


LAYOUTS = {
    "clean": CLEAN,
    "decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("1234", "1.234"),
    "thousands spaces": EUROPEAN.replace("1234", "1\u202f234"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "typographic minus": CLEAN.replace("-3.5", "\u22123.5"),
    "accounting minus": CLEAN.replace("-3.5", "(3.5)"),
    "Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "bars": CLEAN.replace(",", "|"),
    "declared separator": "sep=;\n" + EUROPEAN,
    "spaces and quotes": CLEAN.replace(",", ", ").replace("007", '"007"'),
    "title": "Report, north ridge; 10 min\n\n" + CLEAN,
    "padded details": "Site,North,,\nExported,2021-04-01,,\n2021-04-01,,,\n,,,\n" + CLEAN,
    "comments": "# Made 2021-04-01, by us\n#\n# " + HEADER + ROWS[0] + "# a, b\n" + BODY[37:],
    "groups": "When,Where,Grid,Gearbox\n" + CLEAN,
    "units": HEADER + ",,kW,°C\n" + BODY,
    "descriptions": HEADER + "Start of period,Name,Active power,Oil sump\n" + BODY,
    "empty rows": HEADER + "\n" + "  \n".join(ROWS) + ",,,\n\n",
    "last separators": HEADER + BODY.replace("\n", ",\n"),
    "last separators in the header too": CLEAN.replace("\n", ",\n"),
    "totals": CLEAN + "Total,,2211,122\n3 rows exported\n",
    "joined files": HEADER + ROWS[0] + HEADER + ROWS[1] + ROWS[2],
    "unsorted": HEADER + ROWS[2] + ROWS[0] + ROWS[1],
    "no last line end": CLEAN.rstrip(),
    **{f"{word} for no value": CLEAN.replace(",\n", f",{word}\n") for word in ("-", "n/a", "Bad")},
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout_does_not_change_the_table(read, name):
    index = pd.date_range("2021-03-13 23:40", periods=3, freq="10min", tz="UTC", unit="ns")
    expected = pd.DataFrame(
        {"turbine": "007", "power": [1234.5, -3.5, 980], "oil": [61.25, np.nan, 60.75]},
        index.rename("time"),
    )
    pd.testing.assert_frame_equal(read(LAYOUTS[name]), expected, check_freq=False, check_exact=True)


def test_units_and_words_for_no_value_are_reported(read):
    attrs = read(HEADER + ",,[kW],°C\n" + BODY.replace(",\n", ",I/O Timeout\n")).attrs
    assert attrs["units"] == {"power": "kW", "oil": "°C"}
    assert "'I/O Timeout'" in attrs["notes"][0]


def test_sensor_that_is_mostly_out_stays_a_signal(read):
    np.testing.assert_array_equal(read(column("Bad", "Bad", "5.5"))["x"], [np.nan, np.nan, 5.5])


def test_repeated_names_stay_apart(read):
    row = "2021-01-01,1,2,3\n"
    assert read("time,a,a,a.1\n" + row).iloc[0].to_dict() == {"a": 1, "a.2": 2, "a.1": 3}
    assert list(read(",T01,,T02\ntime,a,b,a\n" + row)) == ["T01 a", "b", "T02 a"]


def test_rows_with_equal_stamps_keep_their_order(read):
    rows = (f"{unit},2021-01-01 00:{at:02},1.5\n" for unit in range(9) for at in range(9))
    assert list(read("WTG,time,x\n" + "".join(rows))["WTG"]) == list("012345678") * 9


def test_labels_stay_text(read):
    assert list(read(column("01", "10"))["x"]) == ["01", "10"]
    assert list(read(column("1", "10"), text="X")["x"]) == ["1", "10"]
    assert list(read(column('"a;\nb"', "c"))["x"]) == ["a;\nb", "c"]
    assert list(read(column("1.5").replace(";x", ";Machine"))["Machine"]) == [1.5]


def test_decimals_or_thousands_follow_the_file_or_the_setting(read):
    either = column("1.234", "987")
    with pytest.raises(ValueError, match=r"line 2: '1\.234'.*set \"decimal\""):
        read(either)
    assert list(read(either, decimal=",")["x"]) == [1234, 987]
    assert list(read(either, decimal=".")["x"]) == [1.234, 987]
    assert list(read(either.replace(";", ","))["x"]) == [1.234, 987]
    assert read("time;x;y\n2021-01-01;1.234;0,5\n")["x"].item() == 1234
    assert read("time;x;y\n2021-01-01;1.234;0.5\n")["x"].item() == 1.234


def test_one_odd_cell_among_many_is_not_missed(read):
    rows = [f"{1_600_000_000 + at};2,5\n" for at in range(500)]
    rows[301] = rows[301].replace("2,5", "1.234")
    assert read("time;x\n" + "".join(rows))["x"].iloc[301] == 1234


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (BODY, "has no header"),
        ("a,b\n1,2\n", "no time column; set \"time\" to one of 'a', 'b'"),
        (CLEAN.replace("-3.5", "-3,5,2"), "line 3 has 6 fields, but the header has 4"),
        (CLEAN.replace("-3.5,", "-3"), "line 3 has 3 fields"),
        (CLEAN.replace(".", ","), "fields, but the header has 4"),
        (CLEAN.replace("61.25", '"61.25'), "line 2 has a stray quotation mark"),
        (CLEAN.replace("980", "about 980"), "line 4: 'about 980' in column 'power' is not a num"),
        (CLEAN.replace("2021-03-13 23:50:00", ""), "line 3: has values but no time stamp"),
        (HEADER + ROWS[0] + "time,turbine,oil,power\n" + ROWS[1], "line 3: 'time' is no time"),
        (CLEAN.replace("-3.5", "-3,5"), "line 3 has 5 fields"),
        ("Date,Hour,Minute\n2021-01-01,10,0\n2021-01-01,10,10\n", 'repeat.*set "time"'),
        ("Date,hh\n2021-01-01,10\n2021-01-01,11\n", 'repeat.*set "time"'),
        (column("1.5", "2,5"), "line 2.*decimal point, but line 3.*decimal comma"),
    ],
)
def test_damage_is_refused_with_file_and_line(read, tmp_path, text, message):
    with pytest.raises(ValueError, match=message) as refusal:
        read(text)
    assert str(refusal.value).startswith(f"{tmp_path / 'export.csv'}: ")


def test_empty_last_fields_may_be_left_out_by_habit(read):
    table = read("time,a,b\n2021-01-01,1\n2021-01-02,2,5\n2021-01-03,3\n")
    np.testing.assert_array_equal(table, [[1, np.nan], [2, 5], [3, np.nan]])


def test_header_alone_is_an_empty_table(read):
    table = read(HEADER)
    assert table.shape == (0, 3)
    assert str(table.index.tz) == "UTC"


@pytest.mark.parametrize(
    ("start", "last"),
    [
        ("x,time\n1.5,2021-01-01 10:00:00+01:00\n", "2.5,2021-01-01 10:10:30+01:00\n"),
        ("time,x\n2021-01-01 10:00,9\n", "2021-01-01 10:10,123\n"),
        ("time,x\n2021-01-01 10:00,1.25\n", "2021-01-01 10:10,-13.75\n"),
        ("time;x;\n2021-01-01 10:00;1,5e-3;\n", "2021-01-01 10:10;2,5e-3;\n"),
        ('time,x\n2021-01-01 10:00,"1.5"\n', '2021-01-01 10:10,"12.5"\n'),
        ("time,x,wtg\n2021-01-01,1,风T1\n2021-01-01,2,风T11\n", "2021-01-02,3,风T11\n"),
    ],
)
def test_half_a_row_never_gives_a_wrong_value(read, start, last):
    whole, data = read(start + last), (start + last).encode()
    for end in range(len(start.encode()), len(data)):
        table = read(data[:end])
        assert len(table) >= len(whole) - 1
        expected = whole.iloc[: len(table)]
        pd.testing.assert_frame_equal(table.fillna(expected), expected)


def test_row_with_a_doubtful_last_value_is_marked(read):
    assert read(CLEAN[:-2]).attrs["unfinished"] == "2021-03-14T00:00:00+00:00"
    assert read(CLEAN).attrs["unfinished"] is None


def test_real_exports_read_as_their_sources_say():
    folder = require("data/scada/export-samples")
    for name, facts in json.loads((folder / "expected.json").read_text("utf-8")).items():
        if facts["time_column"] is None or "no AM or PM" in facts["quirk"]:
            reason = "no AM or PM" if facts["time_column"] else "no time column"
            with pytest.raises(ValueError, match=reason):
                read_scada(folder / name)
            continue
        table = read_scada(folder / name)
        ends = [facts.get("earliest", facts["first"]), facts.get("latest", facts["last"])]
        assert table.shape == (facts["rows"], facts["columns"] - 1)
        assert list(table.index[[0, -1]]) == list(pd.to_datetime(ends, utc=True))
        if facts["mean_column"]:
            assert table[facts["mean_column"]].mean() == pytest.approx(facts["mean"], abs=1e-6)
