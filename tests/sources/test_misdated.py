"""Recordings and rows that are dated in the future."""

from types import SimpleNamespace

import pandas as pd
import pytest

from rig import same, scada_table, signal, time_of
from windcm.readers.tables import scada
from windcm.sources import misdated

SCADA = """[components.bearing]
[scada]
files = "{turbine}.csv"
speed = "speed"
temperatures = { bearing = "bearing" }
"""


@pytest.fixture(autouse=True)
def today(monkeypatch):
    """The day of recording 40."""
    now = int(time_of(40).timestamp()) * 10**9
    monkeypatch.setattr(misdated, "time", SimpleNamespace(time_ns=lambda: now))


def test_a_wrong_year_is_skipped_and_does_no_harm(rig):
    rig.describe().write_failing(range(22))
    rig.write_failing(range(22), onset=99, turbine="T2")
    rig.write(2 * 366 + 22, signal(99))
    result = rig.run()
    assert result.skipped.reason.tolist() == [
        "is dated 2025-01-12, which is in the future; correct the date"
    ]
    assert set(result.components.status) == {"no alarm"}
    rig.path(2 * 366 + 22).unlink()
    rig.write_failing(range(22, 34))
    result = rig.run()
    assert result.skipped.empty and result.alarms.fault.tolist() == ["outer race"]


def test_a_wrong_month_is_forgotten_once_its_file_is_taken_away(rig):
    rig.describe().write_failing(range(22))
    rig.write_failing(range(22), onset=99, turbine="T2")
    rig.write(140, signal(99))
    assert rig.run().components.set_index("turbine").status["T2"] == "no alarm"
    rig.path(140).unlink()
    rig.write_failing(range(22, 34))
    result = rig.run()
    assert rig.path(140).name in result.warnings[0]
    same(result, rig.run(rig.folder / "once"))


def test_a_history_may_run_on_into_the_future_and_a_long_stop_may_lie_in_the_past(rig):
    rig.describe().write_failing([*range(38, 48), 300])
    rig.write(-900, signal(900))
    rig.write_failing(range(38, 40), turbine="T2")
    rig.write_failing([299, 300], turbine="T3")
    result = rig.run()
    assert result.skipped.empty
    assert result.components.set_index("turbine").status["T2"] == "no recent data"


def test_a_row_with_a_wrong_year_is_left_out(rig):
    table = scada_table(6)
    table.to_csv(rig.folder / "T2.csv")
    stray = table[:1].set_axis(table.index[:1] + pd.Timedelta(days=731))
    pd.concat([table, stray]).to_csv(rig.folder / "T1.csv")
    rig.farm.write_text(SCADA)
    result = rig.run()
    assert "dated 2026-01-01, which is in the future" in result.skipped.reason[0]
    assert result.components.last_data.nunique() == 1


def test_a_long_growing_export_is_read_by_its_ends_until_a_wrong_year_comes(rig, monkeypatch):
    table, read, sizes = scada_table(400), scada.read_export, []

    def night(rows):
        sizes.clear()
        rows.to_csv(rig.folder / "T1.csv")
        return rig.run()

    def noting(path, **settings):
        sizes.append(path.stat().st_size)
        return read(path, **settings)

    monkeypatch.setattr(scada, "read_export", noting)
    rig.farm.write_text("baseline_days = 999\n" + SCADA)
    night(table[:-24])
    (whole,) = sizes
    assert night(table).skipped.empty and max(sizes) < whole / 2
    stray = table[-1:].set_axis(table.index[-1:] + pd.Timedelta(days=365))
    assert "in the future" in night(pd.concat([table, stray])).skipped.reason[0]


def test_whole_exports_with_a_wrong_year_are_left_out_until_taken_away(rig):
    table = scada_table(30)
    (folder := rig.folder / "T1").mkdir()
    rig.farm.write_text(SCADA.replace("{turbine}", "{turbine}/*"))
    # By name, those that run on into the future come before the one that leads up to them.
    table[600:].to_csv(folder / "a.csv")
    table[:600].to_csv(folder / "b.csv")
    for name, days in (("c", 366), ("d", 367)):
        table[-24:].shift(days, "D").to_csv(folder / f"{name}.csv")
    for _ in range(2):
        result = rig.run()
        assert result.skipped.file.tolist() == ["T1/c.csv", "T1/d.csv"]
        assert result.components.last_data[0] <= table.index[-1]
    for name in "cd":
        (folder / f"{name}.csv").unlink()
    assert rig.run().skipped.empty
