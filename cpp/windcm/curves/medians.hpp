// Running medians, which give a spectrum's noise floor.
#pragma once

#include <cstddef>

namespace windcm {

// How many windows of `width` fit in n values, one at every `hop`. Throws unless one does.
std::size_t count_windows(std::size_t n, std::size_t width, std::size_t hop);

// Writes the median magnitude of each of those windows; of two middle ones, the upper. NaN counts
// as the largest.
template <class T>
void window_medians(const T* values, std::size_t n, std::size_t width, std::size_t hop, T* out);

}  // namespace windcm
