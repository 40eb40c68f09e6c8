import numpy as np
import pandas as pd
import pytest

from windcm.readers.tables.scada import read_scada

# No day is above 12, so only the step through midnight shows the order of day and month.
TIMES = pd.date_range("2021-03-04 11:00", periods=40, freq="30min", tz="UTC")
AUTUMN = pd.date_range("2021-10-30 22:00", periods=18, freq="20min", tz="UTC")
SPRING = pd.date_range("2021-03-27 23:00", periods=12, freq="20min", tz="UTC")


@pytest.fixture
def read(tmp_path):
    def read(stamps, header="time", **settings):
        """Column x counts the rows as given."""
        path = tmp_path / "export.csv"
        rows = (f"{stamp};{at}\n" for at, stamp in enumerate(stamps))
        path.write_text(f"{header};x\n" + "".join(rows), "utf-8")
        return read_scada(path, **settings)

    return read


def in_berlin(times):
    return list(times.tz_convert("Europe/Berlin").strftime("%Y-%m-%d %H:%M"))


def times_as_given(table):
    return list(table.sort_values("x").index)


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%dT%H:%M:%SZ",
        "%Y-%m-%d %H:%M:%S.0000000",
        "%Y-%m-%d %H:%M:%S,000 UTC",
        "%Y/%m/%d %H:%M",
        "%d/%m/%Y %H:%M",
        "%m/%d/%Y %I:%M:%S %p",
        "%d.%m.%y %H.%M.%S",
        "%y-%m-%d %H:%M",
        "%d %m %Y %H:%M",
        "%d-%b-%y %H:%M",
        "%a, %B %d, %Y %H:%M",
        "%d. Mär %Y %H:%M",
        "%Y年%m月%d日 %H:%M",
        "%Y%m%d%H%M",
        "%Y%m%d%H%M%S",
        "%Y%m%d_%H%M%S",
    ],
)
def test_form_of_the_stamps_is_found(read, form):
    assert list(read(time.strftime(form) for time in TIMES).index) == list(TIMES)


def test_unix_time_is_utc_and_spreadsheet_days_are_local(read):
    seconds = np.array([int(time.timestamp()) for time in TIMES])
    for stamps in (seconds, seconds * 1000):
        assert list(read(stamps, timezone="Asia/Tokyo").index) == list(TIMES)
    days = np.round(25569 + (seconds + 9 * 3600) / 86400, 6)
    assert list(read(days, timezone="Asia/Tokyo").index) == list(TIMES)


@pytest.mark.parametrize(
    ("header", "form", "settings"),
    [
        ("Date;Time", "%d.%m.%Y;%H:%M", {}),
        ("Uhrzeit;Datum", "%H:%M;%Y-%m-%d 00:00:00", {}),
        ("Date;Time", "%Y%m%d;%H%M", {}),
        ("b;a", "%H:%M;%Y-%m-%d", {"time": ["B", "A"]}),
        ("y;d;h", "%Y;%j;%H%M", {"time": ["y", "d", "h"], "time_format": "%Y %j %H%M"}),
        ("Exported;Timestamp", "2022-01-01 09:00;%Y-%m-%d %H:%M", {}),
        ("Time end;Time start", "2022-01-01 09:00;%Y-%m-%d %H:%M", {}),
    ],
)
def test_time_is_found_in_any_columns(read, header, form, settings):
    assert list(read(TIMES.strftime(form), header, **settings).index) == list(TIMES)


def test_midnight_may_be_24_or_left_out(read):
    for midnight in ("13/01/2021 24:00", "14/01/2021"):
        assert read(["13/01/2021 23:50", midnight]).index[1].isoformat()[:16] == "2021-01-14T00:00"


def test_dayfirst_settles_what_the_step_cannot(read):
    stamps = ["01/02/2021", "01/03/2021", "01/04/2021"]
    with pytest.raises(ValueError, match='2021-02-01 or 2021-01-02; set "dayfirst"'):
        read(stamps)
    assert list(read(stamps, dayfirst=True).index.month) == [2, 3, 4]
    assert list(read(stamps, dayfirst=False).index.day) == [2, 3, 4]


