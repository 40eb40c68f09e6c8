#include "windcm/pursuit/pursuit.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <optional>
#include <stdexcept>

#include "windcm/compute/scale.hpp"
#include "windcm/compute/simd.hpp"
#include "windcm/compute/workspace.hpp"
#include "windcm/pursuit/correlations.hpp"
#include "windcm/pursuit/local_projection.hpp"
#include "windcm/pursuit/windowed_pursuit.hpp"

namespace windcm {
namespace {

// Fresh pages for the correlations would cost as much as the pursuit, so a thread keeps this many.
// More would not stay in a cache either.
constexpr std::size_t max_kept_bytes = std::size_t{16} << 20;

// The loop needs only correlations. The residual is made from the events when it is asked for.
template <class T>
class Residual {
 public:
  Residual(const T* signal, std::size_t n, const Atoms& atoms, T* samples)
      : signal_(signal),
        n_(n),
        atoms_(atoms),
        stride_(round_up(atoms.longest(), lanes<T>)),
        padded_atoms_(atoms.size() * stride_),
        samples_(samples) {
    for (std::size_t m = 0; m < atoms.size(); ++m) {
      std::transform(atoms[m], atoms[m] + atoms.length(m), &padded_atoms_[m * stride_],
                     [](double value) { return drop_negligible(static_cast<T>(value)); });
    }
  }

  void rebuild(const std::vector<Event<T>>& events) {
    using V = Vector<T>;
    // The model is summed where the residual will be.
    T* const model = samples_;
    std::fill_n(model, n_, T(0));
    constexpr std::size_t lookahead = 8;  // events
    for (std::size_t i = 0; i < events.size(); ++i) {
      const Event<T>&event = events[i], &later = events[std::min(i + lookahead, events.size() - 1)];
      prefetch(model + later.position, atoms_.length(later.atom));
      const T* atom = &padded_atoms_[event.atom * stride_];
      T* to = model + event.position;
      const std::size_t length = atoms_.length(event.atom);
      const V amplitude(event.amplitude);
      const std::size_t in_vectors = std::min(length, (n_ - event.position) / lanes<T> * lanes<T>);
      std::size_t k = 0;
      for (; k < in_vectors; k += lanes<T>) {
        xsimd::fma(amplitude, V::load_aligned(atom + k), V::load_unaligned(to + k))
            .store_unaligned(to + k);
      }
      for (; k < length; ++k) to[k] += event.amplitude * atom[k];
    }
    model_energy_ = windcm::energy(model, n_);
    std::transform(signal_, signal_ + n_, model, samples_, std::minus<T>());
    energy_ = windcm::energy(samples_, n_);
  }

  double energy() const { return energy_; }
  double fidelity() const {
    return model_energy_ == energy_ ? 0 : 10 * (std::log10(model_energy_) - std::log10(energy_));
  }

 private:
  const T* signal_;
  std::size_t n_;
  const Atoms& atoms_;
  std::size_t stride_;
  Buffer<T> padded_atoms_;
  T* samples_;
  double energy_ = 0, model_energy_ = 0;
};

// Tells when the fidelity has reached its target, from running sums that cost little for each
// event.
template <class T>
class FidelityTarget {
 public:
  FidelityTarget(double decibels, const T* signal, std::size_t n, const Atoms& atoms)
      : decibels_(decibels),
        ratio_(std::pow(10.0, decibels / 10)),
        signal_(signal),
        atoms_(atoms),
        signal_energy_(energy(signal, n)),
        residual_energy_(signal_energy_),
        last_exact_(signal_energy_) {}

  // Notes that the step's amplitude was added to its event.
  void add(const Event<T>& step) {
    const double* atom = atoms_[step.atom];
    const double* end = atom + atoms_.length(step.atom);
    signal_dot_model_ +=
        step.amplitude * std::inner_product(atom, end, signal_ + step.position, 0.0);
  }

