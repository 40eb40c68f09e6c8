"""A turbine that starts from a sister's baseline, or from a saved one."""

import numpy as np
import pytest

from rig import Rig, damage, number_of, same, signal
from windcm import Dictionary, save_baseline
from windcm.commands.evaluate.plain_limits import gauges
from windcm.store.store import Store

SISTER = 'baseline_recordings = 20\nbaseline_from = "T2"'
QUICK_SISTER = SISTER.replace("20", "10")


def write(rig, turbine, numbers, size=0.0, gain=1.0):
    for number in numbers:
        seed = number + 1000 * int(turbine[1:])
        rig.write(number, gain * signal(seed, damages=damage("outer race", size)), turbine)


def test_a_sister_shows_a_fault_that_was_there_from_the_first_day(rig):
    write(rig, "T2", range(22))
    write(rig, "T1", range(25, 55), size=1.0)
    write(rig, "T3", range(25, 35), gain=2.0)  # Healthy, with a sensor that reads 6 dB more.
    assert rig.describe().run(rig.folder / "alone").alarms.empty
    result = rig.describe(top=SISTER).run()
    (alarm,) = result.alarms.itertuples()
    assert (alarm.turbine, alarm.fault, number_of(alarm.opened)) == ("T1", "outer race", 26)
    # Its own baseline has since learned the fault, and the alarm stays all the same.
    assert number_of(alarm.updated) == 54
    third = result.indicators.query("turbine == 'T3' and indicator == 'dictionary fidelity'")
    assert third.status.tolist() == ["scored"] * 10


def test_a_sisters_baseline_judges_nothing_before_it_is_complete(rig):
    rig.describe(top=SISTER)
    for numbers in (range(12), range(12, 21), range(21, 26)):
        write(rig, "T2", numbers)
        write(rig, "T1", [number for number in numbers if number >= 10], size=1.0)
        nightly = rig.run()
    (alarm,) = nightly.alarms.itertuples()
    assert number_of(alarm.opened) == 21 and "baseline of T2" in alarm.evidence
    once = rig.run(rig.folder / "once")
    assert once.alarms.equals(nightly.alarms) and once.indicators.equals(nightly.indicators)


def test_a_saved_baseline_serves_another_farm(rig, tmp_path):
    write(rig, "T2", range(12))
    rig.describe().run()
    with pytest.raises(ValueError, match="has finished learning"):
        save_baseline(rig.out, "T2", tmp_path / "v90.baseline")
    write(rig, "T2", range(12, 21))
    rig.run()
    assert save_baseline(rig.out, "T2", tmp_path / "v90.baseline") == ["probe"]

    (tmp_path / "other").mkdir()
    other = Rig(tmp_path / "other").describe(top='baseline_file = "../v90.baseline"')
    write(other, "T1", range(5), size=1.0)
    assert other.run().alarms.fault.tolist() == ["outer race"]
    other.farm.write_text(other.farm.read_text().replace('"probe"', '"axial"'))
    assert "has no baseline for 'axial', only 'probe'" in other.run().warnings[0]


def test_a_saved_baseline_of_format_1_opens(rig, request):
    saved = request.path.parent / "saved" / "baseline-1.npz"
    write(rig, "T1", range(5), size=1.0)
    assert rig.describe(top=f"baseline_file = '{saved}'").run().alarms.fault[0] == "outer race"


def test_a_sister_without_data_is_named(rig):
    write(rig, "T1", range(2))
    assert "'T2', which has no data" in rig.describe(top=SISTER).run().warnings[0]


@pytest.mark.parametrize(
    ("top", "message"),
    [
        ('baseline_file = "none"', "make it with windcm save-baseline"),
        ('baseline_file = "atoms"', "holds a dictionary, not a baseline"),
        ('baseline_file = "atoms"\nbaseline_from = "T1"', "only one of"),
        ('baseline_from = "A"\n[turbines.A]\nbaseline_from = "B"', "borrow from each other"),
    ],
)
def test_a_lender_that_cannot_be_is_refused(rig, top, message):
    Dictionary([np.ones(4)]).save(rig.folder / "atoms")
    with pytest.raises(ValueError, match=message):
        rig.describe(top=top).run()


def test_a_sisters_late_files_give_what_one_run_gives(rig):
    write(rig, "T2", range(8))
    write(rig, "T1", range(12, 17), size=1.0)
    assert rig.describe(top=QUICK_SISTER).run().alarms.empty
    write(rig, "T2", range(8, 11))
    nightly = rig.run()
    same(nightly, rig.run(rig.folder / "once"))
    assert rig.run().files_read == 0
    # Without the files, the readings stay as they were judged, and one warning says so.
    rig.path(12).unlink()
    rig.path(0, "T2").write_bytes(rig.path(10, "T2").read_bytes())
    assert sum("T1 keeps" in warning for warning in rig.run().warnings) == 1
    assert not any("T1 keeps" in warning for warning in rig.run().warnings)


def test_status_and_plain_limit_follow_a_borrowed_baseline(rig):
    write(rig, "T2", range(10))
    write(rig, "T1", range(11, 15))
    state = rig.describe(top=QUICK_SISTER).run().components.iloc[0]
    assert state.status == "no alarm" and "baseline of T2" in state.detail
    assert "judged by that of T2" in (rig.out / "report.html").read_text()
    write(rig, "T1", range(15, 23))
    assert rig.run().components.detail[0] == ""
    with Store(rig.out) as store:
        (gauge,) = gauges(store, store.series("T1"))
    assert np.all(abs(gauge.excess) < 3)


@pytest.mark.parametrize(
    ("size", "unit", "words"), [(8192, "mm/s", "another unit"), (16384, "g", "shorter recordings")]
)
def test_a_baseline_of_other_signals_is_not_borrowed(rig, size, unit, words):
    for number in range(10):
        rig.write(number, signal(number), "T2", unit="g")
    rig.write(11, signal(11, size=size), unit=unit)
    state = rig.describe(top=QUICK_SISTER, suffix="mat").run().components.iloc[0]
    assert state.status == "learning" and words in state.detail


def test_an_encoder_borrows_whatever_the_speed_of_its_first_recording(rig):
    for number, rpm in enumerate([1500] * 10 + [1460]):
        steps = 1 + 1e-4 * np.random.default_rng(number).standard_normal(256 * 20)
        rig.write(number, np.cumsum(steps * 60 / rpm / 256), "T2" if number < 10 else "T1")
    result = rig.describe("encoder = { pulses_per_rev = 256 }", top=QUICK_SISTER).run()
    assert result.indicators.query("turbine == 'T1'").status.tolist() == ["scored"]
