// Fourier transforms of one signal in each lane, which need no shuffle.
#pragma once

#include <cstddef>
#include <vector>

#include "windcm/compute/complex.hpp"
#include "windcm/fourier/butterflies.hpp"

namespace windcm {

// The work for a prime factor grows with its size. Above this, a convolution is faster.
inline constexpr std::size_t largest_radix = 64;

// Forward, in place and not normalized, by decimation in frequency.
template <class T>
class ColumnFft {
 public:
  // No prime factor of n may be above `largest_radix`.
  explicit ColumnFft(std::size_t n);

  void operator()(ComplexVector<T>* rows) const { transform(rows, 0, stages_.size()); }

  // For a power of two from 32 on. Row k comes from load(k), and bin k goes to store(k, bin), which
  // saves a pass over the rows at each end. `rows` is room to work in.
  template <class Load, class Store>
  WINDCM_INLINE void operator()(Load load, ComplexVector<T>* rows, Store store) const {
    stages_.front().radix == 8 ? split_first<8>(load, rows) : split_first<4>(load, rows);
    const std::size_t n = places_.size(), eighth = n / 8;
    for (std::size_t at = 0; at < n; at += stages_.front().stride) {
      transform(rows + at, 1, stages_.size() - 1);
    }
    const std::size_t* const places = places_.data();
    for (std::size_t k = 0; k < eighth; ++k) {
      const ComplexVector<T>* const from = rows + places[k];
      butterfly<8, T>([&](std::size_t r) WINDCM_INLINE_LAMBDA { return from[r]; }, nullptr,
                      [&](std::size_t r, ComplexVector<T> x)
                          WINDCM_INLINE_LAMBDA { store(k + r * eighth, x); });
    }
  }

  // Bin k ends up in row places()[k]. Callers move the rows anyway, and sort them on the way.
  const std::size_t* places() const { return places_.data(); }

 private:
  // Splits transforms of radix * stride rows into `radix` transforms of `stride` rows.
  struct Stage {
    std::size_t radix, stride;
    std::vector<Complex<T>> roots;     // of order `radix`
    std::vector<Complex<T>> twiddles;  // radix - 1 for each butterfly
  };

  template <std::size_t Radix, class Load>
  WINDCM_INLINE void split_first(Load load, ComplexVector<T>* rows) const {
    const std::size_t stride = stages_.front().stride;
    const Complex<T>* const twiddles = stages_.front().twiddles.data();
    for (std::size_t j = 0; j < stride; ++j) {
      butterfly<Radix, T>([&](std::size_t r) WINDCM_INLINE_LAMBDA { return load(j + r * stride); },
                          j ? twiddles + j * (Radix - 1) : nullptr,
                          [&](std::size_t r, ComplexVector<T> x)
                              WINDCM_INLINE_LAMBDA { rows[j + r * stride] = x; });
    }
  }

  void transform(ComplexVector<T>* rows, std::size_t first_stage, std::size_t end_stage) const;
  static void split(const Stage& stage, ComplexVector<T>* rows, std::size_t n);

  std::vector<Stage> stages_;
  std::vector<std::size_t> places_;
};

}  // namespace windcm
