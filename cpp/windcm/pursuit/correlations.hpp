// The residual's inner product with every possible event, kept current while events are subtracted.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "windcm/compute/simd.hpp"
#include "windcm/compute/workspace.hpp"
#include "windcm/dictionary/atoms.hpp"
#include "windcm/dictionary/correlator.hpp"
#include "windcm/dictionary/gram.hpp"
#include "windcm/pursuit/max_tree.hpp"

namespace windcm {

// What all correlations with one dictionary share.
template <class T>
struct AtomTables {
  static constexpr std::size_t block = 128;  // correlations that share one peak

  explicit AtomTables(const Atoms& all) : atoms(all), correlate(all), gram(all, correlate, block) {}

  const Atoms& atoms;
  Correlator<T> correlate;
  Gram<T> gram;
};

// Values lie at [position * atoms + atom], so an event changes one contiguous run of them whatever
// the number of atoms. The run is updated in aligned blocks, whose peaks go into a tree.
template <class T>
class Correlations {
 public:
  // `signal` has n samples, and then correlate.slack() more: zeros, or the rest of a longer one.
  // `tables` and `storage` are used until destruction.
  Correlations(const T* signal, std::size_t n, const AtomTables<T>& tables, Workspace<T>& storage)
      : atoms_(tables.atoms),
        n_atoms_(atoms_.size()),
        per_atom_(1 / double(n_atoms_)),
        scaled_per_atom_(static_cast<std::uint64_t>(std::ldexp(per_atom_, 32)) + 1),
        gram_(tables.gram),
        n_blocks_(divide_up((n - atoms_.shortest() + 1) * n_atoms_, block)),
        first_edge_block_((n - atoms_.longest() + 1) * n_atoms_ / block),
        fits_((n_blocks_ - first_edge_block_) * block),
        peaks_(n_blocks_) {
    for (std::size_t m = 0; m < n_atoms_; ++m) {
      const std::size_t edge = first_edge_block_ * block;
      for (std::size_t p = edge / n_atoms_; p + atoms_.length(m) <= n; ++p) {
        if (p * n_atoms_ + m >= edge) fits_[p * n_atoms_ + m - edge] = 1;
      }
    }
    const Correlator<T>& correlate = tables.correlate;
    const std::size_t positions = n - atoms_.shortest() + 1;
    values_ = storage.reserve((positions + correlate.slack()) * n_atoms_ + block);
    // Peaks are taken slab by slab, while the values are still in the cache.
    std::size_t done = 0;
    const auto take_peaks = [&](std::size_t end) {
      if (end > done) update<false>(done, end - 1, [](std::size_t, std::size_t, Vector<T>*) {});
      done = end;
    };
    const std::size_t slab = round_up(slab_values / n_atoms_ + 1, correlate.period());
    for (std::size_t p = 0; p < positions; p += slab) {
      take_peaks(p * n_atoms_ / block);
      correlate(signal + p, std::min(slab, positions - p), values_ + p * n_atoms_);
    }
    std::fill(values_ + positions * n_atoms_, values_ + n_blocks_ * block, T(0));
    take_peaks(n_blocks_);
    floor_ = peak() * floor_in_roundings * std::numeric_limits<T>::epsilon();
  }

  const Gram<T>& gram() const { return gram_; }
  T peak() const { return peaks_.largest(); }
  // A peak no higher than this is rounding noise.
  T floor() const { return floor_; }
  T at(const Event<T>& event) const { return values_[event.position * n_atoms_ + event.atom]; }

  // The event that matches best; of equals, the earliest. The peak must be above zero.
  WINDCM_INLINE Event<T> best() const {
    const std::size_t start = peaks_.find_largest() * block;
    const std::size_t within = find_magnitude<block>(values_ + start, peak());
    // The long division runs beside the search, and leaves a short one. Both are exact products:
    // the half keeps the quotient clear of a whole number.
    const auto position = static_cast<std::size_t>(
        static_cast<std::int64_t>((double(static_cast<std::int64_t>(start)) + 0.5) * per_atom_));
    const std::size_t rest = start - position * n_atoms_ + within;
    const auto further = static_cast<std::size_t>(rest * scaled_per_atom_ >> 32);
    return {rest - further * n_atoms_, position + further, values_[start + within]};
  }

