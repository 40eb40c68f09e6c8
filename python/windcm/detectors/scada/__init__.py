"""Detectors for SCADA columns."""
