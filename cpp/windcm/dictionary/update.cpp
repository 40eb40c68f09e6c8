#include "windcm/dictionary/update.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "windcm/compute/scale.hpp"
#include "windcm/compute/simd.hpp"

namespace windcm {
namespace {

// The values times a power of two that brings their peak near one, then a vector of zeros. In
// float64, so that neither an offset nor an extreme scale costs precision.
template <class T>
Buffer<double> widened(const T* values, std::size_t n, double factor) {
  Buffer<double> wide(n + lanes<double>);
  double* const to = wide.data();
  for (std::size_t i = 0; i < n; ++i) to[i] = values[i] * factor;
  return wide;
}

std::vector<double> grown(const double* atom, std::size_t length, const UpdateSettings& settings) {
  const std::size_t judged = std::min(settings.growth, length);
  // Mean squares; that of the whole atom is 1 / length.
  const double limit = settings.growth_level * settings.growth_level / double(length);
  const double head = dot(atom, atom, judged) / double(judged);
  const double* const end = atom + length - judged;
  const double tail = dot(end, end, judged) / double(judged);

  const std::size_t room = (std::max(settings.max_length, length) - length) / settings.growth;
  // With room for one end only, the louder one gets it.
  const bool at_head = head > limit && room > (head >= tail ? 0u : 1u);
  const bool at_tail = tail > limit && room > (head >= tail ? 1u : 0u);
  std::vector<double> result(length + (std::size_t{at_head} + at_tail) * settings.growth);
  std::copy_n(atom, length, result.data() + (at_head ? settings.growth : 0));
  return result;
}

}  // namespace

template <class T>
double standardize(const T* values, std::size_t n, T* out) {
  const double factor = Scale<T>(values, n).factor();
  if (std::all_of(values, values + n, [&](T value) { return value == values[0]; })) {
    std::fill_n(out, n, T(0));
    return 0;
  }
  Buffer<double> wide = widened(values, n, factor);
  const double deviation = std::sqrt(center(wide.data(), n)), weight = 1 / deviation;
  const double* const centered = wide.data();
  for (std::size_t i = 0; i < n; ++i) out[i] = static_cast<T>(centered[i] * weight);
  return deviation / factor;
}

template <class T>
std::vector<std::vector<double>> update_atoms(const Atoms& atoms,
                                              const std::vector<Event<T>>& events,
                                              const T* residual, std::size_t n,
                                              const UpdateSettings& settings) {
  if (n == 0 || settings.growth == 0) {
    throw std::invalid_argument("the residual and the growth must not be empty");
  }
  // The step is a ratio of squares, so a common factor drops out. Sums are in float64 because the
  // step is a small difference of large terms.
  const double factor = Scale<T>(residual, n).factor();
  Buffer<double> scaled = widened(residual, n, factor);

  using V = Vector<double>;
  const std::size_t stride = round_up(atoms.longest(), V::size);
  Buffer<double> gradients(atoms.size() * stride);
  for (const auto& event : events) {
    if (event.atom >= atoms.size() || event.position > n ||
        atoms.length(event.atom) > n - event.position) {
      throw std::invalid_argument("an event names no atom, or lies outside the residual");
    }
    const double* const from = &scaled[event.position];
    double* const sums = &gradients[event.atom * stride];
    const V weight(event.amplitude * factor);
    for (std::size_t k = 0, length = atoms.length(event.atom); k < length; k += V::size) {
      xsimd::fma(weight, V::load_unaligned(from + k), V::load_aligned(sums + k))
          .store_aligned(sums + k);
    }
  }
  const double step = settings.learning_rate / center(scaled.data(), n);

  std::vector<std::vector<double>> updated;
  for (std::size_t m = 0; m < atoms.size(); ++m) {
    const std::size_t length = atoms.length(m);
    const double* const old = atoms[m];
    double* const atom = &gradients[m * stride];
    for (std::size_t k = 0; k < length; ++k) atom[k] = old[k] + step * atom[k];
    const double norm = std::sqrt(dot(atom, atom, length));
    for (std::size_t k = 0; k < length; ++k) atom[k] /= norm;
    // A perfect fit leaves no variance, and nothing to learn.
    updated.push_back(grown(std::isnormal(norm) ? atom : old, length, settings));
  }
  return updated;
}

template double standardize(const float*, std::size_t, float*);
template double standardize(const double*, std::size_t, double*);
template std::vector<std::vector<double>> update_atoms(const Atoms&,
                                                       const std::vector<Event<float>>&,
                                                       const float*, std::size_t,
                                                       const UpdateSettings&);
template std::vector<std::vector<double>> update_atoms(const Atoms&,
                                                       const std::vector<Event<double>>&,
                                                       const double*, std::size_t,
                                                       const UpdateSettings&);

}  // namespace windcm
