// Inner products between all atoms at all shifts.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "windcm/compute/scale.hpp"
#include "windcm/compute/simd.hpp"
#include "windcm/dictionary/atoms.hpp"
#include "windcm/dictionary/correlator.hpp"

namespace windcm {

// It is the correlation of a signal that holds each atom once, so it has the layout of every
// other correlation: what an event adds to one is a single contiguous run of this table.
template <class T>
class Gram {
 public:
  // At least `margin` zeros lie before and after each atom's run.
  Gram(const Atoms& atoms, const Correlator<T>& correlate, std::size_t margin)
      : n_atoms_(atoms.size()) {
    const std::size_t gap = divide_up(margin, n_atoms_), reach = atoms.longest() - 1;
    std::size_t end = 0;
    for (std::size_t m = 0; m < n_atoms_; ++m) {
      starts_.push_back(end + gap + reach);
      end = starts_[m] + atoms.length(m);
    }
    Buffer<T> spaced(end + gap + correlate.slack());
    for (std::size_t m = 0; m < n_atoms_; ++m) {
      std::transform(atoms[m], atoms[m] + atoms.length(m), &spaced[starts_[m]],
                     [](double value) { return drop_negligible(static_cast<T>(value)); });
    }
    table_.resize(spaced.size() * n_atoms_);
    correlate(spaced.data(), end, table_.data());
    for (T& value : table_) value = drop_negligible(value);
    // An FFT leaves rounding noise in the gaps.
    std::fill_n(table_.data(), gap * n_atoms_, T(0));
    for (std::size_t m = 0; m < n_atoms_; ++m) {
      std::fill_n(&table_[(starts_[m] + atoms.length(m)) * n_atoms_], gap * n_atoms_, T(0));
    }
  }

  // What a unit event adds to a correlation from `index` on, where index = position * atoms + atom.
  const T* response(const Event<T>& event, std::size_t index) const {
    return &table_[starts_[event.atom] * n_atoms_ + index - event.position * n_atoms_];
  }

  // The inner product of two unit events. They must overlap.
  T between(const Event<T>& first, const Event<T>& second) const {
    return *response(first, second.position * n_atoms_ + second.atom);
  }

 private:
  std::size_t n_atoms_;
  std::vector<std::size_t> starts_;
  Buffer<T> table_;
};

}  // namespace windcm
