"""Alarms and scores held against a failure log."""
