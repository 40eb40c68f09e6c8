"""The order of a run's work: reading what is new, going back, and judging."""
