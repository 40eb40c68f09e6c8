from dataclasses import astuple

import pytest

from windcm.drivetrain.bearings import BearingOrders, bearing_orders


def test_orders_of_a_6205_match_those_published_by_case_western():
    orders = bearing_orders(9, 0.3126, 1.537)
    assert astuple(orders) == pytest.approx((3.5848, 5.4152, 4.7135 / 2, 0.39828), rel=2e-4)


def test_a_thrust_bearing_strikes_both_races_alike():
    assert astuple(bearing_orders(12, 10, 100, 90)) == pytest.approx((6, 6, 5, 0.5))


@pytest.mark.parametrize(
    ("geometry", "cause"),
    [((9, 39, 8), "swapped"), ((2, 8, 39), "at least 3"), ((9, 8, 39, 120), "contact_angle")],
)
def test_impossible_geometry_is_named(geometry, cause):
    with pytest.raises(ValueError, match=cause):
        bearing_orders(*geometry)


def test_orders_need_one_positive_value():
    with pytest.raises(ValueError, match="at least one"):
        BearingOrders()
    with pytest.raises(ValueError, match="inner order"):
        BearingOrders(inner=-1)
