// Complex numbers with their parts in separate vectors, and the shuffles that put them there.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <type_traits>

#include "windcm/compute/simd.hpp"

namespace windcm {

// `Part` is a number or a vector of them. Unlike std::complex, it never checks a product for NaN.
template <class Part>
struct Complex {
  Part re, im;

  WINDCM_INLINE Complex operator+(const Complex& z) const { return {re + z.re, im + z.im}; }
  WINDCM_INLINE Complex operator-(const Complex& z) const { return {re - z.re, im - z.im}; }
  WINDCM_INLINE Complex operator*(const Part& x) const { return {re * x, im * x}; }
  WINDCM_INLINE Complex operator*(const Complex& z) const {
    return {re * z.re - im * z.im, re * z.im + im * z.re};
  }
  WINDCM_INLINE Complex conjugate() const { return {re, -im}; }
  // This plus i z, and this minus i z.
  WINDCM_INLINE Complex plus_i(const Complex& z) const { return {re - z.im, im + z.re}; }
  WINDCM_INLINE Complex minus_i(const Complex& z) const { return {re + z.im, im - z.re}; }
};

template <class T>
using ComplexVector = Complex<Vector<T>>;

template <class T>
WINDCM_INLINE ComplexVector<T> broadcast(const Complex<T>& z) {
  return {Vector<T>(z.re), Vector<T>(z.im)};
}

// exp(-2 pi i k / n).
template <class T>
Complex<T> unit_root(std::size_t k, std::size_t n) {
  constexpr double quarter_turn = 1.5707963267948966;
  // Whole quarter turns are exact, and leave a small angle that rounds little.
  const std::size_t quarters = (4 * (k % n) + n / 2) / n;
  const double rest = (double(4 * (k % n)) - double(quarters * n)) / double(n);
  Complex<T> root{T(std::cos(quarter_turn * rest)), T(-std::sin(quarter_turn * rest))};
  for (std::size_t turn = 0; turn < quarters; ++turn) root = {root.im, -root.re};
  return root;
}

// Lane i of the result is lane Pattern::get(i, lanes) of `first` and `second` side by side.
template <class Pattern, class T>
WINDCM_INLINE Vector<T> shuffle(Vector<T> first, Vector<T> second) {
  constexpr auto index =
      xsimd::make_batch_constant<xsimd::as_unsigned_integer_t<T>, Pattern, xsimd::default_arch>();
#if XSIMD_WITH_AVX512F
  // One instruction, where xsimd takes up to five.
  if constexpr (std::is_same_v<T, float>) {
    return _mm512_permutex2var_ps(first, index.as_batch(), second);
  } else {
    return _mm512_permutex2var_pd(first, index.as_batch(), second);
  }
#else
  return xsimd::shuffle(first, second, index);
#endif
}

template <unsigned Start>
struct EveryOther {
  static constexpr unsigned get(unsigned i, unsigned) { return 2 * i + Start; }
};
template <unsigned Half>
struct Zipped {
  static constexpr unsigned get(unsigned i, unsigned n) { return Half * n / 2 + i / 2 + i % 2 * n; }
};
struct Reversed {
  static constexpr unsigned get(unsigned i, unsigned n) { return n - 1 - i; }
};

#if XSIMD_WITH_AVX2 && !XSIMD_WITH_AVX512F
// AVX2 is slow to move values between a vector's halves, so these read and write memory by halves.

// A vector's worth of pairs, in their order or the opposite one.
template <bool Backward, class T>
WINDCM_INLINE ComplexVector<T> unzip(const T* pairs) {
  const auto at = [=](int quarter) {
    return pairs + (Backward ? 3 - quarter : quarter) * lanes<T> / 2;
  };
  if constexpr (std::is_same_v<T, float>) {
    const __m256 even = _mm256_loadu2_m128(at(2), at(0)), odd = _mm256_loadu2_m128(at(3), at(1));
    constexpr int re = Backward ? 0b00'10'00'10 : 0b10'00'10'00, im = re | 0b01'01'01'01;
    return {_mm256_shuffle_ps(even, odd, re), _mm256_shuffle_ps(even, odd, im)};
  } else {
    const __m256d even = _mm256_loadu2_m128d(at(2), at(0)), odd = _mm256_loadu2_m128d(at(3), at(1));
    return {_mm256_unpacklo_pd(even, odd), _mm256_unpackhi_pd(even, odd)};
  }
}

template <bool Backward, class T>
WINDCM_INLINE void zip(const ComplexVector<T>& z, T* pairs) {
  const auto at = [=](int quarter) {
    return pairs + (Backward ? 3 - quarter : quarter) * lanes<T> / 2;
  };
  if constexpr (std::is_same_v<T, float>) {
    const auto turned = [](__m256 v) { return Backward ? _mm256_permute_ps(v, 0b01'00'11'10) : v; };
    _mm256_storeu2_m128(at(2), at(0), turned(_mm256_unpacklo_ps(z.re, z.im)));
    _mm256_storeu2_m128(at(3), at(1), turned(_mm256_unpackhi_ps(z.re, z.im)));
  } else {
    _mm256_storeu2_m128d(at(2), at(0), _mm256_unpacklo_pd(z.re, z.im));
    _mm256_storeu2_m128d(at(3), at(1), _mm256_unpackhi_pd(z.re, z.im));
  }
}
#else
template <bool Backward, class T>
WINDCM_INLINE ComplexVector<T> reversed_if(const ComplexVector<T>& z) {
  if constexpr (!Backward) return z;
  return {shuffle<Reversed>(z.re, z.re), shuffle<Reversed>(z.im, z.im)};
}

// A vector's worth of pairs, in their order or the opposite one.
template <bool Backward, class T>
WINDCM_INLINE ComplexVector<T> unzip(const T* pairs) {
  const auto low = Vector<T>::load_unaligned(pairs);
  const auto high = Vector<T>::load_unaligned(pairs + lanes<T>);
  return reversed_if<Backward, T>(
      {shuffle<EveryOther<0>>(low, high), shuffle<EveryOther<1>>(low, high)});
}

template <bool Backward, class T>
WINDCM_INLINE void zip(const ComplexVector<T>& z, T* pairs) {
  const auto [re, im] = reversed_if<Backward, T>(z);
  shuffle<Zipped<0>>(re, im).store_unaligned(pairs);
  shuffle<Zipped<1>>(re, im).store_unaligned(pairs + lanes<T>);
}
#endif

// Transposes a square of lanes<T> vectors.
template <class T>
WINDCM_INLINE void transpose(Vector<T>* rows) {
  constexpr std::size_t n = lanes<T>;
#if XSIMD_WITH_AVX512F
  // xsimd would go through memory, one value at a time.
  unroll<n == 16 ? 4 : 3>([&](std::size_t) WINDCM_INLINE_LAMBDA {
    Vector<T> zipped[n];
    unroll<n / 2>([&](std::size_t i) WINDCM_INLINE_LAMBDA {
      zipped[2 * i] = shuffle<Zipped<0>>(rows[i], rows[i + n / 2]);
      zipped[2 * i + 1] = shuffle<Zipped<1>>(rows[i], rows[i + n / 2]);
    });
    unroll<n>([&](std::size_t i) WINDCM_INLINE_LAMBDA { rows[i] = zipped[i]; });
  });
#else
  xsimd::transpose(rows, rows + n);
#endif
}

// A vector's worth of values, or all that are `left` and then zeros.
template <class T>
WINDCM_INLINE ComplexVector<T> load(const Complex<T>* from, std::size_t left = lanes<T>) {
  Complex<T> padded[lanes<T>];
  if (left < lanes<T>) {
    std::fill(std::copy_n(from, left, padded), padded + lanes<T>, Complex<T>{});
    from = padded;
  }
  return unzip<false>(reinterpret_cast<const T*>(from));
}

// Writes no more values than there is room `left` for.
template <class T>
WINDCM_INLINE void store(const ComplexVector<T>& z, Complex<T>* to, std::size_t left = lanes<T>) {
  Complex<T> padded[lanes<T>];
  zip<false, T>(z, reinterpret_cast<T*>(left < lanes<T> ? padded : to));
  if (left < lanes<T>) std::copy_n(padded, left, to);
}

// Multiplies element by element. May work in place.
template <class T>
void multiply(const Complex<T>* first, const Complex<T>* second, std::size_t n, Complex<T>* out) {
  std::size_t i = 0;
  for (; i + lanes<T> <= n; i += lanes<T>) store(load(first + i) * load(second + i), out + i);
  for (; i < n; ++i) out[i] = first[i] * second[i];
}

}  // namespace windcm
