"""The result store: one SQLite file."""
