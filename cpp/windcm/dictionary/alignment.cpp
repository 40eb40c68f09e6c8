#include "windcm/dictionary/alignment.hpp"

#include <algorithm>
#include <cmath>

#include "windcm/compute/scale.hpp"
#include "windcm/compute/simd.hpp"
#include "windcm/dictionary/correlator.hpp"

namespace windcm {
namespace {

// Shifts are searched in float32. All within its error of the best are worked out in float64,
// which small angles need.
constexpr float search_error = 1e-5f;

double product_at(const double* first, std::size_t first_length, const double* second,
                  std::size_t second_length, std::ptrdiff_t shift) {
  const std::ptrdiff_t end = std::min(static_cast<std::ptrdiff_t>(first_length),
                                      static_cast<std::ptrdiff_t>(second_length) + shift);
  const std::ptrdiff_t begin = std::max<std::ptrdiff_t>(shift, 0);
  if (end <= begin) return 0;
  return dot(first + begin, second + (begin - shift), static_cast<std::size_t>(end - begin));
}

}  // namespace

std::vector<Alignment> align_atoms(const Atoms& first, const Atoms& second) {
  const Correlator<float> correlate(second);
  const std::size_t width = second.size(), reach = second.longest() - 1;

  // One signal that holds each atom of `first`, so far apart that no atom of `second` touches two.
  Buffer<float> spaced;
  for (std::size_t i = 0; i < first.size(); ++i) {
    spaced.resize(spaced.size() + reach + first.length(i));
    std::transform(first[i], first[i] + first.length(i),
                   spaced.data() + spaced.size() - first.length(i),
                   [](double value) { return drop_negligible(static_cast<float>(value)); });
  }
  const std::size_t positions = spaced.size();
  spaced.resize(positions + correlate.slack());
  Buffer<float> products(spaced.size() * width);
  correlate(spaced.data(), positions, products.data());

  std::vector<Alignment> alignments(first.size() * width, Alignment{0, 0});
  // Rows of `width` values are taken a vector's worth at a time, so each lane keeps to one atom.
  constexpr std::size_t step = lanes<float>;
  const std::size_t run = step * width;
  Buffer<float> levels(run);
  const float* values = products.data();
  for (std::size_t i = 0; i < first.size(); ++i) {
    using V = Vector<float>;
    const std::size_t n = (reach + first.length(i)) * width, whole = n / run * run;
    std::fill(levels.begin(), levels.end(), 0.0f);
    for (std::size_t at = 0; at < whole; at += run) {
      for (std::size_t k = 0; k < run; k += step) {
        xsimd::max(V::load_aligned(&levels[k]), xsimd::abs(V::load_unaligned(values + at + k)))
            .store_aligned(&levels[k]);
      }
    }
    for (std::size_t k = 0; k < n - whole; ++k) {
      levels[k] = std::max(levels[k], std::abs(values[whole + k]));
    }
    for (std::size_t j = 0; j < width; ++j) {
      float peak = 0;
      for (std::size_t k = j; k < run; k += width) peak = std::max(peak, levels[k]);
      // Only the few lanes that came near the peak are searched again.
      for (std::size_t k = j; k < run; k += width) {
        if (levels[k] < peak - search_error) continue;
        for (std::size_t at = k; at < n; at += run) {
          if (std::abs(values[at]) < peak - search_error) continue;
          const auto shift =
              static_cast<std::ptrdiff_t>(at / width) - static_cast<std::ptrdiff_t>(reach);
          const double product =
              product_at(first[i], first.length(i), second[j], second.length(j), shift);
          Alignment& best = alignments[i * width + j];
          if (std::abs(product) > std::abs(best.product)) best = {shift, product};
        }
      }
    }
    values += n;
  }
  return alignments;
}

std::vector<double> best_coherences(const Atoms& first, const Atoms& second) {
  const std::vector<Alignment> alignments = align_atoms(first, second);
  std::vector<double> best(first.size() + second.size());
  for (std::size_t pair = 0; pair < alignments.size(); ++pair) {
    for (const std::size_t atom : {pair / second.size(), first.size() + pair % second.size()}) {
      best[atom] = std::max(best[atom], std::abs(alignments[pair].product));
    }
  }
  return best;
}

}  // namespace windcm
