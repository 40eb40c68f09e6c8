// Convolutional matching pursuit, and its locally orthogonal form.
#pragma once

#include <cstddef>
#include <limits>
#include <vector>

#include "windcm/dictionary/atoms.hpp"

namespace windcm {

struct PursuitSettings {
  std::size_t max_events = 0;
  double target_fidelity = std::numeric_limits<double>::infinity();  // dB
  bool orthogonal = false;
};

template <class T>
struct SparseCode {
  std::vector<Event<T>> events;  // in the order they were picked
  double fidelity;               // dB, the events' energy over the residual's; zero for silence
};

// Stops at either limit, or when only rounding is left. Writes n samples to `residual`.
template <class T>
SparseCode<T> pursue(const T* signal, std::size_t n, const Atoms& atoms,
                     const PursuitSettings& settings, T* residual);

}  // namespace windcm
