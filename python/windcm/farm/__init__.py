"""The farm file, worked out into the settings of each sensor."""
