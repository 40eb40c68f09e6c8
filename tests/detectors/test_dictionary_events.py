"""The dictionary alone, on simulated machines."""

import pytest

from rig import BEARING, ORDERS, damage, number_of, same, signal
from windcm import plot_alarm
from windcm.detectors import listed
from windcm.detectors.vibration.dictionary import DictionaryFit
from windcm.detectors.vibration.dictionary_events import DictionaryEvents


@pytest.fixture(autouse=True)
def dictionary_alone(monkeypatch):
    monkeypatch.setattr(listed, "DETECTORS", [DictionaryEvents])


def write(rig, numbers, size=0.0, rpm=1800, fault="outer race"):
    for number in numbers:
        rig.write(number, signal(number, rpm, damage(fault, size), size=16384, mesh=14))


def test_a_faint_fault_shows_by_its_rhythm_in_one_run_or_in_many(rig):
    rig.describe(sensor="", component="")
    for first in range(0, 42, 7):
        write(rig, range(first, first + 7), 0.8 * (first >= 28))
        result = rig.run()
    same(result, rig.run(rig.folder / "once"))
    (alarm,) = result.alarms.itertuples()
    assert alarm.fault == "unspecified" and 28 < number_of(alarm.opened) <= 35
    rate = float(alarm.evidence.split("beats at ")[1].split()[0])
    assert rate == pytest.approx(30 * ORDERS.outer, rel=0.02)
    marked = plot_alarm(rig.out, alarm.id)["rhythm"].data[2]
    assert marked.x[0] == pytest.approx(30 * ORDERS.outer, rel=0.02)


@pytest.mark.parametrize(
    ("orders", "name"),
    [(BEARING, "outer race"), ("orders = { outer = 5.5, inner = 7.5 }", "unspecified")],
)
def test_a_rhythm_is_named_only_at_a_known_order(rig, orders, name):
    write(rig, range(22))
    write(rig, range(22, 32), 1.0)
    assert rig.describe(component=orders).run().alarms.fault.tolist() == [name]


def test_an_unknown_change_of_speed_is_no_fault_and_hides_none(rig, monkeypatch):
    write(rig, range(22), rpm=1200)
    write(rig, range(22, 32), rpm=1800)
    write(rig, range(32, 42), rpm=1500)
    assert rig.describe(sensor="", component="").run().alarms.empty
    write(rig, range(42, 48), 1.5, rpm=1650)
    assert "strongest rhythm" in rig.run().alarms.evidence.item()
    # The fit alone does take that change for a fault.
    monkeypatch.setattr(listed, "DETECTORS", [DictionaryFit])
    assert number_of(rig.run(rig.folder / "fit").alarms.opened[0]) < 42


def test_omp_fits_better_than_mp(rig):
    write(rig, range(21))
    mp, omp = (
        rig.describe(sensor=f'dictionary_method = "{method}"')
        .run(rig.folder / f"out-{method}")
        .indicators.query("indicator == 'dictionary fidelity'")
        .value.iloc[-1]
        for method in ("mp", "omp")
    )
    assert omp > mp + 0.1
