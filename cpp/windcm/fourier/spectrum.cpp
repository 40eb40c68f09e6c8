#include "windcm/fourier/spectrum.hpp"

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "windcm/fourier/fft.hpp"

namespace windcm {
namespace {

// The values if there are n of them, or else a copy in `padded` that zeros fill up.
template <class Value>
const Value* at_least(std::size_t n, const Value* values, std::size_t length,
                      Buffer<Value>& padded) {
  if (length >= n) return values;
  padded.resize(n);
  std::copy_n(values, length, padded.data());
  return padded.data();
}

}  // namespace

std::size_t fast_size(std::size_t n) {
  if (n > std::vector<double>().max_size() / 8) throw std::length_error("too long to transform");
  std::size_t best = std::max<std::size_t>(2 * n, 1);
  for (std::size_t fives = 1; fives < best; fives *= 5) {
    for (std::size_t odd = fives; odd < best; odd *= 3) {
      std::size_t size = odd;
      while (size < n) size *= 2;
      best = std::min(best, size);
    }
  }
  return best;
}

template <class T>
void rfft(const T* samples, std::size_t n_samples, std::size_t n, T factor, T* bins) {
  Buffer<T> padded;
  cached_plan<RealFft<T>>(n)->forward(at_least(n, samples, n_samples, padded),
                                      reinterpret_cast<Complex<T>*>(bins), factor);
}

template <class T>
void irfft(const T* bins, std::size_t n_bins, std::size_t n, T factor, T* samples) {
  Buffer<Complex<T>> padded;
  cached_plan<RealFft<T>>(n)->backward(
      at_least(n / 2 + 1, reinterpret_cast<const Complex<T>*>(bins), n_bins, padded), samples,
      factor);
}

template void rfft(const float*, std::size_t, std::size_t, float, float*);
template void rfft(const double*, std::size_t, std::size_t, double, double*);
template void irfft(const float*, std::size_t, std::size_t, float, float*);
template void irfft(const double*, std::size_t, std::size_t, double, double*);

}  // namespace windcm
