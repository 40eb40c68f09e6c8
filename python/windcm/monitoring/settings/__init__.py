"""The farm file, and the settings that follow from it for each turbine, sensor and column."""
