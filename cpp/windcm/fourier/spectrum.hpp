// Spectra of real signals. A spectrum of n samples is n / 2 + 1 pairs of a real and an imaginary
// part. Input of another length is cut, or padded with zeros.
#pragma once

#include <cstddef>

namespace windcm {

// The smallest size of at least n with no prime factor above five.
std::size_t fast_size(std::size_t n);

// The sums of the forward transform at size n, times `factor`.
template <class T>
void rfft(const T* samples, std::size_t n_samples, std::size_t n, T factor, T* bins);

// The sums of the backward transform at size n, times `factor`.
template <class T>
void irfft(const T* bins, std::size_t n_bins, std::size_t n, T factor, T* samples);

}  // namespace windcm
