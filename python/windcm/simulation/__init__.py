"""A simulated farm with known faults, for the demo and for tests."""
