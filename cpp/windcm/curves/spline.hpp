// Periodic B-splines with evenly spaced knots, read between the knots.
#pragma once

#include <cstddef>

namespace windcm {

// For each of `n_rows` rows of `size` coefficients, writes a row of n values: those at `shares` of
// the period. The degree is 3 or 5.
template <class T>
void read_splines(const T* coefficients, std::size_t n_rows, std::size_t size, std::size_t degree,
                  const double* shares, std::size_t n, T* out);

}  // namespace windcm
