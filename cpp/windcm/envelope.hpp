// Envelopes: the modulus of the analytic signal, of a whole signal or of one band.
#pragma once

#include <cstddef>
#include <vector>

namespace windcm {

// Writes the n samples of the envelope.
template <class T>
void envelope(const T* signal, std::size_t n, T* out);

// Bins of the signal's spectrum, and the number of samples to give their envelope.
struct Band {
  std::size_t first_bin, n_bins, size;
};

// Writes bands[i].size samples, which span the signal's duration, to outs[i].
template <class T>
void band_envelopes(const T* signal, std::size_t n, const std::vector<Band>& bands,
                    const std::vector<T*>& outs);

// Writes band.size / 2 + 1 peak amplitudes of the band's envelope, less its mean, under a Hann
// window.
template <class T>
void envelope_spectrum(const T* signal, std::size_t n, const Band& band, T* out);

// Throws unless the band lies above bin zero, within the spectrum of n samples, and fits its size.
void check_band(const Band& band, std::size_t n);

}  // namespace windcm
