"""A simulated farm with known faults, for the demo, the examples and the tests."""
