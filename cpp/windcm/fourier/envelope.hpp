// Envelopes: the modulus of the analytic signal, of a whole signal or of one band.
#pragma once

#include <cstddef>

namespace windcm {

// Writes the n samples of the envelope.
template <class T>
void envelope(const T* signal, std::size_t n, T* out);

// Bins of the signal's spectrum, and the number of samples to give their envelope.
struct Band {
  std::size_t first_bin, n_bins, size;
};

// The lowest `kept` bins of the band's envelope, or of its square, divided by band.size and padded
// with zeros. Both spectra are pairs of a real and an imaginary part; the signal's holds peak
// amplitudes, which must not be so far from one that their squares leave the range of T.
template <class T>
void envelope_bins(const T* spectrum, const Band& band, bool squared, std::size_t kept, T* out);

// Writes band.size / 2 + 1 peak amplitudes of the band's envelope, less its mean, under a Hann
// window.
template <class T>
void envelope_spectrum(const T* signal, std::size_t n, const Band& band, T* out);

// Throws unless the band lies above bin zero, within the spectrum of n samples, and fits its size.
void check_band(const Band& band, std::size_t n);

}  // namespace windcm
