// The shift at which two atoms are most alike.
#pragma once

#include <cstddef>
#include <vector>

#include "windcm/dictionary/atoms.hpp"

namespace windcm {

struct Alignment {
  std::ptrdiff_t shift;  // of the second atom's start from the first's
  double product;        // their inner product there, the largest in magnitude
};

// For every pair, at [atom of first * second.size() + atom of second].
std::vector<Alignment> align_atoms(const Atoms& first, const Atoms& second);

// For each atom of `first` and then of `second`: the magnitude of its largest inner product with
// any atom of the other, at any shift.
std::vector<double> best_coherences(const Atoms& first, const Atoms& second);

}  // namespace windcm
