#include "windcm/reservoir/reservoir.hpp"

#include <cmath>
#include <limits>
#include <stdexcept>

#include "windcm/compute/simd.hpp"

namespace windcm {
namespace {

// With x = h + k ln(2) / 2, the addition theorem gives tanh(x) from 2^k and a short continued
// fraction for tanh(h): one division, no branch, and an error of a few units in the last place.
template <class T>
WINDCM_INLINE Vector<T> fast_tanh(Vector<T> x) {
  using V = Vector<T>;
  using Limits = std::numeric_limits<T>;
  using Bits = xsimd::as_unsigned_integer_t<T>;
  constexpr int mantissa = Limits::digits - 1;
  constexpr T half_ln2 = T(0.34657359027997265471), saturated = 20;
  // Adding this rounds to a whole number, and leaves the exponent field of 2^k in the low bits.
  constexpr T shifter = T(1.5) * T(Bits(1) << mantissa) + T(Limits::max_exponent - 1);

  x = xsimd::min(xsimd::max(x, V(-saturated)), V(saturated));
  const V shifted = xsimd::fma(x, V(1 / half_ln2), V(shifter));
  const V power = xsimd::bitwise_cast<T>(xsimd::bitwise_cast<Bits>(shifted) << mantissa);
  const V h = xsimd::fnma(shifted - V(shifter), V(half_ln2), x), z = h * h;
  V odd, even;
  if constexpr (std::is_same_v<T, float>) {
    odd = h * (z + V(15));
    even = xsimd::fma(z, V(6), V(15));
  } else {
    odd = h * xsimd::fma(xsimd::fma(z, V(21), V(1260)), z, V(10395));
    even = xsimd::fma(xsimd::fma(z + V(210), z, V(4725)), z, V(10395));
  }
  const V less = power - V(1), more = power + V(1);
  const V ratio = xsimd::fma(less, even, more * odd) / xsimd::fma(more, even, less * odd);
  // On NEON, rounding can carry the ratio just past one.
  return xsimd::min(xsimd::max(ratio, V(-1)), V(1));
}

// Plain loads: measured as fast as AVX-512's gather instruction for float, and faster for double.
template <class T, std::size_t... Lane>
WINDCM_INLINE Vector<T> gather(const T* values, const std::uint32_t* at,
                               std::index_sequence<Lane...>) {
  return Vector<T>(values[at[Lane]]...);
}

template <class T>
void check_rows(const Reservoir<T>& reservoir) {
  const auto n = static_cast<std::int64_t>(reservoir.n_units);
  const std::int64_t* starts = reservoir.row_starts;
  const auto is_unit = [n](std::int64_t column) { return column >= 0 && column < n; };
  if (n < 1 || n > std::numeric_limits<std::int32_t>::max() || starts[0] != 0 ||
      !std::is_sorted(starts, starts + n + 1) ||
      starts[n] != static_cast<std::int64_t>(reservoir.n_weights) ||
      !std::all_of(reservoir.columns, reservoir.columns + reservoir.n_weights, is_unit)) {
    throw std::invalid_argument("the reservoir's compressed rows are malformed");
  }
}

// The first n_units values of each row, padded with zeros to whole vectors.
template <class T>
Buffer<T> padded_rows(const T* rows, std::size_t n_rows, std::size_t stride, std::size_t n_units) {
  const std::size_t width = round_up(n_units, lanes<T>);
  Buffer<T> padded(n_rows * width);
  for (std::size_t row = 0; row < n_rows; ++row) {
    std::copy_n(rows + row * stride, n_units, padded.data() + row * width);
  }
  return padded;
}

// The weights, laid out for vectors: W in slices of one row a lane, padded to the longest of them.
template <class T>
class Stepper {
 public:
  explicit Stepper(const Reservoir<T>& reservoir)
      : reservoir_(reservoir),
        width_(round_up(reservoir.n_units, lanes<T>)),
        n_drives_(reservoir.n_inputs + (reservoir.feedback ? reservoir.n_outputs : 0)),
        n_features_(reservoir.n_units + reservoir.n_inputs + 1),
        drive_(padded_rows(reservoir.drive, n_drives_, reservoir.n_units, reservoir.n_units)),
        readout_(padded_rows(reservoir.readout, reservoir.readout ? reservoir.n_outputs : 0,
                             n_features_, reservoir.n_units)),
        sums_(width_) {
    for (std::size_t first = 0; first < width_; first += lanes<T>) add_slice(first);
  }

