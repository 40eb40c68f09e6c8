"""The turbine stage: data becomes indicators, and those are set against a baseline."""
