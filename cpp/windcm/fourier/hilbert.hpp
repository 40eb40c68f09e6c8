// The Hilbert transform of a periodic signal of any length.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "windcm/compute/simd.hpp"
#include "windcm/fourier/fft.hpp"
#include "windcm/fourier/spectrum.hpp"

namespace windcm {

// A length with a large prime factor transforms slowly. There the signal is convolved with the
// transform's impulse response at a fast size, for as little as half the work of Bluestein's
// method.
template <class T>
class Hilbert {
 public:
  explicit Hilbert(std::size_t n)
      : n_(n),
        size_(has_small_factors(n) ? n : 2 * fast_size(n)),
        fft_(size_),
        bins_(size_ / 2 + 1) {
    if (size_ == n) return;
    padded_.resize(size_);
    response_.resize(bins_.size());
    for (std::size_t lag = 1; 2 * lag < n; ++lag) {
      // Odd, and of period n.
      const auto tap = static_cast<T>(impulse_response(lag, n));
      padded_[lag] = padded_[size_ - (n - lag)] = tap;
      padded_[n - lag] = padded_[size_ - lag] = -tap;
    }
    fft_.forward(padded_.data(), response_.data(), T(1) / T(size_));
  }

  // In place, on n samples.
  void operator()(T* samples) { response_.empty() ? rotate(samples) : convolve(samples); }

 private:
  static double impulse_response(std::size_t lag, std::size_t n) {
    constexpr double pi = 3.141592653589793;
    const double angle = pi * double(lag) / double(n);
    if (n % 2 == 0) return lag % 2 ? 2 / std::tan(angle) / double(n) : 0;
    return (lag % 2 ? 1 / std::tan(angle / 2) : -std::tan(angle / 2)) / double(n);
  }

  // Multiplies positive frequencies by -i. What that makes of the real bins is ignored.
  void rotate(T* samples) {
    fft_.forward(samples, bins_.data());
    for (Complex<T>& bin : bins_) bin = {bin.im, -bin.re};
    fft_.backward(bins_.data(), samples, T(1) / T(n_));
  }

  void convolve(T* samples) {
    std::fill(std::copy_n(samples, n_, padded_.begin()), padded_.end(), T(0));
    fft_.forward(padded_.data(), bins_.data());
    multiply(bins_.data(), response_.data(), bins_.size(), bins_.data());
    fft_.backward(bins_.data(), padded_.data());
    std::copy_n(padded_.data(), n_, samples);
  }

  std::size_t n_, size_;
  RealFft<T> fft_;
  Buffer<Complex<T>> bins_;
  // Empty where n itself is fast.
  Buffer<Complex<T>> response_;
  Buffer<T> padded_;
};

}  // namespace windcm
