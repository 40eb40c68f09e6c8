// One gradient step on the atoms (Martin-del-Campo, Sandin and Strömbergsson 2021).
#pragma once

#include <cstddef>
#include <vector>

#include "windcm/dictionary/atoms.hpp"

namespace windcm {

struct UpdateSettings {
  double learning_rate;
  std::size_t max_length;  // no atom grows beyond it
  std::size_t growth;      // samples judged, and zeros added, at each end
  double growth_level;     // an end grows when its RMS is above this share of the atom's
};

// Writes the values at zero mean and unit variance, and gives their RMS about the mean. Flat values
// give zeros.
template <class T>
double standardize(const T* values, std::size_t n, T* out);

// The atoms after the step: of unit norm, and longer where they have reached their ends.
template <class T>
std::vector<std::vector<double>> update_atoms(const Atoms& atoms,
                                              const std::vector<Event<T>>& events,
                                              const T* residual, std::size_t n,
                                              const UpdateSettings& settings);

}  // namespace windcm
