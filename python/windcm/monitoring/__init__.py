"""The monitor: the farm file, one turbine's step, and the store."""
