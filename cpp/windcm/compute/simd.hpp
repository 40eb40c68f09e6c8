// Vectors of the instruction set being compiled for, and the reductions that kernels share.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>
#include <vector>

#include <xsimd/xsimd.hpp>

#ifdef _MSC_VER
#include <intrin.h>
#define WINDCM_INLINE __forceinline
#define WINDCM_INLINE_LAMBDA
#else
#define WINDCM_INLINE inline __attribute__((always_inline))
#define WINDCM_INLINE_LAMBDA __attribute__((always_inline))
#endif

namespace windcm {

template <class T>
using Vector = xsimd::batch<T>;

template <class T>
inline constexpr std::size_t lanes = Vector<T>::size;

inline constexpr std::size_t cache_line = 64;  // bytes; also the widest vector

template <class T>
using Buffer = std::vector<T, xsimd::aligned_allocator<T, cache_line>>;

constexpr std::size_t divide_up(std::size_t n, std::size_t step) { return (n + step - 1) / step; }
constexpr std::size_t round_up(std::size_t n, std::size_t step) {
  return divide_up(n, step) * step;
}

template <class Body, std::size_t... I>
WINDCM_INLINE void unroll(Body&& body, std::index_sequence<I...>) {
  (body(I), ...);
}

// Calls body(0) ... body(N - 1) without a loop, so that small arrays of vectors stay in registers.
template <std::size_t N, class Body>
WINDCM_INLINE void unroll(Body&& body) {
  unroll(body, std::make_index_sequence<N>{});
}

inline std::size_t lowest_set_bit(std::uint64_t bits) {
#ifdef _MSC_VER
  unsigned long index;
  _BitScanForward64(&index, bits);
  return index;
#else
  return static_cast<std::size_t>(__builtin_ctzll(bits));
#endif
}

template <class T>
WINDCM_INLINE T largest_lane(Vector<T> values) {
  // On the wide vectors, xsimd's own reduction uses slower, general permutations.
#if XSIMD_WITH_AVX512F
  if constexpr (std::is_same_v<T, float>) {
    return _mm512_reduce_max_ps(values);
  } else {
    return _mm512_reduce_max_pd(values);
  }
#elif XSIMD_WITH_AVX2
  if constexpr (std::is_same_v<T, float>) {
    __m128 half = _mm_max_ps(_mm256_castps256_ps128(values), _mm256_extractf128_ps(values, 1));
    half = _mm_max_ps(half, _mm_movehl_ps(half, half));
    return _mm_cvtss_f32(_mm_max_ss(half, _mm_movehdup_ps(half)));
  } else {
    const __m128d half =
        _mm_max_pd(_mm256_castpd256_pd128(values), _mm256_extractf128_pd(values, 1));
    return _mm_cvtsd_f64(_mm_max_sd(half, _mm_unpackhi_pd(half, half)));
  }
#else
  return xsimd::reduce_max(values);
#endif
}

// Prefetches the n values that start at `from`, which will be needed soon.
template <class T>
WINDCM_INLINE void prefetch([[maybe_unused]] const T* from, [[maybe_unused]] std::size_t n) {
#ifndef _MSC_VER
  for (std::size_t i = 0; i < n; i += cache_line / sizeof(T)) __builtin_prefetch(from + i);
#endif
}

// The lane-wise largest magnitude among N vectors.
template <std::size_t N, class T>
WINDCM_INLINE Vector<T> largest_magnitude(const Vector<T>* values) {
  if constexpr (N == 1) {
    return xsimd::abs(values[0]);
#if XSIMD_WITH_AVX512DQ
  } else if constexpr (N == 2) {
    constexpr int larger_without_sign = 0b1011;
    if constexpr (std::is_same_v<T, float>) {
      return _mm512_range_ps(values[0], values[1], larger_without_sign);
    } else {
      return _mm512_range_pd(values[0], values[1], larger_without_sign);
    }
#endif
  } else {
    return xsimd::max(largest_magnitude<N / 2>(values),
                      largest_magnitude<N - N / 2>(values + N / 2));
  }
}

// The lane-wise maximum of load(First) ... load(First + N - 1), by halves to keep the chain short.
template <std::size_t N, std::size_t First = 0, class Load>
WINDCM_INLINE auto maximum_of(Load&& load) {
  if constexpr (N == 1) {
    return load(First);
  } else {
    return xsimd::max(maximum_of<N / 2, First>(load), maximum_of<N - N / 2, First + N / 2>(load));
  }
}

// The first of N aligned values with this magnitude. One of them must have it.
template <std::size_t N, class T>
WINDCM_INLINE std::size_t find_magnitude(const T* values, T magnitude) {
  constexpr std::size_t word = std::min<std::size_t>(N, 64);
  static_assert(N <= 2 * word);
  std::uint64_t hits[2] = {};
  // No early exit: where the hit lies cannot be predicted.
  unroll<N / lanes<T>>([&](std::size_t v) {
    const std::size_t at = v * lanes<T>;
    const auto equal = xsimd::abs(Vector<T>::load_aligned(values + at)) == Vector<T>(magnitude);
    hits[at / word] |= static_cast<std::uint64_t>(equal.mask()) << (at % word);
  });
  const std::size_t later = hits[0] == 0;
  return later * word + lowest_set_bit(hits[later]);
}

// The sum of term(i) for i < n. It is called with a zero of the type to give: a vector, for the
// terms from i on, or a number.
template <class Term>
WINDCM_INLINE double sum_of(std::size_t n, Term term) {
  constexpr std::size_t step = lanes<double>, run = 4;
  const Vector<double> zero(0.0);
  Vector<double> sums[run] = {zero, zero, zero, zero};
  std::size_t i = 0;
  for (; i + run * step <= n; i += run * step) {
    unroll<run>([&](std::size_t v) { sums[v] += term(i + v * step, zero); });
  }
  for (; i + step <= n; i += step) sums[0] += term(i, zero);
  double total = xsimd::reduce_add(sums[0] + sums[1] + (sums[2] + sums[3]));
  for (; i < n; ++i) total += term(i, 0.0);
  return total;
}

// The value, or with a vector as the second argument the values, at `from`.
WINDCM_INLINE double read(const double* from, double) { return *from; }
WINDCM_INLINE Vector<double> read(const double* from, Vector<double>) {
  return Vector<double>::load_unaligned(from);
}

inline double dot(const double* first, const double* second, std::size_t n) {
  return sum_of(
      n, [=](std::size_t i, auto like) { return read(first + i, like) * read(second + i, like); });
}

// Subtracts their mean from the values, and gives their variance.
inline double center(double* values, std::size_t n) {
  const double mean =
      sum_of(n, [=](std::size_t i, auto like) { return read(values + i, like); }) / double(n);
  for (std::size_t i = 0; i < n; ++i) values[i] -= mean;
  return dot(values, values, n) / double(n);
}

// The sum of squares. Short partial sums keep float32 accurate at any length.
template <class T>
double energy(const T* values, std::size_t n) {
  constexpr std::size_t run = 16 * lanes<T>;
  double total = 0;
  std::size_t i = 0;
  for (; i + run <= n; i += run) {
    Vector<T> sum(0);
    for (std::size_t j = 0; j < run; j += lanes<T>) {
      const auto v = Vector<T>::load_unaligned(values + i + j);
      sum = xsimd::fma(v, v, sum);
    }
    total += xsimd::reduce_add(sum);
  }
  for (; i < n; ++i) total += static_cast<double>(values[i]) * values[i];
  return total;
}

}  // namespace windcm
