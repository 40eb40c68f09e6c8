"""Bearings and gears, and the orders at which their faults show."""