  bool reached(double removed, const std::vector<Event<T>>& events, Residual<T>& residual) {
    residual_energy_ -= removed;
    // From |s - model|^2 = |r|^2.
    const double model_energy = residual_energy_ - signal_energy_ + 2 * signal_dot_model_;
    // The running energy loses a digit each time it falls tenfold, so it is renewed on the way.
    if (model_energy < ratio_ * residual_energy_ && residual_energy_ > last_exact_ / 100) {
      return false;
    }
    residual.rebuild(events);
    last_exact_ = residual_energy_ = residual.energy();
    return residual.fidelity() >= decibels_;
  }

 private:
  double decibels_, ratio_;
  const T* signal_;
  const Atoms& atoms_;
  double signal_energy_, residual_energy_, last_exact_, signal_dot_model_ = 0;
};

template <class T>
std::vector<Event<T>> pick_events(const T* signal, std::size_t n, const AtomTables<T>& tables,
                                  const PursuitSettings& settings, Residual<T>& residual) {
  const Atoms& atoms = tables.atoms;
  thread_local Workspace<T> kept;
  Workspace<T> once;
  const bool small = (n + tables.correlate.slack()) * atoms.size() * sizeof(T) <= max_kept_bytes;
  if (!small && !settings.orthogonal && !std::isfinite(settings.target_fidelity)) {
    auto events = pursue_in_windows(signal, n, tables, settings.max_events, kept);
    if (events) return *std::move(events);
  }

  Correlations<T> correlations(signal, n, tables, small ? kept : once);
  std::optional<LocalProjection<T>> project;
  if (settings.orthogonal) project.emplace(atoms, n);
  std::optional<FidelityTarget<T>> target;
  if (std::isfinite(settings.target_fidelity)) {
    target.emplace(settings.target_fidelity, signal, n, atoms);
  }

  std::vector<Event<T>> events;
  events.reserve(std::min(settings.max_events, n));
  while (events.size() < settings.max_events && correlations.peak() > correlations.floor()) {
    const Event<T> event = correlations.best();
    // Field by field: a copy of the whole would wait for the stores of its parts.
    Event<T>& added = events.emplace_back();
    added.atom = event.atom, added.position = event.position, added.amplitude = event.amplitude;
    double removed;
    if (project) {
      removed = (*project)(events, correlations);
      if (target) {
        for (const auto& step : project->steps()) target->add(step);
      }
    } else {
      correlations.subtract(event);
      removed = static_cast<double>(event.amplitude) * event.amplitude;
      if (target) target->add(event);
    }
    if (target && target->reached(removed, events, residual)) break;
  }
  return events;
}

}  // namespace

template <class T>
SparseCode<T> pursue(const T* signal, std::size_t n, const Atoms& atoms,
                     const PursuitSettings& settings, T* residual_samples) {
  if (n < atoms.longest()) throw std::invalid_argument("the signal is shorter than an atom");
  const Scale<T> scale(signal, n);
  const AtomTables<T> tables(atoms);
  const std::size_t padded = n + tables.correlate.slack();
  thread_local Workspace<T> kept;
  Workspace<T> once;
  T* const scaled = (padded * sizeof(T) <= max_kept_bytes ? kept : once).reserve(padded);
  scale.apply(signal, n, scaled);
  std::fill(scaled + n, scaled + padded, T(0));
  Residual<T> residual(scaled, n, atoms, residual_samples);
  auto events = pick_events(scaled, n, tables, settings, residual);
  residual.rebuild(events);
  scale.undo(residual_samples, n);
  for (auto& event : events) scale.undo(&event.amplitude, 1);
  return {std::move(events), residual.fidelity()};
}

template SparseCode<float> pursue(const float*, std::size_t, const Atoms&, const PursuitSettings&,
                                  float*);
template SparseCode<double> pursue(const double*, std::size_t, const Atoms&, const PursuitSettings&,
                                   double*);

}  // namespace windcm
