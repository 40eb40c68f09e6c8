"""Dates and times in file names, in files and in table cells."""
