"""Where data comes from, files or memory, and which of it is new."""
