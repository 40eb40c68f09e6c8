#include "windcm/column_fft.hpp"

#include <stdexcept>

namespace windcm {
namespace {

// Rows that stay in the first-level cache from one stage to the next.
constexpr std::size_t cached_bytes = 16 << 10;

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

template <std::size_t Radix, class T>
void split_by(ComplexVector<T>* rows, std::size_t n, std::size_t stride,
              const Complex<T>* twiddles) {
  for (ComplexVector<T>* const end = rows + n; rows != end; rows += Radix * stride) {
    for (std::size_t j = 0; j < stride; ++j) {
      ComplexVector<T> x[Radix];
      unroll<Radix>([&](std::size_t r) WINDCM_INLINE_LAMBDA { x[r] = rows[j + r * stride]; });
      butterfly<Radix, T>(x);
      if (j > 0) {
        unroll<Radix - 1>([&](std::size_t r) WINDCM_INLINE_LAMBDA {
          x[r + 1] = x[r + 1] * broadcast(twiddles[j * (Radix - 1) + r]);
        });
      }
      unroll<Radix>([&](std::size_t r) WINDCM_INLINE_LAMBDA { rows[j + r * stride] = x[r]; });
    }
  }
}

// One butterfly of any odd radix. Bins k and radix - k share their products.
template <class T>
void split_odd(ComplexVector<T>* rows, std::size_t radix, std::size_t stride,
               const Complex<T>* roots, const Complex<T>* twiddles) {
  using V = Vector<T>;
  using Z = ComplexVector<T>;
  Z sums[largest_radix / 2], differences[largest_radix / 2];
  const Z first = rows[0];
  Z total = first;
  for (std::size_t r = 1; 2 * r < radix; ++r) {
    sums[r] = rows[r * stride] + rows[(radix - r) * stride];
    differences[r] = rows[r * stride] - rows[(radix - r) * stride];
    total = total + sums[r];
  }
  rows[0] = total;
  for (std::size_t k = 1; 2 * k < radix; ++k) {
    Z even = first, odd{V(0), V(0)};
    for (std::size_t r = 1, turn = k; 2 * r < radix; ++r) {
      even = even + sums[r] * V(roots[turn].re);
      odd = odd + differences[r] * V(roots[turn].im);
      turn += turn + k < radix ? k : k - radix;
    }
    rows[k * stride] = even.plus_i(odd) * broadcast(twiddles[k - 1]);
    rows[(radix - k) * stride] = even.minus_i(odd) * broadcast(twiddles[radix - k - 1]);
  }
}

// The last stage needs no twiddles, so the eights come last, where that saves the most.
std::size_t next_radix(std::size_t n) {
  const std::size_t twos = lowest_set_bit(n), odd = n >> twos;
  for (std::size_t radix = 3; radix < largest_radix; radix += 2) {
    if (odd % radix == 0) return radix;
  }
  if (odd > 1) throw std::invalid_argument("the transform's size has a large prime factor");
  return twos % 3 == 0 ? 8 : twos == 1 ? 2 : 4;
}

}  // namespace

template <class T>
ColumnFft<T>::ColumnFft(std::size_t n) : places_(n) {
  for (std::size_t length = n; length > 1; length = stages_.back().stride) {
    const std::size_t radix = next_radix(length);
    Stage stage{radix, length / radix, {}, {}};
    for (std::size_t r = 0; r < radix; ++r) stage.roots.push_back(unit_root<T>(r, radix));
    for (std::size_t j = 0; j < stage.stride; ++j) {
      for (std::size_t r = 1; r < radix; ++r) stage.twiddles.push_back(unit_root<T>(j * r, length));
    }
    for (std::size_t k = 0; k < n; ++k) places_[k] += k / (n / length) % radix * stage.stride;
    stages_.push_back(std::move(stage));
  }
}

template <class T>
void ColumnFft<T>::transform(ComplexVector<T>* rows, std::size_t first_stage) const {
  if (first_stage == stages_.size()) return;
  const Stage& first = stages_[first_stage];
  const std::size_t n = first.radix * first.stride;
  split(first, rows, n);
  if (n * sizeof(*rows) <= cached_bytes) {
    for (std::size_t s = first_stage + 1; s < stages_.size(); ++s) split(stages_[s], rows, n);
  } else {
    for (std::size_t at = 0; at < n; at += first.stride) transform(rows + at, first_stage + 1);
  }
}

template <class T>
void ColumnFft<T>::split(const Stage& stage, ComplexVector<T>* rows, std::size_t n) {
  const std::size_t radix = stage.radix, stride = stage.stride;
  const Complex<T>* twiddles = stage.twiddles.data();
  if (radix == 8) return split_by<8>(rows, n, stride, twiddles);
  if (radix == 4) return split_by<4>(rows, n, stride, twiddles);
  if (radix == 2) return split_by<2>(rows, n, stride, twiddles);
  if (radix == 3) return split_by<3>(rows, n, stride, twiddles);
  if (radix == 5) return split_by<5>(rows, n, stride, twiddles);
  for (std::size_t at = 0; at < n; at += radix * stride) {
    for (std::size_t j = 0; j < stride; ++j) {
      split_odd(rows + at + j, radix, stride, stage.roots.data(), twiddles + j * (radix - 1));
    }
  }
}

template class ColumnFft<float>;
template class ColumnFft<double>;

}  // namespace windcm
