import numpy as np
import pytest

from simulation.fleet_spectra import simulate_fleet
from windcm.models.spectrum_history.data import ONE_DAY
from windcm.models.spectrum_history.labels import faults_of


@pytest.fixture(scope="module")
def fleet():
    return simulate_fleet(8, spectrum_bins=64, interval_days=6, fault_share=1, random_state=0)


def test_fleet_has_two_classes_and_six_measurements(fleet):
    assert [history.turbine_class for history in fleet.histories] == ["A", "B"] * 4
    sizes = {name: each.bins for name, each in fleet.histories[0].measurements.items()}
    assert sizes == {name: len(orders) for name, orders in fleet.orders.items()}
    assert sorted(sizes.values()) == [64] * 3 + [128] * 3
    assert fleet.failures["component"].value_counts().to_dict() == dict.fromkeys(
        ["rotor", "planetary", "helical"], 8
    )


def test_logged_line_shows_at_the_first_sign_grows_and_ends_with_the_exchange(fleet):
    histories = {history.turbine: history for history in fleet.histories}
    stages = []
    for fault, order in zip(faults_of(fleet.failures), fleet.failures["order"], strict=True):
        name = f"{fault.component} envelope"
        times, levels = histories[fault.turbine].times, histories[fault.turbine].measurements[name]
        place = np.abs(fleet.orders[name] - order).argmin()
        around = np.median(levels.levels[:, place - 8 : place + 9], axis=1)
        line = levels.levels[:, place] - around
        during, after = line[fault.present(times)], line[times > fault.exchange]
        if len(after) >= 5:
            stages.append([during[:3].mean(), during[-3:].mean(), after[:5].mean()])
    early, late, exchanged = np.median(stages, axis=0)
    assert 3 < early < 10
    assert late > early + 6
    assert abs(exchanged) < 2


def test_healthy_turbines_differ_and_have_gaps_and_changing_levels():
    healthy = simulate_fleet(6, spectrum_bins=32, envelope_bins=32, fault_share=0, random_state=0)
    assert healthy.failures.empty
    levels = [history.measurements["helical"].levels.mean(axis=1) for history in healthy.histories]
    assert min(each.std() for each in levels) > 1.5
    assert np.ptp([each.mean() for each in levels]) > 3
    assert max(np.diff(history.times).max() for history in healthy.histories) > 30 * ONE_DAY


def test_turbine_depends_on_the_seed_and_not_on_the_fleet_s_size():
    def first(turbines, seed):
        history = simulate_fleet(turbines, years=0.2, random_state=seed).histories[0]
        return history.measurements["rotor"].levels

    assert np.array_equal(first(1, 0), first(3, 0))
    assert not np.array_equal(first(1, 0), first(1, 1))


@pytest.mark.parametrize(
    "bad",
    [
        {"n_turbines": 0},
        {"years": -1},
        {"fault_share": 2},
        {"spectrum_bins": 4},
        {"interval_days": 9999},
    ],
)
def test_bad_argument_is_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        simulate_fleet(**bad)
