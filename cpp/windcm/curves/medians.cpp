#include "windcm/curves/medians.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>

#include "windcm/compute/complex.hpp"
#include "windcm/compute/simd.hpp"

namespace windcm {
namespace {

// The bits of magnitudes, which are in the same order as the magnitudes themselves.
template <class T>
using Keys = xsimd::batch<xsimd::as_integer_t<T>>;

// One window in each lane. Lanes past the last window repeat it.
template <class T>
void gather_windows(const T* values, std::size_t n_windows, std::size_t width, std::size_t hop,
                    Keys<T>* keys) {
  constexpr std::size_t step = lanes<T>;
  const T* windows[step];
  for (std::size_t lane = 0; lane < step; ++lane) {
    windows[lane] = values + std::min(lane, n_windows - 1) * hop;
  }
  const auto as_keys = [](Vector<T> v) {
    return xsimd::bitwise_cast<xsimd::as_integer_t<T>>(xsimd::abs(v));
  };
  std::size_t k = 0;
  for (; k + step <= width; k += step) {
    Vector<T> square[step];
    unroll<step>([&](std::size_t i) { square[i] = Vector<T>::load_unaligned(windows[i] + k); });
    transpose(square);
    unroll<step>([&](std::size_t i) { keys[k + i] = as_keys(square[i]); });
  }
  for (; k < width; ++k) {
    T column[step];
    for (std::size_t lane = 0; lane < step; ++lane) column[lane] = windows[lane][k];
    keys[k] = as_keys(Vector<T>::load_unaligned(column));
  }
}

// Halves a range of keys until just half of them lie below it. That takes about ten passes without
// a branch on the data, and at most one for each bit.
template <class T>
Keys<T> middle_keys(const Keys<T>* keys, std::size_t width) {
  using K = Keys<T>;
  using Integer = xsimd::as_integer_t<T>;
  K low = keys[0], high = keys[0];
  for (std::size_t k = 1; k < width; ++k) {
    low = xsimd::min(low, keys[k]);
    high = xsimd::max(high, keys[k]);
  }
  const K largest = high, from_middle(static_cast<Integer>(width - width / 2));
  while (xsimd::any(low < high)) {
    const K pivot = low + ((high - low) >> 1);
    K even(0), odd(0);  // counts of the keys above the pivot
    std::size_t k = 0;
    for (; k + 2 <= width; k += 2) {
      even = xsimd::incr_if(even, keys[k] > pivot);
      odd = xsimd::incr_if(odd, keys[k + 1] > pivot);
    }
    const K above = (k < width ? xsimd::incr_if(even, keys[k] > pivot) : even) + odd;
    const auto open = low < high;
    low = xsimd::select(open & (above >= from_middle), pivot + K(1), low);
    high = xsimd::select(open & (above <= from_middle), pivot, high);
  }
  K middle = largest;
  for (std::size_t k = 0; k < width; ++k) {
    middle = xsimd::min(middle, xsimd::select(low > keys[k], largest, keys[k]));
  }
  return middle;
}

}  // namespace

std::size_t count_windows(std::size_t n, std::size_t width, std::size_t hop) {
  if (width == 0 || width > n || width > std::numeric_limits<std::int32_t>::max() || hop == 0) {
    throw std::invalid_argument("a window must fit in its row, and move by at least one value");
  }
  return (n - width) / hop + 1;
}

template <class T>
void window_medians(const T* values, std::size_t n, std::size_t width, std::size_t hop, T* out) {
  const std::size_t n_windows = count_windows(n, width, hop);
  Buffer<Keys<T>> keys(width);
  for (std::size_t first = 0; first < n_windows; first += lanes<T>) {
    gather_windows(values + first * hop, n_windows - first, width, hop, keys.data());
    T medians[lanes<T>];
    xsimd::bitwise_cast<T>(middle_keys<T>(keys.data(), width)).store_unaligned(medians);
    std::copy_n(medians, std::min(lanes<T>, n_windows - first), out + first);
  }
}

template void window_medians(const float*, std::size_t, std::size_t, std::size_t, float*);
template void window_medians(const double*, std::size_t, std::size_t, std::size_t, double*);

}  // namespace windcm
