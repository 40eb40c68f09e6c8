"""Detectors for recordings: waveforms, stored spectra and encoder pulses."""
