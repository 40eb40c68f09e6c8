"""Damage does not heal, and what people find is kept."""

import pandas as pd
import pytest

import windcm
from rig import number_of, signal, time_of


def write(rig, numbers, gain=1.0):
    for number in numbers:
        rig.write(number, gain * signal(number, size=2048))


@pytest.fixture
def alarm(rig):
    """The level has tripled since recording 14, and 20 is the next."""
    write(rig.describe(top="baseline_recordings = 12", component=""), range(14))
    write(rig, range(14, 20), 3)
    (alarm,) = rig.run().alarms.itertuples()
    assert alarm.severity == "warning"
    return alarm


def test_a_warning_stays_open_when_the_machine_goes_quiet(rig, alarm):
    write(rig, range(20, 80))
    result = rig.run()
    assert result.alarms.closed.isna().all() and result.changes.empty


@pytest.mark.parametrize("finding", ["no-fault", "sensor"])
def test_after_no_fault_only_further_growth_opens_a_new_alarm(rig, alarm, finding):
    row = windcm.close(rig.out, alarm.id, finding, "looked at it")
    assert (row.closed, row.finding, row.comment) == (time_of(19), finding, "looked at it")
    assert pd.read_csv(rig.out / "alarms.csv").finding.tolist() == [finding]
    write(rig, range(20, 45), 3)
    result = rig.run()
    assert result.changes[["id", "change"]].values.tolist() == [[alarm.id, "closed"]]
    assert result.coverage.query("fault == 'unspecified'").detectable.item() > 11
    write(rig, range(45, 50), 6)
    first, second = rig.run().alarms.itertuples()
    assert first.closed == time_of(19) and 45 < number_of(second.opened) < 50


def test_after_a_confirmed_fault_the_next_sign_of_it_opens_a_new_alarm(rig, alarm):
    windcm.close(rig.out, alarm.id)
    write(rig, [20], 3)
    assert rig.run().alarms.finding.tolist() == ["confirmed", ""]


def test_a_finding_survives_a_late_file_and_a_rebuild(rig, alarm):
    windcm.close(rig.out, alarm.id, "no-fault", "clean")
    write(rig, range(20, 30), 3)
    rig.run()
    write(rig, [12, 13], 3)  # The alarm now opens sooner, and so has another id.
    for options in ({}, {"rebuild": True}):
        (now,) = rig.run(**options).alarms.itertuples()
        assert now.id != alarm.id
        assert (now.closed, now.finding, now.comment) == (time_of(19), "no-fault", "clean")


@pytest.mark.parametrize(
    ("finding", "outcome", "false"),
    [("confirmed", "confirmed", 0), ("no-fault", "false", 1), ("sensor", "sensor", 0)],
)
def test_evaluate_counts_the_findings(rig, alarm, finding, outcome, false):
    windcm.close(rig.out, alarm.id, "sensor")
    windcm.close(rig.out, alarm.id, finding)  # A correction.
    log = pd.DataFrame({"turbine": [], "component": [], "failed": pd.to_datetime([])})
    result = windcm.evaluate(rig.out, log, leave_out=False)
    fused = result.summary.iloc[0]
    assert result.alarms.query("method == 'fused'").outcome.tolist() == [outcome]
    assert (fused.false_alarms, fused[f"found_{finding.replace('-', '_')}"]) == (false, 1)


@pytest.mark.parametrize(("finding", "count"), [("no-fault", 1), ("confirmed", 2)])
def test_a_sensor_alarm_can_be_closed(rig, finding, count):
    def clipped(numbers):
        for number in numbers:
            rig.write(number, signal(number, size=2048).clip(-0.1, 0.1))
        return rig.describe().run().alarms

    windcm.close(rig.out, clipped(range(5)).id.item(), finding)
    assert clipped(range(5, 10)).fault.tolist() == ["sensor"] * count


def test_an_unknown_finding_or_id_changes_nothing(rig, alarm):
    with pytest.raises(ValueError, match="finding must be one of"):
        windcm.close(rig.out, alarm.id, "fine")
    with pytest.raises(ValueError, match="no alarm has the id"):
        windcm.close(rig.out, "w0")
    assert rig.run().alarms.closed.isna().all()
