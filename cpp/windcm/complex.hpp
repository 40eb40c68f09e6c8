// Complex numbers with their parts in separate vectors, and the shuffles that put them there.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <type_traits>

#include "windcm/simd.hpp"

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

template <class T>
WINDCM_INLINE ComplexVector<T> reversed(const ComplexVector<T>& z) {
  return {shuffle<Reversed>(z.re, z.re), shuffle<Reversed>(z.im, z.im)};
}

// Of a square of lanes<T> vectors.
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
  const auto* parts = reinterpret_cast<const T*>(from);
  const auto low = Vector<T>::load_unaligned(parts);
  const auto high = Vector<T>::load_unaligned(parts + lanes<T>);
  return {shuffle<EveryOther<0>>(low, high), shuffle<EveryOther<1>>(low, high)};
}

// Writes no more values than there is room `left` for.
template <class T>
WINDCM_INLINE void store(const ComplexVector<T>& z, Complex<T>* to, std::size_t left = lanes<T>) {
  Complex<T> padded[lanes<T>];
  auto* parts = reinterpret_cast<T*>(left < lanes<T> ? padded : to);
  shuffle<Zipped<0>>(z.re, z.im).store_unaligned(parts);
  shuffle<Zipped<1>>(z.re, z.im).store_unaligned(parts + lanes<T>);
  if (left < lanes<T>) std::copy_n(padded, left, to);
}

// Value by value. May work in place.
template <class T>
void multiply(const Complex<T>* first, const Complex<T>* second, std::size_t n, Complex<T>* out) {
  std::size_t i = 0;
  for (; i + lanes<T> <= n; i += lanes<T>) store(load(first + i) * load(second + i), out + i);
  for (; i < n; ++i) out[i] = first[i] * second[i];
}

}  // namespace windcm
