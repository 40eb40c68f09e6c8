#include "windcm/pursuit/local_projection.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

#include <Eigen/Cholesky>

namespace windcm {
namespace {

// The solve is cubic in the neighborhood, and a spike draws every event to one place. Atoms of 512
// samples at the usual density have about 100 neighbors.
constexpr std::size_t max_neighbors = 256;

// What a solve costs, in arbitrary units.
constexpr std::size_t solve_cost(std::size_t size) { return size * size * (64 + size) / 64; }

// The pursuit starts with this much credit for each sample, and each event adds the cost of a solve
// of the usual size. Without credit it keeps to that size, which bounds its time even if all events
// fall in one place.
constexpr std::size_t credit_per_sample = 160, fewest_credited_samples = 16384;
// The usual size is this many times the neighborhood of evenly spread events, but not below a
// floor.
constexpr std::size_t usual_crowding = 2, smallest_usual_size = 16;

// Up to this size, Eigen takes longer to set up its blocks than to solve.
constexpr std::size_t largest_small_system = 48;

// Both solvers take the lower triangle of the matrix by columns, `stride` apart, with the
// right-hand side as row n. They overwrite it, and fail if it is not positive definite.
bool solve_large(double* system, std::size_t n, std::size_t stride, double* solution) {
  const auto size = static_cast<Eigen::Index>(n);
  Eigen::Map<Eigen::MatrixXd> whole(system, static_cast<Eigen::Index>(stride), size);
  Eigen::Ref<Eigen::MatrixXd> matrix = whole.topRows(size);
  const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>> cholesky(matrix);
  if (cholesky.info() != Eigen::Success) return false;
  Eigen::Map<Eigen::VectorXd> result(solution, size);
  result = whole.row(size);
  cholesky.solveInPlace(result);
  return true;
}

// Elimination without pivoting. Whole vectors reach above the diagonal, where nothing is used.
bool solve_small(double* system, std::size_t n, std::size_t stride, double* solution) {
  using V = Vector<double>;
  for (std::size_t j = 0; j < n; ++j) {
    const double* const pivots = system + j * stride;
    if (!(pivots[j] > 0)) return false;
    const double inverse = solution[j] = 1 / pivots[j];
    for (std::size_t row = j / V::size * V::size; row <= n; row += V::size) {
      const V scaled = V::load_aligned(pivots + row) * V(inverse);
      for (std::size_t k = j + 1, end = std::min(row + V::size, n); k < end; ++k) {
        double* const to = system + k * stride + row;
        xsimd::fnma(scaled, V(pivots[k]), V::load_aligned(to)).store_aligned(to);
      }
    }
  }
  for (std::size_t j = n; j-- > 0;) {
    const double* const column = system + j * stride;
    double rest = column[n];
    for (std::size_t k = n - 1; k > j; --k) rest -= column[k] * solution[k];
    solution[j] *= rest;
  }
  return true;
}

// The ridge, in units of rounding for each neighbor. It outweighs the rounding in the Gram matrix,
// so that the nearly singular neighborhoods of a tone stay positive definite.
constexpr double ridge_in_roundings = 8;

}  // namespace

template <class T>
LocalProjection<T>::LocalProjection(const Atoms& atoms, std::size_t n_samples)
    : atoms_(atoms),
      n_samples_(n_samples),
      credit_(credit_per_sample * std::max(n_samples, fewest_credited_samples)),
      buckets_(n_samples / atoms.longest() + 2) {}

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

  // Events that start within the shortest atom before this one, or under it, all overlap it.
  const std::size_t surely = event.position - std::min(event.position, atoms_.shortest() - 1);
  const std::size_t maybe = event.position - std::min(event.position, atoms_.longest() - 1);
  neighbors_.clear();
  for (std::size_t b = home ? home - 1 : 0; b <= home + 1; ++b) {
    const auto first_from = [&](auto begin, std::size_t position) {
      return std::partition_point(begin, buckets_[b].end(),
                                  [&](std::size_t i) { return events[i].position < position; });
    };
    auto next = first_from(buckets_[b].begin(), maybe);
    for (; next != buckets_[b].end() && events[*next].position < surely; ++next) {
      const Event<T>& earlier = events[*next];
      if (earlier.position + atoms_.length(earlier.atom) > event.position)
        neighbors_.push_back(*next);
    }
    neighbors_.insert(neighbors_.end(), next,
                      first_from(next, event.position + atoms_.length(event.atom)));
  }
  const std::size_t limit = affordable_size(events.size());
  if (neighbors_.size() > limit) {
    // Keeps those most like the new event, from among a few times as many nearest to it.
    const auto own = static_cast<std::size_t>(
        std::lower_bound(neighbors_.begin(), neighbors_.end(), newest, before) -
        neighbors_.begin());
    const std::size_t end = std::min(own + 2 * limit, neighbors_.size());
    ranked_.clear();
    for (std::size_t at = own - std::min(own, 2 * limit); at < end; ++at) {
      const std::size_t i = neighbors_[at];
      ranked_.emplace_back(i == newest ? T(2) : std::abs(gram.between(event, events[i])), i);
    }
    std::partial_sort(ranked_.data(), ranked_.data() + limit, ranked_.data() + ranked_.size(),
                      std::greater<>());
    neighbors_.resize(limit);
    for (std::size_t i = 0; i < limit; ++i) neighbors_[i] = ranked_[i].second;
    std::sort(neighbors_.begin(), neighbors_.end(), before);
  }
  steps_.clear();
  for (const std::size_t i : neighbors_) steps_.push_back(events[i]);
}

// How many of the neighbors this step may fit. Takes their cost out of the credit.
template <class T>
std::size_t LocalProjection<T>::affordable_size(std::size_t n_events) {
  const std::size_t even = 2 * atoms_.longest() * n_events / n_samples_;
  const std::size_t usual = std::clamp(usual_crowding * even, smallest_usual_size, max_neighbors);
  credit_ += solve_cost(usual);
  std::size_t size = std::min(neighbors_.size(), max_neighbors);
  if (solve_cost(size) > credit_) size = usual;
  credit_ -= solve_cost(size);
  return size;
}

// Solves the normal equations, in float64 for either type of signal.
template <class T>
double LocalProjection<T>::solve(const Correlations<T>& correlations) {
  const std::size_t n = steps_.size();
  const std::size_t stride = round_up(n + 1, lanes<double>);
  matrix_.resize(std::max(matrix_.size(), n * stride));
  solution_.resize(std::max(solution_.size(), n));
  const auto solver = n <= largest_small_system ? solve_small : solve_large;

  double ridge = ridge_in_roundings * static_cast<double>(n) * std::numeric_limits<T>::epsilon();
  // Ends at the latest when the ridge reaches n: no inner product of unit events is above one.
  for (;; ridge *= 16) {
    std::fill_n(matrix_.data(), n * stride, 0.0);
    for (std::size_t j = 0; j < n; ++j) {
      const Event<T>& earlier = steps_[j];
      const std::size_t end = earlier.position + atoms_.length(earlier.atom);
      double* const column = &matrix_[j * stride];
      for (std::size_t row = j; row < n && steps_[row].position < end; ++row) {
        column[row] = correlations.gram().between(earlier, steps_[row]);
      }
      column[j] += ridge;
      column[n] = correlations.at(earlier);
    }
    if (solver(matrix_.data(), n, stride, solution_.data())) break;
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