  // `signals` holds the inputs, then the outputs to feed back.
  void step(const T* signals, T* units) {
    using V = Vector<T>;
    // Far below rounding, this keeps a reservoir at rest from decaying into slow subnormals.
    constexpr T rest = std::is_same_v<T, float> ? T(1e-15) : T(1e-100);
    // Vector stores may alias anything, so members would be loaded anew in each round.
    const std::size_t width = width_, n_drives = n_drives_;
    const T *weight = weights_.data(), *const drive = drive_.data();
    const std::uint32_t* column = columns_.data();
    const std::size_t* depth = depths_.data();
    T* const sums = sums_.data();

    for (std::size_t i = 0; i < width; i += lanes<T>) {
      V sum(rest);
      for (std::size_t k = 0; k < n_drives; ++k) {
        sum = xsimd::fma(V::load_aligned(drive + k * width + i), V(signals[k]), sum);
      }
      for (std::size_t k = *depth++; k > 0; --k, weight += lanes<T>, column += lanes<T>) {
        const V sources = gather(units, column, std::make_index_sequence<lanes<T>>{});
        sum = xsimd::fma(V::load_aligned(weight), sources, sum);
      }
      sum.store_aligned(sums + i);
    }
    // In a loop of its own, the long chain of each tanh overlaps with the next ones.
    const V leak(reservoir_.leak), kept(1 - reservoir_.leak);
    const bool leaky = reservoir_.leak != 1;
    for (std::size_t i = 0; i < width; i += lanes<T>) {
      V next = fast_tanh(V::load_aligned(sums + i));
      if (leaky) next = xsimd::fma(leak, next, kept * V::load_aligned(units + i));
      next.store_aligned(units + i);
    }
  }

  T read(std::size_t output, const T* units, const T* inputs) const {
    using V = Vector<T>;
    const T* weights = readout_.data() + output * width_;
    V sum(0);
    for (std::size_t i = 0; i < width_; i += lanes<T>) {
      sum = xsimd::fma(V::load_aligned(weights + i), V::load_aligned(units + i), sum);
    }
    const T* direct = reservoir_.readout + output * n_features_ + reservoir_.n_units;
    T total = xsimd::reduce_add(sum) + direct[reservoir_.n_inputs];
    for (std::size_t k = 0; k < reservoir_.n_inputs; ++k) total += direct[k] * inputs[k];
    return total;
  }

 private:
  void add_slice(std::size_t first) {
    const std::int64_t* starts = reservoir_.row_starts + first;
    const std::size_t n_rows = std::min(lanes<T>, reservoir_.n_units - first);
    std::int64_t longest = 0;
    for (std::size_t row = 0; row < n_rows; ++row) {
      longest = std::max(longest, starts[row + 1] - starts[row]);
    }
    const std::size_t begin = weights_.size();
    const std::size_t depth = depths_.emplace_back(static_cast<std::size_t>(longest));
    weights_.resize(begin + depth * lanes<T>);
    columns_.resize(weights_.size());
    for (std::size_t row = 0; row < n_rows; ++row) {
      std::size_t at = begin + row;
      for (std::int64_t k = starts[row]; k < starts[row + 1]; ++k, at += lanes<T>) {
        weights_[at] = reservoir_.weights[k];
        columns_[at] = static_cast<std::uint32_t>(reservoir_.columns[k]);
      }
    }
  }

  const Reservoir<T>& reservoir_;
  const std::size_t width_, n_drives_, n_features_;
  const Buffer<T> drive_, readout_;
  Buffer<T> sums_, weights_;
  Buffer<std::uint32_t> columns_;
  std::vector<std::size_t> depths_;
};

}  // namespace

template <class T>
void run_reservoir(const Reservoir<T>& reservoir, const ReservoirSeries<T>& series,
                   ReservoirState<T>& state) {
  check_rows(reservoir);
  const std::size_t n_units = reservoir.n_units, n_inputs = reservoir.n_inputs,
                    n_outputs = reservoir.n_outputs;
  constexpr T missing = std::numeric_limits<T>::quiet_NaN();
  Stepper<T> stepper(reservoir);
  Buffer<T> units = padded_rows(state.units, 1, n_units, n_units);
  std::vector<T> signals(n_inputs + n_outputs);
  T* const latest = signals.data() + n_inputs;
  std::copy_n(state.outputs, n_outputs, latest);

  for (std::size_t n = 0; n < series.n_steps; ++n) {
    const T* inputs = series.inputs + n * n_inputs;
    T* states = series.states ? series.states + n * series.state_stride : nullptr;
    T* outputs = series.outputs ? series.outputs + n * n_outputs : nullptr;
    if (std::any_of(inputs, inputs + n_inputs, [](T value) { return std::isnan(value); })) {
      if (states) std::fill_n(states, n_units, missing);
      if (outputs) std::fill_n(outputs, n_outputs, missing);
      series.settled[n] = false;
      if (state.unsettled < reservoir.washout) ++state.unsettled;
      continue;
    }
    std::copy_n(inputs, n_inputs, signals.data());
    stepper.step(signals.data(), units.data());
    if (states) std::copy_n(units.data(), n_units, states);
    for (std::size_t k = 0; k < n_outputs; ++k) {
      if (reservoir.readout) latest[k] = stepper.read(k, units.data(), inputs);
      if (outputs) outputs[k] = latest[k];
      const T target = series.targets ? series.targets[n * n_outputs + k] : missing;
      if (!std::isnan(target)) latest[k] = target;
    }
    series.settled[n] = state.unsettled == 0;
    if (state.unsettled > 0) --state.unsettled;
  }
  std::copy_n(units.data(), n_units, state.units);
  std::copy_n(latest, n_outputs, state.outputs);
}

template void run_reservoir(const Reservoir<float>&, const ReservoirSeries<float>&,
                            ReservoirState<float>&);
template void run_reservoir(const Reservoir<double>&, const ReservoirSeries<double>&,
                            ReservoirState<double>&);

}  // namespace windcm
