#include "windcm/fourier/column_fft.hpp"

#include <stdexcept>

namespace windcm {
namespace {

// Rows that stay in the first-level cache from one stage to the next.
constexpr std::size_t cached_bytes = 16 << 10;

template <std::size_t Radix, class T>
void split_by(ComplexVector<T>* rows, std::size_t n, std::size_t stride,
              const Complex<T>* twiddles) {
  for (ComplexVector<T>* const end = rows + n; rows != end; rows += Radix * stride) {
    for (std::size_t j = 0; j < stride; ++j) {
      butterfly<Radix, T>([&](std::size_t r) WINDCM_INLINE_LAMBDA { return rows[j + r * stride]; },
                          j ? twiddles + j * (Radix - 1) : nullptr,
                          [&](std::size_t r, ComplexVector<T> x)
                              WINDCM_INLINE_LAMBDA { rows[j + r * stride] = x; });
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
void ColumnFft<T>::transform(ComplexVector<T>* rows, std::size_t first_stage,
                             std::size_t end_stage) const {
  if (first_stage == end_stage) return;
  const Stage& first = stages_[first_stage];
  const std::size_t n = first.radix * first.stride;
  split(first, rows, n);
  if (n * sizeof(*rows) <= cached_bytes) {
    for (std::size_t s = first_stage + 1; s < end_stage; ++s) split(stages_[s], rows, n);
  } else {
    for (std::size_t at = 0; at < n; at += first.stride)
      transform(rows + at, first_stage + 1, end_stage);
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
