"""Controllers' logs, in the layouts that their makers export."""

import pandas as pd
import pytest

import real_data
from windcm.readers.tables.events import read_events


def read(tmp_path, text, encoding="utf-8", **settings):
    (path := tmp_path / "log.csv").write_text(text, encoding)
    return read_events(path, **settings)


def utc(text):
    return pd.Timestamp(text, tz="UTC")


LAYOUTS = {
    "start and end": "Turbine,Start time,End time,Code,Message\n"
    "T1,2024-03-14 23:30,2024-03-15 00:15,51,Service\n",
    "on and off times": "TimeOff;TimeOn;StationId;Alarmcode;Text\n"
    "15.03.2024 00:15:00;14.03.2024 23:30:00;T1;51;Service\n",
    "detected and reset": "Time_Detected,Time_Ack,Time_Reset,Turbine_ID,Remark,Error Number\n"
    "2024-03-15T00:30:00+01:00,2024-03-15T00:40:00+01:00,2024-03-15T01:15:00+01:00,T1,Service,51\n",
    "dates and clocks apart": "WTG,Start date,Start time,End date,End time,Event ID,Description\n"
    "T1,14/03/2024,23:30,15/03/2024,00:15,51,Service\n",
    "one date for both": "Anlage;Datum;Von;Bis;Fehlercode;Meldung\n"
    "T1;14.03.2024;23:30;00:15;51;Service\n",
    "duration as a clock": "Date,Time,Unit,Duration,Code,Event\n"
    "2024-03-14,23:30:00,T1,00:45:00,51,Service\n",
    "duration as a number": "Timestamp;Asset;Duration (h);Code;Alarm\n"
    "2024-03-14 23:30;T1;0,75;51;Service\n",
    "saved by a spreadsheet": "UnitTitle;TimeDetected;Duration [s];Code;Remark\n"
    "T1;2024-03-14 23:30;2 700,0;51,0;Service\n",
    "a row for on and one for off": "Time,Turbine,Code,Message,State\n"
    "2024-03-15 00:15,T1,51,Service,Off\n2024-03-14 23:50,T2,51,Service,Off\n"
    "2024-03-14 23:40,T1,7,Yaw,Off\n2024-03-14 23:30,T1,51,Service,On\n",
    "a row for each state": "Time,Turbine,Status code,Status text\n"
    "2024-03-14 23:30,T1,51,Service\n2024-03-14 23:40,T2,0,Turbine in operation\n"
    "2024-03-15 00:15,T1,0,Turbine in operation\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_usual_layouts_need_no_settings(tmp_path, layout):
    event = read(tmp_path, LAYOUTS[layout]).iloc[0]
    assert (event.turbine, event.code, event.message) == ("T1", "51", "Service")
    assert (event.start, event.end) == (utc("2024-03-14 23:30"), utc("2024-03-15 00:15"))


def test_columns_can_be_named(tmp_path):
    text = "a,b,c\n2024-07-01 12:00,2024-07-01 13:00,Pysäytys\n"
    with pytest.raises(ValueError, match=r'log\.csv: .* set "start" to one of \'a\''):
        read(tmp_path, text)
    columns = {"start": ["a"], "end": ["b"], "message": ["c"]}
    event = read(tmp_path, text, "cp1252", columns=columns, timezone="Europe/Helsinki").iloc[0]
    assert (event.end, event.message) == (utc("2024-07-01 10:00"), "Pysäytys")


@pytest.mark.parametrize(
    "end", ["", "-", "active", "0000-00-00 00:00:00", "1970-01-01 00:00", "2024-03-01 00:00"]
)
def test_an_event_that_has_not_ended_has_no_end(tmp_path, end):
    text = f"Start,End,Code\n2024-03-14 10:00,2024-03-14 11:00,1\n2024-03-14 12:00,{end},2\n"
    assert read(tmp_path, text).end.isna().tolist() == [False, True]


def test_an_alarm_does_not_last_until_the_next_unless_asked(tmp_path):
    text = "Time,Message\n2024-03-01 10:00,Pitch stop\n2024-03-20 10:00,Pump not running\n"
    assert read(tmp_path, text).end.isna().all()
    assert read(tmp_path, text, until_next=True).end[0] == utc("2024-03-20 10:00")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Start,Code\n01/02/2024 10:00,1\n", 'line 2: .* set "dayfirst"'),
        ("Start,Duration,Code\n2024-03-14 10:00,60,1\n", 'set "duration_unit"'),
        ("Start,Duration,Code\n2024-03-14 10:00,long,1\n", "line 2: 'long' is no duration"),
        ("Date,Time,Code\n45365,23:30:00,1\n", "line 2: .* known form"),
        ("Start,Power\n2024-03-14 10:00,60\n", 'set "message"'),
    ],
)
def test_what_is_unclear_is_refused(tmp_path, text, cause):
    with pytest.raises(ValueError, match=cause):
        read(tmp_path, text)


def test_a_chinese_log_in_gb18030():
    log = read_events(real_data.require("data/scada/hfj173/events.csv"), "Asia/Shanghai")
    hot = log[log.code == "5615"]
    assert (len(hot), hot.start.iloc[0]) == (30, utc("2018-03-13 15:27"))
    assert (set(hot.message), set(log.turbine)) == ({"齿轮箱油温高"}, {"HFJ173"})
    assert log.end.iloc[-1] == utc("2019-03-30 09:19")


def test_a_greenbyte_log():
    log = read_events(real_data.require("data/scada/export-samples/greenbyte-status.csv"))
    last = log.iloc[-1]
    assert (len(log), last.message, last.category.split("\t")[0]) == (25, "Battery test", "Stop")
    assert last.end - last.start == pd.Timedelta("00:02:18")
