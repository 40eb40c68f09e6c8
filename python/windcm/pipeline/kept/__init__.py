"""The few recordings that the store keeps, so that plots outlast the files."""
