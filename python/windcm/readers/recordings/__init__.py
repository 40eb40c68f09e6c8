"""Waveforms and stored spectra."""