@pytest.mark.parametrize(
    ("stamps", "settings", "message"),
    [
        (["01/02/2021 10:00", "01/02/2021 10:10"], {}, 'set "dayfirst"'),
        (["13/01/2021", "01/14/2021"], {}, "another order"),
        (["13/01/2021"], {"dayfirst": False}, 'month first.*set "dayfirst"'),
        (["2021-12-01", "13/01/2021"], {}, "line 3.*unlike"),
        (["2021-02-28", "2021-02-30"], {}, "line 3: '2021-02-30' is not a date"),
        (["2021-01-01 10:00", "2021-01-01 25:00"], {}, "line 3"),
        (["2021-01-01", "1970-01-01"], {}, "line 3.*no plausible time"),
        ([0, 600, 1200], {}, 'set "time_format"'),
        (["2021-01-01"], {"time_format": "%d.%m.%Y"}, 'does not fit "time_format"'),
        (["2021-01-01"], {"time": "tiem"}, "did you mean 'time'"),
        (["2021-01-01"], {"timezone": "Lisbon"}, "unknown time zone"),
        (["2021-01-01 10:00;2021-01-01 11:00"], {"header": "a;b"}, "several time columns"),
        (TIMES.strftime("%Y-%m-%d %I:%M"), {}, "no AM or PM"),
        (SPRING.strftime("%Y-%m-%d %H:%M"), {"timezone": "Europe/Berlin"}, 'exist.*set "timezone"'),
        (["2021-01-01"], {"header": "# Time zone: Local\ntime"}, 'set "timezone"'),
    ],
)
def test_doubtful_time_is_refused(read, stamps, settings, message):
    with pytest.raises(ValueError, match=message):
        read(stamps, **settings)


@pytest.mark.parametrize(
    ("header", "stamp", "hour"),
    [
        ("time", "2021-01-01 12:00", 3),
        ("time", "2021-01-01 12:00-03:00", 15),
        ("time", "1 Jan 2021 12:00 GMT+1", 11),
        ("TimestampUTC", "2021-01-01 12:00", 12),
        ("Time (UTC+02:00)", "2021-01-01 12:00", 10),
        ("# Time zone: Europe/Berlin\ntime", "2021-01-01 12:00", 11),
    ],
)
def test_zone_in_the_file_overrules_the_setting(read, header, stamp, hour):
    assert read([stamp], header, timezone="Asia/Tokyo").index[0].hour == hour


@pytest.mark.parametrize(
    "times",
    [
        SPRING,
        AUTUMN,
        AUTUMN[::-1],
        AUTUMN[::3],
        AUTUMN.delete([6, 10]),
        AUTUMN.repeat(3),
        AUTUMN.append(AUTUMN),
        AUTUMN[::3].repeat(2),
    ],
    ids=[
        "spring",
        "autumn",
        "newest first",
        "hourly",
        "gaps",
        "by time",
        "by turbine",
        "two hourly",
    ],
)
def test_row_order_resolves_daylight_saving(read, times):
    table = read(in_berlin(times), timezone="Europe/Berlin")
    assert times_as_given(table) == list(times)
    assert not table.attrs["notes"]


def test_each_turbine_has_its_own_repeated_hour(read):
    rows = [f"A;{stamp}" for stamp in in_berlin(AUTUMN[6:12])]
    rows += [row.replace("A", "B") for row in rows]
    table = read(rows, "turbine;time", timezone="Europe/Berlin")
    assert times_as_given(table) == list(AUTUMN[6:12]) * 2


def test_repeated_hour_without_an_order_is_noted(read):
    by_clock = read(sorted(in_berlin(AUTUMN)), timezone="Europe/Berlin")
    once = read(in_berlin(AUTUMN.delete([9, 10, 11])), timezone="Europe/Berlin")
    assert list(by_clock.index) == list(AUTUMN)
    assert list(once.index) == list(AUTUMN.delete([9, 10, 11]))
    assert all("an hour off" in table.attrs["notes"][0] for table in (by_clock, once))


def test_empty_rows_for_the_skipped_hour_are_left_out(tmp_path):
    path = tmp_path / "export.csv"
    path.write_text("time,x\n2021-03-28 01:30,1\n2021-03-28 02:30,\n2021-03-28 03:30,2\n")
    assert list(read_scada(path, "Europe/Berlin").index.hour) == [0, 1]
