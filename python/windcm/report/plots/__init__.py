"""The plots of the report and of the library calls."""
