#include "windcm/curves/spline.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <stdexcept>

#include "windcm/compute/simd.hpp"

namespace windcm {
namespace {

// The weights of the knots around a place that lies `way` from one to the next (Cox and de Boor).
template <std::size_t Degree, class T>
WINDCM_INLINE void spline_weights(Vector<T> way, Vector<T>* weights) {
  using V = Vector<T>;
  weights[0] = V(1);
  unroll<Degree>([&](std::size_t lower) WINDCM_INLINE_LAMBDA {
    V carried(0);
    unroll<Degree>([&](std::size_t k) WINDCM_INLINE_LAMBDA {
      if (k > lower) return;
      const V share = weights[k] * V(T(1) / T(lower + 1));
      weights[k] = xsimd::fma(V(T(k + 1)) - way, share, carried);
      carried = (way + V(T(lower - k))) * share;
    });
    weights[lower + 1] = carried;
  });
}

template <std::size_t Degree, class T>
void read_of_degree(const T* coefficients, std::size_t n_rows, std::size_t size,
                    const double* shares, std::size_t n, T* out) {
  constexpr std::size_t taps = Degree + 1, run = 256;  // places whose weights are kept at a time
  for (std::size_t first = 0; first < n; first += run) {
    const std::size_t count = std::min(run, n - first);
    std::size_t starts[run];
    alignas(cache_line) T ways[run] = {}, weights[taps][run];
    for (std::size_t i = 0; i < count; ++i) {
      const double share = shares[first + i];
      if (!(std::abs(share) <= 2)) throw std::invalid_argument("a share must be from -2 to 2");
      // Whole periods are added, so that no knot's number is negative.
      const double place = (share + 2) * double(size);
      const auto before = static_cast<std::int64_t>(place);
      ways[i] = static_cast<T>(place - double(before));
      std::size_t start = static_cast<std::size_t>(before) + size - Degree / 2;
      while (start >= size) start -= size;
      starts[i] = start;
    }
    for (std::size_t i = 0; i < count; i += lanes<T>) {
      Vector<T> vectors[taps];
      spline_weights<Degree, T>(Vector<T>::load_aligned(ways + i), vectors);
      unroll<taps>([&](std::size_t k) { vectors[k].store_aligned(weights[k] + i); });
    }
    for (std::size_t row = 0; row < n_rows; ++row) {
      const T* const knots = coefficients + row * size;
      T* const to = out + row * n + first;
      for (std::size_t i = 0; i < count; ++i) {
        const std::size_t start = starts[i];
        T sum = 0;
        if (start + taps <= size) {
          unroll<taps>([&](std::size_t k) { sum += weights[k][i] * knots[start + k]; });
        } else {
          for (std::size_t k = 0; k < taps; ++k) sum += weights[k][i] * knots[(start + k) % size];
        }
        to[i] = sum;
      }
    }
  }
}

}  // namespace

template <class T>
void read_splines(const T* coefficients, std::size_t n_rows, std::size_t size, std::size_t degree,
                  const double* shares, std::size_t n, T* out) {
  if ((degree != 3 && degree != 5) || size < degree / 2) {
    throw std::invalid_argument("a spline must be of degree 3 or 5, and have knots enough");
  }
  const auto read_rows = degree == 3 ? read_of_degree<3, T> : read_of_degree<5, T>;
  read_rows(coefficients, n_rows, size, shares, n, out);
}

template void read_splines(const float*, std::size_t, std::size_t, std::size_t, const double*,
                           std::size_t, float*);
template void read_splines(const double*, std::size_t, std::size_t, std::size_t, const double*,
                           std::size_t, double*);

}  // namespace windcm