  WINDCM_INLINE void subtract(const Event<T>& event) {
    const Run run = run_of(event);
    update(run.first, run.last, [run](std::size_t, std::size_t index, Vector<T>* part) {
      run.subtract_from(index, part);
    });
  }

  // Subtracts events that lie close together in one pass.
  void subtract(const std::vector<Event<T>>& events) {
    runs_.clear();
    std::size_t first = n_blocks_, last = 0;
    for (const auto& event : events) {
      const Run& run = runs_.emplace_back(run_of(event));
      first = std::min(first, run.first);
      last = std::max(last, run.last);
    }
    update(first, last, [this](std::size_t b, std::size_t index, Vector<T>* part) {
      for (const Run& run : runs_) {
        if (run.first <= b && b <= run.last) run.subtract_from(index, part);
      }
    });
  }

 private:
  static constexpr std::size_t block = AtomTables<T>::block;
  // Updated correlations are off by a few roundings of the first peak.
  static constexpr int floor_in_roundings = 16;
  static constexpr std::size_t part_vectors = 8;  // held in registers at a time
  static constexpr std::size_t slab_values = 1 << 16;

  // The blocks, first to last inclusive, that an event changes.
  struct Run {
    std::size_t first, last;
    const T* response;  // from the start of the first block
    T amplitude;

    WINDCM_INLINE void subtract_from(std::size_t index, Vector<T>* part) const {
      const T* from = response + (index - first * block);
      const Vector<T> weight(-amplitude);
      unroll<part_vectors>([&](std::size_t v) {
        part[v] = xsimd::fma(weight, Vector<T>::load_unaligned(from + v * lanes<T>), part[v]);
      });
    }
  };

  // Only shifts within one atom length overlap the event.
  WINDCM_INLINE Run run_of(const Event<T>& event) const {
    const std::size_t begin = event.position - std::min(event.position, atoms_.longest() - 1);
    const std::size_t end = event.position + atoms_.length(event.atom);
    const std::size_t first = begin * n_atoms_ / block;
    return {first, std::min((end * n_atoms_ - 1) / block, n_blocks_ - 1),
            gram_.response(event, first * block), event.amplitude};
  }

  // Calls change(block, index, vectors) on each part of these blocks, and takes their peaks.
  template <bool changes = true, class Change>
  WINDCM_INLINE void update(std::size_t first, std::size_t last, Change change) {
    using V = Vector<T>;
    // Vector stores may alias anything, so members would be loaded again after each.
    T* const values = values_;
    T* const leaves = peaks_.leaves();
    const std::size_t first_edge_block = first_edge_block_;
    for (std::size_t b = first; b <= last; ++b) {
      V peak(0);
      for (std::size_t offset = 0; offset < block; offset += part_vectors * lanes<T>) {
        const std::size_t index = b * block + offset;
        V part[part_vectors];
        unroll<part_vectors>(
            [&](std::size_t v) { part[v] = V::load_aligned(values + index + v * lanes<T>); });
        change(b, index, part);
        if (b >= first_edge_block) {
          const T* fits = &fits_[index - first_edge_block * block];
          unroll<part_vectors>(
              [&](std::size_t v) { part[v] *= V::load_aligned(fits + v * lanes<T>); });
        }
        if (changes || b >= first_edge_block) {
          unroll<part_vectors>(
              [&](std::size_t v) { part[v].store_aligned(values + index + v * lanes<T>); });
        }
        const V part_peak = largest_magnitude<part_vectors>(part);
        peak = offset ? xsimd::max(peak, part_peak) : part_peak;
      }
      leaves[b] = largest_lane(peak);
    }
    peaks_.refresh(first, last);
  }

  const Atoms& atoms_;
  std::size_t n_atoms_;
  double per_atom_;
  std::uint64_t scaled_per_atom_;  // times 2^32, rounded up
  const Gram<T>& gram_;
  std::size_t n_blocks_;
  std::size_t first_edge_block_;  // from here on some events would reach past the signal's end
  Buffer<T> fits_;                // for those blocks: one where the event fits, else zero
  MaxTree<T> peaks_;
  T* values_;
  T floor_;
  std::vector<Run> runs_;
};

}  // namespace windcm
