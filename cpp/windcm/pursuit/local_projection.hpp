// The step of local orthogonal matching pursuit (Mailhé et al. 2009).
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "windcm/compute/simd.hpp"
#include "windcm/dictionary/atoms.hpp"
#include "windcm/pursuit/correlations.hpp"

namespace windcm {

template <class T>
class LocalProjection {
 public:
  LocalProjection(const Atoms& atoms, std::size_t n_samples);

  // Projects the residual on the last event, whose amplitude is still its inner product, and on
  // all that overlap it. Updates their amplitudes and the correlations; returns the energy removed.
  double operator()(std::vector<Event<T>>& events, Correlations<T>& correlations);

  // The last neighborhood, each event with the change in its amplitude.
  const std::vector<Event<T>>& steps() const { return steps_; }

 private:
  void gather(const std::vector<Event<T>>& events, const Gram<T>& gram);
  std::size_t affordable_size(std::size_t n_events);
  double solve(const Correlations<T>& correlations);

  const Atoms& atoms_;
  std::size_t n_samples_, credit_;
  // Indices of events, by position in steps of the longest atom.
  std::vector<std::vector<std::size_t>> buckets_;
  std::vector<std::size_t> neighbors_;
  std::vector<std::pair<T, std::size_t>> ranked_;  // by their likeness to the newest
  std::vector<Event<T>> steps_;
  Buffer<double> matrix_, solution_;
};

}  // namespace windcm
