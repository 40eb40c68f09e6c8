"""Models that are fitted to data. They take arrays or tables, and know no files and no farm."""
