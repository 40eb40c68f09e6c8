// Fourier transforms of a few values, which stay in registers.
#pragma once

#include <cstddef>

#include "windcm/compute/complex.hpp"

namespace windcm {

template <class Z>
WINDCM_INLINE void butterfly4(Z& a, Z& b, Z& c, Z& d) {
  const Z even_sum = a + c, even_difference = a - c, odd_sum = b + d, odd_difference = b - d;
  a = even_sum + odd_sum;
  b = even_difference.minus_i(odd_difference);
  c = even_sum - odd_sum;
  d = even_difference.plus_i(odd_difference);
}

// The transform of `Radix` values, in place.
template <std::size_t Radix, class T>
WINDCM_INLINE void butterfly(ComplexVector<T>* x) {
  using V = Vector<T>;
  using Z = ComplexVector<T>;
  if constexpr (Radix == 2) {
    const Z difference = x[0] - x[1];
    x[0] = x[0] + x[1];
    x[1] = difference;
  } else if constexpr (Radix == 3) {
    const Z sum = x[1] + x[2], even = x[0] - sum * V(T(0.5));
    const Z odd = (x[1] - x[2]) * V(T(0.86602540378443864676));
    x[0] = x[0] + sum;
    x[1] = even.minus_i(odd);
    x[2] = even.plus_i(odd);
  } else if constexpr (Radix == 4) {
    butterfly4(x[0], x[1], x[2], x[3]);
  } else if constexpr (Radix == 5) {
    // Of one and two fifths of a turn.
    const V cos1(T(0.30901699437494742410)), cos2(T(-0.80901699437494742410));
    const V sin1(T(0.95105651629515357212)), sin2(T(0.58778525229247312917));
    const Z sum1 = x[1] + x[4], sum2 = x[2] + x[3];
    const Z difference1 = x[1] - x[4], difference2 = x[2] - x[3];
    const Z even1 = x[0] + sum1 * cos1 + sum2 * cos2, even2 = x[0] + sum1 * cos2 + sum2 * cos1;
    const Z odd1 = difference1 * sin1 + difference2 * sin2;
    const Z odd2 = difference1 * sin2 - difference2 * sin1;
    x[0] = x[0] + sum1 + sum2;
    x[1] = even1.minus_i(odd1);
    x[2] = even2.minus_i(odd2);
    x[3] = even2.plus_i(odd2);
    x[4] = even1.plus_i(odd1);
  } else {
    static_assert(Radix == 8);
    Z e0 = x[0], e1 = x[2], e2 = x[4], e3 = x[6], o0 = x[1], o1 = x[3], o2 = x[5], o3 = x[7];
    butterfly4(e0, e1, e2, e3);
    butterfly4(o0, o1, o2, o3);
    const V root_half(T(0.70710678118654752440));
    o1 = o1.minus_i(o1) * root_half;
    o3 = o3.plus_i(o3) * root_half;
    x[0] = e0 + o0, x[4] = e0 - o0;
    x[1] = e1 + o1, x[5] = e1 - o1;
    x[2] = e2.minus_i(o2), x[6] = e2.plus_i(o2);
    x[3] = e3 - o3, x[7] = e3 + o3;
  }
}

// One step of a longer transform: x[r] = load(r) are transformed, turned by `twiddles` if there are
// any, and handed to store(r, x[r]).
template <std::size_t Radix, class T, class Load, class Store>
WINDCM_INLINE void butterfly(Load load, const Complex<T>* twiddles, Store store) {
  ComplexVector<T> x[Radix];
  unroll<Radix>([&](std::size_t r) WINDCM_INLINE_LAMBDA { x[r] = load(r); });
  butterfly<Radix, T>(x);
  if (twiddles) {
    unroll<Radix - 1>([&](std::size_t r)
                          WINDCM_INLINE_LAMBDA { x[r + 1] = x[r + 1] * broadcast(twiddles[r]); });
  }
  unroll<Radix>([&](std::size_t r) WINDCM_INLINE_LAMBDA { store(r, x[r]); });
}

}  // namespace windcm
