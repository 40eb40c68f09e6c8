"""Run the trained models under [[models]], after the sensors that they read."""
