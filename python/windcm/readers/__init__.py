"""Readers that turn files into plain values: waveforms, spectra, tables and times."""
