// The largest of many non-negative values, of which a few neighbors change at a time.
#pragma once

#include <cstddef>
#include <vector>

#include "windcm/compute/simd.hpp"

namespace windcm {

template <class T>
class MaxTree {
 public:
  explicit MaxTree(std::size_t n_leaves) {
    for (std::size_t n = n_leaves;; n = divide_up(n, fan_out)) {
      levels_.emplace_back(round_up(n, fan_out));
      if (n <= fan_out) break;
    }
  }

  T* leaves() { return levels_.front().data(); }

  // To be called after leaves first to last, inclusive, have changed.
  WINDCM_INLINE void refresh(std::size_t first, std::size_t last) {
    for (std::size_t level = 1; level < levels_.size(); ++level) {
      first /= fan_out;
      last /= fan_out;
      for (std::size_t node = first; node <= last; ++node) {
        levels_[level][node] = largest_child(&levels_[level - 1][node * fan_out]);
      }
    }
    largest_ = largest_child(levels_.back().data());
  }

  T largest() const { return largest_; }

  // The first leaf that holds the largest value.
  WINDCM_INLINE std::size_t find_largest() const {
    std::size_t node = 0;
    for (auto level = levels_.rbegin(); level != levels_.rend(); ++level) {
      node = node * fan_out + find_magnitude<fan_out>(&(*level)[node * fan_out], largest_);
    }
    return node;
  }

 private:
  // Two levels then cover the usual segment of 16,384 samples with eight atoms.
  static constexpr std::size_t fan_out = 32;

  static WINDCM_INLINE T largest_child(const T* children) {
    return largest_lane(maximum_of<fan_out / lanes<T>>(
        [&](std::size_t v) { return Vector<T>::load_aligned(children + v * lanes<T>); }));
  }

  std::vector<Buffer<T>> levels_;
  T largest_ = 0;
};

}  // namespace windcm
