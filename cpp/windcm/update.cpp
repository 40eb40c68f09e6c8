#include "windcm/update.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include <Eigen/Core>

#include "windcm/scale.hpp"

namespace windcm {
namespace {

template <class T>
Eigen::Map<const Eigen::Matrix<T, Eigen::Dynamic, 1>> view(const T* values, std::size_t n) {
  return {values, static_cast<Eigen::Index>(n)};
}

std::vector<double> grown(const Eigen::VectorXd& atom, const UpdateSettings& settings) {
  const auto length = static_cast<std::size_t>(atom.size());
  const std::size_t judged = std::min(settings.growth, length);
  // Mean squares; that of the whole atom is 1 / length.
  const double limit = settings.growth_level * settings.growth_level / double(length);
  const double head = view(atom.data(), judged).squaredNorm() / double(judged);
  const double tail = view(atom.data() + length - judged, judged).squaredNorm() / double(judged);

  const std::size_t room = (std::max(settings.max_length, length) - length) / settings.growth;
  // With room for one end only, the louder one gets it.
  const bool at_head = head > limit && room > (head >= tail ? 0u : 1u);
  const bool at_tail = tail > limit && room > (head >= tail ? 1u : 0u);
  std::vector<double> result(length + (std::size_t{at_head} + at_tail) * settings.growth);
  std::copy_n(atom.data(), length, result.data() + (at_head ? settings.growth : 0));
  return result;
}

}  // namespace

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
  const Eigen::VectorXd scaled = view(residual, n).template cast<double>() * factor;
  const double variance = (scaled.array() - scaled.mean()).square().mean();

  std::vector<Eigen::VectorXd> gradients;
  for (std::size_t m = 0; m < atoms.size(); ++m) {
    gradients.emplace_back(Eigen::VectorXd::Zero(static_cast<Eigen::Index>(atoms.length(m))));
  }
  for (const auto& event : events) {
    if (event.atom >= atoms.size() || event.position > n ||
        atoms.length(event.atom) > n - event.position) {
      throw std::invalid_argument("an event names no atom, or lies outside the residual");
    }
    gradients[event.atom] +=
        event.amplitude * factor * view(scaled.data() + event.position, atoms.length(event.atom));
  }

  std::vector<std::vector<double>> updated;
  for (std::size_t m = 0; m < atoms.size(); ++m) {
    const auto old = view(atoms[m], atoms.length(m));
    Eigen::VectorXd atom = old + settings.learning_rate / variance * gradients[m];
    const double norm = atom.norm();
    // A perfect fit leaves no variance, and nothing to learn.
    if (std::isnormal(norm)) {
      atom /= norm;
    } else {
      atom = old;
    }
    updated.push_back(grown(atom, settings));
  }
  return updated;
}

template std::vector<std::vector<double>> update_atoms(const Atoms&,
                                                       const std::vector<Event<float>>&,
                                                       const float*, std::size_t,
                                                       const UpdateSettings&);
template std::vector<std::vector<double>> update_atoms(const Atoms&,
                                                       const std::vector<Event<double>>&,
                                                       const double*, std::size_t,
                                                       const UpdateSettings&);

}  // namespace windcm
