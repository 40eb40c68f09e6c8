"""Shift-invariant dictionary learning: coding, learning and the indicators they give."""
