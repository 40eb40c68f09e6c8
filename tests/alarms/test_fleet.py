import numpy as np
import pandas as pd
import pytest

from windcm import compare_with_fleet

ADDED = ["deviation", "fleet_mad", "slope", "minimum_difference"]


def random_fleet(seed, turbines=5, rows=60):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(
        {
            "turbine": np.repeat([f"T{n}" for n in range(turbines)], rows),
            "time": rng.uniform(0, 200, turbines * rows),
            "value": rng.normal(size=turbines * rows),
        }
    )
    table.loc[rng.random(len(table)) < 0.05, "value"] = np.nan
    return table.sample(frac=1, random_state=seed)


@pytest.mark.parametrize("seed", range(2))
def test_each_row_follows_the_definitions(seed):
    table = random_fleet(seed, rows=25)
    result = compare_with_fleet(table, max_age_days=8, slope_days=30)
    known = table.dropna().sort_values("time")
    assert result[table.value.isna()][ADDED].isna().all().all()
    for row in result.dropna(subset="value").itertuples():
        past = known[known.time <= row.time]
        fleet = past[past.time >= row.time - 8].groupby("turbine").value.last()
        median = fleet.median() if len(fleet) >= 3 else np.nan
        own = past[(past.turbine == row.turbine) & (past.time >= row.time - 30)]
        has_slope = len(own) >= 3 and np.ptp(own.time) >= 15
        expected = [
            row.value - median,
            np.median(abs(fleet - median)),
            np.polyfit(own.time, own.value, 1)[0] if has_slope else np.nan,
            row.value - fleet.drop(row.turbine).max(),
        ]
        np.testing.assert_allclose([getattr(row, name) for name in ADDED], expected, atol=1e-9)
    assert result[ADDED].notna().mean().min() > 0.3


def test_no_row_depends_on_a_later_one():
    table = random_fleet(3)
    early = table.time < 120
    pd.testing.assert_frame_equal(
        compare_with_fleet(table[early]), compare_with_fleet(table)[early]
    )


def test_time_stamps_give_the_same_as_days():
    table = random_fleet(4)
    stamps = pd.Timestamp("2024-03-01", tz="Europe/Lisbon") + pd.to_timedelta(table.time, "D")
    np.testing.assert_allclose(
        compare_with_fleet(table.assign(time=stamps))[ADDED],
        compare_with_fleet(table)[ADDED],
        atol=1e-6,
    )


def test_an_empty_table_gets_the_columns():
    assert list(compare_with_fleet(random_fleet(0)[:0]).columns[3:]) == ADDED


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.drop(columns="value"), "it has no value"),
        (lambda t: pd.concat([t, t]), "one sensor and one indicator"),
        (lambda t: t.assign(time=t.time.astype(str)), "time stamps or days"),
        (lambda t: t.assign(time=t.time.where(t.time > 9)), "without a turbine or a time"),
        (lambda t: t.to_numpy(), "must be a DataFrame"),
    ],
)
def test_bad_tables_are_refused(change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        compare_with_fleet(change(random_fleet(0)))
