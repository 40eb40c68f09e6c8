"""Envelopes in NumPy."""

import numpy as np


def analytic_bins(signal):
    n = signal.shape[-1]
    bins = np.fft.rfft(signal) / n
    bins[..., 1 : (n + 1) // 2] *= 2
    return bins


def envelope(signal):
    return np.abs(np.fft.ifft(analytic_bins(signal), signal.shape[-1], norm="forward"))


def band_envelope(signal, rate, band, size):
    frequencies = np.arange(len(signal) // 2 + 1) * rate / len(signal)
    inside = (frequencies > 0) & (frequencies >= band[0]) & (frequencies <= band[1])
    return np.abs(np.fft.ifft(analytic_bins(signal)[inside], size, norm="forward"))


def envelope_bins(signal, rate, band, size, squared, kept):
    values = band_envelope(signal, rate, band, size)
    return np.pad(np.fft.rfft(values**2 if squared else values) / size, (0, kept))[:kept]


def envelope_spectrum(signal, rate, band, size):
    values = band_envelope(signal, rate, band, size)
    window = 1 - np.cos(np.arange(size, dtype=signal.dtype) * (2 * np.pi / size))
    return np.abs(analytic_bins((values - values.mean()) * window))
