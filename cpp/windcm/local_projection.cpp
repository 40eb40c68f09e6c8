#include "windcm/local_projection.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <Eigen/Cholesky>

namespace windcm {
namespace {

// The solve is cubic in the neighborhood, and a spike draws every event to one place. Atoms of 512
// samples at the usual density have about 100 neighbors.
constexpr std::size_t max_neighbors = 256;

// The ridge, in units of rounding for each neighbor. It outweighs the rounding in the Gram matrix,
// so that the nearly singular neighborhoods of a tone stay positive definite.
constexpr double ridge_in_roundings = 8;

}  // namespace

template <class T>
LocalProjection<T>::LocalProjection(const Atoms& atoms, std::size_t n_samples)
    : atoms_(atoms), buckets_(n_samples / atoms.longest() + 2) {}

template <class T>
double LocalProjection<T>::operator()(std::vector<Event<T>>& events,
                                      Correlations<T>& correlations) {
  gather(events, correlations.gram());
  const double removed = solve(correlations);
  events.back().amplitude = 0;
  for (std::size_t i = 0; i < steps_.size(); ++i) {
    events[neighbors_[i]].amplitude += steps_[i].amplitude;
  }
  correlations.subtract(steps_);
  return removed;
}

template <class T>
bool LocalProjection<T>::overlap(const Event<T>& first, const Event<T>& second) const {
  return (first.position < second.position + atoms_.length(second.atom)) &
         (second.position < first.position + atoms_.length(first.atom));
}

// Lists the last event and its neighbors, in order of position.
template <class T>
void LocalProjection<T>::gather(const std::vector<Event<T>>& events, const Gram<T>& gram) {
  const std::size_t newest = events.size() - 1;
  const Event<T>& event = events[newest];
  const auto before = [&](std::size_t a, std::size_t b) {
    return std::pair(events[a].position, events[a].atom) <
           std::pair(events[b].position, events[b].atom);
  };

  const std::size_t home = event.position / atoms_.longest();
  auto& bucket = buckets_[home];
  const auto place = std::lower_bound(bucket.begin(), bucket.end(), newest, before);
  if (place != bucket.end() && !before(newest, *place)) {
    // Picked again. Both together would make the system singular, so the new one takes over.
    *place = newest;
  } else {
    bucket.insert(place, newest);
  }

  neighbors_.clear();
  for (std::size_t b = home ? home - 1 : 0; b <= home + 1; ++b) {
    for (const std::size_t i : buckets_[b]) {
      if (overlap(event, events[i])) neighbors_.push_back(i);
    }
  }
  if (neighbors_.size() > max_neighbors) {
    const auto likeness = [&](std::size_t i) {
      return std::pair(i == newest ? T(2) : std::abs(gram.between(event, events[i])), i);
    };
    std::nth_element(neighbors_.begin(), neighbors_.begin() + max_neighbors, neighbors_.end(),
                     [&](std::size_t a, std::size_t b) { return likeness(a) > likeness(b); });
    neighbors_.resize(max_neighbors);
    std::sort(neighbors_.begin(), neighbors_.end(), before);
  }
  steps_.clear();
  for (const std::size_t i : neighbors_) steps_.push_back(events[i]);
}

// Solves the normal equations, in float64 for either type of signal.
template <class T>
double LocalProjection<T>::solve(const Correlations<T>& correlations) {
  const std::size_t n = steps_.size();
  const auto size = static_cast<Eigen::Index>(n);
  matrix_.resize(std::max(matrix_.size(), n * n));
  solution_.resize(std::max(solution_.size(), n));
  Eigen::Map<Eigen::MatrixXd> matrix(matrix_.data(), size, size);
  Eigen::Map<Eigen::VectorXd> solution(solution_.data(), size);

  double ridge = ridge_in_roundings * static_cast<double>(n) * std::numeric_limits<T>::epsilon();
  // Ends at the latest when the ridge reaches n: no inner product of unit events is above one.
  for (;; ridge *= 16) {
    for (std::size_t column = 0; column < n; ++column) {
      const Event<T>& earlier = steps_[column];
      const std::size_t end = earlier.position + atoms_.length(earlier.atom);
      for (std::size_t row = column; row < n; ++row) {
        matrix_[column * n + row] =
            steps_[row].position < end ? correlations.gram().between(earlier, steps_[row]) : 0;
      }
      matrix_[column * n + column] += ridge;
      solution_[column] = correlations.at(earlier);
    }
    // In place: the lower triangle becomes the Cholesky factor.
    const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>> cholesky(matrix);
    if (cholesky.info() != Eigen::Success) continue;
    cholesky.solveInPlace(solution);
    break;
  }

  double removed = 0;
  for (std::size_t i = 0; i < n; ++i) {
    removed += solution_[i] * (correlations.at(steps_[i]) + ridge * solution_[i]);
    steps_[i].amplitude = drop_negligible(static_cast<T>(solution_[i]));
  }
  return removed;
}

template class LocalProjection<float>;
template class LocalProjection<double>;

}  // namespace windcm
