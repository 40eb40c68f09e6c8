// Fourier transforms of one signal in each lane, which need no shuffle.
#pragma once

#include <cstddef>
#include <vector>

#include "windcm/complex.hpp"

namespace windcm {

// The work for a prime factor grows with its size. Above this, a convolution is faster.
inline constexpr std::size_t largest_radix = 64;

// Forward, in place and not normalized, by decimation in frequency.
template <class T>
class ColumnFft {
 public:
  // No prime factor of n may be above `largest_radix`.
  explicit ColumnFft(std::size_t n);

  void operator()(ComplexVector<T>* rows) const { transform(rows, 0); }

  // Bin k ends up in row places()[k]. Callers move the rows anyway, and sort them on the way.
  const std::size_t* places() const { return places_.data(); }

 private:
  // Splits transforms of radix * stride rows into `radix` transforms of `stride` rows.
  struct Stage {
    std::size_t radix, stride;
    std::vector<Complex<T>> roots;     // of order `radix`
    std::vector<Complex<T>> twiddles;  // radix - 1 for each butterfly
  };

  void transform(ComplexVector<T>* rows, std::size_t first_stage) const;
  static void split(const Stage& stage, ComplexVector<T>* rows, std::size_t n);

  std::vector<Stage> stages_;
  std::vector<std::size_t> places_;
};

}  // namespace windcm
