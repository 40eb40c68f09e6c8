"""Classifiers that read months of a turbine's spectra."""
