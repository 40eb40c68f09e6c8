// The reservoir of an echo state network, stepped through a series.
#pragma once

#include <cstddef>
#include <cstdint>

namespace windcm {

// x(n) = (1 - leak) x(n-1) + leak tanh(W x(n-1) + drive' [u(n); y(n-1)])
// y(n) = readout [x(n); u(n); 1]
template <class T>
struct Reservoir {
  std::size_t n_units, n_inputs, n_outputs;
  // W in compressed rows. Stepping is fastest when neighboring rows are about equally long.
  const std::int64_t* row_starts;
  const std::int64_t* columns;
  const T* weights;
  std::size_t n_weights;
  const T* drive;  // n_units weights for each input, then with feedback for each output
  bool feedback;
  const T* readout;  // n_outputs rows; may be null
  T leak;
  std::size_t washout;
};

// What one step hands to the next.
template <class T>
struct ReservoirState {
  T* units;
  T* outputs;
  std::size_t unsettled;  // steps of washout still to go
};

// Arrays with a row for each step. All but `inputs` and `settled` may be null.
template <class T>
struct ReservoirSeries {
  std::size_t n_steps;
  const T* inputs;
  const T* targets;  // Fed back in place of the outputs, except where NaN.
  T* states;
  std::size_t state_stride;
  T* outputs;  // Needs a readout.
  bool* settled;
};

// Advances `state`, with the same result however a series is divided between calls. A step with a
// NaN input gives NaN, leaves the state as it is and adds a step of washout, up to the whole of it.
// Throws if the compressed rows are malformed.
template <class T>
void run_reservoir(const Reservoir<T>& reservoir, const ReservoirSeries<T>& series,
                   ReservoirState<T>& state);

}  // namespace windcm
