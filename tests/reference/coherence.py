"""Spectral coherence in NumPy."""

import numpy as np
from scipy.fft import next_fast_len


def spectral_coherence(signal, rate, max_cyclic_hz=400, window=256):
    hop = int(min(rate / (2 * max_cyclic_hz), window / 8))
    frames = np.lib.stride_tricks.sliding_window_view(signal - signal.mean(), window)[::hop]
    size, length = next_fast_len(window, real=True), next_fast_len(len(frames), real=True)
    from_middle = np.arange(window) - window // 2
    hann = np.cos(np.pi * from_middle / window) ** 2
    frequencies = np.fft.rfftfreq(size, 1 / rate)
    spectra = np.fft.rfft(frames * hann, size)
    spectra *= np.exp(2j * np.pi * frequencies * (window // 2) / rate)
    power = (abs(spectra) ** 2).mean(axis=0)
    spectra /= np.sqrt(power + 1e-10 * power.mean())

    cyclic = np.arange(length) * rate / hop / length
    cyclic = cyclic[cyclic <= max_cyclic_hz * (1 + 1e-12)]
    products, response = np.zeros_like(spectra), np.zeros(len(cyclic))
    for below in range(int(np.ceil(max_cyclic_hz * size / rate)) + 1):
        products[:, below:] += spectra[:, below:] * spectra[:, : len(frequencies) - below].conj()
        bins = (cyclic / rate - below / size) * window
        waves = np.cos(2 * np.pi * np.outer(bins, from_middle) / window)
        response += np.where(abs(bins) < 3, waves @ hann**2 / (hann**2).sum(), 0)
    lines = np.fft.fft(products - products.mean(axis=0), length, axis=0)[: len(cyclic)]
    return frequencies, cyclic, np.minimum(abs(lines.T) / len(frames) / response, 1)
