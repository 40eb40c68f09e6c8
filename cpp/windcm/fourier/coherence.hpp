// Spectral coherence, after Borghesani and Antoni (2018), "A faster algorithm for the calculation
// of the fast spectral correlation", Mechanical Systems and Signal Processing 111.
#pragma once

#include <cstddef>

namespace windcm {

struct CoherenceSettings {
  std::size_t window;     // samples in a frame; at least 1, and at most the signal's
  std::size_t hop;        // samples from one frame to the next; at least 1
  std::size_t neighbors;  // each bin is correlated with itself and this many below it
};

// Takes the short-time spectra of the signal less its mean, with a Hann window at size
// fast_size(window), and scales each bin to unit power. Multiplies each bin by the conjugate sum of
// its neighbors, and transforms that along time, less its mean, at size fast_size(frames).
//
// `out` gets a row for each bin: the mean magnitudes at the first `n_cyclic` cyclic frequencies,
// times their `gains` and at most one.
template <class T>
void spectral_coherence(const T* samples, std::size_t n, const CoherenceSettings& settings,
                        const T* gains, std::size_t n_cyclic, T* out);

}  // namespace windcm
