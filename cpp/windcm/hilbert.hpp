// The Hilbert transform of a periodic signal of any length.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "windcm/fft.hpp"
#include "windcm/simd.hpp"

namespace windcm {

// A length with a large prime factor transforms slowly. There the signal is convolved with the
// transform's impulse response at a fast size, for a quarter of the work of Bluestein's method.
template <class T>
class Hilbert {
 public:
  explicit Hilbert(std::size_t n) : n_(n), fft_(transform_size(n)) {
    const std::size_t size = transform_size(n);
    if (size == n) return;
    response_.resize(size);
    for (std::size_t lag = 1; 2 * lag < n; ++lag) {
      // Odd, and of period n.
      const auto tap = static_cast<T>(impulse_response(lag, n));
      response_[lag] = response_[size - (n - lag)] = tap;
      response_[n - lag] = response_[size - lag] = -tap;
    }
    fft_(response_.data(), Direction::forward, T(1) / T(size));
  }

  // In place, on n samples.
  void operator()(T* samples) const { response_.empty() ? rotate(samples) : convolve(samples); }

 private:
  static std::size_t transform_size(std::size_t n) {
    constexpr std::size_t largest_fast_factor = 64;
    return largest_prime_factor(n) <= largest_fast_factor ? n : 2 * fast_size(n);
  }

  static double impulse_response(std::size_t lag, std::size_t n) {
    constexpr double pi = 3.141592653589793;
    const double angle = pi * double(lag) / double(n);
    if (n % 2 == 0) return lag % 2 ? 2 / std::tan(angle) / double(n) : 0;
    return (lag % 2 ? 1 / std::tan(angle / 2) : -std::tan(angle / 2)) / double(n);
  }

  // Multiplies positive frequencies by -i.
  void rotate(T* samples) const {
    fft_(samples, Direction::forward);
    const T weight = T(1) / T(n_);
    samples[0] = 0;
    for (std::size_t i = 1; i + 1 < n_; i += 2) {
      const T re = samples[i];
      samples[i] = weight * samples[i + 1];
      samples[i + 1] = -weight * re;
    }
    if (n_ % 2 == 0) samples[n_ - 1] = 0;
    fft_(samples, Direction::backward);
  }

  void convolve(T* samples) const {
    Buffer<T> padded(response_.size());
    std::copy_n(samples, n_, padded.data());
    fft_(padded.data(), Direction::forward);
    multiply_spectra(padded.data(), response_.data(), padded.size(), padded.data());
    fft_(padded.data(), Direction::backward);
    std::copy_n(padded.data(), n_, samples);
  }

  std::size_t n_;
  RealFft<T> fft_;
  Buffer<T> response_;  // its spectrum; empty where n itself is fast
};

}  // namespace windcm
