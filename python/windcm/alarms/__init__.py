"""From z-scores to alarms."""
