"""Classifiers that name a fault from raw segments of a signal."""
