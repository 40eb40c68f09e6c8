"""The rows of `speed.py`'s tables."""
