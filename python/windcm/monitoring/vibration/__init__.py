"""The turbine stage for recordings: waveforms, stored spectra and encoders."""
