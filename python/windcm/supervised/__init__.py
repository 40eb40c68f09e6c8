"""Detectors that learn from labelled faults, with their baselines."""
