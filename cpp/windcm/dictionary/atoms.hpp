// The atoms of a dictionary, and the events that place them in a signal.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <stdexcept>
#include <vector>

namespace windcm {

// A view of unit-norm atoms that lie end to end.
class Atoms {
 public:
  Atoms(const double* samples, std::size_t n_samples, const std::vector<std::size_t>& lengths)
      : samples_(samples), starts_{0} {
    for (const std::size_t length : lengths) {
      if (length == 0 || length > n_samples - starts_.back()) break;
      starts_.push_back(starts_.back() + length);
    }
    if (lengths.empty() || size() != lengths.size() || starts_.back() != n_samples) {
      throw std::invalid_argument("atom lengths must be positive and add up to the samples given");
    }
    shortest_ = *std::min_element(lengths.begin(), lengths.end());
    longest_ = *std::max_element(lengths.begin(), lengths.end());
    for (std::size_t m = 0; m < size(); ++m) {
      const double* atom = (*this)[m];
      if (!(std::abs(std::inner_product(atom, atom + length(m), atom, 0.0) - 1) < 1e-6)) {
        throw std::invalid_argument("atoms must have unit norm");
      }
    }
  }

  std::size_t size() const { return starts_.size() - 1; }
  std::size_t length(std::size_t atom) const { return starts_[atom + 1] - starts_[atom]; }
  std::size_t shortest() const { return shortest_; }
  std::size_t longest() const { return longest_; }
  const double* operator[](std::size_t atom) const { return samples_ + starts_[atom]; }

 private:
  const double* samples_;
  std::vector<std::size_t> starts_;
  std::size_t shortest_, longest_;
};

template <class T>
struct Event {
  std::size_t atom;
  std::size_t position;  // of its first sample
  T amplitude;
};

}  // namespace windcm
