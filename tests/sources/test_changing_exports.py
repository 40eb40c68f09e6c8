"""Exports that are written anew, or change their manner, from one night to the next."""

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from rig import number_of, scada_table, signal, time_of
from windcm._base.time import EARLIEST, LATEST
from windcm.store.store import Store

ROLLING = """[components.bearing]
[scada]
files = "latest.csv"
turbine_column = "turbine"
speed = "speed"
temperatures = { bearing = "bearing" }
"""


def export(rig, **tables):
    rows = pd.concat(table.assign(turbine=name) for name, table in tables.items())
    rows.to_csv(rig.folder / "latest.csv")
    rig.farm.write_text(ROLLING)
    rig.run()
    with Store(rig.out) as store:
        return [len(store.scada(name, "scada", EARLIEST, LATEST)) for name in ("T1", "T2")]


def test_a_turbine_that_is_missing_from_a_rolling_export_keeps_its_history(rig):
    table = scada_table(6)
    export(rig, T1=table[:72], T2=table[:72])
    assert export(rig, T1=table[96:]) == [120, 72]
    # Rows within the export's own span are withdrawn.
    assert export(rig, T1=table[48:]) == [144, 48]


def test_a_stray_old_stamp_in_a_rolling_export_wipes_no_history(rig):
    table = scada_table(6)
    export(rig, T1=table[:96])
    stray = table[:1].set_axis(table.index[:1] - pd.Timedelta(days=400))
    assert export(rig, T1=pd.concat([table[96:120], stray, table[120:]])) == [145, 0]


@pytest.mark.parametrize(("first", "second"), [("g", "mm/s"), (None, "m/s2"), ("m/s2", None)])
def test_a_unit_that_cannot_be_held_against_the_earlier_one_is_skipped(rig, first, second):
    for number, unit in enumerate([first, second]):
        savemat(rig.path(number, suffix="mat"), {"x": signal(number), "unit": unit or "-"})
    (skipped,) = rig.describe(suffix="mat").run().skipped.itertuples()
    assert "earlier recordings" in skipped.reason and (first or second) in skipped.reason


def test_a_skipped_spectrum_does_not_send_each_run_back(rig):
    for number, lines in enumerate((801, 401, 801)):
        rows = np.c_[np.linspace(0, 800, lines), abs(signal(number)[:lines])]
        np.savetxt(
            rig.path(number, suffix="csv"), rows, "%.6g", ",", header="Frequency,g", comments=""
        )
    rig.describe("spectrum = true", suffix="csv")
    rig.farm.write_text(rig.farm.read_text().replace("rate = 8192", ""))
    assert len(rig.run().skipped) == 1
    again = rig.run()
    assert (again.files_read, len(again.skipped)) == (0, 1)


def test_a_channel_is_read_at_its_own_time(rig):
    channels = {
        name: {"samples": signal(number), "time": time_of(number).isoformat()}
        for number, name in enumerate(["first", "second"])
    }
    savemat(rig.path(9, suffix="mat"), channels)
    result = rig.describe('channel = "second.samples"', suffix="mat").run()
    assert number_of(result.indicators.time[0]) == 1


def test_results_beside_the_data_are_not_taken_for_a_turbine(rig):
    np.savetxt(rig.path(0, suffix="csv"), signal(0))
    rig.describe(suffix="csv").run()
    for name in ("evaluation-summary.csv", "evaluation-warning-days.csv"):
        (rig.out / name).write_text("method,caught\nfused,0\n")
    assert rig.run().skipped.empty


@pytest.mark.parametrize("cells", [["E12 b", "7"], ["1.25", "1,25"]])
def test_a_damaged_number_matters_only_in_a_column_that_is_used(rig, cells):
    table = scada_table(2).rename(columns={"bearing": "Bearing (°C)"})
    damaged = [*cells, *map(str, range(len(table) - 2))]
    assert export(rig, T1=table.assign(code=damaged)) == [48, 0]

    table.assign(**{"Bearing (°C)": damaged, "turbine": "T2"}).to_csv(rig.folder / "latest.csv")
    (reason,) = rig.run(may_fail=True).skipped.reason
    assert f"{cells[0]!r} in column 'Bearing (°C)'" in reason
    assert '"text"' not in reason  # The farm file has no such key.


@pytest.mark.parametrize(("first", "second"), [(144, 0), (144, 50), (70, 0)])
def test_a_half_written_export_keeps_the_rows_that_it_lacks(rig, first, second):
    table = scada_table(6)
    export(rig, T1=table, T2=table)
    assert export(rig, T1=table[:first], T2=table[:second]) == [144, 144]
    assert export(rig, T1=table[: first + 20], T2=table[: second + 20]) == [144, 144]
    assert "as if half written" in rig.run().skipped.reason[0]
    assert export(rig, T1=table, T2=table) == [144, 144]
    assert rig.run().skipped.empty


def test_a_turbine_that_has_left_a_growing_export_is_withdrawn_in_the_end(rig):
    table = scada_table(6)
    export(rig, T1=table[:96], T2=table[:96])
    assert export(rig, T1=table[:120]) == [120, 96]
    assert export(rig, T1=table) == [144, 0]
    assert rig.run().skipped.empty


def test_a_number_that_reads_two_ways_is_no_error_in_an_unused_column(rig):
    assert export(rig, T1=scada_table(2).astype(int).assign(spare="1,234")) == [48, 0]


def test_a_shorter_export_with_other_values_or_a_few_rows_less_is_a_correction(rig):
    table = scada_table(6)
    export(rig, T1=table, T2=table)
    assert export(rig, T1=table[:-3], T2=table) == [141, 144]
    assert export(rig, T1=table[:70] + 1, T2=table[:70]) == [70, 70]
    assert rig.run().skipped.empty
